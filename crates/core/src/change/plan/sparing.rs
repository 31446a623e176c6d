//! The cells that an assignment has been told to leave as they are.

use rustc_hash::FxHashMap;

use super::Planner;
use super::cells::entries;
use crate::Permission::Protect;
use crate::state::asked::Cells;
use crate::{ElementId, Error, Permissions, Policy, Principal, Spared};

/// What is left alone on one element. With no principal, it is the whole policy.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Leave(Vec<(Option<Principal>, Permissions)>);

impl Leave {
    /// Adds cells, and gives those that are new.
    fn add(&mut self, who: Option<Principal>, permissions: Permissions) -> Permissions {
        let position = self.0.partition_point(|&(other, _)| other < who);
        if self.0.get(position).is_none_or(|&(other, _)| other != who) {
            self.0.insert(position, (who, Permissions::NONE));
        }
        let known = self.0[position].1;
        self.0[position].1 |= permissions;
        permissions - known
    }

    /// `None` if the whole policy is left.
    fn cells(&self) -> Option<Vec<(Principal, Permissions)>> {
        self.0.iter().map(|&(who, permissions)| Some((who?, permissions))).collect()
    }

    /// `new`, saying what `own` says wherever that is to be left.
    pub fn mend(&self, own: &Policy, new: Policy) -> Policy {
        match self.cells() {
            None => own.clone(),
            Some(cells) if cells.is_empty() => new,
            Some(cells) => {
                let acl = entries(&new).taking(&cells, &entries(own));
                let has_acl = !acl.entries().is_empty() || own.acl.is_some() && new.acl.is_some();
                Policy { acl: has_acl.then_some(acl), ..new }
            }
        }
    }

    /// What is still asked for. The log has no way to say "the whole ACL but these cells".
    pub fn narrow(&self, mut asked: Cells) -> Cells {
        let Some(cells) = self.cells() else { return Cells::default() };
        asked.whole_acl &= cells.is_empty();
        for (who, permissions) in &mut asked.entries {
            *permissions =
                cells.iter().filter(|(spared, _)| spared == who).fold(*permissions, |all, cell| all - cell.1);
        }
        asked.entries.retain(|(_, permissions)| !permissions.is_empty());
        asked
    }
}

#[derive(Default)]
pub(super) struct Sparing(FxHashMap<ElementId, Leave>);

impl Sparing {
    /// The targets, grouped by what is left alone on them.
    pub fn divide(&self, mut targets: Vec<ElementId>) -> Vec<(Leave, Vec<ElementId>)> {
        let (mut groups, mut positions) = (Vec::<(Leave, Vec<ElementId>)>::new(), FxHashMap::default());
        if !self.0.is_empty() {
            targets.retain(|target| {
                let Some(leave) = self.0.get(target) else { return true };
                let position = *positions.entry(leave).or_insert_with(|| {
                    groups.push((leave.clone(), Vec::new()));
                    groups.len() - 1
                });
                groups[position].1.push(*target);
                false
            });
        }
        groups.insert(0, (Leave::default(), targets));
        groups
    }

    pub fn count_among(&self, targets: &[ElementId]) -> usize {
        if self.0.is_empty() { 0 } else { targets.iter().filter(|target| self.0.contains_key(target)).count() }
    }
}

impl Planner<'_> {
    /// Only ACLs that the actor manages are compared, so the outcome tells them nothing of any other.
    pub(super) fn sparing(&self, all: &[Spared]) -> Result<Sparing, Error> {
        let managed = |id| self.draft.policy(id).filter(|_| self.is_new(id) || self.sight.holds(Protect, id));
        let mut sparing = Sparing::default();
        for Spared { elements, principal, permissions } in all.iter().filter(|_| self.is_manager()) {
            let (who, permissions) = match principal {
                Some(principal) => (Some(self.principal(principal)?), *permissions),
                None => (None, Permissions::ALL),
            };
            let mut pending = Vec::from_iter(elements.iter().map(|&id| (id, permissions)));
            while let Some((id, permissions)) = pending.pop() {
                self.meter.work(1 + self.draft.children(id).len())?;
                let Some(policy) = managed(id).filter(|_| !permissions.is_empty()) else { continue };
                let added = sparing.0.entry(id).or_default().add(who, permissions);
                let alike = |&child: &ElementId| {
                    let own = managed(child).filter(|_| self.visible_parent(child).is_some())?;
                    match who {
                        Some(who) => Some((child, added - entries(own).differing(&entries(policy), who))),
                        None => (*own == self.draft.inherited(own.kind, id)).then_some((child, added)),
                    }
                };
                pending.extend(self.draft.children(id).iter().filter(|_| !added.is_empty()).filter_map(alike));
            }
        }
        Ok(sparing)
    }
}
