//! Single sign-on by OpenID Connect: the provider says who someone is, and a binding says which user that is.

mod attempt;
mod binding;
mod provider;
mod transport;

use clap::ValueEnum;

pub use self::attempt::Attempt;
pub use self::provider::Provider;
use super::{AUDIT, Secret};
use crate::failure::Failure;

/// How the operator has set it up.
pub struct Settings {
    pub issuer: String,
    pub client_id: String,
    pub client_secret: Option<Secret>,
    /// Left out, it follows from what the provider says it supports.
    pub client_auth: Option<ClientAuth>,
    /// The claim by which someone is found the first time, and what it is compared with.
    pub claim: String,
    pub matching: Matching,
    /// What the sign-in screen calls the provider.
    pub label: String,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ClientAuth {
    /// In the Authorization header
    #[value(name = "client_secret_basic")]
    Basic,
    /// In the request's body
    #[value(name = "client_secret_post")]
    Post,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Matching {
    /// The user's id, which is SCIM's userName
    Id,
    /// The externalId that SCIM gave the user
    ExternalId,
}

/// Someone whom the provider has vouched for.
pub struct Visitor {
    subject: String,
    /// The value of the chosen claim, or why it cannot be used. Only a first sign-in needs it.
    name: Result<String, Denial>,
}

/// Why a sign-in failed. The console has words for each `code`; the `cause` is for the log.
pub struct Denial {
    pub code: &'static str,
    cause: String,
}

/// The kinds of [`Denial`].
#[derive(Clone, Copy)]
pub enum Because {
    /// This browser did not start it, or too long ago.
    Expired,
    /// The provider would not vouch for the person.
    Declined,
    /// The provider, or the database, cannot be reached.
    Unavailable,
    /// The provider's answer is not one to believe.
    Invalid,
    Unverified,
    Unknown,
    /// The user is bound to another subject.
    Taken,
    Inactive,
}

impl Because {
    pub fn of(self, cause: impl Into<String>) -> Denial {
        let code = match self {
            Self::Expired => "expired",
            Self::Declined => "declined",
            Self::Unavailable => "unavailable",
            Self::Invalid => "invalid",
            Self::Unverified => "unverified",
            Self::Unknown => "unknown",
            Self::Taken => "taken",
            Self::Inactive => "inactive",
        };
        Denial { code, cause: cause.into().chars().take(500).collect() }
    }
}

impl Denial {
    pub fn log(&self) {
        tracing::info!(target: AUDIT, event = "sign_in_refused", method = "oidc", why = self.code, cause = self.cause);
    }
}

impl From<Failure> for Denial {
    fn from(failure: Failure) -> Self {
        Because::Unavailable.of(failure.0.problem.detail)
    }
}
