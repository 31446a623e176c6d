//! A closed review as CSV. Saved copies are verified by writing it again, so what it gives must never change.

use std::collections::HashMap;
use std::sync::Arc;

use whocan_core::review::{Prover, Topic};
use whocan_core::wire::reviews::{Proof, ProofOutcome, Verdict};
use whocan_core::{Capability, Error, Revision, UserId, time};
use whocan_files::{Destination, csv};

use super::{Clerk, Dossier, telling};
use crate::digest;
use crate::failure::{Failure, Result};
use crate::storage::reviews::{Act, Closing, Deed};
use crate::workshop::heavy;

/// The `record` of the two rows that say what a copy is of. They come first.
pub const REVIEW_NUMBER: &str = "review";
pub const PROOF_REVISION: &str = "proof revision";

const COLUMNS: [&str; 18] = [
    "record",
    "value",
    "kind",
    "path",
    "extent",
    "elements",
    "user",
    "name",
    "permissions",
    "routes",
    "ends",
    "decision",
    "remove_on",
    "by",
    "at",
    "comment",
    "proof",
    "proof_routes",
];

/// The cells of a row, by column. The others are empty.
type Cells = Vec<(&'static str, String)>;

impl Clerk {
    /// The evidence, a line at a time, with its proof on some revision since the closing.
    pub async fn evidence(
        &self,
        id: u64,
        proof_on: Option<Revision>,
    ) -> Result<impl Iterator<Item = String> + Send + use<>> {
        self.sight().require_to(Capability::SeeGovernance)?;
        let dossier = self.dossier(id).await?;
        let review = &dossier.review;
        let Some(closing) = review.closing.clone().filter(|_| review.is_concluded()) else {
            return Err(Error::conflict(format!("review {id} has not been closed, so it has no evidence")).into());
        };
        if proof_on.is_some_and(|revision| revision < closing.revision) {
            return Err(
                Error::invalid(format!("review {id} was not closed until revision {}", closing.revision)).into()
            );
        }
        let commit = self.ledger.page(closing.revision, 1).await?.pop();
        if commit.is_none_or(|commit| (commit.revision, commit.reason) != (closing.revision, review.attestation())) {
            return Err(Failure::damaged(format!("review {id} is not as revision {} closed it", closing.revision)));
        }
        let ground = self.proving_ground(review, proof_on).await?;
        let (revision, copy) = (ground.revision, dossier.clone());
        let proofs: HashMap<(usize, UserId), Proof> = heavy(move || {
            let prover = Prover::new(&copy.docket, &ground.repository);
            Ok(copy.removals().map(|removal| ((removal.item, removal.user), prover.proof(removal))).collect())
        })
        .await?;
        let facts = facts(&dossier, &closing, revision);
        let items = dossier.items().flat_map(move |item| rows(&dossier, item, &proofs));
        let row = |cells: Cells| {
            COLUMNS.map(|column| cells.iter().find(|it| it.0 == column).map(|it| it.1.clone()).unwrap_or_default())
        };
        Ok(csv(Destination::Download, &COLUMNS, facts.into_iter().chain(items).map(row)))
    }
}

fn facts(dossier: &Arc<Dossier>, closing: &Closing, proof_on: Revision) -> Vec<Cells> {
    let (review, charter) = (&dossier.review, &dossier.review.charter);
    let fact = |record: &str, value: String| vec![("record", record.to_owned()), ("value", value)];
    let signed = |record, value, by: &str, at| {
        [fact(record, value), vec![("by", by.to_owned()), ("at", time::rfc3339(at))]].concat()
    };
    let mut facts = vec![
        fact(REVIEW_NUMBER, review.id.to_string()),
        fact(PROOF_REVISION, proof_on.to_string()),
        fact("name", charter.terms.name.clone()),
        signed("opened on revision", charter.revision.to_string(), &charter.opener.id, charter.opened_at),
        fact("log hash", charter.log_hash.clone()),
        fact("due", time::rfc3339(charter.due)),
        fact("undecided", word(Some(charter.terms.undecided)).to_owned()),
        signed("closed by revision", closing.revision.to_string(), &closing.by.id, closing.at),
        fact("seal", digest::hex(&review.seal.digest)),
    ];
    facts.extend(charter.terms.scope.iter().map(|part| fact("scope", part.clone())));
    facts
}

/// One for each person, and then one for each act that no longer shows in those.
fn rows(dossier: &Dossier, item: usize, proofs: &HashMap<(usize, UserId), Proof>) -> Vec<Cells> {
    let (docket, page, topic) = (&dossier.docket, dossier.sheet.page(item), dossier.topic(item));
    let (kind, elements) = match topic {
        Topic::Place(first) => {
            (docket.state().kind(first).map_or("", |kind| kind.name()), docket.items()[item].elements.to_string())
        }
        Topic::Group(_) => ("group", String::new()),
    };
    let (path, extent) = telling::title(docket, item, |element| docket.state().path(element));
    let place = [
        ("value", topic.to_string()),
        ("kind", kind.to_owned()),
        ("path", path),
        ("extent", extent),
        ("elements", elements),
    ];
    let start = |record: &str, user: UserId| {
        let person =
            docket.state().directory().user(user).map(|it| [("user", it.id.clone()), ("name", it.name.clone())]);
        Cells::from_iter(
            [("record", record.to_owned())].into_iter().chain(place.clone()).chain(person.into_iter().flatten()),
        )
    };
    let mut rows = Vec::new();
    for user in dossier.everyone_in(item) {
        let (mut row, proof) = (start("access", user), proofs.get(&(item, user)));
        row.extend([
            ("permissions", docket.held(item, user).to_string()),
            ("routes", docket.routes(item, user).join(" | ")),
        ]);
        row.extend(docket.until(item, user).map(|end| ("ends", time::rfc3339(end))));
        match page.decisions.get(&user) {
            Some(decision) => row.extend(said(&decision.act)),
            None if !docket.has_line(item, user) => row.push(("decision", "not asked: administrator".to_owned())),
            None => row.push(("decision", format!("undecided: {}", if proof.is_some() { "remove" } else { "keep" }))),
        }
        row.extend(
            proof.into_iter().flat_map(|it| [("proof", found(it).to_owned()), ("proof_routes", it.routes.join(" | "))]),
        );
        rows.push(row);
    }
    for (number, act) in &page.acts {
        match &act.deed {
            Deed::Pass { to } => {
                let to = [("record", "passed on".to_owned()), ("user", to.id.clone()), ("name", to.name.clone())];
                rows.push([&to[..], &place, &said(act)].concat());
            }
            Deed::Decide { people, .. } => {
                let is_gone =
                    |user: &&UserId| page.decisions.get(user).is_none_or(|standing| standing.number != *number);
                rows.extend(
                    people.iter().filter(is_gone).map(|&user| [start("earlier decision", user), said(act)].concat()),
                );
            }
        }
    }
    rows
}

fn said(act: &Act) -> Cells {
    let mut cells = vec![("by", act.by.id.clone()), ("at", time::rfc3339(act.at)), ("comment", act.comment.clone())];
    if let Deed::Decide { verdict, until, .. } = act.deed {
        cells.push(("decision", word(verdict).to_owned()));
        cells.extend(until.map(|until| ("remove_on", time::rfc3339(until))));
    }
    cells
}

fn word(verdict: Option<Verdict>) -> &'static str {
    verdict.map_or("taken back", |verdict| if verdict == Verdict::Remove { "remove" } else { "keep" })
}

fn found(proof: &Proof) -> &'static str {
    match proof.outcome {
        ProofOutcome::Gone => "gone",
        ProofOutcome::Scheduled => "scheduled",
        _ => "remains",
    }
}
