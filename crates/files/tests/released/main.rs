//! Programs written against each release, which have only to compile. `scripts/freeze-api` writes them.

#![allow(warnings, clippy::all, reason = "the modules are generated, and nothing in them is run")]

#[rustfmt::skip]
mod at_5bbee03;
