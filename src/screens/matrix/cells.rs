//! Drawing the rows of the grid that are in view. Nothing in them is reactive or listens: the grid does both.

use std::ops::Range;

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{ElementId, Entry, Permission, Principal, Repository};
use whocan_files::matrix::{Matrix, NO_ENTRY, Showing, spell};

use super::selection::{Area, Spot};
use super::sheet::{Marks, Sheet};
use super::tree::Branch;
use crate::store::Shared;
use crate::store::words::element_name;
use crate::widgets::{CellEnds, Glyph, Icon, principal_name};

/// About how many letters a cell has room for.
const TWO_LINES: usize = 22;

pub fn id_of(spot: Spot) -> String {
    format!("matrix-{}-{}", spot.row, spot.column)
}

pub fn spot_of(id: &str) -> Option<Spot> {
    let (row, column) = id.strip_prefix("matrix-")?.split_once('-')?;
    Some(Spot { row: row.parse().ok()?, column: column.parse().ok()? })
}

/// When what a cell allows ends. A group's effective access is worked out for nobody real, so it has no ends.
pub fn ends_in(matrix: &Matrix, folder: ElementId, column: usize) -> CellEnds {
    let repository = matrix.repository();
    CellEnds::by(&|permission| match (matrix.showing(), *matrix.principals().get(column)?) {
        (Showing::Entries, principal) => repository.policy(folder)?.end(principal, permission),
        (_, Principal::User(user)) => repository.held_until(user, permission, folder),
        (_, Principal::Group(_)) => None,
    })
}

/// What the cells of a folder's row do not say.
pub fn remark(repository: &Repository, folder: ElementId) -> &'static str {
    match repository.policy(folder) {
        Some(policy) if policy.acl.is_none() => "no ACL",
        Some(policy) if !policy.restricted.is_empty() => "restricted",
        _ => "",
    }
}

/// All that the cells are drawn from, read once for them all.
pub struct Scene {
    matrix: Shared<Matrix>,
    committed: Option<Shared<Matrix>>,
    marks: Option<Shared<Marks>>,
    area: Area,
    cursor: Option<Spot>,
    /// The positions of the principals that are in view.
    columns: Range<usize>,
}

impl Scene {
    pub fn of(sheet: Sheet, columns: Range<usize>) -> Self {
        let matrix = sheet.matrix.get();
        Self {
            columns: columns.start..columns.end.min(matrix.principals().len()),
            matrix,
            committed: sheet.committed.get(),
            marks: sheet.marks.get(),
            area: sheet.area().unwrap_or_default(),
            cursor: sheet.selection.get().map(|selection| selection.cursor),
        }
    }

    /// The classes whose conditions hold, and `active` at the cursor.
    fn classes(&self, spot: Spot, classes: &[(&str, bool)]) -> String {
        let all = classes.iter().copied().chain([("active", self.cursor == Some(spot))]);
        Vec::from_iter(all.filter(|&(_, holds)| holds).map(|(class, _)| class)).join(" ")
    }

    pub fn headings(&self) -> AnyView {
        let directory = self.matrix.repository().directory();
        let heading = |column: usize| {
            let (spot, principal) = (Spot { row: 0, column: column + 1 }, self.matrix.principals()[column]);
            let (name, reference) = (principal_name(directory, principal).to_owned(), directory.reference(principal));
            let title = match principal {
                Principal::Group(group) => format!("{reference}, {}", count(directory.users_in(group).len(), "person")),
                Principal::User(user) if directory.is_active(user) => reference,
                Principal::User(_) => format!("{reference}, inactive"),
            };
            view! {
                <div
                    role="columnheader"
                    id=id_of(spot)
                    aria-colindex=column + 2
                    class=self.classes(spot, &[("within", self.area.columns.contains(&column))])
                    title=title
                >
                    <Icon glyph=principal />
                    <bdi>{name}</bdi>
                    <span class="hide" aria-hidden="true" title="Hide this column">
                        <Icon glyph=Glyph::CROSS />
                    </span>
                </div>
            }
        };
        let headings = self.columns.clone().map(heading).collect_view();
        view! {
            <div role="row" class="across" aria-rowindex="1">
                <div role="columnheader" id=id_of(Spot::CORNER) aria-colindex="1" class=self.classes(Spot::CORNER, &[])>
                    "Folder"
                </div>
                {headings}
            </div>
        }
        .into_any()
    }

    pub fn row(&self, row: usize, branch: Branch, is_open: bool) -> AnyView {
        let (repository, spot) = (self.matrix.repository(), Spot { row: row + 1, column: 0 });
        let Branch { folder, depth, has_subfolders, is_known } = branch;
        let differs = is_known && self.marks.as_ref().is_some_and(|marks| marks.differences.in_row(folder));
        let note = if is_known { remark(repository, folder) } else { "not yours to manage" };
        let classes = [("within", self.area.rows.contains(&row)), ("differs", differs), ("dim", !is_known)];
        let cells = self.columns.clone().map(|column| self.cell(row, branch, column)).collect_view();
        view! {
            <div role="row" aria-rowindex=row + 2>
                <div
                    role="rowheader"
                    id=id_of(spot)
                    aria-colindex="1"
                    aria-expanded=has_subfolders.then(|| is_open.to_string())
                    class=self.classes(spot, &classes)
                    style=("--depth", depth.to_string())
                    title=repository.path(folder) + if differs { ": its contents differ" } else { "" }
                >
                    <span class="twist">
                        <Icon glyph=Glyph::CHEVRON_RIGHT />
                    </span>
                    <span class="label">
                        <bdi>{element_name(repository, folder).to_owned()}</bdi>
                        <small>{note}</small>
                    </span>
                </div>
                {cells}
            </div>
        }
        .into_any()
    }

    fn cell(&self, row: usize, branch: Branch, column: usize) -> impl IntoView + use<> {
        let spot = Spot { row: row + 1, column: column + 1 };
        let entry = self.matrix.cell(branch.folder, column).filter(|_| branch.is_known);
        let text = entry.map(spell).unwrap_or_default();
        let end_of = |matrix: &Matrix| {
            ends_in(matrix, branch.folder, column).in_words(matrix.cell(branch.folder, column)?.allow)
        };
        let end = entry.and_then(|_| end_of(&self.matrix));
        let earlier = self.committed.as_ref().filter(|_| branch.is_known);
        let earlier = earlier.map(|it| (it.cell(branch.folder, column).map(spell).unwrap_or_default(), end_of(it)));
        let earlier = earlier.filter(|earlier| (&earlier.0, &earlier.1) != (&text, &end));
        let earlier = earlier.map(|(text, end)| end.map(|end| format!("{text}, {end}")).unwrap_or(text));
        let differs =
            entry.is_some() && self.marks.as_ref().is_some_and(|it| it.differences.in_cell(branch.folder, column));
        let publishes =
            entry.is_some() && self.marks.as_ref().is_some_and(|it| it.differences.publishes(branch.folder, column));
        let nothing = if self.matrix.showing() == Showing::Entries { NO_ENTRY } else { "nothing" };
        let facts = [
            (text.len() > "deny Full".len()).then(|| text.clone()),
            end.as_ref().map(|end| format!("Allowed {end}")),
            earlier
                .as_ref()
                .map(|earlier| format!("Staged: was {}", if earlier.is_empty() { nothing } else { earlier })),
            differs.then(|| "The folder’s contents differ".to_owned()),
            publishes.then(|| "PUBLISH on documents inside".to_owned()),
        ];
        let title = Vec::from_iter(facts.into_iter().flatten()).join(". ");
        let classes = [
            (entry.map_or("unknown", tone), true),
            ("staged", earlier.is_some()),
            ("differs", differs),
            ("long", text.len() > TWO_LINES),
        ];
        let is_selected = self.area.rows.contains(&row) && self.area.columns.contains(&column);
        view! {
            <div
                role="gridcell"
                id=id_of(spot)
                aria-colindex=column + 2
                aria-selected=if is_selected { "true" } else { "false" }
                class=self.classes(spot, &classes)
                title=(!title.is_empty()).then_some(title)
            >
                {text}
                {end.map(|_| view! { <i class="ends"><Icon glyph=Glyph::CLOCK /></i> })}
                {publishes.then(|| view! { <i class="publishes" /> })}
            </div>
        }
    }
}

/// The class that shades a cell by the most that it says.
fn tone(entry: Entry) -> &'static str {
    match entry {
        Entry { deny, .. } if !deny.is_empty() => "denies",
        Entry { allow, .. } if allow.contains(Permission::Protect) => "manages",
        Entry { allow, .. } if allow.contains(Permission::Write) => "writes",
        Entry { allow, .. } if !allow.is_empty() => "reads",
        _ => "",
    }
}
