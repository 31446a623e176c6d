//! The parts of the history that other screens show too.

mod commits;
mod edits;
mod export;
mod since;

use leptos::prelude::*;
use whocan_core::{Capability, ElementId, HistoryFilter, Reversal, Revision};

pub use self::commits::Commits;
pub use self::edits::Edits;
pub use self::since::SinceWhen;
use crate::platform::nav::Nav;
use crate::store::Store;
pub use crate::store::words::author_name;
use crate::widgets::{Empty, Glyph};

/// The changes to one element, for the inspector.
#[component]
pub fn ElementHistory(id: ElementId) -> impl IntoView {
    let filter = Memo::new(move |_| HistoryFilter { element: Some(id), ..HistoryFilter::default() });
    let store = Store::get();
    let refusal = || view! { <Empty glyph=Glyph::LOCK title="Its history is for those who manage it" /> };
    view! {
        <Show when=move || store.may_on(Capability::ReadHistory, id) fallback=refusal>
            <Commits filter />
        </Show>
    }
}

pub fn commit_href(nav: Nav, revision: Revision) -> String {
    nav.screen("/history", &[("rev", &revision.to_string())])
}

pub fn undone_in_words(reversal: Reversal) -> &'static str {
    if reversal.is_partial { "Partly undone" } else { "Undone" }
}
