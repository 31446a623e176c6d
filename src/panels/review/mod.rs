//! The review: who gains and loses what, a reason, and one atomic commit of exactly what is shown.

mod breakdown;
mod counted;
mod export;
mod headline;
mod lock_out;
mod outcome;
mod tray;
mod undo;

use leptos::prelude::*;
use whocan_core::{ErrorKind, Impact, Revision};

pub use self::breakdown::{ByElement, ByPerson, Lines, PlainList};
pub use self::counted::Counted;
pub use self::export::ExportImpact;
pub use self::headline::{Headline, Summary, Violations, clauses, skip_in_words};
pub use self::lock_out::LockOut;
use self::outcome::{Outcome, Steps};
use self::tray::Reworking;
pub use self::tray::Tray;
use crate::store::{Preview, Shared, Store, Task};
use crate::widgets::{Dialog, Notice, ProblemNotice};

/// The preview on show, and the revision that it was planned on. It holds still while other people commit.
#[derive(Clone, PartialEq)]
struct Pinned {
    base: Revision,
    preview: Shared<Preview>,
}

#[component]
fn Review() -> impl IntoView {
    let (store, task, reason) = (Store::get(), Task::new(), RwSignal::new(String::new()));
    let pinned = RwSignal::new(None);
    let pin = move || match store.preview.get_untracked() {
        _ if untrack(|| store.is_reworking()) => drop(pinned.try_set(None)),
        Some(Ok(preview)) => drop(pinned.try_set(Some(Pinned { base: store.revision.get_untracked(), preview }))),
        _ => store.reviewing.set(false),
    };
    pin();
    let is_blocked =
        Memo::new(move |_| pinned.read().as_ref().is_some_and(|pinned| !pinned.preview.plan.violations().is_empty()));
    let is_counted = RwSignal::new(false);
    let was_overtaken = RwSignal::new(false);
    let commit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let Some(base) = pinned.with_untracked(|pinned| pinned.as_ref().map(|pinned| pinned.base)) else { return };
        if is_blocked.get_untracked() || !is_counted.get_untracked() {
            return;
        }
        let reason = reason.get_untracked();
        task.run(async move {
            let outcome = store.commit_staged(base, reason).await;
            let is_overtaken = outcome
                .as_ref()
                .is_err_and(|problem| problem.kind() == ErrorKind::Conflict && !problem.details.is_empty());
            if is_overtaken {
                store.catch_up(base + 1).await;
                pin();
            }
            was_overtaken.try_set(is_overtaken);
            outcome
        });
    };
    let tab = RwSignal::new(None);
    let remove = Callback::new(move |step: usize| store.unstage(step));
    Effect::watch(move || store.is_reworking(), move |_, _, _| pin(), false);
    let outcome = move || {
        is_counted.set(false);
        let Some(Pinned { preview, .. }) = pinned.get() else { return view! { <Reworking /> }.into_any() };
        let comparison = preview.comparison.clone();
        let show = move |impact: Shared<Impact>| {
            is_counted.set(true);
            if !store.is_exact(&preview, &impact) {
                return view! {
                    <Notice>"Who else gains or loses by this is shown only to those who manage these elements."</Notice>
                    <div class="framed">
                        <Steps preview=preview.clone() remove />
                    </div>
                }
                .into_any();
            }
            view! { <Outcome preview=preview.clone() impact tab remove /> }.into_any()
        };
        view! { <Counted comparison show /> }.into_any()
    };
    view! {
        <Dialog title="Review changes" class="wide" on_close=move |()| store.reviewing.set(false)>
            <div class="body review">
                <ProblemNotice problem=task.problem />
                <Show when=move || was_overtaken.get()>
                    <Notice>
                        "Nothing was committed. The review below is now up to date: check it, then commit again."
                    </Notice>
                </Show>
                {outcome}
            </div>
            <footer>
                <form on:submit=commit>
                    <input
                        aria-label="Reason"
                        placeholder="Why? This goes in the history"
                        maxlength="1000"
                        autofocus
                        bind:value=reason
                    />
                    <button type="button" on:click=move |_| store.reviewing.set(false)>
                        "Keep editing"
                    </button>
                    <button
                        class="primary"
                        aria-disabled=move || {
                            (task.busy.get() || is_blocked.get() || !is_counted.get()).then_some("true")
                        }
                        title=move || is_blocked.get().then_some("A guardrail forbids this change.")
                    >
                        {move || if task.busy.get() { "Committing…" } else { "Commit" }}
                    </button>
                </form>
            </footer>
        </Dialog>
    }
}
