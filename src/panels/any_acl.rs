//! The warning that authors may give what they create any ACL.

use leptos::prelude::*;
use whocan_core::{Action, Capability, OwnAcl};

use crate::store::Store;
use crate::widgets::{Button, Glyph, Icon};

pub const ANY: &str = "Anyone who may write to a folder can give a new element any ACL, and so become its manager.";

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
