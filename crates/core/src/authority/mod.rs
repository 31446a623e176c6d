//! Who acts, and what they may know and do. Nothing outside this folder decides what may be disclosed.

pub(crate) mod capability;
pub(crate) mod disclosure;
pub(crate) mod redact;
pub(crate) mod sight;

use serde::{Deserialize, Serialize};

use crate::wording::number;
use crate::{Action, Code, Error, UserId};

/// The two most common origins, as a short way to write an [`Authority`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Actor {
    /// A user, who may do what the access model says.
    User(UserId),
    /// Whoever has the database itself, and so may do anything.
    Operator,
}

impl From<UserId> for Actor {
    fn from(user: UserId) -> Self {
        Self::User(user)
    }
}

/// Where a question or a change comes from. Stored logs number these by position: add new ones at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Origin {
    /// A user, whatever they are called now or later.
    User(UserId),
    /// Whoever has the database itself.
    Operator,
    /// An application that asks who holds what, and can do nothing else.
    Service,
    /// The source of users and groups: a SCIM provider, or a directory.
    Directory,
    /// The clock, which ends what was given for a time.
    Expiry,
}

/// How much of what its origin could do an [`Authority`] carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// All of it.
    Full,
    /// All but making anyone an administrator or an auditor.
    NoAppointments,
    /// Its sight, and no change.
    ReadOnly,
}

/// How much one request may ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most actions in one change. One action may reach any number of elements.
    pub actions: usize,
    /// The most commits that one change may undo.
    pub undos: usize,
    /// What one change may cost, unless it comes from an administrator or from no user at all.
    pub budget: Budget,
    /// What any other change may cost.
    pub administrators_budget: Budget,
}

/// What one change may cost to plan and to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// In steps. One is about the looking at one element, or at one entry of an ACL.
    pub work: u64,
    /// The size of what it adds to the repository. What an imported file spells out is not counted.
    pub bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            actions: 100_000,
            undos: 100,
            budget: Budget { work: 10_000_000, bytes: 32 << 20 },
            administrators_budget: Budget { work: 2_000_000_000, bytes: 512 << 20 },
        }
    }
}

impl Limits {
    /// Refuses a change that is past them, without planning any of it.
    pub fn admit(self, actions: &[Action]) -> Result<(), Error> {
        if actions.len() > self.actions {
            let error = Error::invalid(format!("a change has at most {} actions", number(self.actions)));
            return Err(error
                .coded(Code::TooLarge)
                .with_hint("one `assign` or `import` can reach any number of elements"));
        }
        self.admit_undos(Action::revisions_needed(actions).len())
    }

    /// Refuses to undo so many commits at once.
    pub fn admit_undos(self, undos: usize) -> Result<(), Error> {
        if undos > self.undos {
            return Err(
                Error::invalid(format!("one change may undo at most {} others", self.undos)).coded(Code::TooLarge)
            );
        }
        Ok(())
    }
}

/// Who acts: an origin, a scope and limits. [`Sight::may`](crate::Sight::may) says what that comes to in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Authority {
    /// Where it comes from.
    pub origin: Origin,
    /// How much of the origin's rights it carries.
    pub scope: Scope,
    /// How much it may ask for at once.
    pub limits: Limits,
}

impl Authority {
    /// All that the origin may do, within the usual limits.
    pub fn of(origin: Origin) -> Self {
        Self { origin, scope: Scope::Full, limits: Limits::default() }
    }

    /// The same origin, with this scope.
    pub fn scoped(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    /// The user who acts, if one does.
    pub fn user(self) -> Option<UserId> {
        if let Origin::User(user) = self.origin { Some(user) } else { None }
    }
}

impl<T: Into<Actor>> From<T> for Authority {
    fn from(actor: T) -> Self {
        Self::of(match actor.into() {
            Actor::User(user) => Origin::User(user),
            Actor::Operator => Origin::Operator,
        })
    }
}
