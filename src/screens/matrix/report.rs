//! The matrix on paper: the open folders, once for each band of columns that fits across a page.

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{ElementId, Principal};
use whocan_files::matrix::{Matrix, Showing, spell};

use super::cells::{ends_in, remark};
use super::sheet::{Marks, Sheet};
use super::{export, meaning};
use crate::panels::print::Report;
use crate::store::Shared;
use crate::store::words::name_and_id;

const COLUMNS_ON_A_PAGE: usize = 12;

pub fn report(sheet: Sheet) -> Report {
    let (matrix, rows) = (sheet.matrix.get(), sheet.rows.get());
    let (directory, width) = (matrix.repository().directory(), matrix.principals().len());
    let folders = Shared::new(Vec::from_iter(rows.iter().filter(|row| row.is_known).map(|row| row.folder)));
    let marks = sheet.marks.get().filter(|_| !sheet.is_comparing.get());
    let scope = [
        Some(format!("{} by {}.", count(folders.len(), "folder"), count(width, "column"))),
        sheet.hides_folders().then(|| "Those inside closed folders are left out.".to_owned()),
        sheet.store.sees_only_part().then(|| "Only those that the person who printed it manages.".to_owned()),
    ];
    let (title, ends) = match matrix.showing() {
        Showing::Entries => ("Matrix of entries", ""),
        _ => ("Matrix of effective access", " Ends are given for people only."),
    };
    let signs = match marks {
        Some(_) => "* means that the folder’s contents differ, and † PUBLISH on documents inside.",
        None => "The folders’ contents had not yet been compared, so where they differ is not marked.",
    };
    let mut report = Report::of_the_world(sheet.store, title.to_owned())
        .fact("Scope", Vec::from_iter(scope.into_iter().flatten()).join(" "))
        .note(format!(
            "{} R is READ and LIST, RW adds WRITE, Full is everything. {signs}{ends}",
            meaning(matrix.showing())
        ))
        .wide()
        .or_csv(move |()| export::as_csv(sheet));
    let band = width.div_ceil(width.div_ceil(COLUMNS_ON_A_PAGE).max(1)).max(1);
    for first in (0..width).step_by(band) {
        let columns = first..width.min(first + band);
        let name = |&who: &Principal| match who {
            Principal::User(user) => name_and_id(directory, user),
            Principal::Group(group) => directory.id_of(group).to_owned(),
        };
        let names = Vec::from_iter(matrix.principals()[columns.clone()].iter().map(name));
        let headings = Vec::from_iter([("Folder", 4)].into_iter().chain(names.iter().map(|name| (name.as_str(), 1))));
        let heading = format!("Columns {} to {} of {}", number(first + 1), number(columns.end), number(width));
        let (matrix, marks) = (matrix.clone(), marks.clone());
        let row = move |folder| {
            let name = match (matrix.repository().path(folder), remark(matrix.repository(), folder)) {
                (path, "") => path,
                (path, remark) => format!("{path} ({remark})"),
            };
            [name]
                .into_iter()
                .chain(columns.clone().map(|column| cell(&matrix, marks.as_deref(), folder, column)))
                .collect()
        };
        report = report.table(heading, &headings, folders.clone().items().map(row));
    }
    report
}

fn cell(matrix: &Matrix, marks: Option<&Marks>, folder: ElementId, column: usize) -> String {
    let Some(entry) = matrix.cell(folder, column) else { return String::new() };
    let mut text = spell(entry);
    text.extend(marks.is_some_and(|marks| marks.differences.in_cell(folder, column)).then_some('*'));
    text.extend(marks.is_some_and(|marks| marks.differences.publishes(folder, column)).then_some('†'));
    text.extend(ends_in(matrix, folder, column).in_words(entry.allow).map(|end| format!("\n{end}")));
    text
}
