//! Since when a decision has had its answer, and by which change.

use leptos::prelude::*;
use whocan_core::{ElementId, History, Permission, UserId};

use super::{author_name, commit_href};
use crate::platform::browser::date_time;
use crate::platform::nav::Nav;
use crate::store::words::in_local_time;
use crate::store::{Store, Task};
use crate::widgets::ProblemNotice;

#[component]
pub fn SinceWhen(user: UserId, permission: Permission, id: ElementId) -> impl IntoView {
    let (store, nav, task) = (Store::get(), Nav::get(), Task::new());
    let since = move || match store.moment.get() {
        Some(past) => {
            History::new(&past.repository, past.revision, &store.log.read().commits).since(user, permission, id)
        }
        None => store.with_history(|history| history.since(user, permission, id)),
    };
    let is_short = store.keep_log(task, move || since().byline.is_none());
    let answer = move || {
        if is_short.get() && task.problem.read().is_none() {
            return view! { <progress aria-label="Reading the history" /> }.into_any();
        }
        let since = since();
        let Some(byline) = since.byline else {
            return (!store.has_older())
                .then(|| view! { <p class="quiet">"No committed change has altered this."</p> })
                .into_any();
        };
        let causes = since.causes.into_iter().map(|cause| view! { <li>{in_local_time(&cause)}</li> }).collect_view();
        let log = store.log.read();
        let told = log.get(since.revision).filter(|commit| !commit.is_withheld());
        let Some(author) = told.map(|commit| author_name(store.committed.read().directory(), commit)) else {
            return view! {
                <p>"Since "<b>{date_time(byline.at)}</b>", by a change outside what you manage."</p>
                <ul class="sentences">{causes}</ul>
            }
            .into_any();
        };
        view! {
            <p>
                "Since "<b>{date_time(byline.at)}</b>", by "
                <a href=commit_href(nav, since.revision)>{format!("revision {}", since.revision)}</a> " from "
                <bdi>{author}</bdi>
                {if byline.reason.is_empty() { ".".to_owned() } else { format!(": “{}”", byline.reason) }}
            </p>
            <ul class="sentences">{causes}</ul>
        }
        .into_any()
    };
    view! {
        <div class="since" role="status">
            <ProblemNotice problem=task.problem />
            {answer}
        </div>
    }
}
