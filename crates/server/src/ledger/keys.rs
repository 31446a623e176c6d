//! Idempotency keys: whose they are, and settling what became of one whose answer was lost.

use whocan_core::wire::{self, Receipt};
use whocan_core::{Authority, Code, Error, UserId};

use super::Ledger;
use crate::failure::{Failure, Result};
use crate::storage::{Connection, log, withdrawn_keys};

/// The longest idempotency key, in bytes.
const MAX_KEY_BYTES: usize = 255;

pub(super) fn check(key: &str) -> Result<(), Error> {
    if !(1..=MAX_KEY_BYTES).contains(&key.len()) || key.contains(char::is_control) {
        let message = format!("an idempotency key is 1 to {MAX_KEY_BYTES} bytes long, with no control character");
        return Err(Error::invalid(message));
    }
    Ok(())
}

/// The key, in a form that no other user's can take.
pub(super) fn owned(authority: Authority, key: &str) -> String {
    authority.user().map_or_else(|| format!("operator:{key}"), |user| format!("{user}:{key}"))
}

/// Refuses an [`owned`] key that has been settled as not committed.
pub(super) async fn require_open(db: &mut Connection, key: &str) -> Result<()> {
    if withdrawn_keys::contains(db, key).await? {
        let error = Error::conflict("this idempotency key was settled as not committed").coded(Code::KeySpent);
        return Err(error.with_hint("send the change again under a new key").into());
    }
    Ok(())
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
            if let Some(first) = log::retry(&mut turn.db, &key).await? {
                return wire::from_json(first.receipt.as_bytes()).map(Some).map_err(Failure::system);
            }
            withdrawn_keys::add(&mut turn.db, user, &key, crate::clock::now()).await?;
            turn.db.commit().await?;
            Ok(None)
        };
        self.storage.unless_silent(settle).await
    }
}
