//! Where staged steps collide with what others have committed since: who did what, and the choice that this calls for.

use leptos::prelude::*;
use whocan_core::wording::{count, list};
use whocan_core::{Action, Collision, Rival};

use crate::platform::browser::date_time;
use crate::store::words::actor_name;
use crate::store::{Check, Shared, Steps, Store};
use crate::widgets::{Notice, Tone, quoted};

/// How many steps are spelled out at a time.
const SHOWN: usize = 3;
/// How many commits are spelled out for one step.
const COMMITS: usize = 20;

/// Only administrators are told who made a commit.
fn author(store: Store, rival: &Rival, [unknown, own]: [&str; 2]) -> String {
    let committed = store.committed.read();
    match &rival.byline {
        None => unknown.to_owned(),
        Some(byline) if byline.actor == committed.directory().reference(store.me) => own.to_owned(),
        Some(byline) => actor_name(committed.directory(), &byline.actor),
    }
}

/// What stands in the way of a commit, in one line for the tray.
pub fn in_brief(store: Store, check: &Check) -> Option<String> {
    let rivals = || check.collisions.iter().flat_map(|collision| &collision.rivals);
    let Some(latest) = check.collisions.first().and_then(|collision| collision.rivals.last()) else {
        return (!check.is_clear()).then(|| "Not compared with what has changed since".to_owned());
    };
    let mut authors = Vec::new();
    for author in rivals().map(|rival| author(store, rival, ["someone else", "you"])) {
        if !authors.contains(&author) {
            authors.push(author);
        }
    }
    Some(format!("Changed since by {}: {}", list(authors), latest.edits.first().map_or("", |edit| edit)))
}

#[component]
pub fn Collisions() -> impl IntoView {
    let store = Store::get();
    move || {
        let (check, preview) = (store.check.get().filter(|check| !check.is_clear())?, store.preview.get()?.ok()?);
        let notice = |collision: &Collision| {
            let step = preview.plan.steps().get(collision.step).cloned().unwrap_or_default();
            notice(store, &check, collision, step)
        };
        Some(view! {
            <section class="stack collisions" aria-label="Changed since you staged">
                {uncompared(store, &check)}
                {check.collisions.iter().take(SHOWN).map(notice).collect_view()}
                {all_at_once(store, &check)}
            </section>
        })
    }
}

fn choice(
    store: Store,
    check: &Shared<Check>,
    label: &'static str,
    class: &'static str,
    choose: impl Fn(&Check) -> Steps + 'static,
) -> AnyView {
    let check = check.clone();
    view! {
        <button type="button" class=class on:click=move |_| store.resolve(&check, &choose)>
            {label}
        </button>
    }
    .into_any()
}

fn notice(store: Store, check: &Shared<Check>, collision: &Collision, words: String) -> AnyView {
    let only = Some(collision.step);
    let steps = store.steps.get_untracked();
    let is_part = steps.is_part(collision.step);
    let [problem, keep, go_ahead] = match (collision.overwrites, collision.instead.is_empty()) {
        (true, true) if matches!(steps.actions().get(collision.step), Some(Action::MergeGroups { .. })) => {
            ["merges a group that has changed since", "Drop this step", "Merge it with their change"]
        }
        (true, false) => ["would overwrite later work", "Keep theirs, and the rest of mine", "Overwrite theirs"],
        (true, true) if is_part => {
            ["would overwrite later work", "Keep theirs, and drop this part", "Overwrite theirs"]
        }
        (false, true) if is_part => ["relies on something that has changed", "Drop this part", "Go ahead"],
        (true, true) => ["would overwrite later work", "Keep theirs, and drop this step", "Overwrite theirs"],
        (false, true) => ["relies on something that has changed", "Drop this step", "Go ahead"],
        (false, false) => {
            ["misses what has since copied an ACL that it changes", "Include the copies", "Leave them out"]
        }
    };
    let earlier = collision.rivals.len().saturating_sub(COMMITS);
    let commits = collision.rivals[earlier..].iter().map(|rival| commit(store, rival)).collect_view();
    let choices = [
        choice(store, check, keep, "", move |check| check.keeping_theirs(only)),
        choice(store, check, go_ahead, "danger", move |check| check.overwriting(only)),
    ];
    let title =
        format!("{} {} {problem}. ", if is_part { "Part of step" } else { "Step" }, steps.step_of(collision.step) + 1);
    view! {
        <Notice tone=Tone::Warning>
            <p><strong>{title}</strong>{words}</p>
            {(earlier > 0).then(|| view! { <p>{format!("{}, and then:", count(earlier, "earlier commit"))}</p> })}
            {commits}
            <div class="cluster">{choices}</div>
        </Notice>
    }
    .into_any()
}

fn commit(store: Store, rival: &Rival) -> AnyView {
    let circumstances = rival.byline.as_ref().map(|byline| {
        let why = if byline.reason.is_empty() { String::new() } else { format!(", “{}”", byline.reason) };
        format!(" ({}, revision {}{why})", date_time(byline.at), rival.revision)
    });
    view! {
        <p><b><bdi>{author(store, rival, ["Someone else", "You"])}</bdi></b>{circumstances}":"</p>
        <ul>{rival.edits.iter().map(|edit| view! { <li>{quoted(edit)}</li> }).collect_view()}</ul>
    }
    .into_any()
}

fn all_at_once(store: Store, check: &Shared<Check>) -> Option<AnyView> {
    let steps = Some(check.collisions.len()).filter(|&steps| steps > 1)?;
    let unshown = if steps > SHOWN { format!(" The first {SHOWN} are shown.") } else { String::new() };
    let only_misses = check.collisions.iter().all(|collision| !collision.overwrites && !collision.instead.is_empty());
    let keep = if only_misses { "Include the copies everywhere" } else { "Keep theirs everywhere" };
    let keep = choice(store, check, keep, "", |check| check.keeping_theirs(None));
    // Nothing may be overwritten that has not been on show.
    let overwrite =
        (steps <= SHOWN).then(|| choice(store, check, "Go ahead with all", "danger", |check| check.overwriting(None)));
    let noun = if untrack(|| store.step_count() < store.staged_count()) { "edit" } else { "step" };
    let words = format!("{} collide.{unshown}", count(steps, noun));
    Some(view! { <div class="cluster"><span>{words}</span>{keep}{overwrite}</div> }.into_any())
}

fn uncompared(store: Store, check: &Shared<Check>) -> Option<AnyView> {
    let steps = Some(check.uncompared()).filter(|&steps| steps > 0)?;
    let title = format!("{} cannot be compared with what others have changed since. ", count(steps, "step"));
    let vouch = choice(store, check, "I have checked", "", Check::vouched_for);
    let notice = view! {
        <Notice tone=Tone::Warning>
            <p>
                <strong>{title}</strong>
                "The server has been upgraded or restored, or too much has happened. Check below that nothing is overwritten that should stay."
            </p>
            <div class="cluster">{vouch}</div>
        </Notice>
    };
    Some(notice.into_any())
}
