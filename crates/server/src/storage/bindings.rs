//! Who each user is to an OpenID Connect provider: an issuer, and a subject that it never gives to anyone else.

use serde::Serialize;
use utoipa::ToSchema;
use whocan_core::UserId;

use super::Connection;
use crate::failure::Result;

/// Who a user is to one provider.
#[derive(Serialize, ToSchema)]
pub struct Binding {
    issuer: String,
    subject: String,
}

/// The user's bindings, by issuer.
pub async fn of(db: &mut Connection, user: UserId) -> Result<Vec<Binding>> {
    let query = sqlx::query_as("SELECT issuer, subject FROM bindings WHERE user_number = $1 ORDER BY issuer");
    let rows = query.bind(i64::from(user.0)).fetch_all(db).await?;
    Ok(rows.into_iter().map(|(issuer, subject)| Binding { issuer, subject }).collect())
}

/// The user to whom a subject is bound, even one who has since been deleted.
pub async fn user(db: &mut Connection, issuer: &str, subject: &str) -> Result<Option<UserId>> {
    let query = sqlx::query_scalar("SELECT user_number FROM bindings WHERE issuer = $1 AND subject = $2");
    let number: Option<i64> = query.bind(issuer).bind(subject).fetch_optional(db).await?;
    Ok(number.and_then(|number| number.try_into().ok()).map(UserId))
}

/// Whether the user is bound to any subject of this issuer's.
pub async fn exists(db: &mut Connection, issuer: &str, user: UserId) -> Result<bool> {
    let query = sqlx::query("SELECT 1 FROM bindings WHERE user_number = $1 AND issuer = $2");
    Ok(query.bind(i64::from(user.0)).bind(issuer).fetch_optional(db).await?.is_some())
}

/// Binds a subject to the user, in place of anyone whom it was bound to.
pub async fn put(db: &mut Connection, issuer: &str, subject: &str, user: UserId) -> Result<()> {
    let upsert = "INSERT INTO bindings (issuer, subject, user_number) VALUES ($1, $2, $3)
                  ON CONFLICT (issuer, subject) DO UPDATE SET user_number = excluded.user_number";
    sqlx::query(upsert).bind(issuer).bind(subject).bind(i64::from(user.0)).execute(db).await?;
    Ok(())
}

/// Ends all of the user's bindings.
pub async fn remove(db: &mut Connection, user: UserId) -> Result<()> {
    sqlx::query("DELETE FROM bindings WHERE user_number = $1").bind(i64::from(user.0)).execute(db).await?;
    Ok(())
}
