//! The way in by the company's identity provider, and why it did not work.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local_scoped_with_cancellation;
use serde::Deserialize;

use crate::platform::api::Call;
use crate::platform::browser::encoded;
use crate::platform::nav::Nav;
use crate::widgets::{Notice, Tone};

/// The parameter in which the server sends back why single sign-on failed.
const DENIAL: &str = "sso";

#[derive(Clone, Deserialize)]
pub struct Provider {
    label: String,
    url: String,
}

/// The server's provider, once it is known to have one.
pub fn provider() -> ReadSignal<Option<Provider>> {
    let (provider, set_provider) = signal(None);
    spawn_local_scoped_with_cancellation(async move {
        set_provider.set(Call::new(Method::GET, "/single-sign-on").answer().await.unwrap_or_default());
    });
    provider
}

#[component]
pub fn Company(provider: ReadSignal<Option<Provider>>) -> impl IntoView {
    let nav = Nav::get();
    let denial = untrack(|| nav.param(DENIAL)).map(|code| {
        Effect::new(move || nav.adjust(&[(DENIAL, "")]));
        let (cause, advice) = explain(&code);
        view! {
            <Notice tone=Tone::Failure>
                <strong>{cause}</strong>
                " "
                {advice}
            </Notice>
        }
    });
    let button = move || {
        provider.get().map(|Provider { label, url }| {
            let href = format!("{url}?page={}", encoded(&nav.here(&[(DENIAL, "")])));
            view! {
                <a class="button primary" rel="external" href=href>
                    {format!("Continue with {label}")}
                </a>
                <p class="quiet or">"or with a password"</p>
            }
        })
    };
    (denial, button).into_any()
}

/// The cause and the advice for one of the server's codes.
fn explain(code: &str) -> (&'static str, &'static str) {
    match code {
        "unknown" => ("You have no account in Whocan.", "Ask an administrator to add you."),
        "unverified" => ("Your email address is not verified.", "Verify it with your company, then try again."),
        "taken" => {
            ("Your account in Whocan belongs to another sign-in.", "If yours was replaced, tell an administrator.")
        }
        "inactive" => ("Your account is deactivated.", "An administrator can reactivate it."),
        "expired" => ("That sign-in has expired, or began in another window.", "Try again."),
        "declined" => ("Your company did not sign you in.", "Try again, or ask to be given access to Whocan."),
        "unavailable" => ("Company sign-in is not available.", "Try again in a moment, or use a password."),
        _ => ("Company sign-in could not be confirmed.", "Try again. If it keeps failing, the server's log says why."),
    }
}
