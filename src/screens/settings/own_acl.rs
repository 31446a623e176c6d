//! The setting that says what ACL an author may give to what they create.

use leptos::prelude::*;
use whocan_core::{Action, OwnAcl};

use super::choice::Choice;
use crate::panels::any_acl::ANY;
use crate::store::Store;

#[component]
pub fn OwnAclSetting() -> impl IntoView {
    let store = Store::get();
    let meaning = move || match store.world.read().own_acl() {
        OwnAcl::Any => ANY,
        _ => "Without PROTECT on the container, an author may narrow the copy of its ACL, but give nobody more.",
    };
    let options = [("Bounded", OwnAcl::Bounded), ("Any ACL", OwnAcl::Any)];
    view! {
        <Choice
            title="The ACLs that authors choose"
            label="An author’s own ACL is"
            options=options.map(|(label, setting)| (label, Action::SetOwnAcl(setting)))
            current=Signal::derive(move || Action::SetOwnAcl(store.world.read().own_acl()))
        >
            <p>{meaning}</p>
            <p class="quiet">"Either way, what an author creates takes its container’s restrictions."</p>
        </Choice>
    }
}
