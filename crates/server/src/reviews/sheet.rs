//! What a review's acts add up to.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, LazyLock};

use whocan_core::review::Docket;
use whocan_core::wire::reviews::Verdict;
use whocan_core::{Timestamp, UserId};

use crate::storage::requests::Person;
use crate::storage::reviews::{Act, Deed};

/// Clones share the pages that they have not changed.
#[derive(Clone, Default)]
pub struct Sheet {
    acts: u64,
    pages: HashMap<usize, Arc<Page>>,
    actors: HashSet<UserId>,
}

/// What has been said of one item.
#[derive(Clone, Default)]
pub struct Page {
    /// Oldest first, each with its number in the review.
    pub acts: Vec<(u64, Arc<Act>)>,
    /// The decisions that stand.
    pub decisions: BTreeMap<UserId, Decision>,
    /// How many of those are removals.
    pub removed: usize,
    passing: Option<Arc<Act>>,
}

#[derive(Clone)]
pub struct Decision {
    pub verdict: Verdict,
    pub until: Option<Timestamp>,
    /// The act that made it, and that one's number.
    pub act: Arc<Act>,
    pub number: u64,
}

impl Sheet {
    pub fn page(&self, item: usize) -> &Page {
        static BLANK: LazyLock<Page> = LazyLock::new(Page::default);
        self.pages.get(&item).map_or(&BLANK, Arc::as_ref)
    }

    /// Whether the user has done anything in the review.
    pub fn has_heard(&self, user: UserId) -> bool {
        self.actors.contains(&user)
    }

    /// Takes in the acts that follow those that it has.
    pub fn extend(&mut self, docket: &Docket, acts: Vec<Act>) {
        for act in acts.into_iter().map(Arc::new) {
            self.acts += 1;
            self.actors.insert(act.by.number);
            if let Some(item) = docket.covering(act.item) {
                Arc::make_mut(self.pages.entry(item).or_default()).add(self.acts, act);
            }
        }
    }
}

impl Page {
    fn add(&mut self, number: u64, act: Arc<Act>) {
        match &act.deed {
            Deed::Pass { .. } => self.passing = Some(act.clone()),
            Deed::Decide { people, verdict, until } => {
                for &user in people {
                    let old = match *verdict {
                        Some(verdict) => {
                            self.decisions.insert(user, Decision { verdict, until: *until, act: act.clone(), number })
                        }
                        None => self.decisions.remove(&user),
                    };
                    self.removed += usize::from(*verdict == Some(Verdict::Remove));
                    self.removed -= usize::from(old.is_some_and(|old| old.verdict == Verdict::Remove));
                }
            }
        }
        self.acts.push((number, act));
    }

    /// The number of its last act.
    pub fn version(&self) -> u64 {
        self.acts.last().map_or(0, |&(number, _)| number)
    }

    /// The act that last passed it on, and to whom.
    pub fn passing(&self) -> Option<(&Act, &Person)> {
        let act = self.passing.as_deref()?;
        if let Deed::Pass { to } = &act.deed { Some((act, to)) } else { None }
    }
}
