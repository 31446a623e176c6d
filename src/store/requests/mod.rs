//! Requests: those that concern the signed-in user, and making and closing them.

mod approval;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use gloo_net::http::Method;
use leptos::prelude::*;
use serde::Serialize;
use whocan_core::wire::{AccessRequest, ChangeRequest, Party, Refusal, Request, RequestState};
use whocan_core::{Action, Capability, ElementId, ElementRef, Error, Permission, Permissions, Timestamp};

pub use self::approval::{Case, Length};
use super::delivery::Made;
use super::live::{Listing, Live};
use super::toasts::Offer;
use super::words::until;
use super::{Shared, Store};
use crate::platform::api::{Outcome, problem};
use crate::platform::browser::now;

/// More than one person may have waiting, and those come first.
const OWN_AT_HAND: usize = 100;

/// What the reader has been refused, and may ask for.
#[derive(Clone, PartialEq)]
pub struct Need {
    /// `None` if they have yet to say where.
    pub element: Option<ElementRef>,
    pub permissions: Permissions,
}

impl Need {
    /// Access to a place that the reader has yet to name.
    pub fn elsewhere() -> Self {
        Self { element: None, permissions: Permission::Read.into() }
    }
}

#[derive(Clone, Copy)]
pub struct Requests {
    /// How many wait for the signed-in user.
    pub awaiting: RwSignal<usize>,
    /// Set to open the form that asks for access.
    pub asking: RwSignal<Option<Need>>,
    /// The server's word that the staged changes need a second person. Only some users' copies have the rules.
    pub held: RwSignal<Option<Box<Refusal>>>,
    /// The user's own that wait.
    pending: RwSignal<Vec<Request>>,
    /// Notified whenever any may have been made or closed.
    pub(super) changed: Trigger,
}

impl Requests {
    pub(super) fn new() -> Self {
        Self {
            awaiting: RwSignal::new(0),
            asking: RwSignal::new(None),
            held: RwSignal::new(None),
            pending: RwSignal::new(Vec::new()),
            changed: Trigger::new(),
        }
    }
}

pub fn party_name(party: &Party) -> &str {
    if party.name.is_empty() { &party.id } else { &party.name }
}

#[derive(Serialize)]
struct Declining {
    comment: String,
}

impl Store {
    pub(super) fn follow_requests(self) {
        let inbox = self.list_requests(Signal::derive(move || {
            // A commit may change who decides what.
            self.committed.track();
            self.standing.read().is_manager.then(|| "view=inbox&limit=1".to_owned())
        }));
        Effect::new(move || {
            let listed = inbox.get().and_then(Result::ok).filter(|_| self.standing.read().is_manager);
            self.requests.awaiting.set(listed.map_or(0, |listing| listing.total));
        });
        let own = self.list_requests(Signal::stored(Some(format!("view=mine&limit={OWN_AT_HAND}"))));
        Effect::new(move || {
            if let Some(Ok(listing)) = own.get() {
                self.take_in_own(&listing.items);
            }
        });
    }

    fn take_in_own(self, own: &[Request]) {
        let waited = BTreeSet::from_iter(self.requests.pending.read_untracked().iter().map(|request| request.id));
        for request in own.iter().filter(|request| waited.contains(&request.id)) {
            let fate = match request.state {
                RequestState::Approved => "was approved",
                RequestState::Declined => "was declined",
                RequestState::Lapsed => "has lapsed",
                _ => continue,
            };
            let term = request.until.map(|end| format!(" You have it {}.", until(end.0))).unwrap_or_default();
            let (words, open) = (format!("Your request {fate}: {}.{term}", request.summary), self.opening(request.id));
            match request.state {
                RequestState::Approved => self.toasts.say_offering(words, open),
                _ => self.toasts.warn_offering(words, Some(open)),
            }
        }
        self.requests.pending.set(own.iter().filter(|it| it.state == RequestState::Waiting).cloned().collect());
    }

    /// The requests that a query lists, kept current. With no query, nothing is fetched.
    pub fn list_requests(self, query: Signal<Option<String>>) -> Live<Listing<Request>> {
        let fetch = move |query| self.call(Method::GET, &format!("/requests?{query}")).answer::<Listing<Request>>();
        let listed = self.keep_current(self.requests.changed, query, fetch);
        self.notice_lapse(Signal::derive(move || {
            let listing = listed.get()?.ok()?;
            listing.items.iter().filter(|it| it.state == RequestState::Waiting).map(|it| it.lapses_at).min()
        }));
        listed
    }

    /// The server does not announce that a request has lapsed, so the clock is looked at.
    fn notice_lapse(self, next: Signal<Option<Timestamp>>) {
        let look = move || {
            if next.get_untracked().is_some_and(|lapse| lapse <= now()) {
                self.refresh_requests();
            }
        };
        let timer = set_interval_with_handle(look, Duration::from_secs(2)).ok();
        on_cleanup(move || timer.into_iter().for_each(|timer| timer.clear()));
    }

    /// What the signed-in user may ask for, if they lack the permission. The element may be hidden, or absent.
    pub fn need(self, permission: Permission, element: ElementId) -> Option<Need> {
        let committed = self.committed.get();
        let is_lacking = match committed.contains(element) {
            // Anything there makes an administrator, which is nothing to suggest to whoever meets a locked button.
            true => element != ElementId::CONTENT_ADMIN && !committed.is_authorized(self.me, permission, element),
            false => !self.may(Capability::SeeEverything) && !self.world.read().contains(element),
        };
        (is_lacking && self.moment.read().is_none())
            .then(|| Need { element: Some(element.into()), permissions: permission.into() })
    }

    /// [`Store::need`], kept current.
    pub fn needing(self, permission: Permission, element: ElementId) -> Signal<Option<Need>> {
        Signal::derive(move || self.need(permission, element))
    }

    /// As [`Store::need`], for what a refusal found missing.
    pub fn need_behind(self, refusal: &Refusal) -> Option<Need> {
        let missing = refusal.missing.as_ref()?;
        let element = self.committed.read().resolve(&missing.element.as_str().into()).ok()?;
        self.need(missing.permission?, element)
    }

    /// What a message about the need offers to do.
    pub fn remedy(self, need: Option<Need>) -> Option<Offer> {
        let asking = self.requests.asking;
        need.map(|need| -> Offer { ("Ask for access…", Arc::new(move || asking.set(Some(need.clone())))) })
    }

    /// The user's own request for this, if one waits.
    pub fn pending_request(self, need: &Need) -> Option<u64> {
        let element = need.element.as_ref()?;
        let is_for_it = |request: &&Request| {
            request.access.as_ref().is_some_and(|asked| {
                let named = asked.element_id.map_or_else(|| asked.element.as_str().into(), ElementRef::Id);
                named == *element && (need.permissions - asked.permissions).is_empty()
            })
        };
        self.requests.pending.read().iter().find(is_for_it).map(|request| request.id)
    }

    pub async fn ask(self, asked: AccessRequest) -> Outcome<()> {
        let call = self.call(Method::POST, "/requests/access").json(&asked);
        let made: Made = self.run_errand("your request for access".to_owned(), call).await?;
        self.announce_request(made.id);
        Ok(())
    }

    /// The user's own request for a change with this reason, if one waits.
    pub fn pending_change(self, reason: &str) -> Option<u64> {
        let pending = self.requests.pending.read();
        pending.iter().find(|request| request.access.is_none() && request.reason == reason).map(|request| request.id)
    }

    /// Sends a change that the user may not make to those who may, unless one with its reason waits already.
    pub(super) async fn request_change(self, actions: Vec<Action>, reason: String) -> Outcome<()> {
        let id = match untrack(|| self.pending_change(&reason)) {
            Some(id) => id,
            None => {
                let change = ChangeRequest { actions, reason, ..ChangeRequest::default() };
                let call = self.call(Method::POST, "/requests").json(&change);
                self.run_errand::<Made>("your request".to_owned(), call).await?.id
            }
        };
        self.announce_request(id);
        Ok(())
    }

    pub(super) fn announce_request(self, id: u64) {
        if !self.has_ended() {
            self.refresh_requests();
            let words = format!("Sent as request {id}. Nothing changes until it is approved.");
            self.toasts.say_offering(words, self.opening(id));
        }
    }

    fn opening(self, id: u64) -> Offer {
        ("Open it", Arc::new(move || self.nav.go(&untrack(|| self.nav.request(id)))))
    }

    pub fn refresh_requests(self) {
        if !self.has_ended() {
            self.requests.changed.notify();
        }
    }

    /// Doing this twice does no harm, so a lost answer needs no settling.
    pub async fn decline(self, id: u64, comment: String) -> Outcome<()> {
        let call = self.call(Method::POST, &format!("/requests/{id}/decline")).json(&Declining { comment });
        let outcome = call.send().await;
        self.refresh_requests();
        outcome.map(drop)
    }

    /// As [`Store::decline`], for one's own.
    pub async fn withdraw(self, id: u64) -> Outcome<()> {
        let outcome = self.call(Method::POST, &format!("/requests/{id}/withdraw")).send().await;
        self.refresh_requests();
        outcome.map(drop)
    }

    /// Stages a closed request's change again, whether or not it is all still possible.
    pub async fn put_back(self, case: Shared<Case>) -> Outcome<()> {
        self.require_present()?;
        let (actions, reason) = (&case.detail.actions, &case.detail.request.reason);
        for revision in Action::revisions_needed(actions) {
            self.prepare_undo(revision).await?;
        }
        if self.has_ended() {
            return Err(problem(Error::conflict("the session has ended")));
        }
        self.edit_tray(|tray| tray.put_back(actions, reason))?;
        self.toasts.say("The change is staged again.");
        Ok(())
    }
}
