//! Search from anywhere: elements, people, groups, screens and commands.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Capability, ElementId, Needle};

use super::commands::COMMANDS;
use super::{Overlay, screens};
use crate::platform::browser::focus_screen;
use crate::platform::nav::Nav;
use crate::platform::shelf::Shelf;
use crate::store::Store;
use crate::widgets::{Among, Choice, Combobox, Dialog, Glyph, element_choices, principal_choices};

const ELEMENTS: usize = 7;
const PRINCIPALS: usize = 4;

#[component]
pub fn Palette(overlay: RwSignal<Option<Overlay>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let on_close = move |()| overlay.set(None);
    let go = move |value: String| {
        overlay.set(None);
        if let Some(command) = COMMANDS.iter().find(|command| command.title == value) {
            return (command.run)(store, nav, overlay);
        }
        nav.go(&value);
        request_animation_frame(focus_screen);
    };
    view! {
        <Dialog title="Search" class="palette" on_close>
            <Combobox
                label="Search"
                placeholder="Search content, people and commands"
                inline=true
                choices=move |typed: String| choices(store, nav, &typed)
                on_pick=go
            />
        </Dialog>
    }
}

/// Each choice's value is an address, or the title of a command.
fn choices(store: Store, nav: Nav, typed: &str) -> Vec<Choice> {
    let (world, standing, needle) = (store.world.get(), store.standing.get(), Needle::new(typed));
    let screens = screens::offered(store).map(|screen| (nav.screen(screen.path, &[]), screen.title, screen.purpose));
    // Tabs would crowd the list that is shown before anything is typed.
    let tabs = screens::tabs_open_to(standing).filter(|_| !needle.is_empty());
    let tabs = tabs.map(|tab| (nav.screen(tab.path, &[tab.setting]), tab.title, tab.purpose));
    let commands = COMMANDS.iter().filter(|command| (command.is_offered)(store));
    let commands = commands.map(|command| (command.title.to_owned(), command.title, command.purpose));
    // What matches only by its purpose is a guess, and so goes last.
    let (mut choices, guesses): (Vec<_>, Vec<_>) = screens
        .chain(tabs)
        .chain(commands)
        .filter(|(_, title, purpose)| needle.matches(title) || needle.matches(purpose))
        .map(|(value, title, purpose)| Choice {
            value,
            glyph: Glyph::CHEVRON_RIGHT,
            label: title.to_owned(),
            note: purpose.to_owned(),
            is_spelt_out: false,
        })
        .partition(|choice| needle.matches(&choice.label));
    if typed.trim().is_empty() {
        return choices;
    }
    let (elements, total) = element_choices(&world, &[], &[], typed, ELEMENTS);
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
            is_spelt_out: false,
        });
    }
    let people = if standing.may(Capability::SeePeople) { PRINCIPALS } else { 0 };
    for choice in principal_choices(world.directory(), standing.may(Capability::SeePeople), Among::All, typed, people) {
        choices.push(Choice { value: nav.screen("/people", &[("who", &choice.value)]), ..choice.clone() });
        if let Some(id) = choice.value.strip_prefix("user:") {
            let label = format!("What {} can access", choice.label);
            choices.push(Choice {
                value: nav.screen("/access", &[("as", id)]),
                glyph: Glyph::EYE,
                label,
                note: String::new(),
                is_spelt_out: false,
            });
        }
    }
    choices.extend(guesses);
    choices
}
