//! Keeping the tray checked against other people's commits, and acting on the user's choice where they collide.

use leptos::prelude::*;
use whocan_core::Action;

use super::planner::Planner;
use super::tray::{Check, Steps, Tray};
use super::{Preview, Shared, Store};
use crate::platform::api::{Outcome, problem};
use crate::platform::slices::{eventually, in_slices};

/// The check of the tray as it stands. `None` while that is being made, and while the steps are sent or cannot be planned.
pub(super) fn watch(
    tray: RwSignal<Tray>,
    preview: Memo<Option<Outcome<Shared<Preview>>>>,
    planner: Planner,
) -> Memo<Option<Shared<Check>>> {
    // Steps that have been sent would be set against their own commit, which is slow if they are many.
    let checking = Memo::new(move |_| tray.with(|tray| (!tray.phase().is_sent()).then(|| tray.checking())));
    let work = Memo::new(move |_| {
        let (checking, preview) = (checking.get()?, preview.get()?.ok()?);
        if planner.lags_behind(&preview.actions, checking.revision) {
            return None;
        }
        let undone = if checking.is_needed() { planner.undone_by(&preview.actions) } else { Vec::new() };
        Some(eventually(async move {
            let mut colliding = checking.colliding(&preview.plan, &undone);
            in_slices(|| colliding.advance(), |_| ()).await;
            Shared::new(checking.found(colliding.finish()))
        }))
    });
    Memo::new(move |_| work.get()?.get())
}

impl Store {
    /// Whether actions from the open form would collide with what has been committed since it was opened.
    pub fn is_overtaken(self, actions: &[Action]) -> bool {
        let checking = self.tray.read().checking_alone(actions);
        let is_clear = |plan| checking.found(checking.colliding(&plan, &[]).finish()).is_clear();
        checking.is_needed() && !self.committed.read().preview(self.context(), actions).is_ok_and(is_clear)
    }

    /// Stages what `choose` makes of the steps, if `check` is still what stands in their way.
    pub fn resolve(self, check: &Check, choose: impl FnOnce(&Check) -> Steps) {
        if let Err(refusal) = self.tray.read_untracked().require_current(check) {
            return self.toasts.problem(&problem(refusal));
        }
        let steps = choose(check);
        self.start_rework(async move |_, _| (steps, None));
    }

    /// Notes that a form is open until the present component closes. What it stages has seen only what is committed now.
    pub fn note_form(self) {
        let id = crate::platform::browser::unique_id();
        self.tray.write_untracked().open_form(id.clone());
        on_cleanup(move || _ = self.tray.try_update_untracked(|tray| tray.close_form(&id)));
    }
}
