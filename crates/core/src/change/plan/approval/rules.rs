//! Saving and deleting approval rules, and keeping them such that somebody can satisfy them.

use crate::Capability::{Govern, SeeGovernance};
use crate::Permission::Protect;
use crate::change::plan::{Planner, Step};
use crate::model::spelling::{fold, stored_key};
use crate::state::names::check_stored_name;
use crate::text::error::quote;
use crate::{ApprovalRule, Code, ElementId, Error, NamedApprovalRule, Repository};

fn has_two_managers(state: &Repository, place: ElementId) -> bool {
    state.who_can(Protect, place).len() > 1
}

impl Planner<'_> {
    pub(in crate::change::plan) fn save_approval_rule(&mut self, named: &NamedApprovalRule) -> Step {
        self.sight.require_to(Govern)?;
        let rule = self.approval_rule(named)?;
        let words = format!("Save the approval rule {}: {}", rule.name, rule.describe(&self.draft));
        self.draft.catalog_mut().approval_rules.insert(stored_key(&named.name), rule);
        Ok(words)
    }

    pub(in crate::change::plan) fn approval_rule(&self, named: &NamedApprovalRule) -> Result<ApprovalRule, Error> {
        let holder = self.draft.catalog.approval_rules.get(&stored_key(&named.name));
        check_stored_name("an approval rule's name", &named.name, holder.map(|holder| &holder.name))?;
        Ok(ApprovalRule { name: named.name.clone(), under: self.element(&named.under)?.0 })
    }

    pub(in crate::change::plan) fn delete_approval_rule(&mut self, name: &str) -> Step {
        self.sight.require_to(Govern)?;
        let key = stored_key(name);
        let is_there = self.draft.catalog.approval_rules.get(&key).is_some_and(|rule| fold(&rule.name) == fold(name));
        match is_there.then(|| self.draft.catalog_mut().approval_rules.remove(&key)).flatten() {
            Some(rule) => Ok(format!("Delete the approval rule {}", rule.name)),
            None => Err(Error::not_found(format!("no approval rule {}", quote(name)))
                .suggesting(name, self.draft.approval_rules().map(|rule| &*rule.name))),
        }
    }

    /// Refuses to leave a rule without its place, or to save one that no second person could satisfy.
    ///
    /// It gives warnings of the rules that the change leaves short of people all the same.
    pub(in crate::change::plan) fn check_approval_rules(&self) -> Result<Vec<String>, Error> {
        let (before, after, mut warnings) = (self.before, &self.draft, Vec::new());
        // An export has to load, even if the second person had left by the time that it was made.
        let is_loading = || before.directory.users().next().is_none();
        for (key, rule) in &after.catalog.approval_rules {
            let label = self.rule_label(rule);
            if !after.contains(rule.under) {
                return Err(Error::conflict(format!("{label} names an element that would no longer exist"))
                    .coded(Code::Guarded)
                    .with_hint("someone with PROTECT on content-admin can change or delete the rule first"));
            }
            let is_saved = before.catalog.approval_rules.get(key).is_none_or(|old| old.under != rule.under);
            let falls_short = |place| !has_two_managers(after, place) && (is_saved || has_two_managers(before, place));
            if !self.sight.may(SeeGovernance) {
                continue;
            }
            if falls_short(rule.under) {
                let place = quote(&self.label(rule.under));
                let message = format!("no second person could satisfy {label}: fewer than two hold PROTECT on {place}");
                if is_saved && !is_loading() {
                    let error = Error::conflict(message).coded(Code::NoApprover);
                    return Err(error.with_hint("give PROTECT there, or on content-admin, to someone else first"));
                }
                warnings.push(message);
            } else if falls_short(ElementId::CONTENT_ADMIN) {
                warnings.push(format!(
                    "no second person holds PROTECT on content-admin, to approve a new administrator or the removal of {label}"
                ));
            }
        }
        Ok(warnings)
    }

    /// A rule that the change deletes or narrows. Giving it another name or a wider place is neither.
    pub(super) fn weakened_rule(&self) -> Option<&ApprovalRule> {
        let (old, new) = (&self.before.catalog.approval_rules, &self.draft.catalog.approval_rules);
        let lives_on = |key: &String, rule: &ApprovalRule| {
            let mut heirs = new.iter().filter(|&(other, _)| other == key || !old.contains_key(other));
            heirs.any(|(_, heir)| self.draft.is_within(rule.under, heir.under))
        };
        old.iter().find(|(key, rule)| !lives_on(key, rule)).map(|(_, rule)| rule)
    }

    pub(super) fn rule_label(&self, rule: &ApprovalRule) -> String {
        if self.sight.may(SeeGovernance) {
            format!("the approval rule {}", quote(&rule.name))
        } else {
            "an approval rule".to_owned()
        }
    }
}
