//! `whocan suggest-groups`.

use anyhow::Context as _;
use clap::Args;
use whocan_core::wording::{count, number};
use whocan_core::{Actor, Bundle, Context, Repository, Size};

use super::Outcome;
use super::output::{self, spinner};
use super::source::{ReadSource, Source};

const EXAMPLES: &str = "Examples:
  whocan suggest-groups --database whocan.db > regrouped.json
  whocan plan regrouped.json --database whocan.db";

/// Print the access model as it would be with groups in place of shared personal entries; change nothing
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct SuggestGroups {
    #[command(flatten)]
    source: ReadSource,
    /// The form of the output, which is always a bundle
    #[arg(long, value_parser = ["json"], default_value = "json")]
    format: String,
}

impl SuggestGroups {
    pub async fn run(self) -> Outcome {
        let repository = match self.source.open().await? {
            Source::Local(repository) => *repository,
            Source::Server(server) => {
                let bundle: Bundle = server.ask(server.get("/export")).await?;
                Repository::from_bundle(bundle).context("the server's export cannot be read")?
            }
        };
        let progress = spinner("Looking for groups");
        let actions = Vec::from_iter(repository.suggest_groups().take_all());
        let plan = repository.plan(Context::new(Actor::Operator, 0), &actions)?;
        drop(progress);
        eprintln!("Size now: {}", in_words(repository.size()));
        match actions[..] {
            [] => eprintln!("No group would make it smaller."),
            _ => eprintln!("With the suggested groups: {}", in_words(plan.after().size())),
        }
        output::stream(plan.after().export())
    }
}

fn in_words(size: Size) -> String {
    let parts = [count(size.groups, "group"), count(size.memberships, "membership"), count(size.entries, "entry")];
    format!("{} ({})", number(size.total()), parts.join(", "))
}
