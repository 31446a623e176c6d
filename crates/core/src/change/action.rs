//! Intents: what a change asks for, before it is resolved against a repository.
//!
//! In JSON an action is an object with one key, such as `{"delete": {"element": "/Reports/q1.pdf"}}`.
//! Principals are written `user:ada` and `group:editors`.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};

use crate::state::order::distinct;
use crate::{
    AclEdit, Assignment, Body, Bundle, Cause, ElementRef, Handover, Kind, NamedApprovalRule, NamedEntry,
    NamedGuardrail, OwnAcl, Reasons, Revision, Role, Selection, Spared, Until, WithoutAcl,
};

/// One step of a change. The steps of a change are committed together or not at all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Action {
    /// Edits the ACLs or restrictions of one element or many.
    Assign(Assignment),
    /// Adds an element.
    Create {
        /// What to add.
        kind: Kind,
        /// Its container; left out for a type, field or layout style.
        #[serde(default)]
        parent: Option<ElementRef>,
        /// Its name.
        name: String,
        /// Its own ACL. Left out, it gets what its kind starts with.
        #[serde(default)]
        acl: Option<Vec<NamedEntry>>,
    },
    /// Renames an element.
    Rename {
        /// Which element.
        element: ElementRef,
        /// The new name.
        name: String,
    },
    /// Moves an element, with its contents, to another container.
    Move {
        /// Which element.
        element: ElementRef,
        /// Its new container.
        to: ElementRef,
        /// Whose ACLs they have afterwards.
        #[serde(default)]
        acls: AclsFrom,
    },
    /// Copies an element and its contents.
    Copy {
        /// Which element.
        element: ElementRef,
        /// The container of the copy; left out for a type, field or layout style.
        #[serde(default)]
        to: Option<ElementRef>,
        /// The name of the copy; left out, the original's.
        #[serde(default)]
        name: Option<String>,
        /// Whose ACLs they have afterwards.
        acls: AclsFrom,
    },
    /// Deletes an element and its contents.
    Delete {
        /// Which element.
        element: ElementRef,
    },
    /// Edits metadata and links.
    Describe {
        /// Which element.
        element: ElementRef,
        /// What to change.
        set: Metadata,
    },
    /// Files a document in a category.
    File {
        /// Which document.
        document: ElementRef,
        /// Which category.
        category: ElementRef,
    },
    /// Takes a document out of a category.
    Unfile {
        /// Which document.
        document: ElementRef,
        /// Which category.
        category: ElementRef,
    },
    /// Reserves a document, so that only the actor edits it.
    CheckOut {
        /// Which document.
        document: ElementRef,
    },
    /// Ends a check-out without a new version.
    CancelCheckOut {
        /// Which document.
        document: ElementRef,
    },
    /// Publishes one version, in place of any other.
    Publish {
        /// Which document.
        document: ElementRef,
        /// The number of the version.
        version: u32,
    },
    /// Withdraws the published version.
    Withdraw {
        /// Which document.
        document: ElementRef,
    },
    /// Adds an active user.
    CreateUser {
        /// The `ada` of `user:ada`.
        id: String,
        /// A display name.
        #[serde(default)]
        name: String,
        /// An email address.
        #[serde(default)]
        email: String,
    },
    /// Changes a user. What is left out stays.
    UpdateUser {
        /// The `ada` of `user:ada`.
        id: String,
        /// What to change.
        #[serde(default)]
        set: UserUpdate,
    },
    /// Adds an empty group.
    CreateGroup {
        /// The `editors` of `group:editors`.
        id: String,
        /// A display name.
        #[serde(default)]
        name: String,
    },
    /// Changes a group's id or display name. What is left out stays.
    UpdateGroup {
        /// The `editors` of `group:editors`.
        id: String,
        /// A new id. Entries and memberships follow.
        #[serde(default)]
        new_id: Option<String>,
        /// A display name.
        #[serde(default)]
        name: Option<String>,
    },
    /// Deletes a user or group, with its entries and memberships.
    DeletePrincipal {
        /// `user:ada` or `group:editors`.
        principal: String,
    },
    /// Puts a principal in the group with this id, with no end.
    AddMember {
        /// The id of the group.
        group: String,
        /// `user:ada` or `group:editors`.
        member: String,
    },
    /// Takes a principal out of the group with this id.
    RemoveMember {
        /// The id of the group.
        group: String,
        /// `user:ada` or `group:editors`.
        member: String,
    },
    /// Adds a custom role, or replaces the one of that name.
    SaveRole(Role),
    /// Deletes a custom role. Entries that it wrote stay.
    DeleteRole {
        /// Its name.
        name: String,
    },
    /// Adds a master ACL, or replaces the one of that name.
    SaveMasterAcl {
        /// Its name.
        name: String,
        /// Its entries.
        acl: Vec<NamedEntry>,
    },
    /// Deletes a master ACL. Copies of it stay.
    DeleteMasterAcl {
        /// Its name.
        name: String,
    },
    /// Chooses what elements with no ACL answer.
    SetWithoutAcl(WithoutAcl),
    /// Brings the repository into line with a bundle. What the bundle does not name is left alone.
    Import {
        /// What to import.
        bundle: Arc<Bundle>,
        /// Whether a principal that is named but not defined is created, instead of being an error.
        #[serde(default)]
        create_principals: bool,
    },
    /// Adds a guardrail, or replaces the one of that name. It may already be broken.
    SaveGuardrail(NamedGuardrail),
    /// Deletes a guardrail.
    DeleteGuardrail {
        /// Its name.
        name: String,
    },
    /// Accepts a finding on these elements, for as long as its facts stay as they are.
    AcceptFinding {
        /// What was found.
        cause: Cause,
        /// Where it was found.
        elements: Vec<ElementRef>,
    },
    /// Takes back the acceptance of a finding on these elements.
    ReopenFinding {
        /// What was found.
        cause: Cause,
        /// Where it was found.
        elements: Vec<ElementRef>,
    },
    /// Reverses a commit, and leaves alone what it did not touch.
    Undo {
        /// The revision that the commit made.
        #[cfg_attr(feature = "utoipa", schema(value_type = u64))]
        revision: Revision,
        /// What to do where a later edit has changed the same thing.
        #[serde(default)]
        overlaps: Overlaps,
    },
    /// Adds a version and ends the actor's check-out.
    ///
    /// It has no JSON form. Only the code that stored the bytes can make one, so nobody gets at another
    /// document's content by naming its digest.
    #[serde(skip)]
    CheckIn {
        /// Which document.
        document: ElementRef,
        /// The content.
        body: Body,
        /// What the author says about it.
        comment: String,
    },
    /// As [`Action::Assign`], passing over some elements and whatever they hold when the change is committed.
    AssignExcept {
        /// Where, and what.
        assignment: Assignment,
        /// What is passed over.
        #[serde(default)]
        except: Vec<ElementRef>,
        /// Cells that are left as they are.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        spare: Vec<Spared>,
    },
    /// As [`Action::Undo`]. What the commit allowed or denied is also taken from the elements that have copied it since.
    UndoWithCopies {
        /// The revision that the commit made.
        #[cfg_attr(feature = "utoipa", schema(value_type = u64))]
        revision: Revision,
        /// What to do where a later edit has changed the same thing.
        #[serde(default)]
        overlaps: Overlaps,
    },
    /// Passes every entry of a user or group to a successor, as they are when the change is committed.
    HandOver(Handover),
    /// Sets what ACL someone may give to what they create.
    SetOwnAcl(OwnAcl),
    /// Lists a user or group as an auditor.
    AddAuditor {
        /// `user:ada` or `group:audit`.
        principal: String,
    },
    /// Takes a user or group off the list of auditors.
    RemoveAuditor {
        /// `user:ada` or `group:audit`.
        principal: String,
    },
    /// Edits the entries for new documents of each folder in a selection. No ACL changes.
    ///
    /// A role or a master ACL gives only what a document would not copy from a folder that had been given it too.
    AssignNewDocuments {
        /// Where, and what.
        assignment: Assignment,
        /// What is passed over, with all that it holds.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        except: Vec<ElementRef>,
    },
    /// Passes a group's members, memberships and entries to another group, and deletes it.
    ///
    /// Everyone in either then has what someone in both had, so where one is allowed and the other denied, the denial stands.
    MergeGroups {
        /// The id of the group that goes.
        group: String,
        /// The id of the group that stays.
        into: String,
    },
    /// As [`Action::AddMember`], for a time. A membership that is permanent, or ends later, stays as it is.
    AddMemberUntil {
        /// The id of the group.
        group: String,
        /// `user:ada` or `group:editors`.
        member: String,
        /// When they leave it.
        until: Until,
    },
    /// Sets, moves or clears the end of a membership.
    SetMembershipEnd {
        /// The id of the group.
        group: String,
        /// `user:ada` or `group:editors`.
        member: String,
        /// When they leave it; `null` for never.
        #[serde(deserialize_with = "Option::deserialize")]
        until: Option<Until>,
    },
    /// Sets, moves or clears the moment at which a user is deactivated.
    SetAccountEnd {
        /// The `ada` of `user:ada`.
        user: String,
        /// When; `null` for never.
        #[serde(deserialize_with = "Option::deserialize")]
        until: Option<Until>,
    },
    /// Makes whatever the earlier steps of the change give or prolong end by then: entries, memberships and accounts.
    LimitGrants {
        /// When.
        until: Until,
    },
    /// Adds an approval rule, or replaces the one of that name.
    SaveApprovalRule(NamedApprovalRule),
    /// Deletes an approval rule.
    DeleteApprovalRule {
        /// Its name.
        name: String,
    },
    /// Sets whether reasons are compulsory.
    SetReasons(Reasons),
}

impl Action {
    /// An assignment that is refused unless the actor may change every target.
    pub fn assign(to: impl Into<Selection>, edit: AclEdit) -> Self {
        Self::Assign(Assignment { to: to.into(), edit, skip_forbidden: false, keep_denials: false })
    }

    /// An undo, which reaches the elements that have copied the commit's entries since, or leaves them.
    pub fn undo(revision: Revision, overlaps: Overlaps, with_copies: bool) -> Self {
        if with_copies { Self::UndoWithCopies { revision, overlaps } } else { Self::Undo { revision, overlaps } }
    }

    /// The commits that planning these actions needs in [`Context::with_log`](crate::Context::with_log), oldest first.
    pub fn revisions_needed(actions: &[Self]) -> Vec<Revision> {
        let undone = actions.iter().filter_map(|action| match action {
            Self::Undo { revision, .. } | Self::UndoWithCopies { revision, .. } => Some(*revision),
            _ => None,
        });
        distinct(undone)
    }
}

/// What an undo does where a later edit has changed the same thing, or has asked for it again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Overlaps {
    /// Refuses, with a conflict that lists them.
    #[default]
    Refuse,
    /// Keeps the later edits, and undoes the rest.
    Keep,
    /// Overwrites the later edits.
    Overwrite,
}

/// Whose ACLs moved or copied elements have afterwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum AclsFrom {
    /// Each has the ACL and restrictions that it, or its original, had.
    #[default]
    Source,
    /// Each has a copy of the target container's.
    Target,
}

/// Changes to a user. What is `None` stays.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
pub struct UserUpdate {
    /// A new id. Entries and memberships follow.
    pub id: Option<String>,
    /// A new display name.
    pub name: Option<String>,
    /// A new email address.
    pub email: Option<String>,
    /// Whether they are active.
    pub active: Option<bool>,
}

/// Changes to an element's metadata and links. What is left out stays.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Metadata {
    /// Free text, on any kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// A document's type; `null` for none.
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub doc_type: Option<Option<ElementRef>>,
    /// A document's values, by the name of the field. Empty text clears one.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub values: BTreeMap<String, String>,
    /// All of a type's fields.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fields: Option<Vec<ElementRef>>,
    /// All of a type's layout styles.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub styles: Option<Vec<ElementRef>>,
    /// A descriptor's kind of client.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub client: Option<String>,
    /// A descriptor's layout document; `null` for none.
    #[serde(deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub layout: Option<Option<ElementRef>>,
}

/// Tells a key that is `null` from one that is left out.
pub(crate) fn nullable<'de, T: Deserialize<'de>, D: Deserializer<'de>>(input: D) -> Result<Option<T>, D::Error> {
    T::deserialize(input).map(Some)
}
