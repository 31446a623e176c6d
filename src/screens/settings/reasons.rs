//! The setting that makes reasons compulsory.

use leptos::prelude::*;
use whocan_core::{Action, Reasons};

use super::choice::Choice;
use crate::store::Store;

#[component]
pub fn ReasonsSetting() -> impl IntoView {
    let store = Store::get();
    let meaning = move || match store.world.read().reasons() {
        Reasons::Required => "Every request, and every change of access, people or configuration, must say why.",
        _ => "A change or a request may be made without saying why.",
    };
    let options = [("Optional", Reasons::Optional), ("Required", Reasons::Required)];
    view! {
        <Choice
            title="Reasons"
            label="A reason is"
            options=options.map(|(label, setting)| (label, Action::SetReasons(setting)))
            current=Signal::derive(move || Action::SetReasons(store.world.read().reasons()))
        >
            <p>{meaning}</p>
            <p class="quiet">"Either way, everyday work such as an upload or a check-in needs none."</p>
        </Choice>
    }
}
