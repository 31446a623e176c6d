//! What several screens show of users and groups.

pub mod directories;
mod handover;
mod mentions;
mod principal_list;
pub mod ties;

use leptos::prelude::*;
use whocan_core::{Capability, Principal, Repository};

pub use self::handover::HandoverDialog;
pub use self::mentions::{Mentions, says};
pub use self::principal_list::PrincipalList;
use crate::store::Store;

/// Why the signed-in user may not edit users and groups.
pub fn directory_obstacle(store: Store) -> Signal<Option<String>> {
    Signal::derive(move || store.lack(Capability::ManagePeople))
}

/// The mark of the directory that owns a user or group, if one does and the reader may know.
pub fn owner_chip(repository: &Repository, principal: Principal) -> Option<AnyView> {
    let name = ties::owner(repository, principal)?.to_owned();
    Some(view! { <span class="chip" title="Kept up to date by this directory"><span class="unseen">"from the directory "</span>{name}</span> }.into_any())
}

pub fn noun(principal: Principal) -> &'static str {
    match principal {
        Principal::User(_) => "user",
        Principal::Group(_) => "group",
    }
}
