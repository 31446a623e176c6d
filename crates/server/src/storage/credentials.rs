//! Passwords, sessions and one-time links, each of which belongs to a user's number.

use whocan_core::{Timestamp, UserId};

use super::{Connection, user};
use crate::digest::Digest;
use crate::failure::Result;

fn number(user: UserId) -> i64 {
    user.0.into()
}

/// The user's password hash.
pub async fn password(db: &mut Connection, user: UserId) -> Result<Option<String>> {
    let query = sqlx::query_scalar("SELECT hash FROM passwords WHERE user_number = $1");
    Ok(query.bind(number(user)).fetch_optional(db).await?)
}

/// Sets a password, and ends the user's link and every session of theirs but `keep`.
pub async fn set_password(db: &mut Connection, user: UserId, hash: &str, keep: Option<&Digest>) -> Result<()> {
    let upsert = "INSERT INTO passwords (user_number, hash) VALUES ($1, $2)
                  ON CONFLICT (user_number) DO UPDATE SET hash = excluded.hash";
    sqlx::query(upsert).bind(number(user)).bind(hash).execute(&mut *db).await?;
    let others = sqlx::query("DELETE FROM sessions WHERE user_number = $1 AND digest <> $2");
    others.bind(number(user)).bind(keep.map_or(Vec::new(), |digest| digest.to_vec())).execute(&mut *db).await?;
    sqlx::query("DELETE FROM links WHERE user_number = $1").bind(number(user)).execute(db).await?;
    Ok(())
}

/// Forgets the user's password.
pub async fn remove_password(db: &mut Connection, user: UserId) -> Result<()> {
    sqlx::query("DELETE FROM passwords WHERE user_number = $1").bind(number(user)).execute(db).await?;
    Ok(())
}

/// Ends the user's sessions, tokens and link.
pub async fn revoke_all(db: &mut Connection, user: UserId) -> Result<()> {
    for sql in [
        "DELETE FROM sessions WHERE user_number = $1",
        "DELETE FROM tokens WHERE user_number = $1",
        "DELETE FROM links WHERE user_number = $1",
    ] {
        sqlx::query(sql).bind(number(user)).execute(&mut *db).await?;
    }
    Ok(())
}

/// Adds a session, and clears away those that have expired.
pub async fn add_session(db: &mut Connection, digest: &Digest, user: UserId, now: Timestamp, life: i64) -> Result<()> {
    sqlx::query("DELETE FROM sessions WHERE expires_at <= $1").bind(now).execute(&mut *db).await?;
    let insert = sqlx::query("INSERT INTO sessions (digest, user_number, expires_at) VALUES ($1, $2, $3)");
    insert.bind(&digest[..]).bind(number(user)).bind(now + life).execute(db).await?;
    Ok(())
}

/// Whose session it is, unless it has expired.
pub async fn session(db: &mut Connection, digest: &Digest, now: Timestamp) -> Result<Option<UserId>> {
    let query = sqlx::query_scalar("SELECT user_number FROM sessions WHERE digest = $1 AND expires_at > $2");
    Ok(query.bind(&digest[..]).bind(now).fetch_optional(db).await?.and_then(user))
}

/// Ends a session.
pub async fn remove_session(db: &mut Connection, digest: &Digest) -> Result<()> {
    sqlx::query("DELETE FROM sessions WHERE digest = $1").bind(&digest[..]).execute(db).await?;
    Ok(())
}

/// Ends every session of a user's.
pub async fn remove_sessions(db: &mut Connection, user: UserId) -> Result<()> {
    sqlx::query("DELETE FROM sessions WHERE user_number = $1").bind(number(user)).execute(db).await?;
    Ok(())
}

/// Gives the user a link, in place of any that they had.
pub async fn set_link(db: &mut Connection, digest: &Digest, user: UserId, expires_at: Timestamp) -> Result<()> {
    let upsert = "INSERT INTO links (user_number, digest, expires_at) VALUES ($1, $2, $3)
                  ON CONFLICT (user_number) DO UPDATE SET digest = excluded.digest, expires_at = excluded.expires_at";
    sqlx::query(upsert).bind(number(user)).bind(&digest[..]).bind(expires_at).execute(db).await?;
    Ok(())
}

/// Whose link it is, unless it has expired.
pub async fn link(db: &mut Connection, digest: &Digest, now: Timestamp) -> Result<Option<UserId>> {
    let query = sqlx::query_scalar("SELECT user_number FROM links WHERE digest = $1 AND expires_at > $2");
    Ok(query.bind(&digest[..]).bind(now).fetch_optional(db).await?.and_then(user))
}
