//! ACL and membership tables. Delimited text and sheets both come down to rows of cells, read the same way.

mod delimited;
mod draft;
mod elements;
mod header;
mod principals;
mod workbook;

use whocan_core::wording::{count, quote};
use whocan_core::{Error, Permission, Permissions};

pub use self::delimited::{read as read_delimited, recognises};
use self::draft::{Draft, Grant, Membership};
use self::header::{Column, Header};
pub use self::workbook::read as read_workbook;
use super::{Place, Reading};
use crate::Table;
use crate::guard::unguard;

/// The most rows, blank ones apart, that may come above a header.
const MAX_TITLE_ROWS: usize = 50;

const MAX_COLUMNS: usize = 256;

/// What a spreadsheet writes in place of a formula that failed.
const FAILED_FORMULAS: [&str; 8] = ["#NAME?", "#REF!", "#VALUE!", "#N/A", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"];

/// A cell without stray spaces, or the byte-order mark that joining two files leaves.
fn trim(cell: &str) -> &str {
    cell.trim_start_matches('\u{feff}').trim()
}

/// One table, read a row at a time into a draft that a workbook's sheets share.
#[derive(Default)]
struct Scan {
    header: Option<(Place, Header)>,
    /// The rows above the header, and whether each looks like a row of the table.
    titles: Vec<(Place, String, bool)>,
    rows: usize,
    /// There is no header within reach, or a faulty one: either way the rows below mean nothing.
    is_over: bool,
}

impl Scan {
    /// `fault` is what keeps the cells from being trusted. It does not matter in a title.
    fn row(
        &mut self,
        reading: &mut Reading<'_>,
        draft: &mut Draft,
        place: Place,
        cells: &[&str],
        fault: Option<Error>,
    ) -> Result<(), Error> {
        if cells.iter().all(|cell| trim(cell).is_empty()) {
            return Ok(());
        }
        let Some((_, header)) = &self.header else { return self.look_for_header(reading, place, cells) };
        if header.is_repeated_in(cells) {
            reading.findings.ignore(place, "the header again");
            return Ok(());
        }
        self.rows += 1;
        if let Some(fault) = fault.or_else(|| header.check_row(cells).err()).or_else(|| failed_formula(cells)) {
            return reading.findings.problem(place, fault);
        }
        let row = Row { place, header, cells };
        if header.has(Column::Group) { row.membership(reading, draft) } else { row.grant(reading, draft) }
    }

    fn look_for_header(&mut self, reading: &mut Reading<'_>, place: Place, cells: &[&str]) -> Result<(), Error> {
        if !Header::is_attempted_in(cells) {
            let filled: Vec<&str> = cells.iter().map(|cell| trim(cell)).filter(|cell| !cell.is_empty()).collect();
            self.titles.push((place, quote(&filled.join(" ")), looks_like_data(reading, &filled)));
            self.is_over = self.titles.len() > MAX_TITLE_ROWS;
            return Ok(());
        }
        for (place, title, is_data) in self.titles.drain(..) {
            if is_data {
                let error = Error::invalid(format!("{title} looks like a row of the table, but is above the header"));
                reading.findings.problem(place, error.with_hint("move the header to the top"))?;
            }
            reading.findings.ignore(place, format!("{title}, above the header"));
        }
        let (header, problems) = Header::parse(cells);
        self.is_over = !problems.is_empty();
        problems.into_iter().try_for_each(|problem| reading.findings.problem(place, problem))?;
        for (column, effect) in [(Column::Allow, "allows"), (Column::Deny, "denies")] {
            if header.has(Column::Path) && !header.has(column) {
                let warning =
                    format!("there is no `{}` column, so each entry set here {effect} nothing", column.name());
                reading.findings.warn(place, warning);
            }
        }
        self.header = Some((place, header));
        Ok(())
    }

    /// The account of the table, if there was one.
    fn table(&self, sheet: Option<&str>) -> Option<Table> {
        let (place, header) = self.header.as_ref()?;
        Some(Table {
            sheet: sheet.map(str::to_owned),
            header_line: place.line,
            columns: header.names(),
            rows: self.rows,
        })
    }
}

fn looks_like_data(reading: &Reading<'_>, filled: &[&str]) -> bool {
    let directory = reading.repository.directory();
    let is_marked = |cell: &&str| cell.starts_with('/') || principals::prefixed(cell).is_some() && !cell.contains(": ");
    let is_known = |cell: &&&str| directory.find_user(cell).is_some() || directory.find_group(cell).is_some();
    filled.len() > 1 && (filled.iter().any(is_marked) || filled.iter().filter(is_known).count() > 1)
}

fn failed_formula(cells: &[&str]) -> Option<Error> {
    let failed = cells.iter().find(|cell| FAILED_FORMULAS.contains(cell))?;
    Some(Error::invalid(format!("`{failed}` is a spreadsheet's error, not a value")))
}

struct Row<'a> {
    place: Place,
    header: &'a Header,
    cells: &'a [&'a str],
}

impl Row<'_> {
    fn untrimmed(&self, column: Column) -> &str {
        self.header.position(column).and_then(|position| self.cells.get(position)).copied().unwrap_or_default()
    }

    fn cell(&self, column: Column) -> &str {
        unguard(trim(self.untrimmed(column)))
    }

    fn required(&self, column: Column) -> Result<&str, Error> {
        let cell = Some(self.cell(column)).filter(|cell| !cell.is_empty());
        cell.ok_or_else(|| Error::invalid(format!("the `{}` cell is empty", column.name())))
    }

    fn permissions(&self, column: Column) -> Result<Permissions, Error> {
        let names = self.cell(column).split(|character: char| character.is_whitespace() || ",|;".contains(character));
        names.filter(|name| !name.is_empty()).map(str::parse::<Permission>).collect()
    }

    fn membership(&self, reading: &mut Reading<'_>, draft: &mut Draft) -> Result<(), Error> {
        let (place, findings) = (self.place, &mut reading.findings);
        let group = self.required(Column::Group).and_then(|cell| draft.principals.mention_group(cell, place));
        let member = self.required(Column::Member).map(|cell| draft.principals.mention(cell, place));
        if let (Some(group), Some(member)) = (findings.check(place, group)?, findings.check(place, member)?) {
            draft.memberships.push(Membership { place, group, member });
        }
        Ok(())
    }

    fn grant(&self, reading: &mut Reading<'_>, draft: &mut Draft) -> Result<(), Error> {
        let place = self.place;
        let (path, kind) = (self.untrimmed(Column::Path), self.cell(Column::Kind));
        let element = self.required(Column::Path).and_then(|_| draft.elements.mention(reading, path, kind, place));
        let findings = &mut reading.findings;
        let element = findings.check(place, element)?;
        let principal = self.required(Column::Principal).map(|cell| draft.principals.mention(cell, place));
        let principal = findings.check(place, principal)?;
        let mut permissions = |column| {
            let supported = self.permissions(column).and_then(|named| {
                element.map_or(Ok(()), |element| draft.elements.kind(element).check(named)).map(|()| named)
            });
            findings.check(place, supported)
        };
        let (allow, deny) = (permissions(Column::Allow)?, permissions(Column::Deny)?);
        match (element, principal, allow, deny) {
            (Some(element), Some(principal), Some(allow), Some(deny)) => {
                draft.grants.push(Grant { place, element, principal, allow, deny });
            }
            (_, Some(principal), ..) => draft.faulty.push((place, principal)),
            _ => {}
        }
        Ok(())
    }
}

fn too_wide() -> Error {
    Error::invalid(format!("the row has more than {}", count(MAX_COLUMNS, "column")))
}
