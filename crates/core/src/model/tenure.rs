//! The ends of accounts and memberships.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::ends::{FOREVER, NEVER};
use crate::{Directory, Edit, GroupId, Principal, Swap, Timestamp, User, UserId};

/// What the directory can hold for a time. Stored logs number these by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Tenure {
    /// A user's being active.
    Account(UserId),
    /// A group's having a direct member.
    Membership(GroupId, Principal),
}

impl Tenure {
    /// The user or the member.
    pub fn holder(self) -> Principal {
        match self {
            Self::Account(user) => user.into(),
            Self::Membership(_, member) => member,
        }
    }

    /// The group, if it is a membership.
    pub fn group(self) -> Option<GroupId> {
        if let Self::Membership(group, _) = self { Some(group) } else { None }
    }
}

impl Directory {
    /// When the user is to be deactivated. It stays once it has passed, so that nothing revives them unawares.
    pub fn account_end(&self, user: UserId) -> Option<Timestamp> {
        self.end(Tenure::Account(user))
    }

    /// When the member leaves the group.
    pub fn membership_end(&self, group: GroupId, member: impl Into<Principal>) -> Option<Timestamp> {
        self.end(Tenure::Membership(group, member.into()))
    }

    pub(crate) fn end(&self, tenure: Tenure) -> Option<Timestamp> {
        self.ends.get(&tenure).copied()
    }

    /// Whether the user exists, or the member is in the group: whether it can have an end.
    pub(crate) fn has(&self, tenure: Tenure) -> bool {
        match tenure {
            Tenure::Account(user) => self.user(user).is_some(),
            Tenure::Membership(group, member) => self.members(group).contains(&member),
        }
    }

    /// How long the user is active, or the member in the group. It reads no cache, so it suits a draft.
    pub(crate) fn lasts(&self, tenure: Tenure) -> Timestamp {
        let holds = match tenure {
            Tenure::Account(user) => self.user(user).is_some_and(|user| user.active),
            Tenure::Membership(..) => self.has(tenure),
        };
        if holds { self.end(tenure).unwrap_or(FOREVER) } else { NEVER }
    }

    /// The ends that will take something away: all but those of inactive users.
    pub(crate) fn pending_ends(&self) -> impl Iterator<Item = (Tenure, Timestamp)> {
        let ends = self.ends.iter().map(|(&tenure, &end)| (tenure, end));
        ends.filter(
            |&(tenure, _)| !matches!(tenure, Tenure::Account(user) if self.user(user).is_none_or(|it| !it.active)),
        )
    }

    /// Makes the user active or not, or the member one or not. Nothing is checked.
    pub(crate) fn set_held(&mut self, tenure: Tenure, holds: bool) {
        match tenure {
            Tenure::Account(id) => self.set_user(id, self.user(id).map(|user| User { active: holds, ..user.clone() })),
            Tenure::Membership(group, member) => self.set_member(group, member, holds),
        }
    }

    /// Nothing is checked. [`FOREVER`] is no end.
    pub(crate) fn set_end(&mut self, tenure: Tenure, end: Option<Timestamp>) {
        let end = end.filter(|&end| end != FOREVER);
        if self.end(tenure) != end {
            let ends = Arc::make_mut(&mut self.ends);
            match end {
                Some(end) => ends.insert(tenure, end),
                None => ends.remove(&tenure),
            };
            self.forget_closure();
        }
    }

    /// What has another end in `other`, or has one in only one of the two.
    pub(crate) fn other_ends<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Tenure> + 'a {
        let both = (!Arc::ptr_eq(&self.ends, &other.ends)).then(|| {
            let moved = self.ends.iter().filter(|&(&tenure, &end)| other.end(tenure) != Some(end));
            moved.map(|(tenure, _)| tenure).chain(other.ends.keys().filter(|&&tenure| self.end(tenure).is_none()))
        });
        both.into_iter().flatten().copied()
    }

    pub(crate) fn diff_ends(&self, after: &Self) -> Vec<Edit> {
        let edit = |tenure| Edit::End(tenure, Swap { before: self.end(tenure), after: after.end(tenure) });
        crate::state::order::distinct(self.other_ends(after)).into_iter().map(edit).collect()
    }
}
