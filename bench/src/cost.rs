//! The time and memory of a job, and tables of how they grow.

use peak_alloc::PeakAlloc;
use whocan_bench::{clock, table};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// What one job costs on one workload.
pub struct Cost {
    job: &'static str,
    seconds: f64,
    /// The most heap that it held at once, beyond what was held before.
    bytes: f64,
}

/// Two workloads, of which one is ten times the other, and how many times as much that one may cost.
#[derive(Clone, Copy)]
pub struct Growth {
    pub small: &'static str,
    pub large: &'static str,
    pub most: f64,
}

pub fn cost<I, T>(job: &'static str, inputs: &[I], mut work: impl FnMut(&I) -> T) -> Cost {
    let ((), bytes) = peak(|| inputs.iter().for_each(|input| drop(work(input))));
    Cost { job, seconds: clock::each(inputs, work), bytes }
}

/// For a job that is too slow to repeat.
pub fn once<T>(job: &'static str, work: impl FnOnce() -> T) -> (T, Cost) {
    let ((result, seconds), bytes) = peak(|| clock::once(work));
    (result, Cost { job, seconds, bytes })
}

fn peak<T>(work: impl FnOnce() -> T) -> (T, f64) {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    let result = work();
    (result, HEAP.peak_usage().saturating_sub(before) as f64)
}

impl Growth {
    fn judge(self, small: Option<f64>, large: Option<f64>) -> String {
        let growth = large.zip(small.filter(|&small| small > 0.0)).map(|(large, small)| large / small);
        growth.map_or_else(String::new, |growth| table::judged(growth, |growth| growth <= self.most))
    }

    /// A table of times and one of memory, each with a column for every workload.
    pub fn print(self, names: &[String], costs: &[Vec<Cost>]) {
        self.print_one("Time", names, costs, |cost| cost.seconds, table::time);
        self.print_one("Peak memory", names, costs, |cost| cost.bytes, table::size);
    }

    fn print_one(
        self,
        title: &str,
        names: &[String],
        costs: &[Vec<Cost>],
        figure: fn(&Cost) -> f64,
        format: fn(f64) -> String,
    ) {
        let Self { small, large, most } = self;
        table::heading(title, &format!("Job | {} | {large} ÷ {small} (at most {most})", names.join(" | ")));
        let jobs = costs.iter().max_by_key(|costs| costs.len()).into_iter().flatten().map(|cost| cost.job);
        for job in jobs {
            let on = |name: &str| {
                let costs = &costs[names.iter().position(|other| other == name)?];
                costs.iter().find(|cost| cost.job == job).map(figure)
            };
            let mut cells = vec![job.to_owned()];
            cells.extend(names.iter().map(|name| on(name).map_or_else(String::new, format)));
            cells.push(self.judge(on(small), on(large)));
            table::row(&cells);
        }
    }

    /// One table of both, for just the two workloads.
    pub fn print_pair(self, title: &str, [small, large]: &[Vec<Cost>; 2]) {
        let (sizes, growth) = (format!("{} | {}", self.small, self.large), format!("Growth (at most {})", self.most));
        table::heading(title, &format!("Job | Time: {sizes} | {growth} | Peak memory: {sizes} | {growth}"));
        for (small, large) in small.iter().zip(large) {
            let cells = |small, large, format: fn(f64) -> String| {
                [format(small), format(large), self.judge(Some(small), Some(large))]
            };
            let (times, sizes) =
                (cells(small.seconds, large.seconds, table::time), cells(small.bytes, large.bytes, table::size));
            table::row(&[&[small.job.to_owned()][..], &times, &sizes].concat());
        }
    }
}
