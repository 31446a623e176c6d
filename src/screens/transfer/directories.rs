//! Each directory's last sync, and reviewing one that is held.

use gloo_net::http::Method;
use leptos::prelude::*;
use whocan_core::Capability;
use whocan_files::Import;

use super::held::Held;
use super::reading::account_in_lines;
use crate::panels::history::commit_href;
use crate::panels::people::directories::{Report, Synced, watch};
use crate::platform::browser::{date_time, encoded, now};
use crate::platform::nav::Nav;
use crate::store::words::sentence;
use crate::store::{Shared, Store, Task, Toasts};
use crate::widgets::{Button, Notice, ProblemNotice, Tone, quoted};

#[component]
pub fn Directories() -> impl IntoView {
    let all = watch(Store::get());
    let names = Memo::new(move |_| Vec::from_iter(all.read().iter().map(|directory| directory.name.clone())));
    move || {
        let card = |position| {
            let directory = Memo::new(move |_| all.read().get(position).cloned());
            view! { <Directory directory /> }
        };
        (0..names.read().len()).map(card).collect_view()
    }
}

#[component]
fn Directory(directory: Memo<Option<Synced>>) -> impl IntoView {
    let (store, task, held) = (Store::get(), Task::new(), RwSignal::new(None::<(String, Shared<Import>)>));
    let toasts = Toasts::get();
    let name = directory.get_untracked().map(|directory| directory.name).unwrap_or_default();
    let path = StoredValue::new(format!("/directories/{}", encoded(&name)));
    let has = move |test: fn(&Synced) -> bool| directory.read().as_ref().is_some_and(test);
    let waiting = Memo::new(move |_| directory.get()?.last?.digest);
    // A later sync takes the place of the one on show.
    let reviewed = Memo::new(move |_| held.get().filter(|(digest, _)| Some(digest) == waiting.read().as_ref()));
    let hasten = move |()| {
        let call = store.call(Method::POST, &format!("{}/due", path.read_value()));
        task.run(async move { call.send().await.map(|_| toasts.say("The sync will start in a moment.")) });
    };
    let review = move |()| {
        let Some(digest) = waiting.get_untracked() else { return };
        let call = store.call(Method::GET, &format!("{}/held", path.read_value()));
        task.run(async move { call.answer().await.map(|it| drop(held.try_set(Some((digest, Shared::new(it)))))) });
    };
    let obstacle = Signal::derive(move || store.lack(Capability::Configure));
    let trouble = move || Some(view! { <span class="chip caution">{directory.get()?.trouble()?}</span> });
    let last = Memo::new(move |_| directory.get()?.last.map(|last| Report { at: 0, ..last }));
    let review_of_held = move || {
        let (digest, import) = reviewed.get()?;
        Some(view! { <Held path=format!("{}/held/{digest}", path.read_value()) bundle=import.bundle.clone() /> })
    };
    view! {
        <section class="card stack" aria-label=format!("The directory {name}")>
            <div class="spread">
                <div class="cluster">
                    <h2>"The directory "<bdi>{name.clone()}</bdi></h2>
                    {trouble}
                </div>
                <div class="cluster">
                    <Show when=move || waiting.read().is_some() && reviewed.read().is_none()>
                        <Button class="primary" obstacle on_press=review>
                            "See who would lose access"
                        </Button>
                    </Show>
                    <Show when=move || has(|it| it.due_at.is_some())>
                        <Button obstacle on_press=hasten>
                            "Sync now"
                        </Button>
                    </Show>
                </div>
            </div>
            <p class="quiet">{move || directory.read().as_ref().map(times)}</p>
            <ProblemNotice problem=task.problem />
            {move || last.get().map(last_sync)}
            {review_of_held}
        </section>
    }
}

fn times(Synced { last, synced_at, due_at, .. }: &Synced) -> String {
    /// A server starts a sync within seconds of its being due.
    const GRACE: i64 = 120;
    let tried = last.as_ref().map(|last| last.at).filter(|&at| Some(at) != *synced_at);
    let is_overdue = due_at.is_some_and(|due_at| due_at + GRACE < now());
    let next = if is_overdue { "No server has run the sync that was due" } else { "Next" };
    let times = [("Last tried", tried), ("Last synced", *synced_at), (next, *due_at)];
    Vec::from_iter(times.into_iter().filter_map(|(what, at)| Some(format!("{what} {}", date_time(at?))))).join(" · ")
}

fn last_sync(Report { outcome, revision, summary, account, .. }: Report) -> AnyView {
    let tone = match &*outcome {
        "failed" => Tone::Failure,
        "held" => Tone::Warning,
        _ => Tone::Remark,
    };
    let link = revision.map(|revision| view! { <a href=commit_href(Nav::get(), revision)>"See the change"</a> });
    view! {
        <Notice tone>{quoted(&sentence(&summary))} " " {link}</Notice>
        {(outcome == "held").then(|| view! { <p>"Nothing has changed yet. This is what it would do."</p> })}
        {account.as_ref().map(account_in_lines)}
    }
    .into_any()
}
