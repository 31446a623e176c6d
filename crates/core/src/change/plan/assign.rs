//! Assignments: one ACL edit over a selection, worked out once for each distinct policy.

use std::iter::repeat;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::meter::{ENTRIES_A_STEP, ENTRY_BYTES};
use super::operation::Operation;
use super::sparing::Sparing;
use super::{Context, Planner, Step};
use crate::Permission::Protect;
use crate::decide::classes::{Class, Partition};
use crate::state::asked::{Cells, Runs};
use crate::state::order::by_level;
use crate::wording::{count, list};
use crate::{
    AclEdit, Assignment, Authority, ElementId, ElementRef, Error, Kind, Needle, Policy, PolicyId, Repository,
    Selection, Spared,
};

/// How many places a step names before it counts the rest.
const NAMED: usize = 3;

/// Why a target of an assignment was left as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Skip {
    /// The actor may not change it, and the assignment said to skip such targets.
    Forbidden,
    /// The edit means nothing for its kind, or it has no container to reset to.
    NotApplicable,
    /// It is already as asked.
    Unchanged,
}

impl Repository {
    /// The elements that a selection stands for when `actor` makes it, each container before its contents.
    pub fn select(&self, actor: impl Into<Authority>, selection: &Selection) -> Result<Vec<ElementId>, Error> {
        Planner::new(self, Context::new(actor, 0)).select(selection)
    }
}

impl Planner<'_> {
    /// What the selection takes in, less the exceptions and all that they hold.
    pub(super) fn targets(&self, to: &Selection, except: &[ElementRef]) -> Result<Vec<ElementId>, Error> {
        let mut targets = self.select(to)?;
        if !except.is_empty() {
            let excepted = Selection { elements: except.to_vec(), subtree: true, ..Selection::default() };
            let excepted: FixedBitSet = self.select(&excepted)?.into_iter().map(ElementId::index).collect();
            targets.retain(|target| !excepted.contains(target.index()));
        }
        Ok(targets)
    }

    pub(super) fn assign(&mut self, assignment: &Assignment, except: &[ElementRef], spare: &[Spared]) -> Step {
        let mut targets = self.targets(&assignment.to, except)?;
        if targets.len() > crate::state::column::CHUNK {
            // In order of id, each later pass reads the columns from end to end instead of jumping about in them.
            let mut bits = FixedBitSet::with_capacity(self.draft.id_bound());
            targets.drain(..).for_each(|target| bits.insert(target.index()));
            targets.extend(bits.ones().map(ElementId::at));
        }
        let only = if let [only] = targets[..] { Some(only) } else { None };
        let is_restriction = matches!(assignment.edit, AclEdit::Restrict(_) | AclEdit::Lift(_));
        if !is_restriction && !self.is_manager() && !targets.iter().any(|&target| self.is_new(target)) {
            // They may change none of these, and must not learn from a look-up which names exist.
            self.authorise(targets, &Operation::Whole(None), assignment.skip_forbidden)?;
            let places = self.elements(&assignment.to.elements)?;
            return Ok(format!("Leave {} unchanged", self.some_of(&places, "other")));
        }
        let (operation, words) = self.operation(&assignment.edit, &targets, None)?;
        if matches!(operation, Operation::Restrict(..)) {
            self.sight.require_administrator("restrict a permission or lift a restriction")?;
        } else {
            targets = self.authorise(targets, &operation, assignment.skip_forbidden)?;
        }
        let is_fresh = |&target: &ElementId| self.draft.policy(target) != self.before.policy(target);
        if self.copied_unseen.is_some() && !matches!(operation, Operation::Whole(_)) && targets.iter().any(is_fresh) {
            self.require_copies_seen()?;
        }
        self.require_something_to_end(&operation, &mut targets.iter().map(|&id| self.draft.policy(id)?.acl.as_ref()))?;
        let sparing = self.sparing(spare)?;
        let spared = sparing.count_among(&targets);
        let changed = match operation {
            Operation::Reset => self.reset(targets, &sparing)?,
            _ => self.apply(&operation, assignment.keep_denials, targets, &sparing)?,
        };
        let place = match only {
            Some(only) => self.label(only),
            None => self.changes_in_words(&assignment.to, &changed)?,
        };
        let mut step = format!("{words} on {place}");
        if !except.is_empty() {
            step += &format!(", except {}", self.some_of(&self.elements(except)?, "other"));
        }
        if spared > 0 {
            step += &format!(", keeping other work on {}", count(spared, "element"));
        }
        Ok(step)
    }

    fn apply(
        &mut self,
        operation: &Operation,
        keep_denials: bool,
        targets: Vec<ElementId>,
        sparing: &Sparing,
    ) -> Result<Vec<ElementId>, Error> {
        let mut changed = Vec::new();
        for (leave, targets) in sparing.divide(targets) {
            let partition = self.draft.partition(&targets);
            if let Operation::Entries(master) | Operation::Cells(master) | Operation::Whole(Some(master)) =
                operation.untimed()
            {
                self.meter.work(partition.classes.len().saturating_mul(master.entries().len()))?;
            }
            self.note_cells(&partition, &|own| leave.narrow(operation.cells_of(own, keep_denials)));
            let change =
                |own: &Policy, _: Option<&Policy>| Some(leave.mend(own, operation.applied_to(own, keep_denials)?));
            self.settle(&partition, &change, &mut changed)?;
        }
        Ok(changed)
    }

    /// Notes which cells are asked for on each class.
    fn note_cells(&mut self, partition: &Partition, asked_of: &dyn Fn(&Policy) -> Cells) {
        let (mut lists, mut positions) = (Vec::new(), FxHashMap::default());
        let position = |class: &Class| {
            let cells = self.draft.policies.get(class.pair.0).map(asked_of).unwrap_or_default();
            *positions.entry(cells).or_insert_with_key(|cells| {
                lists.push((cells.clone(), Runs::default()));
                lists.len() - 1
            })
        };
        let by_class: Vec<usize> = partition.classes.iter().map(position).collect();
        partition.members().for_each(|(element, class)| lists[by_class[class]].1.append(element.into()));
        lists.into_iter().for_each(|(cells, elements)| self.notes.asked.note_cells(cells, elements));
    }

    /// Gives each class the policy that `change` makes of its pair, or notes why not. It adds those that change to `changed`.
    fn settle(
        &mut self,
        partition: &Partition,
        change: &dyn Fn(&Policy, Option<&Policy>) -> Option<Policy>,
        changed: &mut Vec<ElementId>,
    ) -> Result<(), Error> {
        let mut outcomes: Vec<Result<Policy, Skip>> = Vec::with_capacity(partition.classes.len());
        for class in &partition.classes {
            let [own, second] = [class.pair.0, class.pair.1].map(|id| self.draft.policies.get(id));
            let new = own.and_then(|own| change(own, second));
            let [was, is] = [own, new.as_ref()].map(|policy| policy.map_or(0, |policy| policy.entries().len()));
            self.meter.work(1 + (was + is) / ENTRIES_A_STEP)?;
            let outcome = new.ok_or(Skip::NotApplicable);
            let outcome = outcome.and_then(|new| if Some(&new) == own { Err(Skip::Unchanged) } else { Ok(new) });
            if outcome.is_ok() {
                // A policy that the whole class leaves makes room for the one that it takes.
                let freed = if self.draft.policies.uses(class.pair.0) == class.size { was } else { 0 };
                self.meter.add(is.saturating_sub(freed) * ENTRY_BYTES)?;
            }
            outcomes.push(outcome);
        }
        for cause in [Skip::NotApplicable, Skip::Unchanged] {
            if outcomes.contains(&Err(cause)) {
                let skipped = partition.members().filter(|&(_, class)| outcomes[class].as_ref().err() == Some(&cause));
                self.notes.skipped.entry(cause).or_default().extend(skipped.map(|(element, _)| element));
            }
        }
        changed.reserve(
            partition.classes.iter().zip(&outcomes).map(|(class, new)| class.size * usize::from(new.is_ok())).sum(),
        );
        changed.extend(partition.members().filter(|&(_, class)| outcomes[class].is_ok()).map(|(element, _)| element));
        self.draft.set_policies(partition, outcomes.into_iter().map(Result::ok));
        Ok(())
    }

    /// Top down, so that a whole subtree ends up like the container above it.
    fn reset(&mut self, targets: Vec<ElementId>, sparing: &Sparing) -> Result<Vec<ElementId>, Error> {
        let mut changed = Vec::new();
        let levels = by_level(targets, |&target| self.draft.ancestors(target).count());
        let parts = Vec::from_iter(levels.into_iter().flat_map(|level| self.by_new_documents(level)));
        for (entries, (leave, level)) in
            parts.iter().flat_map(|(entries, part)| repeat(entries).zip(sparing.divide(part.clone())))
        {
            let container = |id| self.visible_parent(id).map_or(PolicyId::VACANT, |above| self.draft.policy_id(above));
            let partition = self.draft.partition_with(&level, container);
            let change = |own: &Policy, container: Option<&Policy>| {
                let copy = container?.copied_to(own.kind).with_new_documents(entries);
                Some(leave.mend(own, Policy { restricted: own.restricted, ..copy }))
            };
            self.settle(&partition, &change, &mut changed)?;
            for (element, class) in partition.members() {
                if partition.classes[class].pair.1 != PolicyId::VACANT {
                    self.note_from_container(element);
                }
            }
        }
        Ok(changed)
    }

    pub(super) fn elements(&self, references: &[ElementRef]) -> Result<Vec<ElementId>, Error> {
        references.iter().map(|reference| Ok(self.element(reference)?.0)).collect()
    }

    fn select(&self, selection: &Selection) -> Result<Vec<ElementId>, Error> {
        let mut pending = self.elements(&selection.elements)?;
        pending.reverse();
        let needle = Needle::new(&selection.name_contains);
        let sees_all = self.sight.sees_everything;
        self.meter.work(pending.len())?;
        let mut seen = FixedBitSet::with_capacity(self.draft.id_bound());
        let mut targets = Vec::new();
        while let Some(element) = pending.pop() {
            if seen.put(element.index()) {
                continue;
            }
            let is_kind = |kind: &Kind| self.draft.kind(element) == Some(*kind);
            if (selection.kinds.is_empty() || selection.kinds.iter().any(is_kind))
                && (needle.is_empty() || needle.matches(self.draft.name(element)))
            {
                targets.push(element);
            }
            if selection.subtree {
                let children = self.draft.children(element).iter().rev();
                self.meter.work(children.len())?;
                pending.extend(children.filter(|&&child| sees_all || self.visible_parent(child).is_some()));
            }
        }
        Ok(targets)
    }

    /// The targets that the actor may change. Resetting also reveals the container's ACL, so they must be able to view it.
    pub(super) fn authorise(
        &mut self,
        targets: Vec<ElementId>,
        operation: &Operation,
        skip: bool,
    ) -> Result<Vec<ElementId>, Error> {
        if self.sight.is_administrator() && !targets.contains(&ElementId::CONTENT_ADMIN) {
            return Ok(targets);
        }
        let mut allowed = Vec::with_capacity(targets.len());
        for target in targets {
            let verdict = || {
                self.require(Protect, target)?;
                match (operation, self.visible_parent(target)) {
                    (Operation::Reset, Some(parent)) if !self.is_new(parent) => self.sight.acl(parent).map(|_| ()),
                    _ => Ok(()),
                }
            };
            // Wording a refusal takes far longer than deciding, so none is worded for what is only skipped.
            let is_forbidden = !self.is_new(target) && !self.sight.holds(Protect, target);
            match if skip && is_forbidden { None } else { Some(verdict()) } {
                Some(Ok(())) => allowed.push(target),
                Some(Err(refusal)) if !skip => return Err(refusal),
                _ => self.notes.skipped.entry(Skip::Forbidden).or_default().push(target),
            }
        }
        Ok(allowed)
    }

    /// How many of a selection's elements changed, and where.
    fn changes_in_words(&self, selection: &Selection, changed: &[ElementId]) -> Step {
        let (mut places, how_many) = (self.elements(&selection.elements)?, count(changed.len(), "element"));
        match changed.len() {
            0 if places.is_empty() => return Ok(how_many),
            0 => {}
            1 => return Ok(self.label(changed[0])),
            ..=NAMED if !selection.subtree => return Ok(self.some_of(changed, "other")),
            _ if !selection.subtree => return Ok(format!("{how_many}: {}", self.some_of(changed, "other"))),
            _ if places.len() > 1 => {
                let changed: FixedBitSet = changed.iter().map(|element| element.index()).collect();
                let mut seen = FixedBitSet::with_capacity(self.draft.id_bound());
                places.retain(|&top| {
                    !seen.put(top.index()) && self.draft.subtree(top).any(|element| changed.contains(element.index()))
                });
            }
            _ => {}
        }
        Ok(format!("{how_many} in {}", self.some_of(&places, "other place")))
    }

    /// The first few elements, and a count of the rest, each of which is an `other`.
    pub(super) fn some_of(&self, elements: &[ElementId], other: &str) -> String {
        let (named, rest) = elements.split_at(elements.len().min(NAMED));
        let rest = (!rest.is_empty()).then(|| count(rest.len(), other));
        list(named.iter().map(|&element| self.label(element)).chain(rest))
    }
}
