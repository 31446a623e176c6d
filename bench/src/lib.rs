//! What the benchmarks share: workloads, the questions put to every engine, a clock and tables.

pub mod cedar;
pub mod clock;
pub mod table;
pub mod workload;
