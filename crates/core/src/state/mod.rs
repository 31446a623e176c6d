//! A repository in memory and in bytes, and the edits that lead from one state to the next.

pub(crate) mod asked;
pub(crate) mod authorship;
pub(crate) mod closure;
pub(crate) mod column;
pub(crate) mod edit;
pub(crate) mod encoding;
pub(crate) mod names;
pub(crate) mod new_documents;
pub(crate) mod order;
mod passage;
pub(crate) mod policies;
pub(crate) mod repository;
pub(crate) mod siblings;
mod thinning;
