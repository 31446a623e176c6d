//! Why the list is empty, and what to do about it.

use leptos::prelude::*;
use whocan_core::{Capability, ElementId, Permission};

use super::Browser;
use crate::platform::nav::Nav;
use crate::platform::shelf::Shelf;
use crate::store::Store;
use crate::widgets::{AskButton, Empty, Glyph, Sought};

#[component]
pub fn Nothing() -> impl IntoView {
    let (store, nav, browser) = (Store::get(), Nav::get(), Browser::get());
    let ask = move |permission, id| view! { <AskButton need=store.needing(permission, id) class="primary" /> };
    move || {
        let (world, query) = (store.world.get(), browser.query.get());
        let is_unlisted = |id| {
            world.kind(id).is_some_and(|kind| kind.permissions().contains(Permission::List))
                && !store.may(Capability::SeeEverything)
                && !world.is_authorized(store.me, Permission::List, id)
        };
        match query.shelf.element() {
            Some(id) if !world.contains(id) => view! {
                <Empty glyph=Glyph::WARNING title="There is nothing at this address">
                    <p>"It was deleted, or you may not see it."</p>
                    {ask(Permission::Read, id)}
                </Empty>
            }
            .into_any(),
            _ if !query.text.is_empty() => view! {
                <Empty glyph=Glyph::SEARCH title=if Sought::new(&query.text).is_path() { "Nothing here has that path" } else { "No name matches" }>
                    {(query.shelf != Shelf::Everything)
                        .then(|| {
                            view! {
                                <a href=nav
                                    .here(&[("in", &Shelf::Everything.to_string()), ("on", "")])>"Search everything"</a>
                            }
                        })}
                </Empty>
            }
            .into_any(),
            Some(id) if is_unlisted(id) => view! {
                <Empty glyph=Glyph::LOCK title="You may not list this">
                    <p>"Seeing what it holds needs LIST."</p>
                    {ask(Permission::List, id)}
                </Empty>
            }
            .into_any(),
            _ if browser.reach.read().is_some() => view! { <Empty glyph=Glyph::EYE title="They can reach nothing here" /> }.into_any(),
            Some(ElementId::ROOT_FOLDER) if store.may(Capability::Configure) => view! {
                <Empty glyph=Glyph::FOLDER title="This repository is empty">
                    <p>
                        "Bring in your people from a directory and your ACLs from a spreadsheet, or start with a new folder."
                    </p>
                    <a class="button primary" href=nav.screen("/import", &[])>
                        "Import a file"
                    </a>
                </Empty>
            }
            .into_any(),
            _ => view! { <Empty glyph=query.shelf.glyph(&world) title="Nothing here yet" /> }.into_any(),
        }
    }
}
