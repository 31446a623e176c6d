//! Who sees and decides a request, and what each of them is told of it.

use whocan_core::wire::{self, AskedAccess, Party, RequestState};
use whocan_core::wording::{bare, count, list};
use whocan_core::{Ask, Capability, ElementId, UserId};

use super::Desk;
use crate::ledger::{Deciders, summary_of_ask};
use crate::storage::requests::{Person, Request, Wish};

/// How many of those who can decide a request are named.
const NAMED_DECIDERS: usize = 10;

impl Desk {
    pub(super) fn state_of(&self, request: &Request) -> RequestState {
        match request.state_at(self.now) {
            // Its row says so only once the account's end has been committed.
            RequestState::Waiting if self.has_ended(request.requester()) => RequestState::Ended,
            state => state,
        }
    }

    fn has_ended(&self, user: UserId) -> bool {
        self.repository().directory().user(user).is_some_and(|user| !user.active)
    }

    pub(super) fn has_made(&self, request: &Request) -> bool {
        self.authority.user() == Some(request.requester())
    }

    pub(super) fn may_see(&self, request: &Request) -> bool {
        let decider = request.outcome.as_ref().and_then(|outcome| outcome.decider.as_ref());
        self.has_made(request)
            || decider.is_some_and(|decider| self.authority.user() == Some(decider.number))
            || self.sight().may(Capability::SeeGovernance)
            || self.is_decider_of(request)
    }

    /// Whether it is, or was, the reader's to decide. That is part of their sight, which a read-only token has too.
    pub(super) fn is_decider_of(&self, request: &Request) -> bool {
        self.authority.user().is_some_and(|user| self.decides(user, request))
    }

    fn decides(&self, user: UserId, request: &Request) -> bool {
        let (sight, requester) = (self.repository().sight(user), request.requester());
        sight.may_decide(requester, None)
            || !request.places.is_empty()
                && request.places.iter().all(|&place| sight.may_decide(requester, Some(place)))
    }

    /// For whom it waits. A change may need more than its managers have, so it waits for administrators as well.
    fn deciders(&self, request: &Request) -> Vec<UserId> {
        let place = request.places.first().copied().filter(|&place| self.repository().contains(place));
        let mut deciders = self.repository().deciders(request.requester(), place);
        if !matches!(request.particulars.wish, Wish::Access { .. }) {
            let administrators = self.repository().deciders(request.requester(), None);
            deciders.retain(|user| !administrators.contains(user) && self.decides(*user, request));
            deciders.extend(administrators);
        }
        deciders
    }

    fn may_decide(&self, request: &Request) -> bool {
        self.state_of(request) == RequestState::Waiting && self.is_decider_of(request)
    }

    pub(super) fn is_awaited_by(&self, request: &Request) -> bool {
        self.may_decide(request) && self.authority.user().is_some_and(|user| self.deciders(request).contains(&user))
    }

    pub(super) fn named_deciders(&self, request: &Request) -> Vec<Party> {
        let sight = self.sight();
        let manages = |&place: &ElementId| sight.may_on(Capability::Inspect, place);
        let may_know = sight.may(Capability::SeeGovernance)
            || !self.is_in_the_dark(request) && !request.places.is_empty() && request.places.iter().all(manages);
        if !may_know || self.state_of(request) != RequestState::Waiting {
            return Vec::new();
        }
        let named = self.deciders(request).into_iter().take(NAMED_DECIDERS);
        named.map(|user| self.party(&Person::of(self.repository(), user))).collect()
    }

    /// Whether who decides it would tell the reader if what they named exists.
    fn is_in_the_dark(&self, request: &Request) -> bool {
        self.has_made(request) && request.particulars.is_blind && !self.sight().may(Capability::SeeEverything)
    }

    /// The request as the reader, who must be one who may see it, is told of it.
    pub fn tell(&self, request: &Request) -> wire::Request {
        let mut told = wire::Request::default();
        (told.id, told.state) = (request.id, self.state_of(request));
        (told.made_at, told.lapses_at) = (request.made_at, request.lapses_at);
        told.requester = self.party(&request.particulars.requester);
        told.reason.clone_from(&request.particulars.reason);
        (told.may_decide, told.is_in_inbox) = (self.may_decide(request), self.is_awaited_by(request));
        told.summary = self.summary(request);
        if let Wish::Access { ask, address } = &request.particulars.wish {
            told.access = Some(self.asked(request, ask, address));
        }
        told.closed_at = (told.state == RequestState::Lapsed).then_some(request.lapses_at);
        if let Some(outcome) = &request.outcome {
            let is_named = outcome.state == RequestState::Approved || !self.is_in_the_dark(request);
            told.decider = outcome.decider.as_ref().filter(|_| is_named).map(|decider| self.party(decider));
            (told.closed_at, told.revision, told.until) = (Some(outcome.at), outcome.revision, outcome.until);
            told.comment.clone_from(&outcome.comment);
        }
        told
    }

    fn summary(&self, request: &Request) -> String {
        match &request.particulars.wish {
            Wish::Access { ask, address } => summary_of_ask(ask, &self.asked(request, ask, address).element),
            Wish::Change { summary, .. } => self.summary_of_change(request, summary.as_deref()),
            wish @ Wish::Apply { .. } => wish.summary(),
        }
    }

    /// Those for whom a new request waits, each under the summary that they will read of it.
    pub(super) fn to_be_told(&self, request: &Request) -> Deciders {
        let mut told = Deciders::new();
        for decider in self.deciders(request) {
            told.entry(Self { authority: decider.into(), ..self.clone() }.summary(request)).or_default().push(decider);
        }
        told
    }

    fn party(&self, person: &Person) -> Party {
        person.as_party(self.repository())
    }

    /// Whether the reader may see all that the requester could.
    pub(super) fn sees_as_much(&self, request: &Request) -> bool {
        self.has_made(request) || self.sight().may(Capability::SeeEverything)
    }

    fn known_place(&self, request: &Request) -> Option<ElementId> {
        request.places.first().copied().filter(|&place| self.repository().contains(place) && self.sight().knows(place))
    }

    fn asked(&self, request: &Request, ask: &Ask, address: &str) -> AskedAccess {
        let mut asked = AskedAccess::default();
        (asked.element_id, asked.permissions, asked.seconds) =
            (self.known_place(request), ask.permissions, ask.seconds);
        asked.element = match asked.element_id {
            Some(element) => self.sight().address(element),
            None if self.sees_as_much(request) => address.to_owned(),
            None => ask.element.to_string(),
        };
        asked
    }

    fn summary_of_change(&self, request: &Request, in_their_words: Option<&str>) -> String {
        let sight = self.sight();
        let is_plain = |&place: &ElementId| sight.knows(place) && !sight.path(place).starts_with('…');
        let may_read = self.sees_as_much(request) || !request.places.is_empty() && request.places.iter().all(is_plain);
        match (in_their_words.filter(|_| may_read), self.known_place(request)) {
            (Some(summary), _) => summary.to_owned(),
            (None, Some(place)) if !self.is_in_the_dark(request) => {
                let others = (request.places.len() > 1).then(|| count(request.places.len() - 1, "more element"));
                format!("A change to {}", list([bare(&sight.address(place)).to_owned()].into_iter().chain(others)))
            }
            _ => "A change".to_owned(),
        }
    }
}
