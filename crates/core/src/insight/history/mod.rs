//! Reading the log: who changed what, and how things stood at a past moment.

mod filter;
mod reversal;
mod since;

pub use self::filter::HistoryFilter;
pub use self::reversal::Reversal;
pub use self::since::Since;
use crate::{Commit, Error, Impact, Repository, Revision, Swap, Timestamp};

/// A state together with the newest part of the log that led to it. [`Sight::history`](crate::Sight::history) gives each reader theirs.
#[derive(Clone, Copy, Debug)]
pub struct History<'a> {
    state: &'a Repository,
    revision: Revision,
    /// Without gaps, and ending at `revision`.
    log: &'a [Commit],
}

impl<'a> History<'a> {
    /// `state` is the repository at `revision`. Of `log`, oldest first, the unbroken run that ends there is used.
    pub fn new(state: &'a Repository, revision: Revision, log: &'a [Commit]) -> Self {
        let log = &log[..log.partition_point(|commit| commit.revision <= revision)];
        let run = log.iter().rev().zip((1..=revision).rev()).take_while(|(commit, next)| commit.revision == *next);
        Self { state, revision, log: &log[log.len() - run.count()..] }
    }

    /// The oldest revision that it can show: 0 if it has the whole log.
    pub fn earliest(&self) -> Revision {
        self.revision - self.log.len() as Revision
    }

    /// The repository just after that revision was committed.
    pub fn as_of(&self, revision: Revision) -> Result<Repository, Error> {
        let mut state = self.state.clone();
        for commit in self.after(revision)?.iter().rev() {
            state.rewind(&commit.edits);
        }
        Ok(state)
    }

    /// The revision that stood at that time.
    pub fn revision_at(&self, time: Timestamp) -> Result<Revision, Error> {
        match self.log.iter().rev().find(|commit| commit.at <= time) {
            Some(commit) => Ok(commit.revision),
            None if self.earliest() == 0 => Ok(0),
            None => Err(self.too_old()),
        }
    }

    /// The repository just before and just after one commit, as [`Edit::describe`](crate::Edit::describe) needs them.
    pub fn around(&self, revision: Revision) -> Result<Swap<Repository>, Error> {
        let missing = || Error::not_found(format!("no revision {revision}"));
        let commit = self.after(revision.checked_sub(1).ok_or_else(missing)?)?.first().ok_or_else(missing)?;
        let after = self.as_of(revision)?;
        let mut before = after.clone();
        before.rewind(&commit.edits);
        Ok(Swap { before, after })
    }

    /// Who gained and lost what between two moments.
    pub fn between(&self, from: Revision, to: Revision) -> Result<Impact, Error> {
        Ok(Impact::between(&self.as_of(from)?, &self.as_of(to)?))
    }

    fn after(&self, revision: Revision) -> Result<&'a [Commit], Error> {
        if revision > self.revision {
            return Err(Error::not_found(format!("no revision {revision}"))
                .with_hint(format!("the latest is {}", self.revision)));
        }
        let skipped = revision.checked_sub(self.earliest()).ok_or_else(|| self.too_old())?;
        Ok(&self.log[skipped as usize..])
    }

    fn too_old(&self) -> Error {
        Error::not_found(format!("the part of the log at hand goes back only to revision {}", self.earliest()))
    }
}
