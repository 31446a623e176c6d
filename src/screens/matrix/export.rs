//! Saving what is on the screen: the open folders and the chosen columns, with any staged changes.

use gloo_net::http::Method;
use leptos::prelude::*;
use whocan_files::Destination;
use whocan_files::matrix::Showing;

use super::sheet::Sheet;
use crate::platform::browser::{save_bytes, save_file};
use crate::platform::slices::pause_if_due;
use crate::store::Extract;

/// The file's name without an extension, and its lines.
fn table(sheet: Sheet, destination: Destination) -> (String, impl Iterator<Item = String>) {
    let (matrix, rows) = (sheet.matrix.get_untracked(), sheet.rows.get_untracked());
    let subject = if matrix.showing() == Showing::Entries { "matrix of entries" } else { "matrix of effective access" };
    let extract = Extract::of(subject).filtered(untrack(|| sheet.hides_folders()).then_some("open folders only"));
    let folders = rows.iter().filter(|branch| branch.is_known).map(|branch| branch.folder).collect();
    (sheet.store.file_name(extract.partial(sheet.store.sees_only_part())), matrix.table(destination, Some(folders)))
}

pub fn as_csv(sheet: Sheet) {
    let (name, lines) = table(sheet, Destination::Download);
    let name = format!("{name}.csv");
    sheet.toasts.attend(format!("Writing {name}"), async move { save_file(&name, "text/csv", lines).await });
}

/// The server writes the workbook, which keeps that library out of the console's download.
pub fn as_workbook(sheet: Sheet) {
    let (name, lines) = table(sheet, Destination::StandardOutput);
    let (name, call) = (format!("{name}.xlsx"), sheet.store.call(Method::POST, "/files/workbook"));
    sheet.toasts.attend(format!("Writing {name}"), async move {
        let mut text = String::new();
        for line in lines {
            text += &line;
            pause_if_due(|| ()).await;
        }
        match call.body("text/csv", text.into()).bytes().await {
            Ok(workbook) => save_bytes(&name, &workbook),
            Err(problem) => sheet.toasts.problem(&problem),
        }
    });
}
