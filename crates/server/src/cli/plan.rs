//! `whocan plan`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use whocan_core::wire::ChangeRequest;
use whocan_core::{Actor, Context, Desired, Rejection};
use whocan_files::Import;

use super::Outcome;
use super::change::{NOTHING_TO_DO, Target, WriteSource, warn_if_held};
use super::output::{self, Format, spinner};
use super::reading::Reading;
use super::source::{read_bundle, read_file};
use crate::answers::Itemised;
use crate::ledger::{Change, Job};

const EXAMPLES: &str = "Examples:
  whocan plan access.json --server https://whocan.example --prune
  whocan plan access.json --bundle main.json --format json

Exit status: 0 if there is nothing to change, 1 if there is, 2 on an error.";

/// Name every edit that `apply` would make, and who would gain and lose
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Plan {
    #[command(flatten)]
    source: WriteSource,
    /// A bundle, read in place of a database
    #[arg(long, value_name = "FILE", conflicts_with_all = ["database", "server"])]
    bundle: Option<PathBuf>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    model: Model,
}

/// What `plan` and `apply` are to bring about.
#[derive(Args)]
pub struct Model {
    /// A bundle; without --prune, any file that `import` reads
    pub file: PathBuf,
    /// Also remove the users, groups, entries and rules that the file lacks
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Model {
    /// Reads the file, and checks it against the repository.
    pub async fn read(&self, target: &Target) -> Result<Desired> {
        self.desired(target.read(&self.file, self.reading.query()).await?)
    }

    fn desired(&self, Import { bundle, account }: Import) -> Result<Desired> {
        if self.prune && account.format != whocan_files::Format::Bundle {
            let file = self.file.display();
            bail!(
                "{file}: --prune needs a bundle, since no other file can hold all that should stay\n  `whocan export` writes one"
            );
        }
        eprintln!("{account}");
        Ok(Desired::new(bundle).pruning(self.prune))
    }
}

impl Plan {
    pub async fn run(self) -> Outcome {
        let plan = match &self.bundle {
            Some(bundle) => {
                let repository = read_bundle(bundle)?;
                let Model { file, reading, .. } = &self.model;
                let desired = self.model.desired(read_file(file, &repository, &reading.query().choices()?)?)?;
                match repository.plan_apply(Context::new(Actor::Operator, crate::clock::now()), &desired, &[]) {
                    Ok(plan) => Itemised::new(&plan, None),
                    Err(Rejection::Refused(error)) => return Err(error.into()),
                    Err(Rejection::Overtaken(_)) => bail!("the bundle changed while it was planned on"),
                }
            }
            None => self.source.with(async |target| self.plan_on(&target).await).await?,
        };
        output::warn(&plan.warnings);
        warn_if_held(plan.needs_approval);
        let lines = if plan.changed { plan.lines().collect() } else { vec![NOTHING_TO_DO.to_owned()] };
        let revision = plan.revision.map(|revision| format!("Planned on revision {revision}"));
        output::verdict(!plan.changed, [self.format.render(&plan, lines.into_iter().chain(revision))?])
    }

    async fn plan_on(&self, target: &Target) -> Result<Itemised> {
        let desired = self.model.read(target).await?;
        let _progress = spinner("Planning");
        match target {
            Target::Database(ledger) => {
                let change = Change::new(Actor::Operator, ChangeRequest::default()).doing(Job::Apply(desired));
                let head = ledger.head();
                Ok(Itemised::new(&ledger.dry_run(change, head.clone()).await?, Some(head.revision)))
            }
            Target::Server(server) => {
                server.ask(server.post("/plan").query(&[("prune", desired.prune)]).json(&desired.bundle)).await
            }
        }
    }
}
