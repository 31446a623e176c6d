//! When the allowed permissions of one entry end. An `Entry` does not say.

use leptos::prelude::*;
use whocan_core::{Acl, Permission, Permissions, Principal, Timestamp};

use super::until::ends_chip;
use crate::store::words::until;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CellEnds([Option<Timestamp>; Permission::ALL.len()]);

impl CellEnds {
    pub fn of(acl: &Acl, principal: Principal) -> Self {
        Self::by(&|permission| acl.end(principal, permission))
    }

    pub fn by(end: &dyn Fn(Permission) -> Option<Timestamp>) -> Self {
        Self(Permission::ALL.map(end))
    }

    pub fn get(self, permission: Permission) -> Option<Timestamp> {
        self.0[permission.index()]
    }

    /// The permissions that end.
    pub fn ending(self) -> Permissions {
        self.differing_from(Self::default())
    }

    pub fn differing_from(self, other: Self) -> Permissions {
        Permission::ALL.into_iter().filter(|&permission| self.get(permission) != other.get(permission)).collect()
    }

    /// The permissions, parted by their ends: those with none first, and then the soonest.
    pub fn parting(self, permissions: Permissions) -> Vec<(Option<Timestamp>, Permissions)> {
        let (mut parts, mut rest) = (Vec::new(), permissions);
        while let Some(end) = rest.iter().map(|permission| self.get(permission)).min() {
            let alike: Permissions = rest.iter().filter(|&permission| self.get(permission) == end).collect();
            parts.push((end, alike));
            rest = rest - alike;
        }
        parts
    }

    /// Such as `WRITE until 9 Jan 2027, 00:00 CET`. The permissions go unnamed if all that are `held` end together.
    pub fn in_words(self, held: Permissions) -> Option<String> {
        let part = |(end, permissions): (Option<Timestamp>, Permissions)| {
            end.map(|end| if permissions == held { until(end) } else { format!("{permissions} {}", until(end)) })
        };
        let parts = Vec::from_iter(self.parting(held).into_iter().filter_map(part));
        (!parts.is_empty()).then(|| parts.join("; "))
    }

    /// Every permission that is `held`, such as `READ LIST; WRITE until 9 Jan 2027, 00:00 CET`.
    pub fn spelled_out(self, held: Permissions) -> String {
        let part = |(end, permissions): (Option<Timestamp>, Permissions)| match end {
            Some(end) => format!("{permissions} {}", until(end)),
            None => permissions.to_string(),
        };
        Vec::from_iter(self.parting(held).into_iter().map(part)).join("; ")
    }

    pub fn chip(self, held: Permissions) -> AnyView {
        self.in_words(held).map(ends_chip).into_any()
    }
}
