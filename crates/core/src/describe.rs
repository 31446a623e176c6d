//! Edits and impact in words, for reviews, conflicts and the command line.

use crate::wording::{bare, count, list};
use crate::{Details, Edit, Effect, ElementId, Impact, Permission, Policy, Principal, Repository, Swap, WithoutAcl};

impl Edit {
    /// The edit as a sentence. `None` for the policy or details of an element that is also created or deleted.
    pub fn describe(&self, before: &Repository, after: &Repository) -> Option<String> {
        let states = Swap { before, after };
        Some(match self {
            Self::User(id, Swap { before: Some(old), after: Some(new) }) if old.active != new.active => {
                format!("{} {}", if new.active { "Reactivated" } else { "Deactivated" }, states.id_of((*id).into()))
            }
            Self::User(id, swap) => format!("{} the user {}", verb(swap), states.id_of((*id).into())),
            Self::Group(id, swap) => format!("{} the group {}", verb(swap), states.id_of((*id).into())),
            Self::Members { group, added, removed } => {
                let parts = [("added", added), ("removed", removed)].into_iter().filter(|(_, who)| !who.is_empty());
                let parts: Vec<_> = parts.map(|(done, who)| format!("{done} {}", states.some_of(who))).collect();
                format!("Members of {}: {}", states.id_of((*group).into()), parts.join("; "))
            }
            Self::Place(id, _, Swap { before: Some(old), after: Some(new) }) => {
                let done = if old.parent == new.parent { "Renamed" } else { "Moved" };
                format!("{done} {} to {}", bare(&before.address(*id)), bare(&after.address(*id)))
            }
            Self::Place(id, _, swap) => format!("{} {}", verb(swap), states.label(*id)),
            Self::Policy(elements, swap) => {
                let change = states.policy_change(swap.before.as_ref()?, swap.after.as_ref()?);
                match elements.split_first()? {
                    (&only, []) => format!("{}: {change}", states.label(only)),
                    (&first, rest) => format!("{} and {}: {change}", states.label(first), count(rest.len(), "other")),
                }
            }
            Self::Details(id, _) if !before.contains(*id) || !after.contains(*id) => return None,
            Self::Details(id, swap) => format!("{}: {}", states.label(*id), details_change(swap)),
            Self::WithoutAcl(Swap { after: WithoutAcl::Open, .. }) => "Opened elements with no ACL".to_owned(),
            Self::WithoutAcl(_) => "Closed elements with no ACL".to_owned(),
            Self::Role(_, swap) => format!("{} the role {}", verb(swap), either(swap)?.name),
            Self::MasterAcl(_, swap) => format!("{} the master ACL {}", verb(swap), either(swap)?.name),
            Self::Guardrail(_, swap) => format!("{} the guardrail {}", verb(swap), either(swap)?.name),
            Self::Accepted(cause, rows) => {
                let done = if rows.iter().any(|(_, swap)| swap.after.is_some()) { "Accepted" } else { "Reopened" };
                format!("{done} the finding {cause} on {}", count(rows.len(), "element"))
            }
        })
    }
}

impl Impact {
    /// One clause for each permission gained or lost, such as "14 people gain WRITE on 212 elements".
    pub fn describe(&self) -> Vec<String> {
        let gains = Permission::ALL.map(|permission| (permission, self.gained(permission), "gain"));
        let losses = Permission::ALL.map(|permission| (permission, self.lost(permission), "lose"));
        let clauses = gains.into_iter().chain(losses).filter(|(_, tally, _)| tally.people > 0);
        let clauses = clauses.map(|(permission, tally, verb)| {
            let (who, ending) = (count(tally.people, "person"), if tally.people == 1 { "s" } else { "" });
            format!("{who} {verb}{ending} {permission} on {}", count(tally.elements, "element"))
        });
        if self.is_empty() { vec!["Nobody's access changes".to_owned()] } else { clauses.collect() }
    }
}

fn verb<T>(swap: &Swap<Option<T>>) -> &'static str {
    match (&swap.before, &swap.after) {
        (None, _) => "Created",
        (_, None) => "Deleted",
        _ => "Edited",
    }
}

fn either<T>(swap: &Swap<Option<T>>) -> Option<&T> {
    swap.after.as_ref().or(swap.before.as_ref())
}

fn details_change(Swap { before, after }: &Swap<Details>) -> String {
    match (after.versions.last(), after.published) {
        (Some(latest), _) if after.versions.len() > before.versions.len() => {
            format!("checked in version {}", latest.number)
        }
        (_, Some(number)) if after.published != before.published => format!("published version {number}"),
        (_, None) if before.published.is_some() => "withdrawn".to_owned(),
        _ if after.checked_out_by == before.checked_out_by => "details edited".to_owned(),
        _ if after.checked_out_by.is_some() => "checked out".to_owned(),
        _ => "check-out cancelled".to_owned(),
    }
}

/// Names come from whichever state has the thing.
impl Swap<&Repository> {
    fn id_of(&self, principal: Principal) -> &str {
        let state = if self.after.directory.contains(principal) { self.after } else { self.before };
        state.directory.id_of(principal)
    }

    fn label(&self, element: ElementId) -> String {
        let state = if self.after.contains(element) { self.after } else { self.before };
        bare(&state.address(element)).to_owned()
    }

    fn some_of(&self, principals: &[Principal]) -> String {
        abridged(principals.iter().map(|&principal| self.id_of(principal).to_owned()).collect(), list)
    }

    fn policy_change(&self, old: &Policy, new: &Policy) -> String {
        let mut parts = Vec::new();
        match (&old.acl, &new.acl) {
            (Some(_), None) => parts.push("ACL removed".to_owned()),
            (was, Some(is)) => {
                parts.extend(was.is_none().then(|| "ACL added".to_owned()));
                for (was, is) in was.clone().unwrap_or_default().differences(is) {
                    for (effect, done) in
                        [(Effect::Allow, "allowed"), (Effect::Deny, "denied"), (Effect::Unset, "unset")]
                    {
                        let changed =
                            Permission::ALL.into_iter().filter(|&p| is.effect(p) == effect && was.effect(p) != effect);
                        if changed.clone().next().is_some() {
                            parts.push(format!("{} {done} for {}", list(changed), self.id_of(is.principal)));
                        }
                    }
                }
            }
            (None, None) => {}
        }
        for (permissions, done) in
            [(new.restricted - old.restricted, "restricted"), (old.restricted - new.restricted, "no longer restricted")]
        {
            parts.extend((!permissions.is_empty()).then(|| format!("{} {done}", list(permissions.iter()))));
        }
        abridged(parts, |parts| parts.join("; "))
    }
}

/// The first few parts, and how many more there are.
pub(crate) fn abridged(mut parts: Vec<String>, join: impl FnOnce(Vec<String>) -> String) -> String {
    const SHOWN: usize = 5;
    if parts.len() > SHOWN + 1 {
        let rest = parts.split_off(SHOWN);
        parts.push(format!("{} more", crate::wording::number(rest.len())));
    }
    join(parts)
}
