//! What a repository holds besides elements and people: settings, templates, rules, auditors, acceptances, identities.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Permission::{List, Publish, Read, Write};
use crate::model::identity::Identities;
use crate::model::spelling::{fold, stored_key};
use crate::text::error::quote;
use crate::{Acl, ApprovalRule, Cause, ElementId, Error, Guardrail, Kind, Permissions, Principal, Reasons};

/// What an element with no ACL answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
pub enum WithoutAcl {
    /// No, to everyone but administrators.
    #[default]
    Closed,
    /// Yes, to every active user.
    Open,
}

/// What ACL someone may give to what they create, unless they hold PROTECT on its container.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OwnAcl {
    /// Any at all.
    #[default]
    Any,
    /// One that gives nobody anything that a copy of the container's would not.
    Bounded,
}

/// A template of permissions by kind. Applying it writes entries; it leaves no tie.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Role {
    /// Its name, compared without regard to letter case.
    pub name: String,
    /// What it allows on each kind.
    pub permissions: BTreeMap<Kind, Permissions>,
}

impl Role {
    fn of(name: &str, permissions: &[(Kind, Permissions)]) -> Self {
        Self { name: name.to_owned(), permissions: permissions.iter().copied().collect() }
    }

    fn on_content(name: &str, documents: Permissions, containers: Permissions) -> Self {
        Self::of(name, &[(Kind::Document, documents), (Kind::Folder, containers), (Kind::Category, containers)])
    }

    /// The roles that cannot be changed.
    fn fixed() -> [Self; 3] {
        [
            Self::on_content("Author", Read | Write, Read | Write | List),
            Self::on_content("Publisher", Publish.into(), List.into()),
            Self::of("Administrator", &[(Kind::ContentAdmin, Read | Write)]),
        ]
    }

    /// It is not among the fixed ones, because repositories had custom roles of this name before it came.
    fn reader() -> Self {
        Self::on_content("Reader", Read.into(), Read | List)
    }

    pub(crate) fn has_fixed_name(&self) -> bool {
        Self::fixed().iter().any(|role| fold(&role.name) == fold(&self.name))
    }

    /// Whether it is Author, Publisher or Administrator, which cannot be changed, or the Reader that a repository
    /// has until a custom role takes that name.
    pub fn is_built_in(&self) -> bool {
        self.has_fixed_name() || *self == Self::reader()
    }

    /// What it allows on `kind`.
    pub fn on(&self, kind: Kind) -> Permissions {
        self.permissions.get(&kind).copied().unwrap_or_default()
    }
}

/// A named ACL kept for reuse. Applying it copies it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MasterAcl {
    /// Its name, compared without regard to letter case.
    pub name: String,
    /// It may mention any permission; a copy keeps those that its element's kind supports.
    pub acl: Acl,
}

/// For each element on which a finding was accepted, the digest of its facts then.
pub(crate) type Acceptances = BTreeMap<ElementId, u64>;

/// Named things are found by their [`stored_key`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Catalog {
    pub without_acl: WithoutAcl,
    pub roles: BTreeMap<String, Role>,
    pub masters: BTreeMap<String, MasterAcl>,
    pub guardrails: BTreeMap<String, Guardrail>,
    /// Rows outlive their elements, so that undoing a deletion brings its acceptances back.
    pub accepted: BTreeMap<Cause, Arc<Acceptances>>,
    pub own_acl: OwnAcl,
    pub auditors: BTreeSet<Principal>,
    pub identities: Identities,
    pub approval_rules: BTreeMap<String, ApprovalRule>,
    pub reasons: Reasons,
}

impl Catalog {
    pub fn accepted(&self, cause: Cause) -> &Acceptances {
        static NONE: Acceptances = Acceptances::new();
        self.accepted.get(&cause).map_or(&NONE, |rows| rows)
    }

    pub fn set_accepted(&mut self, cause: Cause, element: ElementId, digest: Option<u64>) {
        let rows = Arc::make_mut(self.accepted.entry(cause).or_default());
        match digest {
            Some(digest) => rows.insert(element, digest),
            None => rows.remove(&element),
        };
    }

    pub fn set_auditor(&mut self, principal: Principal, is_listed: bool) {
        if is_listed {
            self.auditors.insert(principal);
        } else {
            self.auditors.remove(&principal);
        }
    }

    pub fn all_roles(&self) -> Vec<Role> {
        let reader = Some(Role::reader()).filter(|reader| !self.roles.contains_key(&stored_key(&reader.name)));
        Role::fixed().into_iter().chain(reader).chain(self.roles.values().cloned()).collect()
    }

    pub fn role(&self, name: &str) -> Result<Role, Error> {
        let roles = self.all_roles();
        roles.iter().find(|role| fold(&role.name) == fold(name)).cloned().ok_or_else(|| {
            Error::not_found(format!("no role {}", quote(name))).suggesting(name, roles.iter().map(|role| &*role.name))
        })
    }

    pub fn master(&self, name: &str) -> Result<&MasterAcl, Error> {
        self.masters.get(&stored_key(name)).filter(|master| fold(&master.name) == fold(name)).ok_or_else(|| {
            Error::not_found(format!("no master ACL {}", quote(name)))
                .suggesting(name, self.masters.values().map(|master| &*master.name))
        })
    }
}
