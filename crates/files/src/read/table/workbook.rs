//! Rows from the sheets of an Excel workbook.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use whocan_core::Error;
use whocan_core::wording::{number, quote};
use zip::ZipArchive;

use super::{Draft, Header, MAX_COLUMNS, Scan, too_wide};
use crate::read::{MAX_ROWS, Place, Reading, too_large};
use crate::{Format, Import, MAX_FILE_BYTES, Table};

const MAX_UNPACKED_BYTES: u64 = 2 * MAX_FILE_BYTES;

/// Real workbooks unpack to some 10 to 30 times their size, and zip bombs to 1,000 times.
const MAX_EXPANSION: u64 = 100;

/// Any workbook may unpack to this much, however small it is.
const FREE_BYTES: u64 = 16 << 20;

const MAX_PARTS: usize = 10_000;

const MAX_SHEETS: usize = 256;

pub fn read(reading: &mut Reading<'_>, bytes: &[u8]) -> Result<Import, Error> {
    let allowance = (bytes.len() as u64 * MAX_EXPANSION).clamp(FREE_BYTES, MAX_UNPACKED_BYTES);
    check_archive(bytes, allowance)?;
    let xlsx = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = xlsx.sheets_metadata().to_vec();
    if sheets.len() > MAX_SHEETS {
        return Err(too_large(format!("the workbook has more than {MAX_SHEETS} sheets")));
    }
    reading.findings.sheets = sheets.iter().map(|sheet| sheet.name.clone()).collect();

    let mut workbook = Workbook { xlsx, draft: Draft::default(), rows: 0, text_allowance: allowance };
    let mut tables = Vec::new();
    for (position, sheet) in (0..).zip(&sheets) {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            let why = if sheet.typ == SheetType::WorkSheet { "is hidden" } else { "has no cells" };
            reading.findings.ignore(None, format!("sheet {}, which {why}", quote(&sheet.name)));
            continue;
        }
        let scan = workbook.scan(reading, position, &sheet.name)?;
        tables.extend(workbook.conclude(reading, &scan, &sheet.name)?);
    }
    if tables.is_empty() && !reading.findings.has_problems() {
        return Err(Header::missing().at("in every visible sheet"));
    }
    let mut import = Import::new(Format::Xlsx, workbook.draft.finish(reading)?);
    import.account.tables = tables;
    Ok(import)
}

fn unreadable(cause: impl Display) -> Error {
    Error::invalid(format!("the file is not a sound `.xlsx` workbook: {}", quote(&cause.to_string())))
        .with_hint("save it again as `.xlsx`, or as CSV")
}

/// Unpacks every part into nothing first, because an archive can lie about its sizes. That checks its checksums too.
fn check_archive(bytes: &[u8], mut allowance: u64) -> Result<(), Error> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    if archive.len() > MAX_PARTS {
        return Err(too_large(format!("the workbook has more than {} parts", number(MAX_PARTS))));
    }
    if archive.decompressed_size().is_some_and(|declared| declared > allowance.into()) {
        return Err(bomb());
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = io::copy(&mut part.take(allowance + 1), &mut io::sink()).map_err(unreadable)?;
        allowance = allowance.checked_sub(size).ok_or_else(bomb)?;
    }
    Ok(())
}

fn bomb() -> Error {
    let most = MAX_UNPACKED_BYTES >> 30;
    Error::invalid(format!("the workbook unpacks to more than {MAX_EXPANSION} times its size, or {most} GiB"))
        .with_hint("save it as CSV")
}

struct Workbook<'a> {
    xlsx: Xlsx<Cursor<&'a [u8]>>,
    draft: Draft,
    rows: usize,
    /// Any number of cells can share one long string, so their text is counted as well as the archive.
    text_allowance: u64,
}

/// The cells of one row, as they arrive.
#[derive(Default)]
struct Pending {
    row: u32,
    cells: Vec<String>,
    fault: Option<Error>,
}

impl Workbook<'_> {
    fn scan(&mut self, reading: &mut Reading<'_>, sheet: u32, name: &str) -> Result<Scan, Error> {
        let mut cells = self.xlsx.worksheet_cells_reader(name).map_err(unreadable)?;
        let height = u64::from(cells.dimensions().end.0) + 1;
        let (mut scan, mut pending, mut previous) = (Scan::default(), Pending::default(), None);
        while !scan.is_over {
            let cell = cells.next_cell_with_formula_metadata().map_err(unreadable)?;
            if cell.as_ref().is_none_or(|cell| cell.pos.0 != pending.row) {
                let Pending { row, cells, fault } = std::mem::take(&mut pending);
                let mut cells: Vec<&str> = cells.iter().map(String::as_str).collect();
                // A sheet does not store the empty cells that end a row.
                cells.resize(cells.len().max(scan.header.as_ref().map_or(0, |(_, header)| header.width())), "");
                scan.row(reading, &mut self.draft, Place { sheet, line: row.saturating_add(1) }, &cells, fault)?;
                self.rows += 1;
                if self.rows > MAX_ROWS {
                    return Err(too_large(format!("the workbook has more than {} rows", number(MAX_ROWS))));
                }
                let done = u64::from(sheet) * height + height.min(row.into());
                reading.scanned(done, reading.findings.sheets.len() as u64 * height);
            }
            let Some(cell) = cell else { break };
            if previous.replace(cell.pos) >= Some(cell.pos) {
                return Err(unreadable("its cells are out of order"));
            }
            pending.row = cell.pos.0;
            let (text, instead) = content(cell.value, cell.formula.is_some());
            self.text_allowance = self.text_allowance.checked_sub(text.len() as u64).ok_or_else(bomb)?;
            pending.add(cell.pos.1 as usize, text, instead);
        }
        Ok(scan)
    }

    /// The account of the sheet's table. A sheet with none is ignored, unless it seems to have only lost its header.
    fn conclude(&mut self, reading: &mut Reading<'_>, scan: &Scan, name: &str) -> Result<Option<Table>, Error> {
        let Some((header, _)) = &scan.header else {
            if let Some(&(place, ..)) = scan.titles.iter().find(|(.., is_data)| *is_data) {
                reading.findings.problem(place, Header::missing())?;
            } else if !scan.titles.is_empty() {
                reading.findings.ignore(None, format!("sheet {}, which has no header", quote(name)));
            }
            return Ok(None);
        };
        // Merged cells show one value across them all, but store it only in the first.
        for merged in self.xlsx.merge_cells_by_sheet_name(name).map_err(unreadable)? {
            if merged.start.0 >= header.line {
                let error =
                    Error::invalid(format!("cells are merged, from column {}", letters(merged.start.1 as usize)));
                let place = Place { line: merged.start.0.saturating_add(1), ..*header };
                reading.findings.problem(place, error.with_hint("unmerge them, and fill in each"))?;
            }
        }
        Ok(scan.table(Some(name)))
    }
}

impl Pending {
    fn add(&mut self, column: usize, text: String, instead: Option<&str>) {
        if text.is_empty() {
            return;
        }
        if column >= MAX_COLUMNS {
            self.fault = Some(too_wide());
        } else if let Some(instead) = instead.filter(|_| self.fault.is_none()) {
            let error = Error::invalid(format!("column {} holds {instead}, not text", letters(column)));
            self.fault = Some(error.with_hint("format the column as text, then type the value or paste values only"));
        }
        self.cells.resize(column.min(MAX_COLUMNS), String::new());
        self.cells.push(text);
    }
}

/// A cell's text, and what it holds instead if not text. Such a value is not what was typed: `007` is stored as 7.
fn content(value: DataRef<'_>, is_formula: bool) -> (String, Option<&'static str>) {
    match value {
        _ if is_formula => ("(formula)".to_owned(), Some("a formula")),
        DataRef::Empty => (String::new(), None),
        DataRef::String(text) => (text, None),
        DataRef::SharedString(text) => (text.to_owned(), None),
        DataRef::Int(value) => (value.to_string(), Some("a number")),
        DataRef::Float(value) => (value.to_string(), Some("a number")),
        DataRef::Bool(value) => (value.to_string(), Some("a logical value")),
        DataRef::Error(error) => (error.to_string(), Some("an error")),
        _ => ("(date)".to_owned(), Some("a date or time")),
    }
}

/// A column as a spreadsheet names it: `A` for 0, `AA` for 26.
fn letters(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}
