//! Signing in with a password, and setting one from a one-time link.

mod company;

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use serde::{Deserialize, Serialize};
use whocan_core::wire::MIN_PASSWORD_CHARS;

use self::company::Company;
use crate::platform::api::{Call, Outcome, Visit};
use crate::platform::nav::Nav;
use crate::store::Task;
use crate::widgets::{Logo, Notice, ProblemNotice, Tone};

#[derive(Serialize)]
struct Credentials {
    user: String,
    password: String,
}

#[derive(Serialize)]
struct Link {
    token: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    password: Option<String>,
}

#[derive(Clone, Deserialize)]
struct Invited {
    user: String,
}

#[component]
pub fn SignIn(visit: RwSignal<Visit>, expired: bool) -> impl IntoView {
    let (user, password, task) = (RwSignal::new(String::new()), RwSignal::new(String::new()), Task::new());
    let provider = company::provider();
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let credentials =
            Credentials { user: user.get_untracked().trim().to_owned(), password: password.get_untracked() };
        task.run(async move {
            visit.set(Visit::SignedIn(Call::new(Method::POST, "/session").json(&credentials).answer().await?));
            Ok(())
        });
    };
    view! {
        <Door title="Sign in">
            {expired
                .then(|| view! { <Notice>"Your session has ended. Any staged changes are waiting for you."</Notice> })}
            <Company provider />
            <form class="stack" on:submit=submit>
                <label class="field">
                    "User" <input autocomplete="username" autocapitalize="none" autofocus required bind:value=user />
                </label>
                <label class="field">
                    "Password" <input type="password" autocomplete="current-password" required bind:value=password />
                </label>
                <ProblemNotice problem=task.problem />
                <button class:primary=move || provider.read().is_none() disabled=task.busy>
                    "Sign in"
                </button>
            </form>
            <p class="quiet">"No password yet, or forgotten it? An administrator can give you a one-time link."</p>
        </Door>
    }
}

#[component]
pub fn Welcome(visit: RwSignal<Visit>) -> impl IntoView {
    let token = window().location().hash().unwrap_or_default().trim_start_matches('#').to_owned();
    let invited = RwSignal::new(None::<Outcome<Option<Invited>>>);
    let link = Link { token: token.clone(), password: None };
    spawn_local_scoped_with_cancellation(async move {
        invited.set(Some(Call::new(Method::POST, "/links/inspect").json(&link).answer().await));
    });
    let body = move || match invited.get() {
        None => view! { <progress aria-label="Checking the link" /> }.into_any(),
        Some(Err(problem)) => view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        Some(Ok(Some(Invited { user }))) => view! { <NewPassword user token=token.clone() visit /> }.into_any(),
        Some(Ok(None)) => view! {
            <Notice tone=Tone::Warning>
                "This link has been used or has expired. An administrator can give you a new one."
            </Notice>
            <a class="button primary" href="/">
                "Go to sign-in"
            </a>
        }
        .into_any(),
    };
    view! { <Door title="Choose a password">{body}</Door> }
}

#[component]
fn NewPassword(user: String, token: String, visit: RwSignal<Visit>) -> impl IntoView {
    let (nav, password, task) = (Nav::get(), RwSignal::new(String::new()), Task::new());
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let link = Link { token: token.clone(), password: Some(password.get_untracked()) };
        task.run(async move {
            let session = Call::new(Method::POST, "/links/redeem").json(&link).answer().await?;
            nav.replace("/");
            visit.set(Visit::SignedIn(session));
            Ok(())
        });
    };
    view! {
        <form class="stack" on:submit=submit>
            <label class="field">"User" <input autocomplete="username" readonly value=user /></label>
            <label class="field">
                "New password"
                <input
                    type="password"
                    autocomplete="new-password"
                    autofocus
                    required
                    minlength=MIN_PASSWORD_CHARS
                    bind:value=password
                /> <small>{format!("At least {MIN_PASSWORD_CHARS} characters.")}</small>
            </label>
            <ProblemNotice problem=task.problem />
            <button class="primary" disabled=task.busy>
                "Set password and sign in"
            </button>
        </form>
    }
}

#[component]
fn Door(title: &'static str, children: Children) -> impl IntoView {
    view! {
        <main class="door">
            <div class="brand">
                <Logo />
                "Whocan"
            </div>
            <section class="card stack">
                <h1>{title}</h1>
                {children()}
            </section>
        </main>
    }
}
