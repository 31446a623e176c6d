//! Small controls: a button that can say why it is unavailable, a check box, a search box, tabs and an empty state.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;

use super::{Glyph, Icon, Toasts};
use crate::browser::{focus, unique_id};

/// With an `obstacle` it stays focusable, and gives that sentence instead of acting.
#[component]
pub fn Button(
    #[prop(into)] on_press: Callback<()>,
    #[prop(optional, into)] obstacle: Signal<Option<String>>,
    #[prop(optional)] class: &'static str,
    children: Children,
) -> impl IntoView {
    let toasts = Toasts::get();
    let click = move |_| match obstacle.get_untracked() {
        Some(why) => toasts.warn(why),
        None => on_press.run(()),
    };
    view! {
        <button
            type="button"
            class=class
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

/// A tab strip and its one panel. Each tab is a key and a label.
#[component]
pub fn Tabs(
    label: &'static str,
    tabs: Vec<(&'static str, String)>,
    #[prop(into)] current: Signal<&'static str>,
    #[prop(into)] on_select: Callback<&'static str>,
    children: Children,
) -> impl IntoView {
    let prefix = StoredValue::new(unique_id());
    let id = move |key: &str| format!("{}-{key}", prefix.read_value());
    let keys: Vec<&'static str> = tabs.iter().map(|(key, _)| *key).collect();
    let step = move |event: KeyboardEvent| {
        let at = keys.iter().position(|&key| key == current.get_untracked()).unwrap_or_default();
        let next = match event.key().as_str() {
            "ArrowRight" => at + 1,
            "ArrowLeft" => at + keys.len() - 1,
            "Home" => 0,
            "End" => keys.len() - 1,
            _ => return,
        };
        event.prevent_default();
        on_select.run(keys[next % keys.len()]);
        focus(&id(keys[next % keys.len()]));
    };
    let tab = move |(key, label): (&'static str, String)| {
        let is_current = move || current.get() == key;
        view! {
            <button
                type="button"
                role="tab"
                id=id(key)
                aria-selected=move || is_current().to_string()
                tabindex=move || if is_current() { "0" } else { "-1" }
                on:click=move |_| on_select.run(key)
            >
                {label}
            </button>
        }
    };
    view! {
        <div class="tabs" role="tablist" aria-label=label on:keydown=step>
            {tabs.into_iter().map(tab).collect_view()}
        </div>
        <div class="tabpanel" role="tabpanel" aria-labelledby=move || id(current.get())>
            {children()}
        </div>
    }
}

/// What a screen shows where there is nothing to show.
#[component]
pub fn Empty(glyph: Glyph, #[prop(into)] title: String, #[prop(optional)] children: Option<Children>) -> impl IntoView {
    view! {
        <div class="empty">
            <Icon glyph />
            <strong>{title}</strong>
            {children.map(|children| view! { <div>{children()}</div> })}
        </div>
    }
}
