//! Make it so: the changes that would flip a decision, the least far-reaching first.

use serde::{Deserialize, Serialize};

use crate::state::order::sort_by;
use crate::{
    AclEdit, Action, Effect, ElementId, Error, GroupId, LoggedContext, Permission, Permissions, Policy, Principal,
    Repository, UserId, UserUpdate,
};

/// How many groups are tried for each kind of step. Each try costs an impact.
const MAX_GROUPS: usize = 5;

/// One way to flip a decision.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Flip {
    /// What to do, such as "Add bob to editors".
    pub sentence: String,
    /// The change, ready to stage.
    pub actions: Vec<Action>,
    /// How many other answers it alters, each being one user's one permission on one element.
    pub other_answers: u64,
    /// How many other people's access it alters.
    pub other_people: usize,
    /// Its whole impact, in clauses.
    pub impact: Vec<String>,
}

impl Repository {
    /// Changes that flip the answer, that the actor may make or send for approval, and that break no guardrail.
    ///
    /// None makes anyone an administrator, unless the element is `content-admin`.
    pub fn flips(
        &self,
        context: LoggedContext,
        user: UserId,
        permission: Permission,
        element: ElementId,
    ) -> Result<Vec<Flip>, Error> {
        self.sight(context.authority).require_inspect(Some(user), element)?;
        let Some(policy) = self.policy(element) else { return Ok(Vec::new()) };
        let is_allowed = self.is_authorized(user, permission, element);
        let question = Question { state: self, user, permissions: permission.into(), element, policy };
        let verified = |actions: Vec<Action>| {
            let plan = self.preview(context, &actions).ok().filter(|preview| preview.violations().is_empty())?;
            let promotes = plan.after().is_administrator(user) && !self.is_administrator(user);
            if plan.after().is_authorized(user, permission, element) == is_allowed
                || promotes && element != ElementId::CONTENT_ADMIN && self.directory.is_active(user)
            {
                return None;
            }
            let impact = plan.impact();
            let answers: u64 = Permission::ALL.iter().map(|&p| impact.gained(p).pairs + impact.lost(p).pairs).sum();
            let (other_answers, other_people) = (answers - 1, impact.people().len() - 1);
            Some(Flip {
                sentence: plan.steps().join(". "),
                actions,
                other_answers,
                other_people,
                impact: impact.describe(),
            })
        };

        let groundwork = question.groundwork(is_allowed);
        if let Some(enough) = verified(groundwork.clone()) {
            return Ok(vec![enough]);
        }
        let mut flips: Vec<Flip> = Vec::new();
        for steps in question.candidates(is_allowed) {
            let actions = [groundwork.clone(), steps].concat();
            if flips.iter().all(|flip| flip.actions != actions)
                && let Some(flip) = verified(actions)
            {
                flips.insert(flips.partition_point(|other| other.other_answers <= flip.other_answers), flip);
            }
        }
        Ok(flips)
    }
}

/// Proposes changes freely, since each is tried before it is offered.
pub(super) struct Question<'a> {
    pub state: &'a Repository,
    pub user: UserId,
    pub permissions: Permissions,
    pub element: ElementId,
    pub policy: &'a Policy,
}

impl Question<'_> {
    /// The steps without which no entry would be heard: they deal with the rules that come before the ACL.
    fn groundwork(&self, is_allowed: bool) -> Vec<Action> {
        let mut steps = Vec::new();
        let admin = ElementId::CONTENT_ADMIN;
        if !is_allowed {
            if !self.state.directory.is_active(self.user) {
                let set = UserUpdate { active: Some(true), ..UserUpdate::default() };
                steps.push(Action::UpdateUser { id: self.state.directory.id_of(self.user).to_owned(), set });
            }
            if !(self.policy.restricted & self.permissions).is_empty() {
                steps.push(Action::assign(self.element, AclEdit::Lift(self.permissions)));
            }
        } else if let Some(policy) = self.state.policy(admin).filter(|_| self.element != admin)
            && self.state.is_administrator(self.user)
        {
            let office = Question { permissions: policy.kind.permissions(), element: admin, policy, ..*self };
            steps.extend(self.leave(&office.groups(Effect::Allow, true)));
            if !policy.entry(self.user.into()).allow.is_empty() {
                steps.push(office.set(self.user.into(), Effect::Unset));
            }
        }
        steps
    }

    fn candidates(&self, is_allowed: bool) -> Vec<Vec<Action>> {
        let (directory, me) = (&self.state.directory, Principal::User(self.user));
        let (present, wanted) = if is_allowed { (Effect::Allow, Effect::Deny) } else { (Effect::Deny, Effect::Allow) };
        let in_the_way = self.groups(present, true);
        let mut candidates = vec![
            vec![self.set(me, Effect::Unset)],
            vec![self.set(me, wanted)],
            self.leave(&in_the_way),
            in_the_way.iter().map(|&group| self.set(group.into(), Effect::Unset)).collect(),
        ];
        for group in self.smallest(self.groups(wanted, false)) {
            candidates.push(vec![Action::AddMember {
                group: directory.id_of(group).to_owned(),
                member: directory.reference(me),
            }]);
        }
        let is_relevant = |&group: &GroupId| {
            !self.policy.entry(group.into()).mentioned().is_empty() || directory.memberships(me).contains(&group)
        };
        for group in self.smallest(directory.groups_of(self.user).filter(is_relevant).collect()) {
            candidates.push(vec![self.set(group.into(), wanted)]);
        }
        if is_allowed {
            candidates.push(vec![Action::assign(self.element, AclEdit::Restrict(self.permissions))]);
        }
        candidates
    }

    /// The groups for which the ACL says `effect`: those that hold the user, or those that do not.
    pub fn groups(&self, effect: Effect, holding: bool) -> Vec<GroupId> {
        let saying = self.policy.entries().iter().filter(|entry| !(entry.saying(effect) & self.permissions).is_empty());
        let groups = saying.filter_map(|entry| match entry.principal {
            Principal::Group(group) if self.state.directory.is_in(self.user, group) == holding => Some(group),
            _ => None,
        });
        groups.collect()
    }

    pub fn smallest(&self, mut groups: Vec<GroupId>) -> Vec<GroupId> {
        let size = |group| self.state.directory.users_in(group).len();
        sort_by(&mut groups, |&a, &b| size(a).cmp(&size(b)));
        groups.truncate(MAX_GROUPS);
        groups
    }

    /// Takes the user out of every group of theirs that leads to one of `groups`.
    pub fn leave(&self, groups: &[GroupId]) -> Vec<Action> {
        let directory = &self.state.directory;
        let leads_there =
            |&&own: &&GroupId| groups.iter().any(|&group| group == own || !directory.route(own, group).is_empty());
        let step = |&own: &GroupId| Action::RemoveMember {
            group: directory.id_of(own).to_owned(),
            member: directory.reference(self.user),
        };
        directory.memberships(self.user).iter().filter(leads_there).map(step).collect()
    }

    fn set(&self, principal: Principal, effect: Effect) -> Action {
        Action::assign(self.element, AclEdit::set(self.state.directory.reference(principal), effect, self.permissions))
    }
}
