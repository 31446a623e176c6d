//! Holding an import that only regroups to its word, whatever has been committed since it was worked out.
//!
//! An impact cannot do that: it shows nothing of inactive users, administrators or what is restricted.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::change::plan::cells::entries;
use crate::change::plan::meter::ENTRIES_A_STEP;
use crate::change::plan::{Planner, Step};
use crate::decide::cohort::Cohort;
use crate::wording::{count, quote};
use crate::{Error, GroupId, Kind, Permission, Policy, Repository, UserId};

/// Someone whom only one of the two ACLs allows something, each in its own state.
fn difference(states: &[Cohort; 2], policies: [&Policy; 2]) -> Option<(UserId, Permission)> {
    Permission::ALL.into_iter().find_map(|permission| {
        let [was, is] = [0, 1].map(|side| states[side].allowed_by(&entries(policies[side]), permission));
        was.symmetric_difference(&is).next().map(|user| (UserId::at(user), permission))
    })
}

fn refusal(what: &str) -> Error {
    Error::conflict(format!("these groups no longer fit: {what}"))
        .with_hint("take the step out, and look at the suggestions again")
}

impl Planner<'_> {
    /// Refuses the import that has led from `old` to the draft unless it has only regrouped, and puts it in words.
    pub(super) fn judge_regrouping(&self, old: &Repository) -> Step {
        let new = &self.draft;
        let is_old = |&group: &GroupId| old.directory.group(group).is_some();
        if let Some(group) = old.directory.groups_with_other_members(&new.directory).find(is_old) {
            return Err(refusal(&format!("the group {} already exists", quote(old.directory.id_of(group)))));
        }
        let is_beyond = !old.directory.users().eq(new.directory.users()) || old.without_acl() != new.without_acl();
        if is_beyond || old.auditors().ne(new.auditors()) {
            return Err(Error::invalid("a regrouping changes no user, auditor or setting of access"));
        }
        let mut groups = BTreeSet::from_iter(new.directory.groups().map(|(id, _)| id).filter(|group| !is_old(group)));
        let cohorts = [old, new].map(Cohort::everyone);
        let (mut judged, mut replaced) = (FxHashMap::default(), 0);
        for element in new.elements() {
            let address = || quote(&self.address(element));
            let (Some(was), Some(is)) = (old.policy(element), new.policy(element)) else {
                return Err(refusal(&format!("there is no {}", address())));
            };
            let overlays = [old, new].map(|state| state.new_documents(element));
            let key = (old.policy_id(element), new.policy_id(element), overlays);
            if let Some(removed) = judged.get(&key) {
                replaced += removed;
                continue;
            }
            let mut removed = 0;
            if was != is || overlays[0] != overlays[1] {
                self.meter.work((was.entries().len() + is.entries().len()) / ENTRIES_A_STEP)?;
                let (Some(before), Some(after), true) = (&was.acl, &is.acl, was.restricted == is.restricted) else {
                    return Err(refusal(&format!("{} has other access", address())));
                };
                let of_new_documents = || {
                    let [was, is] = [old, new].map(|state| state.inherited(Kind::Document, element));
                    difference(&cohorts, [&was, &is])
                };
                let found =
                    difference(&cohorts, [was, is]).or_else(|| (is.kind == Kind::Folder).then(of_new_documents)?);
                if let Some((user, permission)) = found {
                    let who = quote(new.directory.id_of(user));
                    return Err(refusal(&format!("they would change whether {who} has {permission} on {}", address())));
                }
                for (entry, _) in before.differences(after) {
                    groups.extend(entry.principal.group());
                    removed += usize::from(entry.principal.group().is_none());
                }
            }
            judged.insert(key, removed);
            replaced += removed;
        }
        let is_timed = old.next_end().is_some() || new.next_end().is_some();
        if is_timed && (old.gains(new).on(new.elements()) || new.gains(old).on(new.elements())) {
            return Err(refusal("they would change when someone's access ends"));
        }
        let groups = match Vec::from_iter(groups)[..] {
            [only] => format!("the group {}", new.directory.id_of(only)),
            ref all => count(all.len(), "group"),
        };
        Ok(format!("Replace {} by {groups}", count(replaced, "personal entry")))
    }
}
