//! The append-only log of commits, each chained to the last by a hash.

use whocan_core::wire::Byline;
use whocan_core::{Revision, Timestamp};

use super::{Connection, signed};
use crate::digest::{self, Digest};
use crate::failure::{Failure, Result};

/// A commit as it is stored, with its edits still encoded.
pub struct Entry {
    pub revision: Revision,
    pub byline: Byline,
    pub edits: Vec<u8>,
}

impl Entry {
    /// Its link in the chain. The first entry's `previous` is empty.
    pub fn hash(&self, previous: &[u8]) -> Digest {
        let Byline { at, actor, reason, summary } = &self.byline;
        let (revision, at) = (self.revision.to_be_bytes(), at.to_be_bytes());
        let texts = [actor, reason, summary].map(String::as_bytes);
        digest::of_fields([previous, &revision, &at].into_iter().chain(texts).chain([&*self.edits]))
    }
}

/// A stretch of the log as it was read, which is not to be used unchecked.
pub struct Unchecked {
    after: Revision,
    through: Revision,
    /// Each entry, with the hash that is stored before it and its own.
    rows: Vec<(Option<Vec<u8>>, Entry, Vec<u8>)>,
}

impl Unchecked {
    /// The entries, if they are all there and each matches its hash. It is slow for long ones.
    pub fn check(self) -> Result<Vec<Entry>> {
        let missing = |revision| Failure::damaged(format!("revision {revision} is missing from the log"));
        let (mut rows, mut entries) = (self.rows.into_iter(), Vec::new());
        for revision in self.after + 1..=self.through {
            let row = rows.next().filter(|(_, entry, _)| entry.revision == revision);
            let (previous, entry, hash) = row.ok_or_else(|| missing(revision))?;
            let previous = previous.or((revision == 1).then(Vec::new)).ok_or_else(|| missing(revision - 1))?;
            if entry.hash(&previous)[..] != hash {
                return Err(Failure::damaged(format!(
                    "revision {revision} does not match its hash: the log has been altered"
                )));
            }
            entries.push(entry);
        }
        Ok(entries)
    }
}

/// How much of each commit is read.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Its own row, which says who made it and what it undid.
    Gist,
    /// Its edits too, with the parts that are stored apart.
    Whole,
}

/// What is kept with a commit so that a retry of it applies nothing.
pub struct Retry {
    /// The caller's key, prefixed with who they are.
    pub key: String,
    /// A digest of what was asked for.
    pub fingerprint: Vec<u8>,
    /// The first answer, as JSON.
    pub receipt: String,
}

/// The size of a stretch of the log.
pub struct Extent {
    pub commits: u64,
    pub bytes: u64,
}

/// The end of a log. Its hash stands for every commit up to it.
#[derive(Clone, Default, PartialEq)]
pub struct Tip {
    pub revision: Revision,
    /// Empty for revision 0.
    pub hash: Vec<u8>,
}

/// The random id that the repository was given at its creation.
pub async fn repository_id(db: &mut Connection) -> Result<String> {
    Ok(sqlx::query_scalar("SELECT id FROM repository").fetch_one(db).await?)
}

/// The newest revision.
pub async fn tip(db: &mut Connection) -> Result<Tip> {
    let query = sqlx::query_as("SELECT revision, hash FROM log ORDER BY revision DESC LIMIT 1");
    let (revision, hash): (i64, _) = query.fetch_optional(db).await?.unwrap_or_default();
    Ok(Tip { revision: revision.cast_unsigned(), hash })
}

/// The newest revision that was made no later than `time`, or 0.
pub async fn latest_at(db: &mut Connection, time: Timestamp) -> Result<Revision> {
    let query = sqlx::query_scalar("SELECT revision FROM log WHERE at <= $1 ORDER BY revision DESC LIMIT 1");
    let latest: Option<i64> = query.bind(time).fetch_optional(db).await?;
    Ok(latest.unwrap_or_default().cast_unsigned())
}

/// The hash of a revision; empty for revision 0.
pub async fn hash_at(db: &mut Connection, revision: Revision) -> Result<Vec<u8>> {
    let query = sqlx::query_scalar("SELECT hash FROM log WHERE revision = $1").bind(signed(revision));
    Ok(query.fetch_optional(db).await?.unwrap_or_default())
}

/// The idempotency key of a revision, if it has one.
pub async fn key_at(db: &mut Connection, revision: Revision) -> Result<Option<String>> {
    let query = sqlx::query_scalar("SELECT idempotency_key FROM log WHERE revision = $1").bind(signed(revision));
    Ok(query.fetch_optional(db).await?.flatten())
}

/// The entries later than `after` and no later than `through`, oldest first.
pub async fn between(db: &mut Connection, after: Revision, through: Revision) -> Result<Unchecked> {
    let sql = "SELECT (SELECT hash FROM log AS previous WHERE previous.revision = log.revision - 1),
                      revision, at, actor, reason, summary, edits, hash
               FROM log WHERE revision > $1 AND revision <= $2 ORDER BY revision";
    let rows = sqlx::query_as(sql).bind(signed(after)).bind(signed(through)).fetch_all(db).await?;
    let row = |(previous, revision, at, actor, reason, summary, edits, hash): (_, i64, _, _, _, _, _, _)| {
        let byline = Byline { at, actor, reason, summary };
        (previous, Entry { revision: revision.cast_unsigned(), byline, edits }, hash)
    };
    Ok(Unchecked { after, through, rows: rows.into_iter().map(row).collect() })
}

/// How many bytes reading each of the entries later than `after` and no later than `through` takes, oldest first.
pub async fn sizes(db: &mut Connection, depth: Depth, after: Revision, through: Revision) -> Result<Vec<u64>> {
    let sql = match depth {
        Depth::Gist => {
            "SELECT CAST(length(edits) AS BIGINT) FROM log WHERE revision > $1 AND revision <= $2 ORDER BY revision"
        }
        Depth::Whole => {
            "SELECT COALESCE(size, length(edits)) FROM log WHERE revision > $1 AND revision <= $2 ORDER BY revision"
        }
    };
    let sizes: Vec<i64> = sqlx::query_scalar(sql).bind(signed(after)).bind(signed(through)).fetch_all(db).await?;
    Ok(sizes.into_iter().map(i64::unsigned_abs).collect())
}

/// How much those entries come to, whole.
pub async fn extent(db: &mut Connection, after: Revision, through: Revision) -> Result<Extent> {
    let sql = "SELECT COUNT(*), CAST(COALESCE(SUM(COALESCE(size, length(edits))), 0) AS BIGINT) FROM log
               WHERE revision > $1 AND revision <= $2";
    let (commits, bytes): (i64, i64) =
        sqlx::query_as(sql).bind(signed(after)).bind(signed(through)).fetch_one(db).await?;
    Ok(Extent { commits: commits.cast_unsigned(), bytes: bytes.cast_unsigned() })
}

/// What the author of a revision was called, and the length of its row's edits.
pub async fn actor_at(db: &mut Connection, revision: Revision) -> Result<Option<(String, u64)>> {
    let query = sqlx::query_as("SELECT actor, CAST(length(edits) AS BIGINT) FROM log WHERE revision = $1");
    let row: Option<(String, i64)> = query.bind(signed(revision)).fetch_optional(db).await?;
    Ok(row.map(|(actor, length)| (actor, length.unsigned_abs())))
}

/// What was kept under an idempotency key.
pub async fn retry(db: &mut Connection, key: &str) -> Result<Option<Retry>> {
    let query = sqlx::query_as("SELECT idempotency_key, fingerprint, receipt FROM log WHERE idempotency_key = $1");
    let row = query.bind(key).fetch_optional(db).await?;
    Ok(row.map(|(key, fingerprint, receipt)| Retry { key, fingerprint, receipt }))
}

/// Adds an entry, which with its parts has `size` bytes. The primary key refuses a second one for the same revision.
pub async fn append(
    db: &mut Connection,
    entry: Entry,
    hash: Digest,
    size: Option<u64>,
    retry: Option<Retry>,
) -> Result<()> {
    let sql =
        "INSERT INTO log (revision, at, actor, reason, summary, edits, hash, idempotency_key, fingerprint, receipt, size)
               VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)";
    sqlx::query(sql)
        .bind(signed(entry.revision))
        .bind(entry.byline.at)
        .bind(entry.byline.actor)
        .bind(entry.byline.reason)
        .bind(entry.byline.summary)
        .bind(entry.edits)
        .bind(hash.to_vec())
        .bind(retry.as_ref().map(|retry| retry.key.clone()))
        .bind(retry.as_ref().map(|retry| retry.fingerprint.clone()))
        .bind(retry.map(|retry| retry.receipt))
        .bind(size.map(signed))
        .execute(db)
        .await?;
    Ok(())
}
