//! Putting groups in groups without closing a cycle.

use fixedbitset::FixedBitSet;

use super::Planner;
use crate::text::error::quote;
use crate::{Directory, Error, GroupId, Principal};

/// The groups from which no way down leads into a cycle, even once some further memberships are added.
///
/// They can join without a search each, which for a chain that is listed from the inside out would take its square.
#[derive(Default)]
pub(super) struct Acyclic(FixedBitSet);

impl Acyclic {
    /// `joining` are the further memberships, each a group and its member.
    pub fn of(directory: &Directory, joining: &mut dyn Iterator<Item = (GroupId, GroupId)>) -> Self {
        let (size, mut joining) = (directory.groups.len(), joining.peekable());
        if joining.peek().is_none() {
            return Self::default();
        }
        let (mut outers, mut unsettled) = (vec![Vec::new(); size], vec![0_usize; size]);
        let existing =
            directory.groups().flat_map(|(outer, _)| directory.subgroups(outer).map(move |inner| (outer, inner)));
        for (outer, inner) in existing.chain(joining) {
            outers[inner.index()].push(outer.index());
            unsettled[outer.index()] += 1;
        }
        let mut settled = FixedBitSet::with_capacity(size);
        let mut pending = Vec::from_iter((0..size).filter(|&group| unsettled[group] == 0));
        while let Some(group) = pending.pop() {
            settled.insert(group);
            for &outer in &outers[group] {
                unsettled[outer] -= 1;
                pending.extend((unsettled[outer] == 0).then_some(outer));
            }
        }
        Self(settled)
    }
}

impl Planner<'_> {
    /// Adds a member, unless that closes a cycle.
    pub(super) fn join(&mut self, group: GroupId, member: Principal, acyclic: &Acyclic) -> Result<(), Error> {
        let directory = &mut self.draft.directory;
        if let Principal::Group(inner) = member
            && !acyclic.0.contains(inner.index())
        {
            let way_back = directory.descend(inner, group);
            if !way_back.is_empty() {
                let cycle: Vec<String> =
                    [group].iter().chain(&way_back).map(|&id| quote(directory.id_of(id))).collect();
                return Err(Error::invalid(format!("groups would form a cycle: {}", cycle.join(" holds "))));
            }
        }
        directory.set_member(group, member, true);
        Ok(())
    }
}
