//! A document's versions: checking out and in, downloading, publishing and withdrawing.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use web_sys::{File, HtmlInputElement};
use whocan_core::{Action, Permission, Version};

use super::Subject;
use crate::api::problem;
use crate::browser::date_time;
use crate::content::manage::{Destination, check_size, context, files_in, send, size_in_words};
use crate::widgets::{Button, Dialog, Glyph, Icon, Notice, PrincipalLink, ProblemNotice, Task, sentence};

/// Versions drawn at first, and added by each request for more.
const PAGE: usize = 20;

#[component]
pub fn Versions(subject: Subject) -> impl IntoView {
    let Subject { store, id, details, .. } = subject;
    let limit = RwSignal::new(PAGE);
    let shown = move || details.read().versions.iter().rev().take(limit.get()).cloned().collect::<Vec<_>>();
    let state = move || match (details.read().published, details.read().versions.is_empty()) {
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
    let world = store.world.get_untracked();
    let author = world.directory().find_user(&author).map_or(&*author, |user| world.directory().name_of(user));
    // PUBLISH alone shows a number and a date; the rest arrives blank.
    let size = (!body.digest.is_empty()).then(|| view! { <small>{size_in_words(body.size)}</small> });
    let mut byline = vec![date_time(at), author.to_owned()];
    byline.retain(|part| !part.is_empty());
    // A copy that is only staged has no content on the server yet.
    let is_stored = move || subject.is_readable.get() && store.committed.read().details(id).version(number).is_some();
    view! {
        <li>
            <div>
                <div class="cluster">
                    <strong>{format!("Version {number}")}</strong>
                    {size}
                    {move || is_published().then(|| view! { <span class="chip gain">"Published"</span> })}
                </div>
                <p class="prose" dir="auto">
                    {comment}
                </p>
                <small>{byline.join(" · ")}</small>
            </div>
            <Show when=is_stored>
                <a
                    class="button download"
                    href=format!("/api/v1/elements/{id}/versions/{number}/content")
                    download=""
                    title="Download"
                    aria-label=format!("Download version {number}")
                >
                    <Icon glyph=Glyph::DOWNLOAD />
                </a>
            </Show>
            <Button
                obstacle=Signal::derive(move || store.obstacle(Permission::Publish, id))
                on_press=flip
                attr:aria-label=move || format!("{} version {number}", verb())
            >
                {verb}
            </Button>
        </li>
    }
}

#[component]
fn CheckOut(subject: Subject) -> impl IntoView {
    let Subject { store, id, details, .. } = subject;
    let holder = Memo::new(move |_| details.read().checked_out_by);
    let cannot_edit = move || store.obstacle(Permission::Read, id).or_else(|| subject.obstacle());
    let cannot_check_in = Signal::derive(move || {
        let is_staged = !store.committed.read().contains(id);
        cannot_edit().or_else(|| is_staged.then(|| "Commit the change that creates it first.".to_owned()))
    });
    let action = move || match (holder.get(), store.reference(id)) {
        (Some(_), document) => Action::CancelCheckOut { document },
        (None, document) => Action::CheckOut { document },
    };
    let obstacle = Memo::new(move |_| {
        if holder.read().is_none() || store.moment.read().is_some() {
            return cannot_edit();
        }
        store.world.read().plan(context(store), &[action()]).err().map(|error| sentence(&error.to_string()))
    });
    let notice = move || {
        holder.get().map(|holder| {
            let who = if holder == store.me {
                "you".into_any()
            } else {
                view! { <PrincipalLink principal=holder /> }.into_any()
            };
            view! { <Notice>"Checked out by "{who}". Nobody else can edit it."</Notice> }
        })
    };
    let is_checking_in = RwSignal::new(false);
    view! {
        {notice}
        <div class="cluster">
            <Button obstacle on_press=move |()| subject.perform(untrack(action))>
                {move || if holder.read().is_some() { "Cancel the check-out" } else { "Check out" }}
            </Button>
            <Button obstacle=cannot_check_in on_press=move |()| is_checking_in.set(true)>
                "Check in…"
            </Button>
        </div>
        <Show when=move || is_checking_in.get()>
            <CheckInDialog subject on_close=Callback::new(move |()| is_checking_in.set(false)) />
        </Show>
    }
}

#[component]
fn CheckInDialog(subject: Subject, on_close: Callback<()>) -> impl IntoView {
    let Subject { store, toasts, id, .. } = subject;
    let (task, file, comment) = (Task::new(), RwSignal::new(None::<File>), RwSignal::new(String::new()));
    let choose = move |event| {
        let chosen = files_in(event_target::<HtmlInputElement>(&event).files()).pop();
        let refusal = chosen.as_ref().and_then(|file| check_size(file.size() as u64).err());
        file.set(chosen.filter(|_| refusal.is_none()));
        task.problem.set(refusal.map(problem));
    };
    let check_in = move |event: SubmitEvent| {
        event.prevent_default();
        let (Some(file), comment) = (file.get_untracked(), comment.get_untracked()) else { return };
        task.run(async move {
            let outcome = send(store, &file, Destination::Document(id), None, &comment).await;
            if let (Err(problem), true) = (&outcome, task.busy.is_disposed()) {
                toasts.problem(problem);
            }
            toasts.say(format!("Done: {}.", outcome?.summary));
            on_close.try_run(());
            Ok(())
        });
    };
    let is_blocked = move || task.busy.get() || file.read().is_none();
    view! {
        <Dialog title="Check in a new version" class="manage" on_close>
            <form on:submit=check_in>
                <div class="body stack">
                    <label class="field">"File"<input type="file" required on:change=choose /></label>
                    <label class="field">"Comment"<input dir="auto" maxlength="1000" bind:value=comment /></label>
                    <p class="quiet">"This ends your check-out, if you have one. What is published stays as it is."</p>
                </div>
                <ProblemNotice problem=task.problem />
                <footer>
                    <Show when=move || task.busy.get()>
                        <progress aria-label="Upload" />
                    </Show>
                    <button type="button" on:click=move |_| on_close.run(())>
                        "Cancel"
                    </button>
                    <button class="primary" aria-disabled=move || is_blocked().then_some("true")>
                        "Check in"
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}
