//! The bulk form's controls that say what to assign.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Capability, Permission, Permissions, Principal};

use super::census::Census;
use super::form::{Form, Verb};
use super::places::put;
use crate::store::{Shared, Store};
use crate::widgets::{
    Check, ChosenEnd, Glyph, Icon, Notice, PrincipalPicker, Tone, UntilField, principal_label, principal_name,
};

#[component]
pub fn What(
    form: RwSignal<Form>,
    end: RwSignal<ChosenEnd>,
    census: Memo<Shared<Census>>,
    concerns_new_documents: Memo<bool>,
) -> impl IntoView {
    let store = Store::get();
    let verb = Memo::new(move |_| form.read().verb);
    let choose = move |event| {
        let label = event_target_value(&event);
        form.write().verb = Verb::ALL.iter().find(|verb| verb.1 == label).map(|verb| verb.0).unwrap_or_default();
    };
    let option = move |(option, label, _): (Verb, &'static str, _)| {
        let is_barred =
            matches!(option, Verb::Restrict | Verb::Lift) && !store.standing.get_untracked().may(Capability::Overrule);
        view! {
            <option value=label selected=option == verb.get_untracked() disabled=is_barred>
                {label}
                {is_barred.then_some(" (administrators only)")}
            </option>
        }
    };
    let permission = move |permission: Permission| {
        let set = move |is_on: bool| {
            form.update(|form| {
                form.permissions = if is_on { form.permissions | permission } else { form.permissions - permission }
            })
        };
        view! {
            <Check checked=Signal::derive(move || form.read().permissions.contains(permission)) on_change=set>
                {permission.name()}
            </Check>
        }
    };
    let supported = Memo::new(move |_| census.read().supported());
    let meets_ends = move || {
        let has_ends =
            |who: &Principal| census.read().lines.get(who).is_some_and(|line| line.ending.iter().any(|&part| part > 0));
        verb.get().takes_end()
            && verb.get() != Verb::End
            && (end.get() != Ok(None) || form.read().principals.iter().any(has_ends))
    };
    let roles = Signal::derive(move || store.world.read().roles().into_iter().map(|role| role.name).collect());
    let masters = Signal::derive(move || store.world.read().master_acls().map(|master| master.name.clone()).collect());
    view! {
        <select aria-label="Action" on:change=choose>
            {Verb::ALL.map(option)}
        </select>
        <Show when=move || verb.get().takes_principal()>
            <Principals form />
        </Show>
        <Show when=move || verb.get() == Verb::Replace>
            <PrincipalPicker
                label="Who takes over"
                chosen=Signal::derive(move || form.read().successor)
                on_pick=move |principal| form.write().successor = Some(principal)
            />
        </Show>
        <Show when=move || verb.get().takes_permissions()>
            <div class="cluster" role="group" aria-label="Permissions">
                {move || supported.get().iter().map(permission).collect_view()}
            </div>
        </Show>
        <Show when=move || verb.get() == Verb::Role>
            <Named label="Role" names=roles form field=|form| &mut form.role />
        </Show>
        <Show when=move || verb.get() == Verb::Master>
            <Named label="Master ACL" names=masters form field=|form| &mut form.master />
            <Check
                checked=Signal::derive(move || form.read().replace)
                on_change=move |is_on| form.write().replace = is_on
            >
                "Replace: remove every other entry"
            </Check>
        </Show>
        <p class="quiet">{move || form.read().explanation()}</p>
        <div hidden=move || !verb.get().takes_end()>
            <UntilField value=end />
        </div>
        <p class="quiet" hidden=move || !meets_ends()>
            {move || match end.get() {
                Ok(None) => "Whatever of this they have until a date becomes permanent.",
                _ if verb.get() == Verb::Master => "Only what it newly allows ends. What it denies or replaces stays so.",
                _ => "Whatever of this they have for longer stays as it is.",
            }}
        </p>
        <Denials form census />
        <Show when=move || concerns_new_documents.get()>
            <Check
                checked=Signal::derive(move || !form.read().leaves_new_documents)
                on_change=move |is_on: bool| form.write().leaves_new_documents = !is_on
            >
                "Do the same for documents created here later"
            </Check>
        </Show>
    }
}

/// Those whom it is for, with a way to take each out and a picker that adds another.
#[component]
fn Principals(form: RwSignal<Form>) -> impl IntoView {
    let world = Store::get().world;
    let chosen = Memo::new(move |_| form.read().principals.clone());
    let line = move |principal: Principal| {
        let world = world.get();
        view! {
            <div class="spread">
                {principal_label(world.directory(), principal, false)}
                <button
                    type="button"
                    class="plain square"
                    aria-label=format!("Remove {}", principal_name(world.directory(), principal))
                    on:click=move |_| put(&mut form.write().principals, (principal, false))
                >
                    <Icon glyph=Glyph::CROSS />
                </button>
            </div>
        }
    };
    view! {
        <div class="element-set">
            {move || chosen.get().into_iter().map(line).collect_view()}
            <PrincipalPicker
                label="Person or group"
                placeholder="Add a person or group"
                on_pick=move |principal| put(&mut form.write().principals, (principal, true))
            />
        </div>
    }
}

/// A choice among roles or master ACLs.
#[component]
fn Named(
    label: &'static str,
    names: Signal<Vec<String>>,
    form: RwSignal<Form>,
    field: fn(&mut Form) -> &mut String,
) -> impl IntoView {
    let option = move |name: String| {
        let is_chosen = *field(&mut form.get_untracked()) == name;
        view! {
            <option value=name.clone() selected=is_chosen>
                {name.clone()}
            </option>
        }
    };
    view! {
        <select aria-label=label on:change=move |event| *field(&mut form.write()) = event_target_value(&event)>
            <option value="">
                {move || {
                    if names.read().is_empty() { "None has been saved yet".to_owned() } else { format!("{label}…") }
                }}
            </option>
            {move || names.get().into_iter().map(option).collect_view()}
        </select>
    }
}

/// An allow overwrites the same principal's denials, which are often deliberate exceptions, so the form asks.
#[component]
fn Denials(form: RwSignal<Form>, census: Memo<Shared<Census>>) -> impl IntoView {
    let world = Store::get().world;
    let denials = Memo::new(move |_| {
        let (world, census) = (world.get(), census.get());
        let denial = |(principal, granted): (Principal, Permissions)| {
            let line = census.lines.get(&principal)?;
            let places = granted.iter().map(|permission| (line.denied[permission.index()], permission, principal));
            places.filter(|&(places, ..)| places > 0).max()
        };
        let (places, permission, principal) = form.read().grants(&world).into_iter().filter_map(denial).max()?;
        let who = match form.with(|form| form.verb == Verb::Master || form.principals.len() > 1) {
            true => format!("{} is", world.directory().name_of(principal)),
            false => "They are".to_owned(),
        };
        Some(format!("{who} denied {permission} on {} of these.", number(places)))
    });
    view! {
        <Show when=move || denials.read().is_some()>
            <Notice tone=Tone::Warning>
                {move || denials.get()}
                <Check
                    checked=Signal::derive(move || form.read().keep_denials)
                    on_change=move |is_on| form.write().keep_denials = is_on
                >
                    "Keep their denials"
                </Check>
            </Notice>
        </Show>
    }
}
