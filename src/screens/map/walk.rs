//! Measuring every element of a subtree, a few at a time.

use rustc_hash::FxHashMap;
use whocan_core::{ElementId, Kind, Permissions, PolicyId, Repository};

use super::colouring::{Colouring, MAPPED, Measure, Tint, Uses};

/// How many elements one step measures. Each may have an ACL that has to be evaluated.
const STEP: usize = 1000;

/// What lives in an element. A root also takes in those whose container is hidden from the reader.
pub fn contents(repository: &Repository, id: ElementId) -> impl Iterator<Item = ElementId> {
    let strays: &[Kind] = match id {
        ElementId::ROOT_FOLDER => &[Kind::Folder, Kind::Document],
        ElementId::ROOT_CATEGORY => &[Kind::Category],
        _ => &[],
    };
    let strays = strays.iter().flat_map(|&kind| repository.top_level(kind)).filter(|stray| !stray.is_built_in());
    repository.children(id).iter().chain(strays).copied()
}

pub struct Walk<'a, Inspector> {
    repository: &'a Repository,
    measure: Measure,
    gauge: Gauge<'a>,
    may_inspect: Inspector,
    /// Each element found so far with its container, containers first. Those before `next` have been measured.
    order: Vec<(ElementId, Option<ElementId>)>,
    next: usize,
    tints: Vec<Tint>,
    uses: Uses,
    unknown: usize,
}

impl<'a, Inspector: FnMut(ElementId) -> bool> Walk<'a, Inspector> {
    pub fn new(repository: &'a Repository, top: ElementId, measure: Measure, may_inspect: Inspector) -> Self {
        let (gauge, tints) = (gauge(repository, measure), vec![Tint::default(); repository.id_bound()]);
        let (order, uses) = (vec![(top, None)], Uses::default());
        Self { repository, measure, gauge, may_inspect, order, next: 0, tints, uses, unknown: 0 }
    }

    /// Takes a step, and gives the fraction done of what has been found, or `None` once all is measured.
    pub fn advance(&mut self) -> Option<f64> {
        for _ in 0..STEP {
            let &(id, container) = self.order.get(self.next)?;
            self.visit(id, container);
            self.next += 1;
        }
        Some(self.next as f64 / self.order.len() as f64)
    }

    fn visit(&mut self, id: ElementId, container: Option<ElementId>) {
        let above = container.and_then(|container| self.tints[container.index()].value);
        // A stray is drawn in the root, but does not live there.
        let model = container.filter(|_| container == self.repository.parent(id)).zip(above);
        let value = (self.may_inspect)(id).then(|| (self.gauge)(id, model));
        let is_odd = value.zip(model).is_some_and(|(value, (_, model))| value != model);
        self.tints[id.index()] = Tint { value, size: 1, is_odd, odd_inside: 0, stands_out: value != above };
        match value {
            Some(value) => self.uses.entry(value).or_insert((0, id)).0 += 1,
            None => self.unknown += 1,
        }
        self.order.extend(contents(self.repository, id).map(|child| (child, Some(id))));
    }

    /// Measures what is left, and sums each container's contents.
    pub fn finish(mut self) -> Colouring {
        while self.advance().is_some() {}
        for (id, container) in self.order.into_iter().rev().filter_map(|(id, container)| Some((id, container?))) {
            let (tint, container) = (self.tints[id.index()], &mut self.tints[container.index()]);
            container.size += tint.size;
            container.odd_inside += tint.odd_inside + u32::from(tint.is_odd);
            container.stands_out |= tint.stands_out;
        }
        Colouring::new(self.repository, self.measure, self.tints, &self.uses, self.unknown)
    }
}

/// Measures an element, given its container and that one's value.
type Gauge<'a> = Box<dyn FnMut(ElementId, Option<(ElementId, u32)>) -> u32 + 'a>;

fn gauge(repository: &Repository, measure: Measure) -> Gauge<'_> {
    match measure {
        Measure::Access(user) => {
            let view = repository.view(user);
            let bits =
                |held: Permissions| MAPPED.iter().rev().fold(0, |bits, &p| bits * 2 + u32::from(held.contains(p)));
            Box::new(move |id, _| bits(view.permissions(id)))
        }
        Measure::Audience(permission) => {
            let mut audience = repository.audience_counter(permission);
            Box::new(move |id, _| audience(id))
        }
        Measure::Acl => {
            let mut agreements: FxHashMap<[usize; 2], bool> = FxHashMap::default();
            Box::new(move |id, container| {
                let policy = |id| PolicyId::index(repository.policy_id(id));
                let agrees = |&(container, _): &(ElementId, u32)| {
                    *agreements.entry([policy(id), policy(container)]).or_insert_with(|| {
                        repository.give_same_acl(id, container).is_ok_and(|actions| actions.is_empty())
                    })
                };
                container.filter(agrees).map_or(policy(id) as u32, |(_, value)| value)
            })
        }
    }
}

/// The colouring of all folders, in one go.
#[cfg(test)]
pub fn colour(repository: &Repository, measure: Measure, may_inspect: impl FnMut(ElementId) -> bool) -> Colouring {
    Walk::new(repository, ElementId::ROOT_FOLDER, measure, may_inspect).finish()
}
