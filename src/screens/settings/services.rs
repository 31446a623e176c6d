//! The tokens that belong to no user: those of applications, and of identity providers.

use leptos::prelude::*;

use crate::panels::credentials::{Credentials, Owner, Tokens};
use crate::store::Store;
use crate::widgets::{Empty, Glyph};

#[component]
pub fn Services(owner: Owner) -> impl IntoView {
    let store = Store::get();
    let obstacle = Memo::new(move |_| store.past_obstacle());
    move || match obstacle.get() {
        Some(why) => view! {
            <Empty glyph=Glyph::CLOCK title="Tokens are not part of the history">
                {why}
            </Empty>
        }
        .into_any(),
        None => view! { <Tokens credentials=Credentials::of(owner) /> }.into_any(),
    }
}
