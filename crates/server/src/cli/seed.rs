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

/// Commits each chapter of the named sample, back-dated. A database that has a history is left as it is.
pub async fn seed(ledger: &Arc<Ledger>, name: &str) -> Result<()> {
    if ledger.head().revision > 0 {
        eprintln!("The database already holds a repository, so --demo adds nothing.");
        return Ok(());
    }
    eprintln!("Creating the sample repository `{name}`");
    let progress = spinner("Generating");
    let sample = name.to_owned();
    let chapters = blocking(move || Ok(whocan_sample::chapters(&sample))).await?;
    let chapters = chapters.with_context(|| format!("no sample `{name}`"))?;
    let (total, today) = (chapters.len(), now());
    for (index, chapter) in chapters.into_iter().enumerate() {
        let place = format!("commit {} of {total}", index + 1);
        progress.set_message(place.clone());
        ledger.commit(change(ledger, chapter, today)?).await.with_context(|| format!("the sample's {place}"))?;
    }
    Ok(())
}

fn change(ledger: &Ledger, chapter: Chapter, today: Timestamp) -> Result<Change> {
    let Chapter { actor, seconds_ago, reason, actions, uploads } = chapter;
    let user = actor.map(|id| ledger.head().repository.directory().resolve_user(&id)).transpose()?;
    let uploads = uploads.into_iter().map(|upload| {
        Upload::new(Some(upload.path.as_str().into()), upload.media_type, upload.comment, upload.content)
    });
    let request = ChangeRequest { actions, reason, ..ChangeRequest::default() };
    let change = Change::new(user.map_or(Actor::Operator, Actor::User), request);
    Ok(Change { at: today - seconds_ago, uploads: uploads.collect(), ..change })
}
