//! Filling an empty database with a sample repository, through the same path as every other commit.

use std::sync::Arc;

use anyhow::{Context as _, Result};
use whocan_core::wire::{ChangeRequest, Terms};
use whocan_core::{Actor, Timestamp};
use whocan_sample::{Chapter, Fate};

use super::output::spinner;
use crate::clock::now;
use crate::failure::blocking;
use crate::ledger::{Change, Ledger, Upload};
use crate::requests::{Desk, Wanted};
use crate::storage::log;

/// The sample's requests are back-dated, so a shorter `--request-life` would leave none waiting.
const REQUEST_LIFE: i64 = 14 * 24 * 60 * 60;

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
    // One that was cut short goes on by the dates that it began with.
    let first = if done > 0 { ledger.page(1, 1).await?.pop() } else { None };
    let today = first.zip(chapters.first()).map_or_else(now, |(commit, chapter)| commit.at + chapter.seconds_ago);
    let total = chapters.len();
    let mut requests = (1..).zip(whocan_sample::requests(name)).peekable();
    for (number, chapter) in (1..).zip(chapters).skip(done as usize) {
        let place = format!("commit {number} of {total}");
        progress.set_message(place.clone());
        let (moment, approves) = (today - chapter.seconds_ago, chapter.approves);
        while let Some((id, request)) = requests.next_if(|(_, request)| today - request.seconds_ago <= moment) {
            make(ledger, id, request, today).await.with_context(|| format!("the sample's request {id}"))?;
        }
        let mut change = change(ledger, chapter, today)?;
        if let Some(id) = approves {
            let desk = Desk::open(ledger, change.authority, moment).await?;
            if desk.detail(id, Terms::default()).await?.request.may_decide {
                change = desk.approval(id, Terms::default()).await?;
            }
        }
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

/// Makes a request and declines it if that is its fate. What an attempt that was cut short has done is not repeated.
async fn make(ledger: &Arc<Ledger>, id: u64, request: whocan_sample::Request, today: Timestamp) -> Result<()> {
    let at = today - request.seconds_ago;
    let desk = async |user: &str, at| -> Result<Desk> {
        Ok(Desk::open(ledger, ledger.head().repository.directory().resolve_user(user)?.into(), at).await?)
    };
    let wanted = match request.wanted {
        whocan_sample::Wanted::Access(ask) => Wanted::Access(ask),
        whocan_sample::Wanted::Change(actions) => Wanted::Change(actions),
    };
    let idempotency_key = Some(format!("sample request {id}"));
    let remarks = ChangeRequest { reason: request.reason.to_owned(), idempotency_key, ..ChangeRequest::default() };
    desk(request.requester, at).await?.make(wanted, remarks, REQUEST_LIFE).await?;
    if let Fate::Declined { by, comment } = request.fate {
        desk(by, at + 60 * 60).await?.decline(id, comment.to_owned()).await?;
    }
    Ok(())
}

fn change(ledger: &Ledger, chapter: Chapter, today: Timestamp) -> Result<Change> {
    let Chapter { actor, seconds_ago, reason, actions, uploads, .. } = chapter.as_of(today);
    let user = actor.map(|id| ledger.head().repository.directory().resolve_user(&id)).transpose()?;
    let uploads = uploads.into_iter().map(|upload| {
        Upload::new(Some(upload.path.as_str().into()), upload.media_type, upload.comment, upload.content.into())
    });
    let request = ChangeRequest { actions, reason, ..ChangeRequest::default() };
    let change = Change::new(user.map_or(Actor::Operator, Actor::User), request);
    Ok(Change { at: today - seconds_ago, uploads: uploads.collect::<Result<_, _>>()?, ..change })
}
