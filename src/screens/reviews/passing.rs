//! The dialog that passes an item on to someone who knows it better.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use whocan_core::wire::MAX_REMARK_CHARS;
use whocan_core::wire::reviews::Passing;
use whocan_core::{Capability, Principal};

use super::Subject;
use crate::store::{Task, Toasts};
use crate::widgets::{Among, Cancel, Dialog, PrincipalPicker, ProblemNotice};

#[component]
pub fn PassOn(subject: Subject, key: String, on_close: Callback<()>) -> impl IntoView {
    let (Subject { store, id, .. }, task, toasts) = (subject, Task::new(), Toasts::get());
    let (to, comment) = (RwSignal::new(String::new()), RwSignal::new(String::new()));
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        let mut passing = Passing::default();
        [passing.to, passing.comment] = [to, comment].map(|text| text.get_untracked().trim().to_owned());
        let said = format!("Passed on to {}.", passing.to);
        let passed = store.pass_on(id, key.clone(), passing);
        task.run(async move {
            passed.await?;
            toasts.say(said);
            on_close.try_run(());
            if !subject.skipped.is_disposed() {
                subject.go_on();
            }
            Ok(())
        });
    };
    // Only a manager's copy has other people in it.
    let whom = if untrack(|| store.may(Capability::SeePeople)) {
        let chosen = Signal::derive(move || store.world.read().directory().find_user(&to.read()).map(Into::into));
        let on_pick = move |user: Principal| to.set(store.world.read_untracked().directory().id_of(user).to_owned());
        view! { <PrincipalPicker label="To whom" among=Among::Users chosen on_pick /> }.into_any()
    } else {
        view! { <label class="field">"To whom"<input required placeholder="Their email address or user name" bind:value=to /></label> }
            .into_any()
    };
    view! {
        <Dialog title="Pass this item on" on_close>
            <form on:submit=submit on:input=move |_| task.problem.set(None)>
                <div class="body stack">
                    <p>"They review it in your place, and see who has access to it. What you have decided stays."</p>
                    {whom}
                    <label class="field">
                        "A note for them (optional)"
                        <input dir="auto" maxlength=MAX_REMARK_CHARS.to_string() bind:value=comment />
                    </label>
                    <ProblemNotice problem=task.problem />
                </div>
                <footer>
                    <Cancel on_close />
                    <button class="primary" disabled=move || to.read().trim().is_empty()>"Pass it on"</button>
                </footer>
            </form>
        </Dialog>
    }
}
