//! Whether anyone gains by a change at any moment: at once, or later, by keeping what would have ended.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::counting::pair_sizes;
use crate::decide::timeline::Timeline;
use crate::model::ends::{FOREVER, NEVER};
use crate::{
    Acl, ElementId, GroupId, Impact, Kind, Permission, Policy, Principal, Repository, Tenure, Timestamp, UserId,
    WithoutAcl,
};

/// What is held in one state, now or at any later moment, and would not be at that moment in an earlier one.
pub struct Gains<'a> {
    before: &'a Repository,
    after: &'a Repository,
    at_once: OnceCell<Impact>,
    /// The users whose account, memberships or standing as an administrator the change may have touched.
    moved: FixedBitSet,
    /// The users for whom any of those has an end. For the rest, only an end in an ACL makes the future differ.
    timed: OnceCell<FixedBitSet>,
}

impl Repository {
    /// What anyone gains in `after`, which descends from this state.
    pub fn gains<'a>(&'a self, after: &'a Self) -> Gains<'a> {
        let (old, new) = (&self.directory, &after.directory);
        let offices = [self, after].map(|state| state.policy(ElementId::CONTENT_ADMIN));
        let users = old.users.unshared(&new.users).map(UserId::at);
        let accounts = users.filter(|&user| old.is_active(user) != new.is_active(user)).map(Principal::User);
        let members =
            old.groups_with_other_members(new).flat_map(|it| old.members(it).symmetric_difference(new.members(it)));
        let appointed = acl_of(offices[0]).changes(&acl_of(offices[1])).into_iter().map(|(who, _)| who);
        let moved = accounts.chain(members.copied()).chain(old.other_ends(new).map(Tenure::holder)).chain(appointed);
        let moved = users_in([self, after], moved.collect());
        Gains { before: self, after, at_once: OnceCell::new(), moved, timed: OnceCell::new() }
    }
}

impl Gains<'_> {
    /// Whether anyone gains anything on the element, or on what it holds afterwards.
    pub fn under(&self, top: ElementId) -> bool {
        if !self.moved.is_clear() || self.opens_bare() {
            return self.on(self.after.subtree(top));
        }
        let changed = self.before.changed_policies(self.after).into_iter();
        self.on(changed.filter_map(|(_, alike)| alike.into_iter().find(|&id| self.after.is_within(id, top))))
    }

    /// Whether anyone gains anything on one of the elements. On a new one, all that is held is gained.
    pub fn on(&self, elements: impl IntoIterator<Item = ElementId>) -> bool {
        let mut seen = FxHashSet::default();
        let pair = |id| (self.before.policy_id(id), self.after.policy_id(id));
        let unlike = Vec::from_iter(elements.into_iter().filter(|&id| seen.insert(pair(id))));
        let mut timelines = FxHashMap::default();
        unlike.iter().any(|&id| self.at_once().for_element(id).gained.iter().any(|&people| people > 0))
            || unlike.iter().any(|&id| self.later([self.before.policy(id), self.after.policy(id)], &mut timelines))
    }

    /// Whether the user gains anything anywhere, or as an auditor.
    pub fn by(&self, user: UserId) -> bool {
        let [was, is] = self.timelines(user);
        let pairs = pair_sizes(self.before, self.after, self.moved.contains(user.index()) || self.opens_bare());
        let gains =
            |(old, new)| !is.beyond(self.after.policies.get(new), &was, self.before.policies.get(old)).is_empty();
        is.audits_until() > was.audits_until() || pairs.into_iter().any(|(pair, _)| gains(pair))
    }

    /// Whether anyone gains anything on `content-admin`, or as an auditor.
    pub fn appoints(&self) -> bool {
        self.after.candidates().into_iter().any(|user| {
            let [was, is] = self.timelines(user);
            is.administers_beyond(&was) || is.audits_until() > was.audits_until()
        })
    }

    /// Whether an existing element offers a permission to everyone that it did not, or for longer.
    pub fn opens_to_everyone(&self) -> bool {
        pair_sizes(self.before, self.after, self.opens_bare()).into_iter().any(|((old, new), _)| {
            let (Some(old), Some(new)) = (self.before.policies.get(old), self.after.policies.get(new)) else {
                return false;
            };
            Permission::ALL.into_iter().any(|it| offered(self.after, new, it) > offered(self.before, old, it))
        })
    }

    fn at_once(&self) -> &Impact {
        self.at_once.get_or_init(|| Impact::between(self.before, self.after))
    }

    fn timed(&self) -> &FixedBitSet {
        self.timed.get_or_init(|| {
            let holders = [self.before, self.after].into_iter().flat_map(|state| {
                let of_office = state.policy(ElementId::CONTENT_ADMIN).into_iter().flat_map(Policy::ends);
                state.directory.ends.keys().map(|tenure| tenure.holder()).chain(of_office.map(|end| end.principal))
            });
            users_in([self.before, self.after], holders.collect())
        })
    }

    fn opens_bare(&self) -> bool {
        (self.before.without_acl(), self.after.without_acl()) == (WithoutAcl::Closed, WithoutAcl::Open)
    }

    fn timelines(&self, user: UserId) -> [Timeline<'_>; 2] {
        [self.before, self.after].map(|state| state.timeline(user))
    }

    /// Whether anyone gains between two policies for whom the present does not tell.
    fn later<'s>(&'s self, [old, new]: [Option<&Policy>; 2], known: &mut FxHashMap<UserId, [Timeline<'s>; 2]>) -> bool {
        let has_ends = [old, new].into_iter().flatten().any(|policy| !policy.ends().is_empty());
        if !has_ends && self.timed().is_clear() {
            return false;
        }
        let is_comparable = old.zip(new).is_some_and(|(old, new)| {
            let is_opened = old.acl.is_some() != new.acl.is_some() || new.acl.is_none() && self.opens_bare();
            !is_opened && (old.restricted - new.restricted).is_empty()
        });
        let favoured =
            if is_comparable { favoured(&acl_of(old), &acl_of(new)) } else { vec![GroupId::EVERYONE.into()] };
        let mut users = users_in([self.before, self.after], favoured);
        users.union_with(&self.moved);
        if !has_ends {
            users.intersect_with(self.timed());
        }
        users.ones().map(UserId::at).any(|user| {
            let [was, is] = known.entry(user).or_insert_with(|| self.timelines(user));
            !is.beyond(new, was, old).is_empty()
        })
    }
}

fn acl_of(policy: Option<&Policy>) -> Acl {
    policy.and_then(|policy| policy.acl.clone()).unwrap_or_default()
}

/// Those whom `new` allows more or for longer, or denies less.
pub(crate) fn favoured(old: &Acl, new: &Acl) -> Vec<Principal> {
    let mut changes = old.changes(new);
    changes.retain(|&(who, permissions)| {
        !(old.entry(who).deny - new.entry(who).deny).is_empty()
            || permissions.iter().any(|it| new.lasts(who, it) > old.lasts(who, it))
    });
    changes.into_iter().map(|(who, _)| who).collect()
}

/// The users whom the principals speak for in either state, as bits by id.
pub(crate) fn users_in(states: [&Repository; 2], principals: Vec<Principal>) -> FixedBitSet {
    let mut users = FixedBitSet::new();
    let mut seen = FxHashSet::default();
    for principal in principals {
        match principal {
            Principal::User(user) => users.grow_and_insert(user.index()),
            Principal::Group(group) if !seen.insert(group) => {}
            Principal::Group(group) => {
                let masks = states.iter().filter_map(|state| state.directory.closure().mask(&state.directory, group));
                masks.for_each(|mask| users.union_with(mask));
            }
        }
    }
    users
}

/// How long the policy gives the permission to anyone who has no more particular entry.
pub(super) fn offered(state: &Repository, policy: &Policy, permission: Permission) -> Timestamp {
    match &policy.acl {
        _ if !(policy.kind.permissions() - policy.restricted).contains(permission) => NEVER,
        Some(acl) => acl.lasts(GroupId::EVERYONE.into(), permission),
        None if policy.kind != Kind::ContentAdmin && state.without_acl() == WithoutAcl::Open => FOREVER,
        None => NEVER,
    }
}
