//! What differs between two states, edit by edit, with each value before and after.

use leptos::prelude::*;
use whocan_core::wording::number;
use whocan_core::{Contrast, Edit, Impact};

use crate::store::Shared;
use crate::store::words::in_local_time;
use crate::widgets::principal_label;

/// How many edits are listed at a time, and how many values of each.
const EDITS: usize = 100;
const VALUES: usize = 12;

#[component]
pub fn Edits(impact: Shared<Impact>) -> impl IntoView {
    let mut edits = impact.before().diff(impact.after());
    // The ACL and details of what is created or deleted are shown with it.
    let is_lasting = |id| impact.before().contains(id) && impact.after().contains(id);
    edits.retain(|edit| matches!(edit, Edit::Place(..)) || edit.elements().first().copied().is_none_or(is_lasting));
    let (total, limit) = (edits.len(), RwSignal::new(EDITS));
    let edits = Shared::new(edits);
    let item = move |index: usize| {
        let (edit, before, after) = (&edits[index], impact.before(), impact.after());
        view! {
            <li>
                <p>{edit.title(before, after).as_deref().map(in_local_time)}</p>
                <Values impact=impact.clone() values=edit.before_and_after(before, after) />
            </li>
        }
    };
    view! {
        <ul class="edits" tabindex="0" aria-label="Edits">
            <For each=move || 0..limit.get().min(total) key=|&index| index children=item />
            {move || (limit.get() < total).then(|| view! { <li>{more(limit, total, EDITS)}</li> })}
            {(total == 0).then(|| view! { <li class="quiet">"Nothing differs."</li> })}
        </ul>
    }
}

#[component]
fn Values(impact: Shared<Impact>, values: Vec<Contrast>) -> impl IntoView {
    let (total, limit) = (values.len(), RwSignal::new(VALUES));
    let values = Shared::new(values);
    let row = move |index: usize| {
        let Contrast { what, principal, before, after, .. } = &values[index];
        let label = match *principal {
            Some(who) => {
                let state = if impact.after().directory().contains(who) { impact.after() } else { impact.before() };
                principal_label(state.directory(), who, false).into_any()
            }
            None => what.clone().into_any(),
        };
        view! {
            <tr>
                <th scope="row">{label}</th>
                {[before, after].map(|text| value(text))}
            </tr>
        }
    };
    (total > 0).then(|| {
        view! {
            <table>
                <thead>
                    <tr>
                        <th scope="col">"What"</th>
                        <th scope="col">"Before"</th>
                        <th scope="col">"After"</th>
                    </tr>
                </thead>
                <tbody>
                    <For each=move || 0..limit.get().min(total) key=|&index| index children=row />
                </tbody>
            </table>
            {move || (limit.get() < total).then(|| more(limit, total, 10 * VALUES))}
        }
    })
}

fn value(text: &str) -> AnyView {
    let shown = in_local_time(if text.is_empty() { "none" } else { text });
    view! { <td class:quiet=text.is_empty()>{shown}</td> }.into_any()
}

/// A button that raises the limit.
fn more(limit: RwSignal<usize>, total: usize, step: usize) -> AnyView {
    view! {
        <button type="button" class="link" on:click=move |_| *limit.write() += step>
            {move || format!("Show more ({} left)", number(total.saturating_sub(limit.get())))}
        </button>
    }
    .into_any()
}
