//! Importing a file: choosing it, and having the server read it.

use gloo_net::http::Method;
use js_sys::Array;
use leptos::ev::DragEvent;
use leptos::prelude::*;
use serde::de::DeserializeOwned;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, File, HtmlInputElement};
use whocan_core::wire::{Problem, Refusal};
use whocan_core::wording::quote;
use whocan_core::{Capability, Code, Error};
use whocan_files::{FirstRows, Import};

use super::choices::{Choices, Offers};
use super::columns::Columns;
use super::reading::{Reading, without_flags};
use super::words::Meanings;
use crate::platform::api::{Outcome, problem};
use crate::platform::browser::{encoded, zone};
use crate::platform::disk::{Picked, files_in};
use crate::store::{Shared, Store, Task, Toasts};
use crate::widgets::{Glyph, Icon, ProblemNotice};

/// What a tab can hold and preview in comfort. The command line takes larger files.
const MAX_MIB: u32 = 32;

/// Each template's name, and its rows with their cells parted by commas.
const TEMPLATES: [(&str, &[&str]); 4] = [
    ("People", &["id,name,email,active", "ada,Ada Okafor,ada@example.com,yes"]),
    ("Memberships", &["group,member", "editors,user:ada"]),
    ("ACL entries", &["path,kind,principal,allow,deny", "/Reports,folder,group:editors,READ LIST,WRITE"]),
    ("Matrix", &["path,group:editors,user:ada", "/Reports,RW,R", "/Reports/Drafts,Author,no entry"]),
];

/// Sends the file to a route, after some text.
async fn send<T: DeserializeOwned>(store: Store, path: &str, before: &str, file: &File) -> Outcome<T> {
    let call = store.call(Method::POST, path);
    // Sending a file that has changed on disk would fail just as a lost connection does, so it is read first.
    let unreadable = |_| {
        let error = Error::invalid(format!("{} has changed or moved since it was chosen", quote(&file.name())));
        problem(error.with_hint("choose it again"))
    };
    let bytes = JsFuture::from(file.array_buffer()).await.map_err(unreadable)?;
    let body = Blob::new_with_buffer_source_sequence(&Array::of2(&before.into(), &bytes)).map_err(unreadable)?;
    call.body("application/octet-stream", body.into()).answer().await.map_err(|mut refusal: Box<Refusal>| {
        let Problem { detail, hint, details, .. } = &mut refusal.problem;
        details.iter_mut().chain(hint).chain([detail]).for_each(|line| *line = without_flags(line));
        refusal
    })
}

#[component]
pub fn Importer() -> impl IntoView {
    let (store, toasts, task) = (Store::get(), Toasts::get(), Task::new());
    let file = RwSignal::new_local(None::<File>);
    let (choices, is_over) = (RwSignal::new(Choices::default()), RwSignal::new(false));
    let (read, first_rows) = (RwSignal::new(None::<(Shared<Import>, bool)>), RwSignal::new(None::<FirstRows>));
    let show_columns = async move |file: &File| {
        let start: FirstRows = send(store, "/files/first-rows", "", file).await?;
        first_rows.try_set(Some(start).filter(|start| !start.rows.is_empty()));
        Outcome::Ok(())
    };
    let upload = move || {
        let (Some(file), chosen) = (file.get_untracked(), choices.get_untracked()) else { return };
        // The file may name what the staged actions create.
        let preview = store.preview.get_untracked().and_then(Result::ok);
        let staged = preview.and_then(|preview| serde_json::to_string(&preview.actions).ok()).unwrap_or_default();
        read.set(None);
        task.run(async move {
            if file.size() > f64::from(MAX_MIB << 20) {
                let error = Error::invalid(format!("the console takes files of up to {MAX_MIB} MiB"));
                return Err(problem(error.with_hint("use `whocan import` for this one")));
            }
            let (name, length) = (encoded(&file.name()), staged.len());
            let zone = zone().map(|zone| format!("&zone={}", encoded(&zone))).unwrap_or_default();
            let query = format!("name={name}&actions_length={length}{zone}{}", chosen.query());
            let outcome = send(store, &format!("/files/read?{query}"), &staged, &file).await;
            if outcome.as_ref().is_err_and(|problem| problem.code == Code::Invalid)
                && let Ok(Some(unknown)) = send(store, &format!("/files/unknown-words?{query}"), &staged, &file).await
            {
                choices.try_update(|choices| choices.ask_about(unknown));
            }
            choices.try_update(|choices| choices.learn_from(&outcome, store.world.get_untracked().directory()));
            let is_puzzled = outcome.as_ref().is_err_and(|problem| problem.code == Code::UnknownHeader);
            if is_puzzled && first_rows.try_with_untracked(Option::is_none) == Some(true) {
                show_columns(&file).await.ok();
            }
            read.try_set(Some((Shared::new(outcome?), chosen.creates_principals())));
            Ok(())
        });
    };
    let start_afresh = move |next: Option<File>| {
        read.set(None);
        first_rows.set(None);
        choices.write().reset();
        file.set(next);
    };
    let take = move |chosen: Option<File>| {
        if chosen.is_some() && !task.busy.get_untracked() {
            start_afresh(chosen);
            upload();
        }
    };
    let chosen = move |event| {
        let input: HtmlInputElement = event_target(&event);
        take(files_in(input.files()).pop());
        // Otherwise choosing the same file again, once it is mended, would not count as a change.
        input.set_value("");
    };
    let hover = move |event: DragEvent, is_now_over: bool| {
        event.prevent_default();
        is_over.set(is_now_over);
    };
    let dropped = move |event: DragEvent| {
        match Picked::dropped(&event) {
            picked if picked.has_folder() => toasts.warn("To upload a folder, drop it on Content."),
            Picked { files, .. } if files.len() > 1 => toasts.warn("Import one file at a time."),
            Picked { mut files, .. } => take(files.pop()),
        }
        hover(event, false);
    };
    let obstacle = Memo::new(move |_| store.lack(Capability::Configure));
    let name = move || file.get().map(|file| file.name());
    let staged = move |()| start_afresh(None);
    let hides_columns = move || {
        let is_table = read.read().as_ref().is_some_and(|(import, _)| !import.account.tables.is_empty());
        // The unknown words of a matrix may be a column of notes.
        first_rows.read().is_none() && (is_table || !choices.read().words.is_empty())
    };
    let change_columns = move |_| {
        let Some(file) = file.get_untracked() else { return };
        task.run(async move { show_columns(&file).await });
    };
    let columns =
        move |start| view! { <Columns start choices on_edit=move |()| read.set(None) on_change=move |()| upload() /> };
    let template = move |(name, rows): (&'static str, &'static [&'static str])| {
        let save = move |_| {
            let below = rows[1..].iter().map(|row| row.split(',').map(str::to_owned).collect());
            store.save_csv(&format!("{name} template"), &Vec::from_iter(rows[0].split(',')), Box::new(below));
        };
        view! {
            <button aria-label=format!("{name} template") on:click=save>
                <Icon glyph=Glyph::DOWNLOAD />
                {name}
            </button>
        }
    };
    view! {
        <Show when=move || obstacle.read().is_none() fallback=move || view! { <p class="quiet">{obstacle}</p> }>
            <label
                class="drop"
                class:over=is_over
                on:dragover=move |event| hover(event, true)
                on:dragleave=move |event| hover(event, false)
                on:drop=dropped
            >
                <Icon glyph=Glyph::UPLOAD />
                <strong>"Drop a file here, or choose one"</strong>
                <small>
                    "A matrix or a table of people, memberships or ACL entries (CSV, TSV, xlsx), a directory (LDIF), or a bundle (JSON)"
                </small>
                <input class="unseen" type="file" aria-label="File to import" on:change=chosen />
            </label>
            <div class="stack choices" inert=task.busy>
                <Offers choices on_change=move |()| upload() />
            </div>
            {move || {
                name()
                    .map(|name| {
                        view! {
                            <h3>
                                <bdi>{name}</bdi>
                            </h3>
                        }
                    })
            }}
            <Show when=move || task.busy.get()>
                <p role="status">"Reading… "<progress aria-label="Reading the file" /></p>
            </Show>
            <ProblemNotice problem=task.problem />
            <div class="stack" hidden=move || first_rows.read().is_none() inert=task.busy>
                {move || first_rows.get().map(columns)}
            </div>
            <div hidden=move || choices.read().words.is_empty() inert=task.busy>
                <Meanings choices on_edit=move |()| read.set(None) on_change=move |()| upload() />
            </div>
            <div class="cluster" hidden=move || !hides_columns()>
                <button on:click=change_columns>"Change the columns…"</button>
            </div>
            {move || {
                read.get()
                    .map(|(import, create_principals)| view! { <Reading import create_principals on_staged=staged /> })
            }}
            <Show when=move || file.read().is_none()>
                <div class="cluster">
                    <span class="quiet">"Templates"</span>
                    {TEMPLATES.map(template)}
                </div>
                <p class="quiet">
                    "What a file does not name is left alone, and nothing changes until you have reviewed and committed it."
                </p>
                <p class="quiet">
                    "Import people before the ACLs that name them. Then invite them from "
                    <a href="/people">"their pages"</a>"."
                </p>
            </Show>
        </Show>
    }
}
