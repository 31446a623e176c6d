//! The measures that a picture of the whole tree is drawn from.

use crate::decide::cohort::Cohort;
use crate::{ElementId, Permission, Repository};

impl Repository {
    /// By [`ElementId::index`]: how many elements each subtree has, its top included.
    pub fn subtree_sizes(&self) -> Vec<u32> {
        let mut sizes = vec![0; self.id_bound()];
        for element in self.in_tree_order().collect::<Vec<_>>().into_iter().rev() {
            sizes[element.index()] += 1;
            if let Some(parent) = self.parent(element) {
                sizes[parent.index()] += sizes[element.index()];
            }
        }
        sizes
    }

    /// By [`PolicyId::index`](crate::PolicyId::index): how many users hold the permission, administrators included.
    pub fn audience_sizes(&self, permission: Permission) -> Vec<u32> {
        let cohort = Cohort::everyone(self);
        let audiences = self.policies.slots().iter().map(|policy| cohort.holders(policy.as_ref(), permission));
        audiences.map(|holders| holders.count_ones(..) as u32).collect()
    }

    /// As [`Repository::audience_sizes`] for one element at a time, counting each policy when it is first met.
    pub fn audience_counter(&self, permission: Permission) -> impl FnMut(ElementId) -> u32 {
        let (cohort, mut sizes) = (Cohort::everyone(self), vec![None; self.policies.slots().len()]);
        move |element| {
            let count = || cohort.holders(self.policy(element), permission).count_ones(..) as u32;
            *sizes[self.policy_id(element).index()].get_or_insert_with(count)
        }
    }
}
