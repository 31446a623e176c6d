//! The access map: a picture of a whole tree, in which an odd subtree shows at a glance.

mod colouring;
mod icicle;
mod layout;
mod walk;

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{ElementId, Kind, Permission};

use self::colouring::{Key, MAPPED, MIXED, Measure};
use self::icicle::{Icicle, Picture};
use self::walk::Walk;
use crate::panels::inspector::Inspector;
use crate::platform::nav::Nav;
use crate::platform::slices::{self, in_slices};
use crate::store::words::element_name;
use crate::store::{Shared, Store};
use crate::widgets::{Empty, Glyph, Later, Segment, ViewAsPicker, Working};

/// Each way of colouring: its word in the URL, and its label.
const MODES: [(&str, &str); 3] = [("audience", "Audience size"), ("acl", "Distinct ACL"), ("person", "One person")];

#[component]
pub fn MapScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let top = Memo::new(move |_| {
        let is_mapped = |&id: &ElementId| matches!(store.world.read().kind(id), Some(Kind::Folder | Kind::Category));
        nav.param("in")
            .and_then(|id| id.parse().ok())
            .map(ElementId)
            .filter(is_mapped)
            .unwrap_or(ElementId::ROOT_FOLDER)
    });
    let root = Memo::new(move |_| match store.world.read().kind(top.get()) {
        Some(Kind::Category) => ElementId::ROOT_CATEGORY,
        _ => ElementId::ROOT_FOLDER,
    });
    let mode = Memo::new(move |_| {
        let chosen = nav.param("by").and_then(|chosen| MODES.iter().find(|(key, _)| *key == chosen));
        chosen.map_or(if store.is_viewing_as() { "person" } else { "audience" }, |(key, _)| key)
    });
    let holds = nav.watch::<Permission>("holds");
    let measure = Memo::new(move |_| match mode.get() {
        "person" => store.is_viewing_as().then(|| Measure::Access(store.view.read().user())),
        "acl" => Some(Measure::Acl),
        _ => Some(Measure::Audience(holds.get().filter(|held| MAPPED.contains(held)).unwrap_or(Permission::Read))),
    });
    let watch = move || {
        store.viewed_world.track();
        top.track();
        measure.track();
    };
    let later = Later::sliced(watch, move || {
        let (shown, measure, may_inspect) = (top.get(), measure.get(), store.inspectable());
        // A group's new member must not be counted in an audience.
        let world = if matches!(measure, Some(Measure::Access(_))) { store.viewed_world } else { store.world }.get();
        async move {
            slices::begin();
            let mut walk = Walk::new(&world, shown, measure?, may_inspect);
            in_slices(|| walk.advance(), |_| ()).await;
            let colouring = walk.finish();
            slices::pause_if_due(|| ()).await;
            Some(Shared::new(Picture { cells: layout::lay_out(&world, &colouring, shown), colouring, world }))
        }
    });
    let picture = Memo::new(move |_| later.value.get().flatten());
    let on = nav.watch::<u32>("on");
    let inspected = Memo::new(move |_| Some(on.get().map_or(top.get(), ElementId)));
    let up = move |()| {
        let (top, root) = (top.get_untracked(), root.get_untracked());
        if top != root {
            let above = store.world.get_untracked().parent(top).unwrap_or(root);
            nav.set(&[("in", &above.to_string()), ("on", &top.to_string())]);
        }
    };
    let is_bare = Memo::new(move |_| store.world.read().children(top.get()).is_empty());
    let blank = move || match measure.get() {
        _ if is_bare.get() => view! {
            <Empty glyph=Glyph::FOLDER title="Nothing to map">
                "Once this holds something, the map shows where access is unlike its surroundings."
            </Empty>
        }
        .into_any(),
        Some(_) => view! { <Working what="Drawing the map" /> }.into_any(),
        None => view! {
            <Empty glyph=Glyph::USER title="Whose access?">
                "Choose a person to colour the map."
            </Empty>
        }
        .into_any(),
    };
    view! {
        <div class="browser treeless">
            <section class="listing map" aria-label="Map" aria-busy=move || later.is_busy.get().to_string()>
                <Trail top root />
                <Controls mode measure />
                <Show when=move || picture.read().is_some() && !is_bare.get() fallback=blank>
                    <Icicle picture on_up=up />
                    {move || picture.get().map(|picture| legend(&picture))}
                </Show>
            </section>
            <Inspector element=inspected />
        </div>
    }
}

fn segment(words: &'static str, is_on: Signal<bool>, on_press: Callback<()>) -> AnyView {
    view! {
        <Segment is_on on_press>
            {words}
        </Segment>
    }
    .into_any()
}

#[component]
fn Trail(top: Memo<ElementId>, root: Memo<ElementId>) -> impl IntoView {
    let (world, nav) = (Store::get().world, Nav::get());
    let above = move || {
        let (world, top, root) = (world.get(), top.get(), root.get());
        let mut above: Vec<_> = world.ancestors(top).filter(|&id| id != root).collect();
        above.extend((top != root).then_some(root));
        let link = |id: ElementId| {
            let name = element_name(&world, id).to_owned();
            view! {
                <a href=move || nav.here(&[("in", &id.to_string()), ("on", "")])>
                    <bdi>{name}</bdi>
                </a>
            }
        };
        above.into_iter().rev().map(link).collect_view()
    };
    let tree = move |words, id: ElementId| {
        let press = Callback::new(move |()| nav.set(&[("in", &id.to_string()), ("on", "")]));
        segment(words, Signal::derive(move || root.get() == id), press)
    };
    view! {
        <div class="bar">
            <div class="trail">
                {above}<h1>
                    <bdi>{move || element_name(&world.read(), top.get()).to_owned()}</bdi>
                </h1>
            </div>
            <div class="segments" role="group" aria-label="Tree">
                {tree("Folders", ElementId::ROOT_FOLDER)}
                {tree("Categories", ElementId::ROOT_CATEGORY)}
            </div>
        </div>
    }
}

#[component]
fn Controls(mode: Memo<&'static str>, measure: Memo<Option<Measure>>) -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let by = move |(key, words)| {
        segment(words, Signal::derive(move || mode.get() == key), Callback::new(move |()| nav.set(&[("by", key)])))
    };
    let holding = move |permission: Permission| {
        let is_pressed = Signal::derive(move || measure.get() == Some(Measure::Audience(permission)));
        segment(permission.name(), is_pressed, Callback::new(move |()| nav.set(&[("holds", permission.name())])))
    };
    let is_named = Signal::derive(move || store.is_viewing_as());
    let option = move || match mode.get() {
        "person" => view! { <ViewAsPicker label="Choose a person" is_named /> }.into_any(),
        "acl" => ().into_any(),
        _ => view! {
            <div class="segments" role="group" aria-label="Permission">
                {MAPPED.map(holding)}
            </div>
        }
        .into_any(),
    };
    view! {
        <div class="bar colours">
            <div class="segments" role="group" aria-label="Colour by">
                {MODES.map(by)}
            </div>
            {option}
        </div>
    }
}

fn legend(picture: &Picture) -> AnyView {
    let line = |class: &str, words: &str, elements: Option<usize>| {
        view! {
            <li>
                <span class=format!("swatch {class}") />
                <bdi title=words.to_owned()>{words.to_owned()}</bdi>
                <small>{elements.map(number)}</small>
            </li>
        }
    };
    let keys =
        picture.colouring.legend.iter().map(|Key { class, words, elements }| line(class, words, Some(*elements)));
    let drawn = |test: fn(&layout::Cell) -> bool| picture.cells.iter().any(test);
    let marks = [
        drawn(|cell| cell.class == MIXED).then(|| line(MIXED, "Mixed", None)),
        drawn(|cell| cell.is_odd).then(|| line("odd", "Differs from its container", None)),
        drawn(|cell| cell.odd_inside > 0 && !cell.is_opened).then(|| line("hides-odd", "Differences inside", None)),
    ];
    view! {
        <ul class="map-legend" aria-label="Legend">
            {keys.chain(marks.into_iter().flatten()).collect_view()}
        </ul>
        <p class="quiet map-keys" id="map-keys">
            "Height is size; small odd ones are enlarged. Arrows move, "
            <kbd>"Enter"</kbd>
            " zooms in, "
            <kbd>"Backspace"</kbd>
            " zooms out."
        </p>
    }
    .into_any()
}
