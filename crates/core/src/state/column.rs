//! A vector in copy-on-write chunks, so that a copy is cheap and two copies are quick to compare.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Rows in a chunk: what one write to a shared column copies.
pub(crate) const CHUNK: usize = 1024;

/// Rows that were never written read as the default value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Column<T> {
    chunks: Vec<Arc<[T; CHUNK]>>,
    len: usize,
}

impl<T: Clone + Default> Column<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, row: usize) -> Option<&T> {
        self.chunks.get(row / CHUNK).map(|chunk| &chunk[row % CHUNK])
    }

    pub fn value(&self, row: usize) -> T {
        self.get(row).cloned().unwrap_or_default()
    }

    /// Grows the column to hold `row`, and unshares its chunk.
    pub fn slot(&mut self, row: usize) -> &mut T {
        while self.chunks.len() <= row / CHUNK {
            self.chunks.push(Arc::new(std::array::from_fn(|_| T::default())));
        }
        self.len = self.len.max(row + 1);
        &mut Arc::make_mut(&mut self.chunks[row / CHUNK])[row % CHUNK]
    }

    pub fn slices(&self) -> impl Iterator<Item = &[T]> {
        self.chunks.iter().enumerate().map(|(number, chunk)| &chunk[..CHUNK.min(self.len - number * CHUNK)])
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.slices().flatten()
    }

    /// The rows that may differ from `other`: those in chunks that the two do not share.
    pub fn unshared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> + 'a {
        unshared(&self.chunks, &other.chunks).flatten()
    }

    /// How many rows [`Column::unshared`] gives.
    pub fn unshared_len(&self, other: &Self) -> usize {
        unshared(&self.chunks, &other.chunks).count() * CHUNK
    }
}

impl<T: Copy + Default> Column<T> {
    /// Visits each row that [`Column::unshared`] gives, with its value here and in `other`.
    pub fn zip_unshared(&self, other: &Self, mut visit: impl FnMut(usize, T, T)) {
        let blank = [T::default(); CHUNK];
        for rows in unshared(&self.chunks, &other.chunks) {
            let [here, there] = [self, other].map(|side| side.chunks.get(rows.start / CHUNK).map_or(&blank, |c| &**c));
            for (row, (&here, &there)) in rows.zip(here.iter().zip(there)) {
                visit(row, here, there);
            }
        }
    }

    /// Sets rows that exist. It unshares a chunk once for each run of rows in it, so rising order is quickest.
    pub fn write(&mut self, mut cells: impl Iterator<Item = (usize, T)>) {
        let mut next = cells.next();
        while let Some(number) = next.map(|(row, _)| row / CHUNK) {
            let chunk = Arc::make_mut(&mut self.chunks[number]);
            while let Some((row, value)) = next.filter(|(row, _)| row / CHUNK == number) {
                chunk[row % CHUNK] = value;
                next = cells.next();
            }
        }
    }
}

/// The row ranges of the chunks that two lists of chunks do not share.
pub(crate) fn unshared<'a, C>(left: &'a [Arc<C>], right: &'a [Arc<C>]) -> impl Iterator<Item = Range<usize>> + 'a {
    (0..left.len().max(right.len()))
        .filter(|&number| !left.get(number).zip(right.get(number)).is_some_and(|(a, b)| Arc::ptr_eq(a, b)))
        .map(|number| number * CHUNK..(number + 1) * CHUNK)
}

impl<T: Clone + Default> FromIterator<T> for Column<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut values = values.into_iter().fuse().peekable();
        let mut column = Self::default();
        while values.peek().is_some() {
            let chunk = std::array::from_fn(|_| values.next().inspect(|_| column.len += 1).unwrap_or_default());
            column.chunks.push(Arc::new(chunk));
        }
        column
    }
}

impl<T: Clone + Default + Serialize> Serialize for Column<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.len).map(|row| &self.chunks[row / CHUNK][row % CHUNK]))
    }
}

impl<'de, T: Clone + Default + Deserialize<'de>> Deserialize<'de> for Column<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::deserialize(deserializer)?.into_iter().collect())
    }
}
