//! How long notices, and what goes with them, are kept.

use sqlx::AssertSqlSafe;
use whocan_core::Timestamp;

use super::Connection;
use crate::failure::Result;

const DAY: i64 = 24 * 60 * 60;

/// The rows that have had their time, as each table with a condition.
fn outdated(now: Timestamp) -> [String; 5] {
    let ago = |days: i64| now - days * DAY;
    [
        format!("notices WHERE at < {}", ago(90)),
        format!("granters WHERE ends_at < {}", ago(1)),
        format!("end_warnings WHERE ends_at < {}", ago(1)),
        format!("channels WHERE seen_at < {}", ago(7)),
        format!("deliveries WHERE at < {} OR channel NOT IN (SELECT name FROM channels)", ago(30)),
    ]
}

pub async fn has_outdated(db: &mut Connection, now: Timestamp) -> Result<bool> {
    let any = outdated(now).map(|rows| format!("EXISTS (SELECT 1 FROM {rows})")).join(" OR ");
    let query = sqlx::query(AssertSqlSafe(format!("SELECT 1 WHERE {any}"))).persistent(false);
    Ok(query.fetch_optional(db).await?.is_some())
}

pub async fn remove_outdated(db: &mut Connection, now: Timestamp) -> Result<()> {
    for rows in outdated(now) {
        sqlx::query(AssertSqlSafe(format!("DELETE FROM {rows}"))).persistent(false).execute(&mut *db).await?;
    }
    Ok(())
}
