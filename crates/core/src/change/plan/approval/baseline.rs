//! What a change's gains are measured from. All access to a new element is gained, so it is held to what it would copy.

use rustc_hash::FxHashMap;

use crate::change::plan::Planner;
use crate::state::order::distinct;
use crate::{Acl, Edit, ElementId, Gains, GroupId, Kind, Policy, Repository, Swap, User, UserId, WithoutAcl};

/// Where an element's policy in a baseline comes from, in the state before the change.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// The copy that a new element takes from this container.
    Container(Option<ElementId>),
    /// The element that it is a copy of.
    Original(ElementId),
    /// It gives nobody anything.
    Nothing,
}

/// Pairs of states, each before and after, that between them show all that a change gives.
pub(super) struct Comparison(Vec<[Repository; 2]>);

impl Comparison {
    pub fn gains(&self) -> Vec<Gains<'_>> {
        self.0.iter().map(|[before, after]| before.gains(after)).collect()
    }

    /// Whether someone would gain who had no entry and was in no group but `everyone`.
    pub fn opens_to_everyone(&self) -> bool {
        self.0.iter().any(|states| {
            // `everyone` can itself be in a group, whose entries then speak for all. Only that needs the slower way.
            if states.iter().all(|state| state.directory.memberships(GroupId::EVERYONE).is_empty()) {
                return states[0].gains(&states[1]).opens_to_everyone();
            }
            let newcomer = UserId::at(states[1].directory.users.len());
            let [before, after] = states.clone().map(|mut state| {
                let [id, name, email] = Default::default();
                state.directory.set_user(newcomer, Some(User { id, name, email, active: true }));
                state
            });
            before.gains(&after).by(newcomer)
        })
    }
}

impl Planner<'_> {
    /// It covers the elements that there were, new ones beyond their copy, and documents that are yet to come.
    pub(super) fn comparison(&self, edits: &[Edit]) -> Comparison {
        self.compare_with(self.sources_of_new(edits).collect())
    }

    /// The same, as if `tops`, which have been moved under `place`, and their contents had been created there.
    pub(super) fn comparison_on_arrival(&self, edits: &[Edit], tops: &[ElementId], place: ElementId) -> Comparison {
        let arrivals = tops.iter().flat_map(|&top| {
            let container = self.draft.ancestors(top).find(|&above| self.before.is_within(above, place));
            self.draft.subtree(top).map(move |id| (id, Source::Container(container)))
        });
        self.compare_with(self.sources_of_new(edits).chain(arrivals).collect())
    }

    fn sources_of_new(&self, edits: &[Edit]) -> impl Iterator<Item = (ElementId, Source)> {
        let added = edits.iter().filter(|edit| matches!(edit, Edit::Place(_, _, Swap { before: None, .. })));
        added.flat_map(Edit::elements).map(|&id| (id, self.source_of(id)))
    }

    /// The element of the earlier state whose content a new one has.
    pub(super) fn original_of(&self, copy: ElementId) -> Option<ElementId> {
        let original = |id: &ElementId| self.notes.originals.get(id).copied();
        std::iter::successors(original(&copy), original).find(|&id| self.before.contains(id))
    }

    fn source_of(&self, id: ElementId) -> Source {
        let (before, after) = (self.before, &self.draft);
        let is_ruled = |state: &Repository, id| before.approval_rules().any(|rule| state.is_within(id, rule.under));
        let container = Source::Container(after.ancestors(id).find(|&above| before.contains(above)));
        match self.original_of(id) {
            Some(original) if is_ruled(before, original) => Source::Original(original),
            Some(original) if !is_ruled(after, id) && before.policy(original) == after.policy(id) => {
                Source::Original(original)
            }
            // What an undo restores has content that nobody could read just before.
            None if id.index() < before.id_bound() && is_ruled(after, id) => Source::Nothing,
            _ => container,
        }
    }

    fn compare_with(&self, sources: FxHashMap<ElementId, Source>) -> Comparison {
        let (before, after) = (self.before, &self.draft);
        let mut alike: FxHashMap<_, Vec<ElementId>> = FxHashMap::default();
        for (id, source) in sources {
            after.kind(id).into_iter().for_each(|kind| alike.entry((kind, source)).or_default().push(id));
        }
        let (mut baseline, none) = (before.clone(), Acl::default());
        for ((kind, source), elements) in alike {
            let (policy, given) = match source {
                Source::Container(Some(id)) => (Some(before.inherited(kind, id)), before.new_documents(id)),
                Source::Container(None) => (Some(Policy::bare(kind)), &none),
                Source::Original(id) => (before.policy(id).cloned(), before.new_documents(id)),
                Source::Nothing => (Some(Policy { acl: Some(none.clone()), ..Policy::bare(kind) }), &none),
            };
            baseline.set_policy(&elements, policy.as_ref());
            if kind == Kind::Folder {
                baseline.map_new_documents(&elements, &|_| given.clone());
            }
        }
        let giving = baseline.all_new_documents().chain(after.all_new_documents()).map(|(folder, _)| folder);
        // A document that copies the lack of an ACL is open for PUBLISH too, which its folder cannot show.
        let is_open = after.without_acl() == WithoutAcl::Open;
        let open = after.elements_where(|policy| is_open && policy.kind == Kind::Folder && policy.acl.is_none());
        let folders = distinct(giving.filter(|&folder| after.contains(folder)).chain(open));
        let present = [baseline, after.clone()];
        let future = (!folders.is_empty()).then(|| present.each_ref().map(|it| it.with_new_documents_of(it, &folders)));
        Comparison([present].into_iter().chain(future).collect())
    }
}
