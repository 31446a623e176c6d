//! The time and memory of each of the core's jobs, and how they grow from Medium to Large.

use anyhow::{Context as _, Result, ensure};
use peak_alloc::PeakAlloc;
use whocan_bench::{clock, table, workload};
use whocan_core::Permission::{Read, Write};
use whocan_core::{AclEdit, Action, Actor, Context, Edit, Needle, Plan, Repository, Selection};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// Large is ten times Medium, and may cost this many times as much.
const MOST_GROWTH: f64 = 12.0;

/// What one job costs on one workload.
struct Cost {
    job: &'static str,
    seconds: f64,
    /// The most heap that it held at once, beyond what was held before.
    bytes: f64,
}

pub fn run(names: &[String]) -> Result<()> {
    let costs = names.iter().map(|name| measure(name)).collect::<Result<Vec<_>>>()?;
    print("Time", names, &costs, |cost| cost.seconds, table::time);
    print("Peak memory", names, &costs, |cost| cost.bytes, table::size);
    Ok(())
}

fn print(title: &str, names: &[String], costs: &[Vec<Cost>], figure: fn(&Cost) -> f64, format: fn(f64) -> String) {
    table::heading(title, &format!("Job | {} | large ÷ medium (at most {MOST_GROWTH})", names.join(" | ")));
    let jobs = costs.iter().max_by_key(|costs| costs.len()).into_iter().flatten().map(|cost| cost.job);
    for job in jobs {
        let on = |name: &str| {
            let costs = &costs[names.iter().position(|other| other == name)?];
            costs.iter().find(|cost| cost.job == job).map(figure)
        };
        let growth = on("large").zip(on("medium").filter(|&medium| medium > 0.0)).map(|(large, medium)| large / medium);
        let mut cells = vec![job.to_owned()];
        cells.extend(names.iter().map(|name| on(name).map_or_else(String::new, format)));
        cells.push(growth.map_or_else(String::new, |growth| table::judged(growth, |growth| growth <= MOST_GROWTH)));
        table::row(&cells);
    }
}

fn measure(name: &str) -> Result<Vec<Cost>> {
    let actions = workload::actions(name)?;
    let ((imported, seconds), bytes) = peak(|| clock::once(|| workload::import(&actions)));
    let mut costs = vec![Cost { job: "Import the bundle", seconds, bytes }];
    let snapshot = imported?.to_bytes()?;
    drop(actions);

    eprintln!("Measuring {name}");
    let repository = Repository::from_bytes(&snapshot)?;
    let questions = workload::questions(&repository, 100_000);
    let few = &questions[..20];
    // The first answer works out everyone's groups, which is part of being ready.
    let load = |_: &()| Repository::from_bytes(&snapshot).map(|loaded| (loaded.is_administrator(few[0].0), loaded));
    let needle = Needle::new("budget rep");
    costs.extend([
        cost("Load a snapshot", &[()], load),
        cost("Write a snapshot", &[()], |_| repository.to_bytes()),
        cost("One check", &questions, |&(user, element)| repository.is_authorized(user, Read, element)),
        cost("All that one user can read", few, |&(user, _)| repository.view(user).elements(Read)),
        cost("Who can read one element", few, |&(_, element)| repository.who_can(Read, element)),
        cost("Search names", &[()], |_| repository.search(&needle)),
    ]);

    let refused = questions.iter().find(|&&(user, element)| !repository.is_authorized(user, Write, element));
    let &(user, element) = refused.context("everyone may already WRITE everything")?;
    let grant = AclEdit::Allow { principal: repository.directory().reference(user), permissions: Write.into() };
    let one = Action::assign(element, grant);
    costs.extend(change(&repository, one, ["One ACL: plan", "One ACL: impact", "One ACL: commit"])?);

    let is_generated = repository.directory().find_group("all-staff").is_some();
    let (top, group) = if is_generated { ("/Archive", "group:all-staff") } else { ("/", "group:everyone") };
    let grant = AclEdit::Allow { principal: group.to_owned(), permissions: Write.into() };
    let bulk = Action::assign(Selection::subtree(top), grant);
    costs.extend(change(&repository, bulk, ["Bulk edit: plan", "Bulk edit: impact", "Bulk edit: commit"])?);
    if is_generated {
        let join = Action::AddMember { group: "team0001".to_owned(), member: group.to_owned() };
        costs.extend(change(&repository, join, ["Big group: plan", "Big group: impact", "Big group: commit"])?);
    }
    Ok(costs)
}

/// Committing is the core's part of it: encoding the edits for the log, and applying them to a state that others share.
fn change(repository: &Repository, action: Action, [plan, impact, commit]: [&'static str; 3]) -> Result<[Cost; 3]> {
    let actions = [action];
    let make = |_: &()| repository.plan(Context::new(Actor::Operator, 0), &actions);
    let planned = [make(&())?];
    ensure!(!planned[0].impact().is_empty(), "`{}` changes nobody's access", planned[0].summary());
    let apply = |plan: &Plan| {
        let mut next = repository.clone();
        next.apply(plan.edits());
        (Edit::to_bytes(plan.edits()), next)
    };
    Ok([
        cost(plan, &[()], make),
        cost(impact, &planned, |plan| plan.impact().describe()),
        cost(commit, &planned, apply),
    ])
}

fn cost<I, T>(job: &'static str, inputs: &[I], mut work: impl FnMut(&I) -> T) -> Cost {
    let ((), bytes) = peak(|| inputs.iter().for_each(|input| drop(work(input))));
    Cost { job, seconds: clock::each(inputs, work), bytes }
}

fn peak<T>(work: impl FnOnce() -> T) -> (T, f64) {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    let result = work();
    (result, HEAP.peak_usage().saturating_sub(before) as f64)
}
