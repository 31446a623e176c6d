//! Who a user is to the identity provider, and forgetting that.

use gloo_net::http::Method;
use leptos::prelude::*;

use super::{Binding, Credentials};
use crate::store::Task;
use crate::widgets::{Cancel, Dialog, ProblemNotice};

#[component]
pub fn Bindings(credentials: Credentials) -> impl IntoView {
    let is_asked = RwSignal::new(false);
    let row = |Binding { issuer, subject }| {
        view! {
            <li>
                <strong>
                    <bdi>{subject}</bdi>
                </strong>
                <br />
                <small>"at "<bdi>{issuer}</bdi></small>
            </li>
        }
    };
    let card = move || {
        let bindings = credentials.bindings().filter(|bindings| !bindings.is_empty())?;
        Some(view! {
            <section class="card stack" aria-label="Single sign-on">
                <h2>"Single sign-on"</h2>
                <p class="quiet">"Only this account at the identity provider can sign in as them."</p>
                <ul class="ruled">{bindings.into_iter().map(row).collect_view()}</ul>
                <div>
                    <button class="danger" on:click=move |_| is_asked.set(true)>
                        "Unbind…"
                    </button>
                </div>
            </section>
        })
    };
    view! {
        {card}
        <Show when=move || is_asked.get()>
            <Unbinding credentials on_close=Callback::new(move |()| _ = is_asked.try_set(false)) />
        </Show>
    }
}

#[component]
fn Unbinding(credentials: Credentials, on_close: Callback<()>) -> impl IntoView {
    let task = Task::new();
    let unbind = move |_| {
        let call = credentials.call(Method::DELETE, "binding");
        task.run(async move {
            let outcome = call.send().await;
            credentials.refresh();
            outcome?;
            on_close.try_run(());
            Ok(())
        });
    };
    view! {
        <Dialog title="Unbind this user?" on_close>
            <div class="body stack">
                <p>
                    "They are signed out everywhere. Whoever the identity provider next signs in as "
                    <b>
                        <bdi>{move || credentials.owner_id()}</bdi>
                    </b>
                    " gets this account, with all its access."
                </p>
                <ProblemNotice problem=task.problem />
            </div>
            <footer>
                <Cancel on_close />
                <button class="danger" on:click=unbind>
                    "Unbind"
                </button>
            </footer>
        </Dialog>
    }
}
