//! The change that puts a finding right, worked out a few elements at a time.

use std::collections::{BTreeMap, VecDeque};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{Step, alignment, narrowing, short_alignment};
use super::{Cause, Examiner, STEP};
use crate::Permission::{List, Protect, Read, Write};
use crate::{Action, Assignment, Effect, ElementId, Entry, Kind, Permission, Policy, Principal, Repository, Selection};

impl Repository {
    /// The change that puts the cause right on these elements: a finding's, or some of them.
    ///
    /// It leaves out an element where there is nobody obvious to give a permission to, or where LIST is denied or
    /// restricted on purpose, and so may be empty.
    pub fn fix(&self, cause: Cause, elements: &[ElementId]) -> Vec<Action> {
        self.fixing(cause, elements).finish()
    }

    /// As [`Repository::fix`], in steps, for a caller that has to stay responsive.
    pub fn fixing<'a>(&'a self, cause: Cause, elements: &'a [ElementId]) -> Fixing<'a> {
        let mend = match (cause, cause.unheld()) {
            (Cause::DiffersFromContainer, _) => realign(false),
            (Cause::NoAcl, _) => supply(),
            (Cause::NotBrowsable, _) => open_routes(),
            (_, Some(permission)) => appoint(permission),
            _ => each(move |fixer, element| fixer.trim(cause, element)),
        };
        let found = FixedBitSet::with_capacity(self.id_bound());
        let fixer = Fixer { examiner: Examiner::new(self), state: self, found, steps: BTreeMap::new() };
        Fixing { cause, elements, examined: 0, queues: Vec::new(), mended: 0, fixer, mend }
    }
}

/// A fix, while it is being worked out. [`Repository::fixing`] starts one.
pub struct Fixing<'a> {
    cause: Cause,
    elements: &'a [ElementId],
    examined: usize,
    /// The elements on which the cause was found and that are still to be mended, those of the first queue first.
    queues: Vec<VecDeque<ElementId>>,
    mended: usize,
    fixer: Fixer<'a>,
    mend: Mend,
}

impl Fixing<'_> {
    /// Keeps a fix for drift to the part that takes access away, so that nobody gains by it. Call it before any step.
    pub fn narrowing(mut self) -> Self {
        if self.cause == Cause::DiffersFromContainer {
            self.mend = realign(true);
        }
        self
    }

    /// Works a little further. It gives the fraction done, or `None` once nothing is left.
    pub fn advance(&mut self) -> Option<f64> {
        for _ in 0..STEP {
            if let Some(&element) = self.elements.get(self.examined) {
                self.examine(element);
                self.examined += 1;
                continue;
            }
            let queue = self.queues.iter_mut().find(|queue| !queue.is_empty())?;
            if (self.mend)(&mut self.fixer, *queue.front()?) {
                queue.pop_front();
                self.mended += 1;
            }
        }
        Some((self.examined + self.mended) as f64 / (2 * self.elements.len()) as f64)
    }

    /// Works out whatever is left.
    pub fn finish(mut self) -> Vec<Action> {
        while self.advance().is_some() {}
        let directory = &self.fixer.state.directory;
        let assignment = |(step, elements): (Step, Vec<_>)| {
            let (to, edit) = (Selection::of(&elements), step.edit(directory));
            let assignment = Assignment { to, edit, skip_forbidden: false, keep_denials: false };
            match step {
                Step::Withhold(..) => Action::AssignNewDocuments { assignment, except: Vec::new() },
                _ => Action::Assign(assignment),
            }
        };
        self.fixer.steps.into_iter().map(assignment).collect()
    }

    fn examine(&mut self, element: ElementId) {
        if self.fixer.examiner.facts(self.cause, element).is_none() || self.fixer.found.put(element.index()) {
            return;
        }
        // Drift is mended from the top down.
        let is_drift = self.cause == Cause::DiffersFromContainer;
        let level = if is_drift { self.fixer.state.ancestors(element).count() } else { 0 };
        self.queues.resize_with(self.queues.len().max(level + 1), VecDeque::new);
        self.queues[level].push_back(element);
    }
}

/// Does a bounded amount of work for one element on which the cause was found, and says whether that was all of it.
type Mend = Box<dyn FnMut(&mut Fixer, ElementId) -> bool>;

fn each(mut mend: impl FnMut(&mut Fixer, ElementId) + 'static) -> Mend {
    Box::new(move |fixer, element| {
        mend(fixer, element);
        true
    })
}

/// Closing comes first and resetting runs top down, so a container that is mended too has an ACL to copy by then.
fn supply() -> Mend {
    each(|fixer, element| {
        let has_acl = |id| fixer.state.policy(id).is_some_and(|policy| policy.acl.is_some());
        let can_copy = fixer.state.parent(element).is_some_and(|id| fixer.found.contains(id.index()) || has_acl(id));
        fixer.add(element, [if can_copy { Step::Reset } else { Step::Close }]);
    })
}

/// Contents that agree with a drifted container follow it, or mending it would make each of them differ.
fn realign(only_narrows: bool) -> Mend {
    let (mut pending, mut known) = (Vec::new(), FxHashMap::default());
    Box::new(move |fixer, top| {
        let (state, element) = (fixer.state, pending.pop().unwrap_or(top));
        // One that has followed a container above it is no longer marked when its own turn comes.
        let is_drifted = fixer.found.contains(element.index());
        fixer.found.remove(element.index());
        let follows =
            is_drifted || element != top && fixer.examiner.facts(Cause::DiffersFromContainer, element).is_none();
        if let Some(container) = state.parent(top).filter(|_| follows)
            && let (Some(own @ Policy { acl: Some(_), .. }), Some(model)) =
                (state.policy(element), state.policy(container))
        {
            let given = state.new_documents(state.parent(element).unwrap_or(container));
            let steps = known
                .entry((state.policy_id(element), state.policy_id(container), given.clone()))
                .or_insert_with(|| {
                    let model = &state.allowing_for_new_documents(model, element);
                    match own.kind {
                        _ if only_narrows => narrowing(own, model),
                        // A reset would give an older document the entries for new ones.
                        Kind::Document if !given.entries().is_empty() => alignment(own, model),
                        _ => short_alignment(own, model),
                    }
                });
            fixer.add(element, steps.iter().copied());
            pending.extend(state.children(element));
        }
        pending.is_empty()
    })
}

/// Gives the permission to those who have it next door, or else to those who manage or write the element. Failing those,
/// it follows its container, if that is being mended too.
fn appoint(permission: Permission) -> Mend {
    let (mut neighbours, mut known) = (FxHashMap::default(), FxHashMap::default());
    let mut of_container: FxHashMap<ElementId, Vec<Principal>> = FxHashMap::default();
    each(move |fixer, element| {
        let state = fixer.state;
        let neighbour = *neighbours
            .entry(state.parent(element))
            .or_insert_with_key(|&parent: &Option<ElementId>| fixer.neighbour(permission, parent?));
        let key = (state.policy_id(element), neighbour.map(|id| state.policy_id(id)));
        let chosen = known.entry(key).or_insert_with(|| fixer.appointees(permission, element, neighbour));
        let above = state.parent(element).and_then(|id| of_container.get(&id));
        let above = above.filter(|above| chosen.is_empty() && fixer.would_hold(permission, element, above));
        let chosen = above.unwrap_or(chosen);
        fixer.add(element, chosen.iter().map(|&who| Step::Set(who, Effect::Allow, permission.into())));
        if !state.children(element).is_empty() {
            of_container.insert(element, chosen.clone());
        }
    })
}

/// Allows the readers LIST on each container above that some of them cannot list, for as long as they read.
fn open_routes() -> Mend {
    let (mut seen, mut known, mut last) = (FxHashSet::default(), FxHashMap::default(), None);
    each(move |fixer, element| {
        let state = fixer.state;
        // Siblings with one policy need the same route.
        let place = (state.parent(element), state.policy_id(element));
        if last.replace(place) == Some(place) {
            return;
        }
        let Some(facts) = fixer.examiner.facts(Cause::NotBrowsable, element) else { return };
        for reader in facts.entries.iter().map(|entry| entry.principal) {
            let end = state.policy(element).and_then(|policy| policy.end(reader, Read));
            for above in state.ancestors(element).take_while(|&above| seen.insert((above, reader, end))) {
                if *known.entry((state.policy_id(above), reader)).or_insert_with(|| fixer.listing_helps(above, reader))
                {
                    fixer.add(above, [Step::allow(reader, List.into(), end)]);
                }
            }
        }
    })
}

struct Fixer<'a> {
    state: &'a Repository,
    examiner: Examiner<'a>,
    /// By element id, those on which the cause was found.
    found: FixedBitSet,
    steps: BTreeMap<Step, Vec<ElementId>>,
}

impl Fixer<'_> {
    fn add(&mut self, element: ElementId, steps: impl IntoIterator<Item = Step>) {
        for step in steps {
            self.steps.entry(step).or_default().push(element);
        }
    }

    /// Takes out the entries concerned. What is open for want of an ACL gets an empty one.
    fn trim(&mut self, cause: Cause, element: ElementId) {
        let (Some(policy), Some(facts)) = (self.state.policy(element), self.examiner.facts(cause, element)) else {
            return;
        };
        let withhold =
            |entry: &Entry| Step::Withhold(entry.principal, entry.mentioned() & Kind::Document.permissions());
        self.add(element, facts.future.iter().map(withhold));
        if policy.acl.is_none() && !facts.entries.is_empty() {
            return self.add(element, [Step::Close]);
        }
        let unset =
            |entry: &Entry| Step::Set(entry.principal, Effect::Unset, entry.mentioned() & policy.kind.permissions());
        self.add(element, facts.entries.iter().map(unset));
    }

    /// The container, or the first thing in it, on which someone but an administrator has the permission.
    fn neighbour(&self, permission: Permission, container: ElementId) -> Option<ElementId> {
        let (state, mut tried) = (self.state, FxHashSet::default());
        let nearby = std::iter::once(container).chain(state.children(container).iter().copied());
        nearby.filter(|&id| tried.insert(state.policy_id(id))).find(|&id| {
            state.policy(id).is_some_and(|policy| {
                policy.entries().iter().any(|entry| entry.allow.contains(permission))
                    && !self.examiner.is_unheld(policy, permission)
            })
        })
    }

    fn appointees(&self, permission: Permission, element: ElementId, neighbour: Option<ElementId>) -> Vec<Principal> {
        let Some(own) = self.state.policy(element) else { return Vec::new() };
        let sources = [(neighbour, permission), (Some(element), Protect), (Some(element), Write)];
        let candidates = sources.into_iter().filter_map(|(source, held)| {
            // Someone who is there only for a time is no answer, and must not be given more for good.
            let source = self.state.policy(source?)?;
            let is_lasting = |entry: &&Entry| entry.allow.contains(held) && source.end(entry.principal, held).is_none();
            let entries = source.entries().iter().filter(is_lasting);
            let is_fit = |&who: &Principal| {
                own.entry(who).effect(permission) == Effect::Unset
                    && !self.examiner.is_universal(who)
                    && self.examiner.staleness(who).is_none()
            };
            Some(entries.map(|entry| entry.principal).filter(is_fit).collect::<Vec<_>>())
        });
        candidates.into_iter().find(|chosen| self.would_hold(permission, element, chosen)).unwrap_or_default()
    }

    /// Whether allowing it to these would mend the element, and overturn no denial.
    fn would_hold(&self, permission: Permission, element: ElementId, chosen: &[Principal]) -> bool {
        let Some(own) = self.state.policy(element) else { return false };
        let added = chosen.iter().map(|&who| own.entry(who).with(Effect::Allow, permission.into()));
        let acl = Some(own.entries().iter().copied().chain(added).collect());
        chosen.iter().all(|&who| own.entry(who).effect(permission) == Effect::Unset)
            && !self.examiner.is_unheld(&Policy { acl, ..*own }, permission)
    }

    fn listing_helps(&self, container: ElementId, reader: Principal) -> bool {
        let cohort = &self.examiner.cohort;
        self.state.policy(container).is_some_and(|policy| {
            !policy.restricted.contains(List)
                && policy.entry(reader).effect(List) == Effect::Unset
                && !cohort.members(reader).is_subset(&cohort.holders(Some(policy), List))
        })
    }
}
