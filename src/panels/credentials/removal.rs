//! Ending a token or a binding. No undo brings either back, so it asks first.

use gloo_net::http::Method;
use leptos::prelude::*;

use super::Credentials;
use crate::store::Task;
use crate::widgets::{Cancel, Dialog, ProblemNotice};

/// The children say what follows from it.
#[component]
pub fn Removal(
    credentials: Credentials,
    /// What is deleted, below the owner's address.
    #[prop(into)]
    path: String,
    title: &'static str,
    verb: &'static str,
    #[prop(into)] on_close: Callback<()>,
    children: Children,
) -> impl IntoView {
    let task = Task::new();
    let remove = move |_| {
        let call = credentials.call(Method::DELETE, &path);
        task.run(async move {
            let outcome = call.send().await;
            credentials.refresh();
            outcome?;
            on_close.try_run(());
            Ok(())
        });
    };
    view! {
        <Dialog title on_close>
            <div class="body stack">
                <p>{children()}</p>
                <ProblemNotice problem=task.problem />
            </div>
            <footer>
                <Cancel on_close />
                <button class="danger" on:click=remove>
                    {verb}
                </button>
            </footer>
        </Dialog>
    }
}
