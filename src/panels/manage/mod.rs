//! Creating, uploading, renaming, moving, copying, filing and deleting elements.

mod change;
mod create;
mod first_acl;
mod menus;
mod organise;
mod place;
mod sending;
mod tree;
mod upload;

use leptos::prelude::*;
use web_sys::File;
use whocan_core::{ElementId, Kind};

pub use self::change::{ChangeDialog, submit};
use self::create::CreateDialog;
pub use self::menus::{ActionsMenu, NewMenu};
use self::organise::{DeleteDialog, FileDialog, RenameDialog};
use self::place::PlaceDialog;
pub use self::sending::{Destination, check_size, send, size_in_words};
use self::tree::TreeDialog;
use self::upload::UploadDialog;
pub use self::upload::upload_folder;
use crate::platform::disk::Picked;
use crate::store::{Store, Toasts};

/// What the reader has asked to do, and has yet to confirm in a dialog.
#[derive(Clone)]
pub enum Command {
    Create(Kind, Option<ElementId>),
    Upload(ElementId, Vec<File>),
    UploadTree(ElementId, Picked),
    Rename(ElementId),
    Move(Vec<ElementId>),
    Copy(Vec<ElementId>),
    Delete(Vec<ElementId>),
    File(Vec<ElementId>),
}

impl Command {
    /// Loose files go one by one, and whatever holds a folder goes as one change.
    pub fn upload(folder: ElementId, picked: Picked) -> Self {
        if picked.has_folder() { Self::UploadTree(folder, picked) } else { Self::Upload(folder, picked.files) }
    }

    fn elements(&mut self) -> &mut [ElementId] {
        match self {
            Self::Create(_, parent) => parent.as_mut_slice(),
            Self::Upload(id, _) | Self::UploadTree(id, _) | Self::Rename(id) => std::slice::from_mut(id),
            Self::Move(ids) | Self::Copy(ids) | Self::Delete(ids) | Self::File(ids) => ids,
        }
    }
}

/// The command whose dialog is open.
pub type Asked = RwSignal<Option<Command>>;

#[component]
pub fn CommandDialog(asked: Asked) -> impl IntoView {
    let toasts = Toasts::get();
    Store::get().on_renumbering(move |renumbering| {
        let Some(mut command) = asked.get_untracked() else { return };
        let (held, followed) = (command.elements().len(), renumbering.elements(command.elements()));
        if followed == command.elements() {
            return;
        }
        toasts.warn("Someone else has just committed, and this form was about something staged. Fill it in again.");
        asked.set((followed.len() == held).then(|| {
            command.elements().copy_from_slice(&followed);
            command
        }));
    });
    move || {
        let command = asked.get()?;
        // Made here so that it is disposed of with its dialog: a late answer must not close the next one.
        let on_close = Callback::new(move |()| asked.set(None));
        Some(match command {
            Command::Create(kind, parent) => view! { <CreateDialog kind parent on_close /> }.into_any(),
            Command::Upload(folder, files) => view! { <UploadDialog folder files asked on_close /> }.into_any(),
            Command::UploadTree(folder, picked) => view! { <TreeDialog folder picked on_close /> }.into_any(),
            Command::Rename(id) => view! { <RenameDialog id on_close /> }.into_any(),
            Command::Move(elements) => view! { <PlaceDialog elements is_copy=false on_close /> }.into_any(),
            Command::Copy(elements) => view! { <PlaceDialog elements is_copy=true on_close /> }.into_any(),
            Command::Delete(elements) => view! { <DeleteDialog elements on_close /> }.into_any(),
            Command::File(documents) => view! { <FileDialog documents on_close /> }.into_any(),
        })
    }
}
