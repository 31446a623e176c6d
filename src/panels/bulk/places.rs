//! The bulk form's controls that say where to assign.

use std::time::Duration;

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{ElementId, Kind};

use super::census::Census;
use super::form::Scope;
use crate::store::Shared;
use crate::widgets::{Check, ElementSet, SearchBox, kind_name};

/// More places than this are counted, not listed.
const LISTED: usize = 5;

/// The largest selection that is filtered at every keystroke.
const INSTANT: usize = 50_000;

/// `reachable` counts what the scope takes in before its filters.
#[component]
pub fn Where(
    places: RwSignal<Vec<ElementId>>,
    scope: RwSignal<Scope>,
    reachable: Memo<Shared<Census>>,
    has_contents: Memo<bool>,
    has_filters: Memo<bool>,
) -> impl IntoView {
    let kind = move |(kind, size): (Kind, usize)| {
        let set = move |is_on: bool| put(&mut scope.write().left_out, (kind, !is_on));
        view! {
            <Check checked=Signal::derive(move || !scope.read().left_out.contains(&kind)) on_change=set>
                {count(size, kind_name(kind))}
            </Check>
        }
    };
    let typed = RwSignal::new(String::new());
    // Planning a huge selection again for each letter would hold up the typing, so it waits for a pause.
    let narrow = move |text: String| {
        typed.set(text.clone());
        let pause = if reachable.read_untracked().total > INSTANT { 300 } else { 0 };
        let settle = move || {
            if typed.try_get_untracked().as_ref() == Some(&text) {
                scope.write().name_contains = text;
            }
        };
        set_timeout(settle, Duration::from_millis(pause));
    };
    let are_many = move || places.read().len() > LISTED;
    let listed = Signal::derive(move || if are_many() { Vec::new() } else { places.get() });
    view! {
        <strong hidden=move || {
            !are_many()
        }>{move || format!("{} selected", count(places.read().len(), "element"))}</strong>
        <ElementSet
            label="Add another place"
            elements=listed
            on_change=move |change: (ElementId, bool)| put(&mut places.write(), change)
        />
        <Show when=move || has_contents.get()>
            <Check
                checked=Signal::derive(move || scope.read().subtree)
                on_change=move |is_on| scope.write().subtree = is_on
            >
                "Include everything inside"
            </Check>
        </Show>
        <Show when=move || has_contents.get() && scope.read().subtree>
            <div class="except" role="group" aria-label="Exceptions">
                <span class="quiet">"except"</span>
                <ElementSet
                    label="Leave out a folder or document"
                    inside=places
                    elements=Signal::derive(move || scope.read().except.clone())
                    on_change=move |change: (ElementId, bool)| put(&mut scope.write().except, change)
                />
            </div>
        </Show>
        <Show when=move || has_filters.get()>
            <div class="cluster" role="group" aria-label="Kinds">
                {move || reachable.get().kinds.clone().into_iter().map(kind).collect_view()}
            </div>
            <SearchBox label="Only names that contain…" value=typed on_input=narrow />
        </Show>
    }
}

pub(super) fn put<T: PartialEq>(set: &mut Vec<T>, (item, is_in): (T, bool)) {
    set.retain(|other| *other != item);
    set.extend(is_in.then_some(item));
}
