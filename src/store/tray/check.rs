//! Setting the steps against what others have committed since, and the user's choice where they collide.

use std::collections::BTreeMap;

use whocan_core::{Action, Colliding, Collision, Commit, Error, Preview, Revision};

use super::{Steps, Tray, UNKNOWN};
use crate::store::Shared;

/// Steps, and the commits that they are to be set against.
#[derive(Clone, PartialEq)]
pub struct Checking {
    steps: Shared<Steps>,
    news: Vec<Shared<Commit>>,
    pub revision: Revision,
}

/// What stands between the steps and a commit. It holds only until they change, or another commit arrives.
pub struct Check {
    pub collisions: Vec<Collision>,
    of: Checking,
}

impl Checking {
    /// `plan` is of these steps on the committed state, and `log` holds the commits that they undo.
    pub fn colliding<'a>(&'a self, plan: &'a Preview, log: &'a [Commit]) -> Colliding<'a> {
        plan.colliding(log, self.steps.actions(), self.steps.staged_on(), self.news.iter().map(|commit| &**commit))
    }

    pub fn found(&self, mut collisions: Vec<Collision>) -> Check {
        // Of a step that cannot be compared, a few collisions would pass for all of them.
        collisions.retain(|collision| self.steps.staged_on()[collision.step] != UNKNOWN);
        Check { collisions, of: self.clone() }
    }

    /// Whether there is anything that the steps could collide with.
    pub fn is_needed(&self) -> bool {
        !self.news.is_empty() || self.steps.staged_on().contains(&UNKNOWN)
    }
}

impl Check {
    /// How many steps could not be set against all that has happened since they were staged.
    pub fn uncompared(&self) -> usize {
        self.of.steps.spans().filter(|span| self.of.steps.staged_on()[span.clone()].contains(&UNKNOWN)).count()
    }

    pub fn is_clear(&self) -> bool {
        self.collisions.is_empty() && self.uncompared() == 0
    }

    /// The steps, made to leave other people's work standing. `only` is one step; `None` is all that collide.
    ///
    /// They have still not seen that work, so it is brought up again if a later edit to the tray would overwrite it.
    pub fn keeping_theirs(&self, only: Option<usize>) -> Steps {
        let mut steps = Steps::clone(&self.of.steps);
        let mut replacements = BTreeMap::new();
        for Collision { step, instead, overwrites, .. } in self.chosen(only) {
            if !overwrites {
                // To take in what has arrived is to choose to change it, whatever its ACL was before it came.
                steps.acknowledge(self.of.revision, |index, _| index == *step);
            }
            replacements.entry(*step).or_insert(&instead[..]);
            replacements
                .extend(steps.together_with(*step).filter(|_| instead.is_empty()).map(|index| (index, &[][..])));
        }
        replacements.into_iter().rev().for_each(|(index, instead)| steps.replace(index, instead));
        steps
    }

    /// The steps, allowed to go ahead over what they collide with now, but not over anything later.
    pub fn overwriting(&self, only: Option<usize>) -> Steps {
        let (mut steps, chosen) = (Steps::clone(&self.of.steps), Vec::from_iter(self.chosen(only).map(|it| it.step)));
        steps.acknowledge(self.of.revision, |step, _| chosen.binary_search(&step).is_ok());
        steps
    }

    /// The steps, with those that could not be compared taken as checked by their author.
    pub fn vouched_for(&self) -> Steps {
        let mut steps = Steps::clone(&self.of.steps);
        steps.acknowledge(self.of.revision, |_, seen| seen == UNKNOWN);
        steps
    }

    fn chosen(&self, only: Option<usize>) -> impl DoubleEndedIterator<Item = &Collision> {
        self.collisions.iter().filter(move |collision| only.is_none_or(|step| step == collision.step))
    }
}

impl Tray {
    pub fn checking(&self) -> Checking {
        self.checking_steps(self.steps.clone())
    }

    /// For actions that would be committed by themselves, from the form that is open.
    pub fn checking_alone(&self, actions: &[Action]) -> Checking {
        self.checking_steps(Shared::new(Steps::default().continued(0, actions, self.seen())))
    }

    fn checking_steps(&self, steps: Shared<Steps>) -> Checking {
        let oldest = steps.oldest().unwrap_or(self.revision);
        let news = self.news.iter().filter(|commit| commit.revision > oldest).cloned().collect();
        Checking { steps, news, revision: self.revision }
    }

    /// Refuses a choice or a commit that rests on what was on show before something else happened.
    pub fn require_current(&self, check: &Check) -> Result<(), Error> {
        if check.of == self.checking() {
            return Ok(());
        }
        Err(Error::conflict("something has changed just now").with_hint("look again, and then go on"))
    }
}
