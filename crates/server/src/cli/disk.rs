//! Reading what a folder on disk holds, so that what is uploaded is what was read once.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use walkdir::{DirEntry, WalkDir};
use whocan_core::wire::MAX_BODY_BYTES;
use whocan_core::wording::quote;
use whocan_core::{Error, Tree};

use super::output::meter;
use crate::ledger::Part;
use crate::spool::{Spool, Spooling};

/// The files and folders in a folder, none of them read yet.
pub struct Listing {
    items: Vec<Item>,
    bytes: u64,
    /// What is left out, and why.
    pub warnings: Vec<String>,
}

struct Item {
    place: PathBuf,
    /// Within the tree.
    path: String,
    metadata: Metadata,
}

impl Listing {
    /// Refuses a folder that cannot be uploaded whole, and names all that is in the way.
    pub fn of(top: &Path) -> Result<Self> {
        if !top.metadata().with_context(|| format!("cannot read `{}`", top.display()))?.is_dir() {
            bail!("`{}` is not a folder", top.display());
        }
        let (mut listing, mut problems) = (Self { items: Vec::new(), bytes: 0, warnings: Vec::new() }, Vec::new());
        let mut walk = WalkDir::new(top).min_depth(1).sort_by_file_name().into_iter();
        while let Some(entry) = walk.next() {
            let is_folder = entry.as_ref().is_ok_and(|entry| entry.file_type().is_dir());
            if let Err(problem) = entry.map_err(unreadable).and_then(|entry| listing.add(top, entry)) {
                problems.push(problem);
                if is_folder {
                    walk.skip_current_dir();
                }
            }
            Tree::check_size(listing.items.len(), listing.bytes)?;
        }
        Error::gather(problems)?;
        Ok(listing)
    }

    fn add(&mut self, top: &Path, entry: DirEntry) -> Result<(), Error> {
        let names = entry.path().strip_prefix(top).unwrap_or(entry.path()).iter();
        let path = Vec::from_iter(names.map(|name| name.to_string_lossy())).join("/");
        let metadata = entry.metadata().map_err(unreadable)?;
        if !metadata.is_dir() && !metadata.is_file() {
            let what = if metadata.is_symlink() { "a symbolic link" } else { "neither a file nor a folder" };
            self.warnings.push(format!("{} is left out: it is {what}", quote(&path)));
            return Ok(());
        }
        if entry.file_name().to_str().is_none() {
            return Err(Error::invalid("the name is not UTF-8").at(quote(&path)));
        }
        let bytes = if metadata.is_file() { metadata.len() } else { 0 };
        Tree::check_item(&path, bytes)?;
        self.bytes += bytes;
        self.items.push(Item { place: entry.into_path(), path, metadata });
        Ok(())
    }

    /// Reads every file into one spool. It blocks.
    pub fn read(self) -> Result<(Vec<Part>, Spool)> {
        let (progress, mut spooling, mut parts) = (meter("Reading", self.bytes), Spooling::default(), Vec::new());
        for Item { place, path, metadata } in self.items {
            let start = spooling.len();
            if metadata.is_file() {
                let content =
                    read_unchanged(&place, &metadata).with_context(|| format!("cannot read {}", quote(&path)));
                spooling.write(&content?);
                spooling.require_room(MAX_BODY_BYTES as usize)?;
                progress.inc(metadata.len());
            }
            let media_type = mime_guess::from_path(&place).first_or_octet_stream().to_string();
            parts.push(Part { path, file: metadata.is_file().then(|| (media_type, start..spooling.len())) });
        }
        Ok((parts, spooling.finish()))
    }
}

fn unreadable(error: walkdir::Error) -> Error {
    let place = quote(&error.path().unwrap_or(Path::new("")).to_string_lossy());
    Error::invalid(format!(
        "cannot read {place}: {}",
        error.io_error().map_or_else(|| error.to_string(), io::Error::to_string)
    ))
}

/// The content of a file, if it is still as it was listed. Half of one version and half of the next is neither.
fn read_unchanged(place: &Path, listed: &Metadata) -> Result<Vec<u8>> {
    let (file, mut content) = (File::open(place)?, Vec::with_capacity(listed.len() as usize));
    (&file).take(listed.len() + 1).read_to_end(&mut content)?;
    if content.len() as u64 != listed.len() || file.metadata()?.modified().ok() != listed.modified().ok() {
        bail!("it changed while the folder was being read\n  nothing was uploaded; try again when it is at rest");
    }
    Ok(content)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_changes_after_it_was_listed_is_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("log.txt"), "one").unwrap();
        let listing = Listing::of(folder.path()).unwrap();
        std::fs::write(folder.path().join("log.txt"), "one, two").unwrap();
        let refusal = format!("{:#}", listing.read().err().unwrap());
        assert!(refusal.starts_with("cannot read `log.txt`: it changed"), "{refusal}");
    }
}
