//! Access reviews: what there is to review, and whether what was to be removed has gone.
//!
//! A [`Docket`] divides one state into items. A [`Prover`] sets removals against a later state, and works out the
//! changes that carry them out. Who reviews what, and what they said, is for the caller to keep.

mod cuts;
mod division;
mod docket;
mod leaving;
mod proof;
mod routes;
mod steps;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use self::cuts::Cutting;
pub use self::docket::{Docket, Item};
pub use self::proof::Prover;
use crate::text::error::quote;
use crate::{ElementId, Error, GroupId, Timestamp, UserId};

/// What an item is about. As text it is `e12` or `g3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Topic {
    /// Access to elements, of which this is the first.
    Place(ElementId),
    /// Being in a group.
    Group(GroupId),
}

/// One person's access to one item, which is to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Removal {
    /// The item's position in [`Docket::items`].
    pub item: usize,
    /// Whose access.
    pub user: UserId,
    /// When. `None` is at once.
    pub until: Option<Timestamp>,
}

impl Removal {
    /// Of the user from the item at that position, at once or on a date.
    pub fn new(item: usize, user: UserId, until: Option<Timestamp>) -> Self {
        Self { item, user, until }
    }
}

/// What is to become of one person's access to one item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// A reviewer confirmed it.
    Confirmed,
    /// It stays for want of a decision.
    Undecided,
    /// It goes, at once or on a date.
    Removed(Option<Timestamp>),
}

impl fmt::Display for Topic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Place(element) => write!(f, "e{element}"),
            Self::Group(group) => write!(f, "g{group}"),
        }
    }
}

impl FromStr for Topic {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |prefix| text.strip_prefix(prefix)?.parse().ok();
        let topic = number('e').map(ElementId).map(Self::Place).or_else(|| number('g').map(GroupId).map(Self::Group));
        topic.ok_or_else(|| Error::invalid(format!("{} is not the key of an item, such as `e12`", quote(text))))
    }
}

impl Serialize for Topic {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Topic {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(|error: Error| serde::de::Error::custom(&error.message))
    }
}
