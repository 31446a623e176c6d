//! What an ACL edit means: its names looked up, and its effect on one policy.

use super::Planner;
use super::ends::how_long;
use crate::Permission::Protect;
use crate::model::ends::FOREVER;
use crate::state::asked::Cells;
use crate::wording::list;
use crate::{
    Acl, AclEdit, Effect, ElementId, End, Entry, Error, Kind, Permissions, Policy, Principal, Role, Timestamp, time,
};

/// An [`AclEdit`] with its names looked up.
pub(super) enum Operation {
    Set(Principal, Effect, Permissions),
    Replace(Principal, Principal),
    Role(Principal, Role),
    /// Unsets the permissions only where they have this effect.
    Clear(Principal, Effect, Permissions),
    /// Each entry takes the place of its principal's.
    Entries(Acl),
    /// Each permission that an entry mentions is set.
    Cells(Acl),
    Whole(Option<Acl>),
    Reset,
    Restrict(Permissions, bool),
    /// What the other allows ends then.
    Until(Box<Operation>, Timestamp),
    /// Moves the ends of those of the permissions that are allowed.
    End(Principal, Permissions, Timestamp),
}

impl Operation {
    /// The policy afterwards, or `None` where the operation means nothing.
    pub fn applied_to(&self, policy: &Policy, keep_denials: bool) -> Option<Policy> {
        let (operation, until) =
            if let Self::Until(inner, until) = self { (&**inner, *until) } else { (self, FOREVER) };
        let new = operation.said(policy, keep_denials)?;
        if until == FOREVER && policy.ends().is_empty() && !matches!(self, Self::End(..)) {
            return Some(new);
        }
        let old = &policy.acl.clone().unwrap_or_default();
        let for_so_long = |grant| End { at: until, ..grant };
        Some(new.mapped(|acl| match operation {
            &Self::Set(who, Effect::Allow, permissions) => {
                acl.clone().granting(old, End::each(who, permissions, until))
            }
            Self::Role(who, role) => acl.clone().granting(old, End::each(*who, role.on(policy.kind), until)),
            Self::Cells(given) | Self::Entries(given) => acl.clone().granting(old, given.grants().map(for_so_long)),
            Self::Whole(_) if until != FOREVER => acl.clone().granting(old, acl.grants().map(for_so_long)),
            &Self::Replace(from, to) => acl.clone().passing(old, from, to),
            &Self::End(who, permissions, at) => old.moving(End::each(who, permissions, at)),
            _ => acl.clone().ending_like(old),
        }))
    }

    /// The same operation, whatever its end.
    pub fn untimed(&self) -> &Self {
        if let Self::Until(inner, _) = self { inner } else { self }
    }

    /// What the policy says afterwards, leaving aside for how long.
    fn said(&self, policy: &Policy, keep_denials: bool) -> Option<Policy> {
        let supported = |permissions| Some(policy.kind.permissions() & permissions).filter(|left| !left.is_empty());
        let old = policy.acl.clone().unwrap_or_default();
        let set = |principal, effect, permissions: Permissions| {
            let entry = old.entry(principal);
            let kept = if keep_denials && effect == Effect::Allow { entry.deny } else { Permissions::NONE };
            old.with(entry.with(effect, permissions - kept))
        };
        let acl = match self {
            &Self::Set(principal, effect, permissions) => set(principal, effect, supported(permissions)?),
            Self::Role(principal, role) => set(*principal, Effect::Allow, supported(role.on(policy.kind))?),
            &Self::Replace(principal, by) => {
                let (leaving, staying) = (old.entry(principal), old.entry(by));
                let joined = staying
                    .with(Effect::Allow, leaving.allow - staying.deny)
                    .with(Effect::Deny, leaving.deny - staying.allow);
                old.without(principal).with(joined)
            }
            &Self::Clear(principal, effect, permissions) => {
                set(principal, Effect::Unset, supported(permissions)? & old.entry(principal).saying(effect))
            }
            Self::Cells(master) => {
                let merged = |given: &Entry| {
                    let entry = old.entry(given.principal);
                    let kept = if keep_denials { entry.deny } else { Permissions::NONE };
                    entry.with(Effect::Allow, given.allow - kept).with(Effect::Deny, given.deny)
                };
                let master = master.limited_to(policy.kind.permissions());
                old.entries().iter().copied().chain(master.entries().iter().map(merged)).collect()
            }
            Self::Entries(master) => {
                old.entries().iter().chain(master.limited_to(policy.kind.permissions()).entries()).copied().collect()
            }
            Self::Whole(acl) => {
                return Some(Policy {
                    acl: acl.as_ref().map(|acl| acl.limited_to(policy.kind.permissions())),
                    ..*policy
                });
            }
            Self::Reset => return None,
            Self::Until(inner, _) => return inner.said(policy, keep_denials),
            &Self::End(_, permissions, _) => return supported(permissions).map(|_| policy.clone()),
            &Self::Restrict(permissions, on) => {
                let permissions = supported(permissions).filter(|_| policy.kind != Kind::ContentAdmin)?;
                let restricted = if on { policy.restricted | permissions } else { policy.restricted - permissions };
                return Some(Policy { restricted, ..policy.clone() });
            }
        };
        // Taking something out of no ACL must not leave an empty one, which answers differently.
        Some(Policy { acl: (policy.acl.is_some() || !acl.entries().is_empty()).then_some(acl), ..*policy })
    }

    /// The cells of the policy that it asks for, whether or not they are already so.
    pub fn cells_of(&self, policy: &Policy, keep_denials: bool) -> Cells {
        let kept = |principal| policy.entry(principal).deny.only_if(keep_denials);
        match self {
            &Self::Set(who, Effect::Allow, permissions) => Cells::of([(who, permissions - kept(who))]),
            &Self::Set(who, _, permissions) => Cells::of([(who, permissions)]),
            Self::Role(who, role) => Cells::of([(*who, role.on(policy.kind) - kept(*who))]),
            &Self::Replace(who, by) if who == by => Cells::default(),
            &Self::Replace(who, by) => Cells::of([(who, Permissions::ALL), (by, policy.entry(who).mentioned())]),
            &Self::Clear(who, effect, permissions) => {
                let entry = policy.entry(who);
                Cells::of([(who, permissions - (entry.mentioned() - entry.saying(effect)))])
            }
            Self::Cells(master) => {
                let asked = |given: &Entry| (given.principal, (given.allow - kept(given.principal)) | given.deny);
                Cells::of(master.entries().iter().map(asked))
            }
            Self::Entries(master) => {
                let master = master.limited_to(policy.kind.permissions());
                Cells::of(master.entries().iter().map(|given| (given.principal, Permissions::ALL)))
            }
            Self::Whole(_) => Cells::WHOLE_ACL,
            Self::Reset => Cells::default(),
            Self::Until(inner, _) => inner.cells_of(policy, keep_denials),
            &Self::End(who, permissions, _) => Cells::of([(who, permissions & policy.entry(who).allow)]),
            &Self::Restrict(restrictions, _) => Cells { restrictions, ..Cells::default() },
        }
    }
}

impl Planner<'_> {
    /// The edit may name only permissions that `kind` has, or without one, that some target has.
    pub(super) fn operation(
        &mut self,
        edit: &AclEdit,
        targets: &[ElementId],
        kind: Option<Kind>,
    ) -> Result<(Operation, String), Error> {
        let mut kinds = targets.iter().filter_map(|&target| kind.or(self.draft.kind(target))).peekable();
        let (first, mut supported) = (kinds.peek().copied(), Permissions::NONE);
        while let Some(kind) = kinds.next().filter(|_| supported != Permissions::ALL) {
            supported |= kind.permissions();
        }
        let check = |permissions: Permissions| first.map_or(Ok(()), |kind| kind.check(permissions - supported));
        let set = |verb: &str, principal: &str, effect, permissions: Permissions| {
            let who = self.principal(principal)?;
            check(permissions)?;
            let words = format!("{verb} {} for {}", list(permissions.iter()), self.draft.directory.id_of(who));
            Ok((Operation::Set(who, effect, permissions), words))
        };
        let id_of = |principal| self.draft.directory.id_of(principal);
        Ok(match edit {
            AclEdit::Allow { principal, permissions } => set("Allow", principal, Effect::Allow, *permissions)?,
            AclEdit::Deny { principal, permissions } => set("Deny", principal, Effect::Deny, *permissions)?,
            AclEdit::Unset { principal, permissions } => set("Unset", principal, Effect::Unset, *permissions)?,
            AclEdit::UnsetAllowed { principal, permissions } | AclEdit::UnsetDenied { principal, permissions } => {
                let is_allow = matches!(edit, AclEdit::UnsetAllowed { .. });
                let (effect, verb) =
                    if is_allow { (Effect::Allow, "Stop allowing") } else { (Effect::Deny, "Stop denying") };
                let (_, words) = set(verb, principal, effect, *permissions)?;
                (Operation::Clear(self.principal(principal)?, effect, *permissions), words)
            }
            AclEdit::RemovePrincipal { principal } => {
                let who = self.principal(principal)?;
                (Operation::Set(who, Effect::Unset, Permissions::ALL), format!("Remove the entry for {}", id_of(who)))
            }
            AclEdit::ReplacePrincipal { principal, by } => {
                let (who, by) = (self.principal(principal)?, self.principal(by)?);
                (Operation::Replace(who, by), format!("Replace {} by {}", id_of(who), id_of(by)))
            }
            AclEdit::ApplyRole { principal, role } => {
                self.require_manager(targets)?;
                let (who, role) = (self.principal(principal)?, self.draft.catalog.role(role)?);
                let words = format!("Give {} the {} role", id_of(who), role.name);
                (Operation::Role(who, role), words)
            }
            AclEdit::ApplyMasterAcl { name, replace } => {
                self.require_manager(targets)?;
                let master = self.draft.catalog.master(name)?;
                match master.acl.clone() {
                    acl if *replace => (Operation::Whole(Some(acl)), format!("Set the master ACL {}", master.name)),
                    acl => (Operation::Entries(acl), format!("Add the master ACL {}", master.name)),
                }
            }
            AclEdit::MergeMasterAcl { name } => {
                self.require_manager(targets)?;
                let master = self.draft.catalog.master(name)?;
                (Operation::Cells(master.acl.clone()), format!("Merge in the master ACL {}", master.name))
            }
            AclEdit::SetAcl(entries) => (Operation::Whole(Some(self.acl(entries, check)?)), "Set the ACL".to_owned()),
            AclEdit::Temporarily { edit, until } => {
                let (operation, words) = self.operation(granting(edit)?, targets, kind)?;
                let end = self.future(*until)?;
                (Operation::Until(Box::new(operation), end), words + &time::until(Some(end)))
            }
            AclEdit::SetEnd { principal, permissions, until } => {
                let ((_, words), end) =
                    (set("Keep", principal, Effect::Allow, *permissions)?, self.future_or_none(*until)?);
                (
                    Operation::End(self.principal(principal)?, *permissions, end.unwrap_or(FOREVER)),
                    words + &how_long(end),
                )
            }
            AclEdit::ResetToContainer => (Operation::Reset, "Reset the ACL to the container's".to_owned()),
            AclEdit::RemoveAcl => (Operation::Whole(None), "Remove the ACL".to_owned()),
            &AclEdit::Restrict(permissions) => {
                check(permissions)?;
                let words = format!("Restrict {} to administrators", list(permissions.iter()));
                (Operation::Restrict(permissions, true), words)
            }
            &AclEdit::Lift(permissions) => {
                check(permissions)?;
                (
                    Operation::Restrict(permissions, false),
                    format!("Lift the restriction of {}", list(permissions.iter())),
                )
            }
        })
    }

    /// Roles and master ACLs are hidden from those who manage nothing, so they are refused before any look-up.
    fn require_manager(&self, targets: &[ElementId]) -> Result<(), Error> {
        if self.is_manager() {
            return Ok(());
        }
        let existing = targets.iter().copied().find(|&target| !self.is_new(target));
        self.sight.require(Protect, existing.unwrap_or(ElementId::CONTENT_ADMIN))
    }
}

/// The edit, if it is one that can be made for a time.
fn granting(edit: &AclEdit) -> Result<&AclEdit, Error> {
    use AclEdit::{Allow, ApplyMasterAcl, ApplyRole, Deny, MergeMasterAcl, SetAcl};
    match edit {
        Allow { .. } | ApplyRole { .. } | ApplyMasterAcl { .. } | MergeMasterAcl { .. } | SetAcl(_) => Ok(edit),
        Deny { .. } => Err(Error::invalid("a denial cannot have an end")),
        _ => Err(Error::invalid("only an allow, a role, a master ACL or a whole ACL can be given for a time")),
    }
}
