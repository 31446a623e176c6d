//! Search from anywhere: elements, people, groups and screens.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{ElementId, Needle};

use super::screens;
use crate::content::Shelf;
use crate::nav::Nav;
use crate::store::Store;
use crate::widgets::{Among, Choice, Combobox, Dialog, Glyph, element_choices, principal_choices};

const ELEMENTS: usize = 7;
const PRINCIPALS: usize = 4;

#[component]
pub fn Palette(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let go = move |href: String| {
        on_close.run(());
        nav.go(&href);
    };
    view! {
        <Dialog title="Search" class="palette" on_close>
            <Combobox
                label="Search"
                placeholder="Search content, people and screens"
                inline=true
                choices=move |typed: String| choices(store, nav, &typed)
                on_pick=go
            />
        </Dialog>
    }
}

/// Each choice's value is where it leads.
fn choices(store: Store, nav: Nav, typed: &str) -> Vec<Choice> {
    let (world, standing, needle) = (store.world.get(), store.standing.get(), Needle::new(typed));
    let screens = screens::open_to(standing).filter(|screen| needle.matches(screen.title));
    let mut choices: Vec<Choice> = screens
        .map(|screen| Choice {
            value: nav.screen(screen.path, &[]),
            glyph: Glyph::CHEVRON_RIGHT,
            label: screen.title.to_owned(),
            note: screen.purpose.to_owned(),
        })
        .collect();
    if typed.trim().is_empty() {
        return choices;
    }
    let (elements, total) = element_choices(&world, &[], typed, ELEMENTS);
    choices.extend(elements.into_iter().filter_map(|choice| {
        Some(Choice { value: nav.element(&world, ElementId(choice.value.parse().ok()?), ""), ..choice })
    }));
    if total > ELEMENTS && !typed.contains('/') {
        let value = nav.screen("/", &[("in", &Shelf::Everything.to_string()), ("q", typed)]);
        choices.push(Choice {
            value,
            glyph: Glyph::SEARCH,
            label: format!("List all {} that match", number(total)),
            note: String::new(),
        });
    }
    for choice in
        principal_choices(world.directory(), Among::All, typed, if standing.is_manager { PRINCIPALS } else { 0 })
    {
        choices.push(Choice { value: nav.screen("/people", &[("who", &choice.value)]), ..choice.clone() });
        if let Some(id) = choice.value.strip_prefix("user:") {
            let label = format!("What {} can access", choice.label);
            choices.push(Choice {
                value: nav.screen("/access", &[("as", id)]),
                glyph: Glyph::EYE,
                label,
                note: String::new(),
            });
        }
    }
    choices
}
