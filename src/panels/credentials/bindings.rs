//! Who a user is to the identity provider, and forgetting that.

use leptos::prelude::*;

use super::removal::Removal;
use super::{Binding, Credentials};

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
            <Removal credentials path="binding" title="Unbind this user?" verb="Unbind" on_close=move |()| is_asked.set(false)>
                "They are signed out everywhere. Whoever the identity provider next signs in as "
                <b>
                    <bdi>{move || credentials.owner_id()}</bdi>
                </b>
                " gets this account, with all its access."
            </Removal>
        </Show>
    }
}
