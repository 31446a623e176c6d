//! How far each inbox has been mailed.

use whocan_core::{Timestamp, UserId};

use super::{Connection, signed, user};
use crate::failure::Result;

/// One user's notices after one id and through another, which make one mail.
#[derive(Clone, Copy)]
pub struct Mailing {
    pub reader: UserId,
    pub after: u64,
    pub through: u64,
    /// How often it has been refused.
    pub attempts: usize,
}

/// Some of those that have waited since `waited_since` or longer, and are not waiting to be tried again.
pub async fn due(db: &mut Connection, waited_since: Timestamp, now: Timestamp) -> Result<Vec<Mailing>> {
    let query = "SELECT user_number, mailed, COALESCE(mailing, newest), attempts FROM inboxes
                 WHERE waiting_since <= $1 AND retry_at <= $2 ORDER BY waiting_since LIMIT 200";
    let rows: Vec<(i64, i64, i64, i64)> = sqlx::query_as(query).bind(waited_since).bind(now).fetch_all(db).await?;
    let mailing = |(reader, after, through, attempts): (i64, i64, i64, i64)| {
        let (after, through) = (after.cast_unsigned(), through.cast_unsigned());
        Some(Mailing { reader: user(reader)?, after, through, attempts: attempts as usize })
    };
    Ok(rows.into_iter().filter_map(mailing).collect())
}

/// Fixes which notices it holds, so that every attempt is the same mail.
pub async fn begin(db: &mut Connection, mailing: Mailing) -> Result<()> {
    let update = sqlx::query("UPDATE inboxes SET mailing = $1 WHERE user_number = $2");
    update.bind(signed(mailing.through)).bind(i64::from(mailing.reader.0)).execute(db).await?;
    Ok(())
}

/// It has been sent, or never will be. Later notices wait from now.
pub async fn finish(db: &mut Connection, mailing: Mailing, now: Timestamp) -> Result<()> {
    let update = "UPDATE inboxes SET mailed = $1, mailing = NULL, attempts = 0, retry_at = 0,
                  waiting_since = CASE WHEN newest > $1 THEN $2 END WHERE user_number = $3 AND mailed = $4";
    let update = sqlx::query(update).bind(signed(mailing.through)).bind(now).bind(i64::from(mailing.reader.0));
    update.bind(signed(mailing.after)).execute(db).await?;
    Ok(())
}

pub async fn postpone(db: &mut Connection, mailing: Mailing, until: Timestamp) -> Result<()> {
    let update = sqlx::query("UPDATE inboxes SET attempts = attempts + 1, retry_at = $1 WHERE user_number = $2");
    update.bind(until).bind(i64::from(mailing.reader.0)).execute(db).await?;
    Ok(())
}

/// How many users have mail waiting, and for how many of them it has been refused.
pub async fn backlog(db: &mut Connection) -> Result<(i64, i64)> {
    let query =
        "SELECT COUNT(*), COUNT(CASE WHEN attempts > 0 THEN 1 END) FROM inboxes WHERE waiting_since IS NOT NULL";
    Ok(sqlx::query_as(query).fetch_one(db).await?)
}
