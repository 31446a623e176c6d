//! The answers that both the API and the command line give, so that a command prints the same from every source.

mod choices;
mod endings;
mod listings;
mod plan;
mod preview;
mod safeguards;

pub use self::choices::{FileQuery, SyncQuery};
pub use self::endings::Ending;
pub use self::listings::{Export, ExportFormat, Pieces, ReportFormat, json_array};
pub use self::plan::{Itemised, printable};
pub use self::preview::{ImpactCounts, Preview};
pub use self::safeguards::{Finding, GuardrailStatus};
