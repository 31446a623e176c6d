//! The compact binary forms: a whole repository, for checkpoints and consoles, and a commit's edits, for the log.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::Catalog;
use crate::column::Column;
use crate::names::Names;
use crate::{
    Commit, Details, Directory, Edit, ElementId, Error, ErrorKind, Group, GroupId, Kind, Policy, PolicyId, Principal,
    Repository, User, UserId,
};

/// The first byte of every encoding. Stored data keeps its number, so a new layout needs a new one.
const FORMAT: u8 = 1;

#[derive(Serialize, Deserialize)]
struct Snapshot<'a> {
    users: Column<Option<Arc<User>>>,
    groups: Column<Option<Arc<Group>>>,
    members: Vec<(GroupId, Vec<Principal>)>,
    catalog: Arc<Catalog>,
    policies: Column<Option<Policy>>,
    policy_ids: Column<PolicyId>,
    /// Each container's children, and each kind's top level, in name order, so that loading sorts nothing.
    children: Vec<(ElementId, Arc<Vec<ElementId>>)>,
    top_level: [Arc<Vec<ElementId>>; Kind::ALL.len()],
    /// Each row's name and then a `/`, which no name can hold.
    names: &'a str,
    details: Vec<(ElementId, Details)>,
}

impl Repository {
    /// The whole state in a compact form.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let directory = &self.directory;
        let containers = self.children.iter().enumerate();
        encode(&Snapshot {
            users: directory.users.clone(),
            groups: directory.groups.clone(),
            members: directory.groups().map(|(id, _)| (id, directory.members(id).iter().copied().collect())).collect(),
            catalog: self.catalog.clone(),
            policies: self.policies.slots().clone(),
            policy_ids: self.policy_ids.clone(),
            children: containers.filter_map(|(row, inside)| Some((ElementId::at(row), inside.clone()?))).collect(),
            top_level: self.top_level.clone(),
            names: &self.names.joined(self.id_bound()),
            details: self.all_details().map(|(id, details)| (id, details.clone())).collect(),
        })
    }

    /// Reads what [`Repository::to_bytes`] wrote. It is for a server's own data, not for users' files.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let snapshot: Snapshot = decode(bytes)?;
        let mut directory = Directory::default();
        for (row, user) in snapshot.users.iter().enumerate() {
            directory.set_user(UserId::at(row), user.as_deref().cloned());
        }
        for (row, group) in snapshot.groups.iter().enumerate() {
            directory.set_group(GroupId::at(row), group.as_deref().cloned());
        }
        for (group, members) in snapshot.members {
            *directory.members.slot(group.index()) = Some(Arc::new(members.into_iter().collect()));
        }

        let mut repository = Self::vacant(directory, Arc::unwrap_or_clone(snapshot.catalog));
        let mut uses = vec![0; snapshot.policies.len()];
        for id in snapshot.policy_ids.iter() {
            *uses.get_mut(id.index()).ok_or_else(|| damaged("an element has a policy that is not there"))? += 1;
        }
        let intern = |(policy, uses): (&Option<Policy>, usize)| match policy {
            Some(policy) => repository.policies.acquire(policy, uses),
            None => PolicyId::VACANT,
        };
        let renumbered: Vec<PolicyId> = snapshot.policies.iter().zip(uses).map(intern).collect();
        repository.policy_ids = snapshot.policy_ids.iter().map(|id| renumbered[id.index()]).collect();
        repository.names = Names::split(snapshot.names);
        repository.top_level = snapshot.top_level;
        let mut parents = vec![0; repository.id_bound()];
        for (parent, children) in snapshot.children {
            for child in children.iter() {
                *parents.get_mut(child.index()).ok_or_else(|| damaged("a container holds what is not there"))? =
                    parent.0;
            }
            *repository.children.slot(parent.index()) = Some(children);
        }
        repository.parents = parents.into_iter().collect();
        for (id, details) in snapshot.details {
            repository.set_details(id, details);
        }
        Ok(repository)
    }
}

impl Edit {
    /// A commit's edits in the form that the log stores.
    pub fn to_bytes(edits: &[Self]) -> Result<Vec<u8>, Error> {
        encode(&edits)
    }

    /// Reads what [`Edit::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Vec<Self>, Error> {
        decode(bytes)
    }
}

impl Commit {
    /// Part of the log, as it is sent to an administrator's console.
    pub fn to_bytes(commits: &[Self]) -> Result<Vec<u8>, Error> {
        encode(&commits)
    }

    /// Reads what [`Commit::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Vec<Self>, Error> {
        decode(bytes)
    }
}

pub(crate) fn encode(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    postcard::to_extend(value, vec![FORMAT])
        .map_err(|cause| Error::new(ErrorKind::System, format!("cannot encode the data: {cause}")))
}

pub(crate) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, Error> {
    match bytes {
        [FORMAT, rest @ ..] => postcard::from_bytes(rest).map_err(damaged),
        [other, ..] => {
            let message = format!("the data is in format {other}, and this version of Whocan reads format {FORMAT}");
            Err(Error::new(ErrorKind::System, message))
        }
        [] => Err(damaged("it is empty")),
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::System, format!("the data is damaged: {cause}"))
}
