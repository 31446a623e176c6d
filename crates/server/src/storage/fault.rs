//! Putting a database's errors in words, and telling those that pass by themselves from the rest.

use std::borrow::Cow;

use sqlx::Error;

use super::Location;
use crate::failure::Failure;

/// The advice where a change may have reached the database although its answer did not come back.
pub const RETRY_ADVICE: &str = "try again; a change that is sent again under its idempotency key applies only once";

/// Two of SQLite's codes.
const CANNOT_OPEN: &str = "14";
const READ_ONLY_FOLDER: &str = "1544";

/// Words of the TLS library's or a pooler's, which come with no code, and what they mean to an operator.
const OBSCURE_CAUSES: [(&str, &str); 4] = [
    (
        "UnsupportedCertVersion",
        "a certificate is of X.509 version 1, which is not supported; issue it again with a subjectAltName",
    ),
    (
        "CaUsedAsEndEntity",
        "its certificate is marked as an authority's, as a self-signed one often is; issue it again with \
         `basicConstraints=CA:FALSE`, and name it or its authority in `sslrootcert`",
    ),
    (
        "UnknownIssuer",
        "its certificate is not signed by a trusted authority; name that authority's file in `sslrootcert`",
    ),
    (
        "unsupported startup parameter: extra_float_digits",
        "its pooler refuses `extra_float_digits`; add that to `ignore_startup_parameters` in pgbouncer.ini",
    ),
];

/// SQLite's extended result code, or PostgreSQL's SQLSTATE.
pub(super) fn code(error: &Error) -> Option<Cow<'_, str>> {
    error.as_database_error()?.code()
}

/// What the database said, without the driver's preamble.
pub(super) fn cause(error: &Error) -> String {
    let cause = match error {
        Error::Database(_) if code(error).is_some_and(|code| code == READ_ONLY_FOLDER) => {
            "its folder is read-only, and SQLite keeps files beside it".to_owned()
        }
        Error::Database(refusal) => refusal.message().to_owned(),
        Error::Io(error) => error.to_string(),
        other => other.to_string(),
    };
    OBSCURE_CAUSES.iter().find(|(words, _)| cause.contains(words)).map_or(cause, |&(_, meaning)| meaning.to_owned())
}

/// Whether SQLite may have failed only because it cannot make its `-wal` and `-shm` files.
pub(super) fn lacks_side_files(error: &Error) -> bool {
    matches!(code(error).as_deref(), Some(READ_ONLY_FOLDER | CANNOT_OPEN))
}

/// Whether they are SQLite's words for a file that is cut at a page's end, or is garbled.
pub(super) fn is_malformed(cause: &str) -> bool {
    cause.contains("malformed")
}

/// The failure to open a database.
pub(super) fn cannot_open(location: &Location, cause: &str) -> Failure {
    let message = format!("cannot open the database `{location}`: {cause}");
    if is_malformed(cause) { Failure::damaged(message) } else { Failure::system(message) }
}

/// The failure of a write that has waited too long for its turn.
pub fn too_busy() -> Failure {
    Failure::unavailable("the database is too busy to answer", RETRY_ADVICE)
}

/// The failure of a write to a database that takes none.
pub(super) fn read_only() -> Failure {
    Failure::unavailable("the database is read-only", "nothing was changed; try again once it takes writes")
}

/// The failure to learn the latest from a database that may be any distance behind.
pub(super) fn standby() -> Failure {
    Failure::unavailable("the database is a standby", "promote it, or point its name at the primary")
}

/// The failure of work that was under way when the database stopped answering.
pub(super) fn silence() -> Failure {
    Failure::unavailable("the database does not answer", RETRY_ADVICE)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let cause = cause(&error);
        let unreachable = || Self::unavailable(format!("the database cannot be reached: {cause}"), RETRY_ADVICE);
        match (&error, code(&error).as_deref()) {
            (Error::Io(_) | Error::Tls(_) | Error::PoolClosed, _) => unreachable(),
            // PostgreSQL is stopping or starting, has ended the connection, or has none to spare.
            (_, Some(code)) if code.starts_with("08") || code.starts_with("57P") || code == "53300" => unreachable(),
            (Error::PoolTimedOut, _) => too_busy(),
            (_, Some("5" | "261" | "517" | "55P03")) => {
                Self::unavailable("the database is locked by another writer", "nothing was changed; try again")
            }
            (_, Some("8" | "25006")) => read_only(),
            // A time limit of the database's own, a deadlock, a conflict with recovery, or a lack of memory.
            (_, Some("57014" | "25P03" | "25P04" | "40001" | "40P01" | "53200")) => {
                Self::unavailable(format!("the database gave up: {cause}"), RETRY_ADVICE)
            }
            (_, Some("11" | "26" | "267" | "779" | "XX001" | "XX002")) => {
                Self::damaged(format!("the database is damaged: {cause}"))
            }
            // Out of space; for SQLite also a failed write, which is how a quota shows.
            (_, Some("13" | "778" | "53100")) => Self::system(format_args!("the database cannot be written: {cause}"))
                .with_hint("nothing was changed; check that its disk has room"),
            _ => Self::system(format_args!("the database failed: {cause}")),
        }
    }
}
