//! One user's API tokens, or the service or SCIM tokens: listing, making and revoking them.

use std::ops::Not;

use gloo_net::http::Method;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use whocan_core::wire::Refusal;

use super::removal::Removal;
use super::{Credentials, Owner, Secret, Token};
use crate::platform::api::is_refusal;
use crate::platform::browser::date_time;
use crate::store::{Store, Task};
use crate::widgets::{Check, ProblemNotice};

#[derive(Serialize)]
struct NewToken {
    name: String,
    #[serde(skip_serializing_if = "Not::not")]
    read_only: bool,
    #[serde(skip_serializing_if = "Not::not")]
    allow_administrators: bool,
}

#[derive(Clone, Deserialize)]
struct Issued {
    id: i64,
    token: String,
}

/// Unless the server has refused it, the token may exist although its secret never arrived.
fn perhaps_made(mut problem: Box<Refusal>) -> Box<Refusal> {
    if !is_refusal(&problem) {
        problem.hint = Some("if the token is in the list, its secret is lost: revoke it, and make another".to_owned());
    }
    problem
}

#[component]
pub fn Tokens(credentials: Credentials) -> impl IntoView {
    let (task, name, issued) = (Task::new(), RwSignal::new(String::new()), RwSignal::new(None::<Issued>));
    let (read_only, allow_administrators) = (RwSignal::new(false), RwSignal::new(false));
    let create = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let wanted = NewToken {
            name: name.get_untracked().trim().to_owned(),
            read_only: read_only.get_untracked(),
            allow_administrators: allow_administrators.get_untracked(),
        };
        let call = credentials.call(Method::POST, "tokens").json(&wanted);
        task.run(async move {
            let outcome = call.answer().await;
            credentials.refresh();
            issued.try_set(Some(outcome.map_err(perhaps_made)?));
            name.try_set(String::new());
            allow_administrators.try_set(false);
            Ok(())
        });
    };
    let doomed = RwSignal::new(None::<Token>);
    let row = move |token: Token| {
        let last_use = token.last_used_at.map_or("never used".to_owned(), |at| format!("last used {}", date_time(at)));
        let (name, label) = (token.name.clone(), format!("Revoke {}", token.name));
        let dates = format!("Made {} · {last_use}", date_time(token.created_at));
        let marks =
            [(token.read_only, "chip", "read-only"), (token.allow_administrators, "chip caution", "may appoint")];
        let marks = marks.map(|(is_so, class, words)| is_so.then(|| view! { " "<span class=class>{words}</span> }));
        view! {
            <li class="spread">
                <div>
                    <strong>
                        <bdi>{name}</bdi>
                    </strong>
                    {marks}
                    <br />
                    <small>{dates}</small>
                </div>
                <button class="danger" aria-label=label on:click=move |_| doomed.set(Some(token.clone()))>
                    "Revoke"
                </button>
            </li>
        }
    };
    let list = move || match (credentials.tokens(), credentials.problem()) {
        (Some(tokens), _) if tokens.is_empty() => view! { <p class="quiet">"There are no tokens."</p> }.into_any(),
        (Some(tokens), _) => view! { <ul class="ruled">{tokens.into_iter().map(row).collect_view()}</ul> }.into_any(),
        (None, None) => view! { <progress aria-label="Loading the tokens" /> }.into_any(),
        (None, problem) => view! {
            <ProblemNotice problem />
            <div>
                <button on:click=move |_| credentials.refresh()>"Try again"</button>
            </div>
        }
        .into_any(),
    };
    let secret = move || {
        let Issued { id, token } = issued.get()?;
        let is_revoked = move || credentials.tokens().is_some_and(|all| all.iter().all(|token| token.id != id));
        Some(view! {
            <Show when=move || !is_revoked()>
                <Secret label="New token" value=token.clone()>
                    "A program sends it as "
                    <code>"Authorization: Bearer …"</code>
                    "."
                </Secret>
            </Show>
        })
    };
    let (title, purpose) = match credentials.owner {
        Owner::User(owner) if owner == Store::get().me => {
            ("API tokens", "A token lets a program act as you, with the same access.")
        }
        Owner::User(_) => ("API tokens", "A token lets a program act as this user, with the same access."),
        Owner::Scim => (
            "SCIM tokens",
            "A SCIM token lets an identity provider create, change and remove users and groups, at /scim/v2 on this \
             server. The history names it as the author of what it does.",
        ),
        Owner::Services => (
            "Service tokens",
            "A service token lets an application ask who may do what, about anyone. It can change nothing, and \
             outlasts whoever made it. Keep it on the application’s server.",
        ),
    };
    let option = match credentials.owner {
        Owner::User(_) => Some((read_only, "Read-only: it sees the same, and changes nothing")),
        Owner::Scim => Some((allow_administrators, "It may appoint administrators and auditors, and rename anyone")),
        Owner::Services => None,
    };
    let option = option
        .map(|(checked, words)| view! { <Check checked on_change=move |is_on| checked.set(is_on)>{words}</Check> });
    view! {
        <section class="card stack" aria-label=title>
            <h2>{title}</h2>
            <p class="quiet">{purpose}</p>
            {list}
            {secret}
            <form class="spread narrow" on:submit=create>
                <input aria-label="Token name" placeholder="What it is for" required maxlength="200" bind:value=name />
                <button aria-disabled=move || task.busy.get().then_some("true")>"Create token"</button>
            </form>
            {option}
            <ProblemNotice problem=task.problem />
        </section>
        {move || doomed.get().map(|token| view! { <Revocation credentials token doomed /> })}
    }
}

#[component]
fn Revocation(credentials: Credentials, token: Token, doomed: RwSignal<Option<Token>>) -> impl IntoView {
    let (path, on_close) = (format!("tokens/{}", token.id), move |()| doomed.set(None));
    view! {
        <Removal credentials path title="Revoke this token?" verb="Revoke" on_close>
            "Whatever uses "
            <b>
                <bdi>{token.name}</bdi>
            </b>
            " stops working at once. This cannot be undone."
        </Removal>
    }
}
