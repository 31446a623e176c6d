//! Writing CSV in pieces, so that a long file never has to be in memory at once.

mod omissions;
mod report;
mod tables;

pub use omissions::table_omissions;
pub use report::access_report;
pub(crate) use tables::path_cell;
pub use tables::{acl_table, membership_table};

use crate::guard::{GUARD, could_run, would_lose_digits};

/// Where a CSV file is going. A cell that could run as a formula is guarded either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// To a spreadsheet, which needs a byte-order mark to read UTF-8, and a guard to keep `007` from becoming `7`.
    Download,
    /// To another program: no byte-order mark.
    StandardOutput,
}

impl Destination {
    pub(crate) fn header(self, columns: &[&str]) -> String {
        let mut text = String::from(if self == Self::Download { "\u{feff}" } else { "" });
        self.push_row(&mut text, columns);
        text
    }

    pub(crate) fn push_row(self, text: &mut String, cells: impl IntoIterator<Item: AsRef<str>>) {
        for (position, cell) in cells.into_iter().enumerate() {
            text.push_str(if position == 0 { "" } else { "," });
            self.push_cell(text, cell.as_ref());
        }
        text.push('\n');
    }

    fn push_cell(self, text: &mut String, cell: &str) {
        // Some spreadsheets also split on semicolons and tabs.
        let quote = cell.bytes().any(|byte| b",;\t\"\r\n".contains(&byte)).then_some('"');
        text.extend(quote);
        if could_run(cell) || self == Self::Download && would_lose_digits(cell) {
            text.push(GUARD);
        }
        match quote {
            Some(_) => text.push_str(&cell.replace('"', "\"\"")),
            None => text.push_str(cell),
        }
        text.extend(quote);
    }
}

/// Any list as CSV, a line at a time.
///
/// ```
/// use whocan_files::{Destination, csv};
///
/// let file: String = csv(Destination::StandardOutput, &["user", "name"], [["=1+1", "Wong, Amy"]]).collect();
/// assert_eq!(file, "user,name\n'=1+1,\"Wong, Amy\"\n");
/// ```
pub fn csv<Rows>(destination: Destination, columns: &[&str], rows: Rows) -> impl Iterator<Item = String> + use<Rows>
where
    Rows: IntoIterator<Item: IntoIterator<Item: AsRef<str>>>,
{
    std::iter::once(destination.header(columns)).chain(rows.into_iter().map(move |row| {
        let mut line = String::new();
        destination.push_row(&mut line, row);
        line
    }))
}
