//! Changing one's own password.

use gloo_net::http::Method;
use leptos::prelude::*;
use serde::Serialize;
use whocan_core::wire::MIN_PASSWORD_CHARS;

use crate::panels::credentials::Credentials;
use crate::store::{Store, Task, Toasts};
use crate::widgets::ProblemNotice;

#[derive(Serialize)]
struct PasswordChange {
    current: String,
    new: String,
}

#[component]
pub fn PasswordForm(credentials: Credentials) -> impl IntoView {
    let (store, toasts, task) = (Store::get(), Toasts::get(), Task::new());
    let (current, new) = (RwSignal::new(String::new()), RwSignal::new(String::new()));
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let change = PasswordChange { current: current.get_untracked(), new: new.get_untracked() };
        let call = store.call(Method::PUT, "/password").json(&change);
        task.run(async move {
            call.send().await?;
            current.try_set(String::new());
            new.try_set(String::new());
            toasts.say("Password changed. Your other sessions have ended.");
            Ok(())
        });
    };
    let has_none = move || credentials.has_password() == Some(false);
    view! {
        <section class="card stack" aria-label="Password">
            <h2>"Password"</h2>
            <p class="quiet" hidden=move || !has_none()>
                "You have no password. An administrator can give you a one-time link that sets one."
            </p>
            <form class="stack narrow" hidden=has_none on:submit=submit>
                // Password managers need to know whose password this is.
                <input hidden autocomplete="username" value=move || credentials.owner_id() />
                <label class="field">
                    "Current password"
                    <input type="password" autocomplete="current-password" required bind:value=current />
                </label>
                <label class="field">
                    "New password"
                    <input
                        type="password"
                        autocomplete="new-password"
                        required
                        minlength=MIN_PASSWORD_CHARS
                        bind:value=new
                    />
                    <small>{format!("At least {MIN_PASSWORD_CHARS} characters. Your other sessions will end.")}</small>
                </label>
                <ProblemNotice problem=task.problem />
                <div>
                    <button aria-disabled=move || task.busy.get().then_some("true")>"Change password"</button>
                </div>
            </form>
        </section>
    }
}
