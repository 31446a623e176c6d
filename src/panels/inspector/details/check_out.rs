//! Checking a document out, and checking in its next version.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use web_sys::{File, HtmlInputElement};
use whocan_core::{Action, Permission};

use super::Subject;
use crate::panels::manage::{Destination, check_size, send};
use crate::platform::api::problem;
use crate::platform::disk::files_in;
use crate::store::Task;
use crate::store::words::{actor_name, sentence};
use crate::widgets::{Button, Cancel, Dialog, Notice, PrincipalLink, ProblemNotice, Tone};

#[component]
pub fn CheckOut(subject: Subject) -> impl IntoView {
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
        store.world.read().plan(store.context(), &[action()]).err().map(|error| sentence(&error.to_string()))
    });
    let notice = move || {
        if subject.is_staged(|details| details.checked_out_by) {
            let what = if holder.read().is_some() { "Your check-out" } else { "Ending the check-out" };
            return Some(view! { <Notice>{what}" is staged, and takes effect when you commit."</Notice> }.into_any());
        }
        holder.get().map(|holder| {
            let who = if holder == store.me {
                "you".into_any()
            } else {
                view! { <PrincipalLink principal=holder /> }.into_any()
            };
            view! { <Notice>"Checked out by "{who}". Nobody else can edit it."</Notice> }.into_any()
        })
    };
    let need = Signal::derive(move || store.need(Permission::Write, id).or_else(|| store.need(Permission::Read, id)));
    let is_checking_in = RwSignal::new(false);
    view! {
        {notice}
        <div class="cluster">
            <Button obstacle=subject.or_busy(obstacle) need on_press=move |()| subject.perform(untrack(action))>
                {move || if holder.read().is_some() { "Cancel the check-out" } else { "Check out" }}
            </Button>
            <Button obstacle=cannot_check_in need on_press=move |()| is_checking_in.set(true)>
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
    let Subject { store, toasts, id, details, .. } = subject;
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
            let receipt = send(store, &file, Destination::Document(id), None, &comment).await?;
            toasts.say(format!("Done: {}.", receipt.summary));
            on_close.try_run(());
            Ok(())
        });
    };
    let latest = move || details.read().versions.last().map(|version| (version.number, version.author.clone()));
    let opened_on = untrack(latest);
    // The reader's own version arrives while the form is still busy.
    let newer = Memo::new(move |_| {
        let (number, author) = latest().filter(|latest| !task.busy.get() && Some(latest) != opened_on.as_ref())?;
        let author = actor_name(store.committed.read().directory(), &format!("user:{author}"));
        Some(format!(
            "{author} has checked in version {number} meanwhile. Yours would become the latest, without their changes."
        ))
    });
    let is_blocked = move || task.busy.get() || file.read().is_none();
    view! {
        <Dialog title="Check in a new version" class="manage" on_close>
            <form on:submit=check_in>
                <div class="body stack">
                    <label class="field">"File"<input type="file" required on:change=choose /></label>
                    <label class="field">"Comment"<input dir="auto" maxlength="1000" bind:value=comment /></label>
                    <p class="quiet">"This ends your check-out, if you have one. What is published stays as it is."</p>
                    {move || newer.get().map(|words| view! { <Notice tone=Tone::Warning>{words}</Notice> })}
                </div>
                <ProblemNotice problem=task.problem />
                <footer>
                    <Show when=move || task.busy.get()>
                        <progress aria-label="Upload" />
                    </Show>
                    <Cancel on_close />
                    <button class="primary" aria-disabled=move || is_blocked().then_some("true")>
                        {move || if newer.read().is_some() { "Check in anyway" } else { "Check in" }}
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}
