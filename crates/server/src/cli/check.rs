//! `whocan check`.

use clap::Args;
use whocan_core::{Actor, Answer, Permission};

use super::Outcome;
use super::output::{self, Format};
use super::source::{ReadSource, Source};

const EXAMPLES: &str = "Examples:
  whocan check ada read /Reports/q1.pdf --database whocan.db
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
    #[command(flatten)]
    source: ReadSource,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Check {
    pub async fn run(self) -> Outcome {
        let permission: Permission = self.permission.parse()?;
        let answer: Answer = match self.source.open().await? {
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
                server.ask(server.get("/check").query(&question)).await?
            }
        };
        let word = if answer.allowed { "yes" } else { "no" };
        let lines = std::iter::once(word.to_owned()).chain(answer.explanation.clone());
        output::verdict(answer.allowed, [self.format.render(&answer, lines)?])
    }
}
