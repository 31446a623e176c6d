//! Where a database is, in a form that can be shown without its password.

use std::fmt;
use std::path::PathBuf;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use url::Url;
use whocan_core::Error;

use super::postgres_url::PostgresUrl;

/// The value of `--database`.
#[derive(Clone)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres(PostgresUrl),
}

impl Location {
    /// An error never quotes a URL, which may hold a password.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let path = text.strip_prefix("sqlite://").or(text.strip_prefix("sqlite:")).unwrap_or(text);
        let refusal = |cause| Error::invalid(cause).with_hint("give a file's path, or postgres://USER@HOST/DATABASE");
        match path.split_once("://") {
            None if path.is_empty() => Err(refusal("the database's path is empty".to_owned())),
            None if path.contains("password=")
                || ["host=", "postgres:", "postgresql:"].iter().any(|it| path.starts_with(it)) =>
            {
                Err(refusal("the database is given as neither a path nor a URL".to_owned()))
            }
            None => Ok(Self::Sqlite(path.into())),
            Some(("postgres" | "postgresql", _)) => Url::parse(path)
                .map_err(|cause| refusal(format!("the database's URL is malformed: {cause}")))
                .and_then(PostgresUrl::new)
                .map(Self::Postgres),
            Some((scheme, _)) => Err(refusal(format!("`{scheme}` databases are not supported"))),
        }
    }

    pub fn is_postgres(&self) -> bool {
        matches!(self, Self::Postgres(_))
    }

    /// What the driver takes, password and all.
    pub(super) fn url(&self) -> String {
        match self {
            Self::Postgres(postgres) => postgres.url.to_string(),
            Self::Sqlite(path) => {
                // A relative name such as `:memory:` or `file:a` would mean something else to SQLite.
                let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
                format!("sqlite:{}", percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC))
            }
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(postgres) => postgres.fmt(f),
        }
    }
}
