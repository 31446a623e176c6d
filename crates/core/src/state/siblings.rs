//! Keeping each container's children in name order, as elements come, go and are renamed, one at a time or in bulk.

use std::cmp::Ordering;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::spelling::other_spellings;
use crate::state::names::name_order;
use crate::state::order::sort_by;
use crate::{ElementId, Kind, Repository};

/// A container, and a name in it. `None` is nowhere.
pub(crate) type Spot<'a> = Option<(Option<ElementId>, &'a str)>;

/// Up to this many elements are quicker to place one by one.
const FEW: usize = 8;

/// One list of siblings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Home {
    In(ElementId),
    TopLevel(Kind),
}

impl Home {
    pub fn of(kind: Kind, parent: Option<ElementId>) -> Self {
        parent.map_or(Self::TopLevel(kind), Self::In)
    }
}

impl Repository {
    /// The element called `name` in `parent`, or at the top level of `kind`. Folders and documents share names.
    ///
    /// Where none is spelled exactly so, it is the one whose accents are composed differently.
    pub(crate) fn named(&self, kind: Kind, parent: Option<ElementId>, name: &str) -> Option<ElementId> {
        let find = |name: &str| self.named_exactly(kind, parent, name);
        find(name).or_else(|| other_spellings(name).iter().find_map(|other| find(other)))
    }

    pub(crate) fn named_exactly(&self, kind: Kind, parent: Option<ElementId>, name: &str) -> Option<ElementId> {
        let siblings = self.siblings(kind, parent);
        seek(siblings, |id| name_order(self.name(id), name)).ok().map(|position| siblings[position])
    }

    pub(crate) fn siblings(&self, kind: Kind, parent: Option<ElementId>) -> &[ElementId] {
        parent.map_or_else(|| self.top_level(kind), |parent| self.children(parent))
    }

    fn siblings_mut(&mut self, home: Home) -> &mut Vec<ElementId> {
        Arc::make_mut(match home {
            Home::In(parent) => self.children.slot(parent.index()).get_or_insert_default(),
            Home::TopLevel(kind) => &mut self.top_level[kind as usize],
        })
    }

    /// The id breaks ties, which exist only halfway through a commit.
    fn sibling_order(&self, left: ElementId, right: ElementId) -> Ordering {
        name_order(self.name(left), self.name(right)).then(left.cmp(&right))
    }

    /// Where `id` is, or belongs, among its siblings.
    fn position(&self, kind: Kind, id: ElementId) -> Result<usize, usize> {
        seek(self.siblings(kind, self.parent(id)), |other| self.sibling_order(other, id))
    }

    /// Whether a sibling has the element's name, which only unchecked edits can bring about.
    pub(crate) fn has_namesake(&self, kind: Kind, id: ElementId) -> bool {
        let (siblings, Ok(position)) = (self.siblings(kind, self.parent(id)), self.position(kind, id)) else {
            return false;
        };
        let mut neighbours = siblings[position.saturating_sub(1)..].iter().take(3);
        neighbours.any(|&other| other != id && self.name(other) == self.name(id))
    }

    /// Puts an element somewhere, or nowhere. Nothing is checked.
    pub(crate) fn set_place(&mut self, id: ElementId, kind: Kind, spot: Spot) {
        if !self.name(id).is_empty()
            && let Ok(position) = self.position(kind, id)
        {
            self.siblings_mut(Home::of(kind, self.parent(id))).remove(position);
        }
        self.set_unlisted(id, spot);
        if let Some((parent, _)) = spot
            && let Err(position) = self.position(kind, id)
        {
            self.siblings_mut(Home::of(kind, parent)).insert(position, id);
        }
    }

    /// As [`Repository::set_place`] for each. Every list is rewritten once, whatever order they come in.
    pub(crate) fn set_places(&mut self, places: &[(ElementId, Kind, Spot)]) {
        if places.len() <= FEW {
            return places.iter().for_each(|&(id, kind, spot)| self.set_place(id, kind, spot));
        }
        let (mut moved, mut left) = (FixedBitSet::new(), FxHashSet::default());
        for &(id, kind, spot) in places {
            if !self.name(id).is_empty() {
                left.insert(Home::of(kind, self.parent(id)));
            }
            moved.grow_and_insert(id.index());
            self.set_unlisted(id, spot);
        }
        for home in left {
            self.siblings_mut(home).retain(|id| !moved.contains(id.index()));
        }
        let mut arrivals = Vec::new();
        for &(id, kind, _) in places {
            if moved.contains(id.index()) && !self.name(id).is_empty() {
                moved.remove(id.index());
                arrivals.push((id, kind));
            }
        }
        self.enlist(&arrivals);
    }

    /// Places a new element, and says whether that has listed it. If it is not the last of its siblings by name, that
    /// is left to [`Repository::enlist`].
    pub(crate) fn append(&mut self, id: ElementId, kind: Kind, parent: Option<ElementId>, name: &str) -> bool {
        self.set_unlisted(id, Some((parent, name)));
        let is_last = self.siblings(kind, parent).last().is_none_or(|&last| self.sibling_order(last, id).is_lt());
        if is_last {
            self.siblings_mut(Home::of(kind, parent)).push(id);
        }
        is_last
    }

    /// Gives an element its container and name, and leaves the lists of siblings as they are.
    fn set_unlisted(&mut self, id: ElementId, spot: Spot) {
        let (parent, name) = spot.unwrap_or_default();
        *self.parents.slot(id.index()) = parent.map_or(0, |parent| parent.0);
        self.names.set(id.index(), name);
    }

    /// Adds elements that have their container and name to the lists of their siblings.
    pub(crate) fn enlist(&mut self, elements: &[(ElementId, Kind)]) {
        let mut arrivals: FxHashMap<Home, Vec<ElementId>> = FxHashMap::default();
        for &(id, kind) in elements {
            arrivals.entry(Home::of(kind, self.parent(id))).or_default().push(id);
        }
        for (home, mut new) in arrivals {
            sort_by(&mut new, |&left, &right| self.sibling_order(left, right));
            let old = std::mem::take(self.siblings_mut(home));
            let (mut merged, mut rest) = (Vec::with_capacity(old.len() + new.len()), &old[..]);
            for id in new {
                let (earlier, later) =
                    rest.split_at(rest.partition_point(|&other| self.sibling_order(other, id).is_lt()));
                merged.extend_from_slice(earlier);
                merged.push(id);
                rest = later;
            }
            merged.extend_from_slice(rest);
            *self.siblings_mut(home) = merged;
        }
    }
}

/// A binary search that tries the end first, because files mostly list siblings in order.
fn seek(siblings: &[ElementId], order: impl Fn(ElementId) -> Ordering) -> Result<usize, usize> {
    match siblings.last() {
        Some(&last) if order(last).is_lt() => Err(siblings.len()),
        _ => siblings.binary_search_by(|&id| order(id)),
    }
}
