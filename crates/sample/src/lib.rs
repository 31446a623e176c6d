//! Generated repositories: the demo, and the workloads that the benchmarks measure.

use whocan_core::Action;

/// One commit in the making of a sample repository.
#[derive(Clone, Debug)]
pub struct Chapter {
    /// The id of the user who makes it; `None` for the operator.
    pub actor: Option<String>,
    /// How long before now it happened.
    pub seconds_ago: i64,
    /// Why, for the log.
    pub reason: String,
    /// What it does.
    pub actions: Vec<Action>,
    /// Versions to check in after the actions, in the same commit.
    pub uploads: Vec<Upload>,
}

/// The content of one version of a document.
#[derive(Clone, Debug)]
pub struct Upload {
    /// The document's path.
    pub path: String,
    /// Its media type.
    pub media_type: String,
    /// What the author says about the version.
    pub comment: String,
    /// The bytes.
    pub content: Vec<u8>,
}
