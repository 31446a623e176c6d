//! Steps that were staged a while ago, set against what others have committed since.

mod names;
mod newcomers;
mod overwritten;
mod pinned;
mod premises;
mod restoring;

use self::newcomers::Newcomers;
use self::overwritten::Overwriting;
pub use self::pinned::Pinned;
use self::premises::Premises;
use super::{Planner, Preview};
use crate::wire::Byline;
use crate::wording::{bare, count};
use crate::{Action, Commit, Edit, Repository, Revision, Swap};

/// How many of one commit's edits a collision spells out.
const DESCRIBED: usize = 5;

/// A step that would overwrite what was committed after it was staged, or whose meaning that has changed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collision {
    /// The step's position in the change.
    pub step: usize,
    /// Whether it overwrites anything. If not, it only relies on something that has changed, such as a role.
    pub overwrites: bool,
    /// The commits in its way, oldest first.
    pub rivals: Vec<Rival>,
    /// What to stage in its place so that their work stands, with the rest of its own. Empty if nothing would be left.
    ///
    /// For a step that overwrites nothing, it is the step widened to the new elements that its list misses.
    pub instead: Vec<Action>,
}

/// A commit that a step collides with.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rival {
    /// The revision that it made.
    pub revision: Revision,
    /// Who made it, when and why, if the reader may know.
    pub byline: Option<Byline>,
    /// What it did that the step collides with, in words.
    pub edits: Vec<String>,
}

/// Edits of one commit.
type Part<'a> = (&'a Commit, Vec<Edit>);

/// Collisions, while they are being found. [`Preview::colliding`] starts one.
pub struct Colliding<'a> {
    planner: Planner<'a>,
    actions: &'a [Action],
    staged_on: &'a [Revision],
    news: Vec<&'a Commit>,
    /// What the change as a whole overwrites. Steps are planned again only to find which of them does it.
    overwritten: Vec<Part<'a>>,
    /// Whether an undo overwrites something that one of `news` has asked for again.
    takes_what_was_asked: bool,
    premises: Premises<'a>,
    newcomers: Newcomers<'a>,
    done: usize,
    found: Vec<Collision>,
}

impl Preview {
    /// Sets the `actions` of this preview against `news`, the commits that have led to the state that it was planned on.
    ///
    /// `staged_on` gives for each action the last revision that its author had seen. `log` is what
    /// [`Context::with_log`](crate::Context::with_log) was given. In `news`, an empty actor is one whom the reader may not know.
    pub fn colliding<'a>(
        &'a self,
        log: &'a [Commit],
        actions: &'a [Action],
        staged_on: &'a [Revision],
        news: impl IntoIterator<Item = &'a Commit>,
    ) -> Colliding<'a> {
        let oldest = staged_on.iter().copied().min().unwrap_or(Revision::MAX);
        let news = Vec::from_iter(news.into_iter().filter(|commit| commit.revision > oldest));
        let overwriting = Overwriting { before: &self.before, after: &self.after };
        Colliding {
            planner: Planner::new(&self.before, self.context.with_log(log)),
            actions,
            staged_on,
            overwritten: overwriting.narrow(news.iter().map(|&commit| (commit, &*commit.edits))),
            takes_what_was_asked: self.notes.overwritten.iter().any(|overlap| overlap.asked_in > Some(oldest)),
            premises: Premises::new(&self.before, &news, actions),
            newcomers: Newcomers::new(self, &news),
            news,
            done: 0,
            found: Vec::new(),
        }
    }
}

impl<'a> Colliding<'a> {
    /// Looks at one more step. It gives the fraction done, or `None` once there is no more to find.
    pub fn advance(&mut self) -> Option<f64> {
        let may_overwrite = !self.overwritten.is_empty() || self.takes_what_was_asked;
        if !may_overwrite && self.premises.is_empty() && self.newcomers.is_empty() {
            return None;
        }
        let (action, &seen) = self.actions.get(self.done).zip(self.staged_on.get(self.done))?;
        let (mut rivals, mut instead) = (Vec::new(), Vec::new());
        if may_overwrite {
            let before = self.planner.draft.clone();
            // The same step on the same state went well in the preview.
            _ = self.planner.perform_noting_copies(action).and_then(|_| self.planner.tie_loose_ends());
            let parts = self.overwritten_since(seen, &before);
            parts.iter().for_each(|part| add_edits(&mut rivals, self.planner.before, part));
            self.add_what_was_asked(&mut rivals, seen);
            if !rivals.is_empty() {
                instead = self.sparing(action, &before, &parts).unwrap_or_default();
            }
        }
        let overwrites = !rivals.is_empty();
        if let Some((parts, widened)) = self.newcomers.missed_by(action, seen) {
            parts.iter().for_each(|part| add_edits(&mut rivals, self.planner.before, part));
            instead.extend((!overwrites).then_some(widened));
        }
        for part in self.premises.of(action, seen) {
            add_edits(&mut rivals, self.planner.before, &part);
            instead.clear();
        }
        if !rivals.is_empty() {
            self.found.push(Collision { step: self.done, overwrites, rivals, instead });
        }
        self.done += 1;
        Some(self.done as f64 / self.actions.len() as f64)
    }

    /// The collisions, in the order of their steps.
    pub fn finish(mut self) -> Vec<Collision> {
        while self.advance().is_some() {}
        self.found
    }

    /// What the step that has just been planned on `before` overwrites.
    fn overwritten_since(&self, seen: Revision, before: &Repository) -> Vec<Part<'a>> {
        let step = Overwriting { before, after: &self.planner.draft };
        let unseen = self.overwritten.iter().filter(|(commit, _)| commit.revision > seen);
        if step.narrow(unseen.map(|(commit, edits)| (*commit, &**edits))).is_empty() {
            return Vec::new();
        }
        // A choice about the step covers all of it, even what a later step happens to put back.
        let unseen = self.news.iter().filter(|commit| commit.revision > seen);
        step.narrow(unseen.map(|&commit| (commit, &*commit.edits)))
    }

    /// If the step that has just been planned is an undo, it also overwrites what has only been asked for again.
    fn add_what_was_asked(&mut self, rivals: &mut Vec<Rival>, seen: Revision) {
        let overlaps = std::mem::take(&mut self.planner.notes.overwritten);
        for commit in self.planner.context.log.iter().filter(|commit| commit.revision > seen) {
            let own = Vec::from_iter(overlaps.iter().filter(|overlap| overlap.asked_in == Some(commit.revision)));
            let words = own.iter().take(DESCRIBED).map(|overlap| self.planner.overlap_in_words(overlap));
            let more = (own.len() > DESCRIBED).then(|| format!("And {}", count(own.len() - DESCRIBED, "more edit")));
            if !own.is_empty() {
                add(rivals, commit, words.chain(more).collect());
            }
        }
    }

    /// The step that has just been planned on `before`, made to spare `parts`. `None` if nothing of it can stay.
    fn sparing(&self, action: &Action, before: &Repository, parts: &[Part]) -> Option<Vec<Action>> {
        let Planner { before: now, draft: after, context, .. } = &self.planner;
        let actions = restoring::instead_of(action, now, [before, after], parts.iter().flat_map(|(_, edits)| edits))?;
        let mut trial = Planner { draft: before.clone(), ..Planner::new(now, *context) };
        actions.iter().try_for_each(|action| trial.perform(action).and_then(|_| trial.tie_loose_ends())).ok()?;
        let rest = Overwriting { before, after: &trial.draft };
        let is_clear = rest.narrow(parts.iter().map(|(commit, edits)| (*commit, &**edits))).is_empty();
        (is_clear && !before.diff(&trial.draft).is_empty()).then_some(actions)
    }
}

/// Joins the neighbouring parts that are of one commit.
fn by_commit<'a>(parts: impl IntoIterator<Item = Part<'a>>) -> Vec<Part<'a>> {
    let mut joined: Vec<Part> = Vec::new();
    for (commit, edits) in parts {
        match joined.last_mut() {
            Some((last, earlier)) if std::ptr::eq(*last, commit) => earlier.extend(edits),
            _ => joined.push((commit, edits)),
        }
    }
    joined
}

fn add_edits(rivals: &mut Vec<Rival>, now: &Repository, (commit, edits): &Part) {
    let (told, rest) = edits.split_at(edits.len().min(DESCRIBED));
    let more = match rest.iter().map(|edit| edit.elements().len()).sum() {
        _ if rest.is_empty() => None,
        0 => Some(format!("And {}", count(rest.len(), "more edit"))),
        elements => Some(format!("And edits to {}", count(elements, "more element"))),
    };
    add(rivals, commit, told.iter().filter_map(|edit| in_words(now, edit)).chain(more).collect());
}

fn add(rivals: &mut Vec<Rival>, Commit { revision, at, actor, reason, summary, .. }: &Commit, words: Vec<String>) {
    let byline = Byline { at: *at, actor: actor.clone(), reason: reason.clone(), summary: summary.clone() };
    let byline = Some(byline).filter(|byline| !byline.actor.is_empty());
    let position = rivals.partition_point(|rival| rival.revision < *revision);
    match rivals.get_mut(position).filter(|rival| (rival.revision, &rival.byline) == (*revision, &byline)) {
        Some(rival) => rival.edits.extend(words),
        None => rivals.insert(position, Rival { revision: *revision, byline, edits: words }),
    }
}

/// [`Edit::describe`] takes former names from the former state, which is not at hand.
fn in_words(now: &Repository, edit: &Edit) -> Option<String> {
    let path = |&id| bare(&now.address(id)).to_owned();
    Some(match edit {
        Edit::User(_, Swap { before: Some(user), after: None }) => format!("Deleted the user {}", user.id),
        Edit::Group(_, Swap { before: Some(group), after: None }) => format!("Deleted the group {}", group.id),
        Edit::Place(id, _, Swap { before: Some(old), after }) => match after.as_ref().filter(|_| now.contains(*id)) {
            Some(new) if new.parent == old.parent => format!("Renamed {} to {}", old.name, path(id)),
            Some(_) => format!("Moved {} to {}", old.name, path(id)),
            None => format!("Deleted {}", old.name),
        },
        Edit::User(..)
        | Edit::Group(..)
        | Edit::Members { .. }
        | Edit::Place(..)
        | Edit::Policy(..)
        | Edit::Details(..)
        | Edit::WithoutAcl(_)
        | Edit::Role(..)
        | Edit::MasterAcl(..)
        | Edit::Guardrail(..)
        | Edit::ApprovalRule(..)
        | Edit::Accepted(..)
        | Edit::Asked(_)
        | Edit::Approved(_)
        | Edit::By(_)
        | Edit::Reasons(_)
        | Edit::OwnAcl(_)
        | Edit::Auditor(..)
        | Edit::Identity(..)
        | Edit::NewDocuments(..)
        | Edit::End(..) => return edit.describe(now, now),
    })
}
