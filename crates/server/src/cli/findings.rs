//! `whocan findings`.

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use whocan_core::wording::{count, list, number};
use whocan_core::{Actor, Cause, Severity};

use super::Outcome;
use super::output::{self, Format};
use super::source::{ReadSource, Source};
use crate::answers::Finding;

const EXAMPLES: &str = "Examples:
  whocan findings --database whocan.db --severity high
  whocan findings --bundle access.json --cause open-to-everyone,inactive-user --format json";

/// List where ACLs have drifted or gone stale; exit 1 if any finding is open
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Findings {
    #[command(flatten)]
    source: ReadSource,
    /// Only these causes, separated by commas [default: all]
    #[arg(long, value_delimiter = ',', value_parser = cause_parser())]
    cause: Vec<Cause>,
    /// Only findings of this severity or a higher one
    #[arg(long, value_parser = severity_parser(), default_value_t = Severity::Low)]
    severity: Severity,
    /// List accepted findings too; they never affect the exit status
    #[arg(long)]
    accepted: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn cause_parser() -> impl TypedValueParser<Value = Cause> {
    let names = Cause::ALL.map(|cause| PossibleValue::new(cause.name()).help(cause.title()));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Cause>())
}

fn severity_parser() -> impl TypedValueParser<Value = Severity> {
    let named = |name: String| Severity::ALL.into_iter().find(|it| it.name() == name).unwrap_or_default();
    PossibleValuesParser::new(Severity::ALL.map(Severity::name)).map(named)
}

impl Findings {
    pub async fn run(self) -> Outcome {
        let is_wanted = |cause: &Cause| self.cause.is_empty() || self.cause.contains(cause);
        let causes: Vec<Cause> = Cause::ALL.into_iter().filter(is_wanted).collect();
        let mut findings = match self.source.open().await? {
            Source::Local(repository) => Finding::all(&repository, Actor::Operator.into(), &causes),
            Source::Server(server) => {
                server.list("/findings", &[("cause", causes.first().filter(|_| causes.len() == 1))]).await?
            }
        };
        findings.retain(|finding| is_wanted(&finding.cause) && finding.severity >= self.severity);
        let accepted = findings.iter().filter(|finding| finding.accepted).count();
        let open = findings.len() - accepted;
        findings.retain(|finding| self.accepted || !finding.accepted);
        let lines = findings.iter().map(|finding| {
            format!("{}{}: {}", finding.cause, if finding.accepted { " (accepted)" } else { "" }, finding.sentence)
        });
        let outcome = output::verdict(open == 0, [self.format.render(&findings, lines)?]);
        eprintln!("{}, and {accepted} accepted.", count(open, "open finding"));
        let tally = |severity| {
            let found = findings.iter().filter(|finding| !finding.accepted && finding.severity == severity).count();
            (found > 0).then(|| format!("{} {severity}", number(found)))
        };
        if open > 0 {
            eprintln!("By severity: {}.", list(Severity::ALL.into_iter().filter_map(tally)));
        }
        outcome
    }
}
