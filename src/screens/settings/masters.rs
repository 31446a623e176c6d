//! Master ACLs: named ACLs kept for reuse, created, edited and deleted.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Acl, Action, Entry, MasterAcl, Permissions};

use super::templates::{Introduction, Template, saving};
use crate::panels::people::says;
use crate::store::Store;
use crate::widgets::{AclGrid, CellEdit, Empty, Glyph, PrincipalLink, StageForm};

/// Entries shown on a card. The editor shows them all.
const SHOWN: usize = 12;

fn deletion(name: String) -> Action {
    Action::DeleteMasterAcl { name }
}

#[component]
pub fn Masters() -> impl IntoView {
    let (store, editing) = (Store::get(), RwSignal::new(None::<MasterAcl>));
    let masters = Memo::new(move |_| store.world.read().master_acls().cloned().collect::<Vec<_>>());
    let card = move |master: MasterAcl| {
        let line = |&entry: &Entry| {
            view! {
                <li class="spread">
                    <PrincipalLink principal=entry.principal />
                    {says(entry)}
                </li>
            }
        };
        let (name, entries) = (master.name.clone(), master.acl.entries());
        let lines = entries.iter().take(SHOWN).map(line).collect_view();
        let rest = match entries.len() {
            0 => Some("No entries.".to_owned()),
            size => (size > SHOWN).then(|| format!("And {} more.", number(size - SHOWN))),
        };
        let delete = Some(deletion(name.clone()));
        let on_edit = Callback::new(move |()| editing.set(Some(master.clone())));
        view! {
            <Template name on_edit delete>
                <ul class="ruled">{lines}{rest.map(|rest| view! { <li class="quiet">{rest}</li> })}</ul>
            </Template>
        }
    };
    let blank = || MasterAcl { name: String::new(), acl: Acl::default() };
    let on_close = Callback::new(move |()| editing.set(None));
    view! {
        <Introduction
            text="A master ACL is an ACL kept for reuse. Applying it, from Assign or an ACL’s More menu, copies it: \
             changing the master later leaves the copies alone."
            create="New master ACL"
            on_create=Callback::new(move |()| editing.set(Some(blank())))
        />
        {move || masters.get().into_iter().map(card).collect_view()}
        {move || masters.read().is_empty().then(|| view! { <Empty glyph=Glyph::SHIELD title="No master ACLs yet" /> })}
        {move || editing.get().map(|master| view! { <MasterDialog master on_close /> })}
    }
}

#[component]
fn MasterDialog(master: MasterAcl, on_close: Callback<()>) -> impl IntoView {
    let world = Store::get().world;
    let title = if master.name.is_empty() { "New master ACL" } else { "Edit master ACL" };
    let (name, acl, baseline) = (RwSignal::new(master.name.clone()), RwSignal::new(master.acl.clone()), master.acl);
    let actions = Callback::new(move |()| {
        let (world, name) = (world.get(), name.get().trim().to_owned());
        let taken: Vec<_> = world.master_acls().map(|master| master.name.clone()).collect();
        let save = Action::SaveMasterAcl { name: name.clone(), acl: acl.read().named(world.directory()) };
        saving(save, &name, &master.name, &taken, deletion)
    });
    let edit = move |CellEdit { principal, permissions, effect }| {
        acl.update(|acl| *acl = acl.with(acl.entry(principal).with(effect, permissions)));
    };
    view! {
        <StageForm title actions on_close>
            <label class="field">"Name" <input required autofocus dir="auto" bind:value=name /></label>
            <AclGrid acl baseline permissions=Permissions::ALL on_edit=edit />
            <p class="quiet">"Each copy keeps only the permissions that its element’s kind has."</p>
        </StageForm>
    }
}
