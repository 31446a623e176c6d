//! Telling someone what has overtaken their change, in words that they may see.

use whocan_core::{Authority, Code, Commit, Error, Revision};

use super::Head;
use crate::failure::Failure;

const ADVICE: &str = "preview it again, then commit";

/// The refusal of a change that `culprits`, which are among `since`, have made differ from its preview.
pub fn overtaken(head: &Head, authority: Authority, since: &[Commit], culprits: &[Revision]) -> Failure {
    let mut details = head.repository.sight(authority).account_of(since, culprits);
    if details.is_empty() {
        details.push("Something that this change depends on was changed, moved or deleted.".to_owned());
    }
    let error = Error::conflict("this change would no longer do what its preview showed")
        .coded(Code::Overtaken)
        .with_hint(ADVICE);
    Failure::from(error).with_details(details)
}

/// The refusal of a change whose preview cannot be compared with the present.
pub fn out_of_reach(base: Revision, head: &Head) -> Failure {
    let cause = if base > head.revision { "does not exist" } else { "is too old to compare with the present" };
    Error::conflict(format!("this change was previewed on revision {base}, which {cause}"))
        .coded(Code::OutOfReach)
        .with_hint(ADVICE)
        .into()
}
