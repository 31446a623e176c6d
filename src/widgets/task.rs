//! A form's request to the server: whether it is under way, and why it failed.

use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::wire::Problem;

use crate::api::Outcome;

#[derive(Clone, Copy)]
pub struct Task {
    pub busy: RwSignal<bool>,
    pub problem: RwSignal<Option<Box<Problem>>>,
}

impl Task {
    pub fn new() -> Self {
        Self { busy: RwSignal::new(false), problem: RwSignal::new(None) }
    }

    /// Does nothing while an earlier run is under way. The work goes on even if the form is closed.
    pub fn run(self, work: impl Future<Output = Outcome<()>> + 'static) {
        if self.busy.get_untracked() {
            return;
        }
        self.busy.set(true);
        self.problem.set(None);
        spawn_local(async move {
            let outcome = work.await;
            self.busy.try_set(false);
            self.problem.try_set(outcome.err());
        });
    }
}
