//! Access reviews, and what was said in them. Their JSON is part of the format: add keys with defaults, and change none.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sqlx::any::AnyRow;
use sqlx::{AssertSqlSafe, Row};
use whocan_core::review::Topic;
use whocan_core::wire::reviews::{Progress, Verdict};
use whocan_core::{ElementId, GroupId, Revision, Timestamp, UserId};

use super::requests::Person;
use super::{Connection, json, signed};
use crate::digest;
use crate::failure::{Failure, Result};

/// A review, but for its acts.
#[derive(Clone)]
pub struct Review {
    pub id: u64,
    pub charter: Charter,
    /// Where its acts begin, and where they end.
    pub start: Seal,
    pub seal: Seal,
    pub closing: Option<Closing>,
    pub proved_on: Option<Revision>,
    pub next_at: Option<Timestamp>,
    pub remind_at: Option<Timestamp>,
}

impl Review {
    /// One that has no number yet.
    pub fn unstored(charter: Charter) -> Self {
        let (id, start, seal, closing, proved_on, next_at, remind_at) = Default::default();
        Self { id, charter, start, seal, closing, proved_on, next_at, remind_at }
    }
}

/// What was settled when a review opened.
#[derive(Clone, Serialize, Deserialize)]
pub struct Charter {
    pub terms: Terms,
    pub opener: Person,
    pub opened_at: Timestamp,
    pub due: Timestamp,
    pub revision: Revision,
    pub log_hash: String,
}

/// What the reviews of one series have in common.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Terms {
    pub name: String,
    pub everything: bool,
    pub places: Vec<ElementId>,
    pub groups: Vec<GroupId>,
    /// Those three in words, as they read when it opened.
    pub scope: Vec<String>,
    pub reviewers: Vec<UserId>,
    pub undecided: Verdict,
    pub every_months: Option<u8>,
}

/// How a review was closed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Closing {
    pub by: Person,
    pub at: Timestamp,
    /// The commit that has its seal.
    pub revision: Revision,
    pub is_cancelled: bool,
    pub progress: Progress,
}

/// One thing that a reviewer did to one item.
#[derive(Clone, Serialize, Deserialize)]
pub struct Act {
    pub item: Topic,
    pub by: Person,
    pub at: Timestamp,
    pub comment: String,
    pub deed: Deed,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Deed {
    /// With no verdict, it takes their decisions back.
    Decide {
        people: Vec<UserId>,
        verdict: Option<Verdict>,
        until: Option<Timestamp>,
    },
    Pass {
        to: Person,
    },
}

/// A digest of a charter and of its first so many acts.
#[derive(Clone, Default, PartialEq)]
pub struct Seal {
    pub acts: u64,
    pub digest: Vec<u8>,
}

impl Seal {
    fn of(id: u64, charter: &str) -> Self {
        Self { acts: 0, digest: digest::of_fields([&id.to_be_bytes(), charter.as_bytes()]).to_vec() }
    }

    fn with(&self, act: &str) -> Self {
        Self { acts: self.acts + 1, digest: digest::of_fields([&self.digest, act.as_bytes()]).to_vec() }
    }
}

/// Which reviews to read.
#[derive(Clone, Copy)]
pub enum Filter {
    All,
    Open,
    /// Those that are neither proved nor cancelled, or that have a next one to open.
    Unfinished,
}

const COLUMNS: &str = "id, charter, acts, seal, closing, proved_on, next_at, remind_at";

fn parse<T: DeserializeOwned>(id: u64, json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|_| Failure::damaged(format!("review {id} is unreadable")))
}

fn read(row: AnyRow) -> Result<Review> {
    let (id, charter) = (row.try_get::<i64, _>(0)?.cast_unsigned(), row.try_get::<String, _>(1)?);
    Ok(Review {
        id,
        charter: parse(id, &charter)?,
        start: Seal::of(id, &charter),
        seal: Seal { acts: row.try_get::<i64, _>(2)?.cast_unsigned(), digest: row.try_get(3)? },
        closing: row.try_get::<Option<String>, _>(4)?.map(|closing| parse(id, &closing)).transpose()?,
        proved_on: row.try_get::<Option<i64>, _>(5)?.map(i64::cast_unsigned),
        next_at: row.try_get(6)?,
        remind_at: row.try_get(7)?,
    })
}

pub async fn find(db: &mut Connection, id: u64) -> Result<Option<Review>> {
    let query = sqlx::query(AssertSqlSafe(format!("SELECT {COLUMNS} FROM reviews WHERE id = $1")));
    query.bind(signed(id)).fetch_optional(db).await?.map(read).transpose()
}

/// The review that was opened under an owned idempotency key.
pub async fn opened_under(db: &mut Connection, key: &str) -> Result<Option<Review>> {
    let query = sqlx::query(AssertSqlSafe(format!("SELECT {COLUMNS} FROM reviews WHERE idempotency_key = $1")));
    query.bind(key).fetch_optional(db).await?.map(read).transpose()
}

/// Newest first.
pub async fn list(db: &mut Connection, filter: Filter) -> Result<Vec<Review>> {
    let condition = match filter {
        Filter::All => "id > 0",
        Filter::Open => "closing IS NULL",
        Filter::Unfinished => "proved_on IS NULL OR next_at IS NOT NULL",
    };
    let query = format!("SELECT {COLUMNS} FROM reviews WHERE {condition} ORDER BY id DESC");
    let mut all: Vec<Review> =
        sqlx::query(AssertSqlSafe(query)).fetch_all(db).await?.into_iter().map(read).collect::<Result<_>>()?;
    all.retain(|review| {
        !matches!(filter, Filter::Unfinished) || review.closing.as_ref().is_none_or(|it| !it.is_cancelled)
    });
    Ok(all)
}

/// The acts that lead from one seal to the review's. `None` if those that are stored do not.
pub async fn acts(db: &mut Connection, review: &Review, after: &Seal) -> Result<Option<Vec<Act>>> {
    let query = "SELECT act FROM review_acts WHERE review = $1 AND number > $2 AND number <= $3 ORDER BY number";
    let query = sqlx::query_scalar(query).bind(signed(review.id)).bind(signed(after.acts));
    let acts: Vec<String> = query.bind(signed(review.seal.acts)).fetch_all(db).await?;
    let is_whole = acts.iter().fold(after.clone(), |seal, act| seal.with(act)) == review.seal;
    is_whole.then(|| acts.iter().map(|act| parse(review.id, act)).collect()).transpose()
}

/// Stores a review under the next id. The caller holds the write lock, here and below.
pub async fn add(db: &mut Connection, charter: Charter, key: Option<&str>) -> Result<Review> {
    let id: i64 = sqlx::query_scalar("SELECT COALESCE(MAX(id), 0) + 1 FROM reviews").fetch_one(&mut *db).await?;
    let text = json(&charter)?;
    let seal = Seal::of(id.cast_unsigned(), &text);
    let insert = "INSERT INTO reviews (id, charter, acts, seal, idempotency_key) VALUES ($1, $2, 0, $3, $4)";
    sqlx::query(insert).bind(id).bind(text).bind(&seal.digest).bind(key.map(str::to_owned)).execute(db).await?;
    Ok(Review { id: id.cast_unsigned(), start: seal.clone(), seal, ..Review::unstored(charter) })
}

pub async fn add_act(db: &mut Connection, review: &mut Review, act: &Act) -> Result<()> {
    let act = json(act)?;
    review.seal = review.seal.with(&act);
    let insert = sqlx::query("INSERT INTO review_acts (review, number, act) VALUES ($1, $2, $3)");
    insert.bind(signed(review.id)).bind(signed(review.seal.acts)).bind(act).execute(&mut *db).await?;
    update(db, review).await
}

/// Stores all of a review that can change.
pub async fn update(db: &mut Connection, review: &Review) -> Result<()> {
    let Review { id, seal, closing, proved_on, next_at, remind_at, .. } = review;
    let update = "UPDATE reviews SET acts = $1, seal = $2, closing = $3, proved_on = $4, next_at = $5, remind_at = $6
                  WHERE id = $7";
    let update = sqlx::query(update).bind(signed(seal.acts)).bind(&seal.digest);
    let update = update.bind(closing.as_ref().map(json).transpose()?).bind(proved_on.map(signed));
    update.bind(*next_at).bind(*remind_at).bind(signed(*id)).execute(db).await?;
    Ok(())
}
