//! Importing a file: choosing it, and having the server read it.

use gloo_net::http::Method;
use js_sys::Array;
use leptos::ev::DragEvent;
use leptos::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, File, FileList, HtmlInputElement};
use whocan_core::wording::quote;
use whocan_core::{Capability, Error};
use whocan_files::Import;

use super::reading::Reading;
use crate::platform::api::{Outcome, problem};
use crate::platform::browser::encoded;
use crate::store::{Shared, Store, Task};
use crate::widgets::{Check, Glyph, Icon, ProblemNotice};

/// What a tab can hold and preview in comfort. The command line takes larger files.
const MAX_MIB: u32 = 32;

/// `staged` is the staged actions as JSON, or empty. The file may name what they create.
async fn read_on_server(store: Store, file: &File, staged: &str, create_principals: bool) -> Outcome<Import> {
    let (name, length) = (file.name(), staged.len());
    let path =
        format!("/files/read?name={}&create_principals={create_principals}&actions_length={length}", encoded(&name));
    let call = store.call(Method::POST, &path);
    // Sending a file that has changed on disk would fail just as a lost connection does, so it is read first.
    let unreadable = |_| {
        let error = Error::invalid(format!("{} has changed or moved since it was chosen", quote(&name)));
        problem(error.with_hint("choose it again"))
    };
    let bytes = JsFuture::from(file.array_buffer()).await.map_err(unreadable)?;
    let body = Blob::new_with_buffer_source_sequence(&Array::of2(&staged.into(), &bytes)).map_err(unreadable)?;
    call.body("application/octet-stream", body.into()).answer().await
}

#[component]
pub fn Importer() -> impl IntoView {
    let (store, task) = (Store::get(), Task::new());
    let file = RwSignal::new_local(None::<File>);
    let (create_principals, is_over) = (RwSignal::new(false), RwSignal::new(false));
    let read = RwSignal::new(None::<(Shared<Import>, bool)>);
    let upload = move || {
        let (Some(file), create) = (file.get_untracked(), create_principals.get_untracked()) else { return };
        let preview = store.preview.get_untracked().and_then(Result::ok);
        let staged = preview.and_then(|preview| serde_json::to_string(&preview.actions).ok()).unwrap_or_default();
        read.set(None);
        task.run(async move {
            if file.size() > f64::from(MAX_MIB << 20) {
                let error = Error::invalid(format!("the console takes files of up to {MAX_MIB} MiB"));
                return Err(problem(error.with_hint("use `whocan import` for this one")));
            }
            let import = read_on_server(store, &file, &staged, create).await?;
            read.try_set(Some((Shared::new(import), create)));
            Ok(())
        });
    };
    let take = move |files: Option<FileList>| {
        if let Some(first) = files.and_then(|files| files.get(0)).filter(|_| !task.busy.get_untracked()) {
            file.set(Some(first));
            upload();
        }
    };
    let chosen = move |event| {
        let input: HtmlInputElement = event_target(&event);
        take(input.files());
        // Otherwise choosing the same file again, once it is mended, would not count as a change.
        input.set_value("");
    };
    let hover = move |event: DragEvent, is_now_over: bool| {
        event.prevent_default();
        is_over.set(is_now_over);
    };
    let dropped = move |event: DragEvent| {
        take(event.data_transfer().and_then(|transfer| transfer.files()));
        hover(event, false);
    };
    let obstacle = Memo::new(move |_| store.lack(Capability::Configure));
    let name = move || file.get().map(|file| file.name());
    let staged = move |()| {
        read.set(None);
        file.set(None);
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
                    "A table of ACL entries or memberships (CSV, TSV, xlsx), a directory (LDIF), or a bundle (JSON)"
                </small>
                <input class="unseen" type="file" aria-label="File to import" on:change=chosen />
            </label>
            <Check
                checked=create_principals
                on_change=move |is_on| {
                    create_principals.set(is_on);
                    upload();
                }
                attr:inert=task.busy
            >
                "Create users and groups that the file names but that do not exist"
            </Check>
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
            {move || {
                read.get()
                    .map(|(import, create_principals)| view! { <Reading import create_principals on_staged=staged /> })
            }}
            <Show when=move || file.read().is_none()>
                <p class="quiet">
                    "A table’s header is "<code>"path,kind,principal,allow,deny"</code>" or "
                    <code>"group,member"</code>
                    ". What a file does not name is left alone, and nothing changes until you have reviewed and committed it."
                </p>
                <p class="quiet">
                    "Import people before the ACLs that name them. Then invite them from "
                    <a href="/people">"their pages"</a>"."
                </p>
            </Show>
        </Show>
    }
}
