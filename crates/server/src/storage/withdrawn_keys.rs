//! The idempotency keys under which nothing may be committed any more.

use whocan_core::{Timestamp, UserId};

use super::Connection;
use crate::failure::Result;

/// How many are kept for one user. A key matters only for as long as its request may still be on its way.
const KEPT: i64 = 1000;

pub async fn contains(db: &mut Connection, key: &str) -> Result<bool> {
    let query = sqlx::query("SELECT 1 FROM withdrawn_keys WHERE idempotency_key = $1");
    Ok(query.bind(key).fetch_optional(db).await?.is_some())
}

pub async fn add(db: &mut Connection, user: UserId, key: &str, now: Timestamp) -> Result<()> {
    let user = i64::from(user.0);
    let forget = "DELETE FROM withdrawn_keys WHERE user_number = $1 AND idempotency_key NOT IN
                  (SELECT idempotency_key FROM withdrawn_keys WHERE user_number = $1 ORDER BY withdrawn_at DESC LIMIT $2)";
    sqlx::query(forget).bind(user).bind(KEPT - 1).execute(&mut *db).await?;
    let insert = "INSERT INTO withdrawn_keys (idempotency_key, user_number, withdrawn_at) VALUES ($1, $2, $3)
                  ON CONFLICT DO NOTHING";
    sqlx::query(insert).bind(key).bind(user).bind(now).execute(db).await?;
    Ok(())
}
