//! What planning gives: a preview to look at, and a plan, which alone can be committed.

use std::collections::BTreeMap;
use std::ops::Deref;

use rustc_hash::FxHashMap;

use super::meter::Meter;
use super::undo::Overlap;
use super::{Context, Skip};
use crate::model::spelling::is_invisible;
use crate::{Approval, Asked, Code, Edit, ElementId, Error, Impact, Reasons, Repository, Swap, Violation, wording};

/// What an authorised change would do, even one that breaks a guardrail or needs approval.
///
/// It holds as much as the repository that it was planned on, whoever the actor is.
#[derive(Clone, Debug)]
pub struct Preview {
    pub(crate) context: Context,
    pub(super) before: Repository,
    pub(super) after: Repository,
    pub(super) edits: Vec<Edit>,
    pub(super) notes: Notes,
    pub(super) copied_unseen: Option<ElementId>,
    pub(super) meter: Meter,
    pub(super) violations: Vec<Violation>,
    /// The violations, in words that the actor may read.
    pub(super) refusal: Option<Error>,
    pub(super) hold: Option<Error>,
}

/// A change that is authorised, breaks no guardrail and waits for nobody. It dereferences to its [`Preview`].
#[derive(Clone, Debug)]
pub struct Plan(Preview);

impl Deref for Plan {
    type Target = Preview;

    fn deref(&self) -> &Preview {
        &self.0
    }
}

/// What planning found out besides the edits.
#[derive(Clone, Debug, Default)]
pub(super) struct Notes {
    pub steps: Vec<String>,
    /// The summary of a change whose steps were worked out for its author.
    pub headline: Option<String>,
    /// How many of the first steps changed nothing. The last is never counted.
    pub idle_steps: usize,
    pub created: Vec<ElementId>,
    pub skipped: BTreeMap<Skip, Vec<ElementId>>,
    pub warnings: Vec<String>,
    /// How many of the first warnings are about the change as a whole: its auditors, guardrails, names and new documents.
    pub overall_warnings: usize,
    pub asked: Asked,
    /// The later edits that its undos overwrite.
    pub overwritten: Vec<Overlap>,
    pub copies_left: Vec<ElementId>,
    /// What each element that a `Copy` made is a copy of.
    pub originals: FxHashMap<ElementId, ElementId>,
}

impl Preview {
    /// The state that it was planned on.
    pub fn before(&self) -> &Repository {
        &self.before
    }

    /// The state that committing it gives.
    pub fn after(&self) -> &Repository {
        &self.after
    }

    /// What it changes. Empty if the repository is already as asked.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// What a [`Commit`](crate::Commit) of it holds: its edits, who made it, and what a later undo must know.
    pub fn edits_to_log(&self) -> Vec<Edit> {
        self.edits.iter().cloned().chain(self.log_notes()).collect()
    }

    /// [`Preview::edits_to_log`] as [`Edit::to_bytes`] writes them, without a copy of each.
    pub fn bytes_to_log(&self) -> Result<Vec<u8>, Error> {
        crate::state::encoding::LOG.encode(&Vec::from_iter(self.edits.iter().chain(&self.log_notes())))
    }

    /// The notes with which [`Preview::edits_to_log`] ends.
    pub fn log_notes(&self) -> Vec<Edit> {
        if self.edits.is_empty() {
            return Vec::new();
        }
        let asked = (!self.notes.asked.is_empty()).then(|| Edit::Asked(Box::new(self.notes.asked.clone())));
        let approved = self.context.approving.map(|(request, requester)| {
            Edit::Approved(Approval { request, requester, name: self.before.directory.reference(requester) })
        });
        approved.into_iter().chain([Edit::By(self.context.authority.origin)]).chain(asked).collect()
    }

    /// The elements that have copied what it undoes, and keep that. [`Action::UndoWithCopies`](crate::Action) leaves none.
    pub fn copies_left(&self) -> &[ElementId] {
        &self.notes.copies_left
    }

    /// Who gains and loses what.
    pub fn impact(&self) -> Impact {
        Impact::between(&self.before, &self.after)
    }

    /// Each action in words.
    pub fn steps(&self) -> &[String] {
        &self.notes.steps
    }

    /// The whole change in one line, headed by the first step that changes anything.
    pub fn summary(&self) -> String {
        if let Some(headline) = &self.notes.headline {
            return headline.clone();
        }
        match (self.steps().get(self.notes.idle_steps), self.steps().len()) {
            (None, _) => "No change".to_owned(),
            (Some(only), 1) => only.clone(),
            (Some(first), all) => format!("{first}, and {}", wording::count(all - 1, "more step")),
        }
    }

    /// The element that each `Create` and `Copy` made, in order.
    pub fn created(&self) -> &[ElementId] {
        &self.notes.created
    }

    /// The targets of assignments that were left as they are, by cause.
    pub fn skipped(&self) -> &BTreeMap<Skip, Vec<ElementId>> {
        &self.notes.skipped
    }

    /// Guardrails that it breaks unrefused, names that look alike, what new documents will get, input that was not
    /// stored as given, and what an undo overwrites or leaves.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// The guardrails that it breaks, counting only what it adds.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// Whether it copies an ACL that the actor may not view. If so, its impact on a redacted repository is not the true one.
    pub fn copies_unseen_acl(&self) -> bool {
        self.copied_unseen.is_some()
    }

    /// Whether an approval rule holds it for a second person. A redacted copy that has no rules cannot tell.
    pub fn needs_approval(&self) -> bool {
        self.hold.is_some()
    }

    /// Why it [needs approval](Preview::needs_approval). It names a rule only to someone who may see the rules.
    pub fn hold(&self) -> Option<&Error> {
        self.hold.as_ref()
    }

    /// Whether its author has to give a reason. Nobody has to for mere work on content, or if they are not a user.
    pub fn needs_reason(&self) -> bool {
        let is_content = |edit: &Edit| {
            matches!(edit, Edit::Place(..) | Edit::Details(..))
                || matches!(edit, Edit::Policy(_, Swap { before: None, .. } | Swap { after: None, .. }))
                || matches!(edit, Edit::NewDocuments(_, Swap { before: None, .. } | Swap { after: None, .. }))
        };
        // An author's own ACL for a new element is a choice about access, though its edit looks like any copy's.
        let names_entries = !self.notes.asked.cells.is_empty() && !self.edits.is_empty();
        self.before.reasons() == Reasons::Required
            && self.context.authority.user().is_some()
            && (names_entries || !self.edits.iter().all(is_content))
    }

    /// Refuses a blank reason, if it [needs one](Preview::needs_reason).
    pub fn require_reason(&self, reason: &str) -> Result<(), Error> {
        if self.needs_reason() && reason.chars().all(|it| it.is_whitespace() || is_invisible(it)) {
            let error = Error::invalid("this change needs a reason").coded(Code::ReasonNeeded);
            return Err(error.with_hint("say why you are making it; reasons are compulsory here"));
        }
        Ok(())
    }

    /// The plan, or the refusal that the guardrails or the approval rules give.
    pub fn into_plan(mut self) -> Result<Plan, Error> {
        self.refusal.take().or(self.hold.take()).map_or(Ok(Plan(self)), Err)
    }
}
