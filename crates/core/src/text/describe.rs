//! Edits and impact in words, for reviews, conflicts and the command line.

use std::cmp::Ordering;

use crate::wording::{bare, count, list, quote};
use crate::{
    Acl, Contrast, Details, Edit, Effect, ElementId, Impact, Kind, OwnAcl, Permission, Policy, Principal, Repository,
    Swap, Tenure, Timestamp, WithoutAcl, time,
};

const EFFECTS: [(Effect, &str); 3] = [(Effect::Allow, "allowed"), (Effect::Deny, "denied"), (Effect::Unset, "unset")];

impl OwnAcl {
    /// The choice of this setting, as a step and as an edit.
    pub(crate) fn choosing(self) -> &'static str {
        match self {
            Self::Any => "Let authors give any ACL to what they create",
            Self::Bounded => "Let authors only narrow the ACL of what they create",
        }
    }
}

impl Edit {
    /// The edit as a sentence, with what was there before.
    ///
    /// `None` for the policy, details or identity of what is also created or deleted, and for a [note](Edit::is_note).
    pub fn describe(&self, before: &Repository, after: &Repository) -> Option<String> {
        let title = self.title(before, after)?;
        let separator = match self {
            Self::Members { .. }
            | Self::Place(..)
            | Self::Policy(..)
            | Self::WithoutAcl(_)
            | Self::Accepted(..)
            | Self::Reasons(_)
            | Self::OwnAcl(_)
            | Self::Auditor(..)
            | Self::NewDocuments(..)
            | Self::End(..)
            | Self::Asked(_)
            | Self::Approved(_)
            | Self::By(_) => {
                return Some(title);
            }
            Self::Details(_, swap) if document_event(swap).is_some() => "; ",
            Self::User(..)
            | Self::Group(..)
            | Self::Details(..)
            | Self::Role(..)
            | Self::MasterAcl(..)
            | Self::Guardrail(..)
            | Self::ApprovalRule(..)
            | Self::Identity(..) => ": ",
        };
        let clause = |Contrast { what, before, after, .. }| match (&*before, &*after) {
            ("", _) => format!("{what} set to {}", quote(&after)),
            (_, "") => format!("{what} no longer {}", quote(&before)),
            _ => format!("{what} from {} to {}", quote(&before), quote(&after)),
        };
        let clauses: Vec<_> = self.values(Swap { before, after }, false).into_iter().map(clause).collect();
        Some(if clauses.is_empty() { title } else { title + separator + &abridged(clauses, |all| all.join("; ")) })
    }

    /// What was done to what, as a heading for [`Edit::before_and_after`]. `None` as for [`Edit::describe`].
    pub fn title(&self, before: &Repository, after: &Repository) -> Option<String> {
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
            Self::NewDocuments(folders, swap) => {
                let document = |entries: &Option<Acl>| {
                    Some(Policy { acl: Some(entries.clone()?), ..Policy::bare(Kind::Document) })
                };
                let change = states.policy_change(&document(&swap.before)?, &document(&swap.after)?);
                let (&first, rest) = folders.split_first()?;
                let others =
                    if rest.is_empty() { String::new() } else { format!(" and {}", count(rest.len(), "other")) };
                format!("New documents in {}{others}: {change}", states.label(first))
            }
            Self::Details(id, _) if !before.contains(*id) || !after.contains(*id) => return None,
            // An auditor is told that there was an edit, but not of its words.
            Self::Details(id, swap) if swap.before == swap.after => {
                format!("Edited the details of {}", states.label(*id))
            }
            Self::Details(id, swap) => match document_event(swap) {
                Some(event) => format!("{}: {event}", states.label(*id)),
                None => states.label(*id),
            },
            Self::WithoutAcl(Swap { after: WithoutAcl::Open, .. }) => "Opened elements with no ACL".to_owned(),
            Self::WithoutAcl(_) => "Closed elements with no ACL".to_owned(),
            Self::Role(_, swap) => format!("{} the role {}", verb(swap), either(swap)?.name),
            Self::MasterAcl(_, swap) => format!("{} the master ACL {}", verb(swap), either(swap)?.name),
            Self::Guardrail(_, swap) => format!("{} the guardrail {}", verb(swap), either(swap)?.name),
            Self::ApprovalRule(_, swap) => format!("{} the approval rule {}", verb(swap), either(swap)?.name),
            Self::Reasons(swap) => swap.after.choosing().to_owned(),
            Self::Accepted(cause, rows) => {
                let done = if rows.iter().any(|(_, swap)| swap.after.is_some()) { "Accepted" } else { "Reopened" };
                match &rows[..] {
                    [(only, _)] => format!("{done} the finding {cause} on {}", states.label(*only)),
                    all => format!(
                        "{done} the finding {cause} on {} and {}",
                        states.label(all.first()?.0),
                        count(all.len() - 1, "other")
                    ),
                }
            }
            Self::OwnAcl(swap) => swap.after.choosing().to_owned(),
            Self::Auditor(who, Swap { after: true, .. }) => format!("Added {} to the auditors", states.id_of(*who)),
            Self::Auditor(who, _) => format!("Removed {} from the auditors", states.id_of(*who)),
            Self::Identity(who, _) if !before.directory.contains(*who) || !after.directory.contains(*who) => {
                return None;
            }
            Self::Identity(who, swap) => match (&swap.before, &swap.after) {
                (None, _) => format!("Tied {} to a directory entry", states.id_of(*who)),
                (_, None) => format!("Untied {} from a directory entry", states.id_of(*who)),
                _ => format!("The directory entry of {}", states.id_of(*who)),
            },
            // It has gone with its account or membership.
            Self::End(tenure, _) if !after.directory.has(*tenure) => return None,
            &Self::End(tenure, Swap { before: was, after: is }) => {
                let who = states.id_of(tenure.holder());
                let what = match tenure {
                    Tenure::Account(_) => format!("The account of {who}"),
                    Tenure::Membership(group, _) => format!("{who}'s membership of {}", states.id_of(group.into())),
                };
                format!("{what}: {}", moved_end(was, is))
            }
            Self::Asked(_) | Self::Approved(_) | Self::By(_) => return None,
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

fn moved_end(was: Option<Timestamp>, is: Option<Timestamp>) -> String {
    let past = was.map(|was| format!(" (was until {})", time::words(was))).unwrap_or_default();
    is.map_or_else(|| "with no end".to_owned(), |is| format!("until {}", time::words(is))) + &past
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

/// What happened to a document's versions, publication and check-out.
fn document_event(Swap { before, after }: &Swap<Details>) -> Option<String> {
    let (old, new) = (before.versions.last(), after.versions.last());
    let version = match after.versions.len().cmp(&before.versions.len()) {
        Ordering::Greater => new.map(|latest| format!("checked in version {}", latest.number)),
        Ordering::Less => old.map(|latest| format!("version {} taken back", latest.number)),
        Ordering::Equal => None,
    };
    let publication = match (before.published, after.published) {
        (was, is) if was == is => None,
        (Some(was), Some(is)) => Some(format!("published version {is} in place of {was}")),
        (Some(was), None) => Some(format!("version {was} withdrawn")),
        (None, is) => is.map(|is| format!("published version {is}")),
    };
    let check_out = match after.checked_out_by {
        holder if holder == before.checked_out_by => None,
        Some(_) => Some("checked out".to_owned()),
        None => version.is_none().then(|| "check-out cancelled".to_owned()),
    };
    let events: Vec<String> = [version, publication, check_out].into_iter().flatten().collect();
    (!events.is_empty()).then(|| events.join("; "))
}

/// Names come from whichever state has the thing.
impl Swap<&Repository> {
    pub(crate) fn id_of(&self, principal: Principal) -> &str {
        let state = if self.after.directory.contains(principal) { self.after } else { self.before };
        state.directory.id_of(principal)
    }

    pub(crate) fn label(&self, element: ElementId) -> String {
        let state = if self.after.contains(element) { self.after } else { self.before };
        bare(&state.address(element)).to_owned()
    }

    fn some_of(&self, principals: &[Principal]) -> String {
        abridged(principals.iter().map(|&principal| self.id_of(principal).to_owned()).collect(), list)
    }

    pub(crate) fn policy_change(&self, old: &Policy, new: &Policy) -> String {
        let mut parts = Vec::new();
        if old.acl.is_some() != new.acl.is_some() {
            parts.push(if new.acl.is_some() { "ACL added" } else { "ACL removed" }.to_owned());
        }
        let [old_acl, new_acl] = [old, new].map(|policy| policy.acl.clone().unwrap_or_default());
        for (who, changed) in old_acl.changes(&new_acl) {
            let (was, is, name) = (old_acl.entry(who), new_acl.entry(who), self.id_of(who));
            for (effect, done) in EFFECTS {
                for (earlier, undone) in EFFECTS.into_iter().filter(|&(earlier, _)| earlier != effect) {
                    let turned = is.saying(effect) & was.saying(earlier);
                    let groups =
                        if effect == Effect::Allow { new_acl.by_end(who, turned) } else { vec![(None, turned)] };
                    for (end, cells) in groups.into_iter().filter(|(_, cells)| !cells.is_empty()) {
                        let past = if earlier == Effect::Unset { String::new() } else { format!(" (was {undone})") };
                        parts.push(format!("{} {done} for {name}{}{past}", list(cells.iter()), time::until(end)));
                    }
                }
            }
            for (had, cells) in old_acl.by_end(who, changed & is.allow) {
                let moved = new_acl.by_end(who, cells).into_iter();
                parts.extend(
                    moved.map(|(has, cells)| format!("{} for {name} {}", list(cells.iter()), moved_end(had, has))),
                );
            }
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
