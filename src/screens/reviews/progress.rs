//! How much there is to decide, and for whom.

use leptos::prelude::*;
use whocan_core::wire::reviews::{Progress, Share, Workload};
use whocan_core::wording::{count, number};

use super::words::Label;
use crate::store::party_name;

pub fn chip((class, word): Label) -> AnyView {
    view! { <span class=class>{word}</span> }.into_any()
}

pub fn meter(Progress { lines, decided, removed, .. }: Progress) -> AnyView {
    let removed = if removed > 0 { format!(", {} to remove", number(removed)) } else { String::new() };
    view! {
        <span class="meter">
            <progress aria-hidden="true" max=lines.max(1).to_string() value=decided.to_string() />
            <span>{format!("{} of {} decided{removed}", number(decided), number(lines))}</span>
        </span>
    }
    .into_any()
}

/// Each reviewer's part. Before the review `is_open`, nothing can have been decided.
#[component]
pub fn Shares(workload: Signal<Workload>, is_open: bool) -> impl IntoView {
    let row = move |Share { reviewer, progress, .. }: &Share| {
        view! {
            <tr>
                <th scope="row"><bdi>{reviewer.as_ref().map_or("The administrators", party_name).to_owned()}</bdi></th>
                <td>{number(progress.items)}</td>
                <td>{if is_open { meter(*progress) } else { number(progress.lines).into_any() }}</td>
            </tr>
        }
        .into_any()
    };
    let others = move || {
        let others = workload.with(|workload| workload.reviewers.saturating_sub(workload.shares.len()));
        (others > 0).then(|| format!("And {} with less left to do. ", count(others, "more reviewer")))
    };
    view! {
        <div class="shares" tabindex="0" role="group" aria-label="By reviewer">
            <table>
                <thead>
                    <tr><th>"Reviewer"</th><th>"Items"</th><th>"Decisions"</th></tr>
                </thead>
                <tbody>{move || Vec::from_iter(workload.read().shares.iter().map(row))}</tbody>
            </table>
        </div>
        <small>{others}"An item with several reviewers counts for each, and any of them may decide it."</small>
    }
}
