//! The `whocan` binary: the server and the command line.
//!
//! Imports point one way: `cli` → `http` → `sync` → `provisioning` → `sign_in` → `ledger` → `storage`. The first two share
//! `outbox`, `requests` and `reviews`, and the first three `answers`. Every rule about access is in `whocan_core`.

mod answers;
mod cli;
mod clock;
mod digest;
mod failure;
mod http;
mod ledger;
mod network;
mod outbox;
mod provisioning;
mod requests;
mod reviews;
mod sign_in;
mod spool;
mod storage;
mod sync;
mod workshop;

#[tokio::main]
async fn main() -> std::process::ExitCode {
    cli::run().await
}
