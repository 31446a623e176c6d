//! The bar at the foot of every screen that holds what is staged.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Edit, Impact, Swap};

use super::collisions::in_brief;
use super::undo::Undoing;
use super::{Counted, Review, clauses};
use crate::store::words::in_local_time;
use crate::store::{Phase, Shared, Store, Unreadable};
use crate::widgets::{AskButton, Glyph, Icon, Working, quoted};

pub const UNKNOWN_OUTCOME: &str =
    "No answer came for these changes. The server is being asked whether it has them, and nothing will be sent again.";

pub const ALREADY_SO: &str = "All of this is already so. Committing would change nothing.";

#[component]
pub fn Reworking() -> impl IntoView {
    let store = Store::get();
    view! {
        <div class="cluster">
            <Working what="Updating the staged changes" />
            <button on:click=move |_| store.cancel_rework()>"Cancel"</button>
        </div>
    }
}

#[component]
pub fn Tray() -> impl IntoView {
    let store = Store::get();
    let is_sent = Memo::new(move |_| store.phase.get().is_sent());
    let is_sound = Memo::new(move |_| is_sent.get() || matches!(*store.preview.read(), Some(Ok(_))));
    let collision = move || {
        let words = in_brief(store, &*store.check.get()?)?;
        Some(view! { <b class="caution" title=words.clone()>{quoted(&words)}" · "</b> })
    };
    let summary = move || {
        store.preview.get().map(|preview| match preview {
            Ok(preview) if preview.plan.edits().is_empty() => ALREADY_SO.into_any(),
            Ok(preview) => {
                let is_blocked = !preview.plan.violations().is_empty();
                let held = preview.plan.needs_approval().then_some("Needs approval · ");
                let stop = is_blocked.then_some("Breaks a guardrail · ").or(held);
                let stop = stop.map(|words| view! { <b class="caution">{words}</b> });
                let comparison = preview.comparison.clone();
                let show = move |impact: Shared<Impact>| {
                    if store.is_exact(&preview, &impact) {
                        let edits_list = |edit: &Edit| {
                            matches!(edit, Edit::NewDocuments(_, Swap { before: Some(_), after: Some(_) }))
                        };
                        let future =
                            preview.plan.edits().iter().any(edits_list).then_some(" · New documents will differ");
                        Vec::from_iter(clauses(&impact).into_iter().map(|(words, _)| words)).join(" · ")
                            + future.unwrap_or_default()
                    } else {
                        in_local_time(&preview.plan.summary())
                    }
                    .into_any()
                };
                view! {
                    {stop}
                    <Counted comparison show />
                }
                .into_any()
            }
            Err(problem) => {
                view! { <span class="caution">"No longer possible. "{quoted(&store.why_impossible(&problem))}</span> }
                    .into_any()
            }
        })
    };
    // Once the steps are sent they may have landed, and would then look impossible or like someone else's work.
    let status = move || match is_sent.get().then(|| store.phase.get()) {
        Some(Phase::OutcomeUnknown(_)) => view! { <span class="caution">{UNKNOWN_OUTCOME}</span> }.into_any(),
        Some(_) => "Sending…".into_any(),
        None => (collision, summary).into_any(),
    };
    let is_repairing = move || store.is_reworking() && !store.reviewing.get();
    let repair = move || {
        let need = Signal::derive(move || store.need_behind(&*store.preview.get()?.err()?));
        view! {
            <AskButton need class="" />
            <button class="primary" on:click=move |_| store.drop_failing()>
                "Drop what fails"
            </button>
        }
    };
    view! {
        <Undoing />
        <For each=move || store.unreadable.get() key=Clone::clone children=move |work| unreadable(store, work) />
        <Show when=move || { store.staged_count() > 0 }>
            <section class="tray" aria-label="Staged changes">
                <strong>{move || count(store.step_count(), "staged change")}</strong>
                <p role="status" hidden=is_repairing>{status}</p>
                <Show when=is_repairing>
                    <Reworking />
                </Show>
                <button on:click=move |_| store.discard()>"Discard"</button>
                <Show when=move || is_sound.get() fallback=repair>
                    <button class="primary" title="Ctrl Enter" on:click=move |_| store.review()>
                        "Review…"
                    </button>
                </Show>
            </section>
            <Show when=move || store.reviewing.get()>
                <Review />
            </Show>
        </Show>
    }
}

fn unreadable(store: Store, work: Unreadable) -> impl IntoView {
    let saved = work.clone();
    view! {
        <section class="banner warning" aria-label="Unreadable work">
            <Icon glyph=Glyph::WARNING />
            <p>"This browser holds staged changes that this version of Whocan cannot read."</p>
            <button on:click=move |_| store.save_unreadable(saved.clone())>"Save them as a file"</button>
            <button on:click=move |_| store.discard_unreadable(&work)>"Discard them"</button>
        </section>
    }
}
