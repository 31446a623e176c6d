//! Rows from the sheets of an Excel workbook.

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::ops::Range;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use whocan_core::Error;
use whocan_core::wording::{number, quote};
use zip::ZipArchive;

use super::row::Unlike;
use super::{Draft, Header, MAX_COLUMNS, MAX_TITLE_ROWS, Scan};
use crate::matrix::column_letters;
use crate::read::{MAX_ROWS, Place, Reading, foreign, too_large};
use crate::{FirstRows, Format, Import, MAX_FILE_BYTES, Table};

const MAX_UNPACKED_BYTES: u64 = 2 * MAX_FILE_BYTES;

/// Real workbooks unpack to some 10 to 30 times their size, and zip bombs to 1,000 times.
const MAX_EXPANSION: u64 = 100;

/// Any workbook may unpack to this much, however small it is.
const FREE_BYTES: u64 = 16 << 20;

const MAX_PARTS: usize = 10_000;

const MAX_SHEETS: usize = 256;

/// The numbers that are days, up to the end of the year 9999. A time of day alone is less.
const DAYS: Range<f64> = 1.0..2_958_466.0;

type Opened<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The workbook, and how much text its cells may hold.
fn open(bytes: &[u8]) -> Result<(Opened<'_>, u64), Error> {
    let allowance = (bytes.len() as u64 * MAX_EXPANSION).clamp(FREE_BYTES, MAX_UNPACKED_BYTES);
    check_archive(bytes, allowance)?;
    let xlsx = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    if xlsx.sheets_metadata().len() > MAX_SHEETS {
        return Err(too_large(format!("the workbook has more than {MAX_SHEETS} sheets")));
    }
    Ok((xlsx, allowance))
}

/// Those of the first sheet whose header is not understood, or else of the first with any.
pub fn first_rows(bytes: &[u8]) -> Result<FirstRows, Error> {
    let ((mut xlsx, _), mut first) = (open(bytes)?, None);
    for sheet in xlsx.sheets_metadata().to_vec() {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            continue;
        }
        let (mut cells, mut rows) =
            (xlsx.worksheet_cells_reader(&sheet.name).map_err(unreadable)?, Vec::<Pending>::new());
        while let Some(cell) =
            cells.next_cell_with_formula_metadata().map_err(unreadable)?.filter(|_| rows.len() <= MAX_TITLE_ROWS)
        {
            let (mut text, _) = content(cell.value, cell.formula.is_some());
            text.truncate(text.floor_char_boundary(200));
            if !text.is_empty() && rows.last().is_none_or(|last| last.row != cell.pos.0) {
                rows.push(Pending { row: cell.pos.0, ..Pending::default() });
            }
            rows.last_mut()
                .into_iter()
                .for_each(|row| row.add(cell.pos.1 as usize, MAX_COLUMNS, std::mem::take(&mut text), None));
        }
        match super::first_rows(rows.into_iter().map(|row| row.cells).collect()) {
            (start, _) if start.guesses.len() < 2 => {}
            (start, false) => return Ok(start),
            (start, true) => first = first.or(Some(start)),
        }
    }
    Ok(first.unwrap_or_default())
}

pub fn read(reading: &mut Reading<'_>, bytes: &[u8]) -> Result<Import, Error> {
    Header::check_choices(reading.choices)?;
    let (xlsx, allowance) = open(bytes)?;
    let sheets = xlsx.sheets_metadata().to_vec();
    reading.findings.sheets = sheets.iter().map(|sheet| sheet.name.clone()).collect();

    let mut workbook = Workbook { xlsx, draft: Draft::default(), rows: 0, text_allowance: allowance };
    let (mut tables, mut lack) = (Vec::new(), None);
    for (position, sheet) in (0..).zip(&sheets) {
        if sheet.typ != SheetType::WorkSheet || sheet.visible != SheetVisible::Visible {
            let why = if sheet.typ == SheetType::WorkSheet { "is hidden" } else { "has no cells" };
            reading.findings.ignore(None, format!("sheet {}, which {why}", quote(&sheet.name)));
            continue;
        }
        let scan = workbook.scan(reading, position, &sheet.name)?;
        tables.extend(workbook.conclude(reading, &scan, &sheet.name)?);
        lack =
            lack.or_else(|| scan.lack_of_header(reading).filter(|_| scan.titles.iter().any(|it| it.cells.len() > 1)));
    }
    if tables.is_empty() && !reading.findings.has_problems() {
        return Err(match lack {
            Some((place, error)) => error.at(reading.findings.name(place)),
            None => Header::missing().at("in every visible sheet"),
        });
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
    for (part, format) in [("word/document.xml", "a Word document"), ("xl/workbook.bin", "an `.xlsb` workbook")] {
        if archive.index_for_name(part).is_some() {
            return Err(foreign::refusal(format));
        }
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
    xlsx: Opened<'a>,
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
    unlike: Vec<(usize, Unlike)>,
}

impl Workbook<'_> {
    fn scan(&mut self, reading: &mut Reading<'_>, sheet: u32, name: &str) -> Result<Scan, Error> {
        let mut cells = self.xlsx.worksheet_cells_reader(name).map_err(unreadable)?;
        let height = u64::from(cells.dimensions().end.0) + 1;
        let (mut scan, mut pending, mut previous) = (Scan::default(), Pending::default(), None);
        while !scan.is_over {
            let cell = cells.next_cell_with_formula_metadata().map_err(unreadable)?;
            if cell.as_ref().is_none_or(|cell| cell.pos.0 != pending.row) {
                let Pending { row, cells, unlike } = std::mem::take(&mut pending);
                let mut cells: Vec<&str> = cells.iter().map(String::as_str).collect();
                // A sheet does not store the empty cells that end a row.
                cells.resize(cells.len().max(scan.header.as_ref().map_or(0, |(_, header)| header.width())), "");
                scan.row(reading, &mut self.draft, Place { sheet, line: row.saturating_add(1) }, &cells, &unlike)?;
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
            let (text, unlike) = content(cell.value, cell.formula.is_some());
            self.text_allowance = self.text_allowance.checked_sub(text.len() as u64).ok_or_else(bomb)?;
            pending.add(cell.pos.1 as usize, scan.reach(), text, unlike);
        }
        scan.finish(reading, &mut self.draft)?;
        Ok(scan)
    }

    /// The account of the sheet's table. A sheet with none is ignored, unless it seems to have only lost its header.
    fn conclude(&mut self, reading: &mut Reading<'_>, scan: &Scan, name: &str) -> Result<Option<Table>, Error> {
        let Some(header) = scan.header_place() else {
            let is_table = scan.titles.iter().any(|title| title.is_data);
            if let Some((place, error)) = scan.lack_of_header(reading).filter(|_| is_table) {
                reading.findings.problem(place, error)?;
            } else if !scan.titles.is_empty() {
                reading.findings.ignore(None, format!("sheet {}, which has no header", quote(name)));
            }
            return Ok(None);
        };
        // Merged cells show one value across them all, but store it only in the first.
        for merged in self.xlsx.merge_cells_by_sheet_name(name).map_err(unreadable)? {
            let last = (merged.end.1 as usize).min(scan.reach());
            if merged.start.0 >= header.line && (merged.start.1 as usize..=last).any(|it| scan.reads(it)) {
                let error = Error::invalid(format!(
                    "cells are merged, from column {}",
                    column_letters(merged.start.1 as usize)
                ));
                let place = Place { line: merged.start.0.saturating_add(1), ..header };
                reading.findings.problem(place, error.with_hint("unmerge them, and fill in each"))?;
            }
        }
        Ok(scan.table(Some(name)))
    }
}

impl Pending {
    fn add(&mut self, column: usize, reach: usize, text: String, unlike: Option<Unlike>) {
        if !text.is_empty() {
            let column = column.min(reach);
            self.unlike.extend(unlike.map(|unlike| (column, unlike)).filter(|_| column < reach));
            self.cells.resize(column, String::new());
            self.cells.push(text);
        }
    }
}

/// A cell's text, and what it holds instead if not text.
fn content(value: DataRef<'_>, is_formula: bool) -> (String, Option<Unlike>) {
    match value {
        _ if is_formula => ("(formula)".to_owned(), Some(Unlike::Other("a formula"))),
        DataRef::Empty => (String::new(), None),
        DataRef::String(text) => (text, None),
        DataRef::SharedString(text) => (text.to_owned(), None),
        DataRef::Int(value) => (value.to_string(), Some(Unlike::Number)),
        DataRef::Float(value) => (value.to_string(), Some(Unlike::Number)),
        DataRef::Bool(value) => (value.to_string(), Some(Unlike::Logical)),
        DataRef::Error(error) => (error.to_string(), Some(Unlike::Other("an error"))),
        DataRef::DateTime(serial) if serial.is_datetime() && DAYS.contains(&serial.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = serial.to_ymd_hms_milli();
            (as_typed(format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")), Some(Unlike::Date))
        }
        DataRef::DateTimeIso(text) => (as_typed(text), Some(Unlike::Date)),
        _ => ("(time)".to_owned(), Some(Unlike::Other("a time, or a length of time"))),
    }
}

/// A sheet stores a date alone as the midnight at its start.
fn as_typed(moment: String) -> String {
    moment.strip_suffix("T00:00:00").map(str::to_owned).unwrap_or(moment)
}
