//! `whocan export`.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anyhow::bail;
use clap::Args;
use whocan_files::Destination;

use super::reading::as_lines;
use super::source::{ReadSource, Source};
use super::{Outcome, output, remote};
use crate::answers::{self, ExportFormat};
use crate::http::OMISSIONS_HEADER;

const EXAMPLES: &str = "Examples:
  whocan export --database whocan.db > access.json
  whocan export --database whocan.db --omit-matching > access.json
  whocan export --server https://whocan.example --format csv > acls.csv
  whocan export --database whocan.db --format matrix-xlsx --principal group:hr --principal user:ada > matrix.xlsx";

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
    /// A column of the matrix, as in group:editors [default: all who have an entry on a folder]
    #[arg(long, value_name = "WHO")]
    principal: Vec<String>,
}

impl Export {
    pub async fn run(self) -> Outcome {
        if matches!(self.format, ExportFormat::MatrixXlsx) && io::stdout().is_terminal() {
            bail!("a workbook is not text\n  send it to a file, as with `> matrix.xlsx`");
        }
        let principals = as_lines(&self.principal);
        match self.source.open().await? {
            Source::Local(repository) => {
                let repository = if self.omit_matching { repository.without_matching_documents() } else { *repository };
                let export = self.format.prepare(Destination::StandardOutput, &repository, principals.as_deref())?;
                warn_of(self.format.omissions(&repository).as_deref());
                match export {
                    answers::Export::Text(write) => output::stream(write(&repository)),
                    answers::Export::Workbook(bytes) => {
                        io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush())?;
                        Ok(ExitCode::SUCCESS)
                    }
                }
            }
            Source::Server(server) => {
                let request = server.get("/export?spreadsheet=false").query(&[("format", self.format)]);
                // A server from before the option would refuse even `false`.
                let request = request.query(&[("omit_matching", self.omit_matching.then_some(true))]);
                let response = server.send(request.query(&[("principals", principals)])).await?;
                warn_of(response.headers().get(OMISSIONS_HEADER).and_then(|omissions| omissions.to_str().ok()));
                remote::print(response).await
            }
        }
    }
}

fn warn_of(omissions: Option<&str>) {
    output::warn(omissions.map(|omissions| format!("only a bundle can hold {omissions}")).as_slice());
}
