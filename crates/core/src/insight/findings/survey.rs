//! Gathering the elements that have one cause into findings, a few at a time.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Cause, Examiner, Facts, Finding, Group, STEP};
use crate::state::order::sort_by;
use crate::{Acl, Authority, Capability, ElementId, Extent, PolicyId, Repository, Sight};

/// The findings of one cause, while they are being worked out. [`Repository::survey`] starts one.
pub struct Survey<'a> {
    cause: Cause,
    examiner: Examiner<'a>,
    /// The elements to look at, in tree order.
    order: Rc<[ElementId]>,
    done: usize,
    /// Each with whether it is accepted.
    groups: Vec<(bool, Group)>,
    group_of: FxHashMap<(bool, u64), usize>,
    last: Option<Sighting<'a>>,
    /// Those of the groups that have been put in words, in the same order.
    findings: Vec<Finding>,
}

/// What was found on an element. It holds too for its siblings of the same policy and entries for new documents, which
/// mostly come next.
struct Sighting<'a> {
    place: (Option<ElementId>, PolicyId, &'a Acl),
    /// The facts, and what they are grouped by.
    found: Option<(Rc<Facts>, u64)>,
}

/// Those of the elements on which the actor may be told of such a finding.
fn told(sight: Sight, cause: Cause, order: &Rc<[ElementId]>) -> Rc<[ElementId]> {
    if sight.extent(Capability::SeeFindings) == Extent::Everywhere {
        return order.clone();
    }
    order.iter().copied().filter(|&element| sight.is_told_of(cause, element)).collect()
}

impl Repository {
    /// The findings of these causes: for each, the open ones and then the accepted ones, largest first.
    ///
    /// They mean nothing on a redacted repository: for that there is [`Repository::findings_for`].
    pub fn findings(&self, causes: &[Cause]) -> Vec<Finding> {
        let order: Rc<[ElementId]> = self.in_tree_order().collect();
        causes.iter().flat_map(|&cause| Survey::new(self, cause, order.clone()).finish()).collect()
    }

    /// As [`Repository::findings`] for one cause, in steps, for a caller that has to stay responsive.
    pub fn survey(&self, cause: Cause) -> Survey<'_> {
        Survey::new(self, cause, self.in_tree_order().collect())
    }

    /// As [`Repository::findings`] on the actor's [redacted](crate::Sight::redacted) copy, where they may see findings.
    pub fn findings_for(&self, actor: impl Into<Authority>, causes: &[Cause]) -> Vec<Finding> {
        let (sight, order) = (self.sight(actor), self.in_tree_order().collect());
        causes.iter().flat_map(|&cause| Survey::new(self, cause, told(sight, cause, &order)).finish()).collect()
    }

    /// As [`Repository::findings_for`] for one cause, in steps.
    pub fn survey_for(&self, actor: impl Into<Authority>, cause: Cause) -> Survey<'_> {
        Survey::new(self, cause, told(self.sight(actor), cause, &self.in_tree_order().collect()))
    }

    /// The outermost container of the element, short of a root unless it has no other.
    fn area(&self, element: ElementId) -> Option<ElementId> {
        self.ancestors(element).take_while(|above| !above.is_built_in()).last().or(self.parent(element))
    }

    /// At the top level, each kind is an area.
    fn area_key(&self, element: ElementId) -> u64 {
        self.area(element).map_or_else(|| self.kind(element).map_or(0, |kind| u64::MAX - kind as u64), |id| id.0.into())
    }
}

impl<'a> Survey<'a> {
    fn new(state: &'a Repository, cause: Cause, order: Rc<[ElementId]>) -> Self {
        let (groups, group_of) = Default::default();
        Self {
            cause,
            examiner: Examiner::new(state),
            order,
            done: 0,
            groups,
            group_of,
            last: None,
            findings: Vec::new(),
        }
    }

    /// Looks a little further. It gives the fraction done, or `None` once nothing is left.
    pub fn advance(&mut self) -> Option<f64> {
        for _ in 0..STEP {
            match self.order.get(self.done) {
                Some(&element) => {
                    self.look_at(element);
                    self.done += 1;
                }
                None => self.word_next()?,
            }
        }
        // How many groups there are to word is known only at the end, so they are given a fixed share.
        let worded = self.findings.len() as f64 / self.group_of.len().max(1) as f64;
        Some(0.8 * self.done as f64 / self.order.len() as f64 + 0.2 * worded)
    }

    /// Looks at whatever is left.
    pub fn finish(mut self) -> Vec<Finding> {
        while self.advance().is_some() {}
        let rank = |finding: &Finding| (finding.accepted, Reverse(finding.elements.len()));
        sort_by(&mut self.findings, |a, b| rank(a).cmp(&rank(b)));
        self.findings
    }

    fn look_at(&mut self, element: ElementId) {
        let (state, cause) = (self.examiner.state, self.cause);
        let place = (state.parent(element), state.policy_id(element), state.new_documents(element));
        if self.last.as_ref().is_none_or(|last| last.place != place) {
            let key = |facts: &Facts| if cause.is_grouped_by_area() { state.area_key(element) } else { facts.digest };
            let found = self.examiner.reported(cause, element).map(|facts| (facts.clone(), key(&facts)));
            self.last = Some(Sighting { place, found });
        }
        let Some(Sighting { found: Some((facts, key)), .. }) = &self.last else { return };
        let accepted = state.catalog.accepted(cause).get(&element) == Some(&facts.digest);
        let groups = &mut self.groups;
        let group = *self.group_of.entry((accepted, *key)).or_insert(groups.len());
        match groups.get_mut(group) {
            Some((_, group)) => group.elements.push(element),
            None => groups.push((accepted, Group { facts: facts.clone(), elements: vec![element] })),
        }
    }

    /// `None` if none is left.
    fn word_next(&mut self) -> Option<()> {
        let (state, cause) = (self.examiner.state, self.cause);
        let (accepted, group) = self.groups.get_mut(self.findings.len())?;
        let (sentence, severity) = (state.sentence(cause, group), self.examiner.severity(cause, group));
        let elements = std::mem::take(&mut group.elements);
        self.findings.push(Finding { cause, sentence, elements, accepted: *accepted, severity });
        Some(())
    }
}
