//! Planning actions on the committed state, in the browser.

use leptos::prelude::*;
use whocan_core::wire::Refusal;
use whocan_core::{Action, Commit, Context, Planning, Repository, Revision, UserId};

use super::preview::{Recent, Rejection};
use super::{Log, Preview, Shared, Standing};
use crate::platform::api::{Outcome, problem};
use crate::platform::browser;
use crate::platform::slices::{self, in_slices};

#[derive(Clone, Copy)]
pub(super) struct Planner {
    me: UserId,
    log: RwSignal<Log>,
    standing: Memo<Standing>,
    /// What their undos are planned with, for a user who is not sent the whole log.
    restored: RwSignal<Vec<Commit>>,
    /// The revision up to which that is complete.
    restored_through: RwSignal<Revision>,
    /// Why the server gave none, when it was last asked.
    excerpt_refusal: RwSignal<Option<Box<Refusal>>>,
    recent: StoredValue<Recent>,
}

/// What is to be planned, and how much of that has been.
struct Job<'a> {
    context: Context,
    base: &'a Shared<Repository>,
    actions: &'a [Action],
    begun: Option<Shared<Preview>>,
}

impl Job<'_> {
    fn planning<'a>(&'a self, log: &'a [Commit]) -> Planning<'a> {
        match &self.begun {
            Some(begun) => begun.plan.continuing(log, &self.actions[begun.actions.len()..]),
            None => self.base.planning(self.context.with_log(log), self.actions),
        }
    }
}

impl Planner {
    pub fn new(me: UserId, log: RwSignal<Log>, standing: Memo<Standing>) -> Self {
        Self {
            me,
            log,
            standing,
            restored: RwSignal::default(),
            restored_through: RwSignal::default(),
            excerpt_refusal: RwSignal::default(),
            recent: StoredValue::default(),
        }
    }

    pub fn restore(self, undone: Vec<Commit>, through: Revision) {
        self.restored_through.set(through);
        if self.excerpt_refusal.read_untracked().is_some() {
            self.excerpt_refusal.set(None);
        }
        if *self.restored.read_untracked() != undone {
            self.recent.set_value(Recent::default());
            self.restored.set(undone);
        }
    }

    /// Without an excerpt the undos cannot be planned, and only the server knows why.
    pub fn refuse_excerpt(self, refusal: Box<Refusal>, at: Revision) {
        self.restore(Vec::new(), at);
        self.excerpt_refusal.set(Some(refusal));
    }

    pub fn has_excerpt_for(self, revisions: &[Revision]) -> bool {
        let excerpt = self.restored.read_untracked();
        revisions.iter().all(|&revision| excerpt.iter().any(|commit| commit.revision == revision))
    }

    /// Whether the actions' undos are planned with an excerpt that stops short of `revision`.
    pub fn lags_behind(self, actions: &[Action], revision: Revision) -> bool {
        let needed = Action::revisions_needed(actions);
        !needed.is_empty() && self.restored_through.get() < revision && self.has_excerpt_for(&needed)
    }

    /// What anyone but an administrator is told of the log is fit to read, but not to plan with.
    fn with_whole_log<T>(self, read: impl FnOnce(&[Commit]) -> T) -> T {
        if self.standing.read().is_administrator { read(&self.log.read().commits) } else { read(&[]) }
    }

    /// The commits at hand that the actions undo, and those since.
    pub fn undone_by(self, actions: &[Action]) -> Vec<Commit> {
        match &Action::revisions_needed(actions)[..] {
            [] => Vec::new(),
            all if self.has_excerpt_for(all) => self.restored.get(),
            [first, ..] => {
                self.with_whole_log(|log| log.iter().filter(|commit| commit.revision >= *first).cloned().collect())
            }
        }
    }

    /// The preview of what is staged, from which further edits carry on. `None` if nothing is.
    pub fn preview_tray(self, base: &Shared<Repository>, actions: &[Action]) -> Option<Outcome<Shared<Preview>>> {
        let outcome = (!actions.is_empty()).then(|| self.preview(base, actions));
        self.recent.write_value().note_tray(base, outcome.clone().and_then(Result::ok));
        outcome
    }

    pub fn preview(self, base: &Shared<Repository>, actions: &[Action]) -> Outcome<Shared<Preview>> {
        slices::begin();
        self.restored.track();
        let job = self.job(base, actions);
        if let Some(known) = self.recall(&job) {
            return known;
        }
        let plan = if Action::revisions_needed(actions).is_empty() {
            job.planning(&[]).finish()
        } else if self.has_excerpt_for(&Action::revisions_needed(actions)) {
            job.planning(&self.undone_by(actions)).finish()
        } else if let Some(refusal) = self.excerpt_refusal.get() {
            return Err(refusal);
        } else {
            self.with_whole_log(|log| job.planning(log).finish())
        };
        Ok(self.remember(&job, plan.map_err(problem)?))
    }

    /// As [`Planner::preview`], giving the browser turns. Dropping it cancels the work.
    pub async fn preview_in_slices(self, base: &Shared<Repository>, actions: &[Action]) -> Outcome<Shared<Preview>> {
        let (job, undone) = (self.job(base, actions), untrack(|| self.undone_by(actions)));
        if let Some(known) = self.recall(&job) {
            return known;
        }
        let mut planning = job.planning(&undone);
        in_slices(|| planning.advance(), |_| ()).await;
        let is_final = planning.done() < actions.len();
        let outcome = planning.finish().map(|plan| self.remember(&job, plan)).map_err(problem);
        // Whether an undo is refused, and in what words, depends on how much of the log has been fetched.
        if let (Err(problem), true) = (&outcome, Action::revisions_needed(actions).is_empty()) {
            let refusal =
                Rejection { base: base.clone(), actions: actions.to_vec(), is_final, problem: problem.clone() };
            self.recent.write_value().refusal = Some(refusal);
        }
        outcome
    }

    /// Plans actions that have nothing to do with the tray, in slices. `None` if they cannot be.
    pub async fn preview_apart(
        self,
        context: Context,
        base: &Shared<Repository>,
        actions: &[Action],
    ) -> Option<Shared<Preview>> {
        let undone = untrack(|| self.undone_by(actions));
        let mut planning = base.planning(context.with_log(&undone), actions);
        in_slices(|| planning.advance(), |_| ()).await;
        Some(Preview::new(base, actions.to_vec(), planning.finish().ok()?))
    }

    /// Plans what the tray is about to hold, so that its preview is at hand by then.
    pub async fn prepare(self, base: &Shared<Repository>, actions: &[Action]) {
        if let [stem @ .., _] = actions {
            // One action alone is refused without its step number, which the tray needs.
            if stem.len() > 1 {
                let stem = self.preview_in_slices(base, stem).await.ok();
                self.recent.write_value().stem = stem;
                slices::pause_if_due(|| ()).await;
            }
            _ = self.preview_in_slices(base, actions).await;
        }
    }

    /// The index of an action without which the rest may be possible, if they are not possible together, and why.
    pub async fn culprit(self, base: &Shared<Repository>, actions: &[Action]) -> Option<(usize, Box<Refusal>)> {
        let undone = untrack(|| self.undone_by(actions));
        let refused = async |actions: &[Action]| {
            let job = self.job(base, actions);
            let mut planning = job.planning(&undone);
            in_slices(|| planning.advance(), |_| ()).await;
            let done = planning.done();
            planning.finish().map(|plan| self.remember(&job, plan)).err().map(|error| (done, problem(error)))
        };
        let (done, refusal) = refused(actions).await?;
        if done < actions.len() {
            let is_undo = !Action::revisions_needed(&actions[done..=done]).is_empty();
            return Some((done, self.excerpt_refusal.get_untracked().filter(|_| is_undo).unwrap_or(refusal)));
        }
        // Each action passed, so the change was refused as a whole. It is the first after which that happens.
        let (mut sound, mut fatal) = (0, done);
        while sound + 1 < fatal {
            let middle = sound.midpoint(fatal);
            match refused(&actions[..middle]).await {
                Some(_) => fatal = middle,
                None => sound = middle,
            }
        }
        Some((sound, refusal))
    }

    fn job<'a>(self, base: &'a Shared<Repository>, actions: &'a [Action]) -> Job<'a> {
        let begun = self.recent.read_value().nearest(base, actions);
        Job { context: Context::new(self.me, browser::now()), base, actions, begun }
    }

    fn recall(self, job: &Job) -> Option<Outcome<Shared<Preview>>> {
        let done = job.begun.clone().filter(|begun| begun.actions.len() == job.actions.len());
        done.map(Ok).or_else(|| self.recent.read_value().refusal_of(job.base, job.actions).map(Err))
    }

    fn remember(self, job: &Job, plan: whocan_core::Preview) -> Shared<Preview> {
        let preview = Preview::new(job.base, job.actions.to_vec(), plan);
        self.recent.write_value().latest = Some(preview.clone());
        preview
    }
}
