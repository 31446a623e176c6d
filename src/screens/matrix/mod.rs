//! The matrix: folders down, chosen people and groups across, edited as a spreadsheet is.

mod axis;
mod cells;
mod draft;
mod editing;
mod export;
mod grid;
mod meanings;
mod report;
mod selection;
mod sheet;
mod steps;
mod toolbar;
mod tree;
mod until;

use leptos::prelude::*;
use whocan_core::wording::{list, quote};
use whocan_files::matrix::Showing;

use self::editing::{EditBar, Editor};
use self::grid::Grid;
use self::meanings::Meanings;
use self::sheet::Sheet;
use self::toolbar::Toolbar;
use crate::widgets::{Empty, Glyph, Icon, Notice, quoted};

#[component]
pub fn MatrixScreen() -> impl IntoView {
    let sheet = Sheet::new();
    let editor = Editor::new(sheet);
    let absent = move || {
        let names = Vec::from_iter(sheet.absent.read().iter().map(|reference| quote(reference)));
        (!names.is_empty()).then(|| {
            let words = format!("There is no column for {}: nobody here has that name.", list(names));
            view! { <Notice>{quoted(&words)}</Notice> }
        })
    };
    let has_rows = Memo::new(move |_| !sheet.rows.read().is_empty());
    let nothing = || {
        view! {
            <Empty glyph=Glyph::LOCK title="You manage no folder">
                "The matrix shows the folders on which you hold PROTECT."
            </Empty>
        }
    };
    view! {
        <section class="matrix" aria-label="Matrix">
            <Toolbar sheet />
            {absent}
            <Show when=move || has_rows.get() fallback=nothing>
                <EditBar editor />
                <Grid editor />
                <Legend sheet />
            </Show>
            {move || editor.puzzle.get().map(|puzzle| view! { <Meanings editor puzzle /> })}
        </section>
    }
}

fn meaning(showing: Showing) -> &'static str {
    match showing {
        Showing::Entries => "Each cell is one entry on the folder itself.",
        _ => "A person’s cell is what they hold by any route; a group’s, what a member of only it would get.",
    }
}

#[component]
fn Legend(sheet: Sheet) -> impl IntoView {
    view! {
        <footer class="cluster quiet">
            <span>{move || meaning(sheet.showing.get())}</span>
            <span>
                <b>"R"</b>" is READ and LIST, "<b>"RW"</b>" adds WRITE, "<b>"Full"</b>" is everything."
            </span>
            <span class="key differs" aria-busy=move || sheet.is_comparing.get().to_string()>
                "Contents differ"
            </span>
            <span class="key">
                <i class="publishes" />
                "PUBLISH on documents inside"
            </span>
            <span class="key">
                <i class="ends"><Icon glyph=Glyph::CLOCK /></i>
                {move || if sheet.showing.get() == Showing::Entries { "Ends" } else { "Ends (marked for people only)" }}
            </span>
            <span class="key staged" hidden=move || sheet.committed.read().is_none()>
                "Staged"
            </span>
        </footer>
    }
}
