//! Causes and findings in words.

use super::steps::{Step, alignment};
use super::{Cause, Group};
use crate::text::describe::abridged;
use crate::wording::{bare, count, list};
use crate::{Effect, ElementId, Entry, Repository, WithoutAcl};

impl Cause {
    /// The name, the title and the remedy.
    pub(super) const fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::DiffersFromContainer => {
                ("differs-from-container", "Differs from its container", "Match the container")
            }
            Self::OpenToEveryone => ("open-to-everyone", "Open to everyone", "Stop offering it to everyone"),
            Self::NoAcl => ("no-acl", "No ACL", "Give it an ACL"),
            Self::NobodyCanRead => ("nobody-can-read", "Only administrators can read", "Name readers"),
            Self::NobodyCanManage => ("nobody-can-manage", "Only administrators can manage", "Name managers"),
            Self::NobodyCanPublish => ("nobody-can-publish", "Only administrators can publish", "Name publishers"),
            Self::EntryDoesNothing => ("entry-does-nothing", "Entries that do nothing", "Remove the entries"),
            Self::InactiveUser => ("inactive-user", "Inactive users in ACLs", "Remove the entries"),
            Self::EmptyGroup => ("empty-group", "Empty groups in ACLs", "Remove the entries"),
            Self::AllowOverridesDenial => {
                ("allow-overrides-denial", "A personal allow overrides a denial", "Let the denial stand")
            }
            Self::NotBrowsable => ("not-browsable", "Readable, but not reachable by browsing", "Allow LIST on the way"),
        }
    }
}

impl Repository {
    pub(super) fn sentence(&self, cause: Cause, Group { facts, elements }: &Group) -> String {
        let (these, is_one) = (self.in_brief(elements), elements.len() == 1);
        let these = match (&facts.entries[..], &facts.future[..]) {
            (_, []) => these,
            ([], _) => format!("new documents in {these}"),
            _ => format!("{these} or new documents there"),
        };
        let is_further = |future: &&Entry| facts.entries.iter().all(|entry| entry.principal != future.principal);
        let entries = Vec::from_iter(facts.entries.iter().chain(facts.future.iter().filter(is_further)).copied());
        let id = |entry: &Entry| self.directory.id_of(entry.principal);
        let each = |words: &dyn Fn(&Entry) -> String| abridged(entries.iter().map(words).collect(), list);
        let who = each(&|entry| id(entry).to_owned());
        let agreeing = |one, many| if entries.len() == 1 { one } else { many };
        match cause {
            Cause::DiffersFromContainer => {
                let verb = if is_one { "differs from its container" } else { "differ from their containers" };
                format!("{these} {verb}: {}.", self.drift_in_words(elements[0]))
            }
            Cause::OpenToEveryone => {
                format!("Everyone is allowed {} on {these}.", list(facts.offered().iter()))
            }
            Cause::NoAcl => {
                let audience = if self.without_acl() == WithoutAcl::Open { "everyone" } else { "administrators only" };
                let (have, are) = if is_one { ("has", "is") } else { ("have", "are") };
                format!("{these} {have} no ACL, and so {are} open to {audience}.")
            }
            Cause::NobodyCanRead | Cause::NobodyCanManage | Cause::NobodyCanPublish => {
                format!("{} {these}.", cause.title())
            }
            Cause::EntryDoesNothing => {
                format!("The {} for {who} {} nothing on {these}.", agreeing("entry", "entries"), agreeing("does", "do"))
            }
            Cause::InactiveUser => format!("{who} {} inactive, but still named on {these}.", agreeing("is", "are")),
            Cause::EmptyGroup => format!("{who} {} empty, but still named on {these}.", agreeing("is", "are")),
            Cause::AllowOverridesDenial => {
                let allows = each(&|entry| format!("{} for {}", list(entry.allow.iter()), id(entry)));
                format!("A personal allow overrides a group's denial on {these}: {allows}.")
            }
            Cause::NotBrowsable => format!("{who} can read {these}, but not every reader can browse there."),
        }
    }

    /// One element by its path; several by their number and the nearest container that holds them all.
    fn in_brief(&self, elements: &[ElementId]) -> String {
        let label = |id| bare(&self.address(id)).to_owned();
        let &[first, .., last] = elements else { return elements.iter().copied().map(label).collect() };
        // In tree order, what holds the first and the last holds all between.
        match std::iter::once(first).chain(self.ancestors(first)).find(|&top| self.is_within(last, top)) {
            Some(top) => format!("{} in {}", count(elements.len(), "element"), label(top)),
            None => count(elements.len(), "element"),
        }
    }

    fn drift_in_words(&self, element: ElementId) -> String {
        let Some((own, container)) = self.policy(element).zip(self.baseline(element)) else { return String::new() };
        let mut parts = Vec::new();
        for step in alignment(own, &container) {
            match step {
                Step::Set(..) | Step::Lend(..) => {
                    let Some((principal, wanted, permissions)) = step.cells() else { continue };
                    let absence = if wanted == Effect::Deny { "is not denied" } else { "is not allowed" };
                    for (effect, verb) in
                        [(Effect::Allow, "is allowed"), (Effect::Deny, "is denied"), (Effect::Unset, absence)]
                    {
                        let (who, these) =
                            (self.directory.id_of(principal), own.entry(principal).saying(effect) & permissions);
                        parts.extend((!these.is_empty()).then(|| format!("{who} {verb} {}", list(these.iter()))));
                    }
                }
                Step::Restrict(permissions) => parts.push(format!("no restriction of {}", list(permissions.iter()))),
                Step::Lift(permissions) => parts.push(format!("{} restricted", list(permissions.iter()))),
                Step::Close | Step::Reset | Step::Withhold(..) => {}
            }
        }
        abridged(parts, |parts| parts.join("; "))
    }
}
