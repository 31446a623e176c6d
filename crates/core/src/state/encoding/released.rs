//! The layouts of format 1, frozen. Nothing here may change: stored data is read through it.
//!
//! The values inside, such as [`User`] and [`Policy`], are the model's own. Bytes from each release, in
//! `tests/model/encodings`, hold those still.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::catalog::Acceptances;
use crate::state::column::Column;
use crate::wire::{Byline, FeedMessage};
use crate::{
    Asked, Cause, Commit, Details, Edit, ElementId, Group, GroupId, Guardrail, Kind, MasterAcl, Place, Policy,
    PolicyId, Principal, Revision, Role, Swap, Timestamp, User, UserId, WithoutAcl,
};

/// How a checkpoint of any format starts.
#[derive(Serialize, Deserialize)]
pub(super) struct Checkpoint1 {
    pub users: Column<Option<Arc<User>>>,
    pub groups: Column<Option<Arc<Group>>>,
    pub members: Vec<(GroupId, Vec<Principal>)>,
    pub without_acl: WithoutAcl,
    pub roles: BTreeMap<String, Role>,
    pub masters: BTreeMap<String, MasterAcl>,
    pub guardrails: BTreeMap<String, Guardrail>,
    pub accepted: BTreeMap<Cause, Arc<Acceptances>>,
    pub policies: Column<Option<Policy>>,
    pub policy_ids: Column<PolicyId>,
    /// Each container's children, and each kind's top level, in name order, so that loading sorts nothing.
    pub children: Vec<(ElementId, Arc<Vec<ElementId>>)>,
    pub top_level: [Arc<Vec<ElementId>>; 8],
}

#[derive(Deserialize)]
pub(super) enum Edit1 {
    User(UserId, Swap<Option<User>>),
    Group(GroupId, Swap<Option<Group>>),
    Members(GroupId, Vec<Principal>, Vec<Principal>),
    Place(ElementId, Kind, Swap<Option<Place>>),
    Policy(Vec<ElementId>, Swap<Option<Policy>>),
    Details(ElementId, Box<Swap<Details>>),
    WithoutAcl(Swap<WithoutAcl>),
    Role(String, Swap<Option<Role>>),
    MasterAcl(String, Swap<Option<MasterAcl>>),
    Guardrail(String, Swap<Option<Guardrail>>),
    Accepted(Cause, Vec<(ElementId, Swap<Option<u64>>)>),
    Asked(Box<Asked>),
}

#[derive(Deserialize)]
pub(super) struct Commit1(Revision, Timestamp, String, String, String, Vec<Edit1>);

#[derive(Deserialize)]
pub(super) enum Frame1 {
    Update(Revision, Vec<Edit1>, Option<Byline>),
    Reload,
    SignedOut,
}

pub(super) fn edits(stored: Vec<Edit1>) -> Vec<Edit> {
    let edit = |stored| match stored {
        Edit1::User(id, swap) => Edit::User(id, swap),
        Edit1::Group(id, swap) => Edit::Group(id, swap),
        Edit1::Members(group, added, removed) => Edit::Members { group, added, removed },
        Edit1::Place(id, kind, swap) => Edit::Place(id, kind, swap),
        Edit1::Policy(elements, swap) => Edit::Policy(elements, swap),
        Edit1::Details(id, swap) => Edit::Details(id, swap),
        Edit1::WithoutAcl(swap) => Edit::WithoutAcl(swap),
        Edit1::Role(key, swap) => Edit::Role(key, swap),
        Edit1::MasterAcl(key, swap) => Edit::MasterAcl(key, swap),
        Edit1::Guardrail(key, swap) => Edit::Guardrail(key, swap),
        Edit1::Accepted(cause, rows) => Edit::Accepted(cause, rows),
        Edit1::Asked(asked) => Edit::Asked(asked),
    };
    stored.into_iter().map(edit).collect()
}

pub(super) fn commits(stored: Vec<Commit1>) -> Vec<Commit> {
    let commit = |Commit1(revision, at, actor, reason, summary, stored)| Commit {
        revision,
        at,
        actor,
        reason,
        summary,
        edits: edits(stored),
    };
    stored.into_iter().map(commit).collect()
}

pub(super) fn frame(stored: Frame1) -> FeedMessage {
    match stored {
        Frame1::Update(revision, stored, byline) => FeedMessage::Update { revision, edits: edits(stored), byline },
        Frame1::Reload => FeedMessage::Reload,
        Frame1::SignedOut => FeedMessage::SignedOut,
    }
}
