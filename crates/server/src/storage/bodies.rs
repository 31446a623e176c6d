//! Content under its digest: of document versions, of parts of the log, and of checkpoints.
//!
//! Long content is in pieces. All but the first can be written ahead, in short transactions, and the content exists
//! once the first has its row. A document's body outlives it, since history still refers to it.

use std::collections::HashSet;

use sqlx::AssertSqlSafe;

use super::{Connection, Storage};
use crate::digest::{self, Digest};
use crate::failure::Result;
use crate::spool::{PIECE_BYTES, Spool};

/// How many pieces are written ahead, or deleted, in one transaction.
const PIECES_AT_ONCE: usize = 4;

/// How many contents are looked for in one query, or written ahead in one transaction.
const NAMES_AT_ONCE: usize = 250;

/// What content is for, which starts its name. A document's has no prefix.
pub const PART: &str = "part:";
pub const CHECKPOINT: &str = "checkpoint:";

/// Content that is to be stored.
#[derive(Clone)]
pub struct Content {
    pub name: String,
    pub bytes: Spool,
}

/// What has become of content that SQLite can neither read nor replace.
const UNREADABLE: &str = "is on a damaged page of the database file";

/// Content as it was read, which is not to be used unchecked.
pub struct Unchecked {
    name: String,
    bytes: Result<Vec<u8>, &'static str>,
}

impl Unchecked {
    pub fn is_readable(&self) -> bool {
        self.bytes != Err(UNREADABLE)
    }

    /// The content, if it matches the digest in its name, which is slow to tell for long content. Or else what has
    /// become of it, in words that follow its name.
    pub fn check(self) -> Result<Vec<u8>, &'static str> {
        let bytes = self.bytes?;
        if self.name.ends_with(&digest::hex(&digest::of(&bytes))) { Ok(bytes) } else { Err("has been altered") }
    }
}

pub fn name(purpose: &str, digest: &Digest) -> String {
    format!("{purpose}{}", digest::hex(digest))
}

/// Stores content, once however many versions have it. If what is there differs it is damaged, and this repairs it.
pub async fn put(db: &mut Connection, content: &Content) -> Result<()> {
    let later = 1..content.bytes.piece_count();
    if !later.is_empty() && count_pieces(db, &content.name).await? != later.len() {
        put_pieces(db, content, later).await?;
    }
    put_row(db, &content.name, content.bytes.piece(0).await?.into()).await
}

async fn put_row(db: &mut Connection, name: &str, first: Vec<u8>) -> Result<()> {
    let upsert = "INSERT INTO bodies (digest, content) VALUES ($1, $2)
                  ON CONFLICT (digest) DO UPDATE SET content = excluded.content WHERE bodies.content <> excluded.content";
    sqlx::query(upsert).bind(name).bind(first).execute(db).await?;
    Ok(())
}

async fn put_pieces(db: &mut Connection, content: &Content, numbers: std::ops::Range<usize>) -> Result<()> {
    for number in numbers {
        put_piece(db, &content.name, number, content.bytes.piece(number).await?.into()).await?;
    }
    Ok(())
}

async fn put_piece(db: &mut Connection, name: &str, number: usize, piece: Vec<u8>) -> Result<()> {
    let upsert = "INSERT INTO pieces (digest, number, content) VALUES ($1, $2, $3) ON CONFLICT (digest, number)
                  DO UPDATE SET content = excluded.content WHERE pieces.content <> excluded.content";
    sqlx::query(upsert).bind(name).bind(number as i64).bind(piece).execute(db).await?;
    Ok(())
}

async fn count_pieces(db: &mut Connection, name: &str) -> Result<usize> {
    let count: i64 =
        sqlx::query_scalar("SELECT COUNT(*) FROM pieces WHERE digest = $1").bind(name).fetch_one(db).await?;
    Ok(count as usize)
}

async fn row(db: &mut Connection, name: &str) -> Result<Option<Vec<u8>>> {
    Ok(sqlx::query_scalar("SELECT content FROM bodies WHERE digest = $1").bind(name).fetch_optional(db).await?)
}

async fn later_piece(db: &mut Connection, name: &str, number: usize) -> Result<Option<Vec<u8>>> {
    let query = sqlx::query_scalar("SELECT content FROM pieces WHERE digest = $1 AND number = $2");
    Ok(query.bind(name).bind(number as i64).fetch_optional(db).await?)
}

/// One piece, unchecked. Content from before there were pieces is cut out of its one row.
pub async fn piece(db: &mut Connection, name: &str, number: usize) -> Result<Vec<u8>> {
    if let Some(piece) = later_piece(db, name, number).await? {
        return Ok(piece);
    }
    let sql = "SELECT substr(content, CAST($2 AS INTEGER), CAST($3 AS INTEGER)) FROM bodies WHERE digest = $1";
    let query = sqlx::query_scalar(sql).bind(name).bind((number * PIECE_BYTES + 1) as i64).bind(PIECE_BYTES as i64);
    Ok(query.fetch_optional(db).await?.flatten().unwrap_or_default())
}

/// The names that start with the prefix.
pub async fn names(db: &mut Connection, prefix: &str) -> Result<Vec<String>> {
    let query = sqlx::query_scalar("SELECT digest FROM bodies WHERE digest LIKE $1").bind(format!("{prefix}%"));
    Ok(query.fetch_all(db).await?)
}

/// Those of the contents that are not stored.
pub async fn lacking<'a>(db: &mut Connection, contents: &'a [Content]) -> Result<Vec<&'a Content>> {
    let mut lacking = Vec::new();
    for some in contents.chunks(NAMES_AT_ONCE) {
        let marks = Vec::from_iter((1..=some.len()).map(|number| format!("${number}"))).join(", ");
        let mut query =
            sqlx::query_scalar(AssertSqlSafe(format!("SELECT digest FROM bodies WHERE digest IN ({marks})")));
        for content in some {
            query = query.bind(&content.name);
        }
        let stored: HashSet<String> = query.fetch_all(&mut *db).await?.into_iter().collect();
        lacking.extend(some.iter().filter(|content| !stored.contains(&content.name)));
    }
    Ok(lacking)
}

/// Divides contents into runs whose first pieces make a short transaction.
pub fn batches(mut contents: &[Content]) -> Vec<&[Content]> {
    let mut batches = Vec::new();
    while !contents.is_empty() {
        let mut bytes = 0;
        let fitting = contents.iter().take(NAMES_AT_ONCE).take_while(|content| {
            bytes += content.bytes.len().min(PIECE_BYTES);
            bytes <= PIECES_AT_ONCE * PIECE_BYTES
        });
        let (batch, rest) = contents.split_at(fitting.count());
        batches.push(batch);
        contents = rest;
    }
    batches
}

/// Copies all that can be read, one row at a time: the driver would read dozens ahead, and each may be 64 MiB.
pub(super) async fn copy(from: &mut Connection, to: &mut Connection, has_pieces: bool) -> Result<()> {
    let if_readable =
        |read: Result<_>| read.or_else(|failure| if failure.is_damage() { Ok(None) } else { Err(failure) });
    for name in names(from, "").await? {
        let Some(first) = if_readable(row(from, &name).await)? else { continue };
        let is_followed = has_pieces && first.len() == PIECE_BYTES;
        put_row(to, &name, first).await?;
        for number in (1..).take_while(|_| is_followed) {
            let Some(piece) = if_readable(later_piece(from, &name, number).await)? else { break };
            put_piece(to, &name, number, piece).await?;
        }
    }
    Ok(())
}

/// Takes content away, but leaves its later pieces to [`Storage::discard_loose_pieces`].
pub async fn remove(db: &mut Connection, name: &str) -> Result<()> {
    sqlx::query("DELETE FROM bodies WHERE digest = $1").bind(name).execute(db).await?;
    Ok(())
}

impl Storage {
    /// All of some content.
    pub async fn content(&self, db: &mut Connection, name: String) -> Result<Unchecked> {
        let bytes = match self.read_content(db, &name).await {
            // In PostgreSQL, the transaction does not outlast the error.
            Err(failure) if failure.is_damage() && !self.location.is_postgres() => Err(UNREADABLE),
            read => read?.ok_or("is missing"),
        };
        Ok(Unchecked { name, bytes })
    }

    async fn read_content(&self, db: &mut Connection, name: &str) -> Result<Option<Vec<u8>>> {
        let mut bytes = row(db, name).await?;
        if let Some(bytes) = bytes.as_mut().filter(|first| first.len() == PIECE_BYTES && self.has_pieces()) {
            for number in 1.. {
                let Some(piece) = later_piece(db, name, number).await? else { break };
                bytes.extend(piece);
            }
        }
        Ok(bytes)
    }

    /// Writes all but the first piece, letting other writers in between, so that [`put`] has little left to do.
    pub async fn write_ahead(&self, content: &Content) -> Result<()> {
        let count = content.bytes.piece_count();
        for first in (1..count).step_by(PIECES_AT_ONCE) {
            let mut transaction = self.write().await?;
            put_pieces(&mut transaction, content, first..count.min(first + PIECES_AT_ONCE)).await?;
            transaction.commit().await?;
        }
        Ok(())
    }

    /// Deletes the pieces under a name that no content has. If any is still on its way, [`put`] writes them again.
    pub async fn discard_loose_pieces(&self, name: &str) -> Result<()> {
        let delete = "DELETE FROM pieces WHERE digest = $1 AND NOT EXISTS (SELECT 1 FROM bodies WHERE digest = $1)
                      AND number IN (SELECT number FROM pieces WHERE digest = $1 LIMIT $2)";
        loop {
            let mut transaction = self.write().await?;
            let deleted = sqlx::query(delete).bind(name).bind(PIECES_AT_ONCE as i64).execute(&mut *transaction).await?;
            transaction.commit().await?;
            if deleted.rows_affected() < PIECES_AT_ONCE as u64 {
                return Ok(());
            }
        }
    }

    /// Deletes whatever pieces a process left behind when it was stopped.
    pub async fn sweep_pieces(&self) -> Result<()> {
        let sql =
            "SELECT DISTINCT digest FROM pieces WHERE NOT EXISTS (SELECT 1 FROM bodies WHERE digest = pieces.digest)";
        let loose: Vec<String> = sqlx::query_scalar(sql).fetch_all(&mut *self.read().await?).await?;
        for name in loose {
            self.discard_loose_pieces(&name).await?;
        }
        Ok(())
    }
}
