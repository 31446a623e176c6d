//! The time and memory of each of the core's jobs, and how they grow from Medium to Large.

use anyhow::{Context as _, Result, ensure};
use whocan_bench::workload;
use whocan_core::Permission::{Read, Write};
use whocan_core::{AclEdit, Action, Actor, Context, Edit, Needle, Plan, Repository, Selection};

use crate::cost::{self, Cost, Growth, cost};

pub fn run(names: &[String]) -> Result<()> {
    let costs = names.iter().map(|name| measure(name)).collect::<Result<Vec<_>>>()?;
    Growth { small: "medium", large: "large", most: 12.0 }.print(names, &costs);
    Ok(())
}

fn measure(name: &str) -> Result<Vec<Cost>> {
    let actions = workload::actions(name)?;
    let (imported, import) = cost::once("Import the bundle", || workload::import(&actions));
    let snapshot = imported?.to_bytes()?;
    drop(actions);
    eprintln!("Measuring {name}");
    Ok([import].into_iter().chain(jobs(&snapshot)?).collect())
}

pub fn jobs(snapshot: &[u8]) -> Result<Vec<Cost>> {
    let repository = Repository::from_bytes(snapshot)?;
    let questions = workload::questions(&repository, 100_000);
    let few = &questions[..20];
    // The first answer works out everyone's groups, which is part of being ready.
    let load = |_: &()| Repository::from_bytes(snapshot).map(|loaded| (loaded.is_administrator(few[0].0), loaded));
    let needle = Needle::new("budget rep");
    let mut costs = vec![
        cost("Load a snapshot", &[()], load),
        cost("Write a snapshot", &[()], |_| repository.to_bytes()),
        cost("One check", &questions, |&(user, element)| repository.is_authorized(user, Read, element)),
        cost("All that one user can read", few, |&(user, _)| repository.view(user).elements(Read)),
        cost("Who can read one element", few, |&(_, element)| repository.who_can(Read, element)),
        cost("Search names", &[()], |_| repository.search(&needle)),
    ];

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
