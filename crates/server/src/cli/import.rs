//! `whocan import`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use whocan_core::Action;
use whocan_files::Members;

use super::Outcome;
use super::change::{Manner, Target, WriteSource};
use crate::answers::FileQuery;

const EXAMPLES: &str = "Examples:
  whocan import access.json --database whocan.db --dry-run
  whocan import people.ldif --server https://whocan.example --reason 'The first export'
  whocan import acls.xlsx --database whocan.db --create-principals --column Team=principal
  whocan import sales.csv --database whocan.db --group sales --members replace";

/// Import a file as one change, leaving alone what it does not name
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Import {
    /// A bundle, a table of ACL entries, memberships or people (CSV, TSV or xlsx), or LDIF
    file: PathBuf,
    #[command(flatten)]
    source: WriteSource,
    /// Create users and groups that the file names but does not define
    #[arg(long)]
    create_principals: bool,
    #[command(flatten)]
    people: People,
    #[command(flatten)]
    manner: Manner,
    #[command(flatten)]
    table: Table,
}

/// What a directory or a table of people may do only when told to.
#[derive(Args)]
pub struct People {
    /// Take this user or group for their namesake, as in user:admin; or `administrators`; or `all` to go by name alone
    #[arg(long, value_name = "WHO")]
    adopt: Vec<String>,
    /// Make those active again who were deactivated here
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
}

fn members() -> impl TypedValueParser<Value = Members> {
    PossibleValuesParser::new(["add", "replace", "remove"]).try_map(|word| serde_json::from_value(word.into()))
}

fn as_lines(values: &[String]) -> Option<String> {
    (!values.is_empty()).then(|| values.join("\n"))
}

impl Import {
    pub async fn run(self) -> Outcome {
        let Self { file, source, create_principals, people, manner, table } = self;
        // What is not asked for is left out, since an earlier server would not know it.
        let query = FileQuery {
            create_principals: Some(create_principals),
            adopt: people.adopted(),
            reactivate: people.reactivate.then_some(true),
            members: table.members,
            group: table.group,
            whole_acls: table.whole_acls.then_some(true),
            inside: table.inside.then_some(true),
            columns: as_lines(&table.column),
            ..FileQuery::default()
        };
        let import = async move |target: Target| {
            let import = target.read(&file, query).await?;
            eprintln!("{}", import.account);
            let reason = format!("Import {}", file.file_name().unwrap_or_default().display());
            let action = Action::Import { bundle: import.bundle, create_principals };
            manner.carry_out_after(&import.account.warnings, &target, action, reason).await
        };
        source.with(import).await
    }
}
