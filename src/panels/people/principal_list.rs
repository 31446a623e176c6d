//! A list of users and groups that can be filtered and exported, each with a note and perhaps a control.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Needle, Principal};

use super::{noun, ties};
use crate::platform::nav::Nav;
use crate::store::{Extract, Shared, Store};
use crate::widgets::{Empty, ExportButton, Glyph, Row, SearchBox, VirtualList, principal_label};

#[component]
pub fn PrincipalList(
    /// Names the list and the exported file.
    label: &'static str,
    /// Whose members or groups they are, for the name of the file.
    #[prop(optional)]
    of: Option<Principal>,
    principals: Memo<Shared<Vec<Principal>>>,
    /// Why each is listed. It runs only for the rows that are drawn or exported.
    note: Callback<Principal, String>,
    #[prop(optional)] control: Option<Callback<Principal, AnyView>>,
    /// What to say when the list is empty.
    empty: &'static str,
) -> impl IntoView {
    let (store, nav, filter) = (Store::get(), Nav::get(), RwSignal::new(String::new()));
    let shown = Memo::new(move |_| {
        let (world, needle) = (store.world.get(), Needle::new(&filter.read()));
        let is_match = |&principal: &Principal| ties::matches(world.directory(), &needle, principal);
        Shared::new(principals.get().iter().copied().filter(is_match).collect::<Vec<_>>())
    });
    let count = Memo::new(move |_| shown.read().len());
    let row = move |row: Row| {
        let Some(&principal) = shown.read().get(row.index) else { return ().into_any() };
        let (world, note) = (store.world.get(), note.run(principal));
        view! {
            <div class="row" role="listitem">
                <a href=nav
                    .principal(world.directory(), principal)>{principal_label(world.directory(), principal, true)}</a>
                <small class="trailing" title=note.clone()>
                    {note.clone()}
                </small>
                {control.map(|control| control.run(principal))}
            </div>
        }
        .into_any()
    };
    let export = move |()| {
        let (world, shown) = (store.world.get_untracked(), shown.get_untracked());
        let cells = |&principal: &Principal| {
            let known = [noun(principal), world.directory().id_of(principal), world.directory().name_of(principal)];
            known.map(str::to_owned).into_iter().chain([untrack(|| note.run(principal))]).collect()
        };
        let rows = Vec::from_iter(shown.iter().map(cells)).into_iter();
        let whose = of.map(|of| format!(" of {}", world.directory().id_of(of))).unwrap_or_default();
        let extract = Extract::of(label.to_lowercase() + &whose).matching(&filter.read_untracked());
        store.save_csv(&store.file_name(extract), &["type", "id", "name", "how"], Box::new(rows));
    };
    let nothing = move || {
        let title = if principals.read().is_empty() { empty } else { "Nothing matches" };
        view! { <Empty glyph=Glyph::GROUP title /> }
    };
    view! {
        <div class="register">
            <div class="bar" hidden=move || principals.read().is_empty()>
                <SearchBox label="Filter by name" value=filter on_input=move |text| filter.set(text) />
                <div class="tally">
                    <span role="status">{move || format!("{} listed", number(count.get()))}</span>
                    <ExportButton label="Export this list" on_press=export />
                </div>
            </div>
            {move || if count.get() == 0 { Some(nothing()) } else { None }}
            <Show when=move || { count.get() > 0 }>
                <VirtualList role="list" label count row />
            </Show>
        </div>
    }
}
