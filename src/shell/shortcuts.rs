//! Keys that work everywhere, and the sheet that lists every key.

use leptos::ev::{self, KeyboardEvent};
use leptos::prelude::*;

use super::Overlay;
use crate::store::Store;
use crate::widgets::Dialog;

const KEYS: [(&str, &[(&str, &str)]); 6] = [
    (
        "Anywhere",
        &[
            ("Ctrl K", "Search and commands (⌘K on a Mac)"),
            ("Ctrl Enter", "Review the staged changes"),
            ("Ctrl P", "Print the report, where a screen has one"),
            ("Ctrl /", "This sheet"),
            ("Esc", "Close a dialog or a menu"),
        ],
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
            ("Home End", "Go to the first or last row"),
            ("Space", "Select or unselect"),
            ("Shift ↑ ↓", "Select a range"),
            ("Ctrl A", "Select all that match"),
            ("Esc", "Clear the selection"),
            ("Enter", "Open a container"),
            ("Backspace", "Go up"),
        ],
    ),
    (
        "ACL",
        &[
            ("↑ ↓ → ←", "Move"),
            ("Space", "Next of allow, deny and unset"),
            ("A D U", "Allow, deny or unset"),
            ("E", "Set an end date"),
        ],
    ),
    (
        "Matrix",
        &[
            ("↑ ↓ → ←", "Move; with Shift, select a range"),
            ("Shift Space", "Select the row"),
            ("Ctrl Space", "Select the column"),
            ("A…Z Enter", "Type what the selected cells are to be"),
            ("Enter", "On a folder’s name, open or close it"),
            ("Delete", "Take the entries out"),
            ("Ctrl C V", "Copy or paste"),
        ],
    ),
    ("Map", &[("↑ ↓ → ←", "Move"), ("Enter", "Zoom in"), ("Backspace", "Zoom out")]),
];

pub fn listen(overlay: RwSignal<Option<Overlay>>) {
    let store = Store::get();
    let listener = window_event_listener(ev::keydown, move |event: KeyboardEvent| {
        if !(event.ctrl_key() || event.meta_key()) || matches!(document().query_selector("dialog"), Ok(Some(_))) {
            return;
        }
        match event.key().as_str() {
            "k" | "K" if !event.shift_key() => overlay.set(Some(Overlay::Palette)),
            "/" => overlay.set(Some(Overlay::Shortcuts)),
            "Enter" if untrack(|| store.staged_count()) > 0 => store.review(),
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
            <div>
                <h3>{title}</h3>
                <dl class="facts">{keys.iter().map(key).collect_view()}</dl>
            </div>
        }
    };
    view! {
        <Dialog title="Keyboard shortcuts" class="shortcuts" on_close>
            <div class="body" tabindex="0">
                <div>{KEYS.map(group)}</div>
            </div>
        </Dialog>
    }
}
