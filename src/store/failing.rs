//! Staged steps that have become impossible: saying why, and taking them out.

use leptos::prelude::*;
use rustc_hash::FxHashSet;
use whocan_core::wire::Refusal;
use whocan_core::wording::{count, list, quote};
use whocan_core::{ElementId, ElementRef, Repository};

use super::Store;
use super::provisional::element_lists;
use super::tray::{Deleted, Steps};
use super::words::{actor_name, sentence};

/// How many elements or steps a message spells out.
const NAMED: usize = 3;

/// What was taken out of the steps' lists because it no longer exists.
#[derive(Default)]
struct Pruned {
    targets: FxHashSet<ElementId>,
    exceptions: FxHashSet<ElementId>,
}

impl Store {
    /// Why the staged changes cannot be planned. The planner knows a deleted element only by its number.
    pub fn why_impossible(self, problem: &Refusal) -> String {
        let committed = self.committed.get();
        let deleted = self.tray.read_untracked().deleted(&committed);
        let Some(Deleted { actor, .. }) = deleted.first() else {
            let mut problem = problem.clone();
            // The planner numbers actions, which are not the steps on show if any has several.
            if self.step_count() < self.staged_count() {
                problem.omit_step();
            }
            return sentence(&problem.detail);
        };
        let theirs = Vec::from_iter(deleted.iter().filter(|other| other.actor == *actor));
        match &**actor {
            "" => format!("Deleted, or now hidden from you: {}.", paths(&theirs, theirs.len())),
            actor => {
                format!("Deleted by {}: {}.", actor_name(committed.directory(), actor), paths(&theirs, theirs.len()))
            }
        }
    }

    /// Takes out the elements that are gone and the steps that can no longer be planned, and keeps the rest.
    pub fn drop_failing(self) {
        let deleted = self.tray.read_untracked().deleted(&self.committed.read_untracked());
        self.start_rework(async move |base, mut steps| {
            let (Pruned { targets, exceptions }, mut refusals) = (prune(&base, &mut steps), Vec::new());
            let mut has_parts = false;
            while let Some((index, mut refusal)) = self.planner.culprit(&base, steps.actions()).await {
                let is_needed = |it: &&Deleted| steps.actions()[index].elements().contains(&&it.id.into());
                refusal.omit_step();
                refusals.push(
                    deleted
                        .iter()
                        .find(is_needed)
                        .map_or(refusal.problem.detail, |it| format!("{} is gone", quote(&it.path))),
                );
                has_parts |= steps.is_part(index);
                steps.together_with(index).rev().for_each(|index| steps.remove(index));
            }
            let gone = |words: &str, ids: FxHashSet<ElementId>| {
                let known = Vec::from_iter(deleted.iter().filter(|it| ids.contains(&it.id)));
                (!ids.is_empty()).then(|| format!("{words}: {}.", paths(&known, ids.len())))
            };
            let dropped = count(refusals.len(), if has_parts { "edit" } else { "step" });
            refusals.dedup();
            refusals.truncate(NAMED);
            let remarks = [
                gone("Dropped what is gone", targets),
                gone("No longer an exception, nor is anything now in its place", exceptions),
                (!refusals.is_empty()).then(|| format!("Dropped {dropped}: {}.", refusals.join("; "))),
            ];
            (steps, Some(Vec::from_iter(remarks.into_iter().flatten()).join(" ")))
        });
    }
}

/// The first few of `known`, and a count of what else makes up the total.
fn paths(known: &[&Deleted], total: usize) -> String {
    let named = known.len().min(NAMED);
    let rest = (total > named).then(|| count(total - named, if named > 0 { "other" } else { "element" }));
    list(known[..named].iter().map(|it| quote(&it.path)).chain(rest))
}

/// A step that is left with no target goes too.
fn prune(base: &Repository, steps: &mut Steps) -> Pruned {
    let mut pruned = Pruned::default();
    steps.retain(|action| {
        let mut lists = element_lists(action);
        for (list, gone) in lists.iter_mut().zip([&mut pruned.targets, &mut pruned.exceptions]) {
            list.retain(|element| match *element {
                ElementRef::Id(id) if !base.contains(id) => {
                    gone.insert(id);
                    false
                }
                _ => true,
            });
        }
        lists.first().is_none_or(|targets| !targets.is_empty())
    });
    pruned
}
