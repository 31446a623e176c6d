//! Findings and guardrails: where access has drifted, and the rules that keep it from drifting again.

mod causes;
mod finding;
mod guardrails;
mod rule_form;
mod survey;

use leptos::prelude::*;

use self::causes::Findings;
use self::guardrails::Guardrails;
use crate::platform::nav::Nav;
use crate::widgets::Tabs;

#[component]
pub fn FindingsScreen() -> impl IntoView {
    let nav = Nav::get();
    let current = Memo::new(move |_| match nav.param("show").as_deref() {
        Some("guardrails") => "guardrails",
        _ => "findings",
    });
    view! {
        <div class="tabbed">
            <h1 class="unseen">"Findings and guardrails"</h1>
            <Tabs
                label="Findings and guardrails"
                tabs=vec![("findings", "Findings".to_owned()), ("guardrails", "Guardrails".to_owned())]
                current
                on_select=move |key| nav.set(&[("show", key), ("on", "")])
            >
                {move || match current.get() {
                    "guardrails" => view! { <Guardrails /> }.into_any(),
                    _ => view! { <Findings /> }.into_any(),
                }}
            </Tabs>
        </div>
    }
}
