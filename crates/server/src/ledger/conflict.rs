//! Telling someone what has overtaken their change, in words that they may see.

use std::collections::HashSet;

use whocan_core::{Actor, Commit, Edit, ElementId, Error, Revision};

use super::Head;
use crate::failure::Failure;

/// The most commits that are named, and the most edits that are described for each.
const SHOWN: usize = 10;

const ADVICE: &str = "preview it again, then commit";

/// The refusal of a change that `culprits`, which are among `since`, have made differ from its preview.
pub fn overtaken(head: &Head, actor: Actor, since: &[Commit], culprits: &[Revision]) -> Failure {
    let mut details = if head.repository.sight(actor).is_administrator() {
        in_full(head, since, culprits)
    } else {
        as_seen_by(actor, head, since, culprits)
    };
    if details.is_empty() {
        details.push("Something that this change depends on was changed, moved or deleted.".to_owned());
    }
    let error = Error::conflict("this change would no longer do what its preview showed").with_hint(ADVICE);
    Failure::from(error).with_details(details)
}

/// The refusal of a change whose preview cannot be compared with the present.
pub fn out_of_reach(base: Revision, head: &Head) -> Failure {
    let cause = if base > head.revision { "does not exist" } else { "is too old to compare with the present" };
    Error::conflict(format!("this change was previewed on revision {base}, which {cause}")).with_hint(ADVICE).into()
}

/// The newest culprits, oldest first, each followed by what it did.
fn in_full(head: &Head, since: &[Commit], culprits: &[Revision]) -> Vec<String> {
    let shown = &culprits[culprits.len().saturating_sub(SHOWN)..];
    let mut accounts = Vec::new();
    let mut before = head.repository.clone();
    for commit in since.iter().rev() {
        let after = shown.contains(&commit.revision).then(|| before.clone());
        before.rewind(&commit.edits);
        if let Some(after) = after {
            let mut account = vec![format!("Revision {}, by {}: {}", commit.revision, commit.actor, commit.summary)];
            account.extend(commit.edits.iter().filter_map(|edit| edit.describe(&before, &after)).take(SHOWN));
            accounts.push(account);
        }
    }
    accounts.into_iter().rev().flatten().collect()
}

/// How the elements that the culprits touched, and that the actor still sees, differ in the actor's own sight.
fn as_seen_by(actor: Actor, head: &Head, since: &[Commit], culprits: &[Revision]) -> Vec<String> {
    let guilty = since.iter().filter(|commit| culprits.contains(&commit.revision));
    let touched: HashSet<ElementId> =
        guilty.flat_map(|commit| &commit.edits).flat_map(Edit::elements).copied().collect();
    let (before, after) = (head.before(since).sight(actor).redacted(), head.repository.sight(actor).redacted());
    let is_told = |edit: &&Edit| {
        let elements = edit.elements();
        elements.iter().any(|id| touched.contains(id)) && elements.iter().all(|&id| after.contains(id))
    };
    before.diff(&after).iter().filter(is_told).filter_map(|edit| edit.describe(&before, &after)).take(SHOWN).collect()
}
