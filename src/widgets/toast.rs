//! Brief messages in a corner of the page or of a dialog.

use leptos::prelude::*;

use super::notice::quoted;
use super::{Glyph, Icon};
use crate::store::{Toast, Toasts};

#[component]
pub fn ToastStack() -> impl IntoView {
    let toasts = Toasts::get();
    view! {
        <div class="toasts" role="status" aria-label="Messages">
            {shown_in(toasts, None)}
        </div>
    }
}

/// Nothing behind a modal dialog can be pressed or is read aloud, so it shows what is said while it is open.
#[component]
pub fn DialogToasts() -> impl IntoView {
    let (toasts, id) = (Toasts::get(), crate::platform::browser::unique_id());
    toasts.dialog_opened(id.clone());
    let list = shown_in(toasts, Some(id.clone()));
    on_cleanup(move || toasts.dialog_closed(&id));
    view! {
        <div class="toasts" aria-live="polite">
            {list}
        </div>
    }
}

fn shown_in(toasts: Toasts, dialog: Option<String>) -> impl IntoView {
    let toast = move |Toast { id, text, is_warning, offer, work, .. }: Toast| {
        let offer = offer.map(|(label, accept)| {
            let id = id.clone();
            let click = move |_| {
                toasts.dismiss(&id);
                accept();
            };
            view! { <button on:click=click>{label}</button> }
        });
        if work.is_some() {
            return view! {
                <div class="toast">
                    <progress aria-label=text.clone() />
                    <span>{text}"…"</span>
                    {offer}
                </div>
            }
            .into_any();
        }
        view! {
            <div class="toast" class:warning=is_warning>
                <Icon glyph=if is_warning { Glyph::WARNING } else { Glyph::CHECK } />
                <span>{quoted(&text)}</span>
                {offer}
                <button class="plain square" aria-label="Dismiss" on:click=move |_| toasts.dismiss(&id)>
                    <Icon glyph=Glyph::CROSS />
                </button>
            </div>
        }
        .into_any()
    };
    let each = move || toasts.shown_in(dialog.as_deref());
    view! { <For each key=|toast| toast.id.clone() children=toast /> }
}
