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
    let (user_box, password_box) = (NodeRef::new(), NodeRef::new());
    focus_when(user_box, || true);
    focus_when(password_box, move || task.problem.read().is_some());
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
                    "User" <input autocomplete="username" autocapitalize="none" required node_ref=user_box bind:value=user />
                </label>
                <label class="field">
                    "Password" <input type="password" autocomplete="current-password" required node_ref=password_box bind:value=password />
                </label>
                <ProblemNotice problem=task.problem />
                <button class:primary=move || provider.read().is_none() aria-disabled=move || task.busy.get().then_some("true")>
                    "Sign in"
                </button>
            </form>
            <p class="quiet">"No password yet, or forgotten it? An administrator can give you a one-time link."</p>
        </Door>
    }
}

#[component]
pub fn Welcome(visit: RwSignal<Visit>) -> impl IntoView {
    let nav = Nav::get();
    // Links differ only after the `#`, so a second one opened in this tab loads no new page.
    let token = Memo::new(move |_| nav.path().starts_with("/welcome").then(|| nav.fragment()));
    move || token.get().map(|token| view! { <Invitation token visit /> }.into_any())
}

#[component]
fn Invitation(token: String, visit: RwSignal<Visit>) -> impl IntoView {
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
    let password_box = NodeRef::new();
    focus_when(password_box, move || !task.busy.get());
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
                    node_ref=password_box
                    required
                    minlength=MIN_PASSWORD_CHARS
                    bind:value=password
                /> <small>{format!("At least {MIN_PASSWORD_CHARS} characters.")}</small>
            </label>
            <ProblemNotice problem=task.problem />
            <button class="primary" aria-disabled=move || task.busy.get().then_some("true")>
                "Set password and sign in"
            </button>
        </form>
    }
}

/// Puts the keyboard in the box, ready to type over it. A page heeds `autofocus` only the first time.
fn focus_when(input: NodeRef<leptos::html::Input>, is_due: impl Fn() -> bool + 'static) {
    Effect::new(move || {
        if let Some(input) = input.get().filter(|_| is_due()) {
            let _ = input.focus();
            input.select();
        }
    });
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
