//! The commits that pass a filter, newest first, fetched until they fill a page or many have been searched.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{HistoryFilter, Revision};

use super::export::save;
use super::{author_name, commit_href, undone_in_words};
use crate::platform::browser::{date_time, focus, unique_id};
use crate::platform::nav::Nav;
use crate::store::words::in_local_time;
use crate::store::{Store, Task};
use crate::widgets::{Empty, ExportButton, Glyph, ProblemNotice};

const PAGE: usize = 20;

/// How many commits are looked through unasked. Most elements have less than a page of changes in the whole log.
const SEARCHED: usize = 500;

fn matching(store: Store, filter: &HistoryFilter, limit: usize) -> Vec<Revision> {
    store.with_history(|history| history.matching(filter).take(limit).map(|commit| commit.revision).collect())
}

/// With `chosen`, a commit opens beside the list; without, on the history screen.
#[component]
pub fn Commits(filter: Memo<HistoryFilter>, #[prop(optional)] chosen: Option<Memo<Option<Revision>>>) -> impl IntoView {
    let (store, nav, task) = (Store::get(), Nav::get(), Task::new());
    let limit = RwSignal::new(PAGE);
    let found = Memo::new(move |_| matching(store, &filter.read(), limit.get()));
    let undone = Memo::new(move |_| store.with_history(|history| history.undone()));
    let depth = RwSignal::new(SEARCHED);
    let at_hand = move || store.log.read().commits.len();
    let is_short = store.keep_log(task, move || found.read().len() < limit.get() && at_hand() < depth.get());
    let is_cut = Memo::new(move |_| found.read().len() < limit.get() && store.has_older() && !is_short.get());
    let export = move |()| {
        let filter = filter.get_untracked();
        task.run(async move {
            store.load_log(|| false).await?;
            untrack(|| save(store, &filter));
            Ok(())
        });
    };
    // The list is one tab stop, so that Tab leads from the chosen commit to its details. Arrows move within it.
    let stop = Memo::new(move |_| {
        let found = found.read();
        chosen.and_then(|chosen| chosen.get()).filter(|chosen| found.contains(chosen)).or(found.first().copied())
    });
    let prefix = StoredValue::new(unique_id());
    let id = move |revision: Revision| format!("{}-{revision}", prefix.read_value());
    let step = move |event: KeyboardEvent, from: Revision| {
        let found = found.get_untracked();
        let next = match event.key().as_str() {
            "ArrowDown" => found.iter().find(|&&older| older < from),
            "ArrowUp" => found.iter().rfind(|&&newer| newer > from),
            _ => return,
        };
        event.prevent_default();
        focus(&id(*next.unwrap_or(&from)));
    };
    let item = move |revision: Revision| {
        let log = store.log.read_untracked();
        let commit = log.get(revision)?;
        let href = move || match chosen {
            Some(_) => nav.here(&[("rev", &revision.to_string()), ("versus", "")]),
            None => commit_href(nav, revision),
        };
        let is_chosen = move || chosen.is_some_and(|chosen| chosen.get() == Some(revision));
        let actor = author_name(store.committed.read_untracked().directory(), commit);
        let mark = move || {
            let reversal = *undone.read().get(&revision)?;
            Some(
                view! { <span class="chip caution" title=format!("By revision {}", reversal.by)>{undone_in_words(reversal)}</span> },
            )
        };
        Some(view! {
            <li>
                <a
                    id=id(revision)
                    href=href
                    tabindex=move || if stop.get() == Some(revision) { "0" } else { "-1" }
                    aria-current=move || is_chosen().then_some("true")
                    on:keydown=move |event| step(event, revision)
                >
                    <strong>{mark}{in_local_time(&commit.summary)}</strong>
                    {(!commit.reason.is_empty()).then(|| view! { <span>{commit.reason.clone()}</span> })}
                    <small>
                        <bdi>{actor}</bdi>
                        {format!(" · {} · revision {revision}", date_time(commit.at))}
                    </small>
                </a>
            </li>
        })
    };
    view! {
        <div class="commits">
            <ol aria-label="Changes">
                <For each=move || found.get() key=|revision| *revision children=item />
            </ol>
            <Show when=move || found.read().is_empty() && !is_short.get()>
                {move || {
                    let title = if is_cut.get() { "No recent change matches" } else { "No change matches" };
                    view! { <Empty glyph=Glyph::CLOCK title /> }
                }}
            </Show>
            <div class="stack padded">
                <ProblemNotice problem=task.problem />
                <Show when=move || task.busy.get()>
                    <progress aria-label="Reading the history" />
                </Show>
            </div>
        </div>
        <div class="spread padded commits-foot">
            <span class="quiet" role="status">
                {move || count(found.read().len(), "change")}
                {move || is_cut.get().then(|| format!(" among the latest {}", number(at_hand())))}
            </span>
            <Show when=move || found.read().len() == limit.get() || is_cut.get() || task.problem.read().is_some()>
                <button on:click=move |_| {
                    task.problem.set(None);
                    *limit.write() += 5 * PAGE;
                    depth.set(untrack(at_hand) + 5 * SEARCHED);
                }>"Show older"</button>
            </Show>
            <ExportButton label="Export this history" on_press=export />
        </div>
    }
}
