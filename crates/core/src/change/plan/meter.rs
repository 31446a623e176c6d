//! Holding a change to its [`Budget`]. Whatever can cost far more than the action's own length is charged here.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::wording::number;
use crate::{Budget, Code, Details, Entry, Error, Origin, Sight};

/// The work of any action, however little it does.
pub(super) const ACTION_WORK: usize = 20;

/// The work of making, moving or removing one element.
pub(super) const PLACING_WORK: usize = 10;

/// How many bytes of details are copied, entries are hashed, and rows of a column are scanned, for one step of work.
const BYTES_A_STEP: usize = 16;
pub(super) const ENTRIES_A_STEP: usize = 16;
pub(super) const ROWS_A_STEP: usize = 32;

/// What an element counts as besides its name and details, as does each of its versions.
pub(super) const ITEM_BYTES: usize = 200;

pub(super) const ENTRY_BYTES: usize = size_of::<Entry>();

/// What a change has cost so far.
#[derive(Clone, Debug)]
pub(super) struct Meter {
    budget: Budget,
    work: Spent,
    bytes: Spent,
}

/// A sum that grows behind a shared reference. It is atomic so that threads can share a plan.
#[derive(Debug, Default)]
struct Spent(AtomicU64);

impl Spent {
    fn add(&self, more: usize) -> u64 {
        let sum = self.0.load(Ordering::Relaxed).saturating_add(more as u64);
        self.0.store(sum, Ordering::Relaxed);
        sum
    }
}

impl Clone for Spent {
    fn clone(&self) -> Self {
        Self(self.0.load(Ordering::Relaxed).into())
    }
}

impl Meter {
    pub fn new(sight: &Sight) -> Self {
        let limits = sight.authority.limits;
        let is_trusted = sight.is_administrator() || !matches!(sight.authority.origin, Origin::User(_));
        let budget = if is_trusted { limits.administrators_budget } else { limits.budget };
        Self { budget, work: Spent::default(), bytes: Spent::default() }
    }

    /// Charges for work that is about to be done.
    pub fn work(&self, steps: usize) -> Result<(), Error> {
        if self.work.add(steps) <= self.budget.work {
            return Ok(());
        }
        Err(refusal(format!("this change takes more than the {} steps of work", number(self.budget.work))))
    }

    /// Charges for something that is about to be added.
    pub fn add(&self, bytes: usize) -> Result<(), Error> {
        if self.bytes.add(bytes) <= self.budget.bytes {
            return Ok(());
        }
        Err(refusal(format!(
            "this change adds more than the {} MiB of elements and details",
            number(self.budget.bytes >> 20)
        )))
    }

    /// Charges for details that are rewritten, which the log holds twice.
    pub fn rewrite(&self, details: &Details) -> Result<(), Error> {
        self.work(size(details) / BYTES_A_STEP)
    }
}

pub(super) fn size(details: &Details) -> usize {
    let versions = details.versions.iter().map(|version| ITEM_BYTES + version.comment.len());
    let texts = details.values.values().chain([&details.description, &details.client]).map(String::len);
    versions.chain(texts).sum::<usize>() + details.links().count() * ENTRY_BYTES
}

fn refusal(start: String) -> Error {
    Error::invalid(start + " that one change of yours may")
        .coded(Code::TooLarge)
        .with_hint("commit it in several parts")
}
