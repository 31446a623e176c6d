//! What taking someone's access away comes to.

use leptos::prelude::*;
use whocan_core::wire::reviews::{Cut, RemovalEffect, ReviewLine};
use whocan_core::wording::{bare, count, list};
use whocan_core::{Timestamp, time};

use super::Subject;
use crate::platform::browser::encoded;
use crate::store::Live;
use crate::store::words::{sentence, with_last_days};
use crate::widgets::{Notice, Tone, quoted, some_of};

const NAMED_GROUPS: usize = 8;

/// The effect of removing the line's person, at `until` or else as it has been decided.
pub fn watch_effect(subject: Subject, line: &ReviewLine, until: Signal<Option<Timestamp>>) -> Live<RemovalEffect> {
    let Subject { store, id, .. } = subject;
    let path = line.person.number.map(|person| format!("/{id}/items/{}/people/{}/removal", line.item, person.0));
    store.watch_reviews(Signal::derive(move || {
        store.committed.track();
        let until = until.get().map(|end| format!("?until={}", encoded(&time::rfc3339(end))));
        Some(path.clone()? + &until.unwrap_or_default())
    }))
}

/// What the cut does, and what else it takes away.
pub fn in_words(cut: &Cut) -> AnyView {
    let places = (cut.other_elements > 0).then(|| {
        let named = list(cut.other_places.iter().map(|place| bare(place)));
        let named = if cut.other_places.is_empty() { String::new() } else { format!(", such as {named}") };
        format!("They would also lose access to {}{named}.", count(cut.other_elements, "other place"))
    });
    let groups = (!cut.other_groups.is_empty())
        .then(|| format!("They would no longer be in {}.", some_of(cut.other_groups.iter(), NAMED_GROUPS)));
    let warnings = cut.warnings.iter().map(|warning| sentence(warning));
    let cautions = Vec::from_iter(places.into_iter().chain(groups).chain(warnings));
    let cautions = match cautions.is_empty() {
        true => view! { <p class="quiet">"It takes nothing else away."</p> }.into_any(),
        false => view! { <Notice tone=Tone::Warning>{quoted(&cautions.join(" "))}</Notice> }.into_any(),
    };
    view! { <p>{quoted(&sentence(&with_last_days(&cut.sentence)))}</p>{cautions} }.into_any()
}
