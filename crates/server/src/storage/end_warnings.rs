//! Who set each end that is to come, and who has been warned of it.

use std::collections::{BTreeMap, BTreeSet};

use sqlx::AssertSqlSafe;
use whocan_core::{EndKey, Granter, Timestamp, UserId};

use super::{Connection, listed, user};
use crate::failure::Result;

/// How many rows one statement inserts.
const ROWS_AT_ONCE: usize = 500;

pub async fn add_granter(db: &mut Connection, ends: &[EndKey], (UserId(granter), since): Granter) -> Result<()> {
    for ends in ends.chunks(ROWS_AT_ONCE) {
        let rows =
            listed(ends.iter().zip(1..).map(|(end, place)| format!("({}, ${place}, {granter}, {since})", end.at)));
        let insert = format!(
            "INSERT INTO granters (ends_at, what, user_number, granted_at) VALUES {rows} ON CONFLICT DO NOTHING"
        );
        let insert = sqlx::query(AssertSqlSafe(insert)).persistent(false);
        ends.iter().fold(insert, |insert, end| insert.bind(&end.what)).execute(&mut *db).await?;
    }
    Ok(())
}

/// Of the ends after `now`.
pub async fn granters(db: &mut Connection, now: Timestamp) -> Result<BTreeMap<EndKey, Vec<Granter>>> {
    let query = sqlx::query_as("SELECT ends_at, what, user_number, granted_at FROM granters WHERE ends_at > $1");
    let mut granters = BTreeMap::<_, Vec<_>>::new();
    for (at, what, granter, since) in query.bind(now).fetch_all(db).await? {
        granters.entry(EndKey::new(at, what)).or_default().extend(user(granter).map(|granter| (granter, since)));
    }
    Ok(granters)
}

pub async fn add(db: &mut Connection, end: &EndKey, warned: &[UserId]) -> Result<()> {
    for warned in warned.chunks(ROWS_AT_ONCE) {
        let rows = listed(warned.iter().map(|UserId(user)| format!("($1, $2, {user})")));
        let insert = format!("INSERT INTO end_warnings (ends_at, what, user_number) VALUES {rows}");
        sqlx::query(AssertSqlSafe(insert)).persistent(false).bind(end.at).bind(&end.what).execute(&mut *db).await?;
    }
    Ok(())
}

/// Who has been warned of each end after `now`.
pub async fn given(db: &mut Connection, now: Timestamp) -> Result<BTreeMap<EndKey, BTreeSet<UserId>>> {
    let query = sqlx::query_as("SELECT ends_at, what, user_number FROM end_warnings WHERE ends_at > $1");
    let mut given = BTreeMap::<_, BTreeSet<_>>::new();
    for (at, what, warned) in query.bind(now).fetch_all(db).await? {
        given.entry(EndKey::new(at, what)).or_default().extend(user(warned));
    }
    Ok(given)
}

/// How many warnings [`given`] would hold.
pub async fn count(db: &mut Connection, now: Timestamp) -> Result<i64> {
    Ok(sqlx::query_scalar("SELECT COUNT(*) FROM end_warnings WHERE ends_at > $1").bind(now).fetch_one(db).await?)
}
