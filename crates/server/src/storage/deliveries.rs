//! The webhook events that each receiver has yet to take. With no receiver, none is stored.

use serde::Serialize;
use serde_json::{Value, json};
use sqlx::AssertSqlSafe;
use utoipa::ToSchema;
use whocan_core::{Timestamp, time};

use super::{Connection, channels, listed};
use crate::digest;
use crate::failure::Result;

/// Every event's body is shorter than this, as Standard Webhooks advises.
const MAX_BODY_BYTES: usize = 20_000;

/// Something that happened, as it is sent.
pub struct Event {
    kind: &'static str,
    at: Timestamp,
    body: String,
}

impl Event {
    /// `kind` is such as `request.made`. Where `data` is too long, its longest texts and lists are cut.
    pub fn new(kind: &'static str, at: Timestamp, data: Value) -> Self {
        let (mut event, mut most) = (json!({"type": kind, "timestamp": time::rfc3339(at), "data": data}), 4096);
        loop {
            let body = event.to_string();
            if body.len() < MAX_BODY_BYTES || most == 0 {
                return Self { kind, at, body };
            }
            shorten(&mut event["data"], most);
            (event["truncated"], most) = (true.into(), most / 2);
        }
    }
}

fn shorten(value: &mut Value, most: usize) {
    match value {
        Value::String(text) => text.truncate(text.floor_char_boundary(most)),
        Value::Array(items) => {
            items.truncate(most);
            items.iter_mut().for_each(|item| shorten(item, most));
        }
        Value::Object(members) => members.values_mut().for_each(|member| shorten(member, most)),
        _ => {}
    }
}

/// Stores an event for every receiver. Its id is random, since a restore can bring a revision's number round again.
pub async fn add(db: &mut Connection, Event { kind, at, body }: &Event) -> Result<()> {
    let insert = "INSERT INTO deliveries (channel, number, event, kind, at, due_at, body)
                  SELECT name, COALESCE((SELECT MAX(number) FROM deliveries WHERE channel = name), 0) + 1, $1, $2, $3, 0, $4
                  FROM channels WHERE name <> $5";
    let id = format!("msg_{}", digest::hex(&digest::random()?[..16]));
    sqlx::query(insert).bind(id).bind(*kind).bind(at).bind(body).bind(channels::MAIL).execute(db).await?;
    Ok(())
}

/// One event on its way to one receiver.
pub struct Delivery {
    pub number: i64,
    pub event: String,
    /// How often it has failed.
    pub attempts: usize,
    pub body: String,
}

/// Some of those that are due: new ones in order, and then those to be tried again.
pub async fn due(db: &mut Connection, channel: &str, now: Timestamp) -> Result<Vec<Delivery>> {
    let query = "SELECT number, event, attempts, body FROM deliveries WHERE channel = $1 AND due_at <= $2
                 ORDER BY due_at, number LIMIT 100";
    let rows: Vec<(i64, String, i64, String)> = sqlx::query_as(query).bind(channel).bind(now).fetch_all(db).await?;
    let delivery = |(number, event, attempts, body)| Delivery { number, event, attempts: attempts as usize, body };
    Ok(rows.into_iter().map(delivery).collect())
}

/// A number is used again once its row has gone, so the event is compared too.
pub async fn remove(db: &mut Connection, channel: &str, delivery: &Delivery) -> Result<()> {
    let delete = sqlx::query("DELETE FROM deliveries WHERE channel = $1 AND number = $2 AND event = $3");
    delete.bind(channel).bind(delivery.number).bind(&delivery.event).execute(db).await?;
    Ok(())
}

/// With no `due_at`, it is given up.
pub async fn record_failure(
    db: &mut Connection,
    channel: &str,
    delivery: &Delivery,
    cause: &str,
    due_at: Option<Timestamp>,
) -> Result<()> {
    let update = "UPDATE deliveries SET attempts = attempts + 1, cause = $1, due_at = $2
                  WHERE channel = $3 AND number = $4 AND event = $5";
    let update = sqlx::query(update).bind(cause).bind(due_at).bind(channel);
    update.bind(delivery.number).bind(&delivery.event).execute(db).await?;
    Ok(())
}

/// An event that a receiver has not taken. Times are in seconds since 1970.
#[derive(Serialize, ToSchema)]
pub struct FailedDelivery {
    /// Its `webhook-id`.
    id: String,
    #[serde(rename = "type")]
    kind: String,
    /// What the server's log calls the receiver when it starts.
    receiver: String,
    /// When it happened.
    at: i64,
    attempts: i64,
    /// Why the last attempt failed.
    cause: String,
    /// When it is tried again. `null` once it has been given up.
    next_at: Option<i64>,
}

/// Newest first.
pub async fn failures(db: &mut Connection) -> Result<Vec<FailedDelivery>> {
    let query = "SELECT event, kind, channel, at, attempts, cause, due_at FROM deliveries WHERE attempts > 0
                 ORDER BY at DESC, number DESC, channel";
    let failure = |(id, kind, receiver, at, attempts, cause, next_at)| FailedDelivery {
        id,
        kind,
        receiver,
        at,
        attempts,
        cause,
        next_at,
    };
    Ok(sqlx::query_as(query).fetch_all(db).await?.into_iter().map(failure).collect())
}

/// Makes the failures of these events due now, or all failures. It gives how many there are.
pub async fn hasten(db: &mut Connection, events: Option<&[String]>, now: Timestamp) -> Result<u64> {
    let places =
        |events: &[String]| listed(["''".to_owned()].into_iter().chain((2..events.len() + 2).map(|n| format!("${n}"))));
    let only = events.map(|events| format!("AND event IN ({})", places(events))).unwrap_or_default();
    let update = format!("UPDATE deliveries SET due_at = $1 WHERE attempts > 0 {only}");
    let update = sqlx::query(AssertSqlSafe(update)).persistent(false).bind(now);
    Ok(events.into_iter().flatten().fold(update, |update, event| update.bind(event)).execute(db).await?.rows_affected())
}

/// How many deliveries are still to be tried, and how many have failed, given up or not.
pub async fn backlog(db: &mut Connection) -> Result<(i64, i64)> {
    let query = "SELECT COUNT(due_at), COUNT(CASE WHEN attempts > 0 THEN 1 END) FROM deliveries";
    Ok(sqlx::query_as(query).fetch_one(db).await?)
}
