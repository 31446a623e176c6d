//! The idempotency keys of changes that changed nothing. Sent again later, the same change might change something.

use super::Connection;
use super::log::Retry;
use crate::failure::Result;

/// How many are kept for one owner.
const KEPT: i64 = 100_000;

/// What was kept under a key.
pub async fn retry(db: &mut Connection, key: &str) -> Result<Option<Retry>> {
    let query =
        sqlx::query_as("SELECT idempotency_key, fingerprint, receipt FROM idle_keys WHERE idempotency_key = $1");
    let row = query.bind(key).fetch_optional(db).await?;
    Ok(row.map(|(key, fingerprint, receipt)| Retry { key, fingerprint, receipt }))
}

pub async fn add(db: &mut Connection, owner: &str, Retry { key, fingerprint, receipt }: Retry) -> Result<()> {
    let next = sqlx::query_scalar("SELECT COALESCE(MAX(number), 0) + 1 FROM idle_keys WHERE owner = $1").bind(owner);
    let number: i64 = next.fetch_one(&mut *db).await?;
    let forget = sqlx::query("DELETE FROM idle_keys WHERE owner = $1 AND number <= $2");
    forget.bind(owner).bind(number - KEPT).execute(&mut *db).await?;
    let insert =
        "INSERT INTO idle_keys (idempotency_key, owner, number, fingerprint, receipt) VALUES ($1, $2, $3, $4, $5)";
    sqlx::query(insert).bind(key).bind(owner).bind(number).bind(fingerprint).bind(receipt).execute(db).await?;
    Ok(())
}
