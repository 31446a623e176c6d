//! What differs between two states, edit by edit, with ACL entries before and after.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Edit, Entry, Impact, Policy, Principal, Swap};

use crate::store::Shared;
use crate::widgets::principal_label;

const EDITS: usize = 200;
const ENTRIES: usize = 12;

#[component]
pub fn Edits(impact: Shared<Impact>) -> impl IntoView {
    let edits = impact.before().diff(impact.after());
    let described = edits.iter().filter_map(|edit| Some((edit, edit.describe(impact.before(), impact.after())?)));
    let item = |(edit, sentence): (&Edit, String)| {
        let table = match edit {
            Edit::Policy(_, Swap { before: Some(old), after: Some(new) }) => entries(&impact, old, new),
            _ => None,
        };
        view! {
            <li>
                <p>{sentence}</p>
                {table}
            </li>
        }
    };
    let items: Vec<_> = described.take(EDITS).map(item).collect();
    let more =
        (items.len() == EDITS).then(|| format!("These are the first {EDITS} of {}.", count(edits.len(), "edit")));
    view! {
        <ul class="edits" tabindex="0" aria-label="Edits">
            {items}
            {more.map(|more| view! { <li class="quiet">{more}</li> })}
        </ul>
    }
}

fn entries(impact: &Impact, old: &Policy, new: &Policy) -> Option<AnyView> {
    let (old, new) = (old.acl.clone().unwrap_or_default(), new.acl.clone().unwrap_or_default());
    let label = |principal: Principal| {
        let state = if impact.after().directory().contains(principal) { impact.after() } else { impact.before() };
        principal_label(state.directory(), principal, false)
    };
    let row = |(was, is): (Entry, Entry)| {
        view! {
            <tr>
                <th scope="row">{label(is.principal)}</th>
                <td>{words(was)}</td>
                <td>{words(is)}</td>
            </tr>
        }
    };
    let rows: Vec<_> = old.differences(&new).take(ENTRIES).map(row).collect();
    (!rows.is_empty()).then(|| {
        view! {
            <table>
                <thead>
                    <tr>
                        <th scope="col">"Entry"</th>
                        <th scope="col">"Before"</th>
                        <th scope="col">"After"</th>
                    </tr>
                </thead>
                <tbody>{rows}</tbody>
            </table>
        }
        .into_any()
    })
}

fn words(entry: Entry) -> String {
    match (entry.allow.is_empty(), entry.deny.is_empty()) {
        (true, true) => "none".to_owned(),
        (false, true) => format!("allow {}", entry.allow),
        (true, false) => format!("deny {}", entry.deny),
        (false, false) => format!("allow {}; deny {}", entry.allow, entry.deny),
    }
}
