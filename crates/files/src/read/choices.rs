//! What a person can say about how a file is to be read.

use serde::{Deserialize, Serialize};
use whocan_core::{Directory, Principal, Timestamp, fold};

/// Choices about reading. [`Choices`] has more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadOptions {
    /// Whether a principal that is named but does not exist is to be created, instead of being a problem.
    pub create_principals: bool,
}

/// Every choice about reading. Start from the default, and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choices {
    /// Whether a principal that is named but does not exist is to be created, instead of being a problem.
    pub create_principals: bool,
    /// Who here is one with their namesake in the file, where that is not taken for granted: `user:admin`,
    /// `namesakes` for all who would be refused as perhaps another, or `all` to go by name alone.
    pub adopt: Vec<String>,
    /// Whether a directory or a table of people brings back those who were deactivated here, and a directory the
    /// memberships that have ended here.
    pub reactivate: bool,
    /// What the rows of a membership table do.
    pub members: Members,
    /// The group whose members a table lists, if it has no column for that.
    pub group: Option<String>,
    /// Whether an ACL table's rows for an element are its whole ACL.
    pub whole_acls: bool,
    /// Whether an ACL table's rows for a folder also apply to all that it holds.
    pub inside: bool,
    /// Cells of a table's header, each with which of [`COLUMNS`](crate::COLUMNS) it is.
    pub columns: Vec<(String, String)>,
    /// Words in a matrix, each with the cell that it stands for, such as `RW`. An empty one leaves the entry alone.
    pub words: Vec<(String, String)>,
    /// For a sync, the directory of which the file is the whole. Those whom it lacks have left.
    pub directory: Option<String>,
    /// Whether a place in LDIF is named by its entry's DN and not by line, since nobody has the file to look at.
    pub names_entries: bool,
    /// The time against which accounts have expired and ends have passed. `None` is now.
    pub now: Option<Timestamp>,
    /// The zone of whoever imports, such as `Europe/Oslo` or `+01:00`, in which a table's dates end. `None` is UTC.
    pub zone: Option<String>,
}

/// What the rows of a membership table do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Members {
    /// Each adds a member.
    #[default]
    Add,
    /// Together they are all the members of each group that they name.
    Replace,
    /// Each takes a member out.
    Remove,
}

impl From<ReadOptions> for Choices {
    fn from(ReadOptions { create_principals }: ReadOptions) -> Self {
        Self { create_principals, ..Self::default() }
    }
}

impl Choices {
    /// Whether the principal is one with their namesake, whatever speaks against it.
    pub(super) fn adopts(&self, directory: &Directory, who: Principal) -> bool {
        let names = || ["all".to_owned(), fold(directory.id_of(who)), fold(&directory.reference(who))];
        self.adopt.iter().any(|told| names().contains(&fold(told)))
    }

    /// Whether the principal is one with their namesake, although they administer or audit, or are described otherwise.
    pub(super) fn adopts_namesake(&self, directory: &Directory, who: Principal) -> bool {
        self.adopts(directory, who) || self.adopt.iter().any(|told| told == "namesakes")
    }
}
