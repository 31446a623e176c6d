//! Findings: where copied ACLs have drifted or gone stale, grouped by cause.

mod examine;
mod fix;
mod idle;
mod severity;
mod steps;
mod survey;
mod words;

use std::fmt;
use std::rc::Rc;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub(crate) use self::examine::Examiner;
use self::examine::Facts;
pub use self::fix::Fixing;
pub use self::severity::Severity;
pub(crate) use self::steps::alignment;
pub use self::survey::Survey;
use crate::{Action, ElementId, Error, Permission, Selection};

/// Elements dealt with in one step of a survey or a fix: a few milliseconds' work when each has a policy of its own.
const STEP: usize = 128;

/// What is wrong. Stored logs number these by position: add new ones at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// Its ACL or restrictions are not the copy that its container would give it now, and it is not a folder with
    /// access of its own, as a department's is.
    DiffersFromContainer,
    /// It offers a permission to everyone.
    OpenToEveryone,
    /// It has no ACL.
    NoAcl,
    /// It has an ACL, READ is not restricted, and yet only administrators hold it.
    NobodyCanRead,
    /// The same for PROTECT.
    NobodyCanManage,
    /// The same for PUBLISH, which a document gets only from its folder's entries for new documents.
    NobodyCanPublish,
    /// Without the entry, the ACL would allow and deny the same people the same things.
    EntryDoesNothing,
    /// The ACL names an inactive user.
    InactiveUser,
    /// The ACL names a group that holds no user.
    EmptyGroup,
    /// A personal entry allows what one of the user's groups is denied.
    AllowOverridesDenial,
    /// Someone can read it who cannot list every container above it.
    NotBrowsable,
}

impl Cause {
    /// Every cause, in the order that findings are listed.
    pub const ALL: [Self; 11] = [
        Self::DiffersFromContainer,
        Self::OpenToEveryone,
        Self::NoAcl,
        Self::NobodyCanRead,
        Self::NobodyCanManage,
        Self::NobodyCanPublish,
        Self::EntryDoesNothing,
        Self::InactiveUser,
        Self::EmptyGroup,
        Self::AllowOverridesDenial,
        Self::NotBrowsable,
    ];

    /// The stable name, such as `nobody-can-publish`.
    pub const fn name(self) -> &'static str {
        self.words().0
    }

    /// A heading, such as "Only administrators can publish".
    pub const fn title(self) -> &'static str {
        self.words().1
    }

    /// What [`Repository::fix`](crate::Repository::fix) does about it, as the label of a button.
    pub const fn remedy(self) -> &'static str {
        self.words().2
    }

    /// For a cause that is about nobody holding a permission, which one.
    const fn unheld(self) -> Option<Permission> {
        match self {
            Self::NobodyCanRead => Some(Permission::Read),
            Self::NobodyCanManage => Some(Permission::Protect),
            Self::NobodyCanPublish => Some(Permission::Publish),
            _ => None,
        }
    }

    /// Whether an entry shows it whatever the others allow, so that one for new documents does too.
    const fn is_about_one_entry(self) -> bool {
        matches!(self, Self::OpenToEveryone | Self::InactiveUser | Self::EmptyGroup)
    }

    /// Where the facts are mostly an absence, they say less than the place does.
    const fn is_grouped_by_area(self) -> bool {
        self.unheld().is_some() || matches!(self, Self::NoAcl)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Cause {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|known| known.name() == text).ok_or_else(|| {
            Error::invalid(format!("no finding {}", crate::text::error::quote(text)))
                .with_hint(format!("the findings are {}", Self::ALL.map(Self::name).join(", ")))
                .suggesting(text, Self::ALL.map(Self::name))
        })
    }
}

/// Elements that have the same thing wrong with them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub cause: Cause,
    /// What is wrong with these in particular.
    pub sentence: String,
    /// In tree order.
    pub elements: Vec<ElementId>,
    /// Whether someone has accepted it, and the facts are as they were then.
    pub accepted: bool,
    /// How soon it deserves attention.
    #[serde(default)]
    pub severity: Severity,
}

impl Finding {
    /// The action that accepts it.
    pub fn accept(&self) -> Action {
        Action::AcceptFinding { cause: self.cause, elements: Selection::of(&self.elements).elements }
    }

    /// The action that takes its acceptance back.
    pub fn reopen(&self) -> Action {
        Action::ReopenFinding { cause: self.cause, elements: Selection::of(&self.elements).elements }
    }
}

/// A finding before it is put in words. The facts are those of its first element.
struct Group {
    facts: Rc<Facts>,
    elements: Vec<ElementId>,
}
