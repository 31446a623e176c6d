//! What several screens show of users and groups.

mod handover;
mod mentions;
mod principal_list;
pub mod ties;

use leptos::prelude::*;
use whocan_core::Permission::Write;
use whocan_core::{ElementId, Principal};

pub use self::handover::HandoverDialog;
pub use self::mentions::{Mentions, says};
pub use self::principal_list::PrincipalList;
use crate::store::Store;

/// Why the signed-in user may not edit users, groups, roles and master ACLs.
pub fn directory_obstacle(store: Store) -> Signal<Option<String>> {
    Signal::derive(move || store.obstacle(Write, ElementId::CONTENT_ADMIN))
}

pub fn noun(principal: Principal) -> &'static str {
    match principal {
        Principal::User(_) => "user",
        Principal::Group(_) => "group",
    }
}
