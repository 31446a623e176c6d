//! A review's items, a page at a time.

use leptos::prelude::*;
use whocan_core::wire::reviews::ReviewItem;

use super::progress::meter;
use super::{Subject, arrival, awaited, words};
use crate::platform::nav::flag;
use crate::store::Listing;
use crate::widgets::{Check, Glyph, Icon, Pager};

const PAGE: usize = 50;

#[component]
pub fn Items(subject: Subject, sees_all: Memo<bool>) -> impl IntoView {
    let (Subject { store, nav, id, review, .. }, offset) = (subject, RwSignal::new(0));
    let switch = move |key: &'static str| {
        let is_on = nav.watch::<bool>(key);
        let set = move |is_on: bool| {
            offset.set(0);
            nav.adjust(&[(key, flag(is_on))]);
        };
        (Signal::derive(move || is_on.get() == Some(true)), set)
    };
    let ((only_own, set_only_own), (only_undecided, set_only_undecided)) = (switch("mine"), switch("undecided"));
    let has_own = Memo::new(move |_| review.read().mine.lines > 0);
    let is_all = Memo::new(move |_| sees_all.get() && !(only_own.get() && has_own.get()));
    let listed = store.watch_reviews::<Listing<ReviewItem>>(Signal::derive(move || {
        let view = if is_all.get() { "all" } else { "mine" };
        Some(format!("/{id}/items?view={view}&undecided={}&offset={}&limit={PAGE}", only_undecided.get(), offset.get()))
    }));
    let listing = move || listed.get()?.ok();
    let keys = move || Vec::from_iter(listing().iter().flat_map(|listing| &listing.items).map(|item| item.key.clone()));
    let row = move |key: String| {
        let item = Memo::new(move |_| listing()?.items.iter().find(|item| item.key == key).cloned());
        let href = move || {
            item.get().map(|item| if is_all.get() { subject.address(&item.key) } else { subject.own_part_of(&item) })
        };
        view! { <li><a href=href>{move || item.get().map(|item| summary(&item, sees_all.get()))}</a></li> }
    };
    view! {
        <section class="stack" aria-label="Items">
            <div class="cluster heading">
                <h2>{move || if sees_all.get() { "Items" } else { "Your items" }}</h2>
                <Show when=move || sees_all.get() && has_own.get()>
                    <Check checked=only_own on_change=set_only_own>"Only mine"</Check>
                </Show>
                <Check checked=only_undecided on_change=set_only_undecided>"Only undecided"</Check>
            </div>
            {move || awaited(arrival(listed))}
            <div class="ledger">
                <ol aria-label="Items"><For each=keys key=Clone::clone children=row /></ol>
                <Pager offset size=PAGE total=Signal::derive(move || listing().map(|listing| listing.total)) noun="item" />
            </div>
        </section>
    }
}

fn summary(item: &ReviewItem, names_reviewers: bool) -> AnyView {
    view! {
        <Icon glyph=item.kind.map_or(Glyph::GROUP, Glyph::from) />
        <div>
            <span><strong><bdi>{words::leading(words::item_name(item))}</bdi></strong>" "<span class="quiet">{item.extent.clone()}</span></span>
            {names_reviewers.then(|| view! { <small>{format!("For {}", words::reviewers(item))}</small> })}
        </div>
        {meter(item.progress)}
    }
    .into_any()
}
