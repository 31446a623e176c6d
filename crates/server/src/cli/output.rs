//! What commands show: results on standard output, and progress on a terminal.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish};

use super::Outcome;

/// Prints a result as it is produced, and ends the command.
pub fn stream(pieces: impl IntoIterator<Item = String>) -> Outcome {
    let mut output = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    pieces.into_iter().try_for_each(|piece| output.write_all(piece.as_bytes()))?;
    output.flush()?;
    Ok(ExitCode::SUCCESS)
}

/// Prints a result line by line, and ends the command.
pub fn lines(lines: impl IntoIterator<Item = String>) -> Outcome {
    stream(lines.into_iter().map(|line| line + "\n"))
}

/// A spinner on standard error, which clears itself when it is dropped.
pub fn spinner(message: impl Into<String>) -> ProgressBar {
    let spinner = ProgressBar::new_spinner().with_message(message.into()).with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(100));
    spinner
}
