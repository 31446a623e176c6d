//! The decision as time passes: from when until when a user holds a permission, if nothing is changed meanwhile.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::decision::Subject;
use crate::model::ends::{FOREVER, NEVER};
use crate::{
    Acl, ElementId, GroupId, Kind, Permission, Permissions, Policy, Principal, Repository, Tenure, Timestamp, UserId,
    WithoutAcl,
};

/// Some stretches of time, which may overlap or be empty. [`NEVER`] stands for the present.
#[derive(Clone, Default)]
pub(crate) struct Spans(Vec<Range<Timestamp>>);

impl Spans {
    pub fn covers(&self, moment: Timestamp) -> bool {
        self.0.iter().any(|span| span.contains(&moment))
    }

    /// The first moment from `start` on that it does not cover.
    pub fn reach(&self, start: Timestamp) -> Timestamp {
        let further = |&moment: &Timestamp| Some(self.0.iter().find(|span| span.contains(&moment))?.end);
        std::iter::successors(Some(start), further).last().unwrap_or(start)
    }

    /// Whether it covers a moment that `other` does not.
    pub fn exceeds(&self, other: &Self) -> bool {
        self.0.iter().any(|span| other.reach(span.start) < span.end)
    }
}

/// One user in one state, with how long they stay in each of their groups.
pub(crate) struct Timeline<'a> {
    state: &'a Repository,
    user: UserId,
    active_until: Timestamp,
    groups: FxHashMap<GroupId, Timestamp>,
    as_administrator: Spans,
}

impl Repository {
    pub(crate) fn timeline(&self, user: UserId) -> Timeline<'_> {
        let directory = &self.directory;
        let mut groups = FxHashMap::from_iter([(GroupId::EVERYONE, FOREVER)]);
        // A route lasts as long as its shortest link, and a membership as long as its longest route.
        let mut pending: Vec<(Principal, Timestamp)> =
            vec![(user.into(), FOREVER), (GroupId::EVERYONE.into(), FOREVER)];
        while let Some((member, until)) = pending.pop() {
            for &group in directory.memberships(member) {
                let until = until.min(directory.membership_end(group, member).unwrap_or(FOREVER));
                if groups.get(&group).is_none_or(|&known| known < until) {
                    groups.insert(group, until);
                    pending.push((group.into(), until));
                }
            }
        }
        let active_until = directory.lasts(Tenure::Account(user));
        let timeline = Timeline { state: self, user, active_until, groups, as_administrator: Spans::default() };
        let offices = Kind::ContentAdmin.permissions().iter().map(|it| timeline.on(ElementId::CONTENT_ADMIN, it));
        Timeline { as_administrator: Spans(offices.flat_map(|spans| spans.0).collect()), ..timeline }
    }

    /// When the user stops holding the permission, by every route. `None` if they never do, or do not hold it.
    pub fn held_until(&self, user: UserId, permission: Permission, element: ElementId) -> Option<Timestamp> {
        let has_ends = |id| self.policy(id).is_some_and(|policy| !policy.ends().is_empty());
        if self.directory.ends.is_empty() && !has_ends(element) && !has_ends(ElementId::CONTENT_ADMIN) {
            return None;
        }
        Some(self.timeline(user).on(element, permission).reach(NEVER)).filter(|end| ![NEVER, FOREVER].contains(end))
    }
}

impl Timeline<'_> {
    /// When they hold the permission on the element.
    pub fn on(&self, element: ElementId, permission: Permission) -> Spans {
        self.under(self.state.policy(element), permission)
    }

    /// When they hold the permission under the policy. It follows [`Subject::holds`].
    pub fn under(&self, policy: Option<&Policy>, permission: Permission) -> Spans {
        let Some(policy) = policy.filter(|it| it.kind.permissions().contains(permission)) else {
            return Spans::default();
        };
        let is_content = policy.kind != Kind::ContentAdmin;
        let mut spans = if is_content { self.as_administrator.clone() } else { Spans::default() };
        match &policy.acl {
            _ if policy.restricted.contains(permission) => {}
            Some(acl) => spans.0.extend(self.granted(acl, permission)),
            None if is_content && self.state.without_acl() == WithoutAcl::Open => {
                spans.0.push(NEVER..self.active_until)
            }
            None => {}
        }
        spans
    }

    /// By their own entry, and by their groups' once they have left every group that is denied.
    fn granted(&self, acl: &Acl, permission: Permission) -> impl Iterator<Item = Range<Timestamp>> {
        let (me, mut by_groups) = (self.user.into(), NEVER..NEVER);
        for entry in acl.entries()[..acl.group_count()].iter().filter(|entry| entry.mentioned().contains(permission)) {
            let in_it = self.covered_until(entry.principal);
            if entry.deny.contains(permission) {
                by_groups.start = by_groups.start.max(in_it);
            } else {
                by_groups.end = by_groups.end.max(in_it.min(acl.end(entry.principal, permission).unwrap_or(FOREVER)));
            }
        }
        let spans = [NEVER..acl.lasts(me, permission), by_groups];
        let spans = spans.into_iter().take(if acl.entry(me).deny.contains(permission) { 0 } else { 2 });
        spans.map(|span| span.start..span.end.min(self.active_until)).filter(|span| !span.is_empty())
    }

    /// How long the principal is them, or a group that holds them.
    fn covered_until(&self, principal: Principal) -> Timestamp {
        match principal {
            Principal::User(user) if user == self.user => FOREVER,
            Principal::User(_) => NEVER,
            Principal::Group(group) => self.groups.get(&group).copied().unwrap_or(NEVER),
        }
    }

    /// When they are no longer an active member of a group that they are in. `None` if that never comes.
    pub fn leaves(&self, group: GroupId) -> Option<Timestamp> {
        Some(self.covered_until(group.into()).min(self.active_until)).filter(|&end| end != FOREVER)
    }

    /// How they stand at one moment.
    pub fn standing(&self, moment: Timestamp) -> Standing<'_> {
        let groups = self.groups.iter().filter(|&(_, &until)| until > moment).map(|(group, _)| group.index()).collect();
        Standing { timeline: self, moment, groups, is_administrator: self.as_administrator.covers(moment) }
    }

    /// The permissions that they hold under `policy` at some moment when `other` does not under `others`.
    pub fn beyond(&self, policy: Option<&Policy>, other: &Timeline, others: Option<&Policy>) -> Permissions {
        Permissions::ALL.iter().filter(|&it| self.under(policy, it).exceeds(&other.under(others, it))).collect()
    }

    /// What they hold on `content-admin` at some moment when `other` does not.
    pub fn administers_beyond(&self, other: &Timeline) -> bool {
        let [own, others] = [self.state, other.state].map(|state| state.policy(ElementId::CONTENT_ADMIN));
        !self.beyond(own, other, others).is_empty()
    }

    /// How long they are an auditor.
    pub fn audits_until(&self) -> Timestamp {
        self.state.auditors().map(|listed| self.covered_until(listed)).max().unwrap_or(NEVER).min(self.active_until)
    }
}

/// One user at one moment, ready to be judged against many policies.
pub(crate) struct Standing<'a> {
    timeline: &'a Timeline<'a>,
    moment: Timestamp,
    groups: FixedBitSet,
    pub is_administrator: bool,
}

impl Standing<'_> {
    pub fn holds(&self, policy: &Policy) -> Permissions {
        let Self { timeline, moment, ref groups, is_administrator } = *self;
        if policy.ends().iter().any(|end| end.at <= moment) {
            return Permissions::ALL.iter().filter(|&it| timeline.under(Some(policy), it).covers(moment)).collect();
        }
        let subject =
            Subject { user: timeline.user, groups, without_acl: timeline.state.without_acl(), is_administrator };
        subject.holds(policy).only_if(moment < timeline.active_until)
    }
}
