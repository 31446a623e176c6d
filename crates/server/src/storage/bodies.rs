//! Content under its digest: of document versions, of parts of the log, and of checkpoints.
//!
//! Long content is in pieces. All but the first can be written ahead, in short transactions, and the content exists
//! once the first has its row. A document's body outlives it, since history still refers to it.

use super::{Connection, Storage};
use crate::digest::{self, Digest};
use crate::failure::Result;
use crate::spool::{PIECE_BYTES, Spool};

/// How many pieces are written ahead, or deleted, in one transaction.
const PIECES_AT_ONCE: usize = 4;

/// What content is for, which starts its name. A document's has no prefix.
pub const PART: &str = "part:";
pub const CHECKPOINT: &str = "checkpoint:";

/// Content that is to be stored.
#[derive(Clone)]
pub struct Content {
    pub name: String,
    pub bytes: Spool,
}

/// What is found under a name.
pub enum Found {
    Sound(Vec<u8>),
    Altered,
    Missing,
}

impl Found {
    /// The content, or else what has become of it, in words that follow its name.
    pub fn sound(self) -> Result<Vec<u8>, &'static str> {
        match self {
            Self::Sound(bytes) => Ok(bytes),
            Self::Altered => Err("has been altered"),
            Self::Missing => Err("is missing"),
        }
    }
}

/// Content as it was read, which is not to be used unchecked.
pub struct Unchecked {
    name: String,
    bytes: Option<Vec<u8>>,
}

impl Unchecked {
    /// Compares it with the digest in its name, which is slow for long content.
    pub fn check(self) -> Found {
        match self.bytes {
            Some(bytes) if self.name.ends_with(&digest::hex(&digest::of(&bytes))) => Found::Sound(bytes),
            Some(_) => Found::Altered,
            None => Found::Missing,
        }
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

pub(super) async fn put_row(db: &mut Connection, name: &str, first: Vec<u8>) -> Result<()> {
    let upsert = "INSERT INTO bodies (digest, content) VALUES ($1, $2)
                  ON CONFLICT (digest) DO UPDATE SET content = excluded.content WHERE bodies.content <> excluded.content";
    sqlx::query(upsert).bind(name).bind(first).execute(db).await?;
    Ok(())
}

async fn put_pieces(db: &mut Connection, content: &Content, numbers: std::ops::Range<usize>) -> Result<()> {
    let upsert = "INSERT INTO pieces (digest, number, content) VALUES ($1, $2, $3) ON CONFLICT (digest, number)
                  DO UPDATE SET content = excluded.content WHERE pieces.content <> excluded.content";
    for number in numbers {
        let piece = Vec::from(content.bytes.piece(number).await?);
        sqlx::query(upsert).bind(&content.name).bind(number as i64).bind(piece).execute(&mut *db).await?;
    }
    Ok(())
}

async fn count_pieces(db: &mut Connection, name: &str) -> Result<usize> {
    let count: i64 =
        sqlx::query_scalar("SELECT COUNT(*) FROM pieces WHERE digest = $1").bind(name).fetch_one(db).await?;
    Ok(count as usize)
}

pub(super) async fn row(db: &mut Connection, name: &str) -> Result<Option<Vec<u8>>> {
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

/// Takes content away, but leaves its later pieces to [`Storage::discard_loose_pieces`].
pub async fn remove(db: &mut Connection, name: &str) -> Result<()> {
    sqlx::query("DELETE FROM bodies WHERE digest = $1").bind(name).execute(db).await?;
    Ok(())
}

impl Storage {
    /// All of some content.
    pub async fn content(&self, db: &mut Connection, name: String) -> Result<Unchecked> {
        let mut bytes = row(db, &name).await?;
        if let Some(bytes) = bytes.as_mut().filter(|first| first.len() == PIECE_BYTES && self.has_pieces()) {
            for number in 1.. {
                let Some(piece) = later_piece(db, &name, number).await? else { break };
                bytes.extend(piece);
            }
        }
        Ok(Unchecked { name, bytes })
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
