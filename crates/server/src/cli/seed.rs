//! Filling an empty database with a sample repository, through the same path as every other commit.

use std::sync::Arc;

use anyhow::{Context as _, Result};
use whocan_core::wire::ChangeRequest;
use whocan_core::{Actor, Timestamp};
use whocan_sample::Chapter;

use super::output::spinner;
use crate::clock::now;
use crate::failure::blocking;
use crate::ledger::{Change, Ledger, Upload};
use crate::storage::log;

/// Commits each chapter of the named sample, back-dated. A database that has a history is left as it is, unless that
/// history is this sample cut short.
pub async fn seed(ledger: &Arc<Ledger>, name: &str) -> Result<()> {
    let done = ledger.head().revision;
    let last_key = log::key_at(&mut *ledger.storage().read().await?, done).await?;
    if done > 0 && !last_key.is_some_and(|key| key.ends_with(&unfinished(name, done as usize))) {
        tracing::info!("the database already holds a repository, so --demo adds nothing");
        return Ok(());
    }
    tracing::info!("{} the sample repository `{name}`", if done > 0 { "finishing" } else { "creating" });
    let progress = spinner("Generating");
    let sample = name.to_owned();
    let chapters = blocking(move || Ok(whocan_sample::chapters(&sample))).await?;
    let chapters = chapters.with_context(|| format!("no sample `{name}`"))?;
    let (total, today) = (chapters.len(), now());
    for (number, chapter) in (1..).zip(chapters).skip(done as usize) {
        let place = format!("commit {number} of {total}");
        progress.set_message(place.clone());
        let mut change = change(ledger, chapter, today)?;
        change.request.idempotency_key = (number < total).then(|| unfinished(name, number));
        change.is_always_logged = true;
        ledger.commit(change).await.with_context(|| format!("the sample's {place}"))?;
    }
    Ok(())
}

/// The idempotency key of a chapter that has more after it.
fn unfinished(name: &str, number: usize) -> String {
    format!("sample {name}, chapter {number}")
}

fn change(ledger: &Ledger, chapter: Chapter, today: Timestamp) -> Result<Change> {
    let Chapter { actor, seconds_ago, reason, actions, uploads } = chapter;
    let user = actor.map(|id| ledger.head().repository.directory().resolve_user(&id)).transpose()?;
    let uploads = uploads.into_iter().map(|upload| {
        Upload::new(Some(upload.path.as_str().into()), upload.media_type, upload.comment, upload.content.into())
    });
    let request = ChangeRequest { actions, reason, ..ChangeRequest::default() };
    let change = Change::new(user.map_or(Actor::Operator, Actor::User), request);
    Ok(Change { at: today - seconds_ago, uploads: uploads.collect::<Result<_, _>>()?, ..change })
}
