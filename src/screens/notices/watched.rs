//! The folders that the reader watches.

use leptos::prelude::*;
use whocan_core::{ElementId, Kind};

use crate::platform::browser::focus_screen;
use crate::platform::nav::Nav;
use crate::store::words::element_path;
use crate::store::{Store, Toasts};
use crate::widgets::{ElementPicker, Working};

#[component]
pub fn Watched() -> impl IntoView {
    let (store, nav, toasts) = (Store::get(), Nav::get(), Toasts::get());
    // A watch comes back with the right to inspect its folder, which the feed does not announce.
    store.notices.changed.notify();
    let folders = Memo::new(move |_| {
        let watched = store.notices.watched.get()?.into_iter().filter(|&id| store.may_watch(id));
        Some(Vec::from_iter(watched.map(|id| (element_path(&store.committed.read(), id), id))))
    });
    let row = move |(path, id): (String, ElementId)| {
        let label = format!("Stop watching {path}");
        let stop = move |_| {
            store.set_watching(id, false);
            focus_screen();
        };
        view! {
            <li class="spread">
                <a href=move || nav.element(&store.committed.read(), id, "who")><bdi>{path}</bdi></a>
                <button aria-label=label on:click=stop>"Stop watching"</button>
            </li>
        }
    };
    let list = move || match folders.get() {
        None => view! { <Working what="Fetching what you watch" /> }.into_any(),
        Some(none) if none.is_empty() => view! { <p>"You watch no folder."</p> }.into_any(),
        Some(some) => view! { <ul class="ruled">{some.into_iter().map(row).collect_view()}</ul> }.into_any(),
    };
    let watch = move |id| match untrack(|| store.may_watch(id)) {
        true => store.set_watching(id, true),
        false => toasts.warn("You can watch a folder that you manage, once it is committed."),
    };
    view! {
        <section class="card stack" aria-label="Watched folders">
            <p class="quiet">
                "You are told when anyone gains or loses access in one of these, at any depth, and through a group too."
            </p>
            {list}
            <ElementPicker label="Watch a folder" kinds=&[Kind::Folder] on_pick=watch />
        </section>
    }
}
