//! An impact as a spreadsheet.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Impact, Permission};

use crate::store::{Extract, Shared, Store, Toasts};
use crate::widgets::ExportButton;

/// The most rows that a spreadsheet opens.
const SHEET_ROWS: u64 = 1_048_575;

/// `name` says of what it is the impact, such as `staged changes`.
#[component]
pub fn ExportImpact(impact: Shared<Impact>, #[prop(into)] name: String) -> impl IntoView {
    let (store, toasts) = (Store::get(), Toasts::get());
    let export = move |()| {
        let pairs: u64 = Permission::ALL.iter().map(|&held| impact.gained(held).pairs + impact.lost(held).pairs).sum();
        let extract = Extract::of(&name).committed().partial(store.sees_only_part());
        if pairs <= SHEET_ROWS {
            return store.save_csv(
                &store.file_name(extract),
                &["user", "kind", "path", "gained", "lost"],
                Box::new(by_pair(impact.clone())),
            );
        }
        let columns = ["user", "permission", "elements gained", "elements lost"];
        let name = store.file_name(extract.filtered(Some("totals only")));
        store.save_csv(&name, &columns, Box::new(by_person(impact.clone())));
        toasts.say(format!(
            "{} answers change, too many for a spreadsheet, so the file has each person’s totals.",
            number(pairs)
        ));
    };
    view! { <ExportButton label="Export gains and losses" on_press=export /> }
}

fn user_id(impact: &Impact, user: whocan_core::UserId) -> String {
    let state = if impact.after().directory().user(user).is_some() { impact.after() } else { impact.before() };
    state.directory().id_of(user).to_owned()
}

fn by_pair(impact: Shared<Impact>) -> impl Iterator<Item = Vec<String>> {
    impact.elements().into_iter().flat_map(move |id| {
        let state = if impact.after().contains(id) { impact.after() } else { impact.before() };
        let (kind, path) = (state.kind(id).map(|kind| kind.to_string()).unwrap_or_default(), state.path(id));
        let impact = impact.clone();
        impact.people_on(id).into_iter().map(move |(user, shift)| {
            vec![user_id(&impact, user), kind.clone(), path.clone(), shift.gained.to_string(), shift.lost.to_string()]
        })
    })
}

fn by_person(impact: Shared<Impact>) -> impl Iterator<Item = Vec<String>> {
    impact.people().into_iter().flat_map(move |user| {
        let (id, counts) = (user_id(&impact, user), impact.for_person(user));
        let totals = Permission::ALL.map(|held| (held, counts.gained[held.index()], counts.lost[held.index()]));
        let changed = totals.into_iter().filter(|&(_, gained, lost)| gained + lost > 0);
        changed
            .map(move |(held, gained, lost)| vec![id.clone(), held.to_string(), gained.to_string(), lost.to_string()])
    })
}
