//! Reading the content of a document's version: checked whole before any of it is given out, then a piece at a time.

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use whocan_core::Body;

use super::Ledger;
use crate::digest;
use crate::failure::{Failure, Result, blocking};
use crate::spool::PIECE_BYTES;
use crate::storage::bodies;
use crate::workshop;

/// How to recover from damage to a document's content.
pub const UPLOAD_ADVICE: &str =
    "uploading the same file again, to any document, repairs it; a backup from before the damage has it too";

/// The same, where the database cannot replace the content.
pub const MOVE_ADVICE: &str = "move to a new database, with `whocan backup` and `whocan restore` and their \
                               --allow-damaged-content, and upload the same file again there";

impl Ledger {
    /// `what` names the version, for when it is damaged.
    pub async fn content(&self, body: &Body, what: String) -> Result<impl Stream<Item = Result<Bytes>> + Send + use<>> {
        if body.size > PIECE_BYTES as u64 {
            workshop::enter().await;
        }
        let damaged =
            move |how: &str| Failure::damaged(format!("the content of {what} {how}")).with_hint(UPLOAD_ADVICE);
        let (storage, name) = (self.storage.clone(), body.digest.clone());
        let content = storage.content(&mut *storage.read().await?, name.clone()).await?;
        let split = |bytes: Vec<u8>| {
            let (first, later) = bytes.split_at(bytes.len().min(PIECE_BYTES));
            (Bytes::copy_from_slice(first), Vec::from_iter(later.chunks(PIECE_BYTES).map(digest::of)))
        };
        let advice = if content.is_readable() { UPLOAD_ADVICE } else { MOVE_ADVICE };
        let checked = blocking(move || Ok(content.check().map(split))).await?;
        let (first, later) = checked.map_err(|how| damaged(how).with_hint(advice))?;
        // The later pieces are read again as they are wanted, and must be what they were just now.
        let later = stream::iter((1..).zip(later)).then(move |(number, expected)| {
            let (storage, name, damaged) = (storage.clone(), name.clone(), damaged.clone());
            // A client that stops reading must not leave this halfway, with a connection to the database.
            let read = tokio::spawn(async move {
                let piece = bodies::piece(&mut *storage.read().await?, &name, number).await?;
                blocking(move || {
                    if digest::of(&piece) == expected { Ok(piece.into()) } else { Err(damaged("has been altered")) }
                })
                .await
            });
            async move { read.await? }
        });
        Ok(stream::iter([Ok(first)]).chain(later))
    }
}
