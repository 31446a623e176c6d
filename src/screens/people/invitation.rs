//! How another user signs in: invitation and reset links, single sign-on, their sessions and their tokens.

use gloo_net::http::Method;
use leptos::prelude::*;
use serde::Deserialize;
use whocan_core::wire::notices::{self, Invited};
use whocan_core::{Capability, Timestamp, UserId};

use crate::panels::credentials::{Bindings, Credentials, Owner, Secret, Sessions, Tokens};
use crate::platform::browser::date_time;
use crate::store::{Store, Task};
use crate::widgets::{Empty, Glyph, Notice, ProblemNotice};

#[derive(Clone, Deserialize)]
pub struct Link {
    pub url: String,
    pub expires_at: Timestamp,
}

/// Where the committed state, which is all that the server knows, leaves the user.
#[derive(Clone, PartialEq)]
enum Stage {
    Barred(String),
    Uncommitted,
    Inactive,
    Ready,
}

#[component]
pub fn SignInPanel(user: UserId) -> impl IntoView {
    let store = Store::get();
    let stage = Memo::new(move |_| {
        match (store.lack(Capability::ManageCredentials), store.committed.read().directory().user(user)) {
            (Some(why), _) => Stage::Barred(why),
            (None, None) => Stage::Uncommitted,
            (None, Some(user)) if !user.active => Stage::Inactive,
            _ => Stage::Ready,
        }
    });
    move || match stage.get() {
        Stage::Barred(why) => view! {
            <Empty glyph=Glyph::LOCK title="You may not manage links and tokens here">
                {why}
                {(user == store.me)
                    .then(|| {
                        view! {
                            " Your own are in "
                            <a href="/account">"your account"</a>
                            "."
                        }
                    })}
            </Empty>
        }
        .into_any(),
        Stage::Uncommitted => view! {
            <Empty glyph=Glyph::LINK title="Commit first, then invite them">
                <p>"This user is only staged. Their invitation link can be made here once they exist."</p>
                <button class="primary" on:click=move |_| store.review()>
                    "Review and commit…"
                </button>
            </Empty>
        }
        .into_any(),
        Stage::Inactive => view! {
            <Empty glyph=Glyph::LOCK title="Inactive users cannot sign in">
                "Reactivate them and commit, then make a link here."
            </Empty>
        }
        .into_any(),
        Stage::Ready => {
            let credentials = Credentials::of(Owner::User(user));
            view! {
                <div class="stack padded sign-in">
                    <Invitation user credentials />
                    <Bindings credentials />
                    <Sessions credentials />
                    <Tokens credentials />
                </div>
            }
            .into_any()
        }
    }
}

#[component]
fn Invitation(user: UserId, credentials: Credentials) -> impl IntoView {
    let (store, task) = (Store::get(), Task::new());
    let (link, mailed) = (RwSignal::new(None::<Link>), RwSignal::new(None::<String>));
    let address = Memo::new(move |_| {
        let email = store.committed.read().directory().user(user)?.email.clone();
        (store.notices.are_mailed() && !email.is_empty()).then_some(email)
    });
    let mail = move |email: String| {
        let call = credentials.call(Method::POST, "invitations").json(&notices::Invitation::new(&email));
        task.run(async move {
            // Even a mail that fails may have replaced the earlier link.
            link.try_set(None);
            mailed.try_set(None);
            let until = date_time(call.answer::<Invited>().await?.expires_at);
            mailed.try_set(Some(format!(
                "Sent to {email}. Its link works once, until {until}, and replaces any earlier link."
            )));
            Ok(())
        });
    };
    let by_mail = move || {
        let email = address.get().filter(|_| credentials.has_password() == Some(false))?;
        let label = format!("Mail it to {email}");
        Some(view! {
            <button class="wrapping" aria-disabled=move || task.busy.get().then_some("true") on:click=move |_| mail(email.clone())>
                {label}
            </button>
        })
    };
    let create = move |_| {
        let call = credentials.call(Method::POST, "links");
        task.run(async move {
            link.try_set(Some(call.answer().await?));
            mailed.try_set(None);
            Ok(())
        });
    };
    let offer = move || {
        let (state, label) = match credentials.has_password()? {
            false => ("They have no password yet. An invitation link lets them choose one.", "Create invitation link"),
            true => (
                "They have a password. It and their sessions work until they use a reset link to choose another.",
                "Create reset link",
            ),
        };
        let is_next_step =
            move || credentials.has_password() == Some(false) && link.read().is_none() && mailed.read().is_none();
        Some(view! {
            <p class="quiet">{state}</p>
            <div class="cluster">
                <button class:primary=is_next_step on:click=create>
                    {label}
                </button>
                {by_mail}
            </div>
        })
    };
    let secret = |Link { url, expires_at }| {
        let advice = format!(
            "Send it to them privately: whoever opens it signs in as them. It works once, until {}, and replaces any \
             earlier link.",
            date_time(expires_at)
        );
        view! {
            <Secret label="One-time link" value=url>
                {advice}
            </Secret>
        }
    };
    view! {
        <section class="card stack" aria-label="Password">
            <h2>"Password"</h2>
            {offer}
            {move || link.get().map(secret)}
            {move || mailed.get().map(|words| view! { <Notice attr:role="status">{words}</Notice> })}
            <ProblemNotice problem=task.problem />
        </section>
    }
}
