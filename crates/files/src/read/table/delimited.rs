//! Rows from delimited text: CSV and TSV.

use std::borrow::Cow;

use csv::{Reader, ReaderBuilder, StringRecord};
use whocan_core::Error;

use super::{Draft, Header, MAX_COLUMNS, MAX_TITLE_ROWS, Scan, borrowed, trim};
use crate::read::text::line_ends;
use crate::read::{Choices, Place, Reading};
use crate::{FirstRows, Format, Import};

/// How much of the start of a file is searched for the header.
const HEADER_REACH: usize = 1 << 20;

const DELIMITERS: [u8; 4] = *b",;\t|";

pub fn recognises(text: &str, choices: &Choices) -> bool {
    delimiter_of_header(text, choices).is_some()
}

pub fn first_rows(text: &str) -> FirstRows {
    super::first_rows(start(text, delimiter(text, &Choices::default()))).0
}

pub fn read(reading: &mut Reading<'_>, text: &str) -> Result<Import, Error> {
    Header::check_choices(reading.choices)?;
    let delimiter = delimiter(text, reading.choices);
    let (text, unclosed) = tighten(text, delimiter);
    let bytes = &text.as_bytes()[..unclosed.unwrap_or(text.len())];

    let (mut scan, mut draft) = (Scan::default(), Draft::default());
    let (mut records, mut record) = (records(bytes, delimiter), StringRecord::new());
    let (mut line, mut counted) = (1, 0);
    while !scan.is_over && records.read_record(&mut record).map_err(|error| Error::invalid(error.to_string()))? {
        // A record's position is before the blank lines that were skipped to reach it.
        let after_previous = record.position().map_or(counted, |position| position.byte() as usize);
        let start = after_previous + bytes[after_previous..].iter().take_while(|&&byte| byte == b'\n').count();
        line += line_ends(&bytes[counted..start]);
        counted = start;
        let excess = record.iter().skip(scan.reach()).find(|cell| !cell.is_empty());
        let cells: Vec<&str> = record.iter().take(scan.reach()).chain(excess).collect();
        scan.row(reading, &mut draft, Place::line(line), &cells, &[])?;
        reading.scanned(start as u64, bytes.len() as u64);
    }
    scan.finish(reading, &mut draft)?;
    if unclosed.is_some() {
        let error = Error::invalid("a quote opens in this row and never closes");
        reading.findings.problem(Place::line(line_ends(bytes) + 1), error)?;
    }
    let Some(table) = scan.table(None) else {
        let (place, error) = scan.lack_of_header(reading).unwrap_or_else(|| (Place::line(1), Header::missing()));
        return Err(error.at(reading.findings.name(place)));
    };
    let mut import = Import::new(Format::Csv, draft.finish(reading)?);
    import.account.delimiter = Some(delimiter.into());
    import.account.tables = vec![table];
    Ok(import)
}

fn records(bytes: &[u8], delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes)
}

/// The rows among which a header may be. None is blank.
fn start(text: &str, delimiter: u8) -> Vec<Vec<String>> {
    let (start, _) = tighten(&text[..text.floor_char_boundary(HEADER_REACH)], delimiter);
    let rows = records(start.as_bytes(), delimiter).into_records().map_while(Result::ok);
    let filled = rows.filter(|row| row.iter().any(|cell| !trim(cell).is_empty())).take(MAX_TITLE_ROWS + 1);
    filled.map(|row| row.iter().take(MAX_COLUMNS).map(str::to_owned).collect()).collect()
}

/// The delimiter under which a header appears soonest. Cells may hold the others, so counting them would mislead.
fn delimiter_of_header(text: &str, choices: &Choices) -> Option<u8> {
    let header_row = |it| start(text, it).iter().position(|row| Header::is_attempted_in(&borrowed(row), choices));
    DELIMITERS
        .into_iter()
        .filter_map(|delimiter| Some((header_row(delimiter)?, delimiter)))
        .min_by_key(|it| it.0)
        .map(|it| it.1)
}

/// With no header to go by, it is the one that parts the most rows.
fn delimiter(text: &str, choices: &Choices) -> u8 {
    let parted = |&delimiter: &u8| start(text, delimiter).iter().filter(|row| row.len() > 1).count();
    delimiter_of_header(text, choices).or_else(|| DELIMITERS.into_iter().rev().max_by_key(parted)).unwrap_or(b',')
}

/// The text without spaces before opening quotes, and the start there of a row whose quote never closes.
///
/// The CSV library would take the first kind of quote for part of a name, and let the second swallow the file.
fn tighten(text: &str, delimiter: u8) -> (Cow<'_, str>, Option<usize>) {
    if !text.contains('"') {
        return (text.into(), None);
    }
    let mut tight = String::new();
    let (mut copied, mut row_start, mut is_quoted) = (0, 0, false);
    // Where the spaces began after which a quote would open a cell, or go on with one after a doubled quote.
    let mut opening = Some(0);
    for (offset, byte) in text.bytes().enumerate() {
        match (byte, opening) {
            (b'"', _) if is_quoted => {
                is_quoted = false;
                opening = (text.as_bytes().get(offset + 1) == Some(&b'"')).then_some(offset + 1);
            }
            _ if is_quoted => {}
            (b'"', Some(spaces)) => {
                is_quoted = true;
                if spaces < offset {
                    tight.push_str(&text[copied..spaces]);
                    copied = offset;
                }
            }
            (b'\n', _) => (opening, row_start) = (Some(offset + 1), tight.len() + offset + 1 - copied),
            _ if byte == delimiter => opening = Some(offset + 1),
            (b' ' | b'\t', _) => {}
            _ => opening = None,
        }
    }
    (if copied == 0 { text.into() } else { (tight + &text[copied..]).into() }, is_quoted.then_some(row_start))
}
