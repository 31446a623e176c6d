//! Generated repositories: the demo, and the workloads that the benchmarks measure.

mod demo;
mod lived_in;
mod workload;

use whocan_core::bundle::BundleElement;
use whocan_core::{AclEdit, Action, Ask, Assignment, Bundle, Kind, NamedEntry, Timestamp};

pub use demo::demo;

/// What [`chapters`] can make: the demo, then the workloads.
pub const NAMES: [&str; 4] = ["publisher", "medium", "large", "hostile"];

/// What else it can make: `medium` and `large` after years of use.
pub const LIVED_IN: [&str; 2] = ["lived-in", "lived-in-large"];

const DAY: i64 = 24 * 60 * 60;

/// The commits that make the sample of this name, oldest first. They are the same on every call.
pub fn chapters(name: &str) -> Option<Vec<Chapter>> {
    let workload = match name {
        "publisher" => return Some(demo()),
        "lived-in" => return Some(lived_in::chapters(workload::MEDIUM)),
        "lived-in-large" => return Some(lived_in::chapters(workload::LARGE)),
        "medium" => workload::MEDIUM,
        "large" => workload::LARGE,
        "hostile" => workload::HOSTILE,
        _ => return None,
    };
    Some(vec![Chapter::import(workload.bundle(), DAY, &format!("Load the {name} workload"))])
}

/// The requests in the sample of this name, oldest first. Their ids count from 1.
pub fn requests(name: &str) -> Vec<Request> {
    if name == "publisher" { demo::requests() } else { Vec::new() }
}

/// A request, made before the last [`Chapter`].
#[derive(Clone, Debug)]
pub struct Request {
    /// The id of the user who makes it.
    pub requester: &'static str,
    /// How long before now they did.
    pub seconds_ago: i64,
    /// Why.
    pub reason: &'static str,
    /// What it asks for.
    pub wanted: Wanted,
    /// What has become of it.
    pub fate: Fate,
}

/// What a [`Request`] asks for.
#[derive(Clone, Debug)]
pub enum Wanted {
    /// Access for its requester.
    Access(Ask),
    /// Any change.
    Change(Vec<Action>),
}

/// What has become of a [`Request`].
#[derive(Clone, Debug)]
pub enum Fate {
    /// Nothing yet.
    Waiting,
    /// The chapter that [approves](Chapter::approves) it has committed it.
    Approved,
    /// It was turned down an hour later.
    Declined {
        /// The id of the user who did.
        by: &'static str,
        /// What they said.
        comment: &'static str,
    },
}

/// One commit in the making of a sample repository.
#[derive(Clone, Debug)]
pub struct Chapter {
    /// The id of the user who makes it; `None` for the operator.
    pub actor: Option<String>,
    /// How long before now it happened.
    pub seconds_ago: i64,
    /// Why, for the log.
    pub reason: String,
    /// What it does. Its ends are in seconds from now, until [`Chapter::as_of`] dates them.
    pub actions: Vec<Action>,
    /// Versions to check in after the actions, in the same commit.
    pub uploads: Vec<Upload>,
    /// The id of the request whose actions these are.
    pub approves: Option<u64>,
}

impl Chapter {
    /// The chapter, where now is `today`.
    pub fn as_of(mut self, today: Timestamp) -> Self {
        for action in &mut self.actions {
            if let Action::SetAccountEnd { until: Some(until), .. }
            | Action::AddMemberUntil { until, .. }
            | Action::Assign(Assignment { edit: AclEdit::Temporarily { until, .. }, .. }) = action
            {
                until.0 += today;
            }
        }
        self
    }

    fn import(bundle: Bundle, seconds_ago: i64, reason: &str) -> Self {
        let actions = vec![Action::Import { bundle: bundle.into(), create_principals: false }];
        Self { actor: None, seconds_ago, reason: reason.to_owned(), actions, uploads: Vec::new(), approves: None }
    }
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

/// An element whose ACL is what `entries` say about the permissions of its kind.
fn element(kind: Kind, path: impl Into<String>, entries: &[NamedEntry]) -> BundleElement {
    let supported = kind.permissions();
    let limited = entries.iter().filter(|entry| !((entry.allow | entry.deny) & supported).is_empty()).map(|entry| {
        NamedEntry { principal: entry.principal.clone(), allow: entry.allow & supported, deny: entry.deny & supported }
    });
    let mut element = BundleElement::new(kind, path);
    element.acl = Some(Some(limited.collect()));
    element
}
