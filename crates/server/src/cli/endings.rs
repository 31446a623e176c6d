//! `whocan endings`.

use clap::Args;
use whocan_core::wording::count;
use whocan_core::{Timestamp, time};

use super::Outcome;
use super::output::{self, Format};
use super::source::{ReadSource, Source};
use crate::answers::Ending;

const EXAMPLES: &str = "Examples:
  whocan endings --days 30 --database whocan.db
  whocan endings --server https://whocan.example --format json";

const DAY: Timestamp = 24 * 60 * 60;

/// List the entries, memberships and accounts that are going to end, and what is really lost by each
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Endings {
    #[command(flatten)]
    source: ReadSource,
    /// Only what ends within so many days [default: all]
    #[arg(long)]
    days: Option<u16>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Endings {
    pub async fn run(self) -> Outcome {
        let through = self.days.map(|days| crate::clock::now() + Timestamp::from(days) * DAY);
        let endings: Vec<Ending> = match self.source.open().await? {
            Source::Local(repository) => {
                let all = repository.endings(through.unwrap_or(Timestamp::MAX));
                all.iter().map(|ending| Ending::of(&repository, ending)).collect()
            }
            Source::Server(server) => server.list("/endings", &[("through", through.map(time::rfc3339))]).await?,
        };
        let outcome = output::stream([self.format.render(&endings, endings.iter().map(Ending::line))?]);
        eprintln!("{}.", count(endings.len(), "ending"));
        outcome
    }
}
