//! What a group gives: the access of someone who is in it, has no entry of their own, and has joined nothing else.

use fixedbitset::FixedBitSet;

use super::decision::Subject;
use crate::{ElementId, GroupId, Permissions, Policy, Repository, UserId, WithoutAcl};

/// Someone who has just been added to one group. Unlike a real user, they cost no change to the directory.
#[derive(Clone, Debug)]
pub struct NewMember {
    /// The group and `everyone`, with all that those are in.
    groups: FixedBitSet,
    without_acl: WithoutAcl,
    is_administrator: bool,
}

impl Repository {
    /// A new, active user who is in this group and no other.
    pub fn new_member(&self, group: GroupId) -> NewMember {
        let (mut groups, mut pending) = (FixedBitSet::new(), vec![group, GroupId::EVERYONE]);
        while let Some(group) = pending.pop() {
            if !groups.contains(group.index()) {
                groups.grow_and_insert(group.index());
                pending.extend(self.directory.memberships(group));
            }
        }
        let ordinary = NewMember { groups, without_acl: self.without_acl(), is_administrator: false };
        let appointments = self.policy(ElementId::CONTENT_ADMIN);
        NewMember {
            is_administrator: appointments.is_some_and(|policy| !ordinary.holds(policy).is_empty()),
            ..ordinary
        }
    }
}

impl NewMember {
    /// Every permission that they would hold under the policy.
    pub fn holds(&self, policy: &Policy) -> Permissions {
        let Self { ref groups, without_acl, is_administrator } = *self;
        // No entry can name a user with this number.
        Subject { user: UserId(u32::MAX), groups, without_acl, is_administrator }.holds(policy)
    }
}
