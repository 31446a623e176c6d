//! The one error type: a problem document, which the API sends and the command line prints.

use std::fmt;

use whocan_core::wire::Refusal;
use whocan_core::{Code, Error, ErrorKind};

/// How to recover from damage to anything but a document's content.
const RESTORE_ADVICE: &str = "keep this database as it is, with any `-wal` file beside it, and restore a sound backup \
                              into a new one with `whocan restore`";

/// A result whose error is a [`Failure`].
pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// A refusal or a fault.
#[derive(Debug)]
pub struct Failure(pub Box<Refusal>);

impl Failure {
    /// A fault that is not the caller's.
    pub fn system(cause: impl fmt::Display) -> Self {
        Error::new(ErrorKind::System, cause.to_string()).into()
    }

    /// Something stored is not as it was written.
    pub fn damaged(cause: impl Into<String>) -> Self {
        Error::new(ErrorKind::System, cause).coded(Code::Damaged).with_hint(RESTORE_ADVICE).into()
    }

    /// A fault that should pass, after which the same request will work.
    pub fn unavailable(cause: impl Into<String>, hint: &str) -> Self {
        Self::with_status(503, Error::new(ErrorKind::System, cause.into()).with_hint(hint))
    }

    /// An error that HTTP has a more exact status for than its class's usual one.
    pub fn with_status(status: u16, error: Error) -> Self {
        let code = match status {
            401 => Code::NotSignedIn,
            413 => Code::TooLarge,
            429 => Code::TooMany,
            503 => Code::Unavailable,
            _ => error.code,
        };
        let mut failure = Self::from(error.coded(code));
        failure.0.status = status;
        failure
    }

    pub fn is_damage(&self) -> bool {
        self.0.code == Code::Damaged
    }

    /// Adds what to try.
    pub fn with_hint(mut self, hint: &str) -> Self {
        self.0.hint = Some(hint.to_owned());
        self
    }

    /// Adds sentences that say more.
    pub fn with_details(mut self, details: Vec<String>) -> Self {
        self.0.details.extend(details);
        self
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(Box::new(error.into()))
    }
}

impl From<tokio::task::JoinError> for Failure {
    fn from(_: tokio::task::JoinError) -> Self {
        Self::system("the work stopped unexpectedly")
    }
}

/// The cause, then the advice and each further problem on a line of its own.
impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.detail)?;
        self.0.hint.iter().chain(&self.0.details).try_for_each(|line| write!(f, "\n  {line}"))
    }
}

impl std::error::Error for Failure {}

/// Runs work whose time grows with the repository away from the threads that answer requests.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    // The work goes on if the request is given up, and so keeps its place in the workshop.
    let place = crate::workshop::place();
    tokio::task::spawn_blocking(move || (work(), drop(place)).0).await?
}
