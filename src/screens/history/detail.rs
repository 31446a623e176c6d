//! One commit: who, when and why, what it did to access, and the way to take it back.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Capability, Edit, Impact, Origin, Revision, Swap};

use crate::panels::history::{Edits, author_name, undone_in_words};
use crate::panels::review::{ByElement, ByPerson, Counted, ExportImpact, Headline, clauses};
use crate::platform::browser::date_time;
use crate::platform::nav::Nav;
use crate::store::words::in_local_time;
use crate::store::{Comparison, Shared, Store, Task};
use crate::widgets::{Button, Empty, Glyph, Icon, Notice, ProblemNotice, Tabs};

/// How many recent revisions the comparison offers.
const OFFERED: usize = 200;

#[component]
pub fn Detail(revision: Revision) -> impl IntoView {
    let (store, nav, task) = (Store::get(), Nav::get(), Task::new());
    let versus = nav.watch::<Revision>("versus");
    let oldest = move || versus.get().map_or(revision, |other| revision.min(other.saturating_add(1)));
    let is_short = store.keep_log(task, move || store.first_at_hand() > oldest());
    let is_at_hand = Memo::new(move |_| store.log.read().get(revision).is_some_and(|commit| !commit.is_withheld()));
    let missing = move || match is_short.get() && task.problem.read().is_none() {
        true => view! {
            <div class="empty">
                <progress aria-label="Reading the history" />
            </div>
        }
        .into_any(),
        false if store.log.read().get(revision).is_some() => {
            view! { <Empty glyph=Glyph::LOCK title="That revision changed nothing that you manage" /> }.into_any()
        }
        false => view! { <Empty glyph=Glyph::CLOCK title="There is no such revision" /> }.into_any(),
    };
    view! {
        <ProblemNotice problem=task.problem />
        <Show when=move || is_at_hand.get() fallback=missing>
            <Byline revision />
            <Difference revision versus />
        </Show>
    }
}

#[component]
fn Byline(revision: Revision) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let log = store.log.read_untracked();
    let commit = log.get(revision)?;
    let actor = author_name(store.committed.read_untracked().directory(), commit);
    let browse = move |at: Revision| move || nav.screen("/", &[("at", &at.to_string())]);
    let is_own = commit.is_by(store.me, store.committed.read_untracked().directory());
    let has_deleted = commit.edits.iter().any(|edit| matches!(edit, Edit::Place(_, _, Swap { after: None, .. })));
    let bar = match (is_own, has_deleted) {
        (false, _) => Some("Only an administrator may undo someone else’s change."),
        (true, true) => Some("Only an administrator may restore what was deleted."),
        (true, false) => None,
    };
    let is_ending = commit.origin() == Some(Origin::Expiry);
    let obstacle = Signal::derive(move || {
        store.past_obstacle().or_else(|| bar.filter(|_| !store.may(Capability::Overrule)).map(str::to_owned))
    });
    let link = move |other: Revision, words: &str| {
        let href = move || nav.here(&[("rev", &other.to_string()), ("versus", "")]);
        view! { " · "<a href=href>{format!("{words} revision {other}")}</a> }.into_any()
    };
    let undoes = commit.reversals().into_iter().map(|reversal| link(reversal.undone, "Undoes")).collect_view();
    let request = commit.approval().map(|approval| approval.request);
    let request = request.map(|id| view! { " · "<a href=move || nav.request(id)>{format!("Request {id}")}</a> });
    let undone = Memo::new(move |_| store.with_history(|history| history.undone().remove(&revision)));
    let undone = move || undone.get().map(|reversal| link(reversal.by, &format!("{} by", undone_in_words(reversal))));
    Some(view! {
        <header class="stack">
            <div class="spread">
                <h2>{in_local_time(&commit.summary)}</h2>
                <button
                    class="plain square put-away"
                    aria-label="Back to the list"
                    on:click=move |_| nav.set(&[("rev", "")])
                >
                    <Icon glyph=Glyph::CROSS />
                </button>
            </div>
            <p class="quiet">
                <bdi>{actor}</bdi>
                {format!(" · {} · revision {revision}", date_time(commit.at))}
                {undoes}
                {undone}
                {request}
            </p>
            {(!commit.reason.is_empty()).then(|| view! { <blockquote>{commit.reason.clone()}</blockquote> })}
            {is_ending.then(|| view! {
                <Notice>"An end date came. An ending cannot be undone: give the access again if it is still needed."</Notice>
            })}
            <div class="cluster">
                {(!is_ending).then(|| view! {
                    <Button class="primary" obstacle on_press=move |()| store.undoing.set(Some(revision))>
                        "Undo…"
                    </Button>
                })}
                <Show when=move || store.may(Capability::SeePast)>
                    <a class="button" href=browse(revision - 1)>
                        "Browse as it was before"
                    </a>
                    <a class="button" href=browse(revision)>
                        "Browse as it was after"
                    </a>
                </Show>
            </div>
        </header>
    })
}

/// This revision against another moment, which is the one before it unless the reader chooses.
#[component]
fn Difference(revision: Revision, versus: Memo<Option<Revision>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let other = Memo::new(move |_| versus.get().unwrap_or(revision - 1));
    let span = Memo::new(move |_| {
        let (from, to) = (other.get().min(revision), other.get().max(revision));
        (from >= store.with_history(|history| history.earliest())).then_some((from, to))
    });
    let option = move |(value, label): (Revision, String)| {
        view! {
            <option value=value.to_string() selected=value == other.get()>
                {label}
            </option>
        }
    };
    let options = move || {
        let (log, latest) = (store.log.read(), store.revision.get());
        let others = log
            .commits
            .iter()
            .rev()
            .take(OFFERED)
            .filter(|commit| !commit.is_withheld() && ![revision, revision - 1].contains(&commit.revision));
        let others = others.map(|commit| {
            let now = if commit.revision == latest { " (now)" } else { "" };
            (commit.revision, format!("revision {}, {}{now}", commit.revision, date_time(commit.at)))
        });
        std::iter::once((revision - 1, "the moment before it".to_owned())).chain(others).map(option).collect_view()
    };
    let difference = move || {
        let (from, to) = span.get()?;
        let [before, after] = untrack(|| store.with_history(|history| [from, to].map(|at| history.as_of(at).ok())));
        let show = move |impact: Shared<Impact>| {
            view! { <Breakdown impact name=format!("revision {from} to {to}") /> }.into_any()
        };
        let [before, after] = store.committed.read_untracked().sight(store.me).inspectable([&before?, &after?]);
        Some(view! { <Counted comparison=Comparison::new(&before, &after) show /> })
    };
    view! {
        <label class="check versus">
            "Compared with"
            <select on:change=move |event| nav.adjust(&[("versus", &event_target_value(&event))])>{options}</select>
        </label>
        {difference}
    }
}

#[component]
fn Breakdown(impact: Shared<Impact>, name: String) -> impl IntoView {
    let tabs = vec![
        ("people", format!("People ({})", number(impact.people().len()))),
        ("elements", format!("Elements ({})", number(impact.element_count()))),
        ("edits", "Before and after".to_owned()),
    ];
    let tab = RwSignal::new(if impact.is_empty() { "edits" } else { "people" });
    let (clauses, exported) = (clauses(&impact), impact.clone());
    let panel = move || match tab.get() {
        "people" => view! { <ByPerson impact=impact.clone() /> }.into_any(),
        "elements" => view! { <ByElement impact=impact.clone() /> }.into_any(),
        _ => view! { <Edits impact=impact.clone() /> }.into_any(),
    };
    view! {
        <div class="spread top-aligned">
            <Headline clauses />
            <ExportImpact impact=exported name />
        </div>
        <div class="framed">
            <Tabs label="What changed" tabs current=tab on_select=move |key| tab.set(key)>
                {panel}
            </Tabs>
        </div>
    }
}
