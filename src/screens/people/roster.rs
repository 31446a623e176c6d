//! The searchable list of every user and group.

use std::str::FromStr;

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Capability, Directory, Needle, Principal};

use super::identity::{IdentityDialog, Subject};
use crate::panels::people::{directories, directory_obstacle, noun, owner_chip, ties};
use crate::platform::nav::Nav;
use crate::store::{Extract, Shared, Store};
use crate::widgets::{
    Button, Empty, ExportButton, Glyph, Icon, Listbox, Notice, SearchBox, Segment, Tone, cursor_on, position,
    principal_label, principal_name,
};

#[derive(Clone, Copy, PartialEq)]
enum Only {
    Users,
    Groups,
    Inactive,
}

/// Each filter, its word in the URL and its label.
const FILTERS: [(Option<Only>, &str, &str); 4] = [
    (None, "", "All"),
    (Some(Only::Users), "users", "Users"),
    (Some(Only::Groups), "groups", "Groups"),
    (Some(Only::Inactive), "inactive", "Inactive"),
];

impl FromStr for Only {
    type Err = ();

    fn from_str(word: &str) -> Result<Self, ()> {
        FILTERS.iter().find(|filter| filter.1 == word).and_then(|filter| filter.0).ok_or(())
    }
}

impl Only {
    fn admits(self, directory: &Directory, principal: Principal) -> bool {
        match self {
            Self::Users => matches!(principal, Principal::User(_)),
            Self::Groups => matches!(principal, Principal::Group(_)),
            Self::Inactive => ties::is_inactive(directory, principal),
        }
    }
}

/// Everyone, in order. Most changes leave the order alone, and checking that is far cheaper than sorting again.
fn everyone(directory: &Directory, earlier: Option<&Shared<Vec<Principal>>>) -> Shared<Vec<Principal>> {
    let (groups, users) = (directory.groups().map(|(id, _)| id.into()), directory.users().map(|(id, _)| id.into()));
    let mut all: Vec<Principal> = groups.chain(users).collect();
    let still_stands = |earlier: &&Shared<Vec<Principal>>| {
        earlier.len() == all.len()
            && earlier.iter().all(|&principal| directory.contains(principal))
            && earlier.is_sorted_by(|&a, &b| ties::order(directory, a, b).is_le())
    };
    earlier.filter(still_stands).cloned().unwrap_or_else(|| {
        ties::sort_by_name(directory, &mut all);
        Shared::new(all)
    })
}

#[component]
pub fn Roster(chosen: Memo<Option<Principal>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (only, text) = (nav.watch::<Only>("only"), nav.watch::<String>("q"));
    let text = Signal::derive(move || text.get().unwrap_or_default());
    let all = Memo::new(move |earlier| everyone(store.world.read().directory(), earlier));
    let shown = Memo::new(move |_| {
        let (world, needle, only) = (store.world.get(), Needle::new(&text.get()), only.get());
        let is_shown = |&principal: &Principal| {
            only.is_none_or(|only| only.admits(world.directory(), principal))
                && ties::matches(world.directory(), &needle, principal)
        };
        Shared::new(all.get().iter().copied().filter(is_shown).collect::<Vec<_>>())
    });
    let count = Memo::new(move |_| shown.read().len());

    let cursor = cursor_on(move || position(&shown.read(), chosen.get()));
    let address = move |index: usize| {
        let reference = store.world.get_untracked().directory().reference(*shown.get_untracked().get(index)?);
        Some(untrack(|| nav.here(&[("who", &reference)])))
    };
    let on_choose = move |index: usize| address(index).map_or((), |address| nav.go(&address));
    let on_move = move |index: usize| address(index).map_or((), |address| nav.replace(&address));
    let row = move |index: usize| {
        let Some(&principal) = shown.read().get(index) else { return ().into_any() };
        let world = store.world.get();
        view! {
            <span class="name" class:dim=ties::is_inactive(world.directory(), principal)>
                {principal_label(world.directory(), principal, true)}
            </span>
            <small class="trailing">
                <bdi>{other_name(world.directory(), principal).to_owned()}</bdi>
            </small>
            {owner_chip(&world, principal)}
        }
        .into_any()
    };
    let segment = move |(filter, word, label): (Option<Only>, &'static str, &'static str)| {
        view! {
            <Segment
                is_on=Signal::derive(move || only.get() == filter)
                on_press=move |()| nav.adjust(&[("only", word)])
            >
                {label}
            </Segment>
        }
    };
    let extract = move || {
        let filter = FILTERS[1..].iter().find(|filter| filter.0 == only.get());
        Extract::of("people").filtered(filter.map(|(_, word, _)| format!("{word} only"))).matching(&text.get())
    };
    let directories = directories::watch(store);
    let trouble = move || {
        let (name, trouble) = directories.read().iter().find_map(|it| Some((it.name.clone(), it.trouble()?)))?;
        Some(view! {
            <div class="bar">
                <Notice tone=Tone::Warning>
                    <a href="/import">{format!("The last sync of {name}: {trouble}")}</a>
                </Notice>
            </div>
        })
    };
    let nothing = || view! { <Empty glyph=Glyph::SEARCH title="Nobody matches" /> };
    view! {
        <section class="roster" aria-label="Directory">
            <div class="bar">
                <div class="trail">
                    <h1>"People"</h1>
                </div>
                <Newcomer label="New user" subject=Subject::NewUser />
                <Newcomer label="New group" subject=Subject::NewGroup />
            </div>
            {trouble}
            <div class="bar">
                <SearchBox
                    label="Search people and groups"
                    value=text
                    on_input=move |text: String| nav.adjust(&[("q", &text)])
                />
                <Show when=move || store.may(Capability::Configure)>
                    <a class="button" href=move || nav.screen("/import", &[])>
                        "Import…"
                    </a>
                </Show>
            </div>
            <div class="bar">
                <div class="segments" role="group" aria-label="Show">
                    {FILTERS.map(segment)}
                </div>
                <div class="tally">
                    <span role="status">{move || number(count.get())}<span class="unseen">" listed"</span></span>
                    <ExportButton
                        label="Export the directory"
                        on_press=move |()| untrack(|| export(store, extract(), shown.get()))
                    />
                </div>
            </div>
            <Show when=move || { count.get() > 0 } fallback=nothing>
                <Listbox label="People and groups" count row cursor on_choose on_move />
            </Show>
        </section>
    }
}

#[component]
fn Newcomer(label: &'static str, subject: Subject) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let on_close = Callback::new(move |()| is_open.set(false));
    view! {
        <Button obstacle=directory_obstacle(Store::get()) on_press=move |()| is_open.set(true)>
            <Icon glyph=Glyph::PLUS />
            {label}
        </Button>
        <Show when=move || is_open.get()>
            <IdentityDialog subject on_close />
        </Show>
    }
}

/// Whichever of the id and the display name the label leaves out.
fn other_name(directory: &Directory, principal: Principal) -> &str {
    let names = [directory.id_of(principal), directory.name_of(principal)];
    names.into_iter().find(|&name| name != principal_name(directory, principal)).unwrap_or_default()
}

fn export(store: Store, extract: Extract, principals: Shared<Vec<Principal>>) {
    let repository = store.world.get_untracked();
    let cells = move |principal: Principal| {
        let directory = repository.directory();
        let status = if ties::is_inactive(directory, principal) { "inactive" } else { "active" };
        let groups: Vec<_> = directory.memberships(principal).iter().map(|&group| directory.id_of(group)).collect();
        let (id, name) = (directory.id_of(principal), directory.name_of(principal));
        [noun(principal), id, name, ties::email(directory, principal), status, &groups.join("; ")]
            .map(str::to_owned)
            .into()
    };
    store.save_csv(
        &store.file_name(extract),
        &["type", "id", "name", "email", "status", "groups"],
        Box::new(principals.items().map(cells)),
    );
}

#[cfg(test)]
mod tests {
    use whocan_core::{Action, Actor, Context, UserUpdate};

    use super::*;
    use crate::fixture;

    #[test]
    fn the_order_is_kept_until_a_name_upsets_it() {
        let repository = fixture::repository();
        let before = everyone(repository.directory(), None);
        assert!(everyone(repository.directory(), Some(&before)) == before);

        let set = UserUpdate { name: Some("Zed".into()), ..UserUpdate::default() };
        let rename = [Action::UpdateUser { id: "ada".into(), set }];
        let plan = repository.plan(Context::new(Actor::Operator, 0), &rename).unwrap();
        let directory = plan.after().directory();
        let ids: Vec<_> = everyone(directory, Some(&before)).iter().map(|&who| directory.id_of(who)).collect();
        assert_eq!(ids, ["editors", "everyone", "bob", "ada"]);
    }
}
