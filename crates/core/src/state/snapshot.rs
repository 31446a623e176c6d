//! The compact binary forms: a whole repository, for checkpoints and consoles, and a commit's edits, for the log.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::catalog::Catalog;
use crate::state::column::Column;
use crate::state::names::Names;
use crate::{
    Commit, Details, Directory, Edit, ElementId, Error, ErrorKind, Group, GroupId, Kind, Policy, PolicyId, Principal,
    Repository, User,
};

/// The first byte of every encoding. Stored data keeps its number, so a new layout needs a new one.
const FORMAT: u8 = 1;

/// A snapshot is this; then one string, of each row's name and a `/`, which no name can hold; then the details.
#[derive(Serialize, Deserialize)]
struct Snapshot {
    users: Column<Option<Arc<User>>>,
    groups: Column<Option<Arc<Group>>>,
    members: Vec<(GroupId, Vec<Principal>)>,
    catalog: Arc<Catalog>,
    policies: Column<Option<Policy>>,
    policy_ids: Column<PolicyId>,
    /// Each container's children, and each kind's top level, in name order, so that loading sorts nothing.
    children: Vec<(ElementId, Arc<Vec<ElementId>>)>,
    top_level: [Arc<Vec<ElementId>>; Kind::ALL.len()],
}

impl Repository {
    /// The whole state in a compact form.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let directory = &self.directory;
        let containers = self.children.iter().enumerate();
        let bytes = encode(&Snapshot {
            users: directory.users.clone(),
            groups: directory.groups.clone(),
            members: directory.groups().map(|(id, _)| (id, directory.members(id).iter().copied().collect())).collect(),
            catalog: self.catalog.clone(),
            policies: self.policies.slots().clone(),
            policy_ids: self.policy_ids.clone(),
            children: containers.filter_map(|(row, inside)| Some((ElementId::at(row), inside.clone()?))).collect(),
            top_level: self.top_level.clone(),
        })?;
        // Names are most of a snapshot, so the string is written in place, its length first as postcard would write it.
        let length: usize = self.names.bytes(self.id_bound()).map(|name| name.len() + 1).sum();
        let mut bytes = append(&length, bytes)?;
        let details = append(&self.all_details().collect::<Vec<_>>(), Vec::new())?;
        bytes.reserve_exact(length + details.len());
        for name in self.names.bytes(self.id_bound()) {
            bytes.extend_from_slice(name);
            bytes.push(b'/');
        }
        bytes.extend(details);
        Ok(bytes)
    }

    /// Reads what [`Repository::to_bytes`] wrote. It is for a server's own data, not for users' files.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (snapshot, names, details): (Snapshot, &str, Vec<(ElementId, Details)>) = decode(bytes)?;
        let mut directory = Directory::of(snapshot.users, snapshot.groups);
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
        repository.names = Names::split(names);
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
        for (id, details) in details {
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
    append(value, vec![FORMAT])
}

fn append(value: &impl Serialize, bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    postcard::to_extend(value, bytes)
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
