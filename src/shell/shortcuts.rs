//! Keys that work everywhere, and the sheet that lists every key.

use leptos::ev::{self, KeyboardEvent};
use leptos::prelude::*;

use super::Overlay;
use crate::store::Store;
use crate::widgets::Dialog;

const KEYS: [(&str, &[(&str, &str)]); 4] = [
    (
        "Anywhere",
        &[("Ctrl K", "Search (⌘K on a Mac)"), ("Ctrl Enter", "Review the staged changes"), ("Ctrl /", "This sheet")],
    ),
    (
        "Tree",
        &[
            ("↑ ↓", "Move"),
            ("→ ←", "Open or close a branch"),
            ("Enter", "List its contents"),
            ("A…Z", "Jump to a name"),
        ],
    ),
    (
        "List",
        &[
            ("↑ ↓", "Move, and inspect"),
            ("Space", "Select or unselect"),
            ("Shift ↑ ↓", "Select a range"),
            ("Ctrl A", "Select all that match"),
            ("Enter", "Open a container"),
            ("Backspace", "Go up"),
        ],
    ),
    ("ACL", &[("↑ ↓ → ←", "Move"), ("Space", "Next of allow, deny and unset"), ("A D U", "Allow, deny or unset")]),
];

pub fn listen(overlay: RwSignal<Option<Overlay>>) {
    let store = Store::get();
    let listener = window_event_listener(ev::keydown, move |event: KeyboardEvent| {
        if !(event.ctrl_key() || event.meta_key()) || matches!(document().query_selector("dialog"), Ok(Some(_))) {
            return;
        }
        match event.key().as_str() {
            "k" => overlay.set(Some(Overlay::Palette)),
            "/" => overlay.set(Some(Overlay::Shortcuts)),
            "Enter" if untrack(|| store.staged_count()) > 0 => store.reviewing.set(true),
            _ => return,
        }
        event.prevent_default();
    });
    on_cleanup(move || listener.remove());
}

#[component]
pub fn ShortcutSheet(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let key = |&(keys, effect): &(&'static str, &'static str)| {
        view! {
            <dt>{keys.split(' ').map(|key| view! { <kbd>{key}</kbd> }).collect_view()}</dt>
            <dd>{effect}</dd>
        }
    };
    let group = move |(title, keys): (&'static str, &[_])| {
        view! {
            <h3>{title}</h3>
            <dl class="facts">{keys.iter().map(key).collect_view()}</dl>
        }
    };
    view! {
        <Dialog title="Keyboard shortcuts" on_close>
            <div class="body stack" tabindex="0">
                {KEYS.map(group)}
            </div>
        </Dialog>
    }
}
