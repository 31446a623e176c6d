//! The reader's notices, newest first, which follow the server.

use leptos::prelude::*;
use whocan_core::wire::notices::Notice;

use crate::platform::browser::{date_time, focus_screen};
use crate::store::Store;
use crate::store::words::{in_local_time, with_last_days};
use crate::widgets::{Button, Empty, Glyph, Icon, Pager, ProblemNotice, Working};

const PAGE: usize = 50;

#[component]
pub fn List(is_unread_only: bool) -> impl IntoView {
    let (store, offset) = (Store::get(), RwSignal::new(0));
    let listed = store
        .list_notices(Signal::derive(move || format!("unread={is_unread_only}&offset={}&limit={PAGE}", offset.get())));
    let listing = move || listed.get()?.ok();
    let notices = move || listing().map(|listing| listing.items.clone()).unwrap_or_default();
    // What has come since the list was drawn stays unread.
    let newest_shown = Memo::new(move |was| notices().first().map_or(0, |it| it.id).max(was.copied().unwrap_or(0)));
    let item = move |notice: Notice| {
        let id = notice.id;
        let is_unread =
            Memo::new(move |_| listing().is_some_and(|all| all.items.iter().any(|it| it.id == id && !it.is_read)));
        let mark = move || {
            if is_unread.get_untracked() {
                store.mark_read(vec![id], 0);
            }
        };
        let dismiss = move |_| {
            mark();
            if is_unread_only {
                focus_screen();
            }
        };
        let title = in_local_time(&notice.title);
        let detail = if notice.link.starts_with("/reviews") { with_last_days } else { in_local_time }(&notice.detail);
        let label = format!("Mark as read: {title}");
        view! {
            <li class:unread=is_unread>
                <a href=notice.link on:click=move |_| mark()>
                    <strong><bdi>{title}</bdi></strong>
                    <span>{detail}</span>
                    <small>{date_time(notice.at)}{move || is_unread.get().then_some(" · unread")}</small>
                </a>
                <button
                    class="plain square"
                    aria-label=label
                    title="Mark as read"
                    aria-disabled=move || (!is_unread.get()).then_some("true")
                    tabindex=move || (!is_unread.get()).then_some("-1")
                    on:click=dismiss
                >
                    <Icon glyph=Glyph::CHECK />
                </button>
            </li>
        }
    };
    let instead = move || match listed.get() {
        None => view! { <Working what="Fetching the notices" /> }.into_any(),
        Some(Err(problem)) => view! { <ProblemNotice problem=Some(problem) /> }.into_any(),
        Some(Ok(listing)) if listing.total == 0 => view! {
            <Empty glyph=Glyph::BELL title=if is_unread_only { "Nothing is unread" } else { "No notices" }>
                "You are told here of requests, reviews, access that is about to end, and folders that you watch."
            </Empty>
        }
        .into_any(),
        Some(Ok(_)) => ().into_any(),
    };
    let total = Signal::derive(move || listing().map(|listing| listing.total));
    let obstacle = Signal::derive(move || (store.notices.unread() == 0).then(|| "Nothing is unread.".to_owned()));
    view! {
        <Show when=move || total.get().is_some_and(|total| total > 0)>
            <div class="spread">
                <Pager offset size=PAGE total noun="notice" labels=["Newer", "Older"] />
                <Button obstacle on_press=move |()| store.mark_read(Vec::new(), newest_shown.get_untracked())>
                    "Mark all as read"
                </Button>
            </div>
        </Show>
        <ol aria-label="Notices">
            <For each=notices key=|notice| notice.id children=item />
        </ol>
        {instead}
    }
}
