//! `whocan review`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use clap::Subcommand;
use whocan_core::wire::reviews::{Review, ReviewState};
use whocan_core::wording::number;
use whocan_core::{Actor, Revision, time};

use super::Outcome;
use super::change::{Target, WriteSource};
use super::output::{self, Format};
use crate::ledger::Ledger;
use crate::reviews::{Clerk, PROOF_REVISION, REVIEW_NUMBER};

const EXAMPLES: &str = "Examples:
  whocan review list --server https://whocan.example
  whocan review evidence 3 --database whocan.db > review-3.csv
  whocan review verify review-3.csv --database whocan.db";

/// List access reviews, and write or verify their evidence
#[derive(Subcommand)]
#[command(after_help = EXAMPLES)]
pub enum Reviews {
    /// List the reviews that you may see, the open ones first
    #[command(after_help = EXAMPLES)]
    List {
        #[command(flatten)]
        source: WriteSource,
        /// The form of the output
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Print a closed review's evidence as CSV
    #[command(after_help = EXAMPLES)]
    Evidence {
        /// The review's number
        id: u64,
        #[command(flatten)]
        source: WriteSource,
    },
    /// Check a saved copy of the evidence against the log; exit 1 if it differs
    #[command(after_help = EXAMPLES)]
    Verify {
        /// The CSV file, as it was downloaded
        file: PathBuf,
        #[command(flatten)]
        source: WriteSource,
    },
}

impl Reviews {
    pub async fn run(self) -> Outcome {
        match self {
            Self::List { source, format } => {
                let list = async |target| match target {
                    Target::Database(ledger) => Ok(clerk(&ledger).await?.list().await?),
                    Target::Server(server) => server.list("/reviews", &()).await,
                };
                let all: Vec<Review> = source.with(list).await?;
                output::stream([format.render(&all, all.iter().map(line))?])
            }
            Self::Evidence { id, source } => {
                let mut output = io::BufWriter::new(io::stdout().lock());
                let print = |bytes: &[u8]| output.write_all(bytes).map(|()| true);
                source.with(async |target| evidence(target, id, None, print).await).await?;
                Ok(output.flush().map(|()| ExitCode::SUCCESS)?)
            }
            Self::Verify { file, source } => verify(&file, &source).await,
        }
    }
}

async fn clerk(ledger: &Arc<Ledger>) -> Result<Clerk> {
    Ok(Clerk::new(ledger, &Arc::default(), Actor::Operator.into(), crate::clock::now()).await?)
}

fn line(review: &Review) -> String {
    let state = match review.state {
        ReviewState::Open => "open",
        ReviewState::Closed => "closed",
        ReviewState::Proved => "proved",
        _ => "cancelled",
    };
    let progress = review.all.unwrap_or(review.mine);
    let [decided, lines] = [progress.decided, progress.lines].map(number);
    format!(
        "{:>4}  {state:<9}  {}: {decided} of {lines} decided, due {}",
        review.id,
        review.name,
        time::words(review.due)
    )
}

/// Hands the evidence to `take` piece by piece, for as long as that wants more.
async fn evidence(
    target: Target,
    id: u64,
    proof_on: Option<Revision>,
    mut take: impl FnMut(&[u8]) -> io::Result<bool>,
) -> Result<()> {
    match target {
        Target::Database(ledger) => {
            for line in clerk(&ledger).await?.evidence(id, proof_on).await? {
                if !take(line.as_bytes())? {
                    break;
                }
            }
        }
        Target::Server(server) => {
            let request = server.get(&format!("/reviews/{id}/evidence")).query(&[("revision", proof_on)]);
            let mut response = server.send(request).await?;
            while let Some(chunk) = response.chunk().await.context("the server's answer was cut short")?
                && take(&chunk)?
            {}
        }
    }
    Ok(())
}

async fn verify(file: &Path, source: &WriteSource) -> Outcome {
    let (name, open) = (file.display(), || File::open(file).map(BufReader::new));
    let cannot_read = || format!("cannot read `{name}`");
    let mut start = Vec::new();
    open().and_then(|copy| copy.take(1024).read_to_end(&mut start)).with_context(cannot_read)?;
    let start = String::from_utf8_lossy(&start);
    let fact = |row: usize, record: &str| -> Option<u64> {
        start.lines().nth(row)?.strip_prefix(record)?.strip_prefix(',')?.split(',').next()?.parse().ok()
    };
    let (id, proof_on) = fact(1, REVIEW_NUMBER).zip(fact(2, PROOF_REVISION)).with_context(|| {
        format!("{name}: lines 2 and 3 do not name a review and its proof, so this is not evidence as Whocan wrote it")
    })?;
    let mut copy = Saved::new(open().with_context(cannot_read)?).with_context(cannot_read)?;
    let mut is_first = true;
    let compare = |bytes: &[u8]| copy.follows(if std::mem::take(&mut is_first) { unmarked(bytes) } else { bytes });
    source.with(async |target| evidence(target, id, Some(proof_on), compare).await).await?;
    match copy.difference().with_context(cannot_read)? {
        None => output::lines([format!(
            "{name} is the evidence of review {id} and agrees with the log. Its `proof` column says what was found on revision {proof_on}."
        )]),
        Some(line) => output::verdict(
            false,
            [format!(
                "{name}, line {line}: it differs from review {id} as the log has it. Saving it from a spreadsheet alters it too.\n"
            )],
        ),
    }
}

fn unmarked(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

/// A saved file, read in step with what it should be. Mail and version control change its byte-order mark and its line
/// endings, so those do not count.
struct Saved {
    bytes: io::Bytes<BufReader<File>>,
    line: u64,
    differs: bool,
}

impl Saved {
    fn new(mut file: BufReader<File>) -> io::Result<Self> {
        let start = file.fill_buf()?;
        let mark = start.len() - unmarked(start).len();
        file.consume(mark);
        Ok(Self { bytes: file.bytes(), line: 1, differs: false })
    }

    fn next(&mut self) -> io::Result<Option<u8>> {
        self.bytes.find(|byte| !matches!(byte, Ok(b'\r'))).transpose()
    }

    /// Whether the file goes on with these bytes.
    fn follows(&mut self, expected: &[u8]) -> io::Result<bool> {
        for &byte in expected.iter().filter(|&&byte| byte != b'\r') {
            // An editor may have dropped the last line's ending.
            self.differs = self.next()?.unwrap_or(b'\n') != byte;
            if self.differs {
                break;
            }
            self.line += u64::from(byte == b'\n');
        }
        Ok(!self.differs)
    }

    /// The first line that differs, once all that was expected has been followed.
    fn difference(mut self) -> io::Result<Option<u64>> {
        let surplus = self.bytes.find(|byte| !matches!(byte, Ok(b'\r' | b'\n'))).transpose()?;
        Ok((self.differs || surplus.is_some()).then_some(self.line))
    }
}
