//! Idempotency keys: whose they are, and settling what became of one whose answer was lost.

use std::sync::Arc;

use whocan_core::wire::{self, Receipt};
use whocan_core::{Authority, Code, Error, UserId};

use super::{Change, Ledger};
use crate::failure::{Failure, Result, blocking};
use crate::storage::log::{self, Retry};
use crate::storage::{Connection, idle_keys, withdrawn_keys};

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

/// The receipt of an earlier attempt at the change. A key that is spent in any other way is refused.
pub(super) async fn first_answer(db: &mut Connection, change: &Arc<Change>) -> Result<Option<Receipt>> {
    let Some(key) = change.key() else { return Ok(None) };
    let spent = |cause, hint| Err(Error::conflict(cause).coded(Code::KeySpent).with_hint(hint).into());
    let Some(first) = kept(db, &key).await? else {
        if withdrawn_keys::contains(db, &key).await? {
            return spent("this idempotency key was settled as not committed", "send the change again under a new key");
        }
        return Ok(None);
    };
    let change = change.clone();
    if first.fingerprint != blocking(move || change.fingerprint()).await? {
        return spent("this idempotency key was used for a different change", "give each change a key of its own");
    }
    receipt(&first).map(Some)
}

impl Ledger {
    /// The receipt of what the user committed under the key. If there is none, there never will be.
    ///
    /// It takes the write lock, so a commit under that key is either wholly before it or refused.
    pub async fn settle(&self, user: UserId, key: &str) -> Result<Option<Receipt>> {
        check(key)?;
        let key = owned(user.into(), key);
        let settle = async {
            let mut turn = self.turn().await?;
            if let Some(first) = kept(&mut turn.db, &key).await? {
                return receipt(&first).map(Some);
            }
            withdrawn_keys::add(&mut turn.db, user, &key, crate::clock::now()).await?;
            turn.db.commit().await?;
            Ok(None)
        };
        self.storage.unless_silent(settle).await
    }
}
