//! Saving what a screen lists as a spreadsheet.

use leptos::prelude::*;
use whocan_files::Destination;

use super::{Glyph, Icon};
use crate::browser::save_file;

/// Saves rows as `NAME.csv`, in which every cell stays text.
pub fn save_csv(name: &str, columns: &[&str], rows: &mut dyn Iterator<Item = Vec<String>>) {
    save_file(&format!("{name}.csv"), "text/csv", whocan_files::csv(Destination::Download, columns, rows));
}

/// `label` says what is exported, such as "Export this list".
#[component]
pub fn ExportButton(label: &'static str, #[prop(into)] on_press: Callback<()>) -> impl IntoView {
    let label = format!("{label} as CSV");
    view! {
        <button
            type="button"
            class="plain square"
            aria-label=label.clone()
            title=label
            on:click=move |_| on_press.run(())
        >
            <Icon glyph=Glyph::DOWNLOAD />
        </button>
    }
}
