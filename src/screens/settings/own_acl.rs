//! The setting that says what ACL an author may give to what they create.

use leptos::prelude::*;
use whocan_core::{Action, Capability, OwnAcl};

use super::choice::Choice;
use crate::store::Store;
use crate::widgets::{Button, Glyph, Icon};

const ANY: &str = "Anyone who may write to a folder can give a new element any ACL, and so become its manager.";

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

/// Points out `any` for as long as it is set, to those who answer for the whole repository.
#[component]
pub fn AnyAclWarning() -> impl IntoView {
    let store = Store::get();
    let obstacle = Signal::derive(move || store.lack(Capability::Govern));
    view! {
        <Show when=move || store.may(Capability::SeeGovernance) && store.world.read().own_acl() == OwnAcl::Any>
            <section class="banner warning" aria-label="Authors’ ACLs are not bounded">
                <Icon glyph=Glyph::WARNING />
                <p>{ANY}</p>
                <Button obstacle on_press=move |()| store.stage_for_review(Action::SetOwnAcl(OwnAcl::Bounded))>
                    "Bound authors’ ACLs…"
                </Button>
            </section>
        </Show>
    }
}
