//! The elements that have copied, with an ACL, what the commit to be undone allowed or denied.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Undoing;
use crate::change::plan::cells::entries;
use crate::state::column::Column;
use crate::{Edit, ElementId, Policy, Revision, Swap};

/// Elements, with the policy that they have once what they copied is taken from them.
type Copies = Vec<(Policy, Vec<ElementId>)>;

impl Undoing<'_, '_> {
    /// A copy loses a cell if the element that it came from no longer has it, so the commit's own go first.
    pub(super) fn find_copies(&self) -> Copies {
        let (draft, mut copies) = (&self.planner.draft, Copies::new());
        if self.later.copied.is_empty() {
            return copies;
        }
        // By element, the position of the edit that its ACL goes back to.
        let mut descent: Column<Option<u32>> = Column::default();
        let mut is_edited = FixedBitSet::new();
        for (position, edit) in self.edits.iter().enumerate() {
            let Edit::Policy(elements, Swap { before: Some(_), after: Some(_) }) = edit else { continue };
            for element in elements {
                *descent.slot(element.index()) = Some(position as u32);
                is_edited.grow_and_insert(element.index());
            }
        }
        let mut positions: FxHashMap<ElementId, usize> = FxHashMap::default();
        for &(revision, original, run) in &self.later.copied {
            let Some(position) = descent.value(original.index()) else { continue };
            // Neighbours are nearly always alike, so the last answer is kept.
            let mut last = None;
            for copy in run.iter().filter(|copy| !is_edited.contains(copy.index())) {
                *descent.slot(copy.index()) = Some(position);
                let likeness = (draft.policy_id(copy), self.later.list_number(copy));
                if last.is_none_or(|(other, _)| other != likeness) {
                    let source = positions.get(&original).map(|&at| &copies[at].0).or(draft.policy(original));
                    let policy = self.without(&self.edits[position as usize], copy, revision, source);
                    last = Some((likeness, policy.is_some().then_some(copies.len())));
                    copies.extend(policy.map(|policy| (policy, Vec::new())));
                }
                if let Some((_, Some(at))) = last
                    && positions.insert(copy, at).is_none()
                {
                    copies[at].1.push(copy);
                }
            }
        }
        copies
    }

    /// The copy's policy without what it has from the edit, unless that is nothing.
    fn without(&self, edit: &Edit, copy: ElementId, copied_in: Revision, source: Option<&Policy>) -> Option<Policy> {
        let Edit::Policy(_, Swap { before: Some(before), after: Some(after) }) = edit else { return None };
        let policy = self.planner.draft.policy(copy)?;
        let (was, became, own) = (entries(before), after.acl.as_ref()?, entries(policy));
        let source = source.map(entries).unwrap_or_default();
        let copied = |(who, _)| {
            let unclaimed = became.entry(who).mentioned() - self.later.claimed_since(copy, copied_in, who);
            (who, (unclaimed - own.differing(became, who)) & source.differing(became, who))
        };
        let acl = own.taking(&Vec::from_iter(was.changes(became).into_iter().map(copied)), &was);
        let has_acl = before.acl.is_some() || !acl.entries().is_empty();
        (acl != own).then(|| Policy { acl: has_acl.then_some(acl), ..*policy })
    }
}
