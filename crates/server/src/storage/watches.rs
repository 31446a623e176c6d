//! The folders that users watch.

use whocan_core::{ElementId, UserId};

use super::{Connection, user};
use crate::failure::Result;

fn element(number: i64) -> Option<ElementId> {
    number.try_into().ok().map(ElementId)
}

pub async fn all(db: &mut Connection) -> Result<Vec<(UserId, ElementId)>> {
    let query = sqlx::query_as("SELECT user_number, element FROM watches ORDER BY user_number, element");
    let rows: Vec<(i64, i64)> = query.fetch_all(db).await?;
    Ok(rows.into_iter().filter_map(|(watcher, folder)| user(watcher).zip(element(folder))).collect())
}

pub async fn of(db: &mut Connection, watcher: UserId) -> Result<Vec<ElementId>> {
    let query = sqlx::query_scalar("SELECT element FROM watches WHERE user_number = $1 ORDER BY element");
    Ok(query.bind(i64::from(watcher.0)).fetch_all(db).await?.into_iter().filter_map(element).collect())
}

pub async fn add(db: &mut Connection, watcher: UserId, folder: ElementId) -> Result<()> {
    let insert = sqlx::query("INSERT INTO watches (user_number, element) VALUES ($1, $2) ON CONFLICT DO NOTHING");
    insert.bind(i64::from(watcher.0)).bind(i64::from(folder.0)).execute(db).await?;
    Ok(())
}

pub async fn remove(db: &mut Connection, watcher: UserId, folder: ElementId) -> Result<()> {
    let delete = sqlx::query("DELETE FROM watches WHERE user_number = $1 AND element = $2");
    delete.bind(i64::from(watcher.0)).bind(i64::from(folder.0)).execute(db).await?;
    Ok(())
}
