//! A modal dialog, open for as long as it is rendered.

use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::toast::DialogToasts;
use super::{Glyph, Icon};
use crate::platform::browser::{focus_screen, unique_id};
use crate::store::Store;

/// The children are usually a `div.body` and a `footer`, or a `form` holding both.
#[component]
pub fn Dialog(
    #[prop(into)] title: String,
    #[prop(into)] on_close: Callback<()>,
    /// `wide` for work that needs room.
    #[prop(optional)]
    class: &'static str,
    children: Children,
) -> impl IntoView {
    use_context::<Store>().into_iter().for_each(Store::note_form);
    let node = NodeRef::<html::Dialog>::new();
    let opener = StoredValue::new_local(document().active_element());
    Effect::new(move |_| node.get().map(|dialog| dialog.show_modal().is_ok()));
    // Back and Forward lead to another place or moment than the one that it is about.
    let leaving = window_event_listener_untyped("popstate", move |_| _ = on_close.try_run(()));
    // The browser hands focus back when a dialog is closed, but not when it is removed.
    on_cleanup(move || {
        leaving.remove();
        let opener = opener.try_get_value().flatten().and_then(|opener| opener.dyn_into::<web_sys::HtmlElement>().ok());
        request_animation_frame(move || {
            if document().active_element().is_none_or(|focused| focused.tag_name() == "BODY") {
                match opener.filter(|opener| opener.is_connected() && opener.tag_name() != "BODY") {
                    Some(opener) => drop(opener.focus()),
                    None => focus_screen(),
                }
            }
        });
    });
    let heading = unique_id();
    view! {
        <dialog
            node_ref=node
            class=class
            aria-labelledby=heading.clone()
            on:close=move |_| {
                on_close.try_run(());
            }
        >
            <h2 id=heading.clone()>{title}</h2>
            {children()}
            <button type="button" class="plain square close" aria-label="Close" on:click=move |_| on_close.run(())>
                <Icon glyph=Glyph::CROSS />
            </button>
            <DialogToasts />
        </dialog>
    }
}

#[component]
pub fn Cancel(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    view! {
        <button type="button" on:click=move |_| on_close.run(())>
            "Cancel"
        </button>
    }
}
