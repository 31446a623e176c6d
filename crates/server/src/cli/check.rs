//! `whocan check`.

use clap::Args;
use whocan_core::{Actor, Answer, Permission};

use super::Outcome;
use super::output::{self, Format};
use super::source::{ReadSource, Source};
use crate::ledger::Moment;

const EXAMPLES: &str = "Examples:
  whocan check ada read /Reports/q1.pdf --database whocan.db
  whocan check bob write /Reports --as-of 2027-03-01T09:00:00Z --database whocan.db
  whocan check bob list category:/News --server https://whocan.example --format json";

/// Say whether a user holds a permission on an element, and why; exit 0 for yes and 1 for no
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// A user's id
    user: String,
    /// PROTECT, READ, WRITE, LIST or PUBLISH, in any letter case
    permission: String,
    /// /path for a folder or document, kind:/path for any kind, or an id
    element: String,
    /// A revision, or an RFC 3339 time past or future, in place of the present
    #[arg(long, value_name = "MOMENT")]
    as_of: Option<Moment>,
    #[command(flatten)]
    source: ReadSource,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Check {
    pub async fn run(self) -> Outcome {
        let permission: Permission = self.permission.parse()?;
        let answer: Answer = match self.source.open_at(self.as_of).await? {
            Source::Local(repository) => {
                let element = repository.resolve(&self.element.as_str().into())?;
                let user = repository.directory().resolve_user(&self.user);
                if let Some(hint) = user.as_ref().err().and_then(|error| error.hint.as_ref()) {
                    eprintln!("{hint}");
                }
                repository.sight(Actor::Operator).answer(user.ok(), permission, element)?
            }
            Source::Server(server) => {
                let question = [("user", &*self.user), ("permission", permission.name()), ("element", &self.element)];
                let as_of = [("as_of", self.as_of.map(|moment| moment.to_string()))];
                server.ask(server.get("/check").query(&question).query(&as_of)).await?
            }
        };
        let word = if answer.allowed { "yes" } else { "no" };
        let lines = std::iter::once(word.to_owned()).chain(answer.explanation.clone());
        output::verdict(answer.allowed, [self.format.render(&answer, lines)?])
    }
}
