//! The commit that ends what was given for a time, and what a change is told of the endings to come.

use super::{Context, LoggedContext, Plan, Planner, Preview};
use crate::change::impact::outlook::Moves;
use crate::model::ends::FOREVER;
use crate::text::error::quote;
use crate::wording::count;
use crate::{Authority, Edit, Error, Origin, Repository, Timestamp, time};

impl Repository {
    /// The change that makes this state what it is [at](Repository::at) `now`. No guardrail or rule bars it.
    ///
    /// Its warnings name the guardrails that it breaks. It has no edits if nothing has ended.
    pub fn expire(&self, now: Timestamp) -> Result<Plan, Error> {
        let mut ending = self.preview(Context::new(Authority::of(Origin::Expiry), now), &[])?;
        ending.notes.steps.extend(self.ended_in_words(now).map(|what| format!("End {what}")));
        let broken = ending.after.violations_added(self, &ending.edits);
        ending
            .notes
            .warnings
            .extend(broken.iter().map(|it| format!("this breaks the guardrail {}", quote(&it.guardrail))));
        // Nobody is there to read a warning, so the history has it.
        ending.notes.headline =
            Some([ending.steps(), ending.warnings()].concat().join("; ")).filter(|it| !it.is_empty());
        ending.into_plan()
    }

    fn ended_in_words(&self, now: Timestamp) -> Option<String> {
        let endings = self.endings(now);
        let (first, others) = endings.split_first()?;
        let others = (!others.is_empty()).then(|| format!(", and {}", count(others.len(), "other")));
        Some(first.describe(self) + &others.unwrap_or_default())
    }

    /// Plans on the state after the endings that are due, so that nothing is authorised by what has ended. The outcome
    /// still leads from this state, and so has those endings among its edits.
    pub(super) fn after_endings(
        &self,
        context: LoggedContext,
        plan: &dyn Fn(&Self) -> Result<Preview, Error>,
    ) -> Result<Preview, Error> {
        if !self.has_ended_by(context.now) {
            return plan(self);
        }
        let preview = plan(&self.at(context.now))?;
        Ok(Preview { edits: self.diff(&preview.after), before: self.clone(), ..preview })
    }
}

impl Planner<'_> {
    /// Takes out whatever an undo or an import has brought in that has already ended.
    pub(super) fn drop_what_has_ended(&mut self) {
        if self.draft.has_ended_by(self.context.now) {
            if !self.before.has_ended_by(self.context.now) {
                let named = Some(&self.draft).filter(|_| self.sight.sees_everything);
                let what = named.and_then(|draft| draft.ended_in_words(self.context.now)).map(|it| format!(": {it}"));
                self.notes.warnings.push(format!("what has already ended is not given{}", what.unwrap_or_default()));
            }
            self.draft = self.draft.at(self.context.now);
        }
    }

    /// What the ends that the change sets will bring, which its impact cannot show.
    pub(super) fn ending_warnings(&self, edits: &[Edit]) -> Vec<String> {
        let moves = Moves::of(edits, &self.draft);
        let mut warnings = self.lost_denial_warnings(&moves.acls());
        // Nobody's access changes yet, so a receipt would otherwise say nothing of it.
        let cleared = moves.ends_cleared().first().map(|&end| time::words(end));
        warnings.extend(cleared.map(|end| format!("this makes permanent something that was to end at {end}")));
        let moments = moves.ends_set();
        if moments.is_empty() || self.draft.guardrails().next().is_none() {
            return warnings;
        }
        let broken_at = |moment| {
            let [before, after] = [self.before, &self.draft].map(|state| state.at(moment));
            after.violations_added(&before, &before.diff(&after)).into_iter().map(|broken| broken.guardrail)
        };
        let mut told = Vec::from_iter(broken_at(self.context.now));
        // An end may break a guardrail only together with another, which comes later.
        for moment in moments.into_iter().chain([FOREVER]) {
            let when = if moment == FOREVER { "in the end".to_owned() } else { format!("at {}", time::words(moment)) };
            for name in broken_at(moment) {
                if !told.contains(&name) {
                    warnings.push(format!("{when}, what ends will break {}", self.guardrail_label(&name)));
                    told.push(name);
                }
            }
        }
        warnings
    }
}
