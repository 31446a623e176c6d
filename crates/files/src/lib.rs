//! Reads and writes the files that people exchange with Whocan: bytes in, values out, and no I/O.
//!
//! `read` turns a table, workbook, LDIF file or bundle into an [`Import`]. The writers give CSV in pieces.

mod account;
mod guard;
pub mod matrix;
#[cfg(feature = "read")]
mod read;
mod write;

pub use account::{Account, COLUMNS, Counts, FirstRows, Format, Import, MAX_FILE_BYTES, Table};
#[cfg(feature = "read")]
pub use read::{
    Choices, Members, Progress, ReadOptions, first_rows, ldap_attributes, may_have_ends, read, read_with, unknown_words,
};
pub use write::{Destination, access_report, acl_table, csv, membership_table, table_omissions};
