//! `whocan verify`.

use clap::Args;
use whocan_core::wording::count;

use super::Outcome;
use super::output::{self, Format};
use super::source::{ReadSource, Source};
use crate::answers::GuardrailStatus;

const EXAMPLES: &str = "Examples:
  whocan verify --bundle access.json
  whocan verify --server https://whocan.example --format json";

/// Check every guardrail; exit 1 if any is broken
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    #[command(flatten)]
    source: ReadSource,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Verify {
    pub async fn run(self) -> Outcome {
        let guardrails = match self.source.open().await? {
            Source::Local(repository) => GuardrailStatus::all(&repository),
            Source::Server(server) => server.list("/guardrails", &()).await?,
        };
        let broken = guardrails.iter().filter(|guardrail| guardrail.violation.is_some()).count();
        let outcome = output::verdict(broken == 0, [self.format.render(&guardrails, guardrails.iter().map(words))?]);
        eprintln!("{}, {broken} broken.", count(guardrails.len(), "guardrail"));
        outcome
    }
}

fn words(GuardrailStatus { name, description, violation, .. }: &GuardrailStatus) -> String {
    let Some(breach) = violation else { return format!("holds   {name}: {description}") };
    let (people, elements) = (count(breach.people, "person"), count(breach.elements, "element"));
    format!("BROKEN  {name}: {description}\n        for {people} on {elements}; for example, {}", breach.example)
}
