//! What one person loses and gains by leaving groups, worked out from the entries of those groups alone.

use crate::state::order::distinct;
use crate::{GroupId, PolicyId, Repository, UserId};

/// By group, the policies that have an entry for it.
pub(super) struct Mentions(Vec<Vec<PolicyId>>);

/// What comes of leaving some groups.
#[derive(Default)]
pub(super) struct Departure {
    /// The groups that they are then no longer in, at any depth.
    pub groups: Vec<GroupId>,
    /// The policies under which they lose something, in order.
    pub losses: Vec<PolicyId>,
    /// Whether they gain anything, as by leaving a group that is denied.
    pub gains: bool,
    /// Whether they become an administrator by that.
    pub is_promotion: bool,
}

impl Mentions {
    pub fn new(state: &Repository) -> Self {
        let mut mentions = vec![Vec::new(); state.directory.groups.len()];
        for (id, policy, _) in state.policies() {
            for group in policy.entries().iter().map_while(|entry| entry.principal.group()) {
                mentions.get_mut(group.index()).into_iter().for_each(|policies| policies.push(id));
            }
        }
        Self(mentions)
    }

    /// Of a user who leaves some of the groups that list them.
    pub fn departure(&self, state: &Repository, user: UserId, left: &[GroupId]) -> Departure {
        let (directory, mut departure) = (&state.directory, Departure::default());
        let Some(before) = state.subject(user) else { return departure };
        let kept = directory.memberships(user).iter().copied().filter(|group| !left.contains(group));
        let groups = directory.closure().groups_by(&Vec::from_iter(kept));
        departure.groups = directory.groups_of(user).filter(|group| !groups.contains(group.index())).collect();
        let after = state.subject_in(user, &groups);
        departure.is_promotion = after.is_administrator && !before.is_administrator;
        let concerned = match after.is_administrator == before.is_administrator {
            true => distinct(departure.groups.iter().flat_map(|group| &self.0[group.index()]).copied()),
            false => state.policies().map(|(id, ..)| id).collect(),
        };
        for (id, policy) in concerned.into_iter().filter_map(|id| Some((id, state.policies.get(id)?))) {
            let (had, has) = (before.holds(policy), after.holds(policy));
            departure.gains |= !(has - had).is_empty();
            departure.losses.extend((!(had - has).is_empty()).then_some(id));
        }
        departure
    }
}
