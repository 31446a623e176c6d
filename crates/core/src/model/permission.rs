//! The five permissions, and sets of them as bits.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Error;

/// One thing a user may be allowed to do to an element. No permission implies another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "UPPERCASE")]
pub enum Permission {
    /// Change the ACL.
    Protect,
    /// View the element and its metadata.
    Read,
    /// Change the element.
    Write,
    /// See what the element holds.
    List,
    /// Publish and withdraw a document.
    Publish,
}

impl Permission {
    /// Every permission, in the order that reports use.
    pub const ALL: [Self; 5] = [Self::Protect, Self::Read, Self::Write, Self::List, Self::Publish];

    /// The name in capitals.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Protect => "PROTECT",
            Self::Read => "READ",
            Self::Write => "WRITE",
            Self::List => "LIST",
            Self::Publish => "PUBLISH",
        }
    }

    /// The position in [`Permission::ALL`].
    pub const fn index(self) -> usize {
        self as usize
    }
}

impl fmt::Display for Permission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Permission {
    type Err = Error;

    /// Accepts any letter case.
    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(text)).ok_or_else(|| {
            Error::invalid(format!("no permission {}", crate::text::error::quote(text)))
                .with_hint("the permissions are PROTECT, READ, WRITE, LIST and PUBLISH")
                .suggesting(text, Self::ALL.map(Self::name))
        })
    }
}

/// A set of permissions. In JSON it is a list of names.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Permissions(u8);

impl Permissions {
    /// The empty set.
    pub const NONE: Self = Self(0);
    /// All five.
    pub const ALL: Self = Self::of(&Permission::ALL);

    /// The set of the given permissions.
    pub const fn of(permissions: &[Permission]) -> Self {
        match permissions {
            [] => Self::NONE,
            [first, rest @ ..] => Self(1 << first.index() | Self::of(rest).0),
        }
    }

    /// Whether `permission` is in the set.
    pub const fn contains(self, permission: Permission) -> bool {
        self.0 & (1 << permission.index()) != 0
    }

    /// Whether the set is empty.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The members, in the order of [`Permission::ALL`].
    pub fn iter(self) -> impl Iterator<Item = Permission> + Clone {
        Permission::ALL.into_iter().filter(move |&permission| self.contains(permission))
    }

    /// The set, or the empty one, without a branch.
    pub(crate) const fn only_if(self, condition: bool) -> Self {
        Self(self.0 * condition as u8)
    }

    pub(crate) const fn bits(self) -> u8 {
        self.0
    }

    /// The permissions in exactly one of the two sets.
    pub const fn differing_from(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl From<Permission> for Permissions {
    fn from(permission: Permission) -> Self {
        Self(1 << permission.index())
    }
}

impl FromIterator<Permission> for Permissions {
    fn from_iter<I: IntoIterator<Item = Permission>>(permissions: I) -> Self {
        permissions.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}

impl<T: Into<Permissions>> BitOr<T> for Permissions {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl BitOr for Permission {
    type Output = Permissions;

    fn bitor(self, other: Self) -> Permissions {
        Permissions::from(self) | other
    }
}

impl<T: Into<Permissions>> BitOrAssign<T> for Permissions {
    fn bitor_assign(&mut self, other: T) {
        *self = *self | other;
    }
}

impl<T: Into<Permissions>> BitAnd<T> for Permissions {
    type Output = Self;

    fn bitand(self, other: T) -> Self {
        Self(self.0 & other.into().0)
    }
}

impl<T: Into<Permissions>> Sub<T> for Permissions {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        Self(self.0 & !other.into().0)
    }
}

/// Names separated by spaces, as reports write them.
impl fmt::Display for Permissions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, permission) in self.iter().enumerate() {
            f.write_str(if position == 0 { "" } else { " " })?;
            f.write_str(permission.name())?;
        }
        Ok(())
    }
}

impl fmt::Debug for Permissions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{self}]")
    }
}

impl Serialize for Permissions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.collect_seq(self.iter())
        } else {
            serializer.serialize_u8(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Permissions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            Ok(Vec::<Permission>::deserialize(deserializer)?.into_iter().collect())
        } else {
            Ok(Self(u8::deserialize(deserializer)?) & Self::ALL)
        }
    }
}

#[cfg(feature = "utoipa")]
impl utoipa::PartialSchema for Permissions {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        utoipa::openapi::ArrayBuilder::new().items(Permission::schema()).into()
    }
}

#[cfg(feature = "utoipa")]
impl utoipa::ToSchema for Permissions {}
