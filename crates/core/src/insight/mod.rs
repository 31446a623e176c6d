//! Questions that change nothing: history, findings, suggested groups, comparisons, access reviews, the map and search.

pub(crate) mod compare;
pub(crate) mod endings;
pub(crate) mod findings;
pub(crate) mod flip;
pub(crate) mod history;
pub(crate) mod map;
pub(crate) mod notices;
pub mod review;
pub(crate) mod search;
pub(crate) mod suggestions;
pub(crate) mod ways;
