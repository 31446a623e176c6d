//! The stages of working suggestions out, one after another.

use super::Suggestions;
use super::drafting::Drafting;
use super::fitting::{Fitting, Holders};
use super::passes::Cursor;
use super::search::Search;
use super::shares::{Gathering, Shares};
use crate::Repository;

/// Suggestions, while they are being worked out. [`Repository::suggesting`] starts them.
pub struct Suggesting {
    stage: Stage,
    cursor: Cursor,
}

enum Stage {
    Gathering(Gathering),
    Fitting(Fitting),
    Searching(Search, Shares, Holders),
    Drafting(Drafting),
}

impl Default for Stage {
    /// What stands in while one stage is turned into the next.
    fn default() -> Self {
        Self::Gathering(Gathering::new(Repository::new()))
    }
}

impl Stage {
    /// Works a little further. It gives the fraction done of all stages, or `None` at the end of this one.
    fn advance(&mut self, cursor: &mut Cursor) -> Option<f64> {
        let (start, end, done) = match self {
            Self::Gathering(it) => (0.0, 0.3, cursor.advance(it, &Gathering::PASSES)),
            Self::Fitting(it) => (0.3, 0.4, cursor.advance(it, &Fitting::PASSES)),
            Self::Searching(search, ..) => (0.4, 0.9, search.advance()),
            Self::Drafting(it) => (0.9, 1.0, cursor.advance(it, &Drafting::PASSES)),
        };
        Some(start + (end - start) * done?)
    }

    fn next(self) -> Self {
        match self {
            Self::Gathering(it) => Self::Fitting(Fitting::new(it.shares)),
            Self::Fitting(it) => Self::Searching(Search::new(it.graph), it.shares, it.holders),
            Self::Searching(search, shares, holders) => Self::Drafting(Drafting::new(shares, search.graph, holders)),
            last @ Self::Drafting(_) => last,
        }
    }
}

impl Suggesting {
    pub(super) fn new(state: Repository) -> Self {
        Self { stage: Stage::Gathering(Gathering::new(state)), cursor: Cursor::default() }
    }

    /// Works a little further. It gives the fraction done, or `None` once nothing is left.
    pub fn advance(&mut self) -> Option<f64> {
        loop {
            let done = self.stage.advance(&mut self.cursor);
            if done.is_some() || matches!(self.stage, Stage::Drafting(_)) {
                return done;
            }
            (self.stage, self.cursor) = (std::mem::take(&mut self.stage).next(), Cursor::default());
        }
    }

    /// Works out whatever is left.
    pub fn finish(mut self) -> Suggestions {
        loop {
            match (self.advance(), self.stage) {
                (None, Stage::Drafting(drafting)) => return drafting.finish(),
                (_, stage) => self.stage = stage,
            }
        }
    }
}
