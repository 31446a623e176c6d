//! `whocan undo`.

use anyhow::bail;
use clap::{Args, ValueEnum};
use whocan_core::{Action, Code, Overlaps, Revision};

use super::Outcome;
use super::change::{Delivery, Target, WriteSource};
use crate::failure::Failure;

const EXAMPLES: &str = "Examples:
  whocan undo --database whocan.db --dry-run
  whocan undo 42 --server https://whocan.example --overlaps keep --reason 'Ticket 1042'
  whocan undo 42 --database whocan.db --with-copies";

/// Reverse a change with a new one
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Undo {
    /// The revision to reverse [default: the latest]
    revision: Option<Revision>,
    #[command(flatten)]
    source: WriteSource,
    /// What to do where a later edit changed the same thing, or asked for it again [default: list them, and change nothing]
    #[arg(long, value_enum)]
    overlaps: Option<LaterEdits>,
    /// Also take what it allowed or denied from the elements that have copied that since
    #[arg(long)]
    with_copies: bool,
    #[command(flatten)]
    delivery: Delivery,
}

#[derive(Clone, Copy, ValueEnum)]
enum LaterEdits {
    /// Keep the later edits, and undo the rest
    Keep,
    /// Overwrite the later edits
    Overwrite,
}

impl Undo {
    pub async fn run(self) -> Outcome {
        let Self { revision, source, overlaps, with_copies, delivery } = self;
        let overlaps = match overlaps {
            None => Overlaps::Refuse,
            Some(LaterEdits::Keep) => Overlaps::Keep,
            Some(LaterEdits::Overwrite) => Overlaps::Overwrite,
        };
        let undo = async move |target: Target| {
            let revision = match (revision, target.revision().await?) {
                (None, 0) => bail!("there is no change to undo"),
                (revision, latest) => revision.unwrap_or(latest),
            };
            delivery.carry_out(&target, Action::undo(revision, overlaps, with_copies), String::new(), &[]).await
        };
        source.with(undo).await.map_err(naming_the_flag)
    }
}

/// The model's advice is to choose between keeping and overwriting. Here a flag does that.
fn naming_the_flag(mut error: anyhow::Error) -> anyhow::Error {
    let overlap = error.downcast_mut::<Failure>().filter(|failure| failure.0.code == Code::Overlaps);
    if let Some(hint) = overlap.and_then(|failure| failure.0.hint.as_mut()) {
        hint.push_str(", with `--overlaps keep` or `--overlaps overwrite`");
    }
    error
}
