//! A tab strip and its one panel, with the WAI-ARIA tab keys.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;

use crate::platform::browser::{focus, unique_id};

/// Each tab is a key and a label.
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
