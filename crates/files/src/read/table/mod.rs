//! Tables of entries, memberships and people, and matrices. Text and sheets both come down to rows, read the same way.

mod columns;
mod copies;
mod delimited;
mod draft;
mod elements;
mod header;
mod inside;
mod lookup;
mod matrix;
mod people;
mod principals;
mod row;
mod until;
mod workbook;

use std::borrow::Cow;

use whocan_core::wording::{count, list, quote};
use whocan_core::{Error, Permission};

use self::columns::{Column, Shape};
pub use self::delimited::{first_rows as first_rows_of_text, read as read_delimited, recognises};
use self::draft::Draft;
use self::header::Header;
use self::matrix::Matrix;
use self::row::{Row, Unlike};
pub use self::workbook::{first_rows as first_rows_of_workbook, read as read_workbook};
use super::{Choices, Place, Reading};
use crate::matrix::MAX_PRINCIPALS;
use crate::{COLUMNS, FirstRows, Table};

/// The most rows, blank ones apart, that may come above a header.
const MAX_TITLE_ROWS: usize = 50;

/// The most columns of any table but a matrix.
const MAX_COLUMNS: usize = 256;

/// A cell without stray spaces, or the byte-order mark that joining two files leaves.
fn trim(cell: &str) -> &str {
    cell.trim_start_matches('\u{feff}').trim()
}

struct Title {
    place: Place,
    cells: Vec<String>,
    /// Whether it looks like a row of a table.
    is_data: bool,
}

/// A row that is the header of a matrix, if the next bears that out.
struct Candidate {
    matrix: Matrix,
    cells: Vec<String>,
}

/// One table, read a row at a time into a draft that a workbook's sheets share.
#[derive(Default)]
struct Scan {
    header: Option<(Place, Header)>,
    /// In place of `header`.
    matrix: Option<Matrix>,
    candidate: Option<Candidate>,
    /// The rows above the header.
    titles: Vec<Title>,
    rows: usize,
    /// There is no header within reach, or a faulty one: either way the rows below mean nothing.
    is_over: bool,
}

impl Scan {
    /// `unlike` has the cells that are not text, by position. They do not matter in a title.
    fn row(
        &mut self,
        reading: &mut Reading<'_>,
        draft: &mut Draft,
        place: Place,
        cells: &[&str],
        unlike: &[(usize, Unlike)],
    ) -> Result<(), Error> {
        if cells.iter().all(|cell| trim(cell).is_empty()) {
            return Ok(());
        }
        if let Some(Candidate { matrix, .. }) = self.candidate.take_if(|it| it.matrix.is_borne_out_by(reading, cells)) {
            self.begin_matrix(reading, matrix)?;
        }
        self.finish(reading, draft)?;
        if self.is_over {
            return Ok(());
        }
        // It could pass for an id. The one that opens the block is a title.
        if self.header_place().is_some() && matches!(cells, [only] if trim(only) == "```") {
            reading.findings.ignore(place, "the end of a Markdown code block");
            return Ok(());
        }
        if let Some(matrix) = &mut self.matrix {
            if matrix.is_repeated_in(cells) {
                reading.findings.ignore(place, "the header again");
                return Ok(());
            }
            self.rows += 1;
            return matrix.add_row(reading, draft, place, cells, unlike);
        }
        let Some((_, header)) = &self.header else {
            return match Matrix::headed_by(reading, place, cells, unlike)? {
                Some(matrix) if matrix.is_certain => self.begin_matrix(reading, matrix),
                Some(matrix) => {
                    self.candidate = Some(Candidate { matrix, cells: cells.iter().map(|&it| it.to_owned()).collect() });
                    Ok(())
                }
                None => self.look_for_header(reading, draft, place, &narrowed(cells, MAX_COLUMNS)),
            };
        };
        let cells = &*narrowed(cells, MAX_COLUMNS);
        if header.is_repeated_in(cells) {
            reading.findings.ignore(place, "the header again");
            return Ok(());
        }
        self.rows += 1;
        let row = Row { place, header, cells };
        match row.check(reading, draft, unlike) {
            Ok(()) => row.add_to(reading, draft),
            Err(fault) => reading.findings.problem(place, fault),
        }
    }

    /// Takes a row that was held back as any other, since none has shown it to head a matrix.
    fn finish(&mut self, reading: &mut Reading<'_>, draft: &mut Draft) -> Result<(), Error> {
        let Some(Candidate { matrix, cells }) = self.candidate.take() else { return Ok(()) };
        self.look_for_header(reading, draft, matrix.place, &narrowed(&borrowed(&cells), MAX_COLUMNS))
    }

    /// How many cells of the next row matter. Of the rest, one that is not empty is enough to refuse it.
    fn reach(&self) -> usize {
        match (&self.header, &self.matrix) {
            (Some(_), _) => MAX_COLUMNS,
            (_, Some(matrix)) => matrix.width() + 1,
            _ => MAX_PRINCIPALS + 1,
        }
    }

    /// Where the header is, if there is one.
    fn header_place(&self) -> Option<Place> {
        self.header.as_ref().map(|&(place, _)| place).or(self.matrix.as_ref().map(|matrix| matrix.place))
    }

    /// Whether the column at this position is read.
    fn reads(&self, position: usize) -> bool {
        self.header.as_ref().is_some_and(|(_, header)| header.column_at(position).is_some())
            || self.matrix.as_ref().is_some_and(|matrix| matrix.reads(position))
    }

    fn begin_matrix(&mut self, reading: &mut Reading<'_>, matrix: Matrix) -> Result<(), Error> {
        self.pass_titles(reading)?;
        if let Some(refusal) = matrix.refusal() {
            self.is_over = true;
            reading.findings.problem(matrix.place, refusal)?;
        }
        ignore_columns(reading, matrix.place, &matrix.passed_over());
        reading.unknown_words.get_or_insert_default();
        self.matrix = Some(matrix);
        Ok(())
    }

    /// Says what becomes of the rows above a header that has been found.
    fn pass_titles(&mut self, reading: &mut Reading<'_>) -> Result<(), Error> {
        for Title { place, cells, is_data } in self.titles.drain(..) {
            let title = quote(&cells.join(" "));
            if is_data {
                let error = Error::invalid(format!("{title} looks like a row of the table, but is above the header"));
                reading.findings.problem(place, error.with_hint("move the header to the top"))?;
            }
            reading.findings.ignore(place, format!("{title}, above the header"));
        }
        Ok(())
    }

    fn look_for_header(
        &mut self,
        reading: &mut Reading<'_>,
        draft: &mut Draft,
        place: Place,
        cells: &[&str],
    ) -> Result<(), Error> {
        if !Header::is_attempted_in(cells, reading.choices) {
            let filled: Vec<&str> = cells.iter().map(|cell| trim(cell)).filter(|cell| !cell.is_empty()).collect();
            let is_data = looks_like_data(reading, &filled);
            self.titles.push(Title { place, cells: filled.into_iter().map(str::to_owned).collect(), is_data });
            self.is_over = self.titles.len() > MAX_TITLE_ROWS;
            return Ok(());
        }
        self.pass_titles(reading)?;
        let (header, problems) = Header::parse(cells, reading.choices);
        let is_person =
            |cell: &&str| cell.contains('@') || reading.repository.directory().find_user(trim(cell)).is_some();
        let is_data = !reading.choices.columns.is_empty()
            && (looks_like_data(reading, cells) || cells.iter().all(|cell| is_person(cell) && !Header::knows(cell)));
        let problems =
            if is_data { vec![Header::missing().with_hint("add a row that names the columns")] } else { problems };
        self.is_over = !problems.is_empty();
        problems.into_iter().try_for_each(|problem| reading.findings.problem(place, problem))?;
        for (column, effect) in [(Column::Allow, "allows"), (Column::Deny, "denies")] {
            if header.shape == Shape::Entries && !header.has(column) {
                let warning =
                    format!("there is no `{}` column, so each entry set here {effect} nothing", column.name());
                reading.findings.warn(place, warning);
            }
        }
        ignore_columns(reading, place, &header.passed_over());
        if let Some(heading) = header.unread_end() {
            let (column, choice) = (quote(heading), quote(&format!("--column '{heading}=until'")));
            reading.findings.warn(place, format!("if the column {column} has ends of access, say so ({choice})"));
        }
        if let Some(group) = reading.choices.group.as_deref().filter(|_| header.shape == Shape::Memberships) {
            let group = match header.has(Column::Group) {
                true => {
                    Err(Error::invalid("the table has a column for groups, so it cannot be said to list one group"))
                }
                false => draft.principals.mention_group(group, place),
            };
            draft.listed.extend(reading.findings.check(place, group)?.map(|group| (place, group)));
        }
        self.header = Some((place, header));
        Ok(())
    }

    /// With no header: what is wrong with the row that seems meant as one, or else with the first.
    fn lack_of_header(&self, reading: &Reading<'_>) -> Option<(Place, Error)> {
        let Title { place, cells, is_data } =
            self.titles.iter().find(|title| title.cells.len() > 1).or(self.titles.first())?;
        let is_header = !is_data && cells.len() > 1;
        Some((
            *place,
            if is_header { Header::refusal_of(&borrowed(cells), reading.choices) } else { Header::missing() },
        ))
    }

    /// The account of the table, if there was one.
    fn table(&self, sheet: Option<&str>) -> Option<Table> {
        let names = self.header.as_ref().map(|(_, header)| header.names());
        Some(Table {
            sheet: sheet.map(str::to_owned),
            header_line: self.header_place()?.line,
            columns: names.or_else(|| self.matrix.as_ref().map(Matrix::names))?,
            rows: self.rows,
        })
    }
}

fn ignore_columns(reading: &mut Reading<'_>, place: Place, headings: &[String]) {
    match headings {
        [] => {}
        [only] => reading.findings.ignore(place, format!("the column {only}")),
        several => reading.findings.ignore(place, format!("the columns {}", list(several))),
    }
}

/// The first `reach` cells, and the first of the rest that is not empty.
fn narrowed<'a, 'b>(cells: &'b [&'a str], reach: usize) -> Cow<'b, [&'a str]> {
    match cells.split_at_checked(reach).filter(|(_, rest)| !rest.is_empty()) {
        Some((kept, rest)) => kept.iter().chain(rest.iter().find(|cell| !cell.is_empty())).copied().collect(),
        None => cells.into(),
    }
}

fn looks_like_data(reading: &Reading<'_>, filled: &[&str]) -> bool {
    let directory = reading.repository.directory();
    let is_marked = |cell: &&str| cell.starts_with('/') || principals::prefixed(cell).is_some() && !cell.contains(": ");
    let is_known = |cell: &&&str| directory.find_user(cell).is_some() || directory.find_group(cell).is_some();
    let is_permissions = |cell: &&str| {
        !cell.is_empty()
            && cell.split([' ', ',']).all(|word| word == word.to_uppercase() && word.parse::<Permission>().is_ok())
    };
    filled.len() > 1
        && (filled.iter().any(is_marked)
            || filled.iter().any(is_permissions)
            || filled.iter().filter(is_known).count() > 1)
}

/// The position of the row that is a header, or failing that of the first of the widest.
fn likeliest_header(rows: &[Vec<String>]) -> usize {
    let attempt = rows.iter().position(|row| Header::is_attempted_in(&borrowed(row), &Choices::default()));
    let widest =
        || (0..rows.len()).rev().max_by_key(|&at| rows[at].iter().filter(|cell| !trim(cell).is_empty()).count());
    attempt.or_else(widest).unwrap_or_default()
}

/// What there is to show of a table that starts with these rows, none of them blank, and whether its header is understood.
fn first_rows(mut rows: Vec<Vec<String>>) -> (FirstRows, bool) {
    const SHOWN: usize = 5;
    rows.drain(..likeliest_header(&rows));
    rows.truncate(SHOWN);
    let (header, problems) =
        Header::parse(&rows.first().map(|row| borrowed(row)).unwrap_or_default(), &Choices::default());
    let guess = |position| header.column_at(position).map(Column::name).filter(|name| COLUMNS.contains(name));
    let guesses = (0..header.width()).map(|position| guess(position).unwrap_or_default().to_owned()).collect();
    rows.iter_mut().flatten().for_each(|cell| cell.truncate(cell.floor_char_boundary(200)));
    (FirstRows { rows, guesses }, problems.is_empty())
}

fn borrowed(cells: &[String]) -> Vec<&str> {
    cells.iter().map(String::as_str).collect()
}

fn too_wide() -> Error {
    Error::invalid(format!("the row has more than {}", count(MAX_COLUMNS, "column")))
}
