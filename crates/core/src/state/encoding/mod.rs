//! The compact binary forms. Each starts with a byte that gives its format, and each counts its formats by itself.
//!
//! A format that has been released never changes. To store something new, count that form's number up, and leave a
//! reader of the old layout in [`released`].

mod acl;
mod checkpoint;
mod released;

use serde::{Deserialize, Serialize};

use crate::wire::FeedMessage;
use crate::{Commit, Edit, Error, ErrorKind};

/// One kind of encoded thing, with the format in which it is now written.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    name: &'static str,
    format: u8,
}

/// A commit's edits as the log stores them, and commits as a console is sent them.
pub(crate) const LOG: Form = Form { name: "log", format: 5 };

/// A whole repository, stored or sent to a console.
const CHECKPOINT: Form = Form { name: "checkpoint", format: 5 };

/// One frame of a console's feed.
const FEED: Form = Form { name: "feed", format: 5 };

impl Form {
    pub fn encode(self, value: &impl Serialize) -> Result<Vec<u8>, Error> {
        append(value, vec![self.format])
    }

    /// The format, if it is one that this version reads, and what follows it.
    fn open(self, bytes: &[u8]) -> Result<(u8, &[u8]), Error> {
        match *bytes {
            [format, ref rest @ ..] if (1..=self.format).contains(&format) => Ok((format, rest)),
            [other, ..] => {
                let Self { name, format } = self;
                let message =
                    format!("the data is in {name} format {other}, and this version of Whocan reads up to {format}");
                Err(Error::new(ErrorKind::System, message))
            }
            [] => Err(damaged("it is empty")),
        }
    }
}

impl Edit {
    /// A commit's edits in the form that the log stores.
    pub fn to_bytes(edits: &[Self]) -> Result<Vec<u8>, Error> {
        LOG.encode(&edits)
    }

    /// Reads what [`Edit::to_bytes`] wrote, in this version or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Vec<Self>, Error> {
        match LOG.open(bytes)? {
            (1, rest) => read(rest).map(released::edits),
            (_, rest) => read(rest),
        }
    }
}

impl Commit {
    /// Part of the log, as it is sent to a console.
    pub fn to_bytes(commits: &[Self]) -> Result<Vec<u8>, Error> {
        LOG.encode(&commits)
    }

    /// Reads what [`Commit::to_bytes`] wrote, in this version or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Vec<Self>, Error> {
        match LOG.open(bytes)? {
            (1, rest) => read(rest).map(released::commits),
            (_, rest) => read(rest),
        }
    }
}

impl FeedMessage {
    /// The frame.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        FEED.encode(self)
    }

    /// Reads a frame, of this version or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        match FEED.open(bytes)? {
            (1, rest) => read(rest).map(released::frame),
            (_, rest) => read(rest),
        }
    }
}

fn append(value: &impl Serialize, bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    postcard::to_extend(value, bytes)
        .map_err(|cause| Error::new(ErrorKind::System, format!("cannot encode the data: {cause}")))
}

fn read<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, Error> {
    take(bytes).map(|(value, _)| value)
}

/// A value, and the bytes after it.
fn take<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, &'a [u8]), Error> {
    postcard::take_from_bytes(bytes).map_err(damaged)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::System, format!("the data is damaged: {cause}"))
}
