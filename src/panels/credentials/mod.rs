//! What the server knows of how one user, or any service or identity provider, signs in. None of it is in the repository, so it is fetched.

mod bindings;
mod removal;
mod secret;
mod sessions;
mod tokens;

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use whocan_core::wire::Refusal;
use whocan_core::{Timestamp, UserId};

pub use self::bindings::Bindings;
pub use self::secret::{Secret, copy_or_select};
pub use self::sessions::Sessions;
pub use self::tokens::Tokens;
use crate::platform::api::{Call, Outcome};
use crate::platform::browser::encoded;
use crate::store::Store;

#[derive(Clone, Deserialize)]
pub struct Token {
    pub id: i64,
    pub name: String,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
    #[serde(default)]
    pub read_only: bool,
    #[serde(default)]
    pub allow_administrators: bool,
}

/// Who a user is to an identity provider.
#[derive(Clone, Deserialize)]
struct Binding {
    issuer: String,
    subject: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    User(UserId),
    Services,
    Scim,
}

#[derive(Clone, Deserialize)]
struct Summary {
    #[serde(default)]
    has_password: bool,
    #[serde(alias = "items")]
    tokens: Vec<Token>,
    #[serde(default)]
    bindings: Vec<Binding>,
}

#[derive(Clone, Copy)]
pub struct Credentials {
    store: Store,
    pub owner: Owner,
    summary: RwSignal<Option<Outcome<Summary>>>,
}

impl Credentials {
    /// Starts fetching at once.
    pub fn of(owner: Owner) -> Self {
        let credentials = Self { store: Store::get(), owner, summary: RwSignal::new(None) };
        credentials.refresh();
        credentials
    }

    /// The id by which the server knows the owner, whatever new one is staged.
    pub fn owner_id(self) -> String {
        let Owner::User(user) = self.owner else { return String::new() };
        self.store.committed.read().directory().id_of(user).to_owned()
    }

    /// A request for something below the owner's address.
    pub fn call(self, method: Method, path: &str) -> Call {
        let address = match self.owner {
            Owner::User(_) => format!("/users/{}/{path}", encoded(&untrack(|| self.owner_id()))),
            Owner::Services => format!("/service-{path}"),
            Owner::Scim => format!("/scim-{path}"),
        };
        self.store.call(method, &address)
    }

    pub fn refresh(self) {
        if !self.summary.is_disposed() {
            let path = if matches!(self.owner, Owner::User(_)) { "credentials" } else { "tokens?limit=1000" };
            let call = self.call(Method::GET, path);
            spawn_local(async move { drop(self.summary.try_set(Some(call.answer().await))) });
        }
    }

    /// `None` until the server has said.
    pub fn has_password(self) -> Option<bool> {
        Some(self.summary.get()?.ok()?.has_password)
    }

    /// `None` until the server has said.
    pub fn tokens(self) -> Option<Vec<Token>> {
        Some(self.summary.get()?.ok()?.tokens)
    }

    /// `None` until the server has said.
    fn bindings(self) -> Option<Vec<Binding>> {
        Some(self.summary.get()?.ok()?.bindings)
    }

    pub fn problem(self) -> Option<Box<Refusal>> {
        self.summary.get()?.err()
    }
}
