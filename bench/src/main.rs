//! The stages that need no peer. `scripts/bench` runs them.

mod handover;
mod scale;

use anyhow::{Result, bail};
use whocan_bench::workload;

fn main() -> Result<()> {
    let mut words = std::env::args().skip(1);
    match (words.next().as_deref(), workload::names(words)) {
        (Some("core"), names) => scale::run(&names),
        (Some("handover"), names) => handover::write(&names),
        _ => bail!("usage: whocan-bench core|handover [WORKLOAD...]"),
    }
}
