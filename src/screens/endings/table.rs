//! The endings as rows, and how the mouse and keyboard select them.

use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Ending, Ends, Repository};

use super::Listing;
use crate::platform::browser::exact_time;
use crate::platform::nav::Nav;
use crate::store::words::element_path;
use crate::widgets::{Glyph, Icon, Row, TickAll, Ticks, VirtualList, cursor_on, position, principal_label};

/// What ends, without whose it is, and the address at which it can be seen.
fn subject(world: &Repository, nav: Nav, ending: &Ending) -> (String, String) {
    let page = nav.principal(world.directory(), ending.principal);
    match &ending.what {
        &Ends::Membership(group) => (format!("Member of {}", world.directory().id_of(group)), page),
        Ends::Entry { permissions, elements, new_documents, .. } => {
            let (prefix, places) =
                if elements.is_empty() { ("new documents in ", new_documents) } else { ("", elements) };
            let Some(&top) = places.iter().min_by_key(|&&id| world.ancestors(id).count()) else {
                return Default::default();
            };
            let others = (places.len() > 1).then(|| format!(" and {}", count(places.len() - 1, "other")));
            let words = format!("{permissions} on {prefix}{}{}", element_path(world, top), others.unwrap_or_default());
            (words, nav.element(world, top, "acl"))
        }
        _ => ("The account".to_owned(), page),
    }
}

#[component]
pub fn Table(listing: Listing) -> impl IntoView {
    let (nav, Listing { survey, rows, keys, ticks, selected }) = (Nav::get(), listing);
    let current = RwSignal::new(None);
    let cursor = cursor_on(move || position(&keys.read(), current.get()));
    let reach = move |index: usize, is_range: bool, is_toggle: bool| {
        let keys = keys.get_untracked();
        let Some(&key) = keys.get(index) else { return };
        match (is_range, is_toggle) {
            (true, _) => ticks.write().extend(&keys, index),
            (_, true) => ticks.write().toggle(key),
            _ => ticks.write_untracked().anchor_at(key),
        }
        current.set(Some(key));
    };
    let tick_all = move |is_on| ticks.set(if is_on { Ticks::of(&keys.get_untracked()) } else { Ticks::default() });
    let open = move |index: usize| {
        let survey = survey.get();
        rows.read().get(index).map(|&index| subject(&survey.world, nav, &survey.endings[index]).1)
    };
    let key = move |(event, moved): (KeyboardEvent, bool)| {
        match (event.key().as_str(), cursor.get_untracked()) {
            (_, Some(at)) if moved => reach(at, event.shift_key(), false),
            (" ", Some(at)) => reach(at, event.shift_key(), true),
            ("Enter", Some(at)) => untrack(|| open(at)).map_or((), |address| nav.go(&address)),
            ("a" | "A", _) if event.ctrl_key() || event.meta_key() => tick_all(true),
            ("Escape", _) => tick_all(false),
            _ => return,
        }
        event.prevent_default();
    };
    let row = move |Row { index, id, is_active }: Row| {
        let (survey, Some(number)) = (survey.get(), rows.read().get(index).copied()) else { return ().into_any() };
        let (ending, key) = (&survey.endings[number], survey.key(number));
        let ((what, address), effect) = (subject(&survey.world, nav, ending), survey.effect_in_words(number));
        let click = move |event: MouseEvent| {
            if !event_target::<web_sys::Element>(&event).closest("a").is_ok_and(|link| link.is_some()) {
                reach(index, event.shift_key(), true);
            }
        };
        view! {
            <div
                class="row"
                class:active=is_active
                role="row"
                id=id
                title=format!("{what}. {effect}.")
                aria-rowindex=index + 2
                aria-selected=move || ticks.read().contains(key).to_string()
                on:click=click
            >
                <span role="gridcell" class="tick">
                    <span class="box">
                        <Icon glyph=Glyph::CHECK />
                    </span>
                </span>
                <span role="gridcell" class="when">{exact_time(ending.at)}</span>
                <span role="gridcell" class="who">{principal_label(survey.world.directory(), ending.principal, true)}</span>
                <span role="gridcell" class="what"><a href=address tabindex="-1"><bdi>{what.clone()}</bdi></a></span>
                <span role="gridcell" class="effect">{effect.clone()}</span>
            </div>
        }
        .into_any()
    };
    let header = move || {
        let heading = |(class, label): (&'static str, &'static str)| view! { <span role="columnheader" class=class>{label}</span> };
        view! {
            <div class="row headings" role="row" aria-rowindex="1">
                <TickAll sizes=Signal::derive(move || (selected.read().len(), rows.read().len())) on_change=tick_all />
                {[("when", "When"), ("who", "Who"), ("what", "What ends"), ("effect", "Effect")].map(heading)}
            </div>
        }
    };
    let count = Memo::new(move |_| rows.read().len());
    view! { <VirtualList role="grid" label="Endings" count row cursor on_key=key multiselectable=true header /> }
}
