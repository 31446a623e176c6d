//! The dialog that uploads files to a folder, one after another.

use leptos::ev::{DragEvent, SubmitEvent};
use leptos::prelude::*;
use web_sys::{File, HtmlInputElement};
use whocan_core::wire::{MAX_BODY_BYTES, Refusal};
use whocan_core::wording::count;
use whocan_core::{Acl, Code, ElementId, Kind, Permission};

use super::first_acl::FirstAcl;
use super::sending::destination;
use super::{Asked, Command, Destination, check_size, send, size_in_words};
use crate::platform::disk::{Picked, files_in};
use crate::platform::shelf::Shelf;
use crate::store::words::{element_name, sentence};
use crate::store::{Store, Task, Toasts};
use crate::widgets::{Check, Dialog, Glyph, Icon, quoted};

/// The folder that files dropped on the shelf go to, or why they cannot.
pub fn upload_folder(store: Store, shelf: Shelf) -> Result<ElementId, String> {
    let world = store.world.get();
    let folder =
        shelf.element().filter(|&id| world.kind(id) == Some(Kind::Folder)).ok_or("Open a folder to upload.")?;
    let committed = store.committed.get();
    match store.obstacle(Permission::Write, folder) {
        Some(why) => Err(why),
        None if committed.policy(folder) != world.policy(folder) => {
            Err("Uploads are not staged, so commit the staged changes to this folder first.".to_owned())
        }
        None => Ok(folder),
    }
}

#[derive(Clone, PartialEq)]
enum Status {
    Ready(Destination),
    /// A document has the name, and the reader has not asked for new versions.
    Exists,
    Refused(String),
    Sending,
    /// The server has said that it did not arrive. It may be tried again.
    Failed(String),
    Done,
}

/// A refusal with its details and advice, short enough for one file's line.
fn in_words(problem: &Refusal) -> String {
    // A request holds no file, so the upload cannot become one.
    let instead = "upload it with its folder’s ACL, then edit its ACL and review that change";
    let is_held = matches!(problem.code, Code::ApprovalNeeded | Code::ReasonNeeded);
    let hint = if is_held { Some(instead) } else { problem.hint.as_deref() };
    let lines = [&problem.detail].into_iter().chain(problem.details.first()).map(String::as_str).chain(hint);
    lines.map(sentence).collect::<Vec<_>>().join(" ")
}

/// A file, and what has become of sending it.
#[derive(Clone)]
struct Item {
    file: File,
    sent: ArcRwSignal<Option<Status>>,
}

#[derive(Clone, Copy)]
struct Batch {
    store: Store,
    folder: ElementId,
    items: RwSignal<Vec<Item>>,
    own: RwSignal<Option<Acl>>,
    adds_versions: RwSignal<bool>,
}

impl Batch {
    fn add(self, files: Vec<File>) {
        let mut items = self.items.write();
        for file in files {
            items.retain(|item| item.file.name() != file.name());
            items.push(Item { file, sent: ArcRwSignal::new(None) });
        }
    }

    fn acl(self) -> Option<Vec<whocan_core::NamedEntry>> {
        self.own.get().map(|acl| acl.named(self.store.committed.read().directory()))
    }

    /// What sending the file now would do.
    fn prospect(self, file: &File) -> Status {
        let committed = self.store.committed.get();
        let found = check_size(file.size() as u64)
            .and_then(|()| destination(&committed, self.store.context(), self.folder, &file.name(), self.acl()));
        match found {
            Ok(Destination::Document(_)) if !self.adds_versions.get() => Status::Exists,
            Ok(to) => Status::Ready(to),
            Err(error) => Status::Refused(in_words(&error.into())),
        }
    }

    /// The files that pressing Upload would send.
    fn due(self) -> Vec<(Item, Destination)> {
        let due = |item: Item| match (item.sent.get(), self.prospect(&item.file)) {
            (None | Some(Status::Failed(_)), Status::Ready(to)) => Some((item, to)),
            _ => None,
        };
        self.items.get().into_iter().filter_map(due).collect()
    }
}

#[component]
pub fn UploadDialog(folder: ElementId, files: Vec<File>, asked: Asked, on_close: Callback<()>) -> impl IntoView {
    let (store, toasts, task) = (Store::get(), Toasts::get(), Task::new());
    let (own, adds_versions, comment) = (RwSignal::new(None), RwSignal::new(false), RwSignal::new(String::new()));
    let batch = Batch { store, folder, items: RwSignal::new(Vec::new()), own, adds_versions };
    batch.add(files);
    // Judging every file again as each one arrives would take time that grows with the square of their number.
    let due = Memo::new(move |_| if task.busy.get() { 0 } else { batch.due().len() });
    let has_namesakes = Memo::new(move |earlier: Option<&bool>| {
        if task.busy.get() {
            return earlier == Some(&true);
        }
        let exists =
            |item: &Item| item.sent.get() != Some(Status::Done) && batch.prospect(&item.file) == Status::Exists;
        adds_versions.get() || batch.items.read().iter().any(exists)
    });
    let progress = RwSignal::new((0, 0));

    let upload = move |event: SubmitEvent| {
        event.prevent_default();
        if due.get_untracked() == 0 {
            return;
        }
        let (queue, acl, comment) = untrack(|| (batch.due(), batch.acl(), comment.get()));
        task.run(async move {
            let mut arrived = 0;
            for (position, (item, to)) in queue.iter().enumerate() {
                // Closing the dialog stops the upload after the file that is on its way.
                if progress.try_set((position, queue.len())).is_some() {
                    break;
                }
                item.sent.set(Some(Status::Sending));
                let outcome = send(store, &item.file, *to, acl.clone(), &comment).await;
                arrived += usize::from(outcome.is_ok());
                item.sent
                    .set(Some(outcome.map_or_else(|problem| Status::Failed(in_words(&problem)), |_| Status::Done)));
            }
            if store.has_ended() {
                // What became of the last one is said after the next sign-in.
                return Ok(());
            }
            let is_left = |item: &&Item| item.sent.get_untracked() != Some(Status::Done);
            let left = batch.items.try_with_untracked(|items| items.iter().filter(is_left).count());
            match left.unwrap_or(queue.len() - arrived) {
                0 => toasts.say(format!("Uploaded {}.", count(arrived, "file"))),
                left => toasts.warn(format!("Uploaded {arrived} of {}.", count(arrived + left, "file"))),
            }
            if left == Some(0) {
                on_close.run(());
            }
            Ok(())
        });
    };
    let take = move |mut picked: Picked| {
        if !picked.has_folder() {
            return batch.add(picked.files);
        }
        if task.busy.get_untracked() || own.get_untracked().is_some() {
            return toasts.warn("A folder cannot join an upload that is under way or has an ACL of its own.");
        }
        picked.files.extend(batch.items.get_untracked().into_iter().map(|item| item.file));
        asked.set(Some(Command::UploadTree(folder, picked)));
    };
    let choose = move |event| {
        let input: HtmlInputElement = event_target(&event);
        let files = files_in(input.files());
        input.set_value("");
        take(files.into());
    };
    let dropped = move |event: DragEvent| {
        event.prevent_default();
        take(Picked::dropped(&event));
    };
    let meter = move || {
        let (done, total) = progress.get();
        let value = (done > 0).then_some(done);
        view! {
            <progress aria-label="Upload" max=total value=value />
            <small>{format!("{} of {total}", done + 1)}</small>
        }
    };
    // Among many files, or above a long ACL, the one that was refused would go unseen.
    let list = NodeRef::<leptos::html::Ul>::new();
    Effect::new(move || {
        batch.items.track();
        if let Some(list) = list.get().filter(|_| !task.busy.get()) {
            request_animation_frame(move || {
                list.query_selector("li:has(.refused)").into_iter().flatten().for_each(|line| line.scroll_into_view());
            });
        }
    });
    let folder_input = leptos::html::input().class("unseen").r#type("file").attr("webkitdirectory", "");
    let title = format!("Upload to {}", element_name(&store.world.read_untracked(), folder));
    view! {
        <Dialog title class="manage" on_close>
            <form on:submit=upload on:dragover=|event| event.prevent_default() on:drop=dropped>
                <div class="body stack">
                    <label class="drop compact">
                        <Icon glyph=Glyph::UPLOAD />
                        "Choose files, or drop them here"
                        <small>{format!("Up to {} each", size_in_words(MAX_BODY_BYTES))}</small>
                        <input class="unseen" type="file" multiple on:change=choose />
                    </label>
                    <label class="drop compact">
                        "Choose a folder"
                        <small>"All that it holds goes as one change"</small>
                        {folder_input.on(leptos::ev::change, choose)}
                    </label>
                    <ul node_ref=list class="uploads" aria-label="Files">
                        {move || batch.items.get().into_iter().map(|item| line(batch, item, task)).collect_view()}
                    </ul>
                    <Show when=move || has_namesakes.get()>
                        <Check checked=adds_versions on_change=move |wanted| adds_versions.set(wanted)>
                            "Add a new version where the name exists"
                        </Check>
                    </Show>
                    <label class="field">"Comment"<input dir="auto" maxlength="1000" bind:value=comment /></label>
                    <FirstAcl kind=Kind::Document parent=Some(folder) own />
                </div>
                <footer>
                    <Show when=move || task.busy.get()>{meter}</Show>
                    <button type="button" on:click=move |_| on_close.run(())>
                        {move || if task.busy.get() { "Stop" } else { "Cancel" }}
                    </button>
                    <button class="primary" aria-disabled=move || (due.get() == 0).then_some("true")>
                        {move || match due.get() {
                            0 => "Upload".to_owned(),
                            due => format!("Upload {}", count(due, "file")),
                        }}
                    </button>
                </footer>
            </form>
        </Dialog>
    }
}

fn line(batch: Batch, Item { file, sent }: Item, task: Task) -> impl IntoView {
    let (name, size) = (file.name(), size_in_words(file.size() as u64));
    let status = move || {
        let prospect = || if task.busy.get() { untrack(|| batch.prospect(&file)) } else { batch.prospect(&file) };
        let (class, words) = match sent.get().unwrap_or_else(prospect) {
            Status::Ready(Destination::Folder(_)) => ("quiet", "New document".to_owned()),
            Status::Ready(Destination::Document(_)) => ("quiet", "New version; the ACL stays".to_owned()),
            Status::Exists => ("caution", "A document has this name, so this will be left out.".to_owned()),
            Status::Refused(why) | Status::Failed(why) => ("refused", why),
            Status::Sending => ("quiet", "Sending…".to_owned()),
            Status::Done => ("arrived", "Uploaded".to_owned()),
        };
        view! { <p class=class>{quoted(&words)}</p> }
    };
    let (label, unwanted) = (format!("Leave out {name}"), name.clone());
    let leave_out = move |_| batch.items.write().retain(|item| item.file.name() != unwanted);
    view! {
        <li>
            <div>
                <span class="label">
                    <bdi>{name}</bdi>
                    <small class="fixed">{size}</small>
                </span>
                {status}
            </div>
            <button type="button" class="plain square" aria-label=label hidden=task.busy on:click=leave_out>
                <Icon glyph=Glyph::CROSS />
            </button>
        </li>
    }
}
