//! Roles: the built-in ones shown, and custom ones created, edited and deleted.

use leptos::prelude::*;
use whocan_core::{Action, Error, Kind, Permission, Role};

use super::templates::{Introduction, Template, saving};
use crate::platform::api::problem;
use crate::store::Store;
use crate::widgets::{Notice, StageForm, Tone, kind_name};

fn deletion(name: String) -> Action {
    Action::DeleteRole { name }
}

#[component]
pub fn Roles() -> impl IntoView {
    let (store, editing) = (Store::get(), RwSignal::new(None::<Role>));
    let roles = Memo::new(move |_| store.world.read().roles());
    let card = move |role: Role| {
        let line = |(&kind, permissions): (&Kind, &whocan_core::Permissions)| {
            view! {
                <dt>{kind_name(kind)}</dt>
                <dd>{permissions.to_string()}</dd>
            }
        };
        let (name, lines) = (role.name.clone(), role.permissions.iter().map(line).collect_view());
        let delete = (!role.is_built_in()).then(|| deletion(name.clone()));
        let on_edit = Callback::new(move |()| editing.set(Some(role.clone())));
        view! {
            <Template name on_edit delete>
                <dl class="facts">{lines}</dl>
            </Template>
        }
    };
    let blank = || Role { name: String::new(), permissions: Default::default() };
    let on_close = Callback::new(move |()| editing.set(None));
    view! {
        <Introduction
            text="A role is a set of permissions for each kind of element. Giving it to someone, from Assign or an \
             ACL’s More menu, writes ordinary entries: changing the role later leaves those alone. A role of your own \
             called Reader takes the place of the built-in one."
            create="New role"
            on_create=Callback::new(move |()| editing.set(Some(blank())))
        />
        {move || roles.get().into_iter().map(card).collect_view()}
        {move || editing.get().map(|role| view! { <RoleDialog role on_close /> })}
    }
}

#[component]
fn RoleDialog(role: Role, on_close: Callback<()>) -> impl IntoView {
    let world = Store::get().world;
    let title = if role.name.is_empty() { "New role" } else { "Edit role" };
    let (name, draft) = (RwSignal::new(role.name.clone()), RwSignal::new(role.clone()));
    let actions = Callback::new(move |()| {
        let (name, permissions) = (name.get().trim().to_owned(), draft.get().permissions);
        if permissions.values().all(|set| set.is_empty()) {
            return Err(problem(Error::invalid("a role needs at least one permission")));
        }
        // Saving says why a built-in role cannot be replaced, and Reader can be.
        let taken = Vec::from_iter(world.read().roles().into_iter().filter(|it| !it.is_built_in()).map(|it| it.name));
        saving(Action::SaveRole(Role { name: name.clone(), permissions }), &name, &role.name, &taken, deletion)
    });
    let cell = move |kind: Kind, permission: Permission| {
        let set = move |event| {
            let held = draft.read_untracked().on(kind);
            let held = if event_target_checked(&event) { held | permission } else { held - permission };
            draft.write().permissions.insert(kind, held);
        };
        let check = view! {
            <label>
                <input
                    type="checkbox"
                    aria-label=format!("{permission} on {}", kind_name(kind))
                    prop:checked=move || draft.read().on(kind).contains(permission)
                    on:change=set
                />
            </label>
        };
        view! { <td>{kind.permissions().contains(permission).then_some(check)}</td> }
    };
    let row = move |kind: Kind| {
        view! {
            <tr>
                <th scope="row">{kind_name(kind)}</th>
                {Permission::ALL.map(|each| cell(kind, each))}
            </tr>
        }
    };
    // The rarest and most dangerous kind goes last.
    let mut kinds = Kind::ALL;
    kinds.sort_by_key(|&kind| kind == Kind::ContentAdmin);
    view! {
        <StageForm title actions on_close>
            <label class="field">"Name" <input required autofocus dir="auto" bind:value=name /></label>
            <table class="acl role-grid" aria-label="Permissions">
                <thead>
                    <tr>
                        <th scope="col">"On"</th>
                        {Permission::ALL.map(|permission| view! { <th scope="col">{permission.name()}</th> })}
                    </tr>
                </thead>
                <tbody>{kinds.map(row)}</tbody>
            </table>
            <Show when=move || !draft.read().on(Kind::ContentAdmin).is_empty()>
                <Notice tone=Tone::Warning>"Given on content-admin, this role makes a full administrator."</Notice>
            </Show>
        </StageForm>
    }
}
