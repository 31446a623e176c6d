//! Elements sorted into classes by a pair of policies, so that work is done once for each class and not each element.

use rustc_hash::FxHashMap;

use crate::{ElementId, Policy, PolicyId, Repository};

/// An element's policy and a second one: its policy in another state, or its container's.
pub(crate) type Pair = (PolicyId, PolicyId);

/// The elements that have one pair.
#[derive(Clone, Copy)]
pub(crate) struct Class {
    pub pair: Pair,
    pub first: ElementId,
    pub size: usize,
}

/// Numbers classes in order of first appearance.
struct Register {
    classes: Vec<Class>,
    numbers: FxHashMap<Pair, u32>,
    /// By the low bits of a first policy, the class last met with it. It is nearly always the one, which spares hashing.
    recent: Vec<u32>,
}

impl Register {
    fn new(expected: usize) -> Self {
        Self { classes: Vec::new(), numbers: FxHashMap::default(), recent: vec![0; expected.next_power_of_two()] }
    }

    /// Counts the element in its class, and gives that one's number.
    #[inline]
    fn add(&mut self, element: ElementId, pair: Pair) -> u32 {
        let slot = pair.0.index() & (self.recent.len() - 1);
        if self.classes.get(self.recent[slot] as usize).is_none_or(|class| class.pair != pair) {
            self.recent[slot] = self.look_up(element, pair);
        }
        let number = self.recent[slot];
        self.classes[number as usize].size += 1;
        number
    }

    #[cold]
    fn look_up(&mut self, first: ElementId, pair: Pair) -> u32 {
        *self.numbers.entry(pair).or_insert_with(|| {
            self.classes.push(Class { pair, first, size: 0 });
            self.classes.len() as u32 - 1
        })
    }
}

/// Some elements, none repeated, and their classes.
pub(crate) struct Partition<'a> {
    elements: &'a [ElementId],
    numbers: Vec<u32>,
    pub classes: Vec<Class>,
}

impl Partition<'_> {
    /// Each element, with the position of its class in `classes`.
    pub fn members(&self) -> impl Iterator<Item = (ElementId, usize)> {
        self.elements.iter().zip(&self.numbers).map(|(&element, &number)| (element, number as usize))
    }
}

impl Repository {
    /// Sorts elements into classes by their own policy.
    pub(crate) fn partition<'a>(&self, elements: &'a [ElementId]) -> Partition<'a> {
        self.partition_with(elements, |_| PolicyId::VACANT)
    }

    /// Sorts elements into classes by their own policy and a second one.
    pub(crate) fn partition_with<'a>(
        &self,
        elements: &'a [ElementId],
        second: impl Fn(ElementId) -> PolicyId,
    ) -> Partition<'a> {
        let mut register = Register::new(elements.len().min(self.policies.slots().len()));
        let numbers = elements.iter().map(|&id| register.add(id, (self.policy_id(id), second(id)))).collect();
        Partition { elements, numbers, classes: register.classes }
    }

    /// Gives each class of a partition of this state a new policy, or with `None` leaves it. Nothing is checked.
    pub(crate) fn set_policies(&mut self, partition: &Partition, policies: impl IntoIterator<Item = Option<Policy>>) {
        let intern = |(class, policy): (&Class, Option<Policy>)| {
            let new = self.policies.acquire(&policy?, class.size);
            self.policies.release(class.pair.0, class.size);
            Some(new)
        };
        let ids: Vec<Option<PolicyId>> = partition.classes.iter().zip(policies).map(intern).collect();
        self.policy_ids.write(partition.members().filter_map(|(element, class)| Some((element.index(), ids[class]?))));
    }

    /// Gives elements, none repeated, what `change` makes of their policies, asking once for each. Nothing is checked.
    pub(crate) fn map_policies(&mut self, elements: &[ElementId], change: impl Fn(&Policy) -> Policy) {
        let partition = self.partition(elements);
        let policies: Vec<_> = partition.classes.iter().map(|class| self.policy(class.first).map(&change)).collect();
        self.set_policies(&partition, policies);
    }

    /// The classes, by policy here and in `after`, of the rows that the two states do not share. `visit` is told of each row.
    pub(crate) fn unshared_classes(&self, after: &Self, mut visit: impl FnMut(ElementId, u32)) -> Vec<Class> {
        let rows = self.policy_ids.unshared_len(&after.policy_ids);
        let mut register = Register::new(rows.min(self.policies.slots().len()));
        self.policy_ids.zip_unshared(&after.policy_ids, |row, old, new| {
            visit(ElementId::at(row), register.add(ElementId::at(row), (old, new)));
        });
        register.classes
    }

    /// Whether the class's first policy here differs from its second in `after`.
    pub(crate) fn is_changed(&self, after: &Self, class: &Class) -> bool {
        self.policies.get(class.pair.0) != after.policies.get(class.pair.1)
    }

    /// The elements whose policy differs in `after`, grouped by the pair of policies, in order of first element.
    pub(crate) fn changed_policies(&self, after: &Self) -> Vec<(Pair, Vec<ElementId>)> {
        let mut numbers = Vec::with_capacity(self.policy_ids.unshared_len(&after.policy_ids));
        let classes = self.unshared_classes(after, |_, number| numbers.push(number));
        let list = |class: &Class| self.is_changed(after, class).then(|| Vec::with_capacity(class.size));
        let mut lists: Vec<Option<Vec<ElementId>>> = classes.iter().map(list).collect();
        for (row, number) in self.policy_ids.unshared(&after.policy_ids).zip(numbers) {
            if let Some(list) = &mut lists[number as usize] {
                list.push(ElementId::at(row));
            }
        }
        classes.iter().zip(lists).filter_map(|(class, list)| Some((class.pair, list?))).collect()
    }
}
