//! Noticing that a database takes no writes, as after a failover or when its host runs out of room.

use std::fs::OpenOptions;
use std::io::ErrorKind;
use std::path::Path;
use std::sync::PoisonError;

use sqlx::Any;
use sqlx::pool::PoolConnection;

use super::{Connection, Storage, fault};
use crate::failure::Result;

/// What a connection has reached.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Writable,
    ReadOnly,
    Standby,
}

impl Role {
    /// For PostgreSQL.
    pub(super) async fn of(db: &mut Connection) -> Result<Self, sqlx::Error> {
        let sql = "SELECT pg_is_in_recovery(), current_setting('transaction_read_only') = 'on'";
        Ok(match sqlx::query_as(sql).fetch_one(db).await? {
            (true, _) => Self::Standby,
            (false, true) => Self::ReadOnly,
            (false, false) => Self::Writable,
        })
    }

    /// SQLite opens a file that it may not write without a word.
    ///
    /// It must come before any connection to the file, because closing a file drops the process's locks on it.
    pub(super) fn of_file(path: &Path) -> Self {
        match OpenOptions::new().write(true).open(path).map_err(|error| error.kind()) {
            Err(ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => Self::ReadOnly,
            _ => Self::Writable,
        }
    }
}

impl Storage {
    /// A connection for reading that sees every commit, which a standby's may not. It notes whether writes are taken.
    pub async fn read_latest(&self) -> Result<PoolConnection<Any>> {
        let mut db = self.read().await?;
        if !self.location.is_postgres() {
            return Ok(db);
        }
        let role = Role::of(&mut db).await?;
        *self.role.lock().unwrap_or_else(PoisonError::into_inner) = role;
        if role != Role::Writable {
            // A new connection may reach the new primary, or get the database's new settings.
            db.close_on_drop();
        }
        if role == Role::Standby { Err(fault::standby()) } else { Ok(db) }
    }

    fn role(&self) -> Role {
        *self.role.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Refuses a database that was a standby when it was last looked at.
    pub fn require_primary(&self) -> Result<()> {
        if self.role() == Role::Standby { Err(fault::standby()) } else { Ok(()) }
    }

    /// Refuses a database that took no writes when it was last looked at.
    pub fn require_writable(&self) -> Result<()> {
        self.require_primary()?;
        if self.role() == Role::ReadOnly { Err(fault::read_only()) } else { Ok(()) }
    }
}
