//! Telling of a request, in the transaction that makes or closes it.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use whocan_core::wire::RequestState;
use whocan_core::wire::notices::NoticeKind;
use whocan_core::wording::{bare, list};
use whocan_core::{Ask, Capability, NewNotice, Repository, Until, UserId, time};

use crate::failure::Result;
use crate::storage::deliveries::{self, Event};
use crate::storage::requests::{self, Outcome, Request, Wish};
use crate::storage::{Connection, notices};

/// Those for whom a request waits, by the summary of it that they may read.
pub type Deciders = BTreeMap<String, Vec<UserId>>;

impl Wish {
    /// What is asked for, in words that its requester may read.
    pub fn summary(&self) -> String {
        match self {
            Self::Access { ask, address } => summary_of_ask(ask, address),
            Self::Change { summary, .. } => summary.clone().unwrap_or_else(|| "A change".to_owned()),
            Self::Apply { prune: false } => "Apply a file".to_owned(),
            Self::Apply { prune: true } => "Apply a file, and remove what it lacks".to_owned(),
        }
    }
}

/// Such as "READ and LIST on /News for 7 days". `element` is what the reader calls it.
pub fn summary_of_ask(ask: &Ask, element: &str) -> String {
    let place = if element.parse::<u32>().is_ok() { format!("item {element}") } else { bare(element).to_owned() };
    let length = ask.seconds.map(|seconds| {
        let units = [(24 * 60 * 60, "day"), (60 * 60, "hour"), (60, "minute")];
        let (size, unit) = units.into_iter().find(|(size, _)| seconds % size == 0).unwrap_or((1, "second"));
        format!(" for {} {unit}{}", seconds / size, if seconds == size { "" } else { "s" })
    });
    format!("{} on {place}{}", list(ask.permissions.iter()), length.unwrap_or_default())
}

impl Request {
    fn key(&self) -> String {
        format!("request {}", self.id)
    }

    fn link(&self) -> String {
        format!("/requests?request={}", self.id)
    }

    fn data(&self) -> Value {
        let particulars = &self.particulars;
        json!({
            "request": self.id,
            "requester": format!("user:{}", particulars.requester.id),
            "summary": particulars.wish.summary(),
            "reason": particulars.reason,
            "lapses_at": Until(self.lapses_at),
        })
    }
}

fn labelled(label: &str, text: &str) -> String {
    if text.trim().is_empty() { String::new() } else { format!("{label}: {text}") }
}

pub(super) async fn announce(db: &mut Connection, request: &Request, deciders: Deciders) -> Result<()> {
    let title = format!("Request {} from {} waits for you", request.id, request.particulars.requester.id);
    for (summary, readers) in deciders {
        let lines = [summary, labelled("Reason", &request.particulars.reason)];
        let notice = NewNotice::new(readers, NoticeKind::RequestWaiting, &title, &lines, request.link());
        notices::add(db, Some(&request.key()), request.made_at, &notice).await?;
    }
    deliveries::add(db, &Event::new("request.made", request.made_at, request.data())).await
}

/// Closes a request that waits, and tells its requester and those who were asked, but not whoever closes it.
pub(super) async fn close(db: &mut Connection, state: &Repository, request: &Request, outcome: &Outcome) -> Result<()> {
    requests::close(db, request.id, outcome).await?;
    let (kind, fate) = match outcome.state {
        RequestState::Approved => ("request.approved", "was approved"),
        RequestState::Declined => ("request.declined", "was declined"),
        RequestState::Withdrawn => ("request.withdrawn", "was withdrawn"),
        RequestState::Lapsed => ("request.lapsed", "has lapsed"),
        _ => ("request.ended", "has ended with their account"),
    };
    let (id, requester, decider) = (request.id, &request.particulars.requester, outcome.decider.as_ref());
    let by = decider.map(|decider| format!(" by {}", decider.id)).unwrap_or_default();
    let until = outcome.until.map(|Until(end)| format!("Until {}", time::words(end))).unwrap_or_default();
    let notice = |readers, title: &str, summary| {
        let lines = [summary, until.clone(), labelled("Comment", &outcome.comment)];
        NewNotice::new(readers, NoticeKind::RequestClosed, title, &lines, request.link())
    };

    let mut asked = Deciders::new();
    for (reader, detail) in notices::supersede(db, &request.key()).await? {
        let still_decides = state.sight(reader).may_decide(requester.number, request.places.first().copied());
        if still_decides && decider.is_none_or(|decider| decider.number != reader) {
            asked.entry(detail.lines().next().unwrap_or_default().to_owned()).or_default().push(reader);
        }
    }
    let title = format!("Request {id} from {} {fate}{by}", requester.id);
    let mut told = Vec::from_iter(asked.into_iter().map(|(summary, readers)| notice(readers, &title, summary)));
    if !matches!(outcome.state, RequestState::Withdrawn | RequestState::Ended) {
        // Who declines it would give away whether what they named exists.
        let is_in_the_dark = request.particulars.is_blind
            && outcome.state != RequestState::Approved
            && !state.sight(requester.number).may(Capability::SeeEverything);
        let title = format!("Your request {id} {fate}{}", if is_in_the_dark { "" } else { &by });
        told.push(notice(vec![requester.number], &title, request.particulars.wish.summary()));
    }
    for notice in &told {
        notices::add(db, None, outcome.at, notice).await?;
    }

    let mut data = request.data();
    data["decider"] = json!(decider.map(|decider| format!("user:{}", decider.id)));
    (data["comment"], data["revision"], data["until"]) =
        (json!(outcome.comment), json!(outcome.revision), json!(outcome.until));
    deliveries::add(db, &Event::new(kind, outcome.at, data)).await
}
