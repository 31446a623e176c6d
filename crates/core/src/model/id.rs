//! Identifiers. Each is a position in a column, is never reused, and survives renames and moves.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! identifier {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
        #[serde(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// The id as a position, for tables and bit sets keyed by it.
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            pub(crate) const fn at(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

identifier! {
    /// Identifies an element.
    ElementId
}

identifier! {
    /// Identifies a user. A user created under a deleted user's name has a new id.
    UserId
}

identifier! {
    /// Identifies a group.
    GroupId
}

impl ElementId {
    /// The one `content-admin` element.
    pub const CONTENT_ADMIN: Self = Self(0);
    /// The root folder.
    pub const ROOT_FOLDER: Self = Self(1);
    /// The root category.
    pub const ROOT_CATEGORY: Self = Self(2);

    /// Whether every repository has this element.
    pub const fn is_built_in(self) -> bool {
        self.0 <= Self::ROOT_CATEGORY.0
    }
}

impl GroupId {
    /// The built-in group that holds every user.
    pub const EVERYONE: Self = Self(0);
}

/// A user or a group. Groups sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Principal {
    /// A group.
    Group(GroupId),
    /// A user.
    User(UserId),
}

impl Principal {
    /// The id, whether a user's or a group's.
    pub(crate) const fn number(self) -> u32 {
        let (Self::Group(GroupId(number)) | Self::User(UserId(number))) = self;
        number
    }

    pub(crate) const fn group(self) -> Option<GroupId> {
        if let Self::Group(group) = self { Some(group) } else { None }
    }
}

impl From<UserId> for Principal {
    fn from(user: UserId) -> Self {
        Self::User(user)
    }
}

impl From<GroupId> for Principal {
    fn from(group: GroupId) -> Self {
        Self::Group(group)
    }
}

/// Counts commits. An empty repository is at revision 0.
pub type Revision = u64;

/// Seconds since the Unix epoch. The core reads no clock: time is always a parameter.
pub type Timestamp = i64;
