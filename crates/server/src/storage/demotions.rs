//! The administrators whom SCIM or a sync has demoted.

use whocan_core::UserId;

use super::Connection;
use crate::failure::Result;

pub async fn contains(db: &mut Connection, user: UserId) -> Result<bool> {
    let query = sqlx::query("SELECT 1 FROM demotions WHERE user_number = $1");
    Ok(query.bind(i64::from(user.0)).fetch_optional(db).await?.is_some())
}

pub async fn all(db: &mut Connection) -> Result<Vec<UserId>> {
    let numbers: Vec<i64> = sqlx::query_scalar("SELECT user_number FROM demotions").fetch_all(db).await?;
    Ok(numbers.into_iter().filter_map(|number| number.try_into().ok()).map(UserId).collect())
}

pub async fn add(db: &mut Connection, user: UserId) -> Result<()> {
    let insert = sqlx::query("INSERT INTO demotions (user_number) VALUES ($1) ON CONFLICT DO NOTHING");
    insert.bind(i64::from(user.0)).execute(db).await?;
    Ok(())
}
