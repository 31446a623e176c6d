//! The samples can be committed, and hold the facts that other tests and the benchmarks rely on.
#![cfg(test)]

mod demo;
mod workloads;

use whocan_core::{Action, Actor, Body, Context, Plan, Repository};
use whocan_sample::{Chapter, chapters};

/// Plans each chapter as its actor, on the result of the one before.
fn plans(chapters: Vec<Chapter>) -> Vec<Plan> {
    planning(chapters).collect()
}

fn planning(chapters: Vec<Chapter>) -> impl Iterator<Item = Plan> {
    let mut repository = Repository::new();
    let plan = move |chapter: Chapter| {
        let actor =
            chapter.actor.map_or(Actor::Operator, |id| repository.directory().resolve_user(&id).unwrap().into());
        let check_ins = chapter.uploads.into_iter().map(|upload| Action::CheckIn {
            document: upload.path.as_str().into(),
            body: Body { digest: String::new(), size: upload.content.len() as u64, media_type: upload.media_type },
            comment: upload.comment,
        });
        let actions: Vec<_> = chapter.actions.into_iter().chain(check_ins).collect();
        let plan = repository.plan(Context::new(actor, -chapter.seconds_ago), &actions);
        let plan = plan.unwrap_or_else(|error| panic!("{}: {error:?}", chapter.reason));
        repository = plan.after().clone();
        plan
    };
    chapters.into_iter().map(plan)
}

fn build(name: &str) -> Repository {
    planning(chapters(name).unwrap()).last().unwrap().after().clone()
}

#[test]
fn an_unknown_name_has_no_chapters() {
    assert!(chapters("enormous").is_none());
}
