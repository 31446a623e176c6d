//! People: the directory's users and groups as a table, beside the page of any that the address names.

mod grants;
mod identity;
mod invitation;
mod many;
mod memberships;
mod page;
mod roster;

use leptos::prelude::*;

use self::page::Page;
use self::roster::Directory;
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
            <Directory chosen />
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
        let Some(who) = who.get() else { return ().into_any() };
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

/// People for the native tests. A user and a group are both called `desk`, and two people share an address.
#[cfg(test)]
fn office() -> whocan_core::Repository {
    let json = r#"{"format": "whocan/1",
        "users": [{"id": "ada", "name": "Ada Okafor", "email": "ada@x.org"}, {"id": "bob", "email": "bob@x.org"},
            {"id": "cy", "email": "shared@x.org"}, {"id": "dee", "email": "shared@x.org", "active": false},
            {"id": "desk"}],
        "groups": [{"id": "admins", "members": ["user:ada"]}, {"id": "desk", "members": ["user:cy"]},
            {"id": "staff", "members": ["group:desk", "user:bob", "user:dee"]},
            {"id": "synced", "identity": {"directory": "corp", "dn": "cn=synced"}}],
        "elements": [
            {"kind": "content-admin", "path": "/",
                "acl": [{"principal": "group:admins", "allow": ["PROTECT", "WRITE"]}]},
            {"kind": "folder", "path": "/News", "acl": [{"principal": "group:staff", "allow": ["READ", "LIST"]}]},
            {"kind": "document", "path": "/News/2026/a.txt"},
            {"kind": "document", "path": "/News/2026/b.txt", "acl": [{"principal": "group:desk", "deny": ["READ"]}]},
            {"kind": "document", "path": "/News/2026/c.txt", "acl": [{"principal": "group:desk", "deny": ["READ"]}]},
            {"kind": "folder", "path": "/News/Drafts", "acl": [{"principal": "group:staff", "allow": ["WRITE"]}]}]}"#;
    whocan_core::Repository::from_bundle(whocan_core::Bundle::parse(json).unwrap()).unwrap()
}
