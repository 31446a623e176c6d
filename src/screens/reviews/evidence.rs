//! The evidence of a review, on paper and as CSV.

use gloo_net::http::Method;
use leptos::prelude::*;
use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use whocan_core::wire::reviews::{Review, ReviewDetail, ReviewItem, ReviewLine, ReviewState};
use whocan_core::wording::{count, number};

use super::{LONGEST_PAGE, Subject, words};
use crate::panels::print::{MOST_ROWS, Printable, Printer, Report};
use crate::platform::api::Outcome;
use crate::platform::browser::{exact_time, now, save_bytes};
use crate::store::words::until;
use crate::store::{Listing, Store, Toasts, undecided};
use crate::widgets::{Glyph, Icon};

const COLUMNS: [(&str, u8); 7] =
    [("Person", 7), ("Held", 6), ("Through", 10), ("Decision", 6), ("By", 7), ("When", 7), ("Why", 7)];
const PROOF_COLUMNS: [(&str, u8); 4] = [("Item", 7), ("Person", 4), ("Decision", 4), ("Proof", 7)];

#[component]
pub fn Evidence(subject: Subject) -> impl IntoView {
    let (Subject { store, id, .. }, printer, toasts) = (subject, Printer::get(), Toasts::get());
    let is_sealed = Memo::new(move |_| subject.detail.read().proof.is_some());
    let file = format!("access-review-{id}.csv");
    let command = format!("whocan review verify {file} --database whocan.db");
    let save = Callback::new(move |()| {
        let (file, call) = (file.clone(), store.call(Method::GET, &format!("/reviews/{id}/evidence")));
        toasts.attend(format!("Writing {file}"), async move {
            call.bytes().await.map_or_else(|problem| toasts.problem(&problem), |bytes| save_bytes(&file, &bytes));
        });
    });
    let evidence =
        Printable::fetched(move || async move { Ok(report(store, id).await?.or_csv(move |()| save.run(()))) }).offer();
    view! {
        <section class="stack card" aria-label="Evidence">
            <div class="cluster heading">
                <h2>"Evidence"</h2>
                <div class="cluster">
                    <button on:click=move |_| printer.print(evidence)><Icon glyph=Glyph::PRINTER />"Print the evidence"</button>
                    <button hidden=move || !is_sealed.get() on:click=move |_| save.run(())><Icon glyph=Glyph::DOWNLOAD />"Save as CSV"</button>
                </div>
            </div>
            <p class="quiet">
                "Everyone who had access, each decision with who made it, when and why, and the proof. "
                {move || match is_sealed.get() {
                    true => view! { "To check a saved CSV against the log, run "<code>{command.clone()}</code>"." }.into_any(),
                    false => "Only a closed review has a proof, and a CSV that can be checked against the log.".into_any(),
                }}
            </p>
        </section>
    }
}

/// Every page of a list, or only the first if the list is too long to print.
async fn whole<T: DeserializeOwned>(store: Store, path: String) -> Outcome<Listing<T>> {
    let mut items = Vec::new();
    loop {
        let page: Listing<T> =
            store.fetch_reviews(format!("{path}offset={}&limit={LONGEST_PAGE}", items.len())).await?;
        let is_last = page.items.len() < LONGEST_PAGE || page.total > MOST_ROWS;
        items.extend(page.items);
        if is_last {
            return Ok(Listing { items, total: page.total });
        }
    }
}

async fn report(store: Store, id: u64) -> Outcome<Report> {
    let ReviewDetail { review, proof, .. } = store.fetch_reviews(format!("/{id}")).await?;
    let mut report = head(&review).fact("Proof", proof.map(words::tally));
    let lines = whole::<ReviewLine>(store, format!("/{id}/lines?")).await?;
    if lines.total > MOST_ROWS {
        return Ok(report.table("", &[], (0..lines.total).map(|_| Vec::new())));
    }
    let items = whole::<ReviewItem>(store, format!("/{id}/items?view=all&")).await?.items;
    let titles = FxHashMap::from_iter(items.iter().map(|item| (&item.key, words::leading(words::item_title(item)))));
    let title = |line: &ReviewLine| titles.get(&line.item).unwrap_or(&line.item).clone();
    if proof.is_some() {
        let removals = lines.items.iter().filter_map(|line| {
            let proof = line.proof.as_ref()?;
            let found = [vec![words::outcome(proof).1.to_owned()], words::routes(line, &proof.routes)].concat();
            Some(vec![title(line), words::in_full(&line.person), decision(&review, line), found.join("\nthrough ")])
        });
        report = report.table(
            "Removals, checked against effective access",
            &PROOF_COLUMNS,
            Vec::from_iter(removals).into_iter(),
        );
    }
    for of_item in lines.items.chunk_by(|a, b| a.item == b.item) {
        let rows = Vec::from_iter(of_item.iter().map(|line| row(&review, line)));
        report = report.table(title(&of_item[0]), &COLUMNS, rows.into_iter());
    }
    Ok(report)
}

fn head(review: &Review) -> Report {
    let all = review.all.unwrap_or_default();
    let edition = format!("access review {} of revision {}", review.id, review.revision);
    let state = match review.state {
        ReviewState::Open => "Open. These decisions are not final.",
        _ => words::state(review, now()).1,
    };
    let ended = review.closer.as_ref().zip(review.closed_at);
    let decisions = format!(
        "{} in {}: {} to keep, {} to remove, {} undecided",
        number(all.lines),
        count(all.items, "item"),
        number(all.decided.saturating_sub(all.removed)),
        number(all.removed),
        number(undecided(all))
    );
    let seal = review.seal.as_ref().zip(review.closed_revision);
    Report::new(format!("Evidence: {}", review.name), edition)
        .wide()
        .fact("Scope", words::scope(review).join(", "))
        .fact("State", state.to_owned())
        .fact("Opened", format!("{}, by {}", exact_time(review.opened_at), words::in_full(&review.opener)))
        .fact("Due", exact_time(review.due))
        .fact("Ended", ended.map(|(closer, at)| format!("{}, by {}", exact_time(at), words::in_full(closer))))
        .fact("Revision", review.revision.to_string())
        .fact("Log hash", review.log_hash.clone())
        .fact("Seal", seal.map(|(seal, revision)| format!("{seal}, recorded in revision {revision}")))
        .fact("Decisions", decisions)
        .fact("If undecided", words::if_undecided(review.undecided).to_owned())
}

fn decision(review: &Review, line: &ReviewLine) -> String {
    line.decision.as_ref().map_or_else(|| words::for_want_of_a_decision(review, line).to_owned(), words::verdict)
}

fn row(review: &Review, line: &ReviewLine) -> Vec<String> {
    let held = if line.permissions.is_empty() { "Membership".to_owned() } else { line.permissions.to_string() };
    let said = line.decision.as_ref();
    vec![
        words::in_full(&line.person),
        Vec::from_iter([held].into_iter().chain(line.until.map(until))).join("\n"),
        words::routes(line, &line.routes).join("\n"),
        decision(review, line),
        said.map(|said| words::in_full(&said.by)).unwrap_or_default(),
        said.map(|said| exact_time(said.at)).unwrap_or_default(),
        said.map(|said| said.comment.clone()).unwrap_or_default(),
    ]
}
