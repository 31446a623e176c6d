//! `whocan export`.

use clap::Args;
use whocan_files::Destination;

use super::source::{ReadSource, Source};
use super::{Outcome, output, remote};
use crate::answers::ExportFormat;
use crate::http::OMISSIONS_HEADER;

const EXAMPLES: &str = "Examples:
  whocan export --database whocan.db > access.json
  whocan export --database whocan.db --omit-matching > access.json
  whocan export --server https://whocan.example --format csv > acls.csv";

/// Print the access model in a stable order, with every ACL spelled out
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Export {
    #[command(flatten)]
    source: ReadSource,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: ExportFormat,
    /// Leave out the documents whose access is what they would copy from their folder
    #[arg(long)]
    omit_matching: bool,
}

impl Export {
    pub async fn run(self) -> Outcome {
        match self.source.open().await? {
            Source::Local(repository) => {
                let repository = if self.omit_matching { repository.without_matching_documents() } else { *repository };
                warn_of(self.format.omissions(&repository).as_deref());
                output::stream(self.format.write(Destination::StandardOutput, &repository))
            }
            Source::Server(server) => {
                let request = server.get("/export?spreadsheet=false").query(&[("format", self.format)]);
                // A server from before the option would refuse even `false`.
                let request = request.query(&[("omit_matching", self.omit_matching.then_some(true))]);
                let response = server.send(request).await?;
                warn_of(response.headers().get(OMISSIONS_HEADER).and_then(|omissions| omissions.to_str().ok()));
                remote::print(response).await
            }
        }
    }
}

fn warn_of(omissions: Option<&str>) {
    output::warn(omissions.map(|omissions| format!("only a bundle can hold {omissions}")).as_slice());
}
