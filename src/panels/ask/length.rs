//! Choosing how long access lasts.

use leptos::prelude::*;

const DAY: u64 = 24 * 60 * 60;

/// Each with its seconds, shortest first.
pub const LENGTHS: [(&str, u64); 7] = [
    ("An hour", 60 * 60),
    ("A day", DAY),
    ("3 days", 3 * DAY),
    ("A week", 7 * DAY),
    ("30 days", 30 * DAY),
    ("90 days", 90 * DAY),
    ("A year", 365 * DAY),
];

/// It starts on the first option, and tells the position of each that is chosen.
#[component]
pub fn LengthSelect(options: Vec<&'static str>, #[prop(into)] on_choose: Callback<usize>) -> impl IntoView {
    let option =
        |(position, label): (usize, &'static str)| view! { <option value=position.to_string()>{label}</option> };
    view! {
        <label class="field">
            "For how long"
            <select on:change=move |event| on_choose.run(event_target_value(&event).parse().unwrap_or_default())>
                {options.into_iter().enumerate().map(option).collect_view()}
            </select>
        </label>
    }
}
