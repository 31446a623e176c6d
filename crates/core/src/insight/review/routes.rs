//! Every route by which one person has one item, and not only the nearest, which is all that a decision names.

use super::Topic;
use crate::state::order::distinct;
use crate::{Directory, ElementId, GroupId, Permissions, PolicyId, Principal, Repository, UserId};

/// One person's routes to some policies, or into a group.
#[derive(Default)]
pub(super) struct Trail {
    /// Whether they have it as an administrator, whatever else they have.
    pub is_administrator: bool,
    /// Whether they have something because it has no ACL.
    pub is_open: bool,
    /// What their own entries allow.
    pub own: Permissions,
    /// What the entries of their groups allow, even where that of another group denies it.
    pub shared: Permissions,
    /// Each from a group that lists them, or from `everyone`, up to one that is allowed something.
    pub chains: Vec<Vec<GroupId>>,
}

impl Trail {
    pub fn new(state: &Repository, topic: Topic, policies: &[PolicyId], user: UserId) -> Self {
        let (directory, mut trail, mut goals) = (&state.directory, Self::default(), Vec::new());
        let Some(subject) = state.subject(user) else { return trail };
        match topic {
            Topic::Group(group) => goals.push(group),
            Topic::Place(first) => {
                trail.is_administrator = subject.is_administrator && first != ElementId::CONTENT_ADMIN
            }
        }
        for policy in policies.iter().filter_map(|&policy| state.policies.get(policy)) {
            let own = policy.entry(user.into());
            trail.own |= own.allow;
            trail.is_open |= policy.acl.is_none() && !subject.demoted().holds(policy).is_empty();
            for entry in policy.entries() {
                let allowed = entry.allow - own.deny - policy.restricted;
                if let Principal::Group(group) = entry.principal
                    && !allowed.is_empty()
                    && directory.is_in(user, group)
                {
                    trail.shared |= allowed;
                    goals.push(group);
                }
            }
        }
        for goal in distinct(goals) {
            for &start in directory.memberships(user).iter().chain([&GroupId::EVERYONE]) {
                let onward = if start == goal { Vec::new() } else { directory.route(start, goal) };
                if start == goal || !onward.is_empty() {
                    trail.chains.push([vec![start], onward].concat());
                }
            }
        }
        trail
    }

    /// The groups that the person would have to leave.
    pub fn starts(&self) -> Vec<GroupId> {
        distinct(self.chains.iter().map(|chain| chain[0]))
    }

    pub fn in_words(&self, directory: &Directory) -> Vec<String> {
        let others =
            [(self.is_administrator, "administrator"), (self.is_open, "no ACL"), (!self.own.is_empty(), "own entry")];
        let chain =
            |chain: &Vec<GroupId>| Vec::from_iter(chain.iter().map(|&group| directory.id_of(group))).join(" › ");
        let others = others.into_iter().filter(|other| other.0).map(|other| other.1.to_owned());
        others.chain(self.chains.iter().map(chain)).collect()
    }
}
