//! Saving and enforcing guardrails, and accepting findings.

use super::{Planner, Step};
use crate::Capability::{Configure, Govern};
use crate::insight::findings::Examiner;
use crate::model::spelling::{fold, stored_key};
use crate::state::names::check_stored_name;
use crate::text::error::quote;
use crate::wording::count;
use crate::{Cause, Code, Edit, ElementRef, Error, Guardrail, NamedGuardrail, Origin, Principal, Rule, Violation};

impl Planner<'_> {
    pub(super) fn save_guardrail(&mut self, named: &NamedGuardrail) -> Step {
        self.sight.require_to(Govern)?;
        let guardrail = self.guardrail(named)?;
        let words = format!("Save the guardrail {}: {}", named.name, guardrail.describe(&self.draft));
        self.draft.catalog_mut().guardrails.insert(stored_key(&named.name), guardrail);
        Ok(words)
    }

    /// Resolves a guardrail, and refuses one that nothing could ever break.
    pub(super) fn guardrail(&self, named: &NamedGuardrail) -> Result<Guardrail, Error> {
        let holder = self.draft.catalog.guardrails.get(&stored_key(&named.name));
        check_stored_name("a guardrail's name", &named.name, holder.map(|holder| &holder.name))?;
        let (principal, (under, kind)) = (self.principal(&named.principal)?, self.element(&named.under)?);
        if named.permissions.is_empty() {
            return Err(Error::invalid("a guardrail needs at least one permission"));
        }
        kind.check(named.permissions - kind.permissions_with_contents())?;
        Ok(Guardrail { name: named.name.clone(), rule: named.rule, principal, permissions: named.permissions, under })
    }

    pub(super) fn delete_guardrail(&mut self, name: &str) -> Step {
        self.sight.require_to(Govern)?;
        let key = stored_key(name);
        let is_there =
            self.draft.catalog.guardrails.get(&key).is_some_and(|guardrail| fold(&guardrail.name) == fold(name));
        match is_there.then(|| self.draft.catalog_mut().guardrails.remove(&key)).flatten() {
            Some(guardrail) => Ok(format!("Delete the guardrail {}", guardrail.name)),
            None => Err(Error::not_found(format!("no guardrail {}", quote(name)))
                .suggesting(name, self.draft.guardrails().map(|guardrail| &*guardrail.name))),
        }
    }

    /// Deleting what a guardrail names, and making another of that name, would be a way round it.
    pub(super) fn keep_guarded_things(&self) -> Result<(), Error> {
        for guardrail in self.draft.guardrails() {
            let gone = match (self.draft.contains(guardrail.under), self.draft.directory.contains(guardrail.principal))
            {
                (true, true) => continue,
                (false, _) => "an element",
                (_, false) => "a user or group",
            };
            let message = format!("{} names {gone} that would no longer exist", self.guardrail_label(&guardrail.name));
            return Err(Error::conflict(message)
                .coded(Code::Guarded)
                .with_hint("someone with PROTECT on content-admin can change or delete the guardrail first"));
        }
        Ok(())
    }

    /// A guardrail about one user goes when their directory deletes them. It gives the names of those that went.
    pub(super) fn drop_guardrails_about_leaver(&mut self, leaver: Principal) -> Vec<String> {
        let is_leaver = self.context.authority.origin == Origin::Directory && matches!(leaver, Principal::User(_));
        let about = self.draft.guardrails().filter(|guardrail| is_leaver && guardrail.principal == leaver);
        let names = Vec::from_iter(about.map(|guardrail| guardrail.name.clone()));
        for name in &names {
            self.draft.catalog_mut().guardrails.remove(&stored_key(name));
        }
        names
    }

    /// The violations that the change adds: those that count against it, and those that it is excused.
    ///
    /// A joiner's mere existence is excused, and so is any loss of access that a directory or the clock brings.
    pub(super) fn violations(&self, edits: &[Edit]) -> (Vec<Violation>, Vec<Violation>) {
        let (before, after) = (self.before, &self.draft);
        let mut added = after.violations_added(before, edits);
        let mut counted = added.clone();
        if !added.is_empty() && after.directory.users.len() > before.directory.users.len() {
            let mut with_joiners = before.clone();
            for (id, user) in after.directory.users().filter(|(id, _)| id.index() >= before.directory.users.len()) {
                with_joiners.directory.set_user(id, Some(user.clone()));
            }
            counted = after.violations_added(&with_joiners, edits);
        }
        if matches!(self.context.authority.origin, Origin::Directory | Origin::Expiry) {
            counted.retain(|violation| violation.rule == Rule::Never);
        }
        added.retain(|violation| counted.iter().all(|other| other.guardrail != violation.guardrail));
        (counted, added)
    }

    /// An example names only an element that the actor knows, and only a user whose access to it they may inspect.
    pub(super) fn refuse_violations(&self, violations: &[Violation]) -> Result<(), Error> {
        let shown = if self.sight.sees_everything { violations.len() } else { 1 };
        let refusal = |violation: &Violation| {
            let &Violation { rule, user, permission, element, .. } = violation;
            let mut message = format!("this would break {}", self.guardrail_label(&violation.guardrail));
            if self.knows(element) {
                let may_inspect = self.sight.sees_everything || self.sight.require_inspect(Some(user), element).is_ok();
                let who = if may_inspect { self.draft.directory.id_of(user) } else { "someone" };
                message += &format!(": {who} would {} {permission} on {}", rule.breach(), quote(&self.label(element)));
            }
            Error::conflict(message).coded(Code::GuardrailBroken)
        };
        Error::gather(violations.iter().take(shown).map(refusal).collect())
    }

    /// Warnings of the guardrails that are left broken without a refusal: those that the change saves, which bind only
    /// from the next change on, those that it is excused, and those that a recovery breaks.
    pub(super) fn guardrail_warnings(&self, violations: &[Violation], excused: &[Violation]) -> Vec<String> {
        let overruled = violations.iter().filter(|_| !self.context.heeds_guardrails).chain(excused);
        let overruled = overruled.map(|broken| format!("this breaks the guardrail {}", quote(&broken.guardrail)));
        // Only an administrator can save one, so an example gives nothing away.
        let saved = self.draft.violations_of_new_guardrails(self.before).into_iter().map(|broken| {
            let (people, elements) = (count(broken.people, "person"), count(broken.elements, "element"));
            let name = quote(&broken.guardrail);
            format!("this saves the guardrail {name}, which is broken for {people} on {elements}: {}", broken.example)
        });
        overruled.chain(saved).collect()
    }

    pub(super) fn guardrail_label(&self, name: &str) -> String {
        if self.sight.sees_everything { format!("the guardrail {}", quote(name)) } else { "a guardrail".to_owned() }
    }

    pub(super) fn accept_finding(&mut self, cause: Cause, elements: &[ElementRef], accepted: bool) -> Step {
        self.sight.require_to(Configure)?;
        let state = self.draft.clone();
        let mut examiner = Examiner::new(&state);
        let elements = self.elements(elements)?;
        for &element in &elements {
            let absent = || Error::not_found(format!("{} has no finding `{cause}`", quote(&self.address(element))));
            let digest = accepted.then(|| examiner.facts(cause, element).map(|facts| facts.digest).ok_or_else(absent));
            let digest = digest.transpose()?;
            self.draft.catalog_mut().set_accepted(cause, element, digest);
        }
        let verb = if accepted { "Accept" } else { "Reopen" };
        Ok(format!("{verb} the finding {cause} on {}", self.some_of(&elements, "other")))
    }
}
