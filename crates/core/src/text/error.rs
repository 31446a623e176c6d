//! Typed refusals: one line that quotes the input, with the place and the advice kept apart.

use std::fmt;
use std::ops::Deref;

use serde::{Deserialize, Serialize};

use crate::model::spelling::is_invisible;
use crate::{Code, Permission};

/// The class of an [`Error`]. Programs branch on this or on its [`Code`], never on the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// The actor lacks a permission.
    Security,
    /// The thing does not exist, or the actor may not know that it does.
    NotFound,
    /// The name is taken.
    AlreadyExists,
    /// The request is sound, but the repository's state forbids it.
    Conflict,
    /// The request or file is malformed.
    Invalid,
    /// Something failed that is not the caller's fault.
    System,
}

/// The permission that a security error found missing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
pub struct Missing {
    /// `None` where any permission on `content-admin` would do.
    pub permission: Option<Permission>,
    /// The element as `kind:/path`. For one hidden from the actor, the visible element that holds it.
    pub element: String,
}

/// What an [`Error`] says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ErrorDetails {
    /// Its class.
    pub kind: ErrorKind,
    /// Exactly why, for programs.
    pub code: Code,
    /// The cause, in one line.
    pub message: String,
    /// Where in the input, such as `line 14` or `elements[3].acl[0]`.
    pub place: Option<String>,
    /// Which of a change's several actions was refused, counting from 1. It is the outermost place.
    pub step: Option<usize>,
    /// The items of lists that the place lies in, outermost first, each counted from 0: `("elements", 3), ("entry", 0)`.
    pub items: Vec<(&'static str, usize)>,
    /// The place within that step.
    inner_place: Option<String>,
    /// What to try.
    pub hint: Option<String>,
    /// For a security error, what was missing.
    pub missing: Option<Missing>,
    /// Further problems found in the same input.
    pub others: Vec<Error>,
}

/// Why something was refused. It dereferences to its [`ErrorDetails`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<ErrorDetails>);

impl Error {
    /// An error of any class.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(ErrorDetails {
            kind,
            code: kind.into(),
            message: message.into(),
            place: None,
            step: None,
            items: Vec::new(),
            inner_place: None,
            hint: None,
            missing: None,
            others: Vec::new(),
        }))
    }

    /// Malformed input.
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    /// Something that does not exist, as far as the actor may know.
    pub fn not_found(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotFound, message)
    }

    /// A request that the repository's state forbids.
    pub fn conflict(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Conflict, message)
    }

    pub(crate) fn already_exists(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::AlreadyExists, message)
    }

    pub(crate) fn security(message: impl Into<String>, missing: Missing) -> Self {
        let mut error = Self::new(ErrorKind::Security, message).coded(Code::MissingPermission);
        error.0.missing = Some(missing);
        error
    }

    /// Names the place, outside any place already named.
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.place = Some(match self.0.place.take() {
            Some(inner) => format!("{place}, {inner}"),
            None => place.to_string(),
        });
        self
    }

    /// Names an item of a list as the place, for programs and in these words.
    pub(crate) fn at_item(mut self, list: &'static str, index: usize, words: impl fmt::Display) -> Self {
        self.0.items.insert(0, (list, index));
        self.at(words)
    }

    /// Names the action of a change, counting from 1, as the place.
    pub(crate) fn at_step(mut self, step: usize) -> Self {
        (self.0.step, self.0.inner_place) = (Some(step), self.place.clone());
        self.at(format_args!("step {step}"))
    }

    /// The place and the cause, for a reader to whom the number of a step would mean nothing.
    pub fn without_step(&self) -> String {
        let place = if self.step.is_some() { &self.inner_place } else { &self.place };
        place.as_ref().map_or_else(|| self.message.clone(), |place| format!("{place}: {}", self.message))
    }

    /// Gives it a more exact code than its class's.
    pub fn coded(mut self, code: Code) -> Self {
        self.0.code = code;
        self
    }

    /// Adds advice.
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Suggests the candidate nearest to `typed`, if one is near enough to be a slip.
    pub fn suggesting<'a>(self, typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let typed = typed.replace(is_invisible, "").to_lowercase();
        let tolerance = (typed.chars().count() / 4).clamp(1, 3);
        let nearest = candidates
            .into_iter()
            .filter(|candidate| candidate.len().abs_diff(typed.len()) <= tolerance)
            .map(|candidate| (strsim::osa_distance(&typed, &candidate.to_lowercase()), candidate))
            .min();
        match nearest {
            Some((distance, candidate)) if distance <= tolerance => {
                self.with_hint(format!("did you mean `{candidate}`?"))
            }
            _ => self,
        }
    }

    /// One error that carries all of `problems`, or `Ok` if there are none.
    pub fn gather(problems: Vec<Self>) -> Result<(), Self> {
        let mut problems = problems.into_iter();
        let Some(mut first) = problems.next() else { return Ok(()) };
        first.0.others.extend(problems);
        Err(first)
    }

    /// A name that a file gets wrong is a fault of the file, whatever the look-up called it.
    pub(crate) fn in_file(mut self) -> Self {
        if matches!(self.kind, ErrorKind::NotFound | ErrorKind::AlreadyExists) {
            (self.0.kind, self.0.code) = (ErrorKind::Invalid, Code::Invalid);
        }
        self
    }
}

impl Deref for Error {
    type Target = ErrorDetails;

    fn deref(&self) -> &ErrorDetails {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

/// Input in backticks, kept to one line of reasonable length. What could not be seen in it is spelled out.
pub fn quote(text: &str) -> String {
    const SHOWN: usize = 200;
    let mut quoted = String::from("`");
    for (position, character) in text.chars().enumerate().take(SHOWN + 1) {
        match character {
            _ if position == SHOWN => quoted.push('…'),
            control if control.is_control() => quoted.extend(control.escape_default()),
            unseen if is_invisible(unseen) || unseen.is_whitespace() && unseen != ' ' => {
                quoted.extend(unseen.escape_unicode());
            }
            plain => quoted.push(plain),
        }
    }
    quoted + "`"
}
