//! `whocan report`.

use clap::Args;
use whocan_files::Destination;

use super::source::{ReadSource, Source};
use super::{Outcome, output, remote};
use crate::answers::ReportFormat;

const EXAMPLES: &str = "Examples:
  whocan report --bundle access.json --format csv > report.csv
  whocan report --server https://whocan.example --user ada --format json";

/// Print a row for each user and element on which that user holds something
#[derive(Args)]
#[command(after_help = EXAMPLES)]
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
    #[arg(long, value_enum, default_value_t)]
    format: ReportFormat,
}

impl Report {
    pub async fn run(self) -> Outcome {
        match self.source.open().await? {
            Source::Local(repository) => {
                let user = self.user.map(|id| repository.directory().resolve_user(&id)).transpose()?;
                let element = self.element.map(|element| repository.resolve(&element.as_str().into())).transpose()?;
                output::stream(self.format.write(Destination::StandardOutput, &repository, user, element))
            }
            Source::Server(server) => {
                let request = server.get("/report?spreadsheet=false").query(&[("format", self.format)]);
                let request = request.query(&[("user", self.user), ("element", self.element)]);
                remote::print(server.send(request).await?).await
            }
        }
    }
}
