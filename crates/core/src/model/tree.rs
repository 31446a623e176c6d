//! A folder tree from someone's disk, as it is to be uploaded.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::model::path::MAX_DEPTH;
use crate::state::names::check_name;
use crate::wire::MAX_BODY_BYTES;
use crate::wording::{number, quote};
use crate::{Body, Code, Error};

const MAX_PATH_BYTES: usize = 4096;

/// The files that Finder and Explorer leave in the folders that they show.
const CLUTTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

/// Files and folders by their paths, such as `Reports/q1.pdf`.
/// [`Repository::plan_upload`](crate::Repository::plan_upload) puts them in a folder.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Tree {
    /// `None` is a folder. Each comes before what it holds.
    pub(crate) items: BTreeMap<String, Option<Body>>,
    bytes: u64,
}

impl Tree {
    /// The most files and folders in one tree.
    pub const MAX_ITEMS: usize = 25_000;

    /// The most content in one tree.
    pub const MAX_BYTES: u64 = 4 << 30;

    /// Adds a folder, with those that it is in.
    pub fn add_folder(&mut self, path: &str) -> Result<(), Error> {
        self.add(path, None)
    }

    /// Adds a file, with the folders that it is in.
    ///
    /// Whoever commits the tree must store the content, and so must have taken the digest from the bytes themselves.
    pub fn add_file(&mut self, path: &str, body: Body) -> Result<(), Error> {
        self.add(path, Some(body))
    }

    fn add(&mut self, path: &str, body: Option<Body>) -> Result<(), Error> {
        let size = body.as_ref().map_or(0, |body| body.size);
        Self::check_item(path, size)?;
        let folders = path.match_indices('/').map(|(end, _)| (&path[..end], None));
        for (path, body) in folders.chain([(path, body)]) {
            match self.items.get(path) {
                None => drop(self.items.insert(path.to_owned(), body)),
                Some(None) if body.is_none() => {}
                Some(_) => return Err(twice().at(quote(path))),
            }
        }
        self.bytes += size;
        Self::check_size(self.items.len(), self.bytes)
    }

    /// Refuses a path that no tree can hold, and a file of too many bytes.
    pub fn check_item(path: &str, bytes: u64) -> Result<(), Error> {
        let checked = if path.len() > MAX_PATH_BYTES || path.split('/').count() > MAX_DEPTH {
            Err(Error::invalid(format!("a path has at most {MAX_DEPTH} levels and {} bytes", number(MAX_PATH_BYTES))))
        } else if bytes > MAX_BODY_BYTES {
            Err(Error::invalid(format!("the file is larger than {} MiB", MAX_BODY_BYTES >> 20)).coded(Code::TooLarge))
        } else {
            path.split('/').try_for_each(check_name)
        };
        checked.map_err(|error| error.at(quote(path)))
    }

    /// Refuses so many files and folders, or so much content, in one tree.
    pub fn check_size(items: usize, bytes: u64) -> Result<(), Error> {
        if items <= Self::MAX_ITEMS && bytes <= Self::MAX_BYTES {
            return Ok(());
        }
        let (items, size) = (number(Self::MAX_ITEMS), Self::MAX_BYTES >> 30);
        Err(Error::invalid(format!("one upload holds at most {items} files and folders, and {size} GiB"))
            .coded(Code::TooLarge)
            .with_hint("upload it in several parts"))
    }

    /// Whether the file at this path is one that a file manager keeps for itself. An upload leaves those out.
    pub fn is_clutter(path: &str) -> bool {
        path.rsplit('/').next().is_some_and(|name| CLUTTER.iter().any(|known| known.eq_ignore_ascii_case(name)))
    }
}

pub(crate) fn twice() -> Error {
    Error::invalid("the upload holds this name twice")
}
