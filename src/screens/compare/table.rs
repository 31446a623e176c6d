//! What both kinds of comparison share: lists with a column for each side, their export, and the offer to even them.

use std::sync::Arc;

use leptos::prelude::*;
use whocan_core::Action;
use whocan_core::wording::number;

use crate::panels::proposal::Proposal;
use crate::platform::nav::Nav;
use crate::store::{Extract, Store};
use crate::widgets::{Cancel, Dialog, Empty, ExportButton, Glyph, Row, Segment, VirtualList};

type ByRow<T> = Arc<dyn Fn(usize) -> T + Send + Sync>;

/// One list of a comparison.
#[derive(Clone)]
pub struct Table {
    /// Its word in the URL.
    pub key: &'static str,
    pub title: &'static str,
    /// The headings, in the file, of what each row is about. The first is shown on screen too.
    pub subject: &'static [&'static str],
    pub rows: usize,
    /// Whether rows that the reader may not see are left out.
    pub is_partial: bool,
    /// What to say if there are no rows.
    pub otherwise: &'static str,
    pub draw: ByRow<[AnyView; 3]>,
    pub write: ByRow<Vec<String>>,
}

/// One table at a time. `sides` are the headings of the two columns, and `ids` their headings in a file.
#[component]
pub fn Tables(tables: Vec<Table>, sides: [String; 2], ids: [String; 2]) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let (wanted, tables) = (nav.watch::<String>("list"), StoredValue::new(tables));
    let position = Memo::new(move |_| {
        tables.read_value().iter().position(|table| Some(table.key) == wanted.read().as_deref()).unwrap_or(0)
    });
    let current = move || tables.read_value()[position.get()].clone();
    let choice = |(index, &Table { key, title, rows, .. }): (usize, &Table)| {
        view! {
            <Segment
                is_on=Signal::derive(move || position.get() == index)
                on_press=move |()| nav.adjust(&[("list", key)])
            >
                {title}
                <b>{number(rows)}</b>
            </Segment>
        }
    };
    let choices = tables.read_value().iter().enumerate().map(choice).collect_view();
    let names = sides.clone();
    let export = move |()| {
        let table = untrack(current);
        let columns: Vec<&str> = table.subject.iter().copied().chain(ids.iter().map(String::as_str)).collect();
        let extract = Extract::of(format!("{} of {} and {}", table.key, names[0], names[1]));
        let name = store.file_name(extract.partial(table.is_partial));
        store.save_csv(&name, &columns, Box::new((0..table.rows).map(move |row| (table.write)(row))));
    };
    view! {
        <div class="spread padded">
            <div class="segments" role="group" aria-label="Lists">
                {choices}
            </div>
            <ExportButton label="Export this list" on_press=export />
        </div>
        {move || list(current(), sides.clone())}
    }
}

fn list(Table { title, subject, rows, otherwise, draw, .. }: Table, sides: [String; 2]) -> AnyView {
    if rows == 0 {
        return view! { <Empty glyph=Glyph::CHECK title=otherwise /> }.into_any();
    }
    let header = move || {
        let side = |name: String| {
            view! {
                <span role="columnheader" title=name.clone()>
                    <bdi>{name.clone()}</bdi>
                </span>
            }
        };
        view! {
            <div class="row headings" role="row" aria-rowindex="1">
                <span role="columnheader">{subject[0]}</span>
                {sides.clone().map(side)}
            </div>
        }
    };
    let row = move |row: Row| {
        let cells = draw(row.index).map(|cell| view! { <span role="gridcell">{cell}</span> });
        view! {
            <div class="row" role="row" aria-rowindex=row.index + 2>
                {cells}
            </div>
        }
        .into_any()
    };
    view! { <VirtualList role="grid" label=title count=rows row header /> }.into_any()
}

/// A button that previews a change, for staging.
#[component]
pub fn Give(title: String, #[prop(into)] note: String, actions: Callback<(), Vec<Action>>) -> impl IntoView {
    let (is_open, title, note) = (RwSignal::new(false), StoredValue::new(title), StoredValue::new(note));
    let store = Store::get();
    let close = move |()| is_open.set(false);
    let actions = Callback::new(move |()| Box::pin(std::future::ready(actions.run(()))) as _);
    view! {
        <button class="primary give" hidden=move || !store.standing.read().is_manager on:click=move |_| is_open.set(true)>
            <span>{title.get_value()}"…"</span>
        </button>
        <Show when=move || is_open.get()>
            <Dialog title=title.get_value() on_close=close>
                <div class="body stack">
                    <p class="quiet">{note.get_value()}</p>
                    <Proposal actions verb="Stage" otherwise="There is nothing to give." on_staged=close>
                        <Cancel on_close=close />
                    </Proposal>
                </div>
            </Dialog>
        </Show>
    }
}
