//! One user's or group's page: who they are, what can be done to them, and the tabs about them.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Action, GroupId, Principal, Repository, Until, UserId, UserUpdate};

use super::grants::Grants;
use super::identity::{IdentityDialog, Subject};
use super::invitation::SignInPanel;
use super::many::{ACCOUNT_ENDS, MergeDialog};
use super::memberships::{Memberships, Side};
use crate::panels::ends::EndDialog;
use crate::panels::people::{HandoverDialog, Mentions, directory_obstacle, noun, owner_chip, ties};
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::{Button, Glyph, Icon, Menu, MenuItem, Tabs, ends_chip, principal_name};

/// Each tab's word in the URL, and its label.
const USER_TABS: [(&str, &str); 3] =
    [("groups", "Groups"), ("entries", "Entries"), ("sign-in", "Invitation and sign-in")];
const GROUP_TABS: [(&str, &str); 4] =
    [("members", "Members"), ("gives", "What it gives access to"), ("groups", "Groups"), ("entries", "Entries")];

#[component]
pub fn Page(principal: Principal) -> impl IntoView {
    let nav = Nav::get();
    let tabs: &[_] = match principal {
        Principal::User(_) if Store::get().standing.read().is_onlooker => &USER_TABS[..2],
        Principal::User(_) => &USER_TABS,
        Principal::Group(_) => &GROUP_TABS,
    };
    let tab = Memo::new(move |_| {
        nav.param("tab").and_then(|chosen| tabs.iter().find(|(key, _)| *key == chosen)).unwrap_or(&tabs[0]).0
    });
    let panel = move || match (tab.get(), principal) {
        ("members", Principal::Group(group)) => view! { <Memberships side=Side::MembersOf(group) /> }.into_any(),
        ("sign-in", Principal::User(user)) => view! { <SignInPanel user /> }.into_any(),
        ("gives", Principal::Group(group)) => view! { <Grants group /> }.into_any(),
        ("entries", _) => view! { <Mentions principal /> }.into_any(),
        _ => view! { <Memberships side=Side::GroupsOf(principal) /> }.into_any(),
    };
    view! {
        <Heading principal />
        <Commands principal />
        <Origin principal />
        <Tabs
            label="About them"
            tabs=tabs.iter().map(|&(key, label)| (key, label.to_owned())).collect()
            current=tab
            on_select=move |key| nav.adjust(&[("tab", key)])
        >
            {panel}
        </Tabs>
    }
}

#[component]
fn Heading(principal: Principal) -> impl IntoView {
    let store = Store::get();
    move || {
        let world = store.world.get();
        let is_staged = store.moment.read().is_none() && !store.committed.read().directory().contains(principal);
        let chips = [
            (
                matches!(principal, Principal::User(user) if world.is_administrator(user)),
                "chip accent",
                "administrator",
            ),
            (
                matches!(principal, Principal::User(user) if world.is_auditor(user))
                    || world.auditors().any(|listed| listed == principal),
                "chip accent",
                "auditor",
            ),
            (ties::is_inactive(world.directory(), principal), "chip caution", "inactive"),
            (is_staged, "chip accent", "staged"),
        ];
        let chips = chips.map(|(is_so, class, word)| is_so.then(|| view! { <span class=class>{word}</span> }));
        let fact = |fact: String| {
            view! {
                " · "
                <bdi>{fact}</bdi>
            }
        };
        view! {
            <header>
                <Icon glyph=principal />
                <div>
                    <div class="cluster">
                        <h2>
                            <bdi>{principal_name(world.directory(), principal).to_owned()}</bdi>
                        </h2>
                        {chips}
                        {ties::account_end(world.directory(), principal).map(ends_chip)}
                        {owner_chip(&world, principal)}
                    </div>
                    <p class="quiet">{noun(principal)}{facts(&world, principal).map(fact).collect_view()}</p>
                </div>
            </header>
        }
    }
}

fn facts(repository: &Repository, principal: Principal) -> impl Iterator<Item = String> + use<> {
    let directory = repository.directory();
    let facts = match principal {
        Principal::User(user) => [directory.id_of(user).to_owned(), ties::email(directory, principal).to_owned()],
        Principal::Group(group) => [
            directory.group(group).map(|group| group.name.clone()).unwrap_or_default(),
            count(directory.users_in(group).len(), "person"),
        ],
    };
    facts.into_iter().filter(|fact| !fact.is_empty())
}

/// The directory entry that they came from, and what follows if a sync keeps them.
#[component]
fn Origin(principal: Principal) -> impl IntoView {
    let store = Store::get();
    move || {
        let identity = store.world.read().identity(principal)?.clone();
        let kept = if matches!(principal, Principal::User(_)) {
            "their id, name, address and place in its groups"
        } else {
            "its id, name and members"
        };
        let (start, end) = match (&*identity.directory, identity.deactivated) {
            ("", _) => ("Imported from ", String::new()),
            (name, true) => {
                ("From ", format!(". The directory {name} has deactivated them, and decides when they return."))
            }
            (name, false) => (
                "From ",
                format!(". The directory {name} decides {kept}: its next sync puts back what is changed here."),
            ),
        };
        Some(view! { <p class="origin quiet" title=identity.ids.join("\n")>{start}<code>{identity.dn}</code>{end}</p> })
    }
}

#[derive(Clone, Copy)]
enum Form {
    Identity,
    Handover,
    Merge(GroupId),
    End(UserId),
}

#[component]
fn Commands(principal: Principal) -> impl IntoView {
    let (store, nav, form) = (Store::get(), Nav::get(), RwSignal::new(None));
    let obstacle = if principal == GroupId::EVERYONE.into() {
        Signal::stored(Some("This group is built in, and cannot be changed.".to_owned()))
    } else {
        directory_obstacle(store)
    };
    let delete = move |()| {
        let principal = store.world.get_untracked().directory().reference(principal);
        store.stage_for_review(Action::DeletePrincipal { principal });
    };
    let on_close = Callback::new(move |()| form.set(None));
    let (links, own_command) = match principal {
        Principal::User(user) => (
            view! { <AccessLinks user /> }.into_any(),
            view! {
                <Activation user />
                <MenuItem obstacle on_press=move |()| form.set(Some(Form::End(user)))>
                    "Set the account’s end date…"
                </MenuItem>
            }
            .into_any(),
        ),
        Principal::Group(group) => (
            view! { <GroupLinks group /> }.into_any(),
            view! {
                <MenuItem obstacle on_press=move |()| form.set(Some(Form::Merge(group)))>
                    "Merge into another group…"
                </MenuItem>
            }
            .into_any(),
        ),
    };
    view! {
        <div class="commands">
            {links}
            <Button obstacle on_press=move |()| form.set(Some(Form::Identity))>
                "Edit…"
            </Button>
            <Button obstacle=Signal::derive(move || store.obstacle_to_manage()) on_press=move |()| form.set(Some(Form::Handover))>
                "Hand over…"
            </Button>
            <Menu label="More actions">
                {own_command} <MenuItem obstacle on_press=delete>
                    {format!("Delete this {}…", noun(principal))}
                </MenuItem>
            </Menu>
        </div>
        {move || {
            form.get()
                .map(|form| match form {
                    Form::Identity => {
                        view! { <IdentityDialog subject=Subject::Existing(principal) on_close /> }.into_any()
                    }
                    Form::Handover => view! { <HandoverDialog principal on_close /> }.into_any(),
                    Form::End(user) => untrack(|| view! { <AccountEnd user on_close /> }.into_any()),
                    Form::Merge(group) => {
                        let on_staged = Callback::new(move |into: String| nav.adjust(&[("who", &into)]));
                        view! { <MergeDialog groups=[Some(group), None] on_staged on_close /> }.into_any()
                    }
                })
        }}
    }
}

#[component]
fn AccessLinks(user: UserId) -> impl IntoView {
    let (world, nav) = (Store::get().world, Nav::get());
    let address = move |path| nav.screen(path, &[("as", world.read().directory().id_of(user))]);
    view! {
        <a class="button" href=move || address("/access")>
            "What they can access"
        </a>
        <a class="button" href=move || address("/")>
            <Icon glyph=Glyph::EYE />
            "View as"
        </a>
    }
}

#[component]
fn GroupLinks(group: GroupId) -> impl IntoView {
    let (world, nav) = (Store::get().world, Nav::get());
    let address = move |path, key| nav.screen(path, &[(key, &world.read().directory().reference(group))]);
    view! {
        <a class="button" href=move || address("/", "as")>
            <Icon glyph=Glyph::EYE />
            "View as a new member"
        </a>
        <a class="button" href=move || address("/people", "group")>
            "Members in the table"
        </a>
    }
}

#[component]
fn Activation(user: UserId) -> impl IntoView {
    let store = Store::get();
    let is_active = move || store.world.read().directory().is_active(user);
    let flip = move |()| {
        let id = store.world.get_untracked().directory().id_of(user).to_owned();
        let set = UserUpdate { active: Some(!untrack(is_active)), ..UserUpdate::default() };
        store.stage_for_review(Action::UpdateUser { id, set });
    };
    view! {
        <MenuItem obstacle=directory_obstacle(store) on_press=flip>
            {move || if is_active() { "Deactivate…" } else { "Reactivate…" }}
        </MenuItem>
    }
}

#[component]
fn AccountEnd(user: UserId, on_close: Callback<()>) -> impl IntoView {
    let world = Store::get().world;
    let actions = Callback::new(move |end: Option<_>| {
        Ok(vec![Action::SetAccountEnd { user: world.read().directory().id_of(user).to_owned(), until: end.map(Until) }])
    });
    let (title, first) =
        world.with(|it| (format!("End date for {}", it.directory().name_of(user)), it.directory().account_end(user)));
    view! {
        <EndDialog title first actions on_close>
            <p class="quiet">{ACCOUNT_ENDS}</p>
        </EndDialog>
    }
}
