//! Resolved edits: the difference between two states, which the log stores and the feed carries.

use serde::{Deserialize, Serialize};

use crate::model::catalog::Catalog;
use crate::state::column::CHUNK;
use crate::state::order::distinct;
use crate::{
    Acl, Approval, ApprovalRule, Asked, Cause, Details, ElementId, Group, GroupId, Guardrail, Identity, Kind,
    MasterAcl, Origin, OwnAcl, Place, Policy, Principal, Reasons, Repository, Revision, Role, Tenure, Timestamp, User,
    UserId, WithoutAcl,
};

/// A value before and after.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Swap<T> {
    /// What it was.
    pub before: T,
    /// What it became.
    pub after: T,
}

impl<T: PartialEq> Swap<T> {
    pub(crate) fn of(before: T, after: T) -> Option<Self> {
        (before != after).then_some(Self { before, after })
    }

    pub(crate) fn side(&self, forward: bool) -> &T {
        if forward { &self.after } else { &self.before }
    }
}

/// One fact that changed. `None` on a side means that the thing did not exist there.
///
/// Applying an edit runs no rule, so a stored log outlives the code that planned it. Stored logs number
/// these variants by position: add new ones at the end, and change no existing one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Edit {
    /// A user was created, changed or deleted.
    User(UserId, Swap<Option<User>>),
    /// A group was created, changed or deleted.
    Group(GroupId, Swap<Option<Group>>),
    /// A group gained and lost direct members.
    Members {
        /// The group.
        group: GroupId,
        /// Who joined.
        added: Vec<Principal>,
        /// Who left.
        removed: Vec<Principal>,
    },
    /// An element was created, renamed, moved or deleted.
    Place(ElementId, Kind, Swap<Option<Place>>),
    /// Elements that shared one policy now share another.
    Policy(Vec<ElementId>, Swap<Option<Policy>>),
    /// An element's metadata, links or versions changed.
    Details(ElementId, Box<Swap<Details>>),
    /// The setting changed.
    WithoutAcl(Swap<WithoutAcl>),
    /// The custom role with this folded name changed.
    Role(String, Swap<Option<Role>>),
    /// The master ACL with this folded name changed.
    MasterAcl(String, Swap<Option<MasterAcl>>),
    /// The guardrail with this folded name changed.
    Guardrail(String, Swap<Option<Guardrail>>),
    /// Findings were accepted or reopened. Each value is the digest of the facts that were accepted.
    Accepted(Cause, Vec<(ElementId, Swap<Option<u64>>)>),
    /// What the commit asked for, beyond the difference that it made. It changes nothing, and comes last.
    ///
    /// Only [`Preview::edits_to_log`](crate::Preview::edits_to_log) gives one.
    Asked(Box<Asked>),
    /// Who made the commit, by identity. It changes nothing, and comes last but for [`Edit::Asked`].
    ///
    /// Only [`Preview::edits_to_log`](crate::Preview::edits_to_log) gives one.
    By(Origin),
    /// The setting changed.
    OwnAcl(Swap<OwnAcl>),
    /// Whether the user or group is listed as an auditor changed.
    Auditor(Principal, Swap<bool>),
    /// The directory entry that the user or group is tied to changed.
    Identity(Principal, Box<Swap<Option<Identity>>>),
    /// Folders that gave the same entries to new documents now give others.
    NewDocuments(Vec<ElementId>, Swap<Option<Acl>>),
    /// The end of an account or a membership was set, moved or cleared. An entry's is part of its ACL.
    End(Tenure, Swap<Option<Timestamp>>),
    /// The approval rule with this folded name changed.
    ApprovalRule(String, Swap<Option<ApprovalRule>>),
    /// The setting changed.
    Reasons(Swap<Reasons>),
    /// The request that the commit carried out. It changes nothing, and comes just before [`Edit::By`].
    ///
    /// Only [`Preview::edits_to_log`](crate::Preview::edits_to_log) gives one.
    Approved(Approval),
}

impl Edit {
    /// The elements that it changes, in order of id; none for an edit to the directory or the catalog.
    pub fn elements(&self) -> &[ElementId] {
        match self {
            Self::Place(id, ..) | Self::Details(id, _) => std::slice::from_ref(id),
            Self::Policy(elements, _) | Self::NewDocuments(elements, _) => elements,
            Self::User(..)
            | Self::Group(..)
            | Self::Members { .. }
            | Self::WithoutAcl(_)
            | Self::Role(..)
            | Self::MasterAcl(..)
            | Self::Guardrail(..)
            | Self::ApprovalRule(..)
            | Self::Accepted(..)
            | Self::Asked(_)
            | Self::Approved(_)
            | Self::By(_)
            | Self::Reasons(_)
            | Self::OwnAcl(_)
            | Self::Auditor(..)
            | Self::Identity(..)
            | Self::End(..) => &[],
        }
    }

    /// The notes among a commit's edits that say who made it and what it undid. A list of commits needs no more.
    pub fn gist(edits: &[Self]) -> Vec<Self> {
        let notes = &edits[edits.len() - edits.iter().rev().take_while(|edit| edit.is_note()).count()..];
        let brief = |note: &Self| {
            let Self::Asked(asked) = note else { return note.clone() };
            Self::Asked(Box::new(Asked { undid: asked.undid.clone(), ..Asked::default() }))
        };
        notes.iter().map(brief).collect()
    }

    /// Whether it only records something about its commit, and changes nothing.
    pub fn is_note(&self) -> bool {
        matches!(self, Self::Asked(_) | Self::Approved(_) | Self::By(_))
    }
}

/// One entry of the log.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Commit {
    /// The revision that it made.
    pub revision: Revision,
    /// When.
    pub at: Timestamp,
    /// Who, as they were called then: `user:ada`, or a source such as `command line`.
    pub actor: String,
    /// Why, in their words; may be empty.
    pub reason: String,
    /// What was asked for, in one line.
    pub summary: String,
    /// What changed.
    pub edits: Vec<Edit>,
}

impl Repository {
    /// The edits that turn this state into `after`, in a canonical order.
    ///
    /// Where one was cloned from the other, the time taken follows the size of the difference.
    pub fn diff(&self, after: &Self) -> Vec<Edit> {
        let mut edits = Vec::new();
        self.diff_directory(after, &mut edits);
        self.diff_places(after, &mut edits);
        edits.extend(self.changed_policies(after).into_iter().map(|((old, new), elements)| {
            let (before, after) = (self.policies.get(old).cloned(), after.policies.get(new).cloned());
            Edit::Policy(elements, Swap { before, after })
        }));
        for id in self.details.unshared(&after.details).map(ElementId::at) {
            let (before, after) = (self.details(id), after.details(id));
            if !std::ptr::eq(before, after) && before != after {
                edits.push(Edit::Details(id, Box::new(Swap { before: before.clone(), after: after.clone() })));
            }
        }
        edits.extend(self.diff_new_documents(after));
        diff_catalogs(&self.catalog, &after.catalog, &mut edits);
        edits
    }

    fn diff_directory(&self, after: &Self, edits: &mut Vec<Edit>) {
        let (old, new) = (&self.directory, &after.directory);
        for id in old.users.unshared(&new.users).map(UserId::at).filter(|&id| old.user(id) != new.user(id)) {
            edits.push(Edit::User(id, Swap { before: old.user(id).cloned(), after: new.user(id).cloned() }));
        }
        for id in old.groups.unshared(&new.groups).map(GroupId::at).filter(|&id| old.group(id) != new.group(id)) {
            edits.push(Edit::Group(id, Swap { before: old.group(id).cloned(), after: new.group(id).cloned() }));
        }
        for group in old.groups_with_other_members(new) {
            let (old, new) = (old.members(group), new.members(group));
            let (added, removed) = (new.difference(old).copied().collect(), old.difference(new).copied().collect());
            edits.push(Edit::Members { group, added, removed });
        }
        edits.extend(old.diff_ends(new));
    }

    fn diff_places(&self, after: &Self, edits: &mut Vec<Edit>) {
        let rows = self.names.unshared(&after.names).chain(self.parents.unshared(&after.parents));
        let chunks = distinct(rows.step_by(CHUNK));
        for id in chunks.into_iter().flat_map(|first| first..first + CHUNK).map(ElementId::at) {
            let [old, new] = [self, after].map(|state| state.contains(id).then(|| (state.parent(id), state.name(id))));
            let owned = |(parent, name): (Option<ElementId>, &str)| Place { parent, name: name.to_owned() };
            if old != new
                && let Some(kind) = self.kind(id).or(after.kind(id))
            {
                edits.push(Edit::Place(id, kind, Swap { before: old.map(owned), after: new.map(owned) }));
            }
        }
    }

    /// Replays edits that were resolved against this state. Nothing is checked or authorised.
    pub fn apply(&mut self, edits: &[Edit]) {
        self.replay_all(&mut edits.iter(), true);
    }

    /// Returns to the state before the edits, which must be the last ones applied. Their ids stay spent.
    pub fn rewind(&mut self, edits: &[Edit]) {
        self.replay_all(&mut edits.iter().rev(), false);
    }

    /// No other edit reads a place, so those are replayed last and together.
    fn replay_all(&mut self, edits: &mut dyn Iterator<Item = &Edit>, forward: bool) {
        let mut places = Vec::new();
        for edit in edits {
            if let Edit::Place(id, kind, swap) = edit {
                places.push((*id, *kind, swap.side(forward).as_ref().map(|place| (place.parent, &*place.name))));
            } else {
                self.replay(edit, forward);
            }
        }
        self.set_places(&places);
    }

    fn replay(&mut self, edit: &Edit, forward: bool) {
        match edit {
            Edit::User(id, swap) => self.directory.set_user(*id, swap.side(forward).clone()),
            Edit::Group(id, swap) => self.directory.set_group(*id, swap.side(forward).clone()),
            Edit::Members { group, added, removed } => {
                for (members, present) in [(added, forward), (removed, !forward)] {
                    for &member in members {
                        self.directory.set_member(*group, member, present);
                    }
                }
            }
            Edit::Place(id, kind, swap) => {
                self.set_place(*id, *kind, swap.side(forward).as_ref().map(|place| (place.parent, &*place.name)));
            }
            Edit::Policy(elements, swap) => self.set_policy(elements, swap.side(forward).as_ref()),
            Edit::Details(id, swap) => self.set_details(*id, swap.side(forward).clone()),
            Edit::WithoutAcl(swap) => self.catalog_mut().without_acl = *swap.side(forward),
            Edit::Role(key, swap) => put(&mut self.catalog_mut().roles, key, swap.side(forward)),
            Edit::MasterAcl(key, swap) => put(&mut self.catalog_mut().masters, key, swap.side(forward)),
            Edit::Guardrail(key, swap) => put(&mut self.catalog_mut().guardrails, key, swap.side(forward)),
            Edit::ApprovalRule(key, swap) => put(&mut self.catalog_mut().approval_rules, key, swap.side(forward)),
            Edit::Reasons(swap) => self.catalog_mut().reasons = *swap.side(forward),
            Edit::Accepted(cause, rows) => {
                for (element, swap) in rows {
                    self.catalog_mut().set_accepted(*cause, *element, *swap.side(forward));
                }
            }
            Edit::OwnAcl(swap) => self.catalog_mut().own_acl = *swap.side(forward),
            Edit::Auditor(principal, swap) => self.catalog_mut().set_auditor(*principal, *swap.side(forward)),
            Edit::Identity(who, swap) => self.catalog_mut().identities.set(*who, swap.side(forward).clone()),
            Edit::NewDocuments(folders, swap) => {
                let entries = swap.side(forward).clone().unwrap_or_default();
                folders.iter().for_each(|&folder| self.set_new_documents(folder, &entries));
            }
            Edit::End(tenure, swap) => self.directory.set_end(*tenure, *swap.side(forward)),
            Edit::Asked(_) | Edit::Approved(_) | Edit::By(_) => {}
        }
    }
}

pub(crate) fn diff_catalogs(old: &Catalog, new: &Catalog, edits: &mut Vec<Edit>) {
    if std::ptr::eq(old, new) {
        return;
    }
    edits.extend(Swap::of(old.without_acl, new.without_acl).map(Edit::WithoutAcl));
    edits.extend(diff_maps(&old.roles, &new.roles, Edit::Role));
    edits.extend(diff_maps(&old.masters, &new.masters, Edit::MasterAcl));
    edits.extend(diff_maps(&old.guardrails, &new.guardrails, Edit::Guardrail));
    edits.extend(Cause::ALL.into_iter().filter_map(|cause| diff_accepted(cause, old, new)));
    edits.extend(Swap::of(old.own_acl, new.own_acl).map(Edit::OwnAcl));
    edits.extend(old.auditors.symmetric_difference(&new.auditors).map(|&who| {
        Edit::Auditor(who, Swap { before: old.auditors.contains(&who), after: new.auditors.contains(&who) })
    }));
    edits.extend(old.identities.differing(&new.identities).map(|who| {
        let [before, after] = [old, new].map(|catalog| catalog.identities.get(who).cloned());
        Edit::Identity(who, Box::new(Swap { before, after }))
    }));
    edits.extend(diff_maps(&old.approval_rules, &new.approval_rules, Edit::ApprovalRule));
    edits.extend(Swap::of(old.reasons, new.reasons).map(Edit::Reasons));
}

fn diff_accepted(cause: Cause, old: &Catalog, new: &Catalog) -> Option<Edit> {
    let (old, new) = (old.accepted(cause), new.accepted(cause));
    if std::ptr::eq(old, new) {
        return None;
    }
    let elements = old.keys().chain(new.keys().filter(|&id| !old.contains_key(id)));
    let rows: Vec<_> =
        elements.filter_map(|id| Some((*id, Swap::of(old.get(id).copied(), new.get(id).copied())?))).collect();
    (!rows.is_empty()).then_some(Edit::Accepted(cause, rows))
}

type Named<T> = std::collections::BTreeMap<String, T>;

pub(crate) fn put<T: Clone>(map: &mut Named<T>, key: &str, value: &Option<T>) {
    match value {
        Some(value) => map.insert(key.to_owned(), value.clone()),
        None => map.remove(key),
    };
}

fn diff_maps<T: Clone + PartialEq>(
    old: &Named<T>,
    new: &Named<T>,
    edit: fn(String, Swap<Option<T>>) -> Edit,
) -> Vec<Edit> {
    let keys = old.keys().chain(new.keys().filter(|&key| !old.contains_key(key)));
    keys.filter(|&key| old.get(key) != new.get(key))
        .map(move |key| edit(key.clone(), Swap { before: old.get(key).cloned(), after: new.get(key).cloned() }))
        .collect()
}
