//! One's own account: the password, sessions, and tokens for programs.

mod password;

use leptos::prelude::*;

use self::password::PasswordForm;
use crate::panels::credentials::{Credentials, Owner, Sessions, Tokens};
use crate::store::Store;

#[component]
pub fn AccountScreen() -> impl IntoView {
    let store = Store::get();
    let credentials = Credentials::of(Owner::User(store.me));
    let name = move || store.committed.read().directory().name_of(store.me).to_owned();
    let standing = move || match store.standing.get() {
        standing if standing.is_administrator => "You are an administrator.",
        standing if standing.is_onlooker => "You are an auditor: you see all access, past and present.",
        standing if standing.is_manager => "You manage access to part of the content.",
        _ => "",
    };
    view! {
        <div class="page account-page">
            <header>
                <h1>"Your account"</h1>
                <p class="quiet">
                    "Signed in as "<bdi>{name}</bdi>" ("<bdi>{move || credentials.owner_id()}</bdi>"). "{standing}
                </p>
            </header>
            <PasswordForm credentials />
            <Sessions credentials />
            <Tokens credentials />
        </div>
    }
}
