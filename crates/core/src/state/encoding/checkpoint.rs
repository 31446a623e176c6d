//! A whole repository in bytes.
//!
//! Format 1 is a [`Checkpoint1`]; then one string, of each row's name and a `/`, which no name can hold; then the
//! details. Format 2 adds [`Governance`] after those, format 3 the identities after that, and format 4 a list of
//! edits: the entries for new documents, and from format 5 the ends of accounts and memberships, the approval rules
//! and the setting `reasons`.

use std::sync::Arc;

use postcard::ser_flavors::Size;

use super::released::Checkpoint1;
use super::{CHECKPOINT, append, damaged, read, take};
use crate::model::catalog::Catalog;
use crate::model::identity::Identities;
use crate::state::edit::diff_catalogs;
use crate::state::names::Names;
use crate::state::new_documents::gathered;
use crate::{
    Acl, Details, Directory, Edit, ElementId, Error, Identity, OwnAcl, Policy, PolicyId, Principal, Repository, Swap,
};

/// The setting `own_acl`, and the auditors.
type Governance = (OwnAcl, Vec<Principal>);

impl Repository {
    /// The whole state in a compact form.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let directory = &self.directory;
        let containers = self.children.iter().enumerate();
        let Catalog {
            without_acl,
            roles,
            masters,
            guardrails,
            accepted,
            own_acl,
            auditors,
            identities,
            approval_rules,
            reasons,
        } = Catalog::clone(&self.catalog);
        let bytes = CHECKPOINT.encode(&Checkpoint1 {
            users: directory.users.clone(),
            groups: directory.groups.clone(),
            members: directory.groups().map(|(id, _)| (id, directory.members(id).iter().copied().collect())).collect(),
            without_acl,
            roles,
            masters,
            guardrails,
            accepted,
            policies: self.policies.slots().clone(),
            policy_ids: self.policy_ids.clone(),
            children: containers.filter_map(|(row, inside)| Some((ElementId::at(row), inside.clone()?))).collect(),
            top_level: self.top_level.clone(),
        })?;
        // Names are most of a snapshot, so the string is written in place, its length first as postcard would write it.
        let length: usize = self.names.bytes(self.id_bound()).map(|name| name.len() + 1).sum();
        let mut bytes = append(&length, bytes)?;
        let governance: Governance = (own_acl, auditors.into_iter().collect());
        let given = |(folder, entries): (_, &Acl)| (folder, Swap { before: None, after: Some(entries.clone()) });
        let mut edits = gathered(&mut self.all_new_documents().map(given));
        edits.extend(Directory::default().diff_ends(directory));
        diff_catalogs(&Catalog::default(), &Catalog { approval_rules, reasons, ..Catalog::default() }, &mut edits);
        let tail = (Vec::from_iter(self.all_details()), governance, Vec::from_iter(identities.iter()), edits);
        let tail_length = postcard::serialize_with_flavor(&tail, Size::default()).unwrap_or(0);
        bytes.reserve_exact(length + tail_length);
        for name in self.names.bytes(self.id_bound()) {
            bytes.extend_from_slice(name);
            bytes.push(b'/');
        }
        append(&tail, bytes)
    }

    /// Reads what [`Repository::to_bytes`] wrote. It is for a server's own data, not for users' files.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (format, bytes) = CHECKPOINT.open(bytes)?;
        let ((snapshot, names, details), rest) = take::<(Checkpoint1, &str, Vec<(ElementId, Details)>)>(bytes)?;
        let ((own_acl, auditors), rest) = if format < 2 { (Governance::default(), rest) } else { take(rest)? };
        let (listed, rest): (Vec<(Principal, Identity)>, _) = if format < 3 { (Vec::new(), rest) } else { take(rest)? };
        let edits: Vec<Edit> = if format < 4 { Vec::new() } else { read(rest)? };
        let mut identities = Identities::default();
        listed.into_iter().for_each(|(principal, identity)| identities.set(principal, Some(identity)));
        let mut directory = Directory::of(snapshot.users, snapshot.groups);
        for (group, members) in snapshot.members {
            *directory.members.slot(group.index()) = Some(Arc::new(members.into_iter().collect()));
        }

        let Checkpoint1 { without_acl, roles, masters, guardrails, accepted, .. } = snapshot;
        let auditors = auditors.into_iter().collect();
        let catalog = Catalog {
            without_acl,
            roles,
            masters,
            guardrails,
            accepted,
            own_acl,
            auditors,
            identities,
            ..Catalog::default()
        };
        let mut repository = Self::vacant(directory, catalog);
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
        repository.apply(&edits);
        Ok(repository)
    }
}
