//! A matrix as an Excel workbook.

use csv::{ReaderBuilder, StringRecord};
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use whocan_core::Error;
use whocan_core::wording::number;

use super::MAX_PRINCIPALS;

/// A sheet is made in memory, at some hundred bytes a cell.
const MAX_FILLED_CELLS: usize = 1_000_000;

const MAX_ROWS: usize = 1_048_576;

/// In characters.
const PATH_WIDTH: f64 = 48.0;
const CELL_WIDTH: f64 = 18.0;

/// A workbook of one sheet, from CSV in pieces that each end with a row, as [`super::Matrix::table`] gives it.
///
/// Every cell is stored as text, never as a formula or a number. The header and the paths stay in view.
pub fn workbook(pieces: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Vec<u8>, Error> {
    let (mut workbook, heading) = (Workbook::new(), Format::new().set_bold().set_text_wrap());
    let sheet =
        workbook.add_worksheet().set_name("Matrix").and_then(|it| it.set_freeze_panes(1, 1)).map_err(refused)?;
    let (mut record, mut row, mut filled) = (StringRecord::new(), 0, 0);
    for piece in pieces {
        let mut records = ReaderBuilder::new().has_headers(false).flexible(true).from_reader(piece.as_ref());
        while records.read_record(&mut record).map_err(|error| Error::invalid(error.to_string()))? {
            let cells = || (0..=u16::MAX).zip(&record).filter(|(_, text)| !text.is_empty());
            filled += cells().count();
            check_size("columns", record.len(), MAX_PRINCIPALS + 1)?;
            check_size("rows", row as usize + 1, MAX_ROWS)?;
            check_size("cells that are not empty", filled, MAX_FILLED_CELLS)?;
            for (column, text) in cells() {
                let written = match row {
                    0 => sheet
                        .set_column_width(column, if column == 0 { PATH_WIDTH } else { CELL_WIDTH })
                        .and_then(|sheet| sheet.write_string_with_format(row, column, text, &heading)),
                    _ => sheet.write_string(row, column, text),
                };
                written.map_err(|error| refused(error).at(format!("row {}", row + 1)))?;
            }
            row += 1;
        }
    }
    workbook.save_to_buffer().map_err(refused)
}

fn check_size(what: &str, size: usize, most: usize) -> Result<(), Error> {
    if size <= most {
        return Ok(());
    }
    Err(Error::invalid(format!("a workbook is written with at most {} {what}", number(most)))
        .with_hint("choose fewer users and groups, or export it as CSV"))
}

fn refused(cause: XlsxError) -> Error {
    Error::invalid(format!("the workbook cannot be written: {cause}"))
}
