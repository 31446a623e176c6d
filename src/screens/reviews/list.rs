//! The reviews that the reader may see, open ones first.

use leptos::prelude::*;
use whocan_core::Capability;
use whocan_core::wire::reviews::Review;
use whocan_core::wording::number;

use super::opening::Opening;
use super::progress::{chip, meter};
use super::{arrival, awaited, words};
use crate::platform::browser::now;
use crate::platform::nav::Nav;
use crate::store::{Listing, Store, undecided};
use crate::widgets::{Empty, Glyph, Pager, some_of};

const PAGE: usize = 50;

#[component]
pub fn List() -> impl IntoView {
    let (store, nav, offset, is_opening) = (Store::get(), Nav::get(), RwSignal::new(0), RwSignal::new(false));
    let path = Signal::derive(move || Some(format!("?offset={}&limit={PAGE}", offset.get())));
    let listed = store.watch_reviews::<Listing<Review>>(path);
    let listing = move || listed.get()?.ok();
    let total = Memo::new(move |_| listing().map(|listing| listing.total));
    let ids = move || Vec::from_iter(listing().iter().flat_map(|listing| &listing.items).map(|review| review.id));
    let row = move |id: u64| {
        let review = Memo::new(move |_| listing()?.items.iter().find(|review| review.id == id).cloned());
        view! { <li><a href=move || nav.review(id)>{move || review.get().map(summary)}</a></li> }
    };
    let nothing = move || {
        let (title, why) = match store.may(Capability::SeeGovernance) {
            true => (
                "No access has been reviewed yet",
                "A review asks those who manage each place to confirm who has access, proves each removal, and keeps the evidence.",
            ),
            false => {
                ("Nothing waits for you", "When you are asked to confirm who has access to something, it appears here.")
            }
        };
        (total.get() == Some(0)).then(|| view! { <Empty glyph=Glyph::CHECKLIST title>{why}</Empty> })
    };
    view! {
        <div class="page reviews">
            <header class="spread">
                <h1>"Access reviews"</h1>
                <Show when=move || store.may(Capability::RunReviews)>
                    <button class="primary" on:click=move |_| is_opening.set(true)>"New review…"</button>
                </Show>
            </header>
            {move || awaited(arrival(listed))}
            {nothing}
            <div class="ledger" hidden=move || total.get().unwrap_or_default() == 0>
                <ol aria-label="Access reviews"><For each=ids key=|id| *id children=row /></ol>
                <Pager offset size=PAGE total noun="review" />
            </div>
            <Show when=move || is_opening.get()>
                <Opening on_close=Callback::new(move |()| is_opening.set(false)) />
            </Show>
        </div>
    }
}

fn summary(review: Review) -> AnyView {
    let (left, scope) = (undecided(review.mine), words::scope(&review));
    let scope = if scope.is_empty() { String::new() } else { format!(" · {}", some_of(scope.iter(), 3)) };
    view! {
        <div>
            <span class="cluster">
                <strong><bdi>{review.name.clone()}</bdi></strong>
                {chip(words::state(&review, now()))}
                {(left > 0).then(|| view! { <span class="chip caution">{format!("{} for you to decide", number(left))}</span> })}
            </span>
            <small>{words::timing(&review, now()) + &scope}</small>
        </div>
        {meter(review.all.unwrap_or(review.mine))}
    }
    .into_any()
}
