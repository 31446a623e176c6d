//! The dialog that adds an element of any kind.

use leptos::prelude::*;
use whocan_core::{Acl, Action, ElementId, Kind};

use super::ChangeDialog;
use super::first_acl::FirstAcl;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::kind_name;

#[component]
pub fn CreateDialog(kind: Kind, parent: Option<ElementId>, on_close: Callback<()>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (name, own) = (RwSignal::new(String::new()), RwSignal::new(None::<Acl>));
    let actions = Signal::derive(move || {
        let acl = own.get().map(|acl| acl.named(store.world.read().directory()));
        Ok(vec![Action::Create { kind, parent: parent.map(|id| store.reference(id)), name: typed_name(name)?, acl }])
    });
    view! {
        <ChangeDialog
            title=format!("New {}", kind_name(kind))
            verb="Create"
            actions
            involved=Signal::stored(parent.into_iter().collect())
            is_reviewed=Signal::derive(move || own.read().is_some())
            on_created=Callback::new(move |id: ElementId| nav.adjust(&[("on", &id.to_string()), ("q", "")]))
            on_close
        >
            <NameField name />
            <FirstAcl kind parent own />
        </ChangeDialog>
    }
}

pub fn typed_name(name: RwSignal<String>) -> Result<String, &'static str> {
    Some(name.read().trim().to_owned()).filter(|name| !name.is_empty()).ok_or("Type a name.")
}

#[component]
pub fn NameField(name: RwSignal<String>) -> impl IntoView {
    let select = |event: leptos::ev::FocusEvent| event_target::<web_sys::HtmlInputElement>(&event).select();
    view! {
        <label class="field">
            "Name"<input dir="auto" autofocus autocomplete="off" bind:value=name on:focus=select />
        </label>
    }
}
