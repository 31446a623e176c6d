//! A link or token that the server gives out once, ready to be copied.

use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen_futures::JsFuture;
use web_sys::HtmlElement;

use crate::store::Toasts;

/// Puts the text on the clipboard, or else focuses the field that holds it, which then selects it all.
pub fn copy_or_select(toasts: Toasts, text: String, field: HtmlElement) {
    spawn_local(async move {
        // Browsers keep the clipboard from pages that are served without HTTPS.
        let write = || JsFuture::from(window().navigator().clipboard().write_text(&text));
        if window().is_secure_context() && write().await.is_ok() {
            toasts.say("Copied.");
        } else {
            let _ = field.focus();
            toasts.warn("This browser would not copy it. It is selected, so copy it with the keyboard.");
        }
    });
}

/// The children say what to do with it.
#[component]
pub fn Secret(label: &'static str, value: String, children: Children) -> impl IntoView {
    let (toasts, field) = (Toasts::get(), NodeRef::<html::Input>::new());
    let select = move |_| field.get_untracked().map_or((), |field| field.select());
    Effect::new(move |_| field.get().map(|field| field.focus().is_ok()));
    let copy = move |_| {
        let Some(field) = field.get_untracked() else { return };
        copy_or_select(toasts, field.value(), field.into());
    };
    view! {
        <div class="secret stack">
            <div class="spread">
                <input node_ref=field readonly aria-label=label prop:value=value on:focus=select />
                <button type="button" class="primary" on:click=copy>
                    "Copy"
                </button>
            </div>
            <p>
                <strong>"This is shown only once. "</strong>
                {children()}
            </p>
        </div>
    }
}
