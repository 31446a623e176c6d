//! Approval rules, which make a second person agree to a gain of access, and the log's record that one did.

use serde::{Deserialize, Serialize};

use crate::wording::bare;
use crate::{Commit, Directory, Edit, ElementId, ElementRef, Repository, UserId};

/// A place under which nobody gains access by one person's change. It follows its element through renames and moves.
///
/// While there is any, a second person must also approve a new administrator or auditor, and opening to everyone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ApprovalRule {
    /// Its name, compared without regard to letter case.
    pub name: String,
    /// It covers this element and all that lives in it.
    pub under: ElementId,
}

/// An [`ApprovalRule`] as files and requests write it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "an approval rule: an object with a `name` and `under`")]
#[non_exhaustive]
pub struct NamedApprovalRule {
    /// Its name, compared without regard to letter case.
    pub name: String,
    /// It covers this element and all that lives in it.
    pub under: ElementRef,
}

/// Whether a user has to say why they change access, people or configuration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reasons {
    /// They may.
    #[default]
    Optional,
    /// They must.
    Required,
}

/// The request that a commit carried out. Whoever made the commit approved it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Approval {
    /// The request's number.
    pub request: u64,
    /// Who asked, whatever they are called now.
    pub requester: UserId,
    /// What they were called then, such as `user:bob`.
    pub name: String,
}

impl ApprovalRule {
    /// The rule in words, such as "A second person approves new access under /HR".
    pub fn describe(&self, repository: &Repository) -> String {
        format!("A second person approves new access under {}", bare(&repository.address(self.under)))
    }

    /// The rule by path.
    pub fn named(&self, repository: &Repository) -> NamedApprovalRule {
        NamedApprovalRule::new(&self.name, ElementRef::Path(repository.address(self.under)))
    }
}

impl NamedApprovalRule {
    /// A rule of this name, for this place.
    pub fn new(name: impl Into<String>, under: impl Into<ElementRef>) -> Self {
        Self { name: name.into(), under: under.into() }
    }
}

impl Reasons {
    /// The choice of this setting, as a step and as an edit.
    pub(crate) fn choosing(self) -> &'static str {
        match self {
            Self::Optional => "Make reasons optional",
            Self::Required => "Require a reason for each change of access",
        }
    }
}

impl Approval {
    /// The requester as `user:bob`: by the id that they have in `directory`, or else by the one that they had.
    pub fn requester_in(&self, directory: &Directory) -> String {
        directory.user(self.requester).map_or_else(|| self.name.clone(), |_| directory.reference(self.requester))
    }
}

impl Commit {
    /// The request that it carried out, if it did.
    pub fn approval(&self) -> Option<&Approval> {
        let mut notes = self.edits.iter().rev().take_while(|edit| edit.is_note());
        notes.find_map(|edit| if let Edit::Approved(approval) = edit { Some(approval) } else { None })
    }
}

impl Repository {
    /// The approval rules, by name.
    pub fn approval_rules(&self) -> impl Iterator<Item = &ApprovalRule> {
        self.catalog.approval_rules.values()
    }

    /// Whether reasons are compulsory.
    pub fn reasons(&self) -> Reasons {
        self.catalog.reasons
    }
}
