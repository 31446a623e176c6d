//! A table with paths down and principals across: telling its header from the others, and reading its rows.

use std::collections::HashMap;

use whocan_core::wording::{count, number, quote};
use whocan_core::{ElementRef, Error, Kind, Permission};

use super::columns::{Column, Shape, key};
use super::draft::{Draft, Grant};
use super::header::{Header, told};
use super::principals::prefixed;
use super::row::{A_DATE, Unlike};
use super::trim;
use crate::guard::unguard;
use crate::matrix::{Cell, EFFECTIVE_HEADING, MAX_PRINCIPALS, SHORTHANDS, Words, column_letters};
use crate::read::people::Sort;
use crate::read::{MAX_ROWS, Place, Reading, too_large};

/// Empty ones count too: a sheet does not store them, but going through them takes time.
const MAX_CELLS: usize = 500_000_000;

/// What a column of a matrix holds.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Path,
    Kind,
    /// With its spelling, once a cell has said something. An empty column need not name anyone who exists.
    Principal(Option<u32>),
    Ignored,
    Nameless,
}

pub struct Matrix {
    pub place: Place,
    headings: Vec<(String, Role)>,
    /// The cells of the header that are not text.
    unlike: Vec<(usize, Unlike)>,
    /// Whether the header alone shows it to be a matrix. If not, it may be a table in another language.
    pub is_certain: bool,
    words: Words,
    /// What each text has been read as. An unknown word is a problem once, and then reads as an empty cell.
    read: HashMap<String, Option<Cell>>,
    rows: usize,
}

impl Matrix {
    /// The matrix that the row could be the header of.
    pub fn headed_by(
        reading: &Reading<'_>,
        place: Place,
        cells: &[&str],
        unlike: &[(usize, Unlike)],
    ) -> Result<Option<Self>, Error> {
        let (choices, is_principal) = (reading.choices, |text: &str| is_principal(reading, text));
        let mut headings: Vec<(String, Role)> = Vec::with_capacity(cells.len());
        let mut has_path = false;
        for text in cells.iter().map(|cell| unguard(trim(cell))) {
            let told = told(choices, text);
            let key = told.clone().unwrap_or_else(|| key(text));
            let role = match Shape::Entries.column_named(&key).map(|(column, _)| column) {
                _ if text.is_empty() => Role::Nameless,
                _ if told.as_deref() == Some("ignore") => Role::Ignored,
                _ if told.is_none() && prefixed(text).is_some() => Role::Principal(None),
                Some(Column::Path) if !has_path => Role::Path,
                _ if told.is_none() && is_principal(text) => Role::Principal(None),
                Some(Column::Kind) => Role::Kind,
                None if told.is_none() && !is_a_slip(&key) && !text.starts_with('/') => Role::Principal(None),
                _ => return Ok(None),
            };
            has_path |= role == Role::Path;
            headings.push((text.to_owned(), role));
        }
        // On paper the corner is often left blank.
        match headings.first_mut() {
            _ if has_path => {}
            Some((_, corner @ Role::Nameless)) => *corner = Role::Path,
            _ => return Ok(None),
        }
        let mut named = headings.iter().filter(|(_, role)| *role == Role::Principal(None)).peekable();
        let is_bare = || cells.iter().all(|cell| prefixed(trim(cell)).is_none());
        if named.peek().is_none() || is_bare() && Header::parse(cells, choices).1.is_empty() {
            return Ok(None);
        }
        let is_certain = has_path && (!choices.words.is_empty() || named.any(|(text, _)| is_principal(text)));
        let mut words = Words::of(reading.repository);
        for (word, meaning) in &choices.words {
            words.explain(word, meaning).map_err(|error| error.at(format!("the meaning of {}", quote(word))))?;
        }
        Ok(Some(Self { place, headings, unlike: unlike.to_vec(), is_certain, words, read: HashMap::new(), rows: 0 }))
    }

    /// Whether the row under the header bears it out. It has a path, and under the names that are new it has only
    /// known words, or some that no list of entries would have.
    pub fn is_borne_out_by(&self, reading: &Reading<'_>, cells: &[&str]) -> bool {
        let columns = self.headings.iter().zip(cells.iter().map(|cell| trim(cell)));
        let has_path = columns.clone().any(|((_, role), cell)| *role == Role::Path && is_path(cell));
        let is_new = |(text, role): &(String, Role)| *role == Role::Principal(None) && !is_principal(reading, text);
        let mut cells = columns.filter(|(heading, _)| is_new(heading)).map(|(_, cell)| cell);
        let is_shorthand = |cell: &str| SHORTHANDS.iter().any(|(word, _)| word.eq_ignore_ascii_case(cell));
        let is_of_a_matrix = cells.clone().any(is_shorthand) && !cells.clone().any(|cell| is_principal(reading, cell));
        has_path && (is_of_a_matrix || cells.all(|cell| self.words.read(cell).is_ok()))
    }

    /// Why a header that has the shape of a matrix is refused.
    pub fn refusal(&self) -> Option<Error> {
        if self.width() > MAX_PRINCIPALS + 1 {
            return Some(too_large(format!("the matrix has more than {}", count(MAX_PRINCIPALS + 1, "column"))));
        }
        self.headings.iter().any(|(text, _)| text == EFFECTIVE_HEADING).then(|| {
            Error::invalid("this matrix is of what people hold by any route, and not of entries")
                .with_hint("export it showing entries")
        })
    }

    pub fn width(&self) -> usize {
        self.headings.len()
    }

    pub fn reads(&self, position: usize) -> bool {
        self.headings.get(position).is_some_and(|(_, role)| !matches!(role, Role::Ignored | Role::Nameless))
    }

    /// For the account. There may be thousands of principals, so they are only counted.
    pub fn names(&self) -> Vec<String> {
        let principals = self.headings.iter().filter(|(_, role)| matches!(role, Role::Principal(_))).count();
        vec!["path".to_owned(), format!("a matrix of {}", count(principals, "principal"))]
    }

    pub fn passed_over(&self) -> Vec<String> {
        self.headings.iter().filter(|(_, role)| *role == Role::Ignored).map(|(text, _)| quote(text)).collect()
    }

    pub fn is_repeated_in(&self, cells: &[&str]) -> bool {
        let mut headings = self.headings.iter().enumerate();
        headings.all(|(position, (text, _))| cells.get(position).map_or("", |cell| unguard(trim(cell))) == text)
    }

    pub fn add_row(
        &mut self,
        reading: &mut Reading<'_>,
        draft: &mut Draft,
        place: Place,
        cells: &[&str],
        unlike: &[(usize, Unlike)],
    ) -> Result<(), Error> {
        self.rows += 1;
        if self.rows.saturating_mul(self.width()) > MAX_CELLS || draft.grants.len() > MAX_ROWS {
            let (cells, entries) = (number(MAX_CELLS), number(MAX_ROWS));
            return Err(too_large(format!("the matrix has more than {cells} cells or {entries} entries")));
        }
        if let Err(fault) = self.check_row(cells, unlike) {
            return reading.findings.problem(place, fault);
        }
        let is_principal = |&position: &usize| matches!(self.headings.get(position), Some((_, Role::Principal(_))));
        let filled = (0..cells.len()).filter(|&at| !cells[at].is_empty() && !trim(cells[at]).is_empty());
        let filled = Vec::from_iter(filled.filter(is_principal));
        let path = self.cell(Role::Path, cells);
        if filled.is_empty() && !is_path(trim(path)) {
            reading.findings.ignore(place, format!("{}, which is no path and has no cells", quote(trim(path))));
            return Ok(());
        }
        let element = self.element(reading, draft, place, cells);
        let element = reading.findings.check(place, element)?;
        for position in filled {
            let Some(cell) = self.word(reading, place, position, unguard(trim(cells[position])))? else { continue };
            let (Some(principal), Some(element)) = (self.principal(reading, draft, position)?, element) else {
                continue;
            };
            let kind = draft.elements.kind(element);
            match cell.check(kind, reading.choices.inside) {
                Err(error) => reading.findings.problem(place, in_column(position, &error))?,
                Ok(()) => draft.grants.push(Grant::of_cell(place, element, principal, kind, &cell)),
            }
        }
        Ok(())
    }

    fn cell<'a>(&self, wanted: Role, cells: &[&'a str]) -> &'a str {
        let position = self.headings.iter().position(|&(_, role)| role == wanted);
        position.and_then(|position| cells.get(position)).copied().unwrap_or_default()
    }

    /// Refuses a row whose cells may have slipped into the wrong columns, or are not what was typed.
    fn check_row(&self, cells: &[&str], unlike: &[(usize, Unlike)]) -> Result<(), Error> {
        const QUOTE_IT: &str = "put quotes around a cell that holds the delimiter";
        for &(position, unlike) in unlike.iter().filter(|&&(position, _)| self.reads(position)) {
            // A `1` or a `TRUE` is a word like any other, which the user can explain.
            match unlike {
                Unlike::Number | Unlike::Logical => {}
                Unlike::Date => return Err(not_text(position, A_DATE)),
                Unlike::Other(what) => return Err(not_text(position, what)),
            }
        }
        let is_nameless = |position: usize| self.headings.get(position).is_none_or(|(_, role)| *role == Role::Nameless);
        if let Some(position) = (0..cells.len()).find(|&at| is_nameless(at) && !trim(cells[at]).is_empty()) {
            let (text, column) = (quote(cells[position]), column_letters(position));
            return Err(Error::invalid(format!("{text} is in column {column}, which has no name")).with_hint(QUOTE_IT));
        }
        // Unquoted, `READ,LIST` would give LIST to the next column, with only an empty cell too many to show for it.
        let is_permission = |cell: &&str| Permission::ALL.iter().any(|it| it.name().eq_ignore_ascii_case(trim(cell)));
        if cells.len() > self.width() && cells.iter().any(is_permission) {
            let message = format!("the row has {}, and the header {}", count(cells.len(), "cell"), self.width());
            return Err(Error::invalid(message).with_hint(QUOTE_IT));
        }
        Ok(())
    }

    /// A bare path is a folder, unless there is a document of that name.
    fn element(
        &self,
        reading: &mut Reading<'_>,
        draft: &mut Draft,
        place: Place,
        cells: &[&str],
    ) -> Result<u32, Error> {
        let (cell, stated) = (self.cell(Role::Path, cells), trim(self.cell(Role::Kind, cells)));
        let repository = reading.repository;
        let kind = match trim(cell) {
            "" => return Err(Error::invalid("the `path` cell is empty")),
            path if stated.is_empty() && path.starts_with('/') => {
                let stored = repository.resolve(&ElementRef::Path(path.to_owned())).ok();
                stored.and_then(|id| repository.kind(id)).unwrap_or(Kind::Folder).name()
            }
            _ => stated,
        };
        draft.elements.mention(reading, cell, kind, place)
    }

    fn word(
        &mut self,
        reading: &mut Reading<'_>,
        place: Place,
        position: usize,
        text: &str,
    ) -> Result<Option<Cell>, Error> {
        if let Some(known) = self.read.get(text) {
            return Ok(known.clone());
        }
        let cell = self.words.read(text).or_else(|error| {
            let unknown = reading.unknown_words.get_or_insert_default();
            unknown.push(text.to_owned());
            let mut problem = in_column(position, &Error::invalid(&error.message));
            // The advice is long, and the same for every word.
            if let ([_], Some(known)) = (&unknown[..], &error.hint) {
                let word = quote(&format!("--word '{text}=MEANING'"));
                let column = quote(&format!("--column '{}=ignore'", self.headings[position].0));
                let advice = format!("You can say what it means ({word}), or have its column ignored ({column})");
                problem = problem.with_hint(format!("{known}. {advice}"));
            }
            reading.findings.problem(place, problem).map(|()| None)
        })?;
        self.read.insert(text.to_owned(), cell.clone());
        Ok(cell)
    }

    /// The number of the spelling that heads a column, unless the heading cannot be trusted.
    fn principal(
        &mut self,
        reading: &mut Reading<'_>,
        draft: &mut Draft,
        position: usize,
    ) -> Result<Option<u32>, Error> {
        let (text, role) = &mut self.headings[position];
        if *role == Role::Principal(None) {
            let fault = match self.unlike.iter().find(|&&(at, _)| at == position) {
                Some((_, Unlike::Other(what))) => Some(*what),
                Some((_, Unlike::Date)) => Some(A_DATE),
                Some((_, Unlike::Number)) if !draft.principals.lookup.takes_number(reading, self.place, text) => {
                    Some("a number")
                }
                _ => None,
            };
            if let Some(what) = fault {
                *role = Role::Ignored;
                return reading.findings.problem(self.place, not_text(position, what)).map(|()| None);
            }
            let spelling = draft.principals.mention_heading(text, self.place);
            draft.headings.push((self.place, position, spelling));
            *role = Role::Principal(Some(spelling));
        }
        Ok(if let Role::Principal(spelling) = *role { spelling } else { None })
    }
}

fn is_principal(reading: &Reading<'_>, text: &str) -> bool {
    prefixed(text).is_some() || Sort::BOTH.iter().any(|sort| sort.find(reading.repository.directory(), text).is_some())
}

/// Whether a heading may be a misspelt column of a list of entries.
fn is_a_slip(key: &str) -> bool {
    matches!(Shape::Entries.column_resembling(key), Some(Column::Principal | Column::Allow | Column::Deny))
}

fn is_path(cell: &str) -> bool {
    cell.starts_with('/') || cell.split_once(":/").is_some_and(|(kind, _)| kind.parse::<Kind>().is_ok())
}

fn not_text(position: usize, what: &str) -> Error {
    Error::invalid(format!("column {} holds {what}, not text", column_letters(position)))
        .with_hint("format the column as text, then type the value or paste values only")
}

/// The error, naming a column. Its row is named when it is noted.
pub fn in_column(position: usize, error: &Error) -> Error {
    let placed = Error::invalid(format!("column {}: {}", column_letters(position), error.message));
    error.hint.iter().fold(placed, Error::with_hint)
}
