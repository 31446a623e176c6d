//! Idempotency keys: whose they are, and settling what became of one whose answer was lost.

use std::sync::Arc;

use whocan_core::wire::{self, Receipt, Settlement};
use whocan_core::{Authority, Code, Error, UserId};

use super::{Change, Ledger};
use crate::failure::{Failure, Result, blocking};
use crate::storage::log::{self, Retry};
use crate::storage::{Connection, idle_keys, requests, withdrawn_keys};

/// The longest idempotency key, in bytes.
const MAX_KEY_BYTES: usize = 255;

pub(super) fn check(key: &str) -> Result<(), Error> {
    if !(1..=MAX_KEY_BYTES).contains(&key.len()) || key.contains(char::is_control) {
        let message = format!("an idempotency key is 1 to {MAX_KEY_BYTES} bytes long, with no control character");
        return Err(Error::invalid(message));
    }
    Ok(())
}

/// Whose keys they are.
pub(super) fn owner(authority: Authority) -> String {
    authority.user().map_or_else(|| "operator".to_owned(), |user| user.to_string())
}

/// The key, in a form that no other user's can take.
pub(super) fn owned(authority: Authority, key: &str) -> String {
    format!("{}:{key}", owner(authority))
}

/// The same, of a key that has yet to be checked.
pub fn checked_key(authority: Authority, key: &str) -> Result<String, Error> {
    check(key).map(|()| owned(authority, key))
}

fn spent<T>(cause: &str, hint: &str) -> Result<T> {
    Err(Error::conflict(cause).coded(Code::KeySpent).with_hint(hint).into())
}

pub(super) fn withdrawn<T>() -> Result<T> {
    spent("this idempotency key was settled as not committed", "send the change again under a new key")
}

pub fn reused<T>() -> Result<T> {
    spent("this idempotency key was used for a different change", "give each change a key of its own")
}

/// What was kept under an [`owned`] key, whether or not its change changed anything.
async fn kept(db: &mut Connection, key: &str) -> Result<Option<Retry>> {
    match log::retry(db, key).await? {
        None => idle_keys::retry(db, key).await,
        logged => Ok(logged),
    }
}

fn receipt(first: &Retry) -> Result<Receipt> {
    let damaged = |_| Failure::damaged("the receipt that was kept under this idempotency key is unreadable");
    wire::from_json(first.receipt.as_bytes()).map_err(damaged)
}

/// The receipt of an earlier attempt at the change. A key that is spent in any other way is refused, as is the
/// approval of a request that no longer waits.
pub(super) async fn first_answer(db: &mut Connection, change: &Arc<Change>) -> Result<Option<Receipt>> {
    let Some(approving) = &change.approves else { return under_its_key(db, change).await };
    // In this order, a first attempt that has closed the request is sure to be found.
    let request = super::requests::stored(db, approving.request).await?;
    match under_its_key(db, change).await? {
        None => Ok(request.require_waiting(change.at).map(|()| None)?),
        first => Ok(first),
    }
}

async fn under_its_key(db: &mut Connection, change: &Arc<Change>) -> Result<Option<Receipt>> {
    let Some(key) = change.key() else { return Ok(None) };
    let Some(first) = kept(db, &key).await? else {
        return if withdrawn_keys::contains(db, &key).await? { withdrawn() } else { Ok(None) };
    };
    let change = change.clone();
    if first.fingerprint != blocking(move || change.fingerprint()).await? {
        return reused();
    }
    receipt(&first).map(Some)
}

impl Ledger {
    /// What the user committed or requested under the key. If there is nothing, there never will be.
    ///
    /// It takes the write lock, so a commit under that key is either wholly before it or refused.
    pub async fn settle(&self, user: UserId, key: &str) -> Result<Settlement> {
        let key = checked_key(user.into(), key)?;
        let settle = async {
            let mut turn = self.turn().await?;
            let mut settlement = Settlement::from(kept(&mut turn.db, &key).await?.as_ref().map(receipt).transpose()?);
            settlement.request = requests::made_under(&mut turn.db, &key).await?.map(|(id, _)| id);
            if settlement.receipt.is_none() && settlement.request.is_none() {
                withdrawn_keys::add(&mut turn.db, user, &key, crate::clock::now()).await?;
                turn.db.commit().await?;
            }
            Ok(settlement)
        };
        self.storage.unless_silent(settle).await
    }
}
