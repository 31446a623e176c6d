//! Where servers have been told to send, and which of them is sending there. No address is stored.

use whocan_core::Timestamp;

use super::Connection;
use crate::failure::Result;

/// The channel of mail. Every other is a webhook receiver's.
pub const MAIL: &str = "mail";

/// Notes that a server has the channel. Mail that is newly turned on starts with the next notice.
pub async fn enter(db: &mut Connection, name: &str, now: Timestamp) -> Result<()> {
    let update = sqlx::query("UPDATE channels SET seen_at = $1 WHERE name = $2").bind(now).bind(name);
    if update.execute(&mut *db).await?.rows_affected() > 0 {
        return Ok(());
    }
    sqlx::query("INSERT INTO channels (name, seen_at) VALUES ($1, $2)").bind(name).bind(now).execute(&mut *db).await?;
    if name == MAIL {
        let skip =
            "UPDATE inboxes SET mailed = newest, waiting_since = NULL, mailing = NULL, attempts = 0, retry_at = 0
                    WHERE waiting_since IS NOT NULL";
        sqlx::query(skip).execute(db).await?;
    }
    Ok(())
}

pub async fn has_receivers(db: &mut Connection) -> Result<bool> {
    Ok(sqlx::query("SELECT 1 FROM channels WHERE name <> $1 LIMIT 1").bind(MAIL).fetch_optional(db).await?.is_some())
}

/// Whether no other process is sending on the channel.
pub async fn is_free(db: &mut Connection, name: &str, sender: &str, now: Timestamp) -> Result<bool> {
    let query = sqlx::query("SELECT 1 FROM channels WHERE name = $1 AND (sender = $2 OR leased_until <= $3)");
    Ok(query.bind(name).bind(sender).bind(now).fetch_optional(db).await?.is_some())
}

/// The caller holds the write lock, and has seen that the channel is free.
pub async fn lease(db: &mut Connection, name: &str, sender: &str, until: Timestamp) -> Result<()> {
    let update = sqlx::query("UPDATE channels SET sender = $1, leased_until = $2 WHERE name = $3");
    update.bind(sender).bind(until).bind(name).execute(db).await?;
    Ok(())
}

pub async fn contains(db: &mut Connection, name: &str) -> Result<bool> {
    Ok(sqlx::query("SELECT 1 FROM channels WHERE name = $1").bind(name).fetch_optional(db).await?.is_some())
}
