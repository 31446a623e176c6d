//! Reads and writes the files that people exchange with Whocan: bytes in, values out, and no I/O.

mod guard;
mod write;

pub use write::{Destination, access_report, acl_table, csv, membership_table, table_omissions};
