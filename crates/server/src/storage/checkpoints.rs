//! The stored state from which the log is replayed.

use whocan_core::Revision;

use super::{Connection, signed};
use crate::failure::Result;

/// The newest checkpoint: its revision, and its seal or, from before there were seals, its encoded state.
pub async fn latest(db: &mut Connection) -> Result<Option<(Revision, Vec<u8>)>> {
    let sql = "SELECT revision, state FROM checkpoints ORDER BY revision DESC LIMIT 1";
    let row: Option<(i64, Vec<u8>)> = sqlx::query_as(sql).fetch_optional(db).await?;
    Ok(row.map(|(revision, state)| (revision.cast_unsigned(), state)))
}

/// The revision of the newest checkpoint, or 0.
pub async fn latest_revision(db: &mut Connection) -> Result<Revision> {
    let revision: i64 = sqlx::query_scalar("SELECT COALESCE(MAX(revision), 0) FROM checkpoints").fetch_one(db).await?;
    Ok(revision.cast_unsigned())
}

/// Stores a checkpoint in place of the older ones.
pub async fn replace(db: &mut Connection, revision: Revision, state: Vec<u8>) -> Result<()> {
    sqlx::query("DELETE FROM checkpoints WHERE revision <= $1").bind(signed(revision)).execute(&mut *db).await?;
    let insert = sqlx::query("INSERT INTO checkpoints (revision, state) VALUES ($1, $2)");
    insert.bind(signed(revision)).bind(state).execute(db).await?;
    Ok(())
}

/// Leaves the log to stand by itself.
pub async fn clear(db: &mut Connection) -> Result<()> {
    sqlx::query("DELETE FROM checkpoints").execute(db).await?;
    Ok(())
}
