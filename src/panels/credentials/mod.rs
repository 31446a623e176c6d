//! What the server knows of how one user, or any service, signs in. None of it is in the repository, so it is fetched.

mod secret;
mod sessions;
mod tokens;

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use whocan_core::wire::Problem;
use whocan_core::{Timestamp, UserId};

pub use self::secret::Secret;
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
}

#[derive(Clone, Deserialize)]
struct Summary {
    #[serde(default)]
    has_password: bool,
    #[serde(alias = "items")]
    tokens: Vec<Token>,
}

#[derive(Clone, Copy)]
pub struct Credentials {
    store: Store,
    /// `None` for the service tokens, which belong to no user.
    pub owner: Option<UserId>,
    summary: RwSignal<Option<Outcome<Summary>>>,
}

impl Credentials {
    /// Starts fetching at once.
    pub fn of(owner: Option<UserId>) -> Self {
        let credentials = Self { store: Store::get(), owner, summary: RwSignal::new(None) };
        credentials.refresh();
        credentials
    }

    /// The id by which the server knows the owner, whatever new one is staged.
    pub fn owner_id(self) -> String {
        self.owner.map(|owner| self.store.committed.read().directory().id_of(owner).to_owned()).unwrap_or_default()
    }

    /// A request for something below the owner's address.
    pub fn call(self, method: Method, path: &str) -> Call {
        let address = match self.owner {
            Some(_) => format!("/users/{}/{path}", encoded(&untrack(|| self.owner_id()))),
            None => format!("/service-{path}"),
        };
        self.store.call(method, &address)
    }

    pub fn refresh(self) {
        if !self.summary.is_disposed() {
            let call = self.call(Method::GET, if self.owner.is_some() { "credentials" } else { "tokens?limit=1000" });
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

    pub fn problem(self) -> Option<Box<Problem>> {
        self.summary.get()?.err()
    }
}
