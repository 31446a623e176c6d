//! The bundle: a repository's access model as one JSON file.

mod element;
mod export;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::element::TimedEntry;
use self::element::Written;
pub(crate) use self::element::check_end;
use crate::change::action::nullable;
use crate::text::error::quote;
use crate::{
    Action, Actor, Cause, Context, ElementRef, Error, Identity, Kind, Metadata, NamedApprovalRule, NamedEntry,
    NamedGuardrail, OwnAcl, Permission, Permissions, Reasons, Repository, Role, Until, WithoutAcl,
};

/// The value of a bundle's `format` key.
const FORMAT: &str = "whocan/1";

/// A bundle as it was written. [`Action::Import`] checks it against a repository.
///
/// Throughout, `None` is a key left out: what already exists keeps its value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "a bundle: an object with a `format` key")]
pub struct Bundle {
    format: String,
    /// The repository's settings.
    #[serde(default)]
    pub settings: Settings,
    /// Users to create or update.
    #[serde(default)]
    pub users: Vec<BundleUser>,
    /// Groups to create or update.
    #[serde(default)]
    pub groups: Vec<BundleGroup>,
    /// Custom roles to save.
    #[serde(default)]
    pub roles: Vec<Role>,
    /// Master ACLs to save.
    #[serde(default)]
    pub master_acls: Vec<BundleMaster>,
    /// Elements to create or update, in any order.
    #[serde(default)]
    pub elements: Vec<BundleElement>,
    /// Guardrails to save.
    #[serde(default)]
    pub guardrails: Vec<NamedGuardrail>,
    /// Findings that have been accepted.
    #[serde(default)]
    pub accepted_findings: Vec<BundleAcceptance>,
    /// All the users and groups that are auditors.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub auditors: Option<Vec<String>>,
    /// Whether it only puts groups in place of personal entries. It is then refused if it would change anyone's access.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub regrouping: bool,
    /// Approval rules to save.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub approval_rules: Vec<NamedApprovalRule>,
}

impl Default for Bundle {
    fn default() -> Self {
        Self {
            format: FORMAT.to_owned(),
            settings: Settings::default(),
            users: Vec::new(),
            groups: Vec::new(),
            roles: Vec::new(),
            master_acls: Vec::new(),
            elements: Vec::new(),
            guardrails: Vec::new(),
            accepted_findings: Vec::new(),
            auditors: None,
            regrouping: false,
            approval_rules: Vec::new(),
        }
    }
}

/// A bundle's settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "an object of settings")]
#[non_exhaustive]
pub struct Settings {
    /// What elements with no ACL answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub without_acl: Option<WithoutAcl>,
    /// What ACL someone may give to what they create.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_acl: Option<OwnAcl>,
    /// Whether a user has to say why they change access.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reasons: Option<Reasons>,
}

/// A user in a bundle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "a user: an object with an `id`")]
#[non_exhaustive]
pub struct BundleUser {
    /// The `ada` of `user:ada`.
    pub id: String,
    /// A display name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// An email address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub email: Option<String>,
    /// A new user is active unless this says otherwise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub active: Option<bool>,
    /// The directory entry that it comes from; `null` for none. Whoever has it already is the one meant, and takes `id`.
    #[serde(default, deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub identity: Option<Option<Box<Identity>>>,
    /// When they are deactivated; `null` for never.
    #[serde(default, deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub until: Option<Option<Until>>,
}

impl BundleUser {
    /// A user with only an id.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), name: None, email: None, active: None, identity: None, until: None }
    }

    /// Its identity, if it is given one.
    pub fn identity(&self) -> Option<&Identity> {
        self.identity.as_ref()?.as_deref()
    }
}

/// A group in a bundle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "a group: an object with an `id`")]
#[non_exhaustive]
pub struct BundleGroup {
    /// The `editors` of `group:editors`.
    pub id: String,
    /// A display name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// All of its direct members.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub members: Option<Vec<String>>,
    /// Members to add to those that it has.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub add_members: Vec<String>,
    /// Members to take out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub remove_members: Vec<String>,
    /// The directory entry that it comes from; `null` for none. Whoever has it already is the one meant, and takes `id`.
    #[serde(default, deserialize_with = "nullable", skip_serializing_if = "Option::is_none")]
    pub identity: Option<Option<Box<Identity>>>,
    /// When members leave it; `null` for never. With `members` these are all of its ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "utoipa", schema(value_type = Option<BTreeMap<String, Until>>))]
    pub until: Option<BTreeMap<String, Option<Until>>>,
}

impl BundleGroup {
    /// A group with only an id.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            name: None,
            members: None,
            add_members: Vec::new(),
            remove_members: Vec::new(),
            identity: None,
            until: None,
        }
    }

    /// Its identity, if it is given one.
    pub fn identity(&self) -> Option<&Identity> {
        self.identity.as_ref()?.as_deref()
    }
}

/// A master ACL in a bundle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "a master ACL: an object with a `name` and an `acl`")]
pub struct BundleMaster {
    /// Its name.
    pub name: String,
    /// Its entries.
    pub acl: Vec<NamedEntry>,
}

/// An accepted finding in a bundle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields, expecting = "an accepted finding: an object with a `cause`, `facts` and `elements`")]
pub struct BundleAcceptance {
    /// What was found.
    pub cause: Cause,
    /// A digest of what was accepted, as an export writes it. The acceptance holds only while the facts match.
    pub facts: String,
    /// Where it was found.
    pub elements: Vec<ElementRef>,
}

/// The ends of some entries, by the principal as the entry writes it. JSON has each in its entry, as a [`TimedEntry`].
pub type EntryEnds = BTreeMap<String, BTreeMap<Permission, Until>>;

/// An element in a bundle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(from = "Written", into = "Written")]
#[non_exhaustive]
pub struct BundleElement {
    /// What it is.
    pub kind: Kind,
    /// Where it is. Missing containers are created.
    pub path: String,
    /// All of its restrictions.
    pub restricted: Option<Permissions>,
    /// Its whole ACL; `null` for no ACL. Left out, a new element gets what its kind starts with.
    #[cfg_attr(feature = "utoipa", schema(value_type = Option<Vec<TimedEntry>>))]
    pub acl: Option<Option<Vec<NamedEntry>>>,
    /// Entries to set, leaving the other principals' as they are. An empty one takes its principal out.
    #[cfg_attr(feature = "utoipa", schema(value_type = Vec<TimedEntry>, required = false))]
    pub entries: Vec<NamedEntry>,
    /// All of a folder's entries for new documents. Left out, a new folder copies its container's unless it has an `acl`.
    #[cfg_attr(feature = "utoipa", schema(value_type = Option<Vec<TimedEntry>>))]
    pub new_documents: Option<Vec<NamedEntry>>,
    /// All of a document's categories.
    pub categories: Option<Vec<ElementRef>>,
    /// Its metadata and other links.
    pub details: Option<Box<Metadata>>,
    /// All the ends of what `acl` and `entries` allow.
    #[serde(skip)]
    pub until: EntryEnds,
    /// All the ends of what `new_documents` allows.
    #[serde(skip)]
    pub new_documents_until: EntryEnds,
}

impl BundleElement {
    /// An element with only a kind and a path.
    pub fn new(kind: Kind, path: impl Into<String>) -> Self {
        Self {
            kind,
            path: path.into(),
            restricted: None,
            acl: None,
            entries: Vec::new(),
            new_documents: None,
            categories: None,
            details: None,
            until: EntryEnds::new(),
            new_documents_until: EntryEnds::new(),
        }
    }
}

impl Bundle {
    /// Reads a bundle's JSON. An error names the line, the column and the key.
    pub fn parse(json: &str) -> Result<Self, Error> {
        let bundle: Self = crate::wire::from_json(json.as_bytes())?;
        bundle.check_format()?;
        Ok(bundle)
    }

    pub(crate) fn check_format(&self) -> Result<(), Error> {
        if self.format == FORMAT {
            return Ok(());
        }
        Err(Error::invalid(format!("no bundle format {}", quote(&self.format)))
            .at("format")
            .with_hint(format!("this version of Whocan reads `{FORMAT}`")))
    }

    /// Whether it has nothing but users and groups.
    pub(crate) fn is_only_people(&self) -> bool {
        let Self {
            format: _,
            settings,
            users: _,
            groups: _,
            roles,
            master_acls,
            elements,
            guardrails,
            accepted_findings,
            auditors,
            regrouping: _,
            approval_rules,
        } = self;
        let lengths = [roles.len(), master_acls.len(), elements.len(), guardrails.len(), accepted_findings.len()];
        lengths == [0; 5] && *settings == Settings::default() && auditors.is_none() && approval_rules.is_empty()
    }

    /// Every mention of a principal, repeats included.
    pub(crate) fn principals(&self) -> impl Iterator<Item = &str> {
        let members = self.groups.iter().flat_map(|group| group.members.iter().flatten().chain(&group.add_members));
        let acls = self
            .elements
            .iter()
            .flat_map(|element| element.acl.iter().flatten().chain([&element.entries]).chain(&element.new_documents));
        let entries = acls.chain(self.master_acls.iter().map(|master| &master.acl)).flatten();
        let guarded = self.guardrails.iter().map(|guardrail| &guardrail.principal);
        members
            .chain(entries.map(|entry| &entry.principal))
            .chain(guarded)
            .chain(self.auditors.iter().flatten())
            .map(String::as_str)
    }
}

impl Repository {
    /// The repository that importing the bundle into an empty one gives.
    pub fn from_bundle(bundle: Bundle) -> Result<Self, Error> {
        let import = Action::Import { bundle: bundle.into(), create_principals: false };
        Ok(Self::new().plan(Context::new(Actor::Operator, 0), &[import])?.after().clone())
    }
}
