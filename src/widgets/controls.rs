//! Small controls: a button that can say why it is unavailable, a check box, a search box and a segment.

use leptos::prelude::*;

use super::{Glyph, Icon};
use crate::store::{Need, Store, Toasts};

/// With an `obstacle` it stays focusable, and gives that sentence instead of acting. An onlooker is not offered it,
/// unless they have used it before: the obstacle is then a passing one, and the button must keep the focus.
#[component]
pub fn Button(
    #[prop(into)] on_press: Callback<()>,
    #[prop(optional, into)] obstacle: Signal<Option<String>>,
    /// What the reader could ask for, to lift the obstacle.
    #[prop(optional)]
    need: Option<Signal<Option<Need>>>,
    #[prop(optional, into)] class: Signal<&'static str>,
    children: Children,
) -> impl IntoView {
    let (toasts, excuse) = (Toasts::get(), StoredValue::new(None));
    let obstacle = Memo::new(move |_| obstacle.get());
    let retract = move || drop(excuse.try_update_value(Option::take));
    Effect::watch(move || obstacle.track(), move |_, _, _| retract(), false);
    on_cleanup(retract);
    let (store, is_proven) = (use_context::<Store>(), RwSignal::new(false));
    let is_hidden = move || !is_proven.get() && store.is_some_and(|store| !store.offers(obstacle.into()));
    let click = move |_| match obstacle.get_untracked() {
        Some(why) => {
            let remedy = store.zip(need).and_then(|(store, need)| store.remedy(need.get_untracked()));
            excuse.set_value(Some(toasts.warn_for_now(why, remedy)));
        }
        None => {
            is_proven.set(true);
            on_press.run(());
        }
    };
    view! {
        <button
            type="button"
            class=move || class.get()
            hidden=is_hidden
            aria-disabled=move || obstacle.read().is_some().then_some("true")
            title=obstacle
            on:click=click
        >
            {children()}
        </button>
    }
}

#[component]
pub fn Check(
    #[prop(into)] checked: Signal<bool>,
    #[prop(into)] on_change: Callback<bool>,
    children: Children,
) -> impl IntoView {
    view! {
        <label class="check">
            <input
                type="checkbox"
                prop:checked=checked
                on:change=move |event| on_change.run(event_target_checked(&event))
            />
            <span>{children()}</span>
        </label>
    }
}

#[component]
pub fn SearchBox(
    label: &'static str,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] on_input: Callback<String>,
) -> impl IntoView {
    view! {
        <span class="search">
            <Icon glyph=Glyph::SEARCH />
            <input
                type="search"
                aria-label=label
                placeholder=label
                prop:value=value
                on:input=move |event| on_input.run(event_target_value(&event))
            />
        </span>
    }
}

/// One of a few choices that stand side by side in a `div.segments`.
#[component]
pub fn Segment(
    #[prop(into)] is_on: Signal<bool>,
    #[prop(into)] on_press: Callback<()>,
    children: Children,
) -> impl IntoView {
    view! {
        <button type="button" aria-pressed=move || is_on.get().to_string() on:click=move |_| on_press.run(())>
            {children()}
        </button>
    }
}

/// The heading of a column of ticks. `sizes` are how many rows are ticked, and how many there are.
#[component]
pub fn TickAll(sizes: Signal<(usize, usize)>, #[prop(into)] on_change: Callback<bool>) -> impl IntoView {
    view! {
        <span role="columnheader" class="tick">
            <input
                type="checkbox"
                aria-label="Select all"
                prop:checked=move || matches!(sizes.get(), (ticked, total) if ticked > 0 && ticked == total)
                prop:indeterminate=move || matches!(sizes.get(), (ticked, total) if ticked > 0 && ticked < total)
                on:change=move |event| on_change.run(event_target_checked(&event))
            />
        </span>
    }
}
