//! Where access has drifted, the rules that keep it from drifting again, and the groups that would simplify it.

mod approvals;
mod causes;
mod finding;
mod guardrails;
mod rule_form;
mod suggestions;
mod survey;

use leptos::prelude::*;
use whocan_core::Capability;

use self::approvals::ApprovalRules;
use self::causes::Findings;
use self::guardrails::Guardrails;
use self::suggestions::SuggestedGroups;
use crate::panels::any_acl::AnyAclWarning;
use crate::platform::nav::Nav;
use crate::store::Store;
use crate::widgets::Tabs;

const TABS: [(&str, &str); 4] = [
    ("findings", "Findings"),
    ("guardrails", "Guardrails"),
    ("approvals", "Approval rules"),
    ("groups", "Suggested groups"),
];

#[component]
pub fn FindingsScreen() -> impl IntoView {
    let (store, nav) = (Store::get(), Nav::get());
    let current = Memo::new(move |_| match nav.param("show").as_deref() {
        Some("guardrails") => "guardrails",
        Some("approvals") => "approvals",
        Some("groups") => "groups",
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
                    tabs=TABS.map(|(key, label)| (key, label.to_owned())).to_vec()
                    current
                    on_select=move |key| nav.set(&[("show", key), ("on", ""), ("suggestion", ""), ("page", "")])
                >
                    {move || match current.get() {
                        "guardrails" => view! { <Guardrails /> }.into_any(),
                        "approvals" => view! { <ApprovalRules /> }.into_any(),
                        "groups" => view! { <SuggestedGroups /> }.into_any(),
                        _ => view! { <Findings /> }.into_any(),
                    }}
                </Tabs>
            </Show>
        </div>
    }
}
