//! What the server knows of how one user signs in. None of it is in the repository, so it is fetched.

use gloo_net::http::Method;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Deserialize;
use whocan_core::wire::Problem;
use whocan_core::{Timestamp, UserId};

use crate::api::{Call, Outcome};
use crate::browser::encoded;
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
    has_password: bool,
    tokens: Vec<Token>,
}

#[derive(Clone, Copy)]
pub struct Credentials {
    store: Store,
    pub owner: UserId,
    summary: RwSignal<Option<Outcome<Summary>>>,
}

impl Credentials {
    /// Starts fetching at once.
    pub fn of(owner: UserId) -> Self {
        let credentials = Self { store: Store::get(), owner, summary: RwSignal::new(None) };
        credentials.refresh();
        credentials
    }

    /// The id by which the server knows the owner, whatever new one is staged.
    pub fn owner_id(self) -> String {
        self.store.committed.read().directory().id_of(self.owner).to_owned()
    }

    /// A request for something below the owner's address.
    pub fn call(self, method: Method, path: &str) -> Call {
        self.store.call(method, &format!("/users/{}/{path}", encoded(&untrack(|| self.owner_id()))))
    }

    pub fn refresh(self) {
        if !self.summary.is_disposed() {
            let call = self.call(Method::GET, "credentials");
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
