//! A review's evidence as a report to print.

use rustc_hash::FxHashMap;
use serde::de::DeserializeOwned;
use whocan_core::Kind;
use whocan_core::wire::reviews::{Review, ReviewDetail, ReviewItem, ReviewLine, ReviewState};
use whocan_core::wording::{count, number};

use super::{LONGEST_PAGE, words};
use crate::panels::print::{MOST_ROWS, Report};
use crate::platform::api::Outcome;
use crate::platform::browser::{exact_time, last_day, now};
use crate::store::words::until;
use crate::store::{Listing, Store, undecided};

const LINE_COLUMNS: [(&str, u8); 7] =
    [("Person", 7), ("Held", 5), ("Through", 9), ("Decision", 6), ("By", 7), ("When", 9), ("Why", 7)];
const PROOF_COLUMNS: [(&str, u8); 4] = [("Item", 7), ("Person", 4), ("Decision", 4), ("Proof", 7)];
const ITEM_COLUMNS: [(&str, u8); 5] = [("Item", 10), ("Reviewers", 6), ("Keep", 2), ("Remove", 2), ("Undecided", 2)];

/// Of the whole review, or of one item. A whole that is too long to print gives a summary, which says that it is one.
pub async fn report(store: Store, id: u64, only: Option<ReviewItem>) -> Outcome<Report> {
    let ReviewDetail { review, proof, .. } = store.fetch_reviews(format!("/{id}")).await?;
    let path = format!("/{id}/lines?{}", only.as_ref().map(|item| format!("item={}&", item.key)).unwrap_or_default());
    let lines = whole::<ReviewLine>(store, &path).await?;
    let removals = match proof {
        Some(_) => Some(whole::<ReviewLine>(store, &format!("{path}only=removed&")).await?),
        None => None,
    };
    let is_summary = only.is_none() && lines.total + removals.as_ref().map_or(0, |it| it.total) > MOST_ROWS;
    let (title, caveat) = match &only {
        Some(item) => (
            "Part of the evidence",
            Some(format!(
                "The facts above are of the whole review. The tables are only of {}.",
                words::item_title(item)
            )),
        ),
        None if is_summary => (
            "Summary of the evidence",
            Some(format!(
                "The whole has {}, which is too long to print. They are all in the CSV, and each item can be printed from its own page.",
                count(lines.total, "row")
            )),
        ),
        None => ("Evidence", None),
    };
    let notes = proof.and_then(words::returned).into_iter().chain(caveat);
    let mut report = notes.fold(head(title, &review).fact("Proof", proof.map(words::tally)), Report::note);
    let items = match only {
        Some(item) => Listing { items: vec![item], total: 1 },
        None => whole(store, &format!("/{id}/items?view=all&")).await?,
    };
    let titles =
        FxHashMap::from_iter(items.items.iter().map(|item| (&item.key, words::leading(words::item_title(item)))));
    let title = |key: &String| titles.get(key).unwrap_or(key).clone();
    if let Some(removals) = removals {
        let rows = removals.items.iter().map(|line| {
            let found = line.proof.as_ref().map(|proof| {
                [vec![words::outcome(proof).1.to_owned()], words::routes(line, &proof.routes)]
                    .concat()
                    .join("\nthrough ")
            });
            vec![title(&line.item), words::in_full(&line.person), decision(&review, line), found.unwrap_or_default()]
        });
        report = report.table(
            "Removals, checked against effective access",
            &PROOF_COLUMNS,
            padded(rows.collect(), removals.total),
        );
    }
    if is_summary {
        let rows = items.items.iter().map(|item| {
            let all = item.progress;
            let sizes = [all.decided.saturating_sub(all.removed), all.removed, undecided(all)].map(number);
            [title(&item.key), words::reviewers(item)].into_iter().chain(sizes).collect()
        });
        return Ok(report.table("Items", &ITEM_COLUMNS, padded(rows.collect(), items.total)));
    }
    let kinds = FxHashMap::from_iter(items.items.iter().filter_map(|item| Some((&item.key, item.kind?))));
    for of_item in lines.items.chunk_by(|a, b| a.item == b.item) {
        let rows = of_item.iter().map(|line| row(&review, kinds.get(&line.item).copied(), line)).collect();
        let total = of_item.len() + lines.total.saturating_sub(lines.items.len());
        report = report.table(title(&of_item[0].item), &LINE_COLUMNS, padded(rows, total));
    }
    Ok(report)
}

/// Every page of a list, or only the first if the list is too long to print.
async fn whole<T: DeserializeOwned>(store: Store, path: &str) -> Outcome<Listing<T>> {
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

/// Rows that were not fetched still count, so that a report which is too long is refused and not cut short.
fn padded(rows: Vec<Vec<String>>, total: usize) -> impl ExactSizeIterator<Item = Vec<String>> {
    let mut rows = rows.into_iter();
    (0..total).map(move |_| rows.next().unwrap_or_default())
}

fn head(title: &str, review: &Review) -> Report {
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
    Report::new(format!("{title}: {}", review.name), edition)
        .wide()
        .fact("Scope", words::scope(review).join(", "))
        .fact("State", state.to_owned())
        .fact("Opened", format!("{}, by {}", exact_time(review.opened_at), words::in_full(&review.opener)))
        .fact("Due", last_day(review.due))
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

fn row(review: &Review, kind: Option<Kind>, line: &ReviewLine) -> Vec<String> {
    let said = line.decision.as_ref();
    vec![
        words::in_full(&line.person),
        Vec::from_iter(words::held(kind, line.permissions).into_iter().chain(line.until.map(until))).join("\n"),
        words::routes(line, &line.routes).join("\n"),
        decision(review, line),
        said.map(|said| words::in_full(&said.by)).unwrap_or_default(),
        said.map(|said| exact_time(said.at)).unwrap_or_default(),
        said.map(|said| said.comment.clone()).unwrap_or_default(),
    ]
}
