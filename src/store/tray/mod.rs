//! The tray as a state machine, in plain Rust: what is staged, on what, and how far its commit has got.
//!
//! ```text
//! Reworking ◀──▶ Editing ──▶ Committing ──▶ OutcomeUnknown
//!                   ▲────────────┴───────────────┘
//! ```
//!
//! Steps are edited only in `Editing`. They leave the tray only when the user takes them out, or when the server says
//! that they were committed, or that it holds them as a request. Sending one goes through the same phases.

mod check;
mod deleted;
mod kept;
#[cfg(test)]
mod model;
mod steps;
#[cfg(test)]
mod tests;

use whocan_core::wire::ChangeRequest;
use whocan_core::{Action, Commit, Error, Revision};

pub use self::check::Check;
pub use self::deleted::Deleted;
pub use self::kept::{Errand, Kept};
pub use self::steps::Steps;
use self::steps::UNKNOWN;
use super::Shared;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Editing,
    /// An edit that needs the steps planned from the start is being worked out. Meanwhile they hold still.
    Reworking,
    /// The steps are on their way to the server, under this idempotency key.
    Committing(String),
    /// The answer was lost. Only the server can say what became of the key.
    OutcomeUnknown(String),
}

impl Phase {
    /// Whether the steps have been sent, and so may have been committed.
    pub fn is_sent(&self) -> bool {
        matches!(self, Self::Committing(_) | Self::OutcomeUnknown(_))
    }
}

/// What the server has said for certain about a commit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Or stored as a request.
    Committed,
    NotCommitted,
}

#[derive(Default)]
pub struct Tray {
    phase: Phase,
    steps: Shared<Steps>,
    /// What was last discarded, for as long as it may be restored.
    discarded: Shared<Steps>,
    discarded_reason: String,
    discards: usize,
    /// Why, for the history.
    pub reason: String,
    /// The committed revision. The steps call things by the names that they have there.
    revision: Revision,
    /// Each open form, with the revision that it was opened on.
    forms: Vec<(String, Revision)>,
    /// The commits that some step or open form has not seen, oldest first.
    news: Vec<Shared<Commit>>,
}

impl Tray {
    pub fn phase(&self) -> &Phase {
        &self.phase
    }

    pub fn steps(&self) -> &Shared<Steps> {
        &self.steps
    }

    pub fn actions(&self) -> &[Action] {
        self.steps.actions()
    }

    pub fn require_editing(&self) -> Result<(), Error> {
        let busy = match self.phase {
            Phase::Editing => return Ok(()),
            Phase::Reworking => "the staged changes are being updated",
            Phase::Committing(_) => "a commit is under way",
            Phase::OutcomeUnknown(_) => "the server has yet to say whether the staged changes were committed",
        };
        Err(Error::conflict(format!("{busy}; try again in a moment")))
    }

    /// Keeps the first `kept` steps and adds `actions`, as one edit.
    pub fn stage(&mut self, kept: usize, actions: &[Action]) -> Result<(), Error> {
        self.require_editing()?;
        self.set_steps(self.steps.continued(kept, actions, self.seen()));
        Ok(())
    }

    /// As [`Tray::stage`], for actions that are shown, and taken out, as one step.
    pub fn stage_as_one(&mut self, kept: usize, actions: &[Action]) -> Result<(), Error> {
        self.require_editing()?;
        let mut steps = self.steps.continued(kept, actions, self.seen());
        steps.join(kept..kept + actions.len());
        self.set_steps(steps);
        Ok(())
    }

    /// Empties the tray. The number that it gives is for [`Tray::forget`].
    pub fn discard(&mut self) -> Result<usize, Error> {
        self.require_editing()?;
        self.discards += 1;
        (self.discarded, self.discarded_reason) = (std::mem::take(&mut self.steps), std::mem::take(&mut self.reason));
        Ok(self.discards)
    }

    /// Puts back what was discarded, ahead of anything staged since, whether or not it is all still possible.
    pub fn restore(&mut self) -> Result<(), Error> {
        self.require_editing()?;
        let discarded = std::mem::take(&mut self.discarded);
        if self.reason.is_empty() {
            self.reason = std::mem::take(&mut self.discarded_reason);
        }
        self.set_steps(discarded.followed_by(&self.steps));
        Ok(())
    }

    /// Stages what was once sent for approval, after anything staged since. A second time changes nothing.
    pub fn put_back(&mut self, actions: &[Action], reason: &str) -> Result<(), Error> {
        self.require_editing()?;
        if !actions.is_empty() && !self.actions().windows(actions.len()).any(|staged| staged == actions) {
            self.stage(self.actions().len(), actions)?;
            if self.reason.is_empty() {
                reason.clone_into(&mut self.reason);
            }
        }
        Ok(())
    }

    /// Lets go of what that discard took out, unless there has been another since.
    pub fn forget(&mut self, discard: usize) {
        if self.discards == discard {
            self.discarded = Shared::default();
        }
    }

    /// Gives the steps to edit and plan, and holds the tray still until [`Tray::end_rework`].
    pub fn begin_rework(&mut self) -> Result<Steps, Error> {
        self.require_editing()?;
        self.phase = Phase::Reworking;
        Ok(Steps::clone(&self.steps))
    }

    /// Takes the edited steps, or with `None` cancels the edit. It says whether the rework was still on.
    pub fn end_rework(&mut self, steps: Option<Steps>) -> bool {
        let is_on = self.phase == Phase::Reworking;
        if is_on {
            self.phase = Phase::Editing;
            steps.into_iter().for_each(|steps| self.set_steps(steps));
        }
        is_on
    }

    /// The request that commits the steps as they were previewed on `base`. They must have been found clear.
    pub fn begin_commit(&mut self, check: &Check, base: Revision, key: String) -> Result<ChangeRequest, Error> {
        self.require_editing()?;
        self.require_current(check)?;
        if !check.is_clear() {
            return Err(Error::conflict("choose what to do about the other changes first"));
        }
        self.phase = Phase::Committing(key.clone());
        Ok(ChangeRequest {
            actions: self.actions().to_vec(),
            reason: self.reason.clone(),
            base_revision: Some(base),
            idempotency_key: Some(key),
        })
    }

    pub fn lose_answer(&mut self) {
        if let Phase::Committing(key) = &self.phase {
            self.phase = Phase::OutcomeUnknown(key.clone());
        }
    }

    pub fn conclude(&mut self, verdict: Verdict) {
        if self.phase.is_sent() {
            self.phase = Phase::Editing;
            if verdict == Verdict::Committed {
                self.set_steps(Steps::default());
            }
        }
    }

    pub fn open_form(&mut self, id: String) {
        self.forms.push((id, self.revision));
    }

    pub fn close_form(&mut self, id: &str) {
        self.forms.retain(|(open, _)| open != id);
    }

    pub fn has_open_form(&self) -> bool {
        !self.forms.is_empty()
    }

    /// Whether anything here would have to be set against other people's commits.
    pub fn wants_news(&self) -> bool {
        !self.steps.is_empty() || !self.discarded.is_empty() || self.has_open_form()
    }

    /// Moves on to `revision`. `commits` lead there; `None` if what has happened is not known.
    pub fn take_in(&mut self, revision: Revision, commits: Option<&[Shared<Commit>]>) {
        self.end_rework(None);
        for steps in [&mut self.steps, &mut self.discarded] {
            let changed = commits.map_or_else(|| Some(steps.adrift()), |commits| steps.renamed(commits));
            changed.into_iter().for_each(|changed| *steps = Shared::new(changed));
        }
        match commits {
            Some(commits) => self.news.extend_from_slice(commits),
            None => {
                self.forms.iter_mut().for_each(|(_, opened_on)| *opened_on = UNKNOWN);
                self.news.clear();
            }
        }
        self.revision = revision;
        let forms = self.forms.iter().map(|&(_, opened_on)| opened_on);
        let oldest = forms.chain(self.steps.oldest()).chain(self.discarded.oldest()).min().unwrap_or(revision);
        self.news.retain(|commit| commit.revision > oldest);
    }

    /// The last revision that whoever stages something now has certainly seen.
    fn seen(&self) -> Revision {
        self.forms.iter().map(|&(_, opened_on)| opened_on).min().unwrap_or(self.revision)
    }

    /// A reason belongs to the steps that it was typed for.
    fn set_steps(&mut self, steps: Steps) {
        if steps.is_empty() {
            self.reason.clear();
        }
        self.steps = Shared::new(steps);
    }
}
