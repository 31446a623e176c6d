//! `whocan export`.

use clap::{Args, ValueEnum};
use whocan_files::{Destination, acl_table, table_omissions};

use super::source::ReadSource;
use super::{Outcome, output};

/// Print the access model in a stable order, with every ACL spelled out
#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    source: ReadSource,
    /// The form of the output
    #[arg(long, value_enum, default_value = "json")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A bundle, which holds the whole access model
    Json,
    /// A table of ACL entries
    Csv,
}

impl Export {
    pub async fn run(self) -> Outcome {
        let repository = self.source.repository().await?;
        match self.format {
            Format::Json => output::stream(repository.export()),
            Format::Csv => {
                table_omissions(&repository).iter().for_each(|omission| eprintln!("Warning: {omission}"));
                output::stream(acl_table(Destination::StandardOutput, &repository))
            }
        }
    }
}
