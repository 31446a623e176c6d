//! The decision: may this user do this here, and why.

use fixedbitset::FixedBitSet;

use crate::{
    Acl, Effect, ElementId, Entry, GroupId, Kind, Permission, Permissions, Policy, Principal, Repository, UserId,
    WithoutAcl,
};

/// The rule that answered.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// There is no such user.
    UnknownUser,
    /// There is no such element.
    UnknownElement,
    /// The user is inactive.
    Inactive,
    /// The element's kind lacks the permission.
    NotSupported(Kind),
    /// The user is an administrator: by their own entry on `content-admin`, or by this route to a group's.
    Administrator {
        /// From the user's direct group up to the one with the entry; empty for their own entry.
        route: Vec<GroupId>,
    },
    /// The permission is restricted to administrators here.
    Restricted,
    /// The element has no ACL, and the repository's setting answered.
    NoAcl(WithoutAcl),
    /// The user's own entry allows it.
    OwnAllow {
        /// Groups of the user that are denied.
        outweighs: Vec<GroupId>,
    },
    /// The user's own entry denies it.
    OwnDeny {
        /// Groups of the user that are allowed.
        outweighs: Vec<GroupId>,
    },
    /// A group of the user is denied it.
    GroupDeny {
        /// From the user's direct group up to the one with the entry.
        route: Vec<GroupId>,
        /// Groups of the user that are allowed.
        outweighs: Vec<GroupId>,
    },
    /// A group of the user is allowed it, and none is denied.
    GroupAllow {
        /// From the user's direct group up to the one with the entry.
        route: Vec<GroupId>,
    },
    /// No entry that applies to the user mentions it.
    NoEntry,
}

impl Reason {
    /// A stable name for programs, such as `group-deny`.
    pub fn code(&self) -> &'static str {
        match self {
            Self::UnknownUser => "unknown-user",
            Self::UnknownElement => "unknown-element",
            Self::Inactive => "inactive",
            Self::NotSupported(_) => "not-supported",
            Self::Administrator { .. } => "administrator",
            Self::Restricted => "restricted",
            Self::NoAcl(_) => "no-acl",
            Self::OwnAllow { .. } => "own-allow",
            Self::OwnDeny { .. } => "own-deny",
            Self::GroupDeny { .. } => "group-deny",
            Self::GroupAllow { .. } => "group-allow",
            Self::NoEntry => "no-entry",
        }
    }
}

/// An answer with the rule that gave it. [`Decision::explain`] puts it in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decision {
    /// Who was asked about; `None` if there is no such user.
    pub user: Option<UserId>,
    /// What was asked about.
    pub permission: Permission,
    /// The rule that answered.
    pub reason: Reason,
}

impl Decision {
    /// The answer.
    pub fn is_allowed(&self) -> bool {
        matches!(
            self.reason,
            Reason::Administrator { .. }
                | Reason::NoAcl(WithoutAcl::Open)
                | Reason::OwnAllow { .. }
                | Reason::GroupAllow { .. }
        )
    }
}

/// An active user with their groups looked up, ready to be judged against many policies.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(super) user: UserId,
    pub(super) groups: &'a FixedBitSet,
    pub(super) without_acl: WithoutAcl,
    pub is_administrator: bool,
}

impl Subject<'_> {
    /// Every permission held under `policy`.
    pub fn holds(&self, policy: &Policy) -> Permissions {
        let supported = policy.kind.permissions();
        match &policy.acl {
            acl if policy.kind == Kind::ContentAdmin => acl.as_ref().map_or(Permissions::NONE, |acl| self.granted(acl)),
            _ if self.is_administrator => supported,
            Some(acl) => self.granted(acl) - policy.restricted,
            None if self.without_acl == WithoutAcl::Open => supported - policy.restricted,
            None => Permissions::NONE,
        }
    }

    /// The same user, were they no administrator.
    pub fn demoted(self) -> Self {
        Self { is_administrator: false, ..self }
    }

    fn granted(&self, acl: &Acl) -> Permissions {
        let (mut allow, mut deny, mut rest) = (Permissions::NONE, Permissions::NONE, acl.entries());
        // No processor can predict who is in a group or has an entry, so masks take the place of branches.
        while let [entry @ Entry { principal: Principal::Group(group), .. }, later @ ..] = rest {
            let is_theirs = self.groups.contains(group.index());
            allow |= entry.allow.only_if(is_theirs);
            deny |= entry.deny.only_if(is_theirs);
            rest = later;
        }
        let nearest = rest.partition_point(|entry| entry.principal.number() <= self.user.0).saturating_sub(1);
        let Some(own) = rest.get(nearest) else { return allow - deny };
        let is_theirs = own.principal.number() == self.user.0;
        (allow - deny - own.deny.only_if(is_theirs)) | own.allow.only_if(is_theirs)
    }
}

impl Repository {
    /// `None` for a user who is unknown or inactive, and so holds nothing.
    pub(crate) fn subject(&self, user: UserId) -> Option<Subject<'_>> {
        let closure = self.directory.closure();
        let groups = closure.groups_of(user).filter(|_| closure.is_active(user))?;
        Some(self.subject_in(user, groups))
    }

    /// An active user, as they would be if they were in exactly these groups.
    #[inline]
    pub(crate) fn subject_in<'a>(&self, user: UserId, groups: &'a FixedBitSet) -> Subject<'a> {
        let subject = Subject { user, groups, without_acl: self.without_acl(), is_administrator: false };
        let is_administrator = self.policy(ElementId::CONTENT_ADMIN).is_some_and(|it| !subject.holds(it).is_empty());
        Subject { is_administrator, ..subject }
    }

    /// Every permission that the user holds on the element.
    pub fn permissions(&self, user: UserId, element: ElementId) -> Permissions {
        self.subject(user).zip(self.policy(element)).map_or(Permissions::NONE, |(who, policy)| who.holds(policy))
    }

    /// The decision without its reason. It allocates nothing.
    pub fn is_authorized(&self, user: UserId, permission: Permission, element: ElementId) -> bool {
        self.permissions(user, element).contains(permission)
    }

    /// Whether the user holds any permission on `content-admin`.
    pub fn is_administrator(&self, user: UserId) -> bool {
        self.subject(user).is_some_and(|subject| subject.is_administrator)
    }

    /// Those of `elements` on which the user holds the permission, in the order given.
    pub fn accessible(&self, user: UserId, permission: Permission, elements: &[ElementId]) -> Vec<ElementId> {
        elements.iter().copied().filter(|&element| self.is_authorized(user, permission, element)).collect()
    }

    /// The decision with its reason. `user` may be the `None` that a failed look-up gave.
    pub fn decide(&self, user: impl Into<Option<UserId>>, permission: Permission, element: ElementId) -> Decision {
        let user = user.into().filter(|&user| self.directory.user(user).is_some());
        let reason = match (user, self.policy(element)) {
            (None, _) => Reason::UnknownUser,
            (_, None) => Reason::UnknownElement,
            (Some(user), Some(policy)) => self.reason(user, permission, policy),
        };
        Decision { user, permission, reason }
    }

    fn reason(&self, user: UserId, permission: Permission, policy: &Policy) -> Reason {
        if !self.directory.is_active(user) {
            return Reason::Inactive;
        }
        if !policy.kind.permissions().contains(permission) {
            return Reason::NotSupported(policy.kind);
        }
        if policy.kind != Kind::ContentAdmin {
            if let Some(held) = self.permissions(user, ElementId::CONTENT_ADMIN).iter().next() {
                return match self.decide(user, held, ElementId::CONTENT_ADMIN).reason {
                    Reason::GroupAllow { route } => Reason::Administrator { route },
                    _ => Reason::Administrator { route: Vec::new() },
                };
            }
            if policy.restricted.contains(permission) {
                return Reason::Restricted;
            }
            if policy.acl.is_none() {
                return Reason::NoAcl(self.without_acl());
            }
        }
        policy.acl.as_ref().map_or(Reason::NoEntry, |acl| self.reason_in(acl, user, permission))
    }

    fn reason_in(&self, acl: &Acl, user: UserId, permission: Permission) -> Reason {
        let groups = |effect: Effect| -> Vec<GroupId> {
            let saying = acl.entries().iter().filter(|entry| entry.effect(permission) == effect);
            saying
                .filter_map(|entry| match entry.principal {
                    Principal::Group(group) if self.directory.is_in(user, group) => Some(group),
                    _ => None,
                })
                .collect()
        };
        let nearest = |groups: Vec<GroupId>| {
            groups.into_iter().map(|group| self.directory.route(user, group)).min_by_key(Vec::len)
        };
        match acl.entry(user.into()).effect(permission) {
            Effect::Allow => Reason::OwnAllow { outweighs: groups(Effect::Deny) },
            Effect::Deny => Reason::OwnDeny { outweighs: groups(Effect::Allow) },
            Effect::Unset => match nearest(groups(Effect::Deny)) {
                Some(route) => Reason::GroupDeny { route, outweighs: groups(Effect::Allow) },
                None => nearest(groups(Effect::Allow)).map_or(Reason::NoEntry, |route| Reason::GroupAllow { route }),
            },
        }
    }
}
