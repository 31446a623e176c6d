//! The numbers by which a server learns that something outside the log has changed.

use whocan_core::UserId;

use super::{Connection, user};
use crate::failure::Result;

/// Each changes whenever any row of its kind does.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Counters {
    pub requests: i64,
    pub reviews: i64,
    pub inboxes: i64,
}

pub async fn read(db: &mut Connection) -> Result<Counters> {
    let query = sqlx::query_as("SELECT request_changes, review_changes, inbox_changes FROM repository");
    let (requests, reviews, inboxes) = query.fetch_one(db).await?;
    Ok(Counters { requests, reviews, inboxes })
}

/// The users whose inbox has changed since [`Counters::inboxes`] was `known`, each with what it was then.
pub async fn inboxes_since(db: &mut Connection, known: i64) -> Result<Vec<(UserId, i64)>> {
    let query = sqlx::query_as("SELECT user_number, changed FROM inboxes WHERE changed > $1");
    let rows: Vec<(i64, i64)> = query.bind(known).fetch_all(db).await?;
    Ok(rows.into_iter().filter_map(|(reader, changed)| Some((user(reader)?, changed))).collect())
}
