//! Telling administrators that a directory's syncs have stopped going through.

use whocan_core::wire::notices::NoticeKind;
use whocan_core::{NewNotice, Repository};

use super::{Outcome, Report};
use crate::failure::Result;
use crate::storage::{Connection, directories, notices};

/// They are told once of a failure and once of a hold, and then not again until a sync has gone through.
pub(super) async fn announce(db: &mut Connection, state: &Repository, directory: &str, report: &Report) -> Result<()> {
    let fate = match report.outcome {
        Outcome::Failed => "has failed",
        Outcome::Held => "waits for an administrator",
        Outcome::Changed | Outcome::Unchanged => return Ok(()),
    };
    let known = directories::all(db).await?.into_iter().find(|(name, ..)| name == directory);
    let Some((_, _, synced_at, _)) = known else { return Ok(()) };
    let title = format!("The sync of {directory} {fate}");
    let (key, lines) = (format!("{title} since {}", synced_at.unwrap_or_default()), [report.summary.clone()]);
    let notice = NewNotice::new(state.administrators(), NoticeKind::SyncStopped, &title, &lines, "/import".to_owned());
    notices::add(db, Some(&key), report.at, &notice).await
}
