//! The choices about reading a file, as a query holds them.

use serde::{Deserialize, Serialize};
use utoipa::IntoParams;
use whocan_core::Error;
use whocan_core::wording::quote;
use whocan_files::{Choices, Members};

use crate::clock;

#[derive(Default, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct FileQuery {
    /// The file's name. Its content decides the format; this only chooses the complaint about content that fits none.
    pub name: Option<String>,
    /// Whether a principal that is named but does not exist is to be created, instead of being an error.
    pub create_principals: Option<bool>,
    /// How many bytes of the body come before the file. They are a JSON list of actions, and the file is read against
    /// the state that those would give.
    pub actions_length: Option<usize>,
    /// Who here is one with their namesake in the file, one to a line: `user:admin`, `namesakes` or `all`.
    pub adopt: Option<String>,
    /// Whether a directory or a table of people makes those active again who were deactivated here.
    pub reactivate: Option<bool>,
    /// What the rows of a membership table do.
    #[param(inline)]
    pub members: Option<Members>,
    /// The group whose members a table lists, if it has no column for that.
    pub group: Option<String>,
    /// Whether an ACL table's rows for an element are its whole ACL.
    pub whole_acls: Option<bool>,
    /// Whether an ACL table's rows for a folder also apply to all that it holds.
    pub inside: Option<bool>,
    /// What a table's columns are, one to a line, as `Who=principal` or `Notes=ignore`.
    pub columns: Option<String>,
    /// What other words in a matrix mean, one to a line, as `Edit=RW`. `n/a=` leaves the entry alone.
    pub words: Option<String>,
    /// The zone in which a table's dates end, as `Europe/Oslo` or `+01:00`. Without it, UTC.
    pub zone: Option<String>,
}

impl FileQuery {
    pub fn choices(&self) -> Result<Choices, Error> {
        let mut choices = Choices::default();
        choices.create_principals = self.create_principals.unwrap_or_default();
        choices.adopt = lines(self.adopt.as_deref());
        choices.reactivate = self.reactivate.unwrap_or_default();
        choices.members = self.members.unwrap_or_default();
        choices.group = self.group.clone().filter(|group| !group.is_empty());
        choices.whole_acls = self.whole_acls.unwrap_or_default();
        choices.inside = self.inside.unwrap_or_default();
        choices.columns = pairs(self.columns.as_deref(), "what a column is, as `Who=principal` does")?;
        choices.words = pairs(self.words.as_deref(), "what a word means, as `Edit=RW` does")?;
        (choices.zone, choices.now) = (self.zone.clone(), Some(clock::now()));
        Ok(choices)
    }
}

#[derive(Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct SyncQuery {
    /// Whether it only says what it would do.
    pub dry_run: Option<bool>,
    /// Whether it goes ahead however much it removes.
    pub allow_removals: Option<bool>,
    /// Who here is one with their namesake in the directory, one to a line: `user:admin`, `namesakes` or `all`.
    pub adopt: Option<String>,
    /// Whether it brings back those who were deactivated here, and the memberships that have ended here.
    pub reactivate: Option<bool>,
    /// Whether a problem is placed by its entry's DN, and not by line.
    pub name_entries: Option<bool>,
    /// Why, for the log.
    pub reason: Option<String>,
}

impl SyncQuery {
    pub fn choices(&self) -> Choices {
        let mut choices = Choices::default();
        choices.adopt = lines(self.adopt.as_deref());
        choices.reactivate = self.reactivate.unwrap_or_default();
        choices.names_entries = self.name_entries.unwrap_or_default();
        choices
    }
}

/// Both sides of the `=` in each line. A line with none fails to say `what` it should.
fn pairs(text: Option<&str>, what: &str) -> Result<Vec<(String, String)>, Error> {
    let pair = |line: &String| match line.rsplit_once('=') {
        Some((cell, meaning)) => Ok((cell.to_owned(), meaning.trim().to_owned())),
        None => Err(Error::invalid(format!("{} does not say {what}", quote(line)))),
    };
    lines(text).iter().map(pair).collect()
}

pub(super) fn lines(text: Option<&str>) -> Vec<String> {
    text.unwrap_or_default().lines().filter(|line| !line.is_empty()).map(str::to_owned).collect()
}
