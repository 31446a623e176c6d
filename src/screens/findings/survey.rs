//! The findings of every cause, worked out in slices so that the page keeps answering.

use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::{Capability, Cause, Extent, Finding, Severity};

use crate::platform::slices::{self, in_slices, pause};
use crate::store::{Shared, Store};

type Found = Option<Shared<Vec<Finding>>>;

#[derive(Clone, Copy)]
pub struct Survey {
    /// In the order of `Cause::ALL`. A result stays until the next replaces it.
    found: [RwSignal<Found>; Cause::ALL.len()],
    /// The causes whose results are missing or out of date, the longest waiting first.
    waiting: RwSignal<Vec<Cause>>,
}

impl Survey {
    /// The `wanted` cause goes ahead of the others.
    pub fn new(store: Store, wanted: Memo<Option<Cause>>) -> Self {
        let found = Cause::ALL.map(|_| RwSignal::new(None));
        let survey = Self { found, waiting: RwSignal::new(Cause::ALL.to_vec()) };
        Effect::new(move |earlier: Option<()>| {
            store.world.track();
            let mut waiting = survey.waiting.get_untracked();
            if earlier.is_none() || waiting.is_empty() {
                spawn_local(survey.work(store, wanted));
            }
            let fresh: Vec<_> = Cause::ALL.into_iter().filter(|cause| !waiting.contains(cause)).collect();
            waiting.extend(fresh);
            survey.waiting.set(waiting);
        });
        survey
    }

    async fn work(self, Store { world, me, standing, .. }: Store, wanted: Memo<Option<Cause>>) {
        loop {
            pause().await;
            let Some(mut waiting) = self.waiting.try_get_untracked() else { return };
            let cause = wanted.get_untracked().filter(|cause| waiting.contains(cause)).unwrap_or(waiting[0]);
            let state = world.get_untracked();
            slices::begin();
            // Rights are those of the present, whatever the moment on show or the staged changes would make of them.
            let is_whole = standing.read_untracked().extent(Capability::SeeFindings) == Extent::Everywhere;
            let mut survey = if is_whole { state.survey(cause) } else { state.survey_for(me, cause) };
            in_slices(|| survey.advance().filter(|_| !self.waiting.is_disposed()), |_| ()).await;
            if self.waiting.is_disposed() {
                return;
            }
            let (slot, findings) = (self.slot(cause), survey.finish());
            if slot.get_untracked().as_deref() != Some(&findings) {
                slot.set(Some(Shared::new(findings)));
            }
            // A commit that came between two slices has made this result out of date, and may have queued others.
            waiting = self.waiting.get_untracked();
            waiting.retain(|&other| other != cause);
            waiting.extend((world.get_untracked() != state).then_some(cause));
            let is_done = waiting.is_empty();
            self.waiting.set(waiting);
            if is_done {
                return;
            }
        }
    }

    fn slot(self, cause: Cause) -> RwSignal<Found> {
        self.found[Cause::ALL.iter().position(|&known| known == cause).unwrap_or_default()]
    }

    pub fn of(self, cause: Cause) -> Found {
        self.slot(cause).get()
    }

    /// How many open or accepted findings the cause has, once that is known.
    pub fn count(self, cause: Cause, accepted: bool) -> Option<usize> {
        Some(self.of(cause)?.iter().filter(|finding| finding.accepted == accepted).count())
    }

    /// The severity of the cause's most serious open finding.
    pub fn worst(self, cause: Cause) -> Option<Severity> {
        self.of(cause)?.iter().filter(|finding| !finding.accepted).map(|finding| finding.severity).max()
    }

    pub fn total(self, accepted: bool) -> usize {
        Cause::ALL.into_iter().filter_map(|cause| self.count(cause, accepted)).sum()
    }

    /// How many causes are up to date.
    pub fn done(self) -> usize {
        Cause::ALL.len() - self.waiting.read().len()
    }

    pub fn is_complete(self) -> bool {
        self.waiting.read().is_empty()
    }
}
