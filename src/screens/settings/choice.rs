//! A setting of the whole repository that has a few values.

use leptos::prelude::*;
use whocan_core::{Action, Capability};

use crate::store::Store;
use crate::widgets::Button;

/// Each option is a label and the action that chooses it. The children say what the chosen one means.
#[component]
pub fn Choice(
    title: &'static str,
    /// Names the group of buttons.
    label: &'static str,
    options: [(&'static str, Action); 2],
    /// The action that would choose what is chosen now.
    current: Signal<Action>,
    children: Children,
) -> impl IntoView {
    let store = Store::get();
    let obstacle = Signal::derive(move || store.lack(Capability::Govern));
    let option = move |(label, action): (&'static str, Action)| {
        let action = StoredValue::new(action);
        let is_on = move || *action.read_value() == current.get();
        let press = move |()| {
            if !untrack(is_on) {
                store.stage_or_warn(vec![action.get_value()]);
            }
        };
        view! {
            <Button obstacle on_press=press attr:aria-pressed=move || is_on().to_string()>
                {label}
            </Button>
        }
    };
    view! {
        <section class="card stack" aria-label=title>
            <h2>{title}</h2>
            <div class="segments" role="group" aria-label=label hidden=move || !store.offers(obstacle)>
                {options.map(option)}
            </div>
            {children()}
            {move || obstacle.get().map(|why| view! { <p class="quiet">"Read only. "{why}</p> })}
        </section>
    }
}
