//! What has become of a request, and what stands in the way of approving it, in plain words.

use leptos::prelude::*;
use whocan_core::wire::{Refusal, Request, RequestState};
use whocan_core::{Code, ErrorKind, Timestamp, Until, UserId};

use crate::store::party_name;

pub fn state_chip(state: RequestState) -> AnyView {
    let (class, word) = match state {
        RequestState::Waiting => ("chip accent", "Waiting"),
        RequestState::Approved => ("chip gain", "Approved"),
        RequestState::Declined => ("chip loss", "Declined"),
        RequestState::Withdrawn => ("chip", "Withdrawn"),
        RequestState::Lapsed => ("chip caution", "Lapsed"),
        _ => ("chip", "Closed"),
    };
    view! { <span class=class>{word}</span>" " }.into_any()
}

/// How the request stands at `now`, for the reader `me`. `time` words a moment.
pub fn fate(request: &Request, me: UserId, now: Timestamp, time: fn(Timestamp) -> String) -> String {
    let by = match &request.decider {
        Some(decider) if decider.number == Some(me) => " by you".to_owned(),
        Some(decider) => format!(" by {}", party_name(decider)),
        None => String::new(),
    };
    // Only an end matters to the second.
    let minute = |at: Timestamp| time(at - at % 60);
    let on = request.closed_at.map(|at| format!(" on {}", minute(at))).unwrap_or_default();
    match request.state {
        RequestState::Waiting => {
            format!("Waiting for a decision. It lapses on {} if none is made.", minute(request.lapses_at))
        }
        RequestState::Approved => {
            let term = match request.until {
                Some(Until(end)) if end <= now => format!(" It was given until {}, which has passed.", time(end)),
                Some(Until(end)) => format!(" It was given until {}.", time(end)),
                None if request.access.is_some() => " It was given with no end.".to_owned(),
                None => String::new(),
            };
            format!("Approved{by}{on}.{term}")
        }
        RequestState::Declined => format!("Declined{by}{on}. Nothing was changed."),
        RequestState::Withdrawn => format!("Withdrawn{on}. Nothing was changed."),
        RequestState::Lapsed => format!("Lapsed{on}, since nobody had decided it. Nothing was changed."),
        _ => format!("Closed{on}, since its requester’s account has ended. Nothing was changed."),
    }
}

/// What an obstacle to approval comes to. The server's own sentence follows it.
pub fn verdict(obstacle: &Refusal) -> &'static str {
    match (obstacle.code, obstacle.kind()) {
        (Code::EmptyRequest, _) => "There is nothing left to approve.",
        (Code::OwnGain, _) => "You would gain access by this, so someone else must approve it.",
        (_, ErrorKind::Security) => "You cannot approve this.",
        _ => "This cannot be done as things stand.",
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::wire::{AskedAccess, Party};

    use super::*;
    use crate::fixture::{self, user};

    #[test]
    fn an_approval_says_who_gave_it_and_whether_it_still_lasts() {
        let repository = fixture::repository();
        let [ada, bob] = ["ada", "bob"].map(|id| user(&repository, id));
        let (mut request, mut decider) = (Request::default(), Party::default());
        (decider.id, decider.number) = ("ada".to_owned(), Some(ada));
        (request.state, request.decider, request.closed_at) = (RequestState::Approved, Some(decider), Some(5));
        request.access = Some(AskedAccess::default());
        let said = |request: &Request, me, now| fate(request, me, now, |at| format!("second {at}"));
        assert_eq!(said(&request, ada, 6), "Approved by you on second 0. It was given with no end.");
        request.until = Some(Until(9));
        assert_eq!(said(&request, bob, 8), "Approved by ada on second 0. It was given until second 9.");
        assert_eq!(
            said(&request, bob, 9),
            "Approved by ada on second 0. It was given until second 9, which has passed."
        );
    }
}
