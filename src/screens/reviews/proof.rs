//! What has become of a closed review's removals: those still to be made, and whoever has access all the same.

use leptos::prelude::*;
use whocan_core::wire::reviews::{Cut, Removals, ReviewItem, ReviewLine, ReviewState};
use whocan_core::wording::count;

use super::cut::{in_words, watch_effect};
use super::{Subject, arrival, awaited, line, words};
use crate::store::words::sentence;
use crate::store::{Listing, Task, party_name};
use crate::widgets::{Button, Dialog, Glyph, Icon, Notice, Pager, ProblemNotice, Tone, quoted};

const PAGE: usize = 20;

#[component]
pub fn Proof(subject: Subject) -> impl IntoView {
    let Subject { detail, review, .. } = subject;
    let tally = Memo::new(move |_| detail.read().proof.unwrap_or_default());
    let has_remaining = Memo::new(move |_| tally.get().remaining > 0);
    let is_proved = move || review.read().state == ReviewState::Proved;
    view! {
        <section class="stack card" aria-label="Proof">
            <h2 class:done=is_proved>{move || is_proved().then(|| view! { <Icon glyph=Glyph::CHECK /> })}"Proof"</h2>
            <p role="status">{move || words::tally(tally.get())}</p>
            {move || words::returned(tally.get()).map(|words| view! { <Notice tone=Tone::Warning>{words}</Notice> })}
            <Show when=move || has_remaining.get() && review.read().may_run>
                <Outstanding subject />
            </Show>
            <Show when=move || has_remaining.get()>
                <Remaining subject />
            </Show>
        </section>
    }
}

/// What the review's one change leaves out, as sentences to follow another.
pub fn beyond_the_change(removals: &Removals) -> String {
    let left = format!(
        " The change has no step for {}, which the proof lists with ways to fix that.",
        count(removals.left, "removal")
    );
    let more = " There are too many for one change: once it is committed, stage the rest.";
    [if removals.left > 0 { &left } else { "" }, if removals.has_more { more } else { "" }].concat()
}

/// The removals that nobody has committed, and the way to stage them.
#[component]
fn Outstanding(subject: Subject) -> impl IntoView {
    let (Subject { store, nav, id, .. }, task) = (subject, Task::new());
    let answer = store.watch_reviews::<Removals>(Signal::derive(move || {
        store.committed.track();
        Some(format!("/{id}/removals"))
    }));
    let removals = move || answer.get()?.ok().filter(|removals| removals.staged > 0);
    let request = Memo::new(move |_| store.pending_change(&removals()?.reason));
    let words = move || {
        let removals = removals()?;
        Some(format!("Not yet committed: {}.{}", count(removals.staged, "removal"), beyond_the_change(&removals)))
    };
    let obstacle = Signal::derive(move || task.busy.get().then(|| "Wait a moment.".to_owned()));
    let way = move || {
        match request.get() {
        Some(request) => view! { <a href=nav.request(request)>{format!("Request {request} waits for approval")}</a> }.into_any(),
        None => view! {
            <Button class="primary" obstacle on_press=move |()| task.run(store.stage_removals(id))>"Stage the removals…"</Button>
        }
        .into_any(),
    }
    };
    view! {
        <Show when=move || removals().is_some()>
            <Notice tone=Tone::Warning><div class="cluster heading"><p>{words}</p>{way}</div></Notice>
        </Show>
        <ProblemNotice problem=task.problem />
    }
}

#[component]
fn Remaining(subject: Subject) -> impl IntoView {
    let (Subject { store, id, .. }, offset, fixing) = (subject, RwSignal::new(0), RwSignal::new(None));
    let listed = store.watch_reviews::<Listing<ReviewLine>>(Signal::derive(move || {
        store.committed.track();
        Some(format!("/{id}/lines?only=remaining&offset={}&limit={PAGE}", offset.get()))
    }));
    let listing = move || listed.get()?.ok();
    let lines = Memo::new(move |_| listing().map(|listing| listing.items.clone()).unwrap_or_default());
    // A line gives only its item's key.
    let of_item = move |key: String| {
        let (path, href) = (format!("/{id}/items/{key}"), untrack(|| subject.address(&key)));
        let item = store.watch_reviews::<ReviewItem>(Signal::stored(Some(path)));
        let name = Memo::new(move |_| {
            item.get().and_then(Result::ok).map_or("…".to_owned(), |item| words::item_title(&item))
        });
        let kind = Memo::new(move |_| item.get()?.ok()?.kind);
        let own = Memo::new(move |_| Vec::from_iter(lines.get().into_iter().filter(|line| line.item == key)));
        let row = move |line: ReviewLine| {
            let facts = line::facts(subject, kind.get(), &line);
            let fix = move |_| fixing.set(Some((line.clone(), name.get_untracked())));
            view! { <li class="line">{facts}<button on:click=fix>"Ways to fix…"</button></li> }.into_any()
        };
        view! {
            <li>
                <h3><a href=href><bdi>{move || words::leading(name.get())}</bdi></a></h3>
                <ol>{move || Vec::from_iter(own.get().into_iter().map(row))}</ol>
            </li>
        }
    };
    let keys = move || {
        let mut keys = Vec::from_iter(lines.get().into_iter().map(|line| line.item));
        keys.dedup();
        keys
    };
    let on_close = Callback::new(move |()| fixing.set(None));
    view! {
        {move || awaited(arrival(listed))}
        <div class="ledger">
            <ol aria-label="Still has access"><For each=keys key=Clone::clone children=of_item /></ol>
            <Pager offset size=PAGE total=Signal::derive(move || listing().map(|listing| listing.total)) noun="removal" />
        </div>
        {move || fixing.get().map(|(line, place)| view! { <Fixes subject line place on_close /> })}
    }
}

#[component]
fn Fixes(subject: Subject, line: ReviewLine, place: String, on_close: Callback<()>) -> impl IntoView {
    let (Subject { store, review, .. }, task) = (subject, Task::new());
    let effect = watch_effect(subject, &line, Signal::stored(None));
    let fix = move |cut: &Cut| {
        let (actions, reason) = (cut.actions.clone(), format!("Access review {}: {}", subject.id, cut.sentence));
        let stage = move |_| {
            let work = store.carry_out(actions.clone(), reason.clone());
            task.run(async move {
                work.await?;
                on_close.try_run(());
                Ok(())
            });
        };
        let is_offered = review.read_untracked().may_run && !cut.actions.is_empty();
        let button = is_offered.then(|| view! { <button on:click=stage>"Stage this fix"</button> });
        view! { <li class="stack card">{in_words(cut)}{button}</li> }.into_any()
    };
    let known = Memo::new(move |_| effect.get()?.ok().map(|effect| (effect.fixes.clone(), effect.note.clone())));
    let fixes = move || {
        known.get().map(|(fixes, note)| match fixes.is_empty() {
            true => view! { <p>"No change is known that would end it. "{(!note.is_empty()).then(|| quoted(&sentence(&note)))}</p> }.into_any(),
            false => view! {
                <p>
                    "Any one of these ends every route that they have. "
                    {if review.read_untracked().may_run { "One that you may not make yourself is sent as a request." } else { "An administrator can make it." }}
                </p>
                <ol class="stack fixes" aria-label="Fixes">{Vec::from_iter(fixes.iter().map(fix))}</ol>
            }
            .into_any(),
        })
    };
    view! {
        <Dialog title=format!("Remove {} from {place}", party_name(&line.person)) on_close>
            <div class="body stack" tabindex="0">
                {move || awaited(arrival(effect))}
                {fixes}
                <ProblemNotice problem=task.problem />
            </div>
        </Dialog>
    }
}
