//! The core's tests, through its public API, in one binary.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod agreement;
mod approval_rules;
mod assignments;
mod authority;
mod budgets;
mod bundles;
mod capabilities;
mod collisions;
mod comparisons;
mod descriptions;
mod encodings;
mod ends;
mod ends_in_time;
mod findings;
mod flips;
mod guardrails;
mod handovers;
mod history;
mod holding;
mod identities;
mod manual;
mod mergers;
mod mistakes;
mod naive;
mod names;
mod new_documents;
mod notices;
mod office;
mod own_acl;
mod random;
mod real_data;
mod redaction;
mod requests;
mod reviews;
mod round_trips;
mod spellings;
mod staged;
mod steps;
mod suggestions;
mod undo;
mod undo_later;
