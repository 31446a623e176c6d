//! A form's request to the server: whether it is under way, and why it failed.

use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::wire::Refusal;

use super::Toasts;
use crate::platform::api::Outcome;

#[derive(Clone, Copy)]
pub struct Task {
    pub busy: RwSignal<bool>,
    pub problem: RwSignal<Option<Box<Refusal>>>,
    toasts: Toasts,
}

impl Task {
    pub fn new() -> Self {
        Self { busy: RwSignal::new(false), problem: RwSignal::new(None), toasts: Toasts::get() }
    }

    /// Does nothing while an earlier run is under way. If the form is closed, the work goes on and a toast tells of its failure.
    pub fn run(self, work: impl Future<Output = Outcome<()>> + 'static) {
        if self.busy.get_untracked() {
            return;
        }
        self.busy.set(true);
        self.problem.set(None);
        spawn_local(async move {
            let outcome = work.await;
            self.busy.try_set(false);
            if let Some(Some(problem)) = self.problem.try_set(outcome.err()) {
                self.toasts.problem(&problem);
            }
        });
    }
}
