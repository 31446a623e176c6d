//! The stages that need no peer. `scripts/bench` runs them.

mod awkward;
mod cost;
mod ends;
mod handover;
mod insight;
mod lived_in;
mod scale;

use anyhow::{Result, bail};
use whocan_bench::workload;

fn main() -> Result<()> {
    let mut words = std::env::args().skip(1);
    match (words.next().as_deref(), workload::names(words)) {
        (Some("core"), names) => scale::run(&names),
        (Some("insight"), names) => insight::run(&names),
        (Some("growth"), _) => lived_in::run().and_then(|()| awkward::run()),
        (Some("ends"), _) => ends::run(),
        (Some("handover"), names) => handover::write(&names),
        _ => bail!("usage: whocan-bench core|insight|growth|ends|handover [WORKLOAD...]"),
    }
}
