//! Each user's notices. Whatever writes here holds the write lock.

use serde_json::Value;
use sqlx::AssertSqlSafe;
use whocan_core::wire::notices::{MarkRead, Notice, NoticeKind};
use whocan_core::{NewNotice, Timestamp, UserId};

use super::{Connection, listed, signed, user};
use crate::failure::{Failure, Result};

/// How many of each kind a user keeps. A flood of one kind so pushes out none of another.
const KEPT_OF_A_KIND: i64 = 200;

/// How many readers one statement names.
const READERS_AT_ONCE: usize = 1000;

/// Stores a notice for each of its readers, but for those who have one under `key` already.
pub async fn add(db: &mut Connection, key: Option<&str>, at: Timestamp, notice: &NewNotice) -> Result<()> {
    let NewNotice { readers, kind, title, detail, link, .. } = notice;
    let kind = serde_json::to_value(kind).map_err(Failure::system)?;
    let kind = kind.as_str().unwrap_or_default();
    for readers in readers.chunks(READERS_AT_ONCE) {
        let rows = listed(readers.iter().map(|reader| format!("({})", reader.0)));
        let open = format!("INSERT INTO inboxes (user_number) VALUES {rows} ON CONFLICT DO NOTHING");
        sqlx::query(AssertSqlSafe(open)).persistent(false).execute(&mut *db).await?;

        let readers = listed(readers.iter().map(|reader| reader.0));
        let insert = format!(
            "INSERT INTO notices (user_number, id, dedup_key, kind, at, title, detail, link)
             SELECT user_number, newest + 1, $1, $2, $3, $4, $5, $6 FROM inboxes WHERE user_number IN ({readers})
             ON CONFLICT (dedup_key, user_number) DO NOTHING RETURNING user_number"
        );
        let insert = sqlx::query_scalar(AssertSqlSafe(insert)).persistent(false).bind(key).bind(kind).bind(at);
        let told: Vec<i64> = insert.bind(title).bind(detail).bind(link).fetch_all(&mut *db).await?;
        if told.is_empty() {
            continue;
        }

        let (told, change) = (listed(told), next_change(db).await?);
        let count = format!(
            "UPDATE inboxes SET newest = newest + 1, changed = $1, waiting_since = COALESCE(waiting_since, $2)
             WHERE user_number IN ({told})"
        );
        sqlx::query(AssertSqlSafe(count)).persistent(false).bind(change).bind(at).execute(&mut *db).await?;
        let trim = format!(
            "DELETE FROM notices WHERE (user_number, id) IN (SELECT user_number, id FROM (
                 SELECT user_number, id, ROW_NUMBER() OVER (PARTITION BY user_number ORDER BY id DESC) AS place
                 FROM notices WHERE user_number IN ({told}) AND kind = $1) AS ranked WHERE place > {KEPT_OF_A_KIND})"
        );
        sqlx::query(AssertSqlSafe(trim)).persistent(false).bind(kind).execute(&mut *db).await?;
    }
    Ok(())
}

/// The number with which to mark the inboxes that change now, so that servers can tell whose consoles to wake.
async fn next_change(db: &mut Connection) -> Result<i64> {
    let update = "UPDATE repository SET inbox_changes = inbox_changes + 1 RETURNING inbox_changes";
    Ok(sqlx::query_scalar(update).fetch_one(db).await?)
}

/// Newest first.
pub async fn list(db: &mut Connection, UserId(reader): UserId) -> Result<Vec<Notice>> {
    let query =
        "SELECT id, kind, at, title, detail, link, is_read FROM notices WHERE user_number = $1 ORDER BY id DESC";
    let notice = |(id, kind, at, title, detail, link, is_read): (i64, String, i64, String, String, String, i64)| {
        let mut notice = Notice::default();
        notice.kind = serde_json::from_value(Value::String(kind)).unwrap_or(NoticeKind::Other);
        (notice.id, notice.at, notice.is_read) = (id.cast_unsigned(), at, is_read != 0);
        (notice.title, notice.detail, notice.link) = (title, detail, link);
        notice
    };
    Ok(sqlx::query_as(query).bind(i64::from(reader)).fetch_all(db).await?.into_iter().map(notice).collect())
}

/// How many of a user's notices are unread, and the id of their newest.
pub async fn tally(db: &mut Connection, UserId(reader): UserId) -> Result<(u64, u64)> {
    let query =
        "SELECT COUNT(CASE WHEN is_read = 0 THEN 1 END), COALESCE(MAX(id), 0) FROM notices WHERE user_number = $1";
    let (unread, newest): (i64, i64) = sqlx::query_as(query).bind(i64::from(reader)).fetch_one(db).await?;
    Ok((unread.cast_unsigned(), newest.cast_unsigned()))
}

pub async fn mark_read(db: &mut Connection, UserId(reader): UserId, which: &MarkRead) -> Result<()> {
    let ids = listed(which.ids.iter().map(|&id| signed(id)).chain([0]));
    let update = format!(
        "UPDATE notices SET is_read = 1 WHERE user_number = $1 AND is_read = 0 AND (id <= $2 OR id IN ({ids}))"
    );
    let update = sqlx::query(AssertSqlSafe(update)).persistent(false).bind(i64::from(reader));
    if update.bind(signed(which.through)).execute(&mut *db).await?.rows_affected() > 0 {
        touch(db, UserId(reader)).await?;
    }
    Ok(())
}

/// Has the user's consoles told to look again.
pub async fn touch(db: &mut Connection, UserId(reader): UserId) -> Result<()> {
    let upsert = "INSERT INTO inboxes (user_number, changed) VALUES ($1, $2)
                  ON CONFLICT (user_number) DO UPDATE SET changed = excluded.changed";
    sqlx::query(upsert).bind(i64::from(reader)).bind(next_change(db).await?).execute(db).await?;
    Ok(())
}

/// Marks the notices under a key as read, since they ask for what is no longer needed. It gives each reader and detail.
pub async fn supersede(db: &mut Connection, key: &str) -> Result<Vec<(UserId, String)>> {
    let update = "UPDATE notices SET is_read = 1 WHERE dedup_key = $1 RETURNING user_number, detail";
    let rows: Vec<(i64, String)> = sqlx::query_as(update).bind(key).fetch_all(&mut *db).await?;
    if !rows.is_empty() {
        let mark = "UPDATE inboxes SET changed = $1 WHERE user_number IN (SELECT user_number FROM notices WHERE dedup_key = $2)";
        sqlx::query(mark).bind(next_change(db).await?).bind(key).execute(db).await?;
    }
    Ok(rows.into_iter().filter_map(|(reader, detail)| Some((user(reader)?, detail))).collect())
}

/// Forgets all that a deleted user was told, and what they watched.
pub async fn remove_all(db: &mut Connection, UserId(reader): UserId) -> Result<()> {
    for sql in ["DELETE FROM notices WHERE user_number = $1", "DELETE FROM watches WHERE user_number = $1"] {
        sqlx::query(sql).bind(i64::from(reader)).execute(&mut *db).await?;
    }
    Ok(())
}
