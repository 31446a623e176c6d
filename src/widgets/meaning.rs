//! A field that asks what a word in a matrix means.

use leptos::prelude::*;

/// A choice that is not empty, so that the form can tell it from none. As a meaning it is trimmed to nothing.
const LEAVE_ALONE: &str = " ";

/// `usual` are the meanings on offer. An empty one is told when the choice is taken back.
#[component]
pub fn Meaning(word: String, usual: Vec<String>, #[prop(into)] on_choose: Callback<(String,)>) -> impl IntoView {
    view! {
        <label>
            <bdi>{word}</bdi>
            <select required on:change=move |event| on_choose.run((event_target_value(&event),))>
                <option value="">"Choose…"</option>
                {usual.into_iter().map(|text| view! { <option>{text}</option> }).collect_view()}
                <option value=LEAVE_ALONE>"Leave the entry alone"</option>
            </select>
        </label>
    }
}
