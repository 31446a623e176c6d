//! Findings and guardrails: where access has drifted, and the rules that keep it from drifting again.

mod causes;
mod finding;
mod guardrails;
mod rule_form;
mod survey;

use leptos::prelude::*;
use whocan_core::Capability;

use self::causes::Findings;
use self::guardrails::Guardrails;
use crate::panels::any_acl::AnyAclWarning;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::Tabs;

#[component]
pub fn FindingsScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let current = Memo::new(move |_| match nav.param("show").as_deref() {
        Some("guardrails") => "guardrails",
        _ => "findings",
    });
    let managed = || {
        view! {
            <h1 class="unseen">"Findings on what you manage"</h1>
            <div class="tabpanel">
                <Findings />
            </div>
        }
    };
    view! {
        <div class="tabbed">
            <Show when=move || store.may(Capability::SeeGovernance) fallback=managed>
                <h1 class="unseen">"Findings and guardrails"</h1>
                <AnyAclWarning />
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
            </Show>
        </div>
    }
}
