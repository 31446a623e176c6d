//! The flags that say how a file is read.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use whocan_files::Members;

use crate::answers::FileQuery;
use crate::clock;

#[derive(Args)]
pub struct Reading {
    #[command(flatten)]
    people: People,
    #[command(flatten)]
    table: Table,
}

impl Reading {
    /// What is not asked for is left out, since an earlier server would not know it.
    pub fn query(&self) -> FileQuery {
        let Self { people, table } = self;
        FileQuery {
            adopt: people.adopted(),
            reactivate: people.reactivate.then_some(true),
            members: table.members,
            group: table.group.clone(),
            whole_acls: table.whole_acls.then_some(true),
            inside: table.inside.then_some(true),
            columns: as_lines(&table.column),
            words: as_lines(&table.word),
            zone: Some(clock::zone()),
            ..FileQuery::default()
        }
    }
}

/// What a directory or a table of people may do only when told to.
#[derive(Args)]
pub struct People {
    /// Take this user or group for their namesake, as in user:admin; or `namesakes` for all who are in doubt; or `all` to go by name alone
    #[arg(long, value_name = "WHO")]
    adopt: Vec<String>,
    /// Bring back those who were deactivated here, and a directory's memberships that have ended here
    #[arg(long)]
    pub reactivate: bool,
}

impl People {
    pub fn adopted(&self) -> Option<String> {
        as_lines(&self.adopt)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Tables")]
struct Table {
    /// Whether the rows add members, are all the members of their groups, or take members out [default: add]
    #[arg(long, value_name = "HOW", value_parser = members())]
    members: Option<Members>,
    /// The group whose members the table lists, if it has no column for that
    #[arg(long, value_name = "ID")]
    group: Option<String>,
    /// An element's rows are its whole ACL: it keeps and copies no other entry
    #[arg(long)]
    whole_acls: bool,
    /// A folder's rows also apply to all that it holds
    #[arg(long)]
    inside: bool,
    /// What a column is, as in Who=principal or Notes=ignore
    #[arg(long, value_name = "HEADING=COLUMN")]
    column: Vec<String>,
    /// What a word in a matrix means, as in Edit=RW, or n/a= to leave the entry alone
    #[arg(long, value_name = "WORD=CELL")]
    word: Vec<String>,
}

fn members() -> impl TypedValueParser<Value = Members> {
    PossibleValuesParser::new(["add", "replace", "remove"]).try_map(|word| serde_json::from_value(word.into()))
}

pub fn as_lines(values: &[String]) -> Option<String> {
    (!values.is_empty()).then(|| values.join("\n"))
}
