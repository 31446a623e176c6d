//! The commits that pass a filter, newest first, fetched as far back as it takes to fill a page.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{HistoryFilter, Revision};

use super::{actor_name, commit_href};
use crate::browser::date_time;
use crate::nav::Nav;
use crate::store::Store;
use crate::widgets::{Empty, ExportButton, Glyph, ProblemNotice, Task, save_csv};

const PAGE: usize = 20;

fn matching(store: Store, filter: &HistoryFilter, limit: usize) -> Vec<Revision> {
    store.with_history(|history| history.matching(filter).take(limit).map(|commit| commit.revision).collect())
}

/// With `chosen`, a commit opens beside the list; without, on the history screen.
#[component]
pub fn Commits(filter: Memo<HistoryFilter>, #[prop(optional)] chosen: Option<Memo<Option<Revision>>>) -> impl IntoView {
    let (store, nav, task) = (Store::get(), Nav::get(), Task::new());
    let limit = RwSignal::new(PAGE);
    let found = Memo::new(move |_| matching(store, &filter.read(), limit.get()));
    let is_short = Memo::new(move |_| found.read().len() < limit.get() && store.has_older());
    Effect::new(move || {
        if is_short.get() && !task.busy.get() && task.problem.read().is_none() {
            task.run(store.load_log(move || is_short.try_get() != Some(true)));
        }
    });
    let export = move |()| {
        let filter = filter.get_untracked();
        task.run(async move {
            store.load_log(|| false).await?;
            untrack(|| save(store, &filter));
            Ok(())
        });
    };
    let item = move |revision: Revision| {
        let log = store.log.read_untracked();
        let commit = log.get(revision)?;
        let href = move || match chosen {
            Some(_) => nav.here(&[("rev", &revision.to_string()), ("versus", "")]),
            None => commit_href(nav, revision),
        };
        let is_chosen = move || chosen.is_some_and(|chosen| chosen.get() == Some(revision));
        let actor = actor_name(store.committed.read_untracked().directory(), &commit.actor);
        Some(view! {
            <li>
                <a href=href aria-current=move || is_chosen().then_some("true")>
                    <strong>{commit.summary.clone()}</strong>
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
                <Empty glyph=Glyph::CLOCK title="No change matches" />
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
            </span>
            <Show when=move || found.read().len() == limit.get() || task.problem.read().is_some()>
                <button on:click=move |_| {
                    task.problem.set(None);
                    *limit.write() += 5 * PAGE;
                }>"Show older"</button>
            </Show>
            <ExportButton label="Export this history" on_press=export />
        </div>
    }
}

fn save(store: Store, filter: &HistoryFilter) {
    store.with_history(|history| {
        let mut rows = history.matching(filter).map(|commit| {
            let at = crate::browser::to_utc(commit.at);
            vec![commit.revision.to_string(), at, commit.actor.clone(), commit.summary.clone(), commit.reason.clone()]
        });
        save_csv("history", &["revision", "time", "actor", "change", "reason"], &mut rows);
    });
}
