//! What several screens show of users and groups.

mod handover;
mod mentions;
mod principal_list;
pub mod ties;

use leptos::prelude::*;
use whocan_core::{Capability, Principal};

pub use self::handover::HandoverDialog;
pub use self::mentions::{Mentions, says};
pub use self::principal_list::PrincipalList;
use crate::store::Store;

/// Why the signed-in user may not edit users and groups.
pub fn directory_obstacle(store: Store) -> Signal<Option<String>> {
    Signal::derive(move || store.lack(Capability::ManagePeople))
}

pub fn noun(principal: Principal) -> &'static str {
    match principal {
        Principal::User(_) => "user",
        Principal::Group(_) => "group",
    }
}
