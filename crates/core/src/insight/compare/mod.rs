//! Two people or two elements side by side, and the change that gives one what the other has.

mod repositories;

pub use self::repositories::Difference;
use std::collections::BTreeMap;

use crate::decide::cohort::Cohort;
use crate::insight::findings::alignment;
use crate::model::ends::{FOREVER, NEVER};
use crate::state::order::distinct;
use crate::{
    AclEdit, Action, Counts, Effect, ElementId, ElementRef, Entry, Error, GroupId, Permissions, Policy, Repository,
    Selection, Shift, Tenure, Until, User, UserId,
};

/// How a second person's access differs from a first's.
#[derive(Clone, Debug)]
pub struct PeopleComparison {
    repository: Repository,
    /// What each of the two holds, by policy.
    held: [Vec<Permissions>; 2],
    groups: Vec<(GroupId, [bool; 2])>,
}

/// How a second element's access differs from a first's, in the permissions that both kinds have.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ElementComparison {
    /// The permissions that were compared.
    pub permissions: Permissions,
    /// The entries that differ, as (on the first, on the second).
    pub entries: Vec<(Entry, Entry)>,
    /// The users whose access differs, with what they hold on the first and on the second, in order of id.
    pub people: Vec<(UserId, [Permissions; 2])>,
}

impl PeopleComparison {
    /// The same, with no difference under any policy that fails the test.
    pub(crate) fn only_under(mut self, test: impl Fn(&Policy) -> bool) -> Self {
        for (id, ..) in self.repository.policies().filter(|(_, policy, _)| !test(policy)) {
            self.held.iter_mut().for_each(|held| held[id.index()] = Permissions::NONE);
        }
        self
    }

    /// Every group that holds either of them, with whether it holds the first and the second.
    pub fn groups(&self) -> &[(GroupId, [bool; 2])] {
        &self.groups
    }

    /// On how many elements only the second holds each permission (`gained`), and only the first (`lost`).
    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for (id, _, uses) in self.repository.policies() {
            counts.add(Shift::between(self.held[0][id.index()], self.held[1][id.index()]).unwrap_or_default(), uses);
        }
        counts
    }

    /// The elements on which they hold different things, in order of id.
    pub fn elements(&self) -> Vec<ElementId> {
        let differs: Vec<bool> =
            self.held[0].iter().zip(&self.held[1]).map(|(first, second)| first != second).collect();
        self.repository.scan(&differs)
    }

    /// What the first and the second hold on the element.
    pub fn permissions(&self, element: ElementId) -> [Permissions; 2] {
        self.held.each_ref().map(|held| held[self.repository.policy_id(element).index()])
    }
}

impl Repository {
    /// Two people side by side. Two moments are compared by [`History::between`](crate::History::between).
    pub fn compare_people(&self, first: UserId, second: UserId) -> PeopleComparison {
        let holds = |group| [first, second].map(|user| self.directory.is_in(user, group));
        let groups = self.directory.groups().map(|(group, _)| (group, holds(group)));
        PeopleComparison {
            repository: self.clone(),
            held: [first, second].map(|user| self.held_by_policy(user)),
            groups: groups.filter(|(_, holds)| holds.contains(&true)).collect(),
        }
    }

    /// Two elements side by side.
    pub fn compare_elements(&self, first: ElementId, second: ElementId) -> Result<ElementComparison, Error> {
        let policies = [self.existing_policy(first)?, self.existing_policy(second)?];
        let permissions = policies[0].kind.permissions() & policies[1].kind.permissions();
        let [here, there] = policies.map(|policy| policy.acl.clone().unwrap_or_default().limited_to(permissions));
        let cohort = Cohort::everyone(self);
        let users = (0..self.directory.users.len()).map(UserId::at);
        let mut people: Vec<_> = users.map(|user| (user, [Permissions::NONE; 2])).collect();
        for (side, permission) in permissions.iter().flat_map(|permission| [(0, permission), (1, permission)]) {
            for bit in cohort.holders(Some(policies[side]), permission).ones() {
                people[bit].1[side] |= permission;
            }
        }
        people.retain(|(_, [here, there])| here != there);
        Ok(ElementComparison { permissions, entries: here.differences(&there).collect(), people })
    }

    /// The change that gives `to` the entries and restrictions of `like`, in the permissions that both kinds have.
    pub fn give_same_acl(&self, to: ElementId, like: ElementId) -> Result<Vec<Action>, Error> {
        let (own, model) = (self.existing_policy(to)?, self.existing_policy(like)?);
        let mut edits = Vec::new();
        edits.extend((own.acl.is_none() && model.acl.is_some()).then(|| AclEdit::SetAcl(Vec::new())));
        edits.extend(alignment(own, model).into_iter().map(|step| step.edit(&self.directory)));
        let [here, there] = [own, model].map(|policy| policy.acl.clone().unwrap_or_default());
        for (who, cells) in here.changes(&there) {
            edits.extend(there.by_end(who, cells & here.entry(who).allow).into_iter().map(|(end, permissions)| {
                AclEdit::SetEnd { principal: self.directory.reference(who), permissions, until: end.map(Until) }
            }));
        }
        edits.extend((own.acl.is_some() && model.acl.is_none()).then_some(AclEdit::RemoveAcl));
        Ok(edits.into_iter().map(|edit| Action::assign(to, edit)).collect())
    }

    /// The change after which `to` holds exactly what either of them holds now.
    ///
    /// They join the groups of `like`, and personal entries make up the difference. Both are taken to be active, so
    /// that someone can be given what a person had before they were deactivated. What is given ends when its source does.
    pub fn give_same_access(&self, to: UserId, like: UserId) -> Vec<Action> {
        let mut draft = self.clone();
        for id in [to, like] {
            let user = self.directory.user(id).map(|user| User { active: true, ..user.clone() });
            draft.directory.set_user(id, user);
            draft.directory.set_end(Tenure::Account(id), None);
        }
        let sources = draft.clone();
        let [own, model] = [to, like].map(|user| draft.held_by_policy(user));
        let (mut actions, principal) = (Vec::new(), self.directory.reference(to));
        for &group in self.directory.memberships(like).iter().filter(|&&group| !self.directory.is_in(to, group)) {
            let (id, member) = (self.directory.id_of(group).to_owned(), principal.clone());
            actions.push(match self.directory.membership_end(group, like) {
                Some(end) => Action::AddMemberUntil { group: id, member, until: Until(end) },
                None => Action::AddMember { group: id, member },
            });
            draft.directory.set_member(group, to.into(), true);
        }

        // Whether they end up an administrator is settled on content-admin, and if they do, no other entry matters.
        let admin = self.policy_id(ElementId::CONTENT_ADMIN).index();
        let is_administrator = !(own[admin] | model[admin]).is_empty();
        let Some(mut subject) = draft.subject(to) else { return Vec::new() };
        subject.is_administrator = is_administrator;
        let shift = |(slot, policy): (usize, &Option<Policy>)| {
            Shift::between(subject.holds(policy.as_ref()?), own[slot] | model[slot])
        };
        let timelines = [to, like].map(|user| sources.timeline(user));
        let (mut edits, size) = (BTreeMap::<_, Vec<bool>>::new(), self.policies.slots().len());
        for (slot, policy) in self.policies.slots().iter().enumerate() {
            let Shift { gained, lost } = shift((slot, policy)).unwrap_or_default();
            let lasts = |it| timelines.iter().map(|source| source.under(policy.as_ref(), it).reach(NEVER)).max();
            let ending = |end| (Effect::Allow, gained.iter().filter(|&it| lasts(it) == end).collect(), end);
            let allows = distinct(gained.iter().map(lasts)).into_iter().map(ending);
            for edit in allows.chain((!lost.is_empty()).then_some((Effect::Deny, lost, None))) {
                edits.entry(edit).or_insert_with(|| vec![false; size])[slot] = true;
            }
        }
        for ((effect, permissions, end), wanted) in edits {
            let edit = AclEdit::set(principal.clone(), effect, permissions).until(end.filter(|&end| end != FOREVER));
            actions.push(Action::assign(Selection::of(&self.scan(&wanted)), edit));
        }
        actions
    }

    fn existing_policy(&self, element: ElementId) -> Result<&Policy, Error> {
        self.policy(element).ok_or_else(|| ElementRef::Id(element).not_found())
    }
}
