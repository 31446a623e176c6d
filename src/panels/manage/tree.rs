//! The dialog that uploads folders, with all that they hold, as one change.

use std::collections::BTreeSet;

use gloo_net::http::Method;
use leptos::ev::{DragEvent, SubmitEvent};
use leptos::prelude::*;
use web_sys::{Blob, File, FormData};
use whocan_core::wording::{count, list, quote};
use whocan_core::{ElementId, Error, Tree};

use super::size_in_words;
use crate::platform::api::{is_refusal, problem};
use crate::platform::browser::encoded;
use crate::platform::disk::Picked;
use crate::store::words::element_name;
use crate::store::{Store, Task, Toasts};
use crate::widgets::{Dialog, ProblemNotice, quoted};

/// What is to be sent.
#[derive(Clone)]
struct Parcel {
    form: FormData,
    /// The folders and files that go straight into the folder.
    tops: BTreeSet<String>,
    files: usize,
    bytes: u64,
    /// Each path that is not in the form, and why.
    left_out: Vec<String>,
}

impl Parcel {
    fn of(found: Vec<(String, Option<File>)>) -> Result<Self, Error> {
        let refused = |_| Error::invalid("the browser cannot gather these files");
        let (form, nothing) = (FormData::new().map_err(refused)?, Blob::new().map_err(refused)?);
        let (mut parcel, items) =
            (Self { form, tops: BTreeSet::new(), files: 0, bytes: 0, left_out: Vec::new() }, found.len());
        for (path, file) in found {
            let bytes = file.as_ref().map_or(0, |file| file.size() as u64);
            if let Err(error) = Tree::check_item(&path, bytes) {
                parcel.left_out.push(format!("{} is left out: {}.", quote(&path), error.message));
            } else if file.is_some() && Tree::is_clutter(&path) {
                parcel.left_out.push(format!("{} is left out: it is a file manager's own.", quote(&path)));
            } else {
                let (name, content): (_, &Blob) = file.as_ref().map_or(("folder", &nothing), |file| ("file", file));
                parcel.form.append_with_blob_and_filename(name, content, &encoded(&path)).map_err(refused)?;
                parcel.tops.extend(path.split('/').next().map(str::to_owned));
                parcel.files += usize::from(file.is_some());
                parcel.bytes += bytes;
            }
        }
        Tree::check_size(items - parcel.left_out.len(), parcel.bytes).map(|()| parcel)
    }
}

#[component]
pub fn TreeDialog(folder: ElementId, picked: Picked, on_close: Callback<()>) -> impl IntoView {
    let (store, toasts, task) = (Store::get(), Toasts::get(), Task::new());
    let (parcel, reason) = (RwSignal::new(None::<Parcel>), RwSignal::new(String::new()));
    let (status, fraction) = (RwSignal::new(String::new()), RwSignal::new(None));
    // Once the dialog is closed there is nobody to tell, which is what stops the work.
    let tell = move |words: String| status.try_set(words).is_none();
    let ready = move |Parcel { tops, files, bytes, .. }: &Parcel| {
        let tops = if tops.len() > 3 { count(tops.len(), "item") } else { list(tops) };
        tell(format!("{tops}: {}, {}", count(*files, "file"), size_in_words(*bytes)))
    };
    task.run(async move {
        let found = picked.list(|found| tell(format!("Looking through {}…", count(found, "item")))).await;
        let whole = found.and_then(Parcel::of).map_err(problem).inspect_err(|_| _ = tell(String::new()))?;
        ready(&whole);
        parcel.try_set(Some(whole));
        Ok(())
    });

    let upload = move |event: SubmitEvent| {
        event.prevent_default();
        let Some(parcel) = parcel.get_untracked() else { return };
        let path = format!("/elements/{folder}/tree?reason={}", encoded(&reason.get_untracked()));
        let call = store.call(Method::POST, &path).form(parcel.form.clone(), move |sent| {
            fraction.try_set((sent < 1.0).then_some(sent));
            tell(if sent < 1.0 { format!("Sending… {}%", (sent * 100.0) as u32) } else { "Committing…".to_owned() })
        });
        task.run(async move {
            let outcome = store.deliver(format!("the upload of {}", count(parcel.files, "file")), call).await;
            fraction.try_set(None);
            let is_open = ready(&parcel);
            match outcome {
                // What became of it is said after the next sign-in.
                _ if store.has_ended() => return Ok(()),
                Ok(receipt) if receipt.changed => store.announce(&receipt),
                Ok(_) => toasts.say("Nothing to upload: it is all there already."),
                Err(refusal) if is_refusal(&refusal) => return Err(refusal),
                Err(_) if !is_open => toasts.warn("The upload was stopped, and changed nothing."),
                Err(mut failure) => {
                    failure
                        .details
                        .push("If a file has changed since you picked its folder, pick it again.".to_owned());
                    return Err(failure);
                }
            }
            on_close.try_run(());
            Ok(())
        });
    };
    let left_out = move || {
        let lines = parcel.get().map(|parcel| parcel.left_out).unwrap_or_default();
        lines.iter().map(|line| view! { <li><p class="caution">{quoted(line)}</p></li> }).collect_view()
    };
    let is_blocked = move || task.busy.get() || parcel.read().is_none();
    // Left to the browser, a further drop would open the file in place of the console.
    let ignore = |event: DragEvent| event.prevent_default();
    let title = format!("Upload to {}", element_name(&store.world.read_untracked(), folder));
    view! {
        <Dialog title class="manage" on_close>
            <form on:submit=upload on:dragover=ignore on:drop=ignore>
                <div class="body stack">
                    <p><strong>{move || status.get()}</strong></p>
                    <p class="quiet">
                        "It is one change. What is new copies its folder’s ACL, a file that differs becomes a new \
                         version, and nothing is deleted."
                    </p>
                    <ul class="uploads" aria-label="Left out" tabindex="0">{left_out}</ul>
                    <label class="field">"Reason"<input dir="auto" maxlength="1000" bind:value=reason /></label>
                    <ProblemNotice problem=task.problem />
                </div>
                <footer>
                    <Show when=move || task.busy.get()>
                        <progress aria-label="Upload" value=move || fraction.get() />
                    </Show>
                    <button type="button" on:click=move |_| on_close.run(())>
                        {move || if task.busy.get() { "Stop" } else { "Cancel" }}
                    </button>
                    <button class="primary" aria-disabled=move || is_blocked().then_some("true")>
                        "Upload"
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}
