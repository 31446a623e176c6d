//! Going to a past or future moment, and the banner that says the console is showing one.

use leptos::prelude::*;
use whocan_core::{Capability, Revision, Timestamp};

use crate::platform::api::problem;
use crate::platform::browser::{date_time, exact_time, from_local, now, to_local, to_utc};
use crate::platform::nav::Nav;
use crate::store::{Store, Task};
use crate::widgets::{Cancel, Dialog, Glyph, Icon, ProblemNotice};

const DAY: Timestamp = 24 * 60 * 60;

#[component]
pub fn AsOfDialog(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let (store, nav, task) = (Store::get(), Nav::get(), Task::new());
    let typed = RwSignal::new(to_local(now() - DAY));
    let go = move |time: Timestamp| {
        if time > now() {
            on_close.run(());
            return nav.set(&[("at", &to_utc(time))]);
        }
        task.run(async move {
            let revision = move || store.with_history(|history| history.revision_at(time));
            store.load_log(move || revision().is_ok()).await?;
            if on_close.try_run(()).is_some() {
                nav.set(&[("at", &untrack(revision).map_err(problem)?.to_string())]);
            }
            Ok(())
        });
    };
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        if let Some(time) = from_local(&typed.get_untracked()) {
            // The box has no seconds, so the whole of a minute that has begun is meant.
            go(if time > now() { time } else { now().min(time + 59) });
        }
    };
    let shortcut = move |(label, days): (&'static str, Timestamp)| {
        view! {
            <button type="button" on:click=move |_| go(now() + days * DAY)>
                {label}
            </button>
        }
    };
    view! {
        <Dialog title="See a past or future moment" on_close>
            <form on:submit=submit>
                <div class="body stack">
                    <p class="quiet">
                        "Every screen will show the content, people and access as they were then, or as the end dates will leave them."
                    </p>
                    <div class="cluster">
                        {[("A day ago", -1), ("A week ago", -7), ("30 days ago", -30)].map(shortcut)}
                    </div>
                    <div class="cluster">
                        {[("In a day", 1), ("In a week", 7), ("In 30 days", 30)].map(shortcut)}
                    </div>
                    <label class="field">"Or as of" <input type="datetime-local" max="9999-12-30T00:00" required bind:value=typed /></label>
                    <ProblemNotice problem=task.problem />
                    <Show when=move || task.busy.get()>
                        <progress aria-label="Reading the history" />
                    </Show>
                </div>
                <footer>
                    <Cancel on_close />
                    <button class="primary">"Go there"</button>
                </footer>
            </form>
        </Dialog>
    }
}

#[component]
pub fn MomentBanner() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let named = nav.watch::<Revision>("at");
    let words = move || match store.moment.read().as_ref().map(|moment| (moment.revision, moment.at)) {
        Some((_, Some(at))) if store.is_in_the_future() => {
            let staged = if store.staged_count() > 0 { " Your staged changes are left out." } else { "" };
            format!(
                "This is the future: {}, after every ending up to then, if nothing else changes.{staged}",
                exact_time(at)
            )
        }
        Some((revision, Some(at))) => {
            let until = store.log.read().get(revision + 1).map_or("now".to_owned(), |next| date_time(next.at));
            format!(
                "This is the past, as it was from {} until {until} (revision {revision}). Nothing can be changed.",
                date_time(at)
            )
        }
        Some(_) => "This is the past, before the first change was made.".to_owned(),
        None if !store.may(Capability::SeePast) => {
            "Only administrators and auditors may see another moment. This is the present.".to_owned()
        }
        None if store.named_time().is_some() => {
            "That moment is no longer in the future. This is the present.".to_owned()
        }
        None if named.get().is_none_or(|revision| revision > store.revision.get()) => {
            "The address names a moment that the history does not have. This is the present.".to_owned()
        }
        None => match &store.log.read().failure {
            Some(cause) => format!("That moment cannot be loaded: {cause}. This is the present."),
            None => "That moment is not loaded yet. This is still the present.".to_owned(),
        },
    };
    view! {
        <Show when=move || nav.param("at").is_some()>
            <section
                class="banner warning"
                class:future=move || store.is_in_the_future()
                aria-label=move || if store.named_time().is_some() { "Future moment" } else { "Past moment" }
            >
                <Icon glyph=Glyph::CLOCK />
                <p>{words}</p>
                <button on:click=move |_| nav.set(&[("at", "")])>"Return to the present"</button>
            </section>
        </Show>
    }
}
