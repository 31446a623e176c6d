//! Chooses between signing in, loading the repository and the console itself.

use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use leptos_router::components::{RouteChildren, Router, Routes};
use leptos_router::{NestedRoute, StaticSegment};
use whocan_core::wire::{Refusal, Session};

use crate::platform::api::{self, Visit};
use crate::platform::nav::Nav;
use crate::screens::sign_in::{SignIn, Welcome};
use crate::shell::{self, Shell};
use crate::store::{Loaded, Store, Toasts};
use crate::widgets::ProblemNotice;

#[component]
pub fn App() -> impl IntoView {
    view! {
        <Router>
            <Site />
        </Router>
    }
}

/// The routes. Without them in the page, a link would change the screen and not the address.
#[component]
fn Site() -> impl IntoView {
    Nav::provide();
    Toasts::provide();
    shell::guard_presses();
    let visit = RwSignal::new(Visit::Checking);
    spawn_local_scoped_with_cancellation(async move {
        visit.set(match api::session().await {
            Ok(Some(session)) => Visit::SignedIn(session),
            Ok(None) => Visit::SignedOut { expired: false },
            Err(problem) => Visit::Unreachable(problem),
        });
    });
    let routes = RouteChildren::to_children(move || {
        (
            NestedRoute::new(StaticSegment("welcome"), move || view! { <Welcome visit /> }),
            NestedRoute::new(StaticSegment(""), move || view! { <Gate visit /> }).child(shell::routes()),
        )
    });
    view! { <Routes fallback=|| () children=routes /> }
}

/// Stands before every screen until someone is signed in.
#[component]
fn Gate(visit: RwSignal<Visit>) -> impl IntoView {
    move || match visit.get() {
        Visit::Checking => view! { <Splash label="Connecting…" progress=None /> }.into_any(),
        Visit::Unreachable(problem) => view! { <Failed problem /> }.into_any(),
        Visit::SignedOut { expired } => view! { <SignIn visit expired /> }.into_any(),
        Visit::SignedIn(session) => view! { <Loader session visit /> }.into_any(),
    }
}

/// Fetches the snapshot, then shows the console on it.
#[component]
fn Loader(session: Session, visit: RwSignal<Visit>) -> impl IntoView {
    let progress = RwSignal::new(None);
    let loaded = RwSignal::new_local(None::<api::Outcome<Loaded>>);
    let owner = session.clone();
    spawn_local_scoped_with_cancellation(async move {
        match Loaded::fetch(&owner, |fraction| progress.set(Some(fraction))).await {
            Err(problem) if problem.status == api::NOT_SIGNED_IN => visit.set(Visit::SignedOut { expired: true }),
            outcome => loaded.set(Some(outcome)),
        }
    });
    move || {
        loaded.track();
        // Taken, not cloned, so that the first state is freed once the store has moved on from it.
        let outcome = loaded.write_untracked().take();
        match outcome {
            None => view! { <Splash label="Loading the repository…" progress /> }.into_any(),
            Some(Err(problem)) => view! { <Failed problem /> }.into_any(),
            Some(Ok(loaded)) => {
                // What was said or offered to one session must not reach the next.
                Toasts::get().clear();
                untrack(|| Store::provide(session.clone(), loaded, visit));
                view! { <Shell /> }.into_any()
            }
        }
    }
}

#[component]
fn Splash(label: &'static str, #[prop(into)] progress: Signal<Option<f64>>) -> impl IntoView {
    view! {
        <div class="splash" role="status">
            <p>{label}</p>
            <progress aria-label=label value=move || progress.get() />
        </div>
    }
}

#[component]
fn Failed(problem: Box<Refusal>) -> impl IntoView {
    const RETRY_MS: u32 = 3000;
    let is_outage = api::is_outage(&problem);
    if is_outage {
        spawn_local_scoped_with_cancellation(async {
            TimeoutFuture::new(RETRY_MS).await;
            while api::session().await.is_err() {
                TimeoutFuture::new(RETRY_MS).await;
            }
            crate::platform::browser::reload();
        });
    }
    view! {
        <main class="splash">
            <h1>"Whocan could not be loaded"</h1>
            <ProblemNotice problem=Some(problem) />
            <p class="quiet">
                {is_outage.then_some("This page will load by itself when the server is back. ")}
                "Any staged changes are kept."
            </p>
            <button class="primary" on:click=|_| crate::platform::browser::reload()>
                "Try again"
            </button>
        </main>
    }
}
