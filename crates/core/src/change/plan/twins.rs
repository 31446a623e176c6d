//! Warning of new names that the eye cannot tell from others.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Planner;
use super::elements::has_siblings;
use crate::model::spelling::write_look;
use crate::state::siblings::Home;
use crate::text::error::quote;
use crate::wording::count;
use crate::{Edit, ElementId, GroupId, Swap, UserId, composed, fold};

/// How many pairs are spelled out.
const MAX_LISTED: usize = 20;

/// A name, with the number of its element, user or group.
type Numbered<'a> = (u32, &'a str);

impl Planner<'_> {
    pub(super) fn twin_warnings(&self, edits: &[Edit]) -> Vec<String> {
        let (draft, directory) = (&self.draft, &self.draft.directory);
        let (mut users, mut groups, mut homes) = (Vec::new(), Vec::new(), FxHashMap::<Home, Vec<ElementId>>::default());
        for edit in edits {
            if let Edit::Place(id, kind, Swap { after: Some(place), .. }) = edit
                && has_siblings(*kind, self.visible_parent(*id))
            {
                homes.entry(Home::of(*kind, place.parent)).or_default().push(*id);
            } else if let Edit::User(id, Swap { before, after: Some(new) }) = edit {
                users.extend(before.as_ref().is_none_or(|old| old.id != new.id).then_some((id.0, &*new.id)));
            } else if let Edit::Group(id, Swap { before, after: Some(new) }) = edit {
                groups.extend(before.as_ref().is_none_or(|old| old.id != new.id).then_some((id.0, &*new.id)));
            }
        }

        let mut pairs = Vec::new();
        for (home, new) in homes {
            let (siblings, parent) = match home {
                Home::In(parent) => (draft.children(parent), Some(parent)),
                Home::TopLevel(kind) => (draft.top_level(kind), None),
            };
            let named = |&id: &ElementId| (id.0, draft.name(id));
            let found = twins(&mut new.iter().map(named), &mut siblings.iter().map(named)).into_iter();
            let is_seen = |&[_, old]: &[ElementId; 2]| self.knows(old) && self.visible_parent(old) == parent;
            pairs.extend(
                found.map(|pair| pair.map(ElementId)).filter(is_seen).map(|pair| pair.map(|id| self.label(id))),
            );
        }
        let found = twins(&mut users.into_iter(), &mut directory.users().map(|(id, user)| (id.0, &*user.id)));
        pairs.extend(found.into_iter().map(|pair| pair.map(|id| directory.reference(UserId(id)))));
        let found = twins(&mut groups.into_iter(), &mut directory.groups().map(|(id, group)| (id.0, &*group.id)));
        pairs.extend(found.into_iter().map(|pair| pair.map(|id| directory.reference(GroupId(id)))));

        let more = pairs.len().checked_sub(MAX_LISTED).filter(|&more| more > 0);
        let more = more.map(|more| format!("and {} like another", count(more, "more name")));
        pairs.iter().take(MAX_LISTED).map(|[new, old]| in_words(new, old)).chain(more).collect()
    }
}

/// Each of the `new` names that looks like another of `all`, with that other. `all` takes in the new ones.
fn twins<'a>(
    new: &mut dyn Iterator<Item = Numbered<'a>>,
    all: &mut dyn Iterator<Item = Numbered<'a>>,
) -> Vec<[u32; 2]> {
    let [mut look, mut other_look] = Default::default();
    let (mut by_look, mut sums) = (FxHashMap::<u64, Numbered>::default(), FxHashSet::default());
    for (number, name) in new {
        write_look(name, &mut look);
        by_look.insert(FxBuildHasher.hash_one(&look), (number, name));
        sums.insert(sum(&look));
    }
    if by_look.is_empty() {
        return Vec::new();
    }
    let twin = |(number, name): Numbered| {
        if name.is_ascii() && !sums.contains(&sum(name)) {
            return None;
        }
        write_look(name, &mut look);
        let &(new, new_name) = by_look.get(&FxBuildHasher.hash_one(&look)).filter(|(new, _)| *new != number)?;
        write_look(new_name, &mut other_look);
        (look == other_look).then_some([new, number])
    };
    all.filter_map(twin).collect()
}

/// The same for an ASCII name as for its look, and much quicker to work out.
fn sum(name: &str) -> u32 {
    name.bytes().map(|byte| if byte > b' ' { u32::from(byte | 0x20) } else { 0 }).sum()
}

/// A space at the end, or after another, cannot be seen either.
fn with_spaces_shown(name: &str) -> String {
    quote(name).replace("  ", " \\u{20}").replace(" `", "\\u{20}`").replace("/ ", "/\\u{20}")
}

fn in_words(new: &str, old: &str) -> String {
    let (spellings, why) = if composed(new) == composed(old) {
        ([new, old].map(|name| format!("`{}`", name.escape_default())), "accents are composed differently")
    } else if fold(new) == fold(old) {
        ([new, old].map(quote), "letter case counts")
    } else {
        ([new, old].map(with_spaces_shown), "spaces and invisible characters count")
    };
    format!("{} is apart from {}: {why}", spellings[0], spellings[1])
}
