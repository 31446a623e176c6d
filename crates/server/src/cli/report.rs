//! `whocan report`.

use clap::{Args, ValueEnum};
use whocan_files::{Destination, access_report};

use super::source::ReadSource;
use super::{Outcome, output};

/// Print a row for each user and element on which that user holds something
#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    source: ReadSource,
    /// Only this user
    #[arg(long)]
    user: Option<String>,
    /// Only this element
    #[arg(long)]
    element: Option<String>,
    /// The form of the output
    #[arg(long, value_enum, default_value = "csv")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Csv,
}

impl Report {
    pub async fn run(self) -> Outcome {
        let repository = self.source.repository().await?;
        let user = self.user.map(|id| repository.directory().resolve_user(&id)).transpose()?;
        let element = self.element.map(|element| repository.resolve(&element.as_str().into())).transpose()?;
        match self.format {
            Format::Csv => output::stream(access_report(Destination::StandardOutput, &repository, user, element)),
        }
    }
}
