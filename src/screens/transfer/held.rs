//! Reviewing and committing a sync that waits. It is never staged, since the next sync may take its place at any time.

use std::sync::Arc;

use gloo_net::http::Method;
use leptos::prelude::*;
use whocan_core::{Action, Bundle, Impact};

use crate::panels::review::{ByPerson, Counted, Headline, Violations, clauses, warnings};
use crate::store::{Shared, Store, Task};
use crate::widgets::{Notice, ProblemNotice, Tone};

/// `path` is the route that commits it.
#[component]
pub fn Held(path: String, bundle: Arc<Bundle>) -> impl IntoView {
    let (store, task, path) = (Store::get(), Task::new(), StoredValue::new(path));
    let commit = move |revision| {
        let call = store.call(Method::POST, &format!("{}?base_revision={revision}", path.read_value()));
        task.run(async move {
            let receipt = store.deliver("the sync".to_owned(), call).await?;
            store.announce(&receipt);
            Ok(())
        });
    };
    let review = move || {
        let import = Action::Import { bundle: bundle.clone(), create_principals: false };
        let (preview, revision) = match store.try_out_alone(&[import]) {
            Ok(preview) => (preview, store.revision.get_untracked()),
            Err(problem) => return view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        };
        let show = move |impact: Shared<Impact>| {
            let caution = |caution| view! { <Notice tone=Tone::Warning>{caution}</Notice> };
            view! {
                <Headline clauses=clauses(&impact) />
                {warnings(&impact, store.me).into_iter().map(caution).collect_view()}
                <div class="framed short" hidden=impact.is_empty()>
                    <ByPerson impact=impact.clone() />
                </div>
                <div class="cluster">
                    <button class="primary" disabled=task.busy on:click=move |_| commit(revision)>
                        "Commit the sync"
                    </button>
                </div>
            }
            .into_any()
        };
        view! {
            <Violations preview=preview.clone() />
            <Counted comparison=preview.comparison.clone() show />
        }
        .into_any()
    };
    view! {
        {review}
        <ProblemNotice problem=task.problem />
    }
}
