//! The messages that the server and its clients exchange.

pub mod notices;
mod requests;
pub mod reviews;

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use self::requests::{
    AccessRequest, AskedAccess, MAX_REMARK_CHARS, Party, REQUESTS_CHANGED, Request, RequestDetail, RequestReview,
    RequestState, Terms,
};
use crate::{Action, Code, Edit, ElementId, Error, ErrorKind, Missing, Revision, Timestamp, UserId};

/// The header that carries [`Session::csrf_token`] on every request that a cookie authenticates and that changes something.
pub const CSRF_HEADER: &str = "x-csrf-token";

/// The header that carries an idempotency key, on every route that commits.
pub const IDEMPOTENCY_HEADER: &str = "idempotency-key";

/// The header in which a response names the revision that it reflects.
pub const REVISION_HEADER: &str = "whocan-revision";

/// The largest body of a document version.
pub const MAX_BODY_BYTES: u64 = 64 * 1024 * 1024;

/// The fewest characters in a password.
pub const MIN_PASSWORD_CHARS: usize = 10;

/// The longest that a feed stays quiet. It then sends an empty text frame, since a page cannot see a ping.
pub const FEED_HEARTBEAT: Duration = Duration::from_secs(15);

/// Who is signed in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Session {
    /// Their id, such as `ada`.
    pub user: String,
    /// Their number in the snapshot.
    pub user_number: UserId,
    /// To be sent back in [`CSRF_HEADER`].
    pub csrf_token: String,
    /// Tells this repository from any other that has been served at the same address.
    pub repository: String,
}

/// A change, to be committed whole or not at all.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct ChangeRequest {
    /// What to do, in order.
    pub actions: Vec<Action>,
    /// Why, for the log.
    #[serde(default)]
    pub reason: String,
    /// The revision that it was previewed on. It is refused if it would no longer do what it did there.
    #[serde(default)]
    #[cfg_attr(feature = "utoipa", schema(value_type = Option<u64>))]
    pub base_revision: Option<Revision>,
    /// Makes a retry safe: a second request with the same key gets the first one's receipt.
    #[serde(default)]
    pub idempotency_key: Option<String>,
}

/// The answer to a change that was accepted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Receipt {
    /// The revision that it made, or the current one if there was nothing to change.
    #[cfg_attr(feature = "utoipa", schema(value_type = u64))]
    pub revision: Revision,
    /// Whether anything changed.
    pub changed: bool,
    /// The change in one line.
    pub summary: String,
    /// The element that each `create` and `copy` made.
    pub created: Vec<ElementId>,
    /// What [`Preview::warnings`](crate::Preview::warnings) gave.
    pub warnings: Vec<String>,
}

/// What became of a change whose answer was lost.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Settlement {
    /// Its receipt. `None` if it was not committed, and now never will be.
    pub receipt: Option<Receipt>,
    /// The id of the request that was made under the key. `None` if none was, and now never will be.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub request: Option<u64>,
}

impl From<Option<Receipt>> for Settlement {
    fn from(receipt: Option<Receipt>) -> Self {
        Self { receipt, request: None }
    }
}

/// An RFC 9457 problem document.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Problem {
    /// A stable identifier, such as `urn:whocan:problem:not-found`.
    #[serde(rename = "type")]
    pub type_uri: String,
    /// The type in words.
    pub title: String,
    /// The HTTP status.
    pub status: u16,
    /// The place and the cause, in one line.
    pub detail: String,
    /// What to try.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// For a security problem, what was missing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing: Option<Missing>,
    /// Further problems in the same input, or for a conflict, what has changed since the preview.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub details: Vec<String>,
}

/// Each class with the end of its type, its title and its usual status.
const CLASSES: [(ErrorKind, &str, &str, u16); 6] = [
    (ErrorKind::Security, "security", "Not allowed", 403),
    (ErrorKind::NotFound, "not-found", "Not found", 404),
    (ErrorKind::AlreadyExists, "already-exists", "Already exists", 409),
    (ErrorKind::Conflict, "conflict", "Conflict", 409),
    (ErrorKind::Invalid, "invalid", "Invalid request", 400),
    (ErrorKind::System, "system", "System failure", 500),
];

impl Problem {
    /// The class that the type stands for. A type that this version does not know is a system failure.
    pub fn kind(&self) -> ErrorKind {
        let name = self.type_uri.rsplit(':').next();
        CLASSES.iter().find(|class| Some(class.1) == name).map_or(ErrorKind::System, |class| class.0)
    }

    /// Takes out the number of the step that was refused, by its wording. [`Refusal::omit_step`] needs no wording.
    pub fn omit_step(&mut self) {
        if let Some((_, cause)) = self.detail.split_once(": ").filter(|(place, _)| place.starts_with("step ")) {
            self.detail = cause.to_owned();
        }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let [.., system] = CLASSES;
        let (_, name, title, status) = CLASSES.into_iter().find(|class| class.0 == error.kind).unwrap_or(system);
        let with_hint =
            |other: &Error| other.hint.as_ref().map_or(other.to_string(), |hint| format!("{other} ({hint})"));
        Self {
            type_uri: format!("urn:whocan:problem:{name}"),
            title: title.to_owned(),
            status,
            detail: error.to_string(),
            hint: error.hint.clone(),
            missing: error.missing.clone(),
            details: error.others.iter().map(with_hint).collect(),
        }
    }
}

/// A problem document, with the members that programs go by. It dereferences to its [`Problem`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Refusal {
    /// The members that every problem document has.
    #[serde(flatten)]
    pub problem: Problem,
    /// Exactly why.
    #[serde(default = "unknown_code")]
    pub code: Code,
    /// Which of a change's several actions was refused, counting from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    /// With `step`: `detail` without the number of the step.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
}

fn unknown_code() -> Code {
    Code::System
}

impl Refusal {
    /// Takes the number of the step out of `detail`, for a reader to whom it would mean nothing.
    pub fn omit_step(&mut self) {
        if let Some(cause) = self.cause.take() {
            self.problem.detail = cause;
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let (code, step, cause) = (error.code, error.step, error.step.map(|_| error.without_step()));
        Self { problem: error.into(), code, step, cause }
    }
}

impl Deref for Refusal {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.problem
    }
}

impl DerefMut for Refusal {
    fn deref_mut(&mut self) -> &mut Problem {
        &mut self.problem
    }
}

/// Who made a commit, when and why.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Byline {
    /// When.
    #[cfg_attr(feature = "utoipa", schema(value_type = i64))]
    pub at: Timestamp,
    /// `user:ada`, or a source such as `command line`.
    pub actor: String,
    /// Why, in their words; may be empty.
    pub reason: String,
    /// What was asked for, in one line.
    pub summary: String,
}

/// One binary frame of the console's feed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FeedMessage {
    /// Edits that bring the console's copy to `revision`. They hold only what its user may see.
    Update {
        /// The revision afterwards.
        revision: Revision,
        /// May be empty.
        edits: Vec<Edit>,
        /// Only for administrators.
        byline: Option<Byline>,
    },
    /// The console should fetch a new snapshot and connect again.
    Reload,
    /// The session is over.
    SignedOut,
}

/// Reads JSON. An error names the line, the column and the key.
pub fn from_json<T: DeserializeOwned>(json: &[u8]) -> Result<T, Error> {
    let mut input = serde_json::Deserializer::from_slice(json);
    let value = serde_path_to_error::deserialize(&mut input).map_err(|error| {
        let path = error.path().to_string();
        json_error(error.inner(), path.trim_matches(['.', '?']))
    })?;
    input.end().map_err(|error| json_error(&error, ""))?;
    Ok(value)
}

fn json_error(error: &serde_json::Error, path: &str) -> Error {
    let text = error.to_string();
    let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
    let unknown = [("unknown field `", "unknown key"), ("unknown variant `", "unknown name")]
        .into_iter()
        .find_map(|(start, words)| Some((words, cause.strip_prefix(start)?.rsplit_once("`, expected ")?)));
    let problem = match unknown {
        Some((words, (typed, known))) => Error::invalid(format!("{words} {}", crate::text::error::quote(typed)))
            .with_hint(format!("expected {known}"))
            .suggesting(typed, known.split('`').skip(1).step_by(2)),
        None if error.is_eof() => Error::invalid("the JSON ends too soon"),
        None if error.is_syntax() => Error::invalid(format!("not valid JSON: {cause}")),
        None => Error::invalid(cause.replace(" field `", " key `").chars().take(300).collect::<String>()),
    };
    let problem = if path.is_empty() { problem } else { problem.at(path) };
    problem.at(format!("line {}, column {}", error.line(), error.column()))
}
