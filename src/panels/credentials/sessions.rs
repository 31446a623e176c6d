//! Ending every session of one user.

use gloo_net::http::Method;
use leptos::prelude::*;

use super::{Credentials, Owner};
use crate::store::{Store, Task, Toasts};
use crate::widgets::ProblemNotice;

#[component]
pub fn Sessions(credentials: Credentials) -> impl IntoView {
    let (toasts, task) = (Toasts::get(), Task::new());
    let is_own = credentials.owner == Owner::User(Store::get().me);
    let end = move |_| {
        let call = credentials.call(Method::DELETE, "sessions");
        task.run(async move {
            call.send().await?;
            if !is_own {
                toasts.say("They are signed out everywhere.");
            }
            Ok(())
        });
    };
    let effect = if is_own {
        "Ends your sessions in every browser, this one too. Your password and tokens stay."
    } else {
        "Ends their sessions in every browser. Their password and tokens stay, so they can sign in again."
    };
    view! {
        <section class="card stack" aria-label="Sessions">
            <h2>"Sessions"</h2>
            <p class="quiet">{effect}</p>
            <div>
                <button on:click=end>"Sign out everywhere"</button>
            </div>
            <ProblemNotice problem=task.problem />
        </section>
    }
}
