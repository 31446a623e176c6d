//! The setting that answers for elements with no ACL.

use leptos::prelude::*;
use whocan_core::Permission::Protect;
use whocan_core::wording::count;
use whocan_core::{Action, ElementId, Kind, WithoutAcl};

use crate::store::Store;
use crate::widgets::Button;

#[component]
pub fn WithoutAclSetting() -> impl IntoView {
    let store = Store::get();
    let obstacle = Signal::derive(move || store.obstacle(Protect, ElementId::CONTENT_ADMIN));
    let reach = move || {
        let world = store.world.get();
        let bare = world.policies().filter(|(_, policy, _)| policy.acl.is_none() && policy.kind != Kind::ContentAdmin);
        let seen = if store.standing.get().is_administrator { "" } else { " that you can view" };
        format!("This decides access to {}{seen}.", count(bare.map(|(.., size)| size).sum(), "element"))
    };
    let choice = move |(setting, label): (WithoutAcl, &'static str)| {
        let is_on = move || store.world.read().without_acl() == setting;
        let press = move |()| {
            if !untrack(is_on) {
                store.stage_or_warn(vec![Action::SetWithoutAcl(setting)]);
            }
        };
        view! {
            <Button obstacle on_press=press attr:aria-pressed=move || is_on().to_string()>
                {label}
            </Button>
        }
    };
    let meaning = move || match store.world.read().without_acl() {
        WithoutAcl::Closed => "Only administrators have access to an element with no ACL. ",
        WithoutAcl::Open => "Every active user holds every permission on an element with no ACL, PROTECT included. ",
    };
    view! {
        <section class="card stack" aria-label="Elements with no ACL">
            <h2>"Elements with no ACL"</h2>
            <div class="segments" role="group" aria-label="Elements with no ACL are">
                {[(WithoutAcl::Closed, "Closed"), (WithoutAcl::Open, "Open to everyone")].map(choice)}
            </div>
            <p>{meaning}<strong>{reach}</strong></p>
            <p class="quiet">"An ACL with no entries is different: it grants nothing, whatever is chosen here."</p>
            {move || obstacle.get().map(|why| view! { <p class="quiet">"Read only. "{why}</p> })}
        </section>
    }
}
