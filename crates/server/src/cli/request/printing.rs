//! Requests in words.

use whocan_core::time::words;
use whocan_core::wire::{Request, RequestDetail, RequestReview, RequestState};
use whocan_core::wording::list;

use crate::answers::printable;
use crate::cli::Outcome;
use crate::cli::output::{self, Format};

/// Prints what has become of a request, and ends the command.
pub fn print(format: Format, request: &Request) -> Outcome {
    output::stream([format.render(request, [printable(&heading(request))])?])
}

fn state(request: &Request) -> String {
    format!("{:?}", request.state).to_lowercase()
}

fn heading(request: &Request) -> String {
    format!("Request {}, {}: {}", request.id, state(request), request.summary)
}

/// A line of a list.
pub fn row(request: &Request) -> String {
    let Request { id, requester, summary, reason, .. } = request;
    format!("{id}\t{}\t{}\t{}\t{}", state(request), requester.id, printable(summary), printable(reason))
}

/// All that is known of a request. What its requester typed cannot pass for a line of the review.
pub fn account(RequestDetail { request, deciders, steps, review, .. }: &RequestDetail) -> Vec<String> {
    let said = |label: &str, text: &str| (!text.is_empty()).then(|| format!("{label}: {text}"));
    let mut lines = vec![heading(request), format!("From {} on {}", request.requester.id, words(request.made_at))];
    lines.extend(said("Reason", &request.reason));
    lines.extend((!deciders.is_empty()).then(|| format!("Waits for {}", list(deciders.iter().map(|it| &it.id)))));
    lines.extend((request.state == RequestState::Waiting).then(|| format!("Lapses on {}", words(request.lapses_at))));
    let by = request.decider.as_ref().map(|decider| format!(" by {}", decider.id)).unwrap_or_default();
    let made = request.revision.map(|revision| format!(", as revision {revision}")).unwrap_or_default();
    lines.extend(request.closed_at.map(|at| format!("Closed{by} on {}{made}", words(at))));
    lines.extend(request.until.map(|until| format!("Granted until {}", words(until.0))));
    lines.extend(said("Comment", &request.comment));
    lines.extend(steps.iter().filter(|_| review.is_none() && steps.len() > 1).map(|step| format!("Step: {step}")));
    lines.extend(review.iter().flat_map(outlook));
    lines.iter().map(|line| printable(line)).collect()
}

fn outlook(review: &RequestReview) -> Vec<String> {
    let RequestReview { revision, obstacle, ways, steps, warnings, impact, edits, gainers, .. } = review;
    let mut lines = vec![String::new()];
    lines.extend(obstacle.iter().map(|obstacle| format!("It cannot be approved: {}", obstacle.detail)));
    lines.extend(steps.iter().cloned().chain(edits.iter().map(|edit| format!("  {edit}"))));
    lines.extend(impact.iter().flatten().cloned());
    lines.extend((!gainers.is_empty()).then(|| format!("Who gains: {}", gainers.join(", "))));
    lines.extend(warnings.iter().map(|warning| format!("Warning: {warning}")));
    if ways.len() > 1 {
        lines.extend([String::new(), "The ways to grant it:".to_owned()]);
        lines.extend(ways.iter().map(|way| format!("  --way {}: {}", way.key, way.sentence)));
    }
    lines.extend([String::new(), format!("Reviewed on revision {revision}")]);
    lines
}
