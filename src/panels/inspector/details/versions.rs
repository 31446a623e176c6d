//! A document's versions: listing, downloading, publishing and withdrawing.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::{Action, Permission, Version};

use super::Subject;
use super::check_out::CheckOut;
use crate::panels::manage::size_in_words;
use crate::platform::browser::date_time;
use crate::store::Toasts;
use crate::widgets::{Button, Glyph, Icon};

/// Versions drawn at first, and added by each request for more.
const PAGE: usize = 20;

#[component]
pub fn Versions(subject: Subject) -> impl IntoView {
    let Subject { store, id, details, .. } = subject;
    let limit = RwSignal::new(PAGE);
    let shown = move || details.read().versions.iter().rev().take(limit.get()).cloned().collect::<Vec<_>>();
    let is_staged = move || subject.is_staged(|details| details.published);
    let state = move || match (details.read().published, details.read().versions.is_empty()) {
        (Some(number), _) if is_staged() => format!("Publishing version {number} is staged."),
        (None, _) if is_staged() => "Withdrawing it is staged.".to_owned(),
        (Some(number), _) => format!("Version {number} is published."),
        (None, false) => "Not published.".to_owned(),
        (None, true) => "It has no content yet.".to_owned(),
    };
    let is_visible = Memo::new(move |_| {
        subject.is_readable.get()
            || store.committed.read().is_authorized(store.me, Permission::Publish, id)
            || details.read().checked_out_by.is_some()
    });
    view! {
        <Show when=move || is_visible.get()>
            <section class="stack" aria-label="Versions">
                <div class="spread">
                    <h3>"Versions"</h3>
                    <span class="quiet" role="status">
                        {state}
                    </span>
                </div>
                <CheckOut subject />
                <ol class="versions">
                    <For
                        each=shown
                        key=|version| (version.number, version.at, version.body.digest.clone())
                        children=move |version| line(subject, version)
                    />
                </ol>
                <Show when=move || { details.read().versions.len() > limit.get() }>
                    <button on:click=move |_| *limit.write() += PAGE>"Show older versions"</button>
                </Show>
            </section>
        </Show>
    }
}

fn line(subject: Subject, Version { number, at, author, comment, body }: Version) -> impl IntoView {
    let Subject { store, id, details, .. } = subject;
    let is_published = move || details.read().published == Some(number);
    let flip = move |()| {
        let document = store.reference(id);
        let action = if untrack(is_published) {
            Action::Withdraw { document }
        } else {
            Action::Publish { document, version: number }
        };
        subject.perform(action);
    };
    let verb = move || if is_published() { "Withdraw" } else { "Publish" };
    let chip = move || {
        let was_published = subject.unstaged.read().as_ref().map(|unstaged| unstaged.published == Some(number));
        let (class, words) = match (was_published.unwrap_or_else(is_published), is_published()) {
            (true, true) => ("chip gain", "Published"),
            (false, true) => ("chip accent", "Staged to publish"),
            (true, false) => ("chip accent", "Published until you commit"),
            (false, false) => return None,
        };
        Some(view! { <span class=class>{words}</span> })
    };
    let world = store.world.get_untracked();
    let author = world.directory().find_user(&author).map_or(&*author, |user| world.directory().name_of(user));
    // PUBLISH alone shows a number and a date; the rest arrives blank.
    let size = (!body.digest.is_empty()).then(|| view! { <small>{size_in_words(body.size)}</small> });
    let mut byline = vec![date_time(at), author.to_owned()];
    byline.retain(|part| !part.is_empty());
    // A copy that is only staged has no content on the server yet.
    let is_stored = move || subject.is_readable.get() && store.committed.read().details(id).version(number).is_some();
    let toasts = Toasts::get();
    let content = move || format!("/elements/{id}/versions/{number}/content");
    // A browser never says why a download failed, so the start of it is asked for here too.
    let explain_failure = move |_| {
        spawn_local(async move {
            match store.call(Method::GET, &content()).send().await {
                Ok(response) => drop(response.body().map(|body| body.cancel())),
                Err(problem) => toasts.problem(&problem),
            }
        });
    };
    view! {
        <li>
            <div>
                <div class="cluster">
                    <strong>{format!("Version {number}")}</strong>
                    {size}
                    {chip}
                </div>
                <p class="prose" dir="auto">
                    {comment}
                </p>
                <small>{byline.join(" · ")}</small>
            </div>
            <Show when=is_stored>
                <a
                    class="button download"
                    href=format!("/api/v1{}", content())
                    on:click=explain_failure
                    download=""
                    title="Download"
                    aria-label=format!("Download version {number}")
                >
                    <Icon glyph=Glyph::DOWNLOAD />
                </a>
            </Show>
            <Button
                obstacle=subject.or_busy(Signal::derive(move || store.obstacle(Permission::Publish, id)))
                need=store.needing(Permission::Publish, id)
                on_press=flip
                attr:aria-label=move || format!("{} version {number}", verb())
            >
                {verb}
            </Button>
        </li>
    }
}
