//! The command line, one file a command. Results go to standard output and all else to standard error.

mod apply;
mod backup;
mod change;
mod check;
mod completions;
mod diff;
mod disk;
mod endings;
mod export;
mod findings;
mod import;
mod ldap;
mod link;
mod logging;
mod output;
mod plan;
mod reading;
mod recover;
mod remote;
mod report;
mod request;
mod restore;
mod review;
mod seed;
mod serve;
mod source;
mod suggest_groups;
mod sync;
mod token;
mod undo;
mod upload;
mod verify;
mod verify_log;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// The exit statuses besides success.
const NO: u8 = 1;
const ERROR: u8 = 2;

/// How a command ends.
type Outcome = anyhow::Result<ExitCode>;

const EXAMPLES: &str = "Examples:
  whocan serve --demo --open
  whocan import access.json --database whocan.db --dry-run
  whocan check ada read /Reports/q1.pdf --bundle access.json

A command works on --database PATH_OR_URL (by default WHOCAN_DATABASE), on --server URL with a token in WHOCAN_TOKEN,
or if it only reads, on --bundle FILE.
Exit status: 0 yes or done, 1 no, 2 error.";

/// See who can access which content and why, and change it safely.
#[derive(Parser)]
#[command(name = "whocan", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Serve(Box<serve::Serve>),
    Import(import::Import),
    Sync(sync::SyncDirectory),
    Export(export::Export),
    Plan(plan::Plan),
    Apply(apply::Apply),
    Upload(upload::Upload),
    Check(check::Check),
    Report(report::Report),
    Diff(diff::Diff),
    Undo(undo::Undo),
    #[command(subcommand)]
    Request(request::Requests),
    #[command(subcommand)]
    Review(review::Reviews),
    Findings(findings::Findings),
    Endings(endings::Endings),
    SuggestGroups(suggest_groups::SuggestGroups),
    Verify(verify::Verify),
    #[command(subcommand)]
    Token(token::Token),
    Link(link::Link),
    Recover(recover::Recover),
    Backup(backup::Backup),
    Restore(restore::Restore),
    VerifyLog(verify_log::VerifyLog),
    Completions(completions::Completions),
}

/// Runs the command that the process was started with.
pub async fn run() -> ExitCode {
    let command = Arguments::parse().command;
    match &command {
        Command::Serve(serve) => serve.logging.start(),
        _ => logging::start_for_command(),
    }
    let outcome = match command {
        Command::Serve(command) => command.run().await,
        Command::Import(command) => command.run().await,
        Command::Sync(command) => command.run().await,
        Command::Export(command) => command.run().await,
        Command::Plan(command) => command.run().await,
        Command::Apply(command) => command.run().await,
        Command::Upload(command) => command.run().await,
        Command::Check(command) => command.run().await,
        Command::Report(command) => command.run().await,
        Command::Diff(command) => command.run(),
        Command::Undo(command) => command.run().await,
        Command::Request(command) => command.run().await,
        Command::Review(command) => command.run().await,
        Command::Findings(command) => command.run().await,
        Command::Endings(command) => command.run().await,
        Command::SuggestGroups(command) => command.run().await,
        Command::Verify(command) => command.run().await,
        Command::Completions(command) => command.run(),
        Command::Token(command) => command.run().await,
        Command::Link(command) => command.run().await,
        Command::Recover(command) => command.run().await,
        Command::Backup(command) => unless_stopped(command.run()).await,
        Command::Restore(command) => unless_stopped(command.run()).await,
        Command::VerifyLog(command) => command.run().await,
    };
    outcome.unwrap_or_else(|error| {
        // A reader such as `head` has all that it wanted.
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        match error.downcast::<whocan_core::Error>() {
            Ok(refusal) => eprintln!("error: {}", crate::failure::Failure::from(refusal)),
            Err(error) => eprintln!("error: {error:#}"),
        }
        ExitCode::from(ERROR)
    })
}

/// Drops the work when the process is told to stop, and with it the copy of the repository that it was working on.
async fn unless_stopped(work: impl Future<Output = Outcome>) -> Outcome {
    let stop = serve::stop_signal()?;
    tokio::select! {
        outcome = work => outcome,
        () = stop => Err(anyhow::anyhow!("it was told to stop")),
    }
}
