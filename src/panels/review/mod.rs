//! The review: who gains and loses what, a reason, and one atomic commit, or a request, of exactly what is shown.

mod breakdown;
mod collisions;
mod counted;
mod export;
mod headline;
mod lock_out;
mod outcome;
mod outlook;
mod steps;
mod tray;
mod undo;

use leptos::prelude::*;
use whocan_core::{Code, ErrorKind, Impact, Revision};

pub use self::breakdown::{ByElement, ByPerson, Lines, PlainList};
use self::collisions::Collisions;
pub use self::counted::Counted;
pub use self::export::ExportImpact;
pub use self::headline::{Headline, Summary, Violations, clauses, skip_in_words, warnings};
pub use self::lock_out::LockOut;
pub use self::outcome::{Outcome, UNSEEN_EFFECT};
pub use self::steps::step_in_words;
use self::steps::{Spans, Steps};
pub use self::tray::Tray;
use self::tray::{Reworking, UNKNOWN_OUTCOME};
use crate::store::words::sentence;
use crate::store::{Phase, Preview, Route, Shared, Store, Task};
use crate::widgets::{Dialog, Notice, ProblemNotice, Tone, quoted};

/// The preview on show, and the revision that it was planned on. It holds still while other people commit.
#[derive(Clone, PartialEq)]
struct Pinned {
    base: Revision,
    preview: Shared<Preview>,
    spans: Spans,
}

#[component]
fn Review() -> impl IntoView {
    let (store, task) = (Store::get(), Task::new());
    let pinned = RwSignal::new(None);
    let pin = move || match (store.phase.get_untracked(), store.preview.get_untracked()) {
        (Phase::Reworking, _) => pinned.set(None),
        (Phase::Committing(_) | Phase::OutcomeUnknown(_), _) if pinned.read_untracked().is_some() => {}
        (_, Some(Ok(preview))) => {
            let spans = Shared::new(store.steps.read_untracked().spans().collect());
            pinned.set(Some(Pinned { base: store.revision.get_untracked(), preview, spans }));
        }
        _ => store.reviewing.set(false),
    };
    pin();
    let is_editing = Memo::new(move |_| store.phase.get() == Phase::Editing);
    let is_counted = RwSignal::new(false);
    let collides = Memo::new(move |_| store.check.get().map(|check| !check.is_clear()));
    let held = store.requests.held;
    on_cleanup(move || _ = held.try_set(None));
    Effect::watch(
        move || store.steps.get(),
        move |is, was, _| held.update(|held| drop(held.take_if(|_| was != Some(is)))),
        false,
    );
    // Why a second person is needed, if one is known to be.
    let hold = Memo::new(move |_| {
        let foreseen = pinned.read().as_ref().and_then(|pinned| Some(pinned.preview.plan.hold()?.message.clone()));
        foreseen.or_else(|| Some(held.read().as_ref()?.detail.clone()))
    });
    let needs_reason = Memo::new(move |_| pinned.read().as_ref().is_some_and(|it| it.preview.plan.needs_reason()));
    let obstacle = Memo::new(move |_| {
        let is_stopped = pinned.read().as_ref().is_some_and(|pinned| !pinned.preview.plan.violations().is_empty());
        match collides.get() {
            _ if task.busy.get() || !is_editing.get() => Some("Wait a moment."),
            _ if is_stopped => Some("A guardrail forbids this change."),
            Some(true) => Some("Choose what to do about the other changes first."),
            Some(false) if is_counted.get() => None,
            _ => Some("The effect is still being worked out."),
        }
    });
    let was_overtaken = RwSignal::new(false);
    let (taken, reason) = (RwSignal::new(Route::Commit), NodeRef::<leptos::html::Input>::new());
    let send = move |route: Route| {
        let Some(base) = pinned.with_untracked(|pinned| pinned.as_ref().map(|pinned| pinned.base)) else { return };
        if obstacle.get_untracked().is_some() || reason.get_untracked().is_some_and(|reason| !reason.report_validity())
        {
            return;
        }
        taken.set(route);
        task.run(async move {
            let outcome = match store.send_staged(base, route).await {
                Err(refusal) if refusal.code == Code::ApprovalNeeded && !was_overtaken.is_disposed() => {
                    held.set(Some(refusal));
                    Ok(())
                }
                outcome => outcome,
            };
            let is_overtaken = outcome
                .as_ref()
                .is_err_and(|problem| problem.kind() == ErrorKind::Conflict && !problem.details.is_empty());
            if is_overtaken {
                store.catch_up(base + 1).await;
            }
            if was_overtaken.try_set(is_overtaken).is_none() && is_overtaken {
                pin();
            }
            outcome
        });
    };
    let usual = move || if hold.read().is_some() { Route::Approval } else { Route::Commit };
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        send(untrack(usual));
    };
    let verb = move |route: Route| match (route, task.busy.get() && taken.get() == route) {
        (Route::Commit, false) => "Commit",
        (Route::Commit, true) => "Committing…",
        (Route::Approval, false) => "Send for approval",
        (Route::Approval, true) => "Sending…",
    };
    let waiting = move || {
        let why = sentence(&hold.get()?);
        let so_far = if held.read().is_some() { " Nothing was committed." } else { "" };
        Some(view! {
            <Notice tone=Tone::Warning>
                <strong>{quoted(&why)}</strong>
                {so_far}
                " Send it for approval, and it waits in Requests until someone else decides it. Anything that it gives for a time counts from then."
            </Notice>
        })
    };
    let tab = RwSignal::new(None);
    let remove = Callback::new(move |step: usize| store.unstage(step));
    // It holds still only for commits that leave the steps as they are, clear of them and possible.
    let footing = Memo::new(move |_| {
        let is_possible = !is_editing.get() || matches!(*store.preview.read(), Some(Ok(_)));
        (store.is_reworking(), store.steps.get(), is_editing.get() && collides.get() == Some(true), is_possible)
    });
    Effect::watch(move || footing.get(), move |_, _, _| pin(), false);
    let outcome = move || {
        is_counted.set(false);
        let Some(Pinned { preview, spans, .. }) = pinned.get() else { return view! { <Reworking /> }.into_any() };
        let comparison = preview.comparison.clone();
        let show = move |impact: Shared<Impact>| {
            is_counted.set(true);
            if !store.is_exact(&preview, &impact) {
                return view! {
                    <Notice>{UNSEEN_EFFECT}</Notice>
                    <div class="framed">
                        <Steps preview=preview.clone() spans=spans.clone() remove=Some(remove) />
                    </div>
                }
                .into_any();
            }
            view! { <Outcome preview=preview.clone() spans=spans.clone() impact tab remove=Some(remove) name="staged changes" /> }.into_any()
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
                <Show when=move || matches!(store.phase.get(), Phase::OutcomeUnknown(_))>
                    <Notice tone=Tone::Warning>{UNKNOWN_OUTCOME}</Notice>
                </Show>
                <Show when=move || is_editing.get()>
                    <Collisions />
                </Show>
                <div class="hold" role="status">{waiting}</div>
                {outcome}
            </div>
            <footer>
                <form on:submit=submit>
                    <input
                        node_ref=reason
                        aria-label="Reason"
                        placeholder=move || if needs_reason.get() { "Why? A reason is required" } else { "Why? This goes in the history" }
                        required=needs_reason
                        pattern=move || needs_reason.get().then_some(r".*\S.*")
                        maxlength="1000"
                        autofocus
                        readonly=move || !is_editing.get()
                        prop:value=untrack(|| store.reason())
                        on:input=move |event| store.set_reason(event_target_value(&event))
                    />
                    <button type="button" on:click=move |_| store.reviewing.set(false)>
                        "Keep editing"
                    </button>
                    <button
                        type="button"
                        hidden=move || hold.read().is_some()
                        aria-disabled=move || obstacle.get().map(|_| "true")
                        title=move || obstacle.get().unwrap_or("Have someone else look at it, and make it")
                        on:click=move |_| send(Route::Approval)
                    >
                        {move || verb(Route::Approval)}
                    </button>
                    <button
                        class="primary"
                        aria-disabled=move || obstacle.get().map(|_| "true")
                        title=obstacle
                    >
                        {move || verb(usual())}
                    </button>
                </form>
            </footer>
        </Dialog>
    }
}
