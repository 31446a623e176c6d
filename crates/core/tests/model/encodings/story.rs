//! Commits that make every kind of edit. New lines go at the end of `story.jsonl`.

use whocan_core::wire::{Byline, FeedMessage};
use whocan_core::{Action, Actor, Body, Commit, Context, Repository};

/// The state and the log after so many lines. The operator makes the first, and ada the rest.
pub fn tell(lines: usize) -> (Repository, Vec<Commit>) {
    let (mut state, mut log) = (Repository::new(), Vec::new());
    for (revision, line) in (1..).zip(include_str!("story.jsonl").lines().take(lines)) {
        let actor = state.directory().find_user("ada").map_or(Actor::Operator, Actor::User);
        let at = revision as i64 * 100;
        let context = Context::new(actor, at).with_log(&log);
        let plan = match line {
            r#""expire""# => state.expire(at),
            r#""approve""# => {
                let join = Action::AddMember { group: "staff".into(), member: "user:lee".into() };
                state.plan(context.approving(7, state.directory().find_user("kim").unwrap()), &[join])
            }
            _ => state.plan(context, &[action(line)]),
        };
        let edits = plan.unwrap().edits_to_log();
        state.apply(&edits);
        log.push(Commit {
            revision,
            at,
            actor: "user:ada".into(),
            reason: "why".into(),
            summary: "what".into(),
            edits,
        });
    }
    (state, log)
}

/// A check-in has no JSON form.
fn action(line: &str) -> Action {
    if line != r#""check in""# {
        return serde_json::from_str(line).unwrap();
    }
    let body = Body { digest: "ab".repeat(32), size: 5, media_type: "text/plain".into() };
    Action::CheckIn { document: "/News/today".into(), body, comment: "First".into() }
}

/// One frame with all of the log's edits.
pub fn frame(log: &[Commit]) -> FeedMessage {
    let byline = Byline { at: 1, actor: "user:ada".into(), reason: "why".into(), summary: "what".into() };
    let edits = log.iter().flat_map(|commit| commit.edits.clone()).collect();
    FeedMessage::Update { revision: log.len() as u64, edits, byline: Some(byline) }
}
