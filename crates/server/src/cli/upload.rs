//! `whocan upload`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use futures_util::{StreamExt, TryStreamExt, stream};
use indicatif::ProgressBar;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::header::{CONTENT_LENGTH, CONTENT_TYPE};
use reqwest::{Body, RequestBuilder};
use whocan_core::ElementRef;

use super::Outcome;
use super::change::{Manner, Target, WriteSource, commit_on, preview_on, print_preview, print_receipt};
use super::disk::Listing;
use super::output::{self, meter, spinner};
use super::remote::unique_key;
use crate::answers::Preview;
use crate::ledger::{Change, Job, Parcel, Part};
use crate::spool::Spool;

const EXAMPLES: &str = "Examples:
  whocan upload ./reports /Reports --database whocan.db --dry-run
  whocan upload ./reports /Reports --server https://whocan.example --reason 'From the old share'";

/// Upload what a folder on disk holds, as one change that is safe to repeat
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Upload {
    /// The folder on disk
    dir: PathBuf,
    /// The folder that takes its contents, such as /Reports
    folder: String,
    #[command(flatten)]
    source: WriteSource,
    #[command(flatten)]
    manner: Manner,
}

impl Upload {
    pub async fn run(self) -> Outcome {
        let listing = Listing::of(&self.dir)?;
        output::warn(&listing.warnings);
        self.source.with(async |target| self.upload(&target, listing).await).await
    }

    async fn upload(&self, target: &Target, listing: Listing) -> Outcome {
        // With no files, so that a wrong folder or a missing permission is told before anything is read.
        self.preview(target, Vec::new(), &Spool::default()).await?;
        let (parts, spool) = listing.read()?;
        if self.manner.dry_run {
            return print_preview(self.manner.format, &self.preview(target, parts, &spool).await?, &[]);
        }
        let receipt = match target {
            Target::Database(ledger) => {
                let _progress = spinner("Committing");
                commit_on(ledger, self.change(parts, &spool)?).await?
            }
            Target::Server(server) => {
                let request = server.post(&self.address()).query(&[("reason", self.reason())]);
                let (request, _progress) = with_form(request, parts, &spool)?;
                server.commit(request).await?
            }
        };
        print_receipt(self.manner.format, &receipt, &[])
    }

    async fn preview(&self, target: &Target, parts: Vec<Part>, spool: &Spool) -> Result<Preview> {
        match target {
            Target::Database(ledger) => {
                let _progress = spinner("Planning");
                preview_on(ledger, self.change(parts, spool)?).await
            }
            Target::Server(server) => {
                let (request, _progress) = with_form(server.post(&(self.address() + "/preview")), parts, spool)?;
                server.ask(request).await
            }
        }
    }

    fn change(&self, parts: Vec<Part>, spool: &Spool) -> Result<Change> {
        let job = Job::Upload(ElementRef::from(&*self.folder), Parcel::new(parts, spool)?);
        Ok(Change::by_operator(Vec::new(), self.reason()).doing(job))
    }

    fn address(&self) -> String {
        format!("/elements/{}/tree", utf8_percent_encode(&self.folder, NON_ALPHANUMERIC))
    }

    fn reason(&self) -> String {
        let name = self.dir.file_name().unwrap_or(self.dir.as_os_str()).display();
        self.manner.reason.clone().unwrap_or_else(|| format!("Upload {name}"))
    }
}

/// Gives the request the tree as its body, with a meter that shows how much has gone.
///
/// The client's own forms nest their streams a level deeper for each part, which does not suit thousands.
fn with_form(request: RequestBuilder, parts: Vec<Part>, spool: &Spool) -> Result<(RequestBuilder, ProgressBar)> {
    let (boundary, mut stretches) = (unique_key()?, Vec::new());
    let text = |text: String| Spool::from(text.into_bytes());
    for Part { path, file } in parts {
        let name = if file.is_some() { "file" } else { "folder" };
        let (media_type, place) = file.unwrap_or(("text/plain".to_owned(), 0..0));
        let path = utf8_percent_encode(&path, NON_ALPHANUMERIC);
        let disposition = format!("Content-Disposition: form-data; name=\"{name}\"; filename=\"{path}\"");
        let heading = format!("--{boundary}\r\n{disposition}\r\nContent-Type: {media_type}\r\n\r\n");
        stretches.extend([text(heading), spool.part(place), text("\r\n".to_owned())]);
    }
    stretches.push(text(format!("--{boundary}--\r\n")));
    let length = stretches.iter().map(|stretch| stretch.len() as u64).sum();
    let progress = meter("Sending", length);
    let shown = progress.downgrade();
    let body = stream::iter(stretches).flat_map(Spool::into_stream).inspect_ok(move |chunk| {
        if let Some(progress) = shown.upgrade() {
            progress.inc(chunk.len() as u64);
            if progress.position() == length {
                progress.set_message("Waiting for the server");
            }
        }
    });
    let request = request.header(CONTENT_TYPE, format!("multipart/form-data; boundary={boundary}"));
    Ok((request.header(CONTENT_LENGTH, length).body(Body::wrap_stream(body)), progress))
}
