//! The setting that answers for elements with no ACL.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Action, Capability, Kind, WithoutAcl};

use super::choice::Choice;
use crate::store::Store;

#[component]
pub fn WithoutAclSetting() -> impl IntoView {
    let store = Store::get();
    let reach = move || {
        let world = store.world.get();
        let bare = world.policies().filter(|(_, policy, _)| policy.acl.is_none() && policy.kind != Kind::ContentAdmin);
        let seen = if store.may(Capability::SeeEverything) { "" } else { " that you can view" };
        format!("This decides access to {}{seen}.", count(bare.map(|(.., size)| size).sum(), "element"))
    };
    let meaning = move || match store.world.read().without_acl() {
        WithoutAcl::Closed => "Only administrators have access to an element with no ACL. ",
        WithoutAcl::Open => "Every active user holds every permission on an element with no ACL, PROTECT included. ",
    };
    let options = [("Closed", WithoutAcl::Closed), ("Open to everyone", WithoutAcl::Open)];
    view! {
        <Choice
            title="Elements with no ACL"
            label="Elements with no ACL are"
            options=options.map(|(label, setting)| (label, Action::SetWithoutAcl(setting)))
            current=Signal::derive(move || Action::SetWithoutAcl(store.world.read().without_acl()))
        >
            <p>{meaning}<strong>{reach}</strong></p>
            <p class="quiet">"An ACL with no entries is different: it grants nothing, whatever is chosen here."</p>
        </Choice>
    }
}
