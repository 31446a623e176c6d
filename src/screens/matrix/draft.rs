//! What was typed or pasted, as text in cells: placing it in the matrix, and reading its words.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use whocan_core::wording::{count, number, quote};
use whocan_core::{Directory, ElementId, ElementRef, Error, Kind, Principal, Repository, Role, fold};
use whocan_files::matrix::{Cell, Matrix, Words, column_letters};

use super::selection::Area;
use super::steps::Reach;
use super::tree::Branch;

/// The most cells that are set or copied at once.
const MAX_CELLS: usize = 250_000;

/// Each column's principal, with what is to go in some of its rows.
pub type Columns<T> = Vec<(Principal, Vec<(ElementId, T)>)>;

#[derive(Clone)]
pub struct Draft(pub Columns<Arc<str>>);

pub fn check_size(cells: usize) -> Result<(), Error> {
    if cells <= MAX_CELLS {
        return Ok(());
    }
    Err(Error::invalid(format!("that is {}, and the most at once is {}", count(cells, "cell"), number(MAX_CELLS)))
        .with_hint("close some folders, or use a file"))
}

impl Draft {
    /// The same text in each cell of an area.
    pub fn filling(matrix: &Matrix, rows: &[Branch], area: &Area, text: &str) -> Result<Self, Error> {
        Self::placed(matrix, rows, area, &[vec![text.into()]])
    }

    /// What a spreadsheet has put on the clipboard.
    ///
    /// Cells go from the start of the area on, and fill it if they fit a whole number of times. Where they have paths
    /// beside them, those say which rows they are for, and names above them which columns.
    pub fn pasted(matrix: &Matrix, rows: &[Branch], area: &Area, text: &str) -> Result<Self, Error> {
        check_size(text.bytes().filter(|byte| b"\t\n".contains(byte)).count())?;
        let block = cells_in(text);
        let has_path = |line: &Vec<Arc<str>>| line.len() > 1 && line[0].trim_start().starts_with('/');
        let Some(start) = block.iter().position(has_path) else { return Self::placed(matrix, rows, area, &block) };
        let repository = matrix.repository();
        let width = block.iter().map(Vec::len).max().unwrap_or_default();
        let mut columns = Columns::new();
        for position in 1..width {
            let filled = (start..block.len()).filter_map(|row| Some((row, block[row].get(position)?.clone())));
            let filled = filled.filter(|(_, text)| !text.trim().is_empty());
            let placed = |(row, text): (usize, Arc<str>)| {
                let at = |error: Error| error.at(format!("row {}", row + 1));
                folder_at(repository, &block[row][0]).map(|folder| (folder, text)).map_err(at)
            };
            let cells = filled.map(placed).collect::<Result<Vec<_>, _>>()?;
            if cells.is_empty() {
                continue;
            }
            let principal = match block[..start].last() {
                Some(header) => {
                    principal_named(repository.directory(), header.get(position).map_or("", |it| it.trim()))
                }
                None => matrix.principals().get(area.columns.start + position - 1).copied().ok_or_else(no_room),
            };
            let principal = principal.map_err(|error| error.at(format!("column {}", column_letters(position))))?;
            match columns.iter_mut().find(|(earlier, _)| *earlier == principal) {
                Some((_, earlier)) => earlier.extend(cells),
                None => columns.push((principal, cells)),
            }
        }
        Self::without_repeats(repository, columns)
    }

    fn placed(matrix: &Matrix, rows: &[Branch], area: &Area, block: &[Vec<Arc<str>>]) -> Result<Self, Error> {
        let (height, width) = (block.len().max(1), block.iter().map(Vec::len).max().unwrap_or(1));
        let span = |selected: &std::ops::Range<usize>, size: usize| {
            selected.start..selected.start + if selected.len().is_multiple_of(size) { selected.len() } else { size }
        };
        let area = Area { rows: span(&area.rows, height), columns: span(&area.columns, width) };
        check_size(area.size())?;
        let (rows, principals) = rows.get(area.rows).zip(matrix.principals().get(area.columns)).ok_or_else(no_room)?;
        let column = |(position, &principal): (usize, &Principal)| {
            let text = |row: usize| block.get(row % height)?.get(position % width).cloned();
            (principal, rows.iter().enumerate().filter_map(|(row, it)| Some((it.folder, text(row)?))).collect())
        };
        Ok(Self(principals.iter().enumerate().map(column).collect()))
    }

    fn without_repeats(repository: &Repository, columns: Columns<Arc<str>>) -> Result<Self, Error> {
        let mut said = FxHashMap::default();
        for (principal, cells) in &columns {
            for (folder, text) in cells {
                if said.insert((*principal, *folder), text).is_some_and(|other| other != text) {
                    let error = Error::invalid("two cells say different things");
                    return Err(error.at(place(repository, *principal, *folder)));
                }
            }
        }
        Ok(Self(columns))
    }

    /// The texts that cannot be read, each once.
    pub fn unknown_words(&self, words: &Words) -> Vec<String> {
        let mut seen = FxHashSet::default();
        let texts = self.0.iter().flat_map(|(_, cells)| cells).map(|(_, text)| text.trim());
        texts.filter(|text| seen.insert(fold(text)) && words.read(text).is_err()).map(str::to_owned).collect()
    }

    /// The cells that are not empty.
    pub fn read(&self, repository: &Repository, words: &Words, reach: Reach) -> Result<Columns<Rc<Cell>>, Error> {
        let (mut known, mut columns) = (FxHashMap::default(), Vec::new());
        for (principal, texts) in &self.0 {
            let mut cells = Vec::new();
            for (folder, text) in texts {
                if !known.contains_key(text) {
                    let at = |error: Error| error.at(place(repository, *principal, *folder));
                    let cell = words.read(text).map_err(at)?;
                    let advise = |error: Error| match error.hint {
                        Some(_) => at(error.with_hint("choose “All that it holds” to reach documents")),
                        None => at(error),
                    };
                    cell.iter()
                        .try_for_each(|cell| cell.check(Kind::Folder, reach == Reach::Inside))
                        .map_err(advise)?;
                    let is_for_documents = |role: &&Role| !(role.on(Kind::Document) - role.on(Kind::Folder)).is_empty();
                    if let Some(role) =
                        cell.as_ref().and_then(Cell::role).filter(is_for_documents).filter(|_| reach == Reach::Folder)
                    {
                        let message =
                            format!("the role {} is about documents, not the folder alone", quote(&role.name));
                        return Err(at(Error::invalid(message).with_hint("choose “All that it holds” to reach them")));
                    }
                    known.insert(text, cell.map(Rc::new));
                }
                cells.extend(known[text].clone().map(|cell| (*folder, cell)));
            }
            columns.push((*principal, cells));
        }
        Ok(columns)
    }
}

fn place(repository: &Repository, principal: Principal, folder: ElementId) -> String {
    format!("for {} on {}", quote(repository.directory().id_of(principal)), quote(&repository.path(folder)))
}

fn no_room() -> Error {
    Error::invalid("what is pasted goes past the edge of the matrix")
        .with_hint("open folders or add columns first, or paste it with its paths and names")
}

fn folder_at(repository: &Repository, path: &str) -> Result<ElementId, Error> {
    let found = repository.resolve(&ElementRef::Path(format!("folder:{}", path.trim())));
    found.map_err(|_| Error::not_found(format!("no folder {}", quote(path.trim()))))
}

fn principal_named(directory: &Directory, name: &str) -> Result<Principal, Error> {
    match (directory.find_user(name), directory.find_group(name)) {
        _ if name.starts_with("user:") || name.starts_with("group:") => directory.resolve(name),
        (Some(user), None) => Ok(user.into()),
        (None, Some(group)) => Ok(group.into()),
        (None, None) => shown_as(directory, name),
        _ => Err(Error::invalid(format!("{} is both a person and a group", quote(name)))
            .with_hint("write `user:` or `group:` before it")),
    }
}

/// Whoever a column would be headed so for, if that is only one.
fn shown_as(directory: &Directory, name: &str) -> Result<Principal, Error> {
    let all = directory.users().map(|(id, _)| Principal::from(id)).chain(directory.groups().map(|(id, _)| id.into()));
    let mut namesakes = all.filter(|&who| directory.name_of(who) == name);
    match (namesakes.next(), namesakes.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => Err(Error::not_found(format!("no person or group {}", quote(name)))),
        _ => Err(Error::invalid(format!("several are called {}", quote(name))).with_hint("write the id instead")),
    }
}

/// Rows of cells between tabs. A spreadsheet puts quotes around a cell that has a tab, a line end or a quote in it.
fn cells_in(text: &str) -> Vec<Vec<Arc<str>>> {
    let (mut rows, mut row, mut rest) = (Vec::new(), Vec::new(), text);
    while !rest.is_empty() || !row.is_empty() {
        let (cell, after) = quoted_cell(rest).unwrap_or_else(|| {
            let (cell, after) = rest.split_at(rest.find(['\t', '\r', '\n']).unwrap_or(rest.len()));
            (cell.to_owned(), after)
        });
        row.push(cell.into());
        if !after.starts_with('\t') {
            rows.push(std::mem::take(&mut row));
        }
        rest = after.strip_prefix("\r\n").or(after.get(1..)).unwrap_or_default();
    }
    rows
}

/// The cell in quotes that the text starts with, and what follows it.
fn quoted_cell(text: &str) -> Option<(String, &str)> {
    let (mut cell, mut rest) = (String::new(), text.strip_prefix('"')?);
    loop {
        let (part, after) = rest.split_once('"')?;
        cell.push_str(part);
        match after.strip_prefix('"') {
            Some(more) => rest = more,
            None => return (after.is_empty() || after.starts_with(['\t', '\r', '\n'])).then_some((cell, after)),
        }
        cell.push('"');
    }
}

#[cfg(test)]
mod tests {
    use whocan_files::matrix::Showing;

    use super::super::tree::branches;
    use super::*;
    use crate::fixture;

    /// Pastes into a matrix of editors and bob, whose rows are `/`, `/News`, `/News/2026`, `/Vault` and `/Vault/Inner`.
    fn pasted(text: &str, area: Area) -> Result<Vec<String>, String> {
        let repository = fixture::repository();
        let directory = repository.directory();
        let columns = ["group:editors", "user:bob"].map(|who| directory.resolve(who).unwrap());
        let matrix = Matrix::new(&repository, columns.into(), Showing::Entries);
        let draft =
            Draft::pasted(&matrix, &branches(&repository, |_| true), &area, text).map_err(|it| it.to_string())?;
        let cells = draft.0.iter().flat_map(|(who, cells)| cells.iter().map(move |cell| (who, cell)));
        let line = |(&who, (folder, text)): (&Principal, &(ElementId, Arc<str>))| {
            format!("{} {} {text}", directory.id_of(who), repository.path(*folder))
        };
        Ok(cells.filter(|(_, (_, text))| !text.is_empty()).map(line).collect())
    }

    fn one_cell(row: usize, column: usize) -> Area {
        Area { rows: row..row + 1, columns: column..column + 1 }
    }

    #[test]
    fn a_block_goes_from_the_selected_cell_on_and_fills_a_range_that_it_fits() {
        let block = pasted("R\t\r\n\"a\"\"\nb\"\tRW\r\n", one_cell(1, 0)).unwrap();
        assert_eq!(block, ["editors /News R", "editors /News/2026 a\"\nb", "bob /News/2026 RW"]);
        assert_eq!(pasted("R\n", Area { rows: 3..5, columns: 1..2 }).unwrap(), ["bob /Vault R", "bob /Vault/Inner R"]);
        assert_eq!(pasted("R\tR", one_cell(0, 1)).unwrap_err(), no_room().to_string());
    }

    #[test]
    fn paths_and_names_say_where_cells_go_whatever_is_selected() {
        let named = pasted("Folder\tADA\tgroup:editors\tnobody\n/Vault\tR\t\t\n/News/\t\tRW\t\n", one_cell(4, 1));
        assert_eq!(named.unwrap(), ["ada /Vault R", "editors /News RW"]);
        assert_eq!(pasted("/Vault\tFull", one_cell(0, 1)).unwrap(), ["bob /Vault Full"]);
        let refusal = |text| pasted(text, one_cell(0, 0)).unwrap_err();
        assert_eq!(refusal("\teve\n/News\tR"), "column B: no person or group `eve`");
        assert_eq!(refusal("\tbob\n/News\tR\n/about.txt\tR"), "row 3: no folder `/about.txt`");
        assert_eq!(refusal("/News\tR\n/News\tRW"), "for `editors` on `/News`: two cells say different things");
    }
}
