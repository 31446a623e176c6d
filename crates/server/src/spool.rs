//! Bytes that wait for a slow client, kept in a temporary file with no name so that they take little memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};

use crate::failure::{Failure, Result, blocking};

/// How much is read, written, stored or sent at a time.
pub const PIECE_BYTES: usize = 1 << 20;

/// Some bytes: a stretch of a file, then the rest in memory. Cloning shares them.
#[derive(Clone, Default)]
pub struct Spool {
    file: Option<Arc<Mutex<File>>>,
    filed: Range<usize>,
    rest: Bytes,
}

impl From<Vec<u8>> for Spool {
    fn from(bytes: Vec<u8>) -> Self {
        Self { rest: bytes.into(), ..Self::default() }
    }
}

impl Spool {
    pub fn len(&self) -> usize {
        self.filed.len() + self.rest.len()
    }

    /// Some of the bytes, shared with the whole. So any number of contents take one file.
    pub fn part(&self, Range { start, end }: Range<usize>) -> Self {
        let (offset, filed) = (self.filed.start, self.filed.len());
        Self {
            file: self.file.clone(),
            filed: offset + start.min(filed)..offset + end.min(filed),
            rest: self.rest.slice(start.saturating_sub(filed)..end.saturating_sub(filed)),
        }
    }

    /// Even no bytes are one piece.
    pub fn piece_count(&self) -> usize {
        self.len().div_ceil(PIECE_BYTES).max(1)
    }

    /// It blocks.
    pub fn read_piece(&self, number: usize) -> Result<Bytes> {
        let Self { file, filed, rest } = self.part(number * PIECE_BYTES..self.len().min((number + 1) * PIECE_BYTES));
        let Some(file) = file.filter(|_| !filed.is_empty()) else { return Ok(rest) };
        let (mut file, mut piece) = (file.lock().unwrap_or_else(PoisonError::into_inner), vec![0; filed.len()]);
        let read = file.seek(SeekFrom::Start(filed.start as u64)).and_then(|_| file.read_exact(&mut piece));
        read.map_err(|error| Failure::system(format_args!("cannot read a temporary file: {error}")))?;
        piece.extend_from_slice(&rest);
        Ok(piece.into())
    }

    pub async fn piece(&self, number: usize) -> Result<Bytes> {
        let spool = self.clone();
        if number * PIECE_BYTES < self.filed.len() {
            blocking(move || spool.read_piece(number)).await
        } else {
            spool.read_piece(number)
        }
    }

    /// It blocks.
    pub fn read_all(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.len());
        for number in 0..self.piece_count() {
            bytes.extend_from_slice(&self.read_piece(number)?);
        }
        Ok(bytes)
    }

    pub fn into_stream(self) -> impl Stream<Item = Result<Bytes>> + Send {
        stream::iter(0..self.piece_count()).then(move |number| {
            let spool = self.clone();
            async move { spool.piece(number).await }
        })
    }
}

/// A [`Spool`] that is being written. Where no file can be, the bytes stay in memory.
#[derive(Default)]
pub struct Spooling {
    file: Option<File>,
    filed_pieces: usize,
    rest: Vec<u8>,
    has_failed: bool,
}

impl Spooling {
    /// It blocks.
    pub fn of(chunks: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Spool {
        let mut spooling = Self::default();
        chunks.into_iter().for_each(|chunk| spooling.write(chunk.as_ref()));
        spooling.finish()
    }

    /// It blocks.
    pub fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(PIECE_BYTES) {
            self.rest.extend_from_slice(chunk);
            if self.is_due(0)
                && let Err(error) = self.file_a_piece()
            {
                tracing::warn!("cannot write a temporary file, so memory is used instead; check TMPDIR: {error}");
                self.has_failed = true;
            }
        }
    }

    /// Adds bytes, on another thread if that may block.
    pub async fn followed_by(mut self, bytes: Bytes) -> Result<Self> {
        let may_block = self.is_due(bytes.len());
        let write = move || {
            self.write(&bytes);
            Ok(self)
        };
        if may_block { blocking(write).await } else { write() }
    }

    pub fn len(&self) -> usize {
        self.filed_pieces * PIECE_BYTES + self.rest.len()
    }

    /// Refuses to go on once more than `limit` bytes have had to stay in memory.
    pub fn require_room(&self, limit: usize) -> Result<()> {
        if self.has_failed && self.rest.len() > limit {
            return Err(Failure::system("cannot write a temporary file").with_hint("check that TMPDIR has room"));
        }
        Ok(())
    }

    fn is_due(&self, more: usize) -> bool {
        !self.has_failed && self.rest.len() + more > PIECE_BYTES
    }

    fn file_a_piece(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.write_all(&self.rest[..PIECE_BYTES])?;
        self.rest = self.rest[PIECE_BYTES..].to_vec();
        self.filed_pieces += 1;
        Ok(())
    }

    pub fn finish(self) -> Spool {
        let Self { file, filed_pieces, rest, .. } = self;
        Spool {
            file: file.map(|file| Arc::new(Mutex::new(file))),
            filed: 0..filed_pieces * PIECE_BYTES,
            rest: rest.into(),
        }
    }
}
