//! What commands show: results on standard output, and progress on a terminal.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::time::Duration;

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use super::{NO, Outcome};

/// The form of a result that is not a table.
#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    /// For a person
    #[default]
    Text,
    /// For a program
    Json,
}

impl Format {
    /// The result as JSON, or else the lines that put it in words.
    pub fn render(self, result: &impl Serialize, lines: impl IntoIterator<Item = String>) -> anyhow::Result<String> {
        Ok(match self {
            Self::Text => lines.into_iter().map(|line| line + "\n").collect(),
            Self::Json => serde_json::to_string_pretty(result)? + "\n",
        })
    }
}

/// Prints a result as it is produced, and ends the command.
pub fn stream(pieces: impl IntoIterator<Item = String>) -> Outcome {
    verdict(true, pieces)
}

/// Prints a result, and ends the command with the status for yes or for no.
pub fn verdict(is_yes: bool, pieces: impl IntoIterator<Item = String>) -> Outcome {
    let mut output = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    match pieces.into_iter().try_for_each(|piece| output.write_all(piece.as_bytes())).and_then(|()| output.flush()) {
        // The status is the answer, so a closed pipe must not turn a no into success.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(if is_yes { ExitCode::SUCCESS } else { NO.into() }),
    }
}

/// Prints a result line by line, and ends the command.
pub fn lines(lines: impl IntoIterator<Item = String>) -> Outcome {
    stream(lines.into_iter().map(|line| line + "\n"))
}

/// Prints warnings on standard error.
pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| eprintln!("Warning: {warning}"));
}

/// A spinner with the time taken so far, on standard error. It clears itself when it is dropped.
pub fn spinner(message: impl Into<String>) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
    let spinner = ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    let spinner = spinner.with_message(message.into()).with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(100));
    spinner
}

/// As [`spinner`], with how many of so many bytes are done.
pub fn meter(message: &str, bytes: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {msg} {bar:30} {bytes} of {total_bytes} ({elapsed})");
    let meter = spinner(message).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    meter.set_length(bytes);
    meter
}
