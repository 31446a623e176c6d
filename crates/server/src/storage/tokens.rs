//! API tokens, each of which acts as a user, or belongs to a service or an identity provider.

use serde::Serialize;
use utoipa::ToSchema;
use whocan_core::{Authority, Directory, Origin, Scope, Timestamp, UserId};

use super::Connection;
use crate::digest::Digest;
use crate::failure::Result;

/// Whose a credential is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    User(UserId),
    /// A user, by a token that has their sight and changes nothing.
    ReadOnly(UserId),
    /// An application, which may ask about anyone and do nothing else.
    Service,
    /// An identity provider, which may use SCIM and do nothing else.
    Scim {
        allow_administrators: bool,
    },
}

impl Holder {
    /// `None` for a service or an identity provider.
    pub fn user(self) -> Option<UserId> {
        match self {
            Self::User(user) | Self::ReadOnly(user) => Some(user),
            Self::Service | Self::Scim { .. } => None,
        }
    }

    /// What the credential lets its holder do.
    pub fn authority(self) -> Authority {
        match self {
            Self::User(user) => user.into(),
            Self::ReadOnly(user) => Authority::from(user).scoped(Scope::ReadOnly),
            Self::Service => Authority::of(Origin::Service),
            Self::Scim { allow_administrators: true } => Authority::of(Origin::Directory),
            Self::Scim { allow_administrators: false } => {
                Authority::of(Origin::Directory).scoped(Scope::NoAppointments)
            }
        }
    }

    /// `user:ada`, `service`, `scim` or `scim-administrators`.
    pub fn label(self, directory: &Directory) -> String {
        self.user().map_or_else(|| self.scope().unwrap_or("service").to_owned(), |user| directory.reference(user))
    }

    fn scope(self) -> Option<&'static str> {
        match self {
            Self::User(_) | Self::Service => None,
            Self::ReadOnly(_) => Some("read-only"),
            Self::Scim { allow_administrators: false } => Some("scim"),
            Self::Scim { allow_administrators: true } => Some("scim-administrators"),
        }
    }

    fn number(self) -> Option<i64> {
        self.user().map(|user| user.0.into())
    }
}

/// What may be shown of an API token.
#[derive(Serialize, ToSchema)]
pub struct TokenSummary {
    pub id: i64,
    /// What it is for.
    pub name: String,
    /// In Unix seconds.
    pub created_at: i64,
    /// In Unix seconds, to within a minute.
    pub last_used_at: Option<i64>,
    /// Whether it is a user's token that changes nothing.
    pub read_only: bool,
}

/// A token without its secret.
pub struct StoredToken {
    pub holder: Holder,
    pub summary: TokenSummary,
}

type Row = (i64, Option<i64>, Option<String>, String, i64, Option<i64>);

/// A number that no user can have, or an unknown scope, gives no token at all, and never a service's.
fn stored((id, number, scope, name, created_at, last_used_at): Row) -> Option<StoredToken> {
    let holder = match (number, scope.as_deref()) {
        (Some(number), None) => Holder::User(UserId(number.try_into().ok()?)),
        (Some(number), Some("read-only")) => Holder::ReadOnly(UserId(number.try_into().ok()?)),
        (None, None) => Holder::Service,
        (None, Some("scim")) => Holder::Scim { allow_administrators: false },
        (None, Some("scim-administrators")) => Holder::Scim { allow_administrators: true },
        _ => return None,
    };
    let read_only = matches!(holder, Holder::ReadOnly(_));
    Some(StoredToken { holder, summary: TokenSummary { id, name, created_at, last_used_at, read_only } })
}

/// Adds a token, and returns its id.
pub async fn add(db: &mut Connection, digest: &Digest, holder: Holder, name: &str, now: Timestamp) -> Result<i64> {
    let sql =
        "INSERT INTO tokens (digest, user_number, scope, name, created_at) VALUES ($1, $2, $3, $4, $5) RETURNING id";
    let insert = sqlx::query_scalar(sql).bind(&digest[..]).bind(holder.number()).bind(holder.scope());
    Ok(insert.bind(name).bind(now).fetch_one(db).await?)
}

/// The token with this digest.
pub async fn find(db: &mut Connection, digest: &Digest) -> Result<Option<StoredToken>> {
    let sql = "SELECT id, user_number, scope, name, created_at, last_used_at FROM tokens WHERE digest = $1";
    Ok(sqlx::query_as(sql).bind(&digest[..]).fetch_optional(db).await?.and_then(stored))
}

/// One holder's tokens, or everyone's, oldest first. A user's read-only tokens are among theirs.
pub async fn list(db: &mut Connection, holder: Option<Holder>) -> Result<Vec<StoredToken>> {
    let query = match holder {
        None => sqlx::query_as("SELECT id, user_number, scope, name, created_at, last_used_at FROM tokens ORDER BY id"),
        Some(holder) => {
            let sql = "SELECT id, user_number, scope, name, created_at, last_used_at FROM tokens
                       WHERE user_number IS NOT DISTINCT FROM $1 AND (user_number IS NOT NULL OR scope IS NOT DISTINCT FROM $2)
                       ORDER BY id";
            sqlx::query_as(sql).bind(holder.number()).bind(holder.scope())
        }
    };
    Ok(query.fetch_all(db).await?.into_iter().filter_map(stored).collect())
}

/// Records a use of a token.
pub async fn touch(db: &mut Connection, digest: &Digest, now: Timestamp) -> Result<()> {
    let update = sqlx::query("UPDATE tokens SET last_used_at = $1 WHERE digest = $2");
    update.bind(now).bind(&digest[..]).execute(db).await?;
    Ok(())
}

/// Ends one of a holder's tokens, and says whether they had it.
pub async fn remove(db: &mut Connection, holder: Holder, id: i64) -> Result<bool> {
    let sql = "DELETE FROM tokens WHERE user_number IS NOT DISTINCT FROM $1
               AND (user_number IS NOT NULL OR scope IS NOT DISTINCT FROM $2) AND id = $3";
    Ok(sqlx::query(sql).bind(holder.number()).bind(holder.scope()).bind(id).execute(db).await?.rows_affected() > 0)
}

/// How many tokens and sessions have ever been ended.
pub async fn revocations(db: &mut Connection) -> Result<i64> {
    Ok(sqlx::query_scalar("SELECT revocations FROM repository").fetch_one(db).await?)
}
