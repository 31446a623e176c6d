//! The tokens with which applications ask for decisions.

use leptos::prelude::*;
use whocan_core::{ElementId, Permission};

use crate::panels::credentials::{Credentials, Tokens};
use crate::store::Store;
use crate::widgets::{Empty, Glyph};

#[component]
pub fn Services() -> impl IntoView {
    let store = Store::get();
    let obstacle = Memo::new(move |_| store.obstacle(Permission::Protect, ElementId::CONTENT_ADMIN));
    move || match obstacle.get() {
        Some(why) => view! {
            <Empty glyph=Glyph::LOCK title="You may not manage service tokens">
                {why}
            </Empty>
        }
        .into_any(),
        None => view! { <Tokens credentials=Credentials::of(None) /> }.into_any(),
    }
}
