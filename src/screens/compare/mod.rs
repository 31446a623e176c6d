//! Two people or two elements side by side, and the change that gives the first what the second has.

mod elements;
mod people;
mod table;

use leptos::prelude::*;
use whocan_core::{Capability, ElementId, Principal};

use self::elements::TwoElements;
use self::people::TwoPeople;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::{Among, ElementPicker, Empty, Glyph, PrincipalPicker, Tabs};

/// The two sides' parameters. Each is `user:ID` or an element's id.
const SIDES: [&str; 2] = ["a", "b"];

#[component]
pub fn CompareScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let current = Memo::new(move |_| {
        let side = SIDES.iter().find_map(|key| nav.param(key));
        match side.map_or_else(|| nav.param("two").as_deref() == Some("elements"), |side| !side.starts_with("user:")) {
            true => "elements",
            false => "people",
        }
    });
    let select = move |key| {
        if key != current.get_untracked() {
            nav.set(&[("two", key), ("a", ""), ("b", ""), ("list", "")]);
        }
    };
    let swap = move |_| {
        let [a, b] = untrack(|| SIDES.map(|key| nav.param(key).unwrap_or_default()));
        nav.set(&[("a", &b), ("b", &a)]);
    };
    let users = SIDES.map(|key| {
        Memo::new(move |_| store.world.read().directory().find_user(nav.param(key)?.strip_prefix("user:")?))
    });
    let elements = SIDES.map(|key| {
        Memo::new(move |_| nav.param(key)?.parse().ok().map(ElementId).filter(|&id| store.world.read().contains(id)))
    });
    let picker = move |side: usize| {
        move || match current.get() {
            "people" => {
                let pick = move |who: Principal| {
                    nav.set(&[(SIDES[side], &store.world.get_untracked().directory().reference(who))]);
                };
                let chosen = Signal::derive(move || users[side].get().map(Principal::User));
                let label = ["First person", "Second person"][side];
                view! { <PrincipalPicker label among=Among::Users chosen on_pick=pick /> }.into_any()
            }
            _ => {
                let pick = move |id: ElementId| nav.set(&[(SIDES[side], &id.to_string())]);
                let label = ["First element", "Second element"][side];
                view! { <ElementPicker label chosen=elements[side] on_pick=pick /> }.into_any()
            }
        }
    };
    let comparison = move || match (users.map(|side| side.get()), elements.map(|side| side.get())) {
        ([Some(a), Some(b)], _) => view! { <TwoPeople pair=[a, b] /> }.into_any(),
        (_, [Some(a), Some(b)]) => view! { <TwoElements pair=[a, b] /> }.into_any(),
        _ => {
            let glyph = if current.get() == "people" { Glyph::GROUP } else { Glyph::FOLDER };
            view! {
                <Empty glyph title=format!("Choose two {}", current.get())>
                    "See where their access differs, and give the first what the second has."
                </Empty>
            }
            .into_any()
        }
    };
    view! {
        <div class="tabbed compare">
            <div class="spread padded">
                <h1>"Compare"</h1>
                <Show when=move || store.may(Capability::ReadHistory)>
                    <a href=move || nav.screen("/history", &[])>"Compare two moments in the history"</a>
                </Show>
            </div>
            <Tabs
                label="What to compare"
                tabs=vec![("people", "Two people".to_owned()), ("elements", "Two elements".to_owned())]
                current
                on_select=select
            >
                <div class="spread padded">{picker(0)}<button on:click=swap>"Swap"</button>{picker(1)}</div>
                {comparison}
            </Tabs>
        </div>
    }
}
