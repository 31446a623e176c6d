//! Who the auditors are: the users and groups that are listed, and the people whom that reaches.

use leptos::prelude::*;
use whocan_core::{Action, Capability, Principal, Repository, UserId};

use crate::panels::people::PrincipalList;
use crate::panels::people::ties::sort_by_name;
use crate::platform::browser::focus;
use crate::store::{Shared, Store};
use crate::widgets::{Button, Glyph, Icon, PrincipalLink, PrincipalPicker, principal_name};

#[component]
pub fn Auditors() -> impl IntoView {
    let store = Store::get();
    let obstacle = Signal::derive(move || store.lack(Capability::Appoint));
    let sorted = move |find: fn(&Repository) -> Vec<Principal>| {
        Memo::new(move |_| {
            let world = store.world.get();
            let mut all = find(&world);
            sort_by_name(world.directory(), &mut all);
            Shared::new(all)
        })
    };
    let listed = sorted(|world| world.auditors().collect());
    let principals = sorted(|world| world.active_auditors().into_iter().map(Into::into).collect());
    let reference = move |principal: Principal| store.world.read_untracked().directory().reference(principal);
    let row = move |principal: Principal| {
        let remove = move |()| {
            focus("auditors");
            store.stage_or_warn(vec![Action::RemoveAuditor { principal: reference(principal) }]);
        };
        let is_staged = store.moment.read().is_none() && store.committed.read().auditors().all(|it| it != principal);
        let label = format!("Remove {} from the auditors", principal_name(store.world.read().directory(), principal));
        view! {
            <li class="spread">
                <div class="cluster">
                    <PrincipalLink principal />
                    {is_staged.then(|| view! { <span class="chip accent">"staged"</span> })}
                </div>
                <Button class="plain square" obstacle on_press=remove attr:aria-label=label>
                    <Icon glyph=Glyph::CROSS />
                </Button>
            </li>
        }
    };
    let add = move |principal| store.stage_or_warn(vec![Action::AddAuditor { principal: reference(principal) }]);
    let adder = move || match obstacle.get() {
        Some(why) => view! { <p class="quiet">"Read only. "{why}</p> }.into_any(),
        None => view! { <PrincipalPicker label="Add an auditor" glyph=Glyph::PLUS on_pick=add /> }.into_any(),
    };
    let note = Callback::new(move |principal| match principal {
        Principal::User(user) => grounds(&store.world.read(), user),
        Principal::Group(_) => String::new(),
    });
    view! {
        <section class="card stack" id="auditors" tabindex="-1" aria-label="Listed as auditors">
            <h2>"Listed as auditors"</h2>
            <p class="quiet">
                "An auditor sees every name, ACL, person and finding, now and in the past, and may export them. "
                "Being one gives no content, description or field value, and no right to change anything."
            </p>
            <ul class="ruled" hidden=move || listed.read().is_empty()>
                {move || listed.get().items().map(row).collect_view()}
            </ul>
            {adder}
        </section>
        <section class="card stack" aria-label="Who that makes an auditor">
            <h2>"Who that makes an auditor"</h2>
            <div class="fitted" style=("--rows", move || principals.read().len().to_string())>
                <PrincipalList label="Auditors" principals note empty="There are no auditors" />
            </div>
        </section>
    }
}

/// How the list reaches the user, such as `listed · in audit`.
fn grounds(repository: &Repository, user: UserId) -> String {
    let directory = repository.directory();
    let ways = repository.auditors().filter_map(|listed| match listed {
        Principal::User(other) => (other == user).then(|| "listed".to_owned()),
        Principal::Group(group) => directory.is_in(user, group).then(|| format!("in {}", directory.id_of(group))),
    });
    Vec::from_iter(ways).join(" · ")
}
