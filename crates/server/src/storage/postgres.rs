//! The first connection to PostgreSQL, which finds out whether the database is one that will do.

use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions as _, Connection as _, Error};

use super::Connection;
use super::fault::{cause, code};
use super::postgres_url::PostgresUrl;
use super::role::Role;

/// PostgreSQL's code for a database that does not exist.
const NO_SUCH_DATABASE: &str = "3D000";

/// The encodings that can hold any text. The second stores the bytes that it is sent.
const WHOLE_ENCODINGS: [&str; 2] = ["UTF8", "SQL_ASCII"];

/// Connects to a database that is only to be read.
pub async fn connect(postgres: &PostgresUrl) -> Result<Connection, String> {
    let mut db = dial(postgres).await.map_err(|error| cause(&error))?;
    match (Role::of(&mut db).await.map_err(|error| cause(&error))?, postgres.target.as_deref()) {
        (Role::Standby, Some("primary" | "read-write")) | (Role::ReadOnly, Some("read-write")) => {
            Err("it is read-only, which `target_session_attrs` rules out".to_owned())
        }
        _ => Ok(db),
    }
}

/// Connects to a database that is to be written to, creating it if it is missing. A new one must be able to hold any text.
pub async fn connect_to_write(postgres: &PostgresUrl) -> Result<Connection, String> {
    let connection = match dial(postgres).await {
        Err(error) if code(&error).is_some_and(|code| code == NO_SUCH_DATABASE) => {
            // If another server got there first, creating it fails and connecting does not.
            let creation = create(postgres).await;
            dial(postgres).await.map_err(|error| creation.err().unwrap_or(error))
        }
        connection => connection,
    };
    let mut db = connection.map_err(|error| cause(&error))?;
    match Role::of(&mut db).await.map_err(|error| cause(&error))? {
        Role::Standby => return Err("it is a standby; connect to the primary".to_owned()),
        Role::ReadOnly => return Err("it is read-only".to_owned()),
        Role::Writable => {}
    }
    let encoding = sqlx::query_scalar("SELECT current_setting('server_encoding')").fetch_one(&mut db).await;
    let encoding: String = encoding.map_err(|error| cause(&error))?;
    if WHOLE_ENCODINGS.contains(&&*encoding) {
        return Ok(db);
    }
    let fault = format!("its encoding is {encoding}, which cannot hold every name");
    let is_in_use = sqlx::query_scalar("SELECT to_regclass('repository') IS NOT NULL").fetch_one(&mut db).await;
    if is_in_use.map_err(|error| cause(&error))? {
        tracing::warn!("{fault}; move the repository to a UTF8 database with `whocan backup` and `whocan restore`");
        return Ok(db);
    }
    Err(format!("{fault}; use a UTF8 database"))
}

async fn dial(postgres: &PostgresUrl) -> Result<Connection, Error> {
    let patience = postgres.connect_timeout.unwrap_or(Duration::MAX);
    let late = |_| std::io::Error::other("it does not answer within `connect_timeout`");
    tokio::time::timeout(patience, Connection::connect(postgres.url.as_str())).await.map_err(late)?
}

/// The database is like the cluster's others, unless their encoding will not do.
async fn create(postgres: &PostgresUrl) -> Result<(), Error> {
    let options = PgConnectOptions::from_url(&postgres.url)?;
    let name = options.get_database().unwrap_or(options.get_username()).replace('"', "\"\"");
    let mut db = options.database(if name == "postgres" { "template1" } else { "postgres" }).connect().await?;
    let usual = "SELECT pg_encoding_to_char(encoding)::text FROM pg_database WHERE datname = 'template1'";
    let usual: String = sqlx::query_scalar(usual).fetch_one(&mut db).await?;
    let clauses = if WHOLE_ENCODINGS.contains(&&*usual) { "" } else { "TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'" };
    sqlx::raw_sql(AssertSqlSafe(format!("CREATE DATABASE \"{name}\" {clauses}"))).execute(&mut db).await?;
    db.close().await
}
