//! Reviews in plain words, which the screen and the evidence share.

use whocan_core::wire::Party;
use whocan_core::wire::reviews::{
    Proof, ProofOutcome, ProofTally, Review, ReviewDecision, ReviewItem, ReviewLine, ReviewState, Verdict,
};
use whocan_core::wording::{bare, count, list, number};
use whocan_core::{Kind, Permission, Permissions, Timestamp, Until, UserId};

use crate::panels::ask::offered;
use crate::platform::browser::{date_time, last_day};
use crate::store::party_name;
use crate::widgets::kind_name;

/// The class of a chip, and its word.
pub type Label = (&'static str, &'static str);

pub fn state(review: &Review, now: Timestamp) -> Label {
    match review.state {
        ReviewState::Open if review.due <= now => ("chip loss", "Overdue"),
        ReviewState::Open => ("chip accent", "Open"),
        ReviewState::Closed => ("chip caution", "Closed, proof pending"),
        ReviewState::Proved => ("chip gain", "Closed and proved"),
        _ => ("chip", "Cancelled"),
    }
}

/// When it is due, or when it ended and by whom.
pub fn timing(review: &Review, now: Timestamp) -> String {
    let Some((closer, at)) = review.closer.as_ref().zip(review.closed_at) else {
        return format!("{} {}", if review.due <= now { "Was due" } else { "Due" }, last_day(review.due));
    };
    let verb = if review.state == ReviewState::Cancelled { "Cancelled" } else { "Closed" };
    format!("{verb} by {}, {}", party_name(closer), date_time(at))
}

pub fn scope(review: &Review) -> Vec<String> {
    let part = |part: &String| match part.strip_prefix("group:") {
        Some(group) => format!("the group {group}"),
        None => bare(part).to_owned(),
    };
    review.scope.iter().map(part).collect()
}

pub fn if_undecided(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Remove => "Access that is undecided at the close is removed, except that administrators stay so.",
        _ => "Access that is undecided at the close is kept, and recorded as unconfirmed.",
    }
}

pub fn item_name(item: &ReviewItem) -> String {
    match item.kind {
        None => format!("the group {}", item.name),
        Some(Kind::ContentAdmin) => "Administrators".to_owned(),
        Some(Kind::Folder) if item.name == "/" => "the top folder".to_owned(),
        Some(Kind::Folder | Kind::Document) => item.name.clone(),
        Some(kind) => format!("the {} {}", kind_name(kind), item.name),
    }
}

/// A name that starts a line. A path or an id is left as it is.
pub fn leading(name: String) -> String {
    name.strip_prefix("the ").map(|rest| format!("The {rest}")).unwrap_or(name)
}

/// With all that it covers.
pub fn item_title(item: &ReviewItem) -> String {
    format!("{} {}", item_name(item), item.extent).trim_end().to_owned()
}

/// Whom the item waits for.
pub fn reviewers(item: &ReviewItem) -> String {
    let others = item.reviewer_count.saturating_sub(item.reviewers.len());
    let named = item.reviewers.iter().map(|reviewer| party_name(reviewer).to_owned());
    match item.reviewer_count {
        0 => "the administrators".to_owned(),
        _ => list(named.chain((others > 0).then(|| count(others, "other")))),
    }
}

/// Who reviews the item besides the reader, or in their place. Nothing if the reader is alone.
pub fn colleagues(item: &ReviewItem, me: UserId) -> Option<String> {
    let mut others = item.clone();
    others.reviewers.retain(|reviewer| reviewer.number != Some(me));
    if others.reviewers.len() == item.reviewers.len() {
        return Some(format!("It is assigned to {}.", reviewers(item)));
    }
    others.reviewer_count = item.reviewer_count.saturating_sub(1);
    (others.reviewer_count > 0).then(|| format!("You review it with {}, and one answer is enough.", reviewers(&others)))
}

/// With their id, where that is not their name.
pub fn in_full(party: &Party) -> String {
    match party_name(party) {
        name if name == party.id => name.to_owned(),
        name => format!("\u{2068}{name}\u{2069} ({})", party.id),
    }
}

/// Such as `Open and read · Add and edit`.
pub fn abilities(kind: Option<Kind>, held: Permissions) -> String {
    if kind == Some(Kind::ContentAdmin) {
        return format!("Administrator, with {held}");
    }
    let held = offered(None).into_iter().filter(|&(permission, _)| held.contains(permission));
    let words = held.map(|(permission, words)| match (kind, permission) {
        (Some(Kind::Folder), Permission::Publish) => "Publish its documents",
        _ => words,
    });
    Vec::from_iter(words).join(" · ")
}

/// What is held by its names, a line each for an element and for the documents that a folder stands for.
pub fn held(kind: Option<Kind>, held: Permissions) -> Vec<String> {
    if held.is_empty() {
        return vec!["Membership".to_owned()];
    }
    let own = if kind == Some(Kind::Folder) { held & Kind::Folder.permissions() } else { held };
    let parts = [(own, ""), (held - own, " its documents")].into_iter().filter(|(part, _)| !part.is_empty());
    parts.map(|(part, object)| format!("{part}{object}")).collect()
}

/// The line's routes, then or now, each to follow "through".
pub fn routes(line: &ReviewLine, routes: &[String]) -> Vec<String> {
    let route = |route: &String| match route.as_str() {
        direct if line.permissions.is_empty() && !direct.contains('›') => "direct membership".to_owned(),
        "own entry" => "an entry of their own".to_owned(),
        "administrator" => "being an administrator".to_owned(),
        "no ACL" => "its being open to everyone".to_owned(),
        groups => groups.to_owned(),
    };
    routes.iter().map(route).collect()
}

pub fn verdict(decision: &ReviewDecision) -> String {
    match (decision.verdict, decision.until) {
        (Verdict::Keep, _) => "Keep".to_owned(),
        (_, None) => "Remove".to_owned(),
        (_, Some(Until(end))) => format!("Remove on {}", last_day(end)),
    }
}

/// What has become, or will, of a line without a decision.
pub fn for_want_of_a_decision(review: &Review, line: &ReviewLine) -> &'static str {
    match (review.state, review.undecided) {
        _ if line.is_administrator => "An administrator: not decided here",
        (ReviewState::Open | ReviewState::Cancelled, _) => "Undecided",
        _ if line.proof.is_some() => "Undecided, so removed",
        // A mere reviewer is not given the proof.
        (_, Verdict::Remove) if review.all.is_none() => "Undecided",
        _ => "Undecided, so kept",
    }
}

pub fn outcome(proof: &Proof) -> Label {
    match proof.outcome {
        ProofOutcome::Gone => ("chip gain", "Gone by every route"),
        ProofOutcome::Scheduled => ("chip caution", "Ends on its date"),
        _ => ("chip loss", "Still has access"),
    }
}

pub fn tally(ProofTally { revision, gone, scheduled, remaining, .. }: ProofTally) -> String {
    let parts = [(gone, "gone by every route"), (scheduled, "to end on a date"), (remaining, "still with access")];
    let parts =
        parts.into_iter().filter(|&(size, _)| size > 0).map(|(size, words)| format!("{} {words}", number(size)));
    match gone + scheduled + remaining {
        0 => "Nobody was to be removed.".to_owned(),
        all => format!("{}, checked on revision {revision}: {}.", count(all, "removal"), list(parts)),
    }
}

/// The warning that a proof no longer holds.
pub fn returned(ProofTally { returned, .. }: ProofTally) -> Option<String> {
    let verb = if returned == 1 { "has" } else { "have" };
    (returned > 0).then(|| {
        format!(
            "Since it was proved, {} {verb} been reversed: that access is held again now, as after an undo.",
            count(returned, "removal")
        )
    })
}
