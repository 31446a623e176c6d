//! The elements that look different to a user: those edited, those on which they hold something else, and whatever
//! they see through either.

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::shows_acl;
use super::{Side, Telling};
use crate::Permission::{List, Protect};
use crate::state::new_documents::gathered;
use crate::state::order::distinct;
use crate::{Acl, Cause, Details, Edit, ElementId, Permissions, Place, Policy, PolicyId, Principal, Swap};

/// Passing on this many ids of an edited policy takes the room of comparing one thing, as do this many entries.
const IDS_A_THING: usize = 8;

/// All that a copy holds of an element, apart from accepted findings.
#[derive(Default)]
struct Row {
    place: Option<Place>,
    policy: Option<Policy>,
    new_documents: Option<Acl>,
    details: Details,
}

impl Side<'_> {
    fn knows(&self, id: ElementId) -> bool {
        self.eyes.sight.knows(id)
    }

    fn holds_under(&self, policy: &Policy) -> Permissions {
        self.eyes.sight.subject.map_or(Permissions::NONE, |who| who.holds(policy))
    }

    fn row(&self, id: ElementId) -> Row {
        let (sight, source) = (self.eyes.sight, self.eyes.source);
        if !self.knows(id) {
            return Row::default();
        }
        let place = Place { parent: sight.parent(id), name: source.name(id).to_owned() };
        let entries = source.new_documents(id);
        let new_documents = (!entries.entries().is_empty() && sight.shows_acl(id)).then(|| entries.clone());
        // An administrator's copy is whole, even without READ on `content-admin`.
        let details = if sight.is_administrator() { source.details(id).clone() } else { sight.details(id) };
        Row { place: Some(place), policy: self.eyes.visible_policy(id), new_documents, details }
    }

    pub(super) fn is_shown_acl(&self, policy: &Policy) -> bool {
        self.eyes.sight.sees_everything || shows_acl(self.holds_under(policy))
    }
}

impl Telling<'_> {
    pub(super) fn tell_elements(&mut self) -> Option<()> {
        // A manager's copy of it lists the administrators.
        let mut stale = vec![ElementId::CONTENT_ADMIN];
        self.sort_edits(&mut stale)?;
        self.add_regranted(&mut stale)?;
        let stale = self.with_what_is_seen_through(stale)?;
        self.compare(&stale)?;
        self.compare_acceptances(&stale);
        Some(())
    }

    fn add(&mut self, stale: &mut Vec<ElementId>, elements: &[ElementId]) -> Option<()> {
        self.take_room(elements.len()).map(|()| stale.extend(elements))
    }

    /// Passes on the edited ACLs under which the user holds what they did. Any other edited element is stale.
    fn sort_edits(&mut self, stale: &mut Vec<ElementId>) -> Option<()> {
        for edit in self.edits {
            let [was, is] = &self.sides;
            if let Edit::Policy(elements, Swap { before: Some(old), after: Some(new) }) = edit
                && was.holds_under(old) == is.holds_under(new)
                && elements[0] != ElementId::CONTENT_ADMIN
            {
                if is.is_shown_acl(new) {
                    self.take_room((elements.len() + new.entries().len()).div_ceil(IDS_A_THING))?;
                    self.note_entries(Some(old), Some(new));
                    self.told.push(edit.clone());
                }
            } else if let Edit::Accepted(_, rows) = edit {
                self.add(stale, &Vec::from_iter(rows.iter().map(|&(id, _)| id)))?;
            } else {
                self.add(stale, edit.elements())?;
            }
        }
        Some(())
    }

    /// Adds the elements on which the user holds something else because their groups or the setting have changed.
    fn add_regranted(&mut self, stale: &mut Vec<ElementId>) -> Option<()> {
        let [was, is] = &self.sides;
        let active = |side: &Side| distinct(side.eyes.own_principals().filter(|_| side.eyes.sight.subject.is_some()));
        let (old, new, state) = (active(was), active(is), is.state);
        let is_one_sided = |who: &&Principal| old.binary_search(who).is_ok() != new.binary_search(who).is_ok();
        let mut causes = Vec::from_iter(old.iter().chain(&new).filter(is_one_sided).copied().map(Some));
        if old.is_empty() != new.is_empty() || was.eyes.source.without_acl() != is.eyes.source.without_acl() {
            causes.push(None);
        }
        let policies = causes.into_iter().flat_map(|cause| state.naming(cause));
        let regranted =
            distinct(policies.filter(|(_, it)| was.holds_under(it) != is.holds_under(it)).map(|(id, _)| id));
        self.take_room(regranted.iter().map(|&policy| state.repository.policies.uses(policy)).sum())?;
        stale.extend(regranted.into_iter().flat_map(|policy| state.having(policy)));
        Some(())
    }

    /// LIST on an element shows what it holds and lists. And knowing an element shows where its children are, and the
    /// links to it. Neither goes a step further, since what is known depends only on what is held.
    fn with_what_is_seen_through(&mut self, mut stale: Vec<ElementId>) -> Option<Vec<ElementId>> {
        let state = self.sides[1].state;
        stale = distinct(stale);
        for id in self.differing(&stale, &|side, id| side.eyes.sight.holds(List, id)) {
            let unheld = self.without_permissions(state.repository.children(id));
            self.add(&mut stale, &unheld)?;
            self.add(&mut stale, state.linking_to(id))?;
        }
        stale = distinct(stale);
        for id in self.differing(&stale, &|side, id| side.knows(id)) {
            self.add(&mut stale, state.repository.children(id))?;
            self.add(&mut stale, state.linking_to(id))?;
        }
        Some(distinct(stale))
    }

    /// Those that are in both states, and for which the test comes out differently. What refers to an element that was
    /// created or deleted has been edited itself.
    fn differing(&self, elements: &[ElementId], test: &dyn Fn(&Side, ElementId) -> bool) -> Vec<ElementId> {
        let [was, is] = &self.sides;
        let is_in_both = |id| was.eyes.source.contains(id) && is.eyes.source.contains(id);
        elements.iter().copied().filter(|&id| is_in_both(id) && test(was, id) != test(is, id)).collect()
    }

    /// Those on which the user now holds nothing. Siblings mostly share a policy, so the last answer is kept.
    fn without_permissions(&self, elements: &[ElementId]) -> Vec<ElementId> {
        let (sight, mut last) = (self.sides[1].eyes.sight, (PolicyId::VACANT, true));
        let holds_nothing = |&id: &ElementId| {
            let policy = sight.repository.policy_id(id);
            if policy != last.0 {
                last = (policy, sight.permissions(id).is_empty());
            }
            last.1
        };
        elements.iter().copied().filter(holds_nothing).collect()
    }

    fn compare(&mut self, stale: &[ElementId]) -> Option<()> {
        let (mut policies, mut positions) = (Vec::<(Option<Policy>, Vec<ElementId>)>::new(), FxHashMap::default());
        let (mut noted, mut new_documents) = (FxHashSet::default(), Vec::new());
        for &id in stale {
            let [was, is] = self.sides.each_ref().map(|side| side.row(id));
            let Some(kind) = was.policy.as_ref().or(is.policy.as_ref()).map(|policy| policy.kind) else { continue };
            let [old_held, new_held] = self.sides.each_ref().map(|side| side.eyes.sight.permissions(id));
            let is_kept = was.place.is_some() && is.place.is_some() && id != ElementId::CONTENT_ADMIN;
            if !(is_kept && old_held == new_held) && was.policy != is.policy {
                let pair = [0, 1].map(|side| self.sides[side].eyes.source.policy_id(id));
                if noted.insert((pair, was.policy.is_some(), is.policy.is_some())) {
                    let entries = was.policy.iter().chain(&is.policy).map(|policy| policy.entries().len());
                    self.take_room(entries.sum::<usize>() / IDS_A_THING)?;
                    self.note_entries(was.policy.as_ref(), is.policy.as_ref());
                }
                let position = *positions.entry(is.policy).or_insert_with_key(|policy| {
                    policies.push((policy.clone(), Vec::new()));
                    policies.len() - 1
                });
                policies[position].1.push(id);
            }
            self.told.extend(Swap::of(was.place, is.place).map(|swap| Edit::Place(id, kind, swap)));
            if let Some(Swap { before, after }) = Swap::of(was.new_documents, is.new_documents) {
                let entries = Vec::from_iter(before.iter().chain(&after).flat_map(Acl::entries));
                self.take_room(entries.len() / IDS_A_THING)?;
                self.mentioned.extend(entries.iter().map(|entry| entry.principal));
                new_documents.push((id, Swap { before: None, after }));
            }
            if let Some(swap) = Swap::of(was.details, is.details) {
                self.take_room(swap.after.versions.len() / IDS_A_THING)?;
                let holders = Swap::of(swap.before.checked_out_by, swap.after.checked_out_by);
                self.mentioned
                    .extend(holders.into_iter().flat_map(|it| [it.before, it.after]).flatten().map(Principal::User));
                self.told.push(Edit::Details(id, Box::new(swap)));
            }
        }
        self.told
            .extend(policies.into_iter().map(|(after, elements)| Edit::Policy(elements, Swap { before: None, after })));
        self.told.extend(gathered(&mut new_documents.into_iter()));
        Some(())
    }

    /// Notes whom only one of the two policies names.
    fn note_entries(&mut self, old: Option<&Policy>, new: Option<&Policy>) {
        for (this, other) in [(old, new), (new, old)] {
            let principals = this.into_iter().flat_map(Policy::entries).map(|entry| entry.principal);
            self.mentioned
                .extend(principals.filter(|&who| other.is_none_or(|it| it.entry(who).mentioned().is_empty())));
        }
    }

    /// Those of someone who sees everything are told with the catalog.
    fn compare_acceptances(&mut self, stale: &[ElementId]) {
        for cause in Cause::ALL.into_iter().filter(|_| !self.sides[1].eyes.sight.sees_everything) {
            let [was, is] = self.sides.each_ref().map(|side| {
                let (sight, accepted) = (side.eyes.sight, side.eyes.source.catalog.accepted(cause));
                move |id| accepted.get(&id).copied().filter(|_| sight.holds(Protect, id))
            });
            let rows = Vec::from_iter(stale.iter().filter_map(|&id| Some((id, Swap::of(was(id), is(id))?))));
            self.told.extend((!rows.is_empty()).then_some(Edit::Accepted(cause, rows)));
        }
    }
}
