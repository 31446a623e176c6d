//! Each directory's last sync, and whose turn it is to run the next.

use whocan_core::Timestamp;

use super::Connection;
use crate::failure::Result;

/// A directory's name, last report, and when it was last synced and is next due.
pub type Row = (String, Option<String>, Option<Timestamp>, Option<Timestamp>);

/// By name.
pub async fn all(db: &mut Connection) -> Result<Vec<Row>> {
    Ok(sqlx::query_as("SELECT name, report, synced_at, due_at FROM directories ORDER BY name").fetch_all(db).await?)
}

/// What its last sync would have imported, if that is waiting for an administrator.
pub async fn held(db: &mut Connection, name: &str) -> Result<Option<String>> {
    let query = sqlx::query_scalar("SELECT held FROM directories WHERE name = $1 AND held IS NOT NULL");
    Ok(query.bind(name).fetch_optional(db).await?)
}

/// Keeps a report in place of the last. A sync that was held has not gone through.
pub async fn record(db: &mut Connection, name: &str, report: &str, held: Option<String>, now: Timestamp) -> Result<()> {
    let upsert = "INSERT INTO directories (name, report, held, synced_at) VALUES ($1, $2, $3, $4)
                  ON CONFLICT (name) DO UPDATE SET report = excluded.report, held = excluded.held,
                  synced_at = COALESCE(excluded.synced_at, directories.synced_at)";
    let synced_at = held.is_none().then_some(now);
    sqlx::query(upsert).bind(name).bind(report).bind(held).bind(synced_at).execute(db).await?;
    Ok(())
}

/// Keeps the report of a sync that was `held`, unless a later one has taken its place.
pub async fn release(db: &mut Connection, name: &str, held: &str, report: &str, now: Timestamp) -> Result<()> {
    let update = "UPDATE directories SET report = $1, held = NULL, synced_at = $2 WHERE name = $3 AND held = $4";
    sqlx::query(update).bind(report).bind(now).bind(name).bind(held).execute(db).await?;
    Ok(())
}

/// Keeps the report of a failure, unless the name is new and so perhaps a slip.
pub async fn record_failure(db: &mut Connection, name: &str, report: &str) -> Result<()> {
    let update = sqlx::query("UPDATE directories SET report = $1, held = NULL WHERE name = $2");
    update.bind(report).bind(name).execute(db).await?;
    Ok(())
}

/// Makes a sync due one period after the last that went through.
pub async fn schedule(db: &mut Connection, name: &str, period: i64, now: Timestamp) -> Result<()> {
    let upsert = "INSERT INTO directories (name, due_at) VALUES ($1, $2)
                  ON CONFLICT (name) DO UPDATE SET due_at = COALESCE(directories.synced_at + $3, $2)
                  WHERE directories.busy_until <= $2";
    sqlx::query(upsert).bind(name).bind(now).bind(period).execute(db).await?;
    Ok(())
}

/// Makes a sync due no later than this, and says whether the directory has a schedule.
pub async fn hasten(db: &mut Connection, name: &str, due_at: Timestamp) -> Result<bool> {
    let update = "UPDATE directories SET due_at = CASE WHEN due_at < $1 THEN due_at ELSE $1 END
                  WHERE name = $2 AND due_at IS NOT NULL";
    Ok(sqlx::query(update).bind(due_at).bind(name).execute(db).await?.rows_affected() > 0)
}

/// Whether a sync is due and nobody is running it, or whoever was has stopped halfway.
pub async fn is_due(db: &mut Connection, name: &str, now: Timestamp) -> Result<bool> {
    let query = "SELECT 1 FROM directories WHERE name = $1 AND busy_until <= $2 AND (due_at <= $2 OR busy_until > 0)";
    Ok(sqlx::query(query).bind(name).bind(now).fetch_optional(db).await?.is_some())
}

/// Says until when a server is syncing the directory, and perhaps when the next is due.
pub async fn occupy(db: &mut Connection, name: &str, until: Timestamp, due_at: Option<Timestamp>) -> Result<()> {
    let update = sqlx::query("UPDATE directories SET busy_until = $1, due_at = COALESCE($2, due_at) WHERE name = $3");
    update.bind(until).bind(due_at).bind(name).execute(db).await?;
    Ok(())
}
