//! Access reviews: named people confirm who has access, and each removal is then proved.

mod cut;
mod day;
mod ending;
mod evidence;
mod item;
mod items;
mod line;
mod list;
mod opening;
mod overview;
mod passing;
mod progress;
mod proof;
mod question;
mod report;
mod words;

use leptos::prelude::*;
use whocan_core::wire::reviews::{Review, ReviewDetail, ReviewItem};

use self::item::Item;
use self::list::List;
use self::overview::Overview;
use crate::platform::api::{Outcome, is_refusal};
use crate::platform::browser::focus_screen;
use crate::platform::nav::Nav;
use crate::store::{Listing, Live, Store, Task};
use crate::widgets::{Empty, Glyph, ProblemNotice, Working};

/// The longest page that the server gives.
const LONGEST_PAGE: usize = 1000;

#[component]
pub fn ReviewsScreen() -> impl IntoView {
    let chosen = Nav::get().watch::<u64>("review");
    Effect::watch(move || chosen.get(), |_, _, _| focus_screen(), false);
    move || match chosen.get() {
        Some(id) => view! { <One id /> }.into_any(),
        None => view! { <List /> }.into_any(),
    }
}

/// The review on show.
#[derive(Clone, Copy)]
struct Subject {
    store: Store,
    nav: Nav,
    id: u64,
    detail: Memo<ReviewDetail>,
    review: Memo<Review>,
    /// The keys of the items that the reader has left undecided since they were last at the overview.
    skipped: StoredValue<Vec<String>>,
    /// The search for their next item.
    moving: Task,
}

impl Subject {
    /// The address of an item, or with an empty key, of the overview.
    fn address(self, item: &str) -> String {
        self.nav.here(&[("item", item), ("person", "")])
    }

    /// The address of an item that is listed as the reader's. If it has another for its one reviewer, all that falls to
    /// the reader is that person's own line.
    fn own_part_of(self, item: &ReviewItem) -> String {
        let person = match &item.reviewers[..] {
            [only] if only.number != Some(self.store.me) => only.id.as_str(),
            _ => "",
        };
        self.nav.here(&[("item", &item.key), ("person", person)])
    }

    /// Goes to the reader's first undecided item that they have not skipped, or else to the overview.
    fn go_on(self) {
        self.moving.run(async move {
            self.store.all_saved().await;
            let Some(skipped) = self.skipped.try_get_value() else { return Ok(()) };
            let path =
                format!("/{}/items?view=mine&undecided=true&limit={}", self.id, LONGEST_PAGE.min(skipped.len() + 1));
            let listing: Listing<ReviewItem> = self.store.fetch_reviews(path).await?;
            let next = listing.items.iter().find(|item| !skipped.contains(&item.key));
            if !self.skipped.is_disposed() {
                self.nav.go(&untrack(|| next.map_or_else(|| self.address(""), |item| self.own_part_of(item))));
            }
            Ok(())
        });
    }
}

#[component]
fn One(id: u64) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let answer = store.watch_reviews::<ReviewDetail>(Signal::derive(move || {
        // The proof is of the latest revision.
        store.committed.track();
        Some(format!("/{id}"))
    }));
    let detail =
        Memo::new(move |_| answer.get().and_then(Result::ok).map(|it| ReviewDetail::clone(&it)).unwrap_or_default());
    let review = Memo::new(move |_| detail.read().review.clone());
    let subject = Subject { store, nav, id, detail, review, skipped: StoredValue::default(), moving: Task::new() };
    let item = nav.watch::<String>("item");
    let missing = move || {
        let title = "There is nothing for you to decide here";
        let why = "The review has been closed, your part has passed to someone else, or the address is wrong.";
        absent(arrival(answer), title, why, nav.screen("/reviews", &[]))
    };
    view! {
        <Show when=move || matches!(*answer.read(), Some(Ok(_))) fallback=missing>
            {move || match item.get() {
                Some(key) => view! { <Item subject key /> }.into_any(),
                None => view! { <Overview subject /> }.into_any(),
            }}
        </Show>
    }
}

/// What stands in for a review or an item that has not arrived, or has been refused.
fn absent(answer: Option<Outcome<()>>, title: &'static str, why: &'static str, back: String) -> AnyView {
    match answer {
        Some(Err(problem)) if is_refusal(&problem) => view! {
            <Empty glyph=Glyph::INBOX title>
                <p>{why}</p>
                <a class="button" href=back>"Go back"</a>
            </Empty>
        }
        .into_any(),
        other => view! { <div class="page">{awaited(other)}</div> }.into_any(),
    }
}

/// Says that an answer is on its way, or why there is none. Nothing once it has come.
fn awaited(answer: Option<Outcome<()>>) -> AnyView {
    match answer {
        None => view! { <Working what="Asking the server" /> }.into_any(),
        Some(outcome) => view! { <ProblemNotice problem=outcome.err() /> }.into_any(),
    }
}

/// Whether the answer has come, whatever it is.
fn arrival<T: Send + Sync + 'static>(answer: Live<T>) -> Option<Outcome<()>> {
    answer.get().map(|outcome| outcome.map(drop))
}
