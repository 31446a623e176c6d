//! The lists of requests, which follow the server.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;
use whocan_core::Capability::SeeGovernance;
use whocan_core::wire::Request;

use super::words::state_chip;
use crate::platform::browser::{date_time, focus};
use crate::platform::nav::Nav;
use crate::store::words::in_local_time;
use crate::store::{Standing, Store, party_name};
use crate::widgets::{Empty, Glyph, Pager, ProblemNotice, Working};

const PAGE: usize = 100;

pub struct Shelf {
    /// Its word in the URL.
    pub key: &'static str,
    pub label: &'static str,
    pub is_open_to: fn(Standing) -> bool,
    query: &'static str,
    /// A title and a remark, for when it is empty.
    nothing: [&'static str; 2],
}

pub const SHELVES: &[Shelf] = &[
    Shelf {
        key: "inbox",
        label: "For me",
        is_open_to: |standing| standing.is_manager,
        query: "view=inbox",
        nothing: ["Nothing waits for you", "Requests about what you manage will appear here."],
    },
    Shelf {
        key: "waiting",
        label: "All waiting",
        is_open_to: |standing| standing.may(SeeGovernance),
        query: "view=all&state=waiting",
        nothing: ["Nothing is waiting", "Nobody has a request that is still to be decided."],
    },
    Shelf {
        key: "mine",
        label: "Mine",
        is_open_to: |_| true,
        query: "view=mine",
        nothing: [
            "You have asked for nothing",
            "Wherever you are refused, choose “Ask for access” and follow it here.",
        ],
    },
    Shelf {
        key: "decided",
        label: "Decided",
        is_open_to: |standing| standing.is_manager || standing.may(SeeGovernance),
        query: "view=closed",
        nothing: ["Nothing has been decided", "Approved, declined, withdrawn and lapsed requests are kept here."],
    },
];

#[component]
pub fn List(shelf: &'static Shelf, chosen: Memo<Option<u64>>) -> impl IntoView {
    let (store, nav, offset) = (Store::get(), Nav::get(), RwSignal::new(0));
    let listed = store.list_requests(Signal::derive(move || {
        // A commit may change who decides what, and what things are called.
        store.committed.track();
        Some(format!("{}&offset={}&limit={PAGE}", shelf.query, offset.get()))
    }));
    let listing = move || listed.get()?.ok();
    let ids =
        Memo::new(move |_| listing().map(|it| Vec::from_iter(it.items.iter().map(|it| it.id))).unwrap_or_default());
    let total = Memo::new(move |_| listing().map(|listing| listing.total));
    // The list is one tab stop, so that Tab leads from the chosen request to its details. Arrows move within it.
    let stop = Memo::new(move |_| chosen.get().filter(|id| ids.read().contains(id)).or(ids.read().first().copied()));
    let step = move |event: KeyboardEvent, from: u64| {
        let ids = ids.get_untracked();
        let at = ids.iter().position(|&id| id == from).unwrap_or_default();
        let next = match event.key().as_str() {
            "ArrowDown" => at + 1,
            "ArrowUp" => at.saturating_sub(1),
            _ => return,
        };
        event.prevent_default();
        focus(&format!("request-{}", ids.get(next).unwrap_or(&from)));
    };
    let item = move |id: u64| {
        let request = Memo::new(move |_| listing()?.items.iter().find(|request| request.id == id).cloned());
        view! {
            <li>
                <a
                    id=format!("request-{id}")
                    href=move || nav.here(&[("request", &id.to_string())])
                    tabindex=move || if stop.get() == Some(id) { "0" } else { "-1" }
                    aria-current=move || (chosen.get() == Some(id)).then_some("true")
                    on:keydown=move |event| step(event, id)
                >
                    {move || request.get().map(line)}
                </a>
            </li>
        }
    };
    let instead = move || match listed.get() {
        None => view! { <div class="padded"><Working what="Fetching the requests" /></div> }.into_any(),
        Some(Err(problem)) => view! { <div class="padded"><ProblemNotice problem=Some(problem) /></div> }.into_any(),
        Some(Ok(listing)) if listing.total == 0 => {
            view! { <Empty glyph=Glyph::INBOX title=shelf.nothing[0]>{shelf.nothing[1]}</Empty> }.into_any()
        }
        Some(Ok(_)) => ().into_any(),
    };
    view! {
        <div class="commits">
            <ol aria-label="Requests">
                <For each=move || ids.get() key=|id| *id children=item />
            </ol>
            {instead}
        </div>
        <Pager offset size=PAGE total noun="request" labels=["Newer", "Older"] />
    }
}

fn line(request: Request) -> AnyView {
    view! {
        <strong>{state_chip(request.state)}{in_local_time(&request.summary)}</strong>
        {(!request.reason.is_empty()).then(|| view! { <span><bdi>{request.reason.clone()}</bdi></span> })}
        <small>
            <bdi>{party_name(&request.requester).to_owned()}</bdi>
            {format!(" · {} · request {}", date_time(request.made_at), request.id)}
        </small>
    }
    .into_any()
}
