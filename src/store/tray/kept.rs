//! The tray as it is stored, and as it is taken up again after a reload, a crash or an upgrade.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use whocan_core::{Action, Commit, Revision};

use super::{Phase, Steps, Tray, UNKNOWN};
use crate::store::Shared;

/// Later versions read what earlier ones stored, so a new field has a default, and none changes its meaning.
#[derive(Default, Serialize, Deserialize)]
pub struct Kept<'a> {
    /// Borrowed for writing, since a large tray is tens of megabytes.
    actions: Cow<'a, [Action]>,
    #[serde(default)]
    staged_on: Vec<Revision>,
    /// The steps that have several actions.
    #[serde(default)]
    spans: Vec<Range<usize>>,
    /// The revision whose names the actions use.
    #[serde(default)]
    revision: Revision,
    #[serde(default)]
    reason: String,
    attempt: Option<Attempt>,
    #[serde(default)]
    pub errands: Vec<Errand>,
}

/// A commit of the steps that was sent, and may or may not have arrived.
#[derive(Serialize, Deserialize)]
struct Attempt {
    key: String,
    /// Where the first versions kept the reason.
    #[serde(default, skip_serializing)]
    reason: String,
}

/// Something sent past the tray, such as an upload, that may or may not have arrived.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Errand {
    pub key: String,
    /// Such as "the upload of `a.txt`".
    pub what: String,
}

impl Kept<'_> {
    /// Reads bytes, as the server's answers are read, so that the wasm holds one JSON reader for each type and not two.
    pub fn parse(text: &str) -> Option<Self> {
        serde_json::from_slice(text.as_bytes()).ok()
    }

    pub fn is_empty(&self) -> bool {
        self.actions.is_empty() && self.errands.is_empty()
    }

    /// The revision after which the steps need to hear of every commit. `None` if there is no such need or revision.
    pub fn needs_news_after(&self) -> Option<Revision> {
        let known = self.staged_on.iter().chain([&self.revision]).copied().filter(|&seen| seen != UNKNOWN);
        known.min().filter(|_| !self.actions.is_empty())
    }
}

impl Tray {
    pub fn kept(&self) -> Kept<'_> {
        let attempt = match &self.phase {
            Phase::Editing | Phase::Reworking => None,
            Phase::Committing(key) | Phase::OutcomeUnknown(key) => {
                Some(Attempt { key: key.clone(), reason: String::new() })
            }
        };
        let (actions, staged_on) = (self.actions().into(), self.steps.staged_on().to_vec());
        let (spans, reason) = (self.steps.spans().filter(|span| span.len() > 1).collect(), self.reason.clone());
        Kept { actions, staged_on, spans, revision: self.revision, reason, attempt, ..Kept::default() }
    }

    /// Takes up what was kept, at `revision`. `missed` are the commits after [`Kept::needs_news_after`], if they can be had.
    pub fn resume(kept: Kept, revision: Revision, missed: Option<Vec<Commit>>) -> Self {
        let (phase, reason) = match kept.attempt {
            Some(Attempt { key, reason }) => (Phase::OutcomeUnknown(key), kept.reason + &reason),
            None => (Phase::Editing, kept.reason),
        };
        let mut steps = Steps::new(kept.actions.into_owned(), kept.staged_on);
        kept.spans.into_iter().for_each(|span| steps.join(span));
        let mut tray = Self { phase, steps: Shared::new(steps), reason, ..Self::default() };
        let mut missed =
            missed.filter(|_| kept.revision <= revision).map(|all| Vec::from_iter(all.into_iter().map(Shared::new)));
        // The steps had followed the renames in these before they were stored.
        tray.news
            .extend(missed.iter_mut().flat_map(|all| all.extract_if(.., |commit| commit.revision <= kept.revision)));
        tray.take_in(revision, missed.as_deref());
        tray
    }
}
