//! The history as a spreadsheet, under a name that says which part of it that is.

use leptos::prelude::*;
use whocan_core::{Commit, Directory, HistoryFilter, Origin, Repository, Timestamp};

use crate::platform::browser::{local_date, to_utc};
use crate::store::{Extract, Store};

const COLUMNS: [&str; 9] =
    ["revision", "time", "actor", "change", "reason", "undone by", "undone", "actor now", "requested by"];

/// Saves the commits at hand that pass the filter.
pub fn save(store: Store, filter: &HistoryFilter) {
    let whole = Extract::of("history").committed().partial(store.has_older() || store.sees_only_part());
    let filters = filters_in_words(&store.committed.read(), filter, local_date);
    let name = store.file_name(filters.into_iter().fold(whole, |extract, words| extract.filtered(Some(words))));
    let state = store.committed.get();
    store.with_history(|history| {
        let undone = history.undone();
        let rows = history.matching(filter).map(|commit| {
            let reversal = undone.get(&commit.revision);
            vec![
                commit.revision.to_string(),
                to_utc(commit.at),
                commit.actor.clone(),
                commit.summary.clone(),
                commit.reason.clone(),
                reversal.map(|reversal| reversal.by.to_string()).unwrap_or_default(),
                reversal.map_or("", |reversal| if reversal.is_partial { "in part" } else { "wholly" }).to_owned(),
                actor_now(state.directory(), commit),
                commit.approval().map(|approval| approval.name.clone()).unwrap_or_default(),
            ]
        });
        store.save_csv(&name, &COLUMNS, Box::new(Vec::from_iter(rows).into_iter()));
    });
}

/// The user who made the commit, as they are called now. A later namesake may have the id that they had then.
fn actor_now(directory: &Directory, commit: &Commit) -> String {
    match commit.origin() {
        Some(Origin::User(user)) if directory.contains(user.into()) => directory.reference(user),
        Some(Origin::User(_)) => "deleted".to_owned(),
        _ => commit.actor.clone(),
    }
}

/// The element comes last, since its name may be long enough to be cut.
fn filters_in_words(state: &Repository, filter: &HistoryFilter, date: fn(Timestamp) -> String) -> Vec<String> {
    let element = |id| {
        let name = match state.name(id) {
            "" if state.contains(id) => state.address(id),
            "" => format!("deleted element {id}"),
            name => name.to_owned(),
        };
        format!("{} {name}", if filter.subtree { "within" } else { "of" })
    };
    let words = [
        filter.from.map(|from| format!("from {}", date(from))),
        filter.until.map(|until| format!("until {}", date(until))),
        filter.actor.as_ref().map(|actor| format!("by {}", actor.strip_prefix("user:").unwrap_or(actor))),
        filter.principal.map(|principal| format!("about {}", state.directory().id_of(principal))),
        filter.element.map(element),
    ];
    words.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn every_filter_is_named() {
        let state = fixture::repository();
        let words = |filter| filters_in_words(&state, &filter, |time| format!("day {time}")).join(", ");
        let filter = HistoryFilter {
            element: Some(element(&state, "/News")),
            subtree: true,
            principal: state.directory().resolve("group:everyone").ok(),
            actor: Some("user:omar".into()),
            from: Some(1),
            until: Some(2),
        };
        assert_eq!(words(filter), "from day 1, until day 2, by omar, about everyone, within News");
        assert_eq!(words(HistoryFilter::default()), "");
    }
}
