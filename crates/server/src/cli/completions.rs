//! `whocan completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Arguments, Outcome, output};

const EXAMPLES: &str = "Examples:
  source <(whocan completions bash)
  whocan completions fish > ~/.config/fish/completions/whocan.fish";

/// Print the script with which a shell completes commands and flags
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        // The generator panics if it cannot write, as when a pipe closes.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "whocan", &mut script);
        output::stream([String::from_utf8(script)?])
    }
}
