//! The frame around every screen: the top bar, banners, the tray and the search.

mod as_of;
mod commands;
mod connection;
mod palette;
mod presses;
mod renames;
mod screens;
mod shortcuts;
mod theme;
mod view_as;

use leptos::prelude::*;
use leptos::task::spawn_local;
use leptos_router::components::Outlet;
use whocan_core::Capability;
use whocan_core::wording::number;

use self::as_of::{AsOfDialog, MomentBanner};
use self::connection::{ConnectionBanner, ConnectionStatus, UpgradeBanner};
use self::palette::Palette;
pub use self::presses::guard as guard_presses;
use self::screens::Screen;
pub use self::screens::routes;
use self::shortcuts::ShortcutSheet;
pub use self::theme::Theme;
use self::view_as::{ViewAs, ViewAsBanner};
use crate::panels::ask::Asking;
use crate::panels::print::Printer;
use crate::panels::review::Tray;
use crate::platform::browser::focus_screen;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::{Glyph, Icon, Logo, Menu, MenuItem, ToastStack};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Overlay {
    Palette,
    Shortcuts,
}

#[component]
pub fn Shell() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    Effect::watch(move || nav.path(), |_, _, _| focus_screen(), false);
    renames::follow(store, nav);
    Printer::provide();
    let overlay = RwSignal::new(None);
    shortcuts::listen(overlay);
    let close = move |()| overlay.set(None);
    view! {
        <div class="shell">
            <button class="skip" on:click=|_| focus_screen()>
                "Skip to the screen"
            </button>
            <TopBar overlay />
            <UpgradeBanner />
            <ConnectionBanner />
            <MomentBanner />
            <ViewAsBanner />
            <OwnAndPresentBanner />
            <main id="screen" tabindex="-1">
                <Outlet />
            </main>
            <Tray />
            <ToastStack />
        </div>
        <Asking />
        <Show when=move || store.choosing_moment.get()>
            <AsOfDialog on_close=move |()| store.choosing_moment.set(false) />
        </Show>
        {move || {
            overlay
                .get()
                .map(|shown| match shown {
                    Overlay::Palette => view! { <Palette overlay /> }.into_any(),
                    Overlay::Shortcuts => view! { <ShortcutSheet on_close=close /> }.into_any(),
                })
        }}
    }
}

/// On a screen that the server fills for the reader, says that the banners above do not apply.
#[component]
fn OwnAndPresentBanner() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let words = move || {
        let what = match nav.path().as_str() {
            screens::REVIEWS => "Access reviews",
            "/notices" => "Notices",
            "/requests" => "Requests",
            _ => return None,
        };
        (store.moment.read().is_some() || store.is_viewing_as()).then(|| {
            format!(
                "{what} are always your own, as they are now. Another moment or person does not apply to this screen."
            )
        })
    };
    move || words().map(|words| view! { <div class="banner warning" role="status"><p>{words}</p></div> })
}

#[component]
fn TopBar(overlay: RwSignal<Option<Overlay>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let link = move |screen: &'static Screen| {
        view! {
            <a
                href=move || nav.screen(screen.path, &[])
                aria-current=move || (nav.path() == screen.path).then_some("page")
            >
                {screen.title}
            </a>
        }
    };
    let unread = Signal::derive(move || store.notices.unread());
    view! {
        <header class="top">
            <a class="brand" href="/" aria-label="Whocan">
                <Logo />
                <span>"Whocan"</span>
            </a>
            <nav aria-label="Screens">
                {move || {
                    screens::offered(store).filter(|screen| screen.is_main).map(link).collect_view()
                }}
            </nav>
            <button class="find" aria-label="Search" on:click=move |_| overlay.set(Some(Overlay::Palette))>
                <Icon glyph=Glyph::SEARCH />
                <span>"Search"</span>
                <kbd>"Ctrl K"</kbd>
            </button>
            <Show when=move || store.may(Capability::Inspect)>
                <ViewAs />
            </Show>
            <Show when=move || store.may(Capability::SeePast)>
                <button
                    class="plain square"
                    aria-label="See a past or future moment"
                    title="See a past or future moment"
                    on:click=move |_| store.choosing_moment.set(true)
                >
                    <Icon glyph=Glyph::CLOCK />
                </button>
            </Show>
            <Show when=move || { store.reviews.awaiting.get() > 0 }>
                <Inbox path=screens::REVIEWS title="Access reviews" glyph=Glyph::CHECKLIST count=store.reviews.awaiting.into() state="for you to decide" />
            </Show>
            <Inbox path="/requests" title="Requests" glyph=Glyph::INBOX count=store.requests.awaiting.into() state="waiting for you" />
            <Inbox path="/notices" title="Notices" glyph=Glyph::BELL count=unread state="unread" class:bell=true />
            <ConnectionStatus />
            <Account overlay />
        </header>
    }
}

/// The way to a screen, with how many things there are `state`, such as "unread".
#[component]
fn Inbox(
    path: &'static str,
    title: &'static str,
    glyph: Glyph,
    count: Signal<usize>,
    state: &'static str,
) -> impl IntoView {
    let nav = Nav::get();
    let label = move || match count.get() {
        0 => title.to_owned(),
        some => format!("{title}: {} {state}", number(some)),
    };
    let badge = move || match count.get() {
        0 => None,
        some @ ..100 => Some(some.to_string()),
        _ => Some("99+".to_owned()),
    };
    view! {
        <a
            class="button inbox"
            href=move || nav.screen(path, &[])
            aria-label=label
            title=label
            aria-current=move || (nav.path() == path).then_some("page")
        >
            <Icon glyph />
            <span>{title}</span>
            {move || badge().map(|some| view! { <b>{some}</b> })}
        </a>
    }
}

#[component]
fn Account(overlay: RwSignal<Option<Overlay>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let face = move || {
        view! {
            <Icon glyph=Glyph::USER />
            <bdi>{move || store.committed.read().directory().name_of(store.me).to_owned()}</bdi>
        }
    };
    let screen = move |screen: &'static Screen| {
        view! { <MenuItem on_press=move |()| nav.go(&untrack(|| nav.screen(screen.path, &[])))>{screen.title}</MenuItem> }
    };
    let theme = |theme: Theme| view! { <MenuItem on_press=move |()| theme.choose()>{format!("Use the {} theme", theme.name())}</MenuItem> };
    view! {
        <Menu label="Account" class="plain account" face>
            {move || screens::offered(store).filter(|screen| !screen.is_main).map(screen).collect_view()}
            <MenuItem on_press=move |()| overlay.set(Some(Overlay::Shortcuts))>"Keyboard shortcuts"</MenuItem>
            {Theme::ALL.map(theme)}
            <MenuItem on_press=move |()| spawn_local(store.sign_out())>"Sign out"</MenuItem>
        </Menu>
    }
}
