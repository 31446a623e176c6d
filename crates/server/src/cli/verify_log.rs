//! `whocan verify-log`.

use anyhow::{Result, bail};
use clap::Args;
use whocan_core::wording::count;

use super::source::Database;
use super::{Outcome, output};
use crate::digest;
use crate::ledger::integrity::{self, Integrity};
use crate::storage::log::Tip;
use crate::storage::{Storage, checkpoints};

const EXAMPLES: &str = "Examples:
  whocan verify-log --database whocan.db > anchor.txt
  whocan verify-log --database whocan.db --anchor \"$(cat anchor.txt)\"";

/// Check the log's hash chain, the checkpoint and every document body; print REVISION:HASH, or exit 1
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct VerifyLog {
    #[command(flatten)]
    database: Database,
    /// What an earlier run printed; shows a log that has since been cut short, or rewritten with new hashes
    #[arg(long, value_name = "REVISION:HASH", value_parser = parse_anchor)]
    anchor: Option<Tip>,
}

impl VerifyLog {
    pub async fn run(self) -> Outcome {
        let (location, progress) = (self.database.location()?, output::spinner("Checking"));
        let check = async {
            let storage = Storage::open_as_it_is(location).await?;
            let found = integrity::check(&storage, self.anchor.as_ref()).await;
            storage.close().await;
            found
        };
        let found = check.await;
        drop(progress);
        let found = match found {
            Err(failure) if failure.is_damage() => return output::verdict(false, [format!("{failure}\n")]),
            found => found?,
        };
        let mut account = account(&found, true);
        let passed_over = |fault| format!("{fault}\n  a server does without it, and takes a new one when it starts");
        account.extend(found.damaged_checkpoint.as_ref().map(passed_over));
        if !account.is_empty() {
            return output::verdict(false, account.into_iter().map(|line| line + "\n"));
        }
        if found.tip.revision == 0 {
            bail!("the database holds no repository");
        }
        eprintln!("Sound: {}.", extent(&found));
        output::lines([format!("{}:{}", found.tip.revision, digest::hex(&found.tip.hash))])
    }
}

/// For a command that copies a repository.
#[derive(Args)]
pub struct Leniency {
    /// Go on, with a warning, where only the content of documents is damaged
    #[arg(long)]
    allow_damaged_content: bool,
}

/// Each fault, and how to recover. It is empty if all is well.
fn account(found: &Integrity, counts_bodies: bool) -> Vec<String> {
    let bodies = if counts_bodies { &found.damaged_bodies[..] } else { &[] };
    let advice = (!bodies.is_empty()).then(|| found.advice_on_bodies.to_owned());
    found.faults.iter().chain(bodies).cloned().chain(advice).collect()
}

/// What a sound copy of a repository holds, in words; an error for one that is damaged or empty.
pub async fn require_sound(storage: &Storage, leniency: &Leniency) -> Result<String> {
    let found = integrity::check(storage, None).await?;
    let mut account = account(&found, !leniency.allow_damaged_content);
    if !account.is_empty() {
        account
            .extend(found.faults.is_empty().then(|| "or add --allow-damaged-content to go on without it".to_owned()));
        bail!("{}", account.join("\n  "));
    }
    found.damaged_bodies.iter().for_each(|fault| eprintln!("warning: {fault}"));
    if let Some(fault) = &found.damaged_checkpoint {
        eprintln!("warning: {fault}, and is left out; the log is enough");
        let mut transaction = storage.write().await?;
        checkpoints::clear(&mut transaction).await?;
        transaction.commit().await?;
    }
    if found.tip.revision == 0 {
        bail!("it holds no repository");
    }
    Ok(extent(&found))
}

fn extent(found: &Integrity) -> String {
    format!("{} and {}", count(found.tip.revision as usize, "revision"), count(found.bodies, "stored file"))
}

fn parse_anchor(text: &str) -> Result<Tip, &'static str> {
    let parse = |(revision, hex): (&str, &str)| {
        let bytes = (0..64).step_by(2).map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok());
        Some(Tip { revision: revision.parse().ok()?, hash: bytes.collect::<Option<_>>().filter(|_| hex.len() == 64)? })
    };
    text.trim().split_once(':').and_then(parse).ok_or("give a revision, a colon and 64 hexadecimal digits")
}
