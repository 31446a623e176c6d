//! The review: who gains and loses what, a reason, and one atomic commit of exactly what is shown.

mod breakdown;
mod counted;
mod export;
mod headline;
mod tray;
mod undo;

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{ErrorKind, Impact, Revision};

pub use self::breakdown::{ByElement, ByPerson, Lines, PlainList};
pub use self::counted::Counted;
pub use self::export::ExportImpact;
pub use self::headline::{Headline, Summary, Violations, clauses, skip_in_words};
pub use self::tray::Tray;
use crate::store::{Preview, Shared, Store};
use crate::widgets::{Dialog, Glyph, Icon, Notice, ProblemNotice, Tabs, Task, Tone, element_label, quoted, sentence};

/// How many of a plan's own warnings are spelled out.
const NOTES: usize = 2;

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
    let remove = Callback::new(move |step: usize| {
        store.unstage(step);
        pin();
    });
    let outcome = move || {
        let Pinned { preview, .. } = pinned.get()?;
        let comparison = preview.comparison.clone();
        is_counted.set(false);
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
            view! { <Outcome preview=preview.clone() impact remove /> }.into_any()
        };
        Some(view! { <Counted comparison show /> })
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

#[component]
fn Outcome(preview: Shared<Preview>, impact: Shared<Impact>, remove: Callback<usize>) -> impl IntoView {
    let store = Store::get();
    let mut cautions = headline::warnings(&impact, store.me);
    cautions.extend(preview.plan.warnings().iter().take(NOTES).map(|note| sentence(note)));
    let more = preview.plan.warnings().len().saturating_sub(NOTES);
    cautions.extend((more > 0).then(|| format!("And {} more like these.", number(more))));
    let skipped: Vec<_> = preview
        .plan
        .skipped()
        .iter()
        .flat_map(|(&cause, elements)| elements.iter().map(move |&id| (id, cause)))
        .collect();
    let mut tabs = vec![
        ("people", format!("People ({})", number(impact.people().len()))),
        ("elements", format!("Elements ({})", number(impact.element_count()))),
        ("steps", format!("Steps ({})", number(preview.actions.len()))),
    ];
    tabs.extend((!skipped.is_empty()).then(|| ("skipped", format!("Skipped ({})", number(skipped.len())))));
    let tab = RwSignal::new(if impact.is_empty() { "steps" } else { "people" });
    let clauses = clauses(&impact);
    let (after, exported) = (preview.after.clone(), impact.clone());
    let violations = view! { <Violations preview=preview.clone() /> };
    let skipped = Lines::new(skipped, move |&(id, cause)| {
        (element_label(&after, id, true), view! { <small class="trailing">{skip_in_words(cause)}</small> }.into_any())
    });
    let panel = move || match tab.get() {
        "people" => view! { <ByPerson impact=impact.clone() /> }.into_any(),
        "elements" => view! { <ByElement impact=impact.clone() /> }.into_any(),
        "skipped" => view! { <PlainList label="Skipped elements" lines=skipped.clone() /> }.into_any(),
        _ => view! { <Steps preview=preview.clone() remove /> }.into_any(),
    };
    view! {
        <div class="spread top-aligned">
            <Headline clauses />
            <ExportImpact impact=exported name="staged changes" />
        </div>
        {violations}
        {cautions
            .into_iter()
            .map(|caution| view! { <Notice tone=Tone::Warning>{quoted(&caution)}</Notice> })
            .collect_view()}
        <div class="framed">
            <Tabs label="Details of the change" tabs current=tab on_select=move |key| tab.set(key)>
                {panel}
            </Tabs>
        </div>
    }
}

#[component]
fn Steps(preview: Shared<Preview>, remove: Callback<usize>) -> impl IntoView {
    let step = |(index, words): (usize, &String)| {
        view! {
            <li>
                <span>{words.clone()}</span>
                <button
                    class="plain square"
                    aria-label=format!("Take out step {}", index + 1)
                    on:click=move |_| remove.run(index)
                >
                    <Icon glyph=Glyph::CROSS />
                </button>
            </li>
        }
    };
    view! { <ol class="steps">{preview.plan.steps().iter().enumerate().map(step).collect_view()}</ol> }
}
