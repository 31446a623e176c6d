//! Suggested groups: the size now and with all of them, and each by itself.

mod item;
mod words;

use leptos::prelude::*;
use whocan_core::wording::{count, number};
use whocan_core::{Action, Capability, Repository, Size, Suggestions};

use self::item::Item;
use crate::platform::browser::focus;
use crate::platform::nav::Nav;
use crate::platform::slices::in_slices;
use crate::store::{Shared, Store, Toasts};
use crate::widgets::{Button, Empty, Glyph, Later};

const PAGE: usize = 20;

/// The step names each element by its path, and past this many it is too large for a browser to keep.
const MOST_ELEMENTS: usize = 100_000;

/// Suggestions, and the state that they are for.
struct Found {
    world: Shared<Repository>,
    suggestions: Suggestions,
}

/// The latest suggestions. They stay on show while the next are worked out, but cannot be staged.
#[derive(Clone, Copy)]
struct Latest {
    store: Store,
    toasts: Toasts,
    found: RwSignal<Option<Shared<Found>>>,
}

impl Latest {
    fn is_current(self) -> bool {
        self.found.get().is_some_and(|found| found.world == self.store.world.get())
    }

    /// Why a step that changes so many ACLs cannot be staged now.
    fn obstacle(self, elements: usize) -> Option<String> {
        let is_too_large = elements > MOST_ELEMENTS;
        (self.store.lack(Capability::Configure))
            .or_else(|| (!self.is_current()).then(|| "The suggestions are being worked out again.".to_owned()))
            .or_else(|| is_too_large.then(|| words::too_large(elements, MOST_ELEMENTS)))
    }

    fn stage(self, nav: Nav, action: Action) {
        let Self { store, toasts, .. } = self;
        match store.stage(vec![action]) {
            Err(problem) => toasts.problem(&problem),
            Ok(()) => {
                // The suggestion is about to go, and would take the focus with it.
                nav.adjust(&[("suggestion", ""), ("page", "")]);
                focus("suggestions");
            }
        }
    }
}

#[component]
pub fn SuggestedGroups() -> impl IntoView {
    let store = Store::get();
    let done = RwSignal::new(0.0);
    let work = move || async move {
        let world = store.world.get();
        let mut suggesting = world.suggesting();
        done.set(0.0);
        in_slices(|| suggesting.advance(), |fraction| done.set(fraction)).await;
        Shared::new(Found { world, suggestions: suggesting.finish() })
    };
    let latest = Latest { store, toasts: Toasts::get(), found: Later::sliced(move || store.world.track(), work).value };
    let has_any = Memo::new(move |_| latest.found.get().map(|found| !found.suggestions.list().is_empty()));
    let result = move || match has_any.get()? {
        true => Some(view! { <Sizes latest /> <List latest /> }.into_any()),
        false => Some(view! { <NoneFound latest /> }.into_any()),
    };
    let status = move || match latest.found.get().filter(|_| latest.is_current()) {
        Some(found) => count(found.suggestions.list().len(), "suggestion"),
        None => "Looking for groups…".to_owned(),
    };
    view! {
        <div class="page suggestions" id="suggestions" tabindex="-1">
            <p class="quiet">
                "People who have the same personal entries can have them through a group instead. "
                "Nobody’s access changes, and there is less to look after."
            </p>
            <div class="spread">
                <strong role="status">{status}</strong>
                <Show when=move || !latest.is_current()>
                    <progress aria-label="Looking for groups" value=done />
                </Show>
            </div>
            {result}
        </div>
    }
}

#[component]
fn NoneFound(latest: Latest) -> impl IntoView {
    let size =
        move || latest.found.get().map(|found| format!("There are {}.", words::parts(found.suggestions.size_now())));
    view! {
        <Empty glyph=Glyph::GROUP title="No groups to suggest">
            <p>"Too few personal entries are shared for a group to save anything."</p>
            <p>{size}</p>
        </Empty>
    }
}

#[component]
fn Sizes(latest: Latest) -> impl IntoView {
    let nav = Nav::get();
    let size = move |term: &'static str, of: fn(&Suggestions) -> Size| {
        let size = move || latest.found.get().map(|found| of(&found.suggestions));
        view! {
            <div>
                <dt>{term}</dt>
                <dd>
                    <strong>{move || size().map(|size| number(size.total()))}</strong>
                    " "
                    <span class="quiet">{move || size().map(words::parts)}</span>
                </dd>
            </div>
        }
    };
    let obstacle = Signal::derive(move || latest.obstacle(latest.found.get()?.suggestions.element_count()));
    let stage = move |()| {
        if let Some(action) = latest.found.get_untracked().and_then(|found| found.suggestions.take_all()) {
            latest.stage(nav, action);
        }
    };
    view! {
        <section class="card sizes" aria-label="Size">
            <dl>{size("Size now", Suggestions::size_now)} {size("With every suggestion", Suggestions::size_after)}</dl>
            <Button obstacle on_press=stage>
                "Stage all"
            </Button>
            <p class="quiet">
                "Each saving below is for that group alone, so they do not add up. "
                "Taken together, the groups may nest in one another, and keep the names shown."
            </p>
        </section>
    }
}

#[component]
fn List(latest: Latest) -> impl IntoView {
    let nav = Nav::get();
    let total = Memo::new(move |_| latest.found.get().map_or(0, |found| found.suggestions.list().len()));
    let wanted = nav.watch::<usize>("page");
    let pages = move || total.get().div_ceil(PAGE).max(1);
    let page = Memo::new(move |_| wanted.get().unwrap_or(1).clamp(1, pages()));
    let ids = move || {
        let shown = |found: Shared<Found>| {
            let on_page = found.suggestions.list().iter().skip((page.get() - 1) * PAGE).take(PAGE);
            Vec::from_iter(on_page.map(|suggestion| suggestion.id().to_owned()))
        };
        latest.found.get().map(shown).unwrap_or_default()
    };
    let turn = move |label: &'static str, to: Option<usize>| {
        let href = move |to: usize| nav.here(&[("page", &to.to_string()), ("suggestion", "")]);
        to.map(|to| view! { <a href=href(to) on:click=|_| focus("suggestions")>{label}</a> })
    };
    view! {
        <ul aria-label="Suggested groups">
            <For each=ids key=Clone::clone children=move |id| view! { <Item latest id /> } />
        </ul>
        <Show when=move || { pages() > 1 }>
            <nav class="cluster" aria-label="Pages of suggestions">
                {move || turn("Previous", (page.get() > 1).then(|| page.get() - 1))}
                <span class="quiet">{move || format!("Page {} of {}", number(page.get()), number(pages()))}</span>
                {move || turn("Next", (page.get() < pages()).then(|| page.get() + 1))}
            </nav>
        </Show>
    }
}
