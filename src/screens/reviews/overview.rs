//! One review at a glance: the reader's own part, how far everyone has come, and what follows from it.

use leptos::prelude::*;
use whocan_core::wire::reviews::ReviewState;
use whocan_core::wording::count;

use super::ending::Endings;
use super::evidence::Evidence;
use super::items::Items;
use super::progress::{Shares, chip, meter};
use super::proof::Proof;
use super::{Subject, words};
use crate::platform::browser::{date_time, focus, focus_screen, now};
use crate::store::{party_name, undecided};
use crate::widgets::{Glyph, Icon, Notice, ProblemNotice, some_of};

const NAMED_PLACES: usize = 8;

#[component]
pub fn Overview(subject: Subject) -> impl IntoView {
    let Subject { nav, detail, review, .. } = subject;
    subject.skipped.write_value().clear();
    request_animation_frame(|| {
        if document().active_element().is_none_or(|focused| ["BODY", "MAIN"].contains(&&*focused.tag_name())) {
            focus_screen();
            focus("start");
        }
    });
    let sees_all = Memo::new(move |_| review.read().all.is_some());
    let facts = move || {
        let review = review.get();
        let scope = words::scope(&review);
        let scope = (!scope.is_empty())
            .then(|| format!("Of {}, on revision {}. ", some_of(scope.iter(), NAMED_PLACES), review.revision));
        let proviso = if review.state == ReviewState::Open { ", if this one is closed by then" } else { "" };
        let series = review.next_at.map(|at| format!(" The next opens on {}{proviso}.", date_time(at)));
        view! {
            <p class="cluster">{chip(words::state(&review, now()))}{words::timing(&review, now())}</p>
            <p class="quiet">
                {scope}"Opened by "<bdi>{party_name(&review.opener).to_owned()}</bdi>
                {format!(", {}.", date_time(review.opened_at))}{series}
            </p>
        }
    };
    view! {
        <div class="page reviews">
            <header class="stack">
                <a class="back" href=move || nav.screen("/reviews", &[])>"Access reviews"</a>
                <h1><bdi>{move || review.read().name.clone()}</bdi></h1>
                {facts}
                <Endings subject />
            </header>
            <Show when=move || { review.read().mine.lines > 0 }>
                <OwnPart subject />
            </Show>
            <Show when=move || !sees_all.get() && review.read().mine.lines == 0>
                <Notice>"There is nothing more for you to decide here."</Notice>
            </Show>
            <Show when=move || detail.read().proof.is_some()>
                <Proof subject />
            </Show>
            <Show when=move || sees_all.get()>
                <section class="stack card" aria-label="Progress">
                    <div class="spread">
                        <h2>"Progress"</h2>
                        {move || review.read().all.map(meter)}
                    </div>
                    <p class="quiet">
                        {move || match review.read().state {
                            ReviewState::Cancelled => "It was given up, and removes nothing.",
                            _ => words::if_undecided(review.read().undecided),
                        }}
                    </p>
                    <Show when=move || detail.read().workload.is_some()>
                        <Shares workload=Signal::derive(move || detail.read().workload.clone().unwrap_or_default()) is_open=true />
                    </Show>
                </section>
                <Evidence subject />
            </Show>
            <Items subject sees_all />
        </div>
    }
}

#[component]
fn OwnPart(subject: Subject) -> impl IntoView {
    let review = subject.review;
    let mine = Memo::new(move |_| review.read().mine);
    let is_done = Memo::new(move |_| undecided(mine.get()) == 0);
    let words = move || {
        match is_done.get() {
        true => view! {
            <h2 class="done"><Icon glyph=Glyph::CHECK />"You are done"</h2>
            <p>"Thank you: everything is decided and saved. Until the review closes, you can open an item below and change your mind."</p>
        }
        .into_any(),
        false => view! {
            <h2>"Your part"</h2>
            <p>
                {format!("You are asked to confirm who should still have access to {}: for each person, keep it or remove it. ", count(mine.get().items, "item"))}
                "Nothing changes for anyone until the review closes."
            </p>
            <p class="quiet">{words::if_undecided(review.read().undecided)}</p>
        }
        .into_any(),
    }
    };
    view! {
        <section class="stack card" aria-label="Your part">
            <div class="stack" role="status">{words}</div>
            <div class="cluster">
                <button id="start" class="primary" hidden=is_done on:click=move |_| subject.go_on()>
                    {move || if mine.get().decided == 0 { "Start reviewing" } else { "Go on reviewing" }}
                </button>
                {move || meter(mine.get())}
            </div>
            <ProblemNotice problem=subject.moving.problem />
        </section>
    }
}
