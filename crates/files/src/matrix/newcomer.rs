//! What a group gives: the access of someone who is in it, has no entry of their own, and has joined nothing else.

use rustc_hash::FxHashSet;
use whocan_core::{Acl, ElementId, GroupId, Kind, Permissions, Policy, Principal, Repository, WithoutAcl};

/// Adding a real user to ask the evaluator about would cost a change to the directory for each column, at every edit.
/// A property test does just that, and holds the two to the same answers.
#[derive(Clone)]
pub struct Newcomer {
    /// The group and `everyone`, with all that they are in.
    groups: FxHashSet<GroupId>,
    is_administrator: bool,
    without_acl: WithoutAcl,
}

impl Newcomer {
    pub fn to(repository: &Repository, group: GroupId) -> Self {
        let (mut groups, mut pending) = (FxHashSet::default(), vec![group, GroupId::EVERYONE]);
        while let Some(group) = pending.pop() {
            if groups.insert(group) {
                pending.extend(repository.directory().memberships(group));
            }
        }
        let ordinary = Self { groups, is_administrator: false, without_acl: repository.without_acl() };
        let appointments = repository.policy(ElementId::CONTENT_ADMIN);
        Self { is_administrator: appointments.is_some_and(|policy| !ordinary.holds(policy).is_empty()), ..ordinary }
    }

    pub fn holds(&self, policy: &Policy) -> Permissions {
        match &policy.acl {
            acl if policy.kind == Kind::ContentAdmin => acl.as_ref().map(|acl| self.granted(acl)).unwrap_or_default(),
            _ if self.is_administrator => policy.kind.permissions(),
            Some(acl) => self.granted(acl) - policy.restricted,
            None if self.without_acl == WithoutAcl::Open => policy.kind.permissions() - policy.restricted,
            None => Permissions::NONE,
        }
    }

    fn granted(&self, acl: &Acl) -> Permissions {
        let (mut allow, mut deny) = (Permissions::NONE, Permissions::NONE);
        for entry in acl.entries() {
            if matches!(entry.principal, Principal::Group(group) if self.groups.contains(&group)) {
                allow |= entry.allow;
                deny |= entry.deny;
            }
        }
        allow - deny
    }
}
