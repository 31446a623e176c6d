//! Many names in little room.

use leptos::prelude::*;
use whocan_core::wording::{count, list};

/// More names than this would only be slow to draw.
const MOST: usize = 1000;

/// The first `limit` names as in a sentence, and a count of the others.
pub fn some_of<T: AsRef<str>>(names: impl ExactSizeIterator<Item = T>, limit: usize) -> String {
    let others = names.len().saturating_sub(limit);
    // The marks isolate each name, so that a right-to-left one does not reorder its neighbours.
    let named = names.take(limit).map(|name| format!("\u{2068}{}\u{2069}", name.as_ref()));
    list(named.chain((others > 0).then(|| count(others, "other"))))
}

/// A heading and the names that it is about, which scroll if they are many.
#[component]
pub fn Roll(#[prop(into)] heading: String, names: Vec<String>) -> impl IntoView {
    view! {
        <p class="roll" tabindex="0">
            <strong>{heading}": "</strong>
            {some_of(names.iter(), MOST)}
        </p>
    }
}
