//! The table of every user and group, with its filters and its selection.

mod filters;
mod listing;
mod memory;
mod paste;
mod pasted;
mod table;

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Capability, Principal};

use self::filters::Filters;
use self::listing::{Entries, Filter, Sort, everyone};
use self::paste::{PasteDialog, PastedNotice};
use self::pasted::Pasted;
use self::table::Table;
use super::identity::{IdentityDialog, Subject};
use super::many::Commands;
use crate::panels::people::{directories, directory_obstacle, noun, ties};
use crate::platform::nav::Nav;
use crate::store::{Shared, Store};
use crate::widgets::{Button, Empty, ExportButton, Glyph, Icon, Notice, Ticks, Tone};

/// What the table and the controls around it share.
#[derive(Clone, Copy)]
struct Roster {
    /// Filtered and sorted.
    rows: Memo<Shared<Vec<Principal>>>,
    /// The rows that are ticked.
    selected: Memo<Shared<Vec<Principal>>>,
    /// How many are ticked, on show or not.
    ticked: Memo<usize>,
    ticks: RwSignal<Ticks<Principal>>,
    filter: Memo<Filter>,
    sort: Memo<Sort>,
    /// The list that the table is narrowed to. It can be too long for the address.
    pasted: RwSignal<Option<Pasted>>,
    entries: Memo<Shared<Entries>>,
    nav: Nav,
}

impl Roster {
    fn new(store: Store, nav: Nav) -> Self {
        let (ticks, pasted) = (RwSignal::new(Ticks::default()), RwSignal::new(None::<Pasted>));
        let filter = filters::watch(store, nav);
        let sort = Memo::new(move |_| Sort::parse(&nav.param("sort").unwrap_or_default()));
        let entries = Memo::new(move |_| Shared::new(Entries::count(&store.world.read())));
        let by_name = Memo::new(move |earlier| everyone(store.world.read().directory(), earlier));
        let sorted = Memo::new(move |_| {
            Shared::new(sort.get().apply(store.world.get().directory(), &entries.get(), &by_name.get()))
        });
        let rows = Memo::new(move |_| {
            let rows = filter.get().apply(&store.world.get(), &entries.get(), &sorted.get());
            Shared::new(match &*pasted.read() {
                Some(pasted) => Ticks::of(&pasted.found).among(&rows),
                None => rows,
            })
        });
        let selected = Memo::new(move |_| Shared::new(ticks.read().among(&rows.get())));
        let ticked = Memo::new(move |_| ticks.read().among(&by_name.get()).len());
        let roster = Self { rows, selected, ticked, ticks, filter, sort, pasted, entries, nav };
        roster.follow_numbers(store);
        memory::remember(roster, store);
        roster
    }

    /// Someone who is only staged has a provisional number, which can pass to somebody else.
    fn follow_numbers(self, store: Store) {
        let narrow = move |follow: &dyn Fn(Option<Principal>) -> Option<Principal>| {
            self.ticks.write().renumber(follow);
            self.pasted.maybe_update(|pasted| {
                let Some(Pasted { found, .. }) = pasted else { return false };
                let followed = found.iter().filter_map(|&who| follow(Some(who))).collect();
                std::mem::replace(found, followed) != *found
            });
        };
        store.on_renumbering(move |renumbering| narrow(&|who| renumbering.principal(who)));
        Effect::watch(
            move || (store.committed.get(), store.world.get()),
            move |(committed, world), before, _| {
                // The tray alone has changed: a step that created someone may have been taken out.
                let Some((_, old)) = before.filter(|before| before.0 == *committed) else { return };
                let is_same = |&who: &Principal| {
                    committed.directory().contains(who) || old.directory().id_of(who) == world.directory().id_of(who)
                };
                narrow(&|who| who.filter(is_same));
            },
            false,
        );
    }

    fn select_all(self) {
        self.ticks.write().tick_all(&self.rows.get_untracked());
    }

    fn select_none(self) {
        self.ticks.set(Ticks::default());
    }

    /// Shows and selects exactly those whom the list names.
    fn show_pasted(self, pasted: Pasted) {
        self.nav.adjust(&[&filters::CLEARED[..], &[("who", ""), ("tab", "")]].concat());
        self.ticks.set(Ticks::of(&pasted.found));
        self.pasted.set(Some(pasted));
    }
}

#[component]
pub fn Directory(chosen: Memo<Option<Principal>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (roster, is_pasting) = (Roster::new(store, nav), RwSignal::new(false));
    paste::listen(roster);
    let filtered_by = Signal::derive(move || roster.filter.read().group(store.world.read().directory()));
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
    let show_everyone = move |_| {
        roster.pasted.set(None);
        nav.adjust(&filters::CLEARED);
    };
    view! {
        <section class="roster listing" aria-label="Directory">
            <div class="bar">
                <div class="trail">
                    <h1>"People"</h1>
                </div>
                <Newcomer label="New user" subject=Subject::NewUser />
                <Newcomer label="New group" subject=Subject::NewGroup />
                <Show when=move || store.may(Capability::Inspect)>
                    <a class="button optional" href=move || nav.screen("/endings", &[])>
                        "Ending soon"
                    </a>
                </Show>
                <Show when=move || store.may(Capability::Configure)>
                    <a class="button" href=move || nav.screen("/import", &[])>
                        "Import…"
                    </a>
                </Show>
            </div>
            {trouble}
            <Filters filter=roster.filter on_paste=move |()| is_pasting.set(true) />
            <PastedNotice roster />
            <div class="bar selection">
                <Tally roster />
                <Commands selected=roster.selected filtered_by on_staged=move |()| roster.select_none() />
                <ExportButton label="Export the directory" on_press=move |()| untrack(|| export(store, roster)) />
            </div>
            <Table roster chosen />
            <Show when=move || roster.rows.read().is_empty()>
                <Empty glyph=Glyph::SEARCH title="Nobody matches">
                    <button on:click=show_everyone>"Clear the filters"</button>
                </Empty>
            </Show>
            <Show when=move || is_pasting.get()>
                <PasteDialog roster on_close=Callback::new(move |()| is_pasting.set(false)) />
            </Show>
        </section>
    }
}

#[component]
fn Tally(roster: Roster) -> impl IntoView {
    let (total, selected) = (move || roster.rows.read().len(), move || roster.selected.read().len());
    let hidden = move || roster.ticked.get().saturating_sub(selected());
    let words = move || match (selected(), hidden()) {
        (0, 0) => format!("{} listed", number(total())),
        (selected, 0) => format!("{} selected", number(selected)),
        (selected, hidden) => format!("{} selected, {} filtered out", number(selected), number(hidden)),
    };
    let is_narrowed = move || *roster.filter.read() != Filter::default() || roster.pasted.read().is_some();
    let all = move || format!("Select all {}{}", number(total()), if is_narrowed() { " that match" } else { "" });
    let offers_all = move || selected() < total() && (selected() > 0 || is_narrowed());
    view! {
        <div class="tally">
            <span role="status">{words}</span>
            <button class="link" hidden=move || !offers_all() on:click=move |_| roster.select_all()>
                {all}
            </button>
            <button class="link" hidden=move || roster.ticked.get() == 0 on:click=move |_| roster.select_none()>
                "Clear"
            </button>
        </div>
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

fn export(store: Store, roster: Roster) {
    let extract =
        filters::extract(&roster.filter.read()).filtered(roster.pasted.read().as_ref().map(|_| "pasted list"));
    let repository = store.world.get_untracked();
    let cells = move |principal: Principal| {
        let directory = repository.directory();
        let status = if ties::is_inactive(directory, principal) { "inactive" } else { "active" };
        let groups: Vec<_> = directory.memberships(principal).iter().map(|&group| directory.id_of(group)).collect();
        let (id, name) = (directory.id_of(principal), directory.name_of(principal));
        let end = ties::account_end(directory, principal).unwrap_or_default();
        [noun(principal), id, name, ties::email(directory, principal), status, &groups.join("; "), &end]
            .map(str::to_owned)
            .into()
    };
    store.save_csv_with_ends(
        &store.file_name(extract),
        &["type", "id", "name", "email", "status", "groups"],
        Box::new(roster.rows.get().items().map(cells)),
    );
}
