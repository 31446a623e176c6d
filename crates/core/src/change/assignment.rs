//! What an action that edits ACLs asks for: where, and which edit.

use serde::{Deserialize, Serialize};

use crate::state::order::sort_by;
use crate::{Acl, Directory, Effect, ElementId, ElementRef, Kind, Permissions, Timestamp, Until};

/// One edit, made to every element of a selection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Assignment {
    /// Where.
    pub to: Selection,
    /// What.
    pub edit: AclEdit,
    /// Whether targets that the actor may not change are skipped, instead of refusing the change.
    #[serde(default)]
    pub skip_forbidden: bool,
    /// Whether an allow, a role or a merged master ACL leaves alone a permission that the same principal is denied.
    #[serde(default)]
    pub keep_denials: bool,
}

/// A set of elements. It never takes in an element that is hidden from the actor.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Selection {
    /// Where it starts.
    pub elements: Vec<ElementRef>,
    /// Whether it takes in everything that lives in them, at any depth.
    #[serde(default)]
    pub subtree: bool,
    /// Keeps only these kinds. Empty keeps all.
    #[serde(default)]
    pub kinds: Vec<Kind>,
    /// Keeps only names that hold this text, in any letter case.
    #[serde(default)]
    pub name_contains: String,
}

impl Selection {
    /// Exactly these elements.
    pub fn of(elements: &[ElementId]) -> Self {
        Self { elements: elements.iter().copied().map(ElementRef::Id).collect(), ..Self::default() }
    }

    /// An element and everything that lives in it.
    pub fn subtree(top: impl Into<ElementRef>) -> Self {
        Self { subtree: true, ..Self::from(top) }
    }
}

impl<T: Into<ElementRef>> From<T> for Selection {
    fn from(element: T) -> Self {
        Self { elements: vec![element.into()], ..Self::default() }
    }
}

/// What an [`Assignment`] does to each target. Entries that it does not name stay, unless it says otherwise.
///
/// Each target takes only the permissions that its kind supports. Naming one that no target supports is an error.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum AclEdit {
    /// Allows permissions to a principal, with no end.
    Allow {
        /// `user:ada` or `group:editors`.
        principal: String,
        /// Which permissions.
        permissions: Permissions,
    },
    /// Denies permissions to a principal.
    Deny {
        /// `user:ada` or `group:editors`.
        principal: String,
        /// Which permissions.
        permissions: Permissions,
    },
    /// Takes permissions out of a principal's entry.
    Unset {
        /// `user:ada` or `group:editors`.
        principal: String,
        /// Which permissions.
        permissions: Permissions,
    },
    /// Takes out a principal's entry.
    RemovePrincipal {
        /// `user:ada` or `group:editors`.
        principal: String,
    },
    /// Hands one principal's entry to another. Where both speak of a permission, the other's word stands.
    ReplacePrincipal {
        /// `user:ada` or `group:editors`.
        principal: String,
        /// Who takes the entry.
        by: String,
    },
    /// Allows a principal what a role gives on each kind.
    ApplyRole {
        /// `user:ada` or `group:editors`.
        principal: String,
        /// The name of the role.
        role: String,
    },
    /// Copies in a master ACL's entries, each in place of its principal's; with `replace`, every other entry goes.
    ApplyMasterAcl {
        /// The name of the master ACL.
        name: String,
        /// Whether every other entry goes.
        #[serde(default)]
        replace: bool,
    },
    /// Replaces the whole ACL. What stays allowed keeps its end.
    SetAcl(Vec<NamedEntry>),
    /// Replaces the whole ACL by what a new element would get from the container. Restrictions stay.
    ResetToContainer,
    /// Leaves the element with no ACL.
    RemoveAcl,
    /// Restricts permissions to administrators.
    Restrict(Permissions),
    /// Lifts restrictions.
    Lift(Permissions),
    /// Sets each permission that a master ACL mentions. The rest of the same principal's entry stays.
    MergeMasterAcl {
        /// The name of the master ACL.
        name: String,
    },
    /// Takes permissions out of a principal's entry where they are allowed. Denials stay.
    UnsetAllowed {
        /// `user:ada` or `group:editors`.
        principal: String,
        /// Which permissions.
        permissions: Permissions,
    },
    /// Takes permissions out of a principal's entry where they are denied. Allows stay.
    UnsetDenied {
        /// `user:ada` or `group:editors`.
        principal: String,
        /// Which permissions.
        permissions: Permissions,
    },
    /// Makes an edit that allows something, for a time. What is already allowed for longer stays as it is.
    Temporarily {
        /// An allow, a role, a master ACL or a whole ACL. Its denials have no end.
        #[cfg_attr(feature = "utoipa", schema(no_recursion))]
        edit: Box<AclEdit>,
        /// When what it allows ends.
        until: Until,
    },
    /// Sets, moves or clears the end of permissions, where the principal is allowed them.
    SetEnd {
        /// `user:ada` or `group:editors`.
        principal: String,
        /// Which permissions.
        permissions: Permissions,
        /// When they end; `null` for never.
        #[serde(deserialize_with = "Option::deserialize")]
        until: Option<Until>,
    },
}

impl AclEdit {
    /// The same edit, giving what it allows until then, if there is an end.
    pub fn until(self, end: Option<Timestamp>) -> Self {
        match end {
            Some(end) => Self::Temporarily { edit: Box::new(self), until: Until(end) },
            None => self,
        }
    }

    /// The edit that allows, denies or unsets permissions.
    pub fn set(principal: String, effect: Effect, permissions: Permissions) -> Self {
        match effect {
            Effect::Allow => Self::Allow { principal, permissions },
            Effect::Deny => Self::Deny { principal, permissions },
            Effect::Unset => Self::Unset { principal, permissions },
        }
    }
}

/// Cells that an assignment leaves as they are: on some elements, and on their contents for as far down as those say the same.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Spared {
    /// Where. One that no longer exists is passed over.
    pub(crate) elements: Vec<ElementId>,
    /// Whose cells. Without one, the whole ACL and the restrictions are left.
    #[serde(default)]
    pub(crate) principal: Option<String>,
    /// Which of that principal's cells.
    pub(crate) permissions: Permissions,
}

/// An ACL entry as files and requests write it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct NamedEntry {
    /// `user:ada` or `group:editors`.
    pub principal: String,
    /// What it allows.
    #[serde(default, skip_serializing_if = "is_none")]
    pub allow: Permissions,
    /// What it denies.
    #[serde(default, skip_serializing_if = "is_none")]
    pub deny: Permissions,
}

impl NamedEntry {
    /// An entry that only allows.
    pub fn allow(principal: impl Into<String>, permissions: impl Into<Permissions>) -> Self {
        Self { principal: principal.into(), allow: permissions.into(), deny: Permissions::NONE }
    }

    /// An entry that only denies.
    pub fn deny(principal: impl Into<String>, permissions: impl Into<Permissions>) -> Self {
        Self { principal: principal.into(), allow: Permissions::NONE, deny: permissions.into() }
    }
}

impl Acl {
    /// The entries by name, sorted by it.
    pub fn named(&self, directory: &Directory) -> Vec<NamedEntry> {
        let named = self.entries().iter().map(|entry| NamedEntry {
            principal: directory.reference(entry.principal),
            allow: entry.allow,
            deny: entry.deny,
        });
        let mut entries: Vec<_> = named.collect();
        sort_by(&mut entries, |a, b| a.principal.cmp(&b.principal));
        entries
    }
}

pub(crate) fn is_none(permissions: &Permissions) -> bool {
    permissions.is_empty()
}
