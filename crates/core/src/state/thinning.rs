//! Leaving out the documents that add nothing to the access model, so that an export of it outlasts an upload.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Cause, Details, ElementId, Kind, Repository};

impl Repository {
    /// The repository less each document whose ACL and restrictions are what it would copy from its folder.
    ///
    /// One that a rule, an accepted finding or a layout descriptor names stays, so that an export can be imported.
    pub fn without_matching_documents(&self) -> Self {
        let guarded = self.guardrails().map(|guardrail| guardrail.under);
        let guarded = guarded.chain(self.approval_rules().map(|rule| rule.under));
        let accepted = Cause::ALL.into_iter().flat_map(|cause| self.catalog.accepted(cause).keys().copied());
        let layouts = self.able_to_link_to(Kind::Document).filter_map(|(_, details)| details.layout);
        let named = FxHashSet::from_iter(guarded.chain(accepted).chain(layouts));
        let mut verdicts = FxHashMap::default();
        let mut matches = |id: ElementId, folder: ElementId| {
            *verdicts
                .entry((self.policy_id(id), self.policy_id(folder), self.new_documents(folder)))
                .or_insert_with(|| Some(&self.inherited(Kind::Document, folder)) == self.policy(id))
        };
        let mut matching = self.elements_where(|policy| policy.kind == Kind::Document);
        matching.retain(|&id| !named.contains(&id) && self.parent(id).is_some_and(|folder| matches(id, folder)));

        let mut rest = self.clone();
        rest.set_places(&Vec::from_iter(matching.iter().map(|&id| (id, Kind::Document, None))));
        rest.set_policy(&matching, None);
        matching.into_iter().for_each(|id| rest.set_details(id, Details::default()));
        rest
    }
}
