//! What a change brings later: who loses when something ends, and who keeps what would have.

use leptos::prelude::*;
use whocan_core::{Later, LaterKind};

use super::ByPerson;
use super::headline::{Clause, present_clauses};
use crate::platform::browser::exact_time;
use crate::store::Shared;

/// Such as `9 Jan 2027, 00:00 CET: 1 person loses READ on 3 elements`.
pub fn later_clauses(later: &Later) -> Vec<Clause> {
    let when = exact_time(later.at);
    what_happens(later).into_iter().map(|(words, is_gain)| (format!("{when}: {words}"), is_gain)).collect()
}

fn what_happens(later: &Later) -> Vec<Clause> {
    let is_put_off = later.kind == LaterKind::Prolongs;
    let clause = |(words, is_gain): Clause| {
        let words = match (is_put_off, is_gain) {
            (false, None) => "it ends, and nobody’s access changes by that".to_owned(),
            (false, Some(_)) => words,
            (true, None) => "it no longer ends, and nobody’s access changes by that".to_owned(),
            (true, Some(true)) => words.replacen(" gain", " keep", 1) + ", which would have ended",
            (true, Some(false)) => words.replacen(" lose", " still lack", 1),
        };
        (words, is_gain)
    };
    present_clauses(&later.impact).into_iter().map(clause).collect()
}

/// The people whom one of the moments concerns.
#[component]
pub fn Outlook(outlook: Shared<Vec<Later>>) -> impl IntoView {
    let chosen = RwSignal::new(outlook.iter().position(|later| !later.impact.is_empty()).unwrap_or_default());
    let option = |(index, later): (usize, &Later)| {
        let what = if later.kind == LaterKind::Prolongs { "what no longer ends" } else { "what ends" };
        let label = format!("{}: {what}", exact_time(later.at));
        view! { <option value=index selected=index == chosen.get_untracked()>{label}</option> }
    };
    let options = outlook.iter().enumerate().map(option).collect_view();
    let people =
        move || outlook.get(chosen.get()).map(|it| view! { <ByPerson impact=Shared::new(it.impact.clone()) /> });
    view! {
        <div class="cluster padded outlook">
            <select aria-label="Moment" on:change=move |event| chosen.set(event_target_value(&event).parse().unwrap_or_default())>
                {options}
            </select>
            <small>"Only the first few moments are listed, if there are many."</small>
        </div>
        {people}
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{AclEdit, Action, Impact, Permission};

    use super::*;
    use crate::fixture;

    #[test]
    fn an_end_that_is_cleared_reads_as_access_kept() {
        let (before, permissions) = (fixture::with_ends(), Permission::Read.into());
        let clearing = AclEdit::SetEnd { principal: "user:bob".into(), permissions, until: None };
        let after = fixture::after(&before, &[Action::assign("/Vault/secret.txt", clearing)]);
        let clauses = Vec::from_iter(Impact::between(&before, &after).outlook().iter().flat_map(what_happens));
        assert_eq!(clauses, [("1 person keeps READ on 1 element, which would have ended".to_owned(), Some(true))]);
    }
}
