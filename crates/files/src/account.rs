//! What reading a file gives: a bundle, and an account of how the file was understood.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use whocan_core::Bundle;
use whocan_core::wording::{count, list, number};

/// The largest file that is read: 2 GiB.
pub const MAX_FILE_BYTES: u64 = 2 << 30;

/// What a table's columns can be said to be, with `ignore` for one that is to be passed over.
pub const COLUMNS: &[&str] = &[
    "path",
    "kind",
    "principal",
    "allow",
    "deny",
    "group",
    "member",
    "type",
    "action",
    "id",
    "name",
    "email",
    "active",
    "until",
    "ignore",
];

/// The start of a table, for a person who is to say what its columns are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct FirstRows {
    /// The row that seems to be the header, then a few of those below it.
    pub rows: Vec<Vec<String>>,
    /// For each cell of the header, which of [`COLUMNS`] it seems to be. It is empty where nothing fits.
    pub guesses: Vec<String>,
}

/// A file that was read without a problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Import {
    /// What the file says, ready for an `import` action with the same `create_principals` as it was read with.
    #[cfg_attr(feature = "utoipa", schema(value_type = Bundle))]
    pub bundle: Arc<Bundle>,
    /// How it was read.
    pub account: Account,
}

/// How a file was read. Displayed, it is a few lines for a person.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema), schema(as = FileAccount))]
#[non_exhaustive]
pub struct Account {
    /// What its content showed it to be.
    pub format: Format,
    /// Such as `UTF-8` or `UTF-16LE with a byte-order mark`. A workbook has none.
    pub encoding: Option<String>,
    /// What separates the cells of delimited text.
    pub delimiter: Option<char>,
    /// The table of delimited text, or those of a workbook.
    pub tables: Vec<Table>,
    /// How much it names.
    pub counts: Counts,
    /// What was passed over, such as a title.
    pub ignored: Vec<String>,
    /// What to look at before committing.
    pub warnings: Vec<String>,
    /// In a sync, the entries that are passed over for a problem that would have an import refused.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub refused: Vec<String>,
}

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema), schema(as = FileFormat))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// A JSON bundle.
    Bundle,
    /// Delimited text, whatever the delimiter.
    Csv,
    /// An Excel workbook.
    Xlsx,
    /// A directory's export.
    Ldif,
}

/// One table that was found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema), schema(as = FileTable))]
#[non_exhaustive]
pub struct Table {
    /// In a workbook, the sheet's name.
    pub sheet: Option<String>,
    /// The line or row of its header, from 1.
    pub header_line: u32,
    /// Its columns, in the file's order.
    pub columns: Vec<String>,
    /// How many rows it has below the header, blank ones apart.
    pub rows: usize,
}

/// How much a file defines or sets, whether or not that changes anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema), schema(as = FileCounts))]
#[non_exhaustive]
pub struct Counts {
    /// Users that it defines. A table of entries or memberships defines only those that it creates.
    pub users: usize,
    /// Groups that it defines or gives members.
    pub groups: usize,
    /// Direct memberships.
    pub memberships: usize,
    /// Elements.
    pub elements: usize,
    /// ACL entries of those elements.
    pub entries: usize,
    /// Direct memberships that it ends. Unlike the others, this counts only what changes.
    #[serde(default)]
    pub removed_memberships: usize,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bundle => "a bundle",
            Self::Csv => "a table",
            Self::Xlsx => "an Excel workbook",
            Self::Ldif => "LDIF",
        })
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { users, groups, memberships, elements, entries, removed_memberships } = *self;
        let sizes = [
            (users, "user"),
            (groups, "group"),
            (memberships, "membership"),
            (elements, "element"),
            (entries, "entry"),
        ];
        f.write_str(&list(sizes.into_iter().filter(|&(size, _)| size > 0).map(|(size, noun)| count(size, noun))))?;
        if removed_memberships > 0 {
            write!(f, ", with {} removed", count(removed_memberships, "member"))?;
        }
        Ok(())
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Read as {}", self.format)?;
        if let Some(encoding) = &self.encoding {
            write!(f, " in {encoding}")?;
        }
        match self.delimiter {
            Some('\t') => f.write_str(", separated by tabs")?,
            Some(delimiter) => write!(f, ", separated by `{delimiter}`")?,
            None => {}
        }
        write!(f, ": {}.", self.counts)?;
        for table in &self.tables {
            match &table.sheet {
                Some(sheet) => write!(f, "\nHeader on sheet `{}`, row ", sheet.escape_debug())?,
                None => f.write_str("\nHeader on line ")?,
            }
            write!(
                f,
                "{} ({}), then {}.",
                number(table.header_line),
                table.columns.join(", "),
                count(table.rows, "row")
            )?;
        }
        self.ignored.iter().try_for_each(|ignored| write!(f, "\nIgnored: {ignored}"))?;
        self.refused.iter().try_for_each(|refused| write!(f, "\nRefused: {refused}"))?;
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
