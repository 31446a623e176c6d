//! Creating, uploading, renaming, moving, copying, filing and deleting elements.

mod change;
mod create;
mod first_acl;
mod menus;
mod organise;
mod transfer;
mod upload;

use leptos::prelude::*;
use web_sys::File;
use whocan_core::{ElementId, Kind};

pub use self::change::{ChangeDialog, context, submit};
use self::create::CreateDialog;
pub use self::menus::{ActionsMenu, NewMenu};
use self::organise::{DeleteDialog, FileDialog, PlaceDialog, RenameDialog};
pub use self::transfer::{Destination, check_size, files_in, send, size_in_words};
use self::upload::UploadDialog;
pub use self::upload::upload_folder;

/// What the reader has asked to do, and has yet to confirm in a dialog.
#[derive(Clone)]
pub enum Command {
    Create(Kind, Option<ElementId>),
    Upload(ElementId, Vec<File>),
    Rename(ElementId),
    Move(Vec<ElementId>),
    Copy(Vec<ElementId>),
    Delete(Vec<ElementId>),
    File(Vec<ElementId>),
}

/// The command whose dialog is open.
pub type Asked = RwSignal<Option<Command>>;

#[component]
pub fn CommandDialog(asked: Asked) -> impl IntoView {
    move || {
        let command = asked.get()?;
        // Made here so that it is disposed of with its dialog: a late answer must not close the next one.
        let on_close = Callback::new(move |()| asked.set(None));
        Some(match command {
            Command::Create(kind, parent) => view! { <CreateDialog kind parent on_close /> }.into_any(),
            Command::Upload(folder, files) => view! { <UploadDialog folder files on_close /> }.into_any(),
            Command::Rename(id) => view! { <RenameDialog id on_close /> }.into_any(),
            Command::Move(elements) => view! { <PlaceDialog elements is_copy=false on_close /> }.into_any(),
            Command::Copy(elements) => view! { <PlaceDialog elements is_copy=true on_close /> }.into_any(),
            Command::Delete(elements) => view! { <DeleteDialog elements on_close /> }.into_any(),
            Command::File(documents) => view! { <FileDialog documents on_close /> }.into_any(),
        })
    }
}
