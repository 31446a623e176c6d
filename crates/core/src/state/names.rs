//! Element names: what makes one valid, how they sort, and the arena that holds them.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::state::column::{self, CHUNK};
use crate::text::error::quote;
use crate::{Error, fold};

/// The longest name of an element, principal, role or master ACL, in bytes of UTF-8.
const MAX_NAME_BYTES: usize = 1024;

/// Refuses text that cannot name anything.
pub(crate) fn check_label(what: &str, name: &str) -> Result<(), Error> {
    if name.is_empty() {
        Err(Error::invalid(format!("{what} cannot be empty")))
    } else if name.len() > MAX_NAME_BYTES {
        Err(Error::invalid(format!("{what} {} is longer than {MAX_NAME_BYTES} bytes", quote(name))))
    } else if name.chars().any(char::is_control) {
        Err(Error::invalid(format!("{what} {} holds a control character", quote(name))))
    } else {
        Ok(())
    }
}

/// Refuses text that cannot be an id or name by which the API addresses something.
///
/// Clients take `.` and `..` out of a URL's path. What is already called that must stay editable, so it passes.
pub(crate) fn check_key(what: &str, key: &str, exists: bool) -> Result<(), Error> {
    check_label(what, key)?;
    if matches!(key, "." | "..") && !exists {
        return Err(Error::invalid(format!("{what} cannot be {}, which no web address can hold", quote(key))));
    }
    Ok(())
}

/// As [`check_key`], for what is kept under its stored key. `holder` is the name of what has that key now.
pub(crate) fn check_stored_name(what: &str, name: &str, holder: Option<&String>) -> Result<(), Error> {
    check_key(what, name, holder.is_some())?;
    match holder.filter(|holder| fold(holder) != fold(name)) {
        Some(holder) => Err(Error::already_exists(format!("{what} {} is too like {}", quote(name), quote(holder)))),
        None => Ok(()),
    }
}

/// Refuses text that cannot name an element.
pub(crate) fn check_name(name: &str) -> Result<(), Error> {
    check_label("a name", name)?;
    if name == "." || name == ".." {
        Err(Error::invalid(format!("{} is not a name", quote(name))))
    } else if name.contains('/') {
        Err(Error::invalid(format!("the name {} holds a `/`", quote(name))))
    } else {
        Ok(())
    }
}

/// The order of listings: alphabetical without regard to ASCII case, then by bytes.
pub fn name_order(left: &str, right: &str) -> Ordering {
    let first_difference = left
        .bytes()
        .zip(right.bytes())
        .map(|(a, b)| a.to_ascii_lowercase().cmp(&b.to_ascii_lowercase()))
        .find(|order| order.is_ne());
    first_difference.unwrap_or_else(|| left.len().cmp(&right.len()).then_with(|| left.cmp(right)))
}

/// The names of one chunk of rows, end to end.
#[derive(Clone, Debug, Default)]
struct Arena {
    text: String,
    ends: Vec<u32>,
}

impl Arena {
    fn start(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |previous| self.ends[previous] as usize)
    }
}

/// A column of names, with no allocation for each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(Vec<Arc<Arena>>);

impl Names {
    pub fn get(&self, row: usize) -> &str {
        let (chunk, row) = (row / CHUNK, row % CHUNK);
        let name = |arena: &Arena| Some(*arena.ends.get(row)? as usize).map(|end| arena.start(row)..end);
        self.0.get(chunk).and_then(|arena| Some(&arena.text[name(arena)?])).unwrap_or_default()
    }

    pub fn set(&mut self, row: usize, name: &str) {
        let (chunk, row) = (row / CHUNK, row % CHUNK);
        if self.0.len() <= chunk {
            self.0.resize_with(chunk + 1, Arc::default);
        }
        let arena = Arc::make_mut(&mut self.0[chunk]);
        if arena.ends.len() <= row {
            arena.ends.resize(row + 1, arena.text.len() as u32);
        }
        let old = arena.start(row)..arena.ends[row] as usize;
        for end in &mut arena.ends[row..] {
            *end = *end - old.len() as u32 + name.len() as u32;
        }
        arena.text.replace_range(old, name);
        if row == CHUNK - 1 {
            arena.text.shrink_to_fit();
        }
    }

    /// Each arena's first row, its text, and where in that each name ends.
    pub fn arenas(&self) -> impl Iterator<Item = (usize, &str, &[u32])> {
        self.0.iter().enumerate().map(|(number, arena)| (number * CHUNK, &*arena.text, &*arena.ends))
    }

    /// The names of the first `rows` rows, as the UTF-8 that they are.
    pub fn bytes(&self, rows: usize) -> impl Iterator<Item = &[u8]> {
        (0..rows).map(|row| {
            let (arena, row) = (self.0.get(row / CHUNK), row % CHUNK);
            let name = arena.and_then(|arena| Some((arena, *arena.ends.get(row)? as usize)));
            name.map_or(&[][..], |(arena, end)| &arena.text.as_bytes()[arena.start(row)..end])
        })
    }

    /// Reads names that are each followed by a `/`.
    pub fn split(joined: &str) -> Self {
        let mut start = 0;
        let names = memchr::memchr_iter(b'/', joined.as_bytes());
        names.map(|end| &joined[std::mem::replace(&mut start, end + 1)..end]).collect()
    }

    /// The rows whose names may differ from `other`'s.
    pub fn unshared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> + 'a {
        column::unshared(&self.0, &other.0).flatten()
    }
}

impl<'a> FromIterator<&'a str> for Names {
    fn from_iter<I: IntoIterator<Item = &'a str>>(names: I) -> Self {
        let (mut names, mut arenas) = (names.into_iter().peekable(), Vec::new());
        let mut text = String::new();
        while names.peek().is_some() {
            text.clear();
            let mut ends = Vec::with_capacity(CHUNK);
            for name in names.by_ref().take(CHUNK) {
                text.push_str(name);
                ends.push(text.len() as u32);
            }
            arenas.push(Arc::new(Arena { text: text.clone(), ends }));
        }
        Self(arenas)
    }
}
