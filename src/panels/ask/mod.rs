//! Asking for access: the form, and the words about requests that it shares with their screen.

mod form;
mod length;
mod place;

use leptos::prelude::*;
use whocan_core::wording::list;
use whocan_core::{ElementId, Permission};

use self::form::AskForm;
pub use self::length::{LENGTHS, LengthSelect};
pub use self::place::offered;
use crate::store::Store;
use crate::widgets::principal_name;

/// Acts on the store's `asking`.
#[component]
pub fn Asking() -> impl IntoView {
    let asking = Store::get().requests.asking;
    move || asking.get().map(|need| view! { <AskForm need on_close=Callback::new(move |()| asking.set(None)) /> })
}

/// Who decides a request about the element, as far as the reader's copy says. It is the same for hidden and absent.
pub fn who_decides(store: Store, element: Option<ElementId>) -> String {
    const NAMED: usize = 5;
    let committed = store.committed.get();
    let policy = element.filter(|&id| store.may_view_acl(id)).and_then(|id| committed.policy(id));
    let entries = policy.filter(|policy| !policy.restricted.contains(Permission::Protect)).map(|it| it.entries());
    let managing = entries.unwrap_or_default().iter().filter(|entry| entry.allow.contains(Permission::Protect));
    let others = managing.filter(|entry| entry.principal != store.me.into());
    let names = Vec::from_iter(others.map(|entry| principal_name(committed.directory(), entry.principal)));
    match names.len() {
        1..=NAMED => format!("Those who manage access there decide: {}.", list(names)),
        _ => "Those who manage access there decide, or the administrators if nobody else does.".to_owned(),
    }
}
