//! People: the directory's users and groups, beside the page of the one that the address names.

mod identity;
mod invitation;
mod memberships;
mod page;
mod roster;

use leptos::prelude::*;

use self::page::Page;
use self::roster::Roster;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::{Empty, Glyph, ProblemNotice};

#[component]
pub fn PeopleScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let who = nav.watch::<String>("who");
    let chosen = Memo::new(move |_| store.world.read().directory().resolve(&who.get()?).ok());
    let page = move || match chosen.get() {
        Some(principal) => view! { <Page principal /> }.into_any(),
        None => view! { <Nobody who /> }.into_any(),
    };
    view! {
        <div class="people" class:chosen=move || who.read().is_some()>
            <Roster chosen />
            <section class="principal" aria-label="Details">
                <a class="back" href=move || nav.here(&[("who", ""), ("tab", "")])>
                    "‹ All people and groups"
                </a>
                {page}
            </section>
        </div>
    }
}

/// What stands in for a page when the address names nobody who exists.
#[component]
fn Nobody(who: Memo<Option<String>>) -> impl IntoView {
    let store = Store::get();
    move || {
        let Some(who) = who.get() else {
            return view! {
                <Empty glyph=Glyph::GROUP title="Choose a person or a group">
                    "See their groups, every place that names them, and what they can access."
                </Empty>
            }
            .into_any();
        };
        let (title, advice) = match store.committed.read().directory().resolve(&who) {
            Ok(_) if store.moment.read().is_some() => ("They did not exist then", ().into_any()),
            Ok(_) => ("Gone, once the staged changes are committed", "Discard the changes to keep them.".into_any()),
            Err(error) => (
                "No such person or group",
                view! { <ProblemNotice problem=Some(crate::platform::api::problem(error)) /> }.into_any(),
            ),
        };
        view! {
            <Empty glyph=Glyph::SEARCH title>
                {advice}
            </Empty>
        }
        .into_any()
    }
}
