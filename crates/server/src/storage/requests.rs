//! Requests, and what became of each. Their JSON is part of the format: add keys with defaults, and change none.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sqlx::any::AnyRow;
use sqlx::{AssertSqlSafe, Row};
use whocan_core::wire::RequestState;
use whocan_core::{Ask, ElementId, Pinned, Revision, Timestamp, Until, UserId};

use super::{Connection, json, signed};
use crate::digest;
use crate::failure::{Failure, Result};

/// A request, but for its actions.
#[derive(Clone)]
pub struct Request {
    pub id: u64,
    pub made_at: Timestamp,
    pub lapses_at: Timestamp,
    /// Whoever has PROTECT on all of these decides it. With none, only administrators do. Never shown to the requester.
    pub places: Vec<ElementId>,
    pub particulars: Particulars,
    pub outcome: Option<Outcome>,
}

/// What was asked for, and why.
#[derive(Clone, Serialize, Deserialize)]
pub struct Particulars {
    pub requester: Person,
    pub reason: String,
    pub wish: Wish,
    /// Whether it names something that the requester could not see, because it was hidden or because it was absent.
    pub is_blind: bool,
}

/// What kind of request it is. Its words hold only what the requester could see when they made it.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Wish {
    Access {
        ask: Ask,
        address: String,
    },
    /// `None` where the requester could not have made it.
    Change {
        summary: Option<String>,
        /// The first few.
        #[serde(default)]
        steps: Vec<String>,
    },
    /// Its one action imports the bundle that is to be applied.
    Apply {
        prune: bool,
    },
}

/// A user, with what they were called at the time.
#[derive(Clone, Serialize, Deserialize)]
pub struct Person {
    pub number: UserId,
    pub id: String,
    pub name: String,
}

/// How a request was closed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Outcome {
    pub state: RequestState,
    pub at: Timestamp,
    pub decider: Option<Person>,
    pub comment: String,
    pub revision: Option<Revision>,
    pub until: Option<Until>,
}

impl Outcome {
    /// One that nobody decided.
    pub fn of(state: RequestState, at: Timestamp) -> Self {
        Self { state, at, decider: None, comment: String::new(), revision: None, until: None }
    }
}

/// An idempotency key in its owned form, and a digest of what was sent under it.
pub struct Sending {
    pub key: Option<String>,
    pub fingerprint: Vec<u8>,
}

/// Which requests to read.
#[derive(Default)]
pub struct Filter {
    /// Only those that this user made or decided.
    pub of: Option<UserId>,
    /// Only those that are still waiting then.
    pub waiting_at: Option<Timestamp>,
}

const COLUMNS: &str = "id, made_at, lapses_at, places, particulars, outcome";

fn parse<T: DeserializeOwned>(id: u64, json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|_| Failure::damaged(format!("request {id} is unreadable")))
}

fn read(row: AnyRow) -> Result<Request> {
    let id = row.try_get::<i64, _>(0)?.cast_unsigned();
    Ok(Request {
        id,
        made_at: row.try_get(1)?,
        lapses_at: row.try_get(2)?,
        places: parse(id, &row.try_get::<String, _>(3)?)?,
        particulars: parse(id, &row.try_get::<String, _>(4)?)?,
        outcome: row.try_get::<Option<String>, _>(5)?.map(|outcome| parse(id, &outcome)).transpose()?,
    })
}

pub async fn find(db: &mut Connection, id: u64) -> Result<Option<Request>> {
    let query = sqlx::query(AssertSqlSafe(format!("SELECT {COLUMNS} FROM requests WHERE id = $1")));
    query.bind(signed(id)).fetch_optional(db).await?.map(read).transpose()
}

/// Newest first.
pub async fn list(db: &mut Connection, Filter { of, waiting_at }: Filter) -> Result<Vec<Request>> {
    let of = of.map(|UserId(user)| format!("AND (requester = {user} OR decider = {user})")).unwrap_or_default();
    let waiting = waiting_at.map(|now| format!("AND outcome IS NULL AND lapses_at > {now}")).unwrap_or_default();
    let query = format!("SELECT {COLUMNS} FROM requests WHERE id > 0 {of} {waiting} ORDER BY id DESC");
    sqlx::query(AssertSqlSafe(query)).fetch_all(db).await?.into_iter().map(read).collect()
}

/// A request's actions as they are stored.
pub struct UncheckedChange {
    id: u64,
    digest: Vec<u8>,
    json: String,
}

impl UncheckedChange {
    /// It blocks. `None` where access was asked for.
    pub fn check(self) -> Result<Option<Pinned>> {
        if self.digest != digest::of(self.json.as_bytes()) {
            return Err(Failure::damaged(format!("the actions of request {} have been altered", self.id)));
        }
        (!self.json.is_empty()).then(|| parse(self.id, &self.json)).transpose()
    }
}

pub async fn change(db: &mut Connection, id: u64) -> Result<UncheckedChange> {
    let query = sqlx::query_as("SELECT digest, change FROM requests WHERE id = $1");
    let (digest, json) = query.bind(signed(id)).fetch_one(db).await?;
    Ok(UncheckedChange { id, digest, json })
}

/// The request that was made under an owned key, and its fingerprint.
pub async fn made_under(db: &mut Connection, key: &str) -> Result<Option<(u64, Vec<u8>)>> {
    let query = sqlx::query_as("SELECT id, fingerprint FROM requests WHERE idempotency_key = $1");
    let row: Option<(i64, Vec<u8>)> = query.bind(key).fetch_optional(db).await?;
    Ok(row.map(|(id, fingerprint)| (id.cast_unsigned(), fingerprint)))
}

/// How many of a user's requests are waiting, and how many they have made since a moment.
pub async fn tally(db: &mut Connection, user: UserId, now: Timestamp, since: Timestamp) -> Result<(i64, i64)> {
    let query = "SELECT COUNT(CASE WHEN outcome IS NULL AND lapses_at > $2 THEN 1 END),
                 COUNT(CASE WHEN made_at > $3 THEN 1 END) FROM requests WHERE requester = $1";
    Ok(sqlx::query_as(query).bind(i64::from(user.0)).bind(now).bind(since).fetch_one(db).await?)
}

/// Stores a request under the next id, and gives that. `change` is a [`Pinned`] as JSON, or empty.
pub async fn add(db: &mut Connection, request: &Request, change: &str, sending: &Sending) -> Result<u64> {
    let id: i64 = sqlx::query_scalar("SELECT COALESCE(MAX(id), 0) + 1 FROM requests").fetch_one(&mut *db).await?;
    let insert = "INSERT INTO requests
                  (id, requester, made_at, lapses_at, places, particulars, idempotency_key, fingerprint, digest, change)
                  VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)";
    let Request { made_at, lapses_at, places, particulars, .. } = request;
    let insert = sqlx::query(insert).bind(id).bind(i64::from(particulars.requester.number.0)).bind(made_at);
    let insert = insert.bind(lapses_at).bind(json(places)?).bind(json(particulars)?).bind(sending.key.clone());
    insert.bind(&sending.fingerprint).bind(digest::of(change.as_bytes()).to_vec()).bind(change).execute(db).await?;
    Ok(id.cast_unsigned())
}

/// The caller holds the write lock, and has seen that the request waits.
pub async fn close(db: &mut Connection, id: u64, outcome: &Outcome) -> Result<()> {
    let decider = outcome.decider.as_ref().map(|decider| i64::from(decider.number.0));
    let update = sqlx::query("UPDATE requests SET outcome = $1, decider = $2 WHERE id = $3 AND outcome IS NULL");
    update.bind(json(outcome)?).bind(decider).bind(signed(id)).execute(db).await?;
    Ok(())
}

/// Some of those that have lapsed by `now`, and whose rows do not say so yet.
pub async fn lapsed(db: &mut Connection, now: Timestamp) -> Result<Vec<Request>> {
    let query = format!("SELECT {COLUMNS} FROM requests WHERE outcome IS NULL AND lapses_at <= $1 LIMIT 100");
    sqlx::query(AssertSqlSafe(query)).bind(now).fetch_all(db).await?.into_iter().map(read).collect()
}
