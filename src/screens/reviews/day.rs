//! Choosing a day that is still to end.

use leptos::prelude::*;
use whocan_core::Timestamp;

use crate::platform::browser::{end_of_day, from_local, local_date, now};

/// `end` is the midnight that ends the day, and `None` while the box holds no such day. The form is then not sent.
#[component]
pub fn DayField(label: &'static str, end: RwSignal<Option<Timestamp>>) -> impl IntoView {
    let read = move |event| {
        let noon = from_local(&format!("{}T12:00", event_target_value(&event)));
        end.set(noon.map(|noon| end_of_day(noon, 0)).filter(|&end| end > now()));
    };
    view! {
        <label class="field">
            {label}
            <input
                type="date"
                required
                min=local_date(now())
                max="9999-12-30"
                value=end.get_untracked().map(|end| local_date(end - 1))
                on:input=read
            />
        </label>
    }
}
