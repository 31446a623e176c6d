//! Making a request.

use serde::Serialize;
use whocan_core::wire::{self, ChangeRequest};
use whocan_core::{
    Action, Ask, Capability, Code, Context, Desired, ElementId, Error, ErrorKind, Pinned, Preview, Reasons, Sight,
};

use super::{Desk, MOST_NAMED, check_remark};
use crate::digest;
use crate::failure::{Failure, Result, blocking};
use crate::ledger::checked_key;
use crate::storage::requests::{Particulars, Person, Request, Sending, Wish};
use crate::workshop::heavy;

/// A change that names more elements than this goes to administrators, so that lists stay quick.
const MOST_PLACES: usize = 1000;

/// The longest path that access is asked for by, in bytes.
const MAX_PATH_BYTES: usize = 4096;

/// The size of the largest request that the actor may make, as JSON.
pub fn most_bytes(sight: &Sight) -> u64 {
    if sight.may(Capability::Configure) { 16 << 20 } else { 1 << 20 }
}

/// What is asked for. Its JSON tells a retry from another request under the same key.
#[derive(Serialize)]
pub enum Wanted {
    Access(Ask),
    Change(Vec<Action>),
    Apply(Desired),
}

/// A request, before it has a requester and a time.
struct Draft {
    wish: Wish,
    places: Vec<ElementId>,
    is_blind: bool,
    pinned: Option<Pinned>,
}

impl Desk {
    /// Stores a request that lapses after `life` seconds. Of `remarks`, all but the actions count.
    pub async fn make(&self, wanted: Wanted, remarks: ChangeRequest, life: i64) -> Result<wire::Request> {
        let ChangeRequest { reason, base_revision, idempotency_key, .. } = remarks;
        let requester = self.actor()?;
        check_remark("a reason", &reason)?;
        let key = idempotency_key.map(|key| checked_key(self.authority, &key)).transpose()?;
        let (wanted, fingerprint) = blocking(move || {
            let json = serde_json::to_vec(&wanted).map_err(Failure::system)?;
            Ok((wanted, digest::of(&json).to_vec()))
        })
        .await?;
        let sending = Sending { key, fingerprint };
        if let Some(first) = self.ledger.admit_request(requester.number, &sending, self.now).await? {
            return Ok(self.tell(&first));
        }
        let seen = Self { head: self.base(base_revision).await?, ..self.clone() };
        let Draft { wish, places, is_blind, pinned } = match wanted {
            Wanted::Access(ask) => seen.draft_ask(ask, &reason)?,
            Wanted::Change(actions) => seen.draft_change(actions, reason.clone()).await?,
            Wanted::Apply(desired) => seen.draft_apply(desired, &reason).await?,
        };
        let json = move || pinned.as_ref().map_or(Ok(String::new()), serde_json::to_string).map_err(Failure::system);
        let (made_at, particulars) = (self.now, Particulars { requester, reason, wish, is_blind });
        let request = Request { id: 0, made_at, lapses_at: made_at + life, places, particulars, outcome: None };
        let desk = self.clone();
        let (change, deciders, request) = blocking(move || Ok((json()?, desk.to_be_told(&request), request))).await?;
        Ok(self.tell(&self.ledger.make_request(request, change, sending, deciders).await?))
    }

    /// The user who acts, if they may change anything.
    pub(super) fn actor(&self) -> Result<Person, Error> {
        self.sight().require_to(Capability::Change)?;
        let user = self.authority.user().ok_or_else(|| Error::invalid("only a user makes or decides a request"))?;
        Ok(Person::of(self.repository(), user))
    }

    fn require_reason(&self, reason: &str) -> Result<(), Error> {
        if self.repository().reasons() == Reasons::Required && reason.trim().is_empty() {
            return Err(Error::invalid("a request needs a reason here").coded(Code::ReasonNeeded));
        }
        Ok(())
    }

    fn draft_ask(&self, ask: Ask, reason: &str) -> Result<Draft, Error> {
        let (sight, given) = (self.sight(), ask.element.to_string());
        if given.len() > MAX_PATH_BYTES {
            return Err(Error::invalid(format!("the path is over {MAX_PATH_BYTES} bytes long")).coded(Code::TooLarge));
        }
        let places = Vec::from_iter(sight.admit_ask(&ask)?);
        self.require_reason(reason)?;
        let known = sight.resolve(&ask.element).ok();
        let address = known.map_or(given, |element| sight.address(element));
        Ok(Draft { wish: Wish::Access { ask, address }, places, is_blind: known.is_none(), pinned: None })
    }

    async fn draft_change(self, actions: Vec<Action>, reason: String) -> Result<Draft> {
        self.sight().admit_change(&actions)?;
        let undone = self.ledger.undone(self.authority, Action::revisions_needed(&actions), &self.head).await?;
        heavy(move || {
            let (sight, context) = (self.sight(), Context::new(self.authority, self.now).with_log(&undone));
            let preview = self.unless_beyond_requester(self.repository().preview(context, &actions))?;
            match &preview {
                Some(preview) => preview.require_reason(&reason)?,
                None => self.require_reason(&reason)?,
            }
            let is_blind =
                preview.is_none() && actions.iter().flat_map(Action::elements).any(|it| sight.resolve(it).is_err());
            let pinned = self.repository().pin(actions);
            let places = Vec::from_iter(pinned.places());
            let places = if places.len() > MOST_PLACES { Vec::new() } else { places };
            let steps = preview.iter().flat_map(Preview::steps).take(MOST_NAMED).cloned().collect();
            let wish = Wish::Change { summary: preview.map(|preview| preview.summary()), steps };
            Ok(Draft { wish, places, is_blind, pinned: Some(pinned) })
        })
        .await
    }

    async fn draft_apply(self, desired: Desired, reason: &str) -> Result<Draft> {
        self.require_reason(reason)?;
        heavy(move || {
            let preview = self.repository().preview_apply(Context::new(self.authority, self.now), &desired);
            self.unless_beyond_requester(preview)?;
            let import = Action::Import { bundle: desired.bundle, create_principals: false };
            let (wish, pinned) = (Wish::Apply { prune: desired.prune }, Some(self.repository().pin(vec![import])));
            Ok(Draft { wish, places: Vec::new(), is_blind: false, pinned })
        })
        .await
    }

    /// The requester's own preview; `None` where someone with more rights or sight might get further. It refuses
    /// what nobody could commit, and what would change nothing.
    fn unless_beyond_requester(&self, preview: Result<Preview, Error>) -> Result<Option<Preview>, Error> {
        match preview {
            Ok(preview) if preview.edits().is_empty() => {
                Err(Error::conflict("this would change nothing, so there is nothing to approve")
                    .coded(Code::EmptyRequest))
            }
            Ok(preview) => Ok(Some(preview)),
            Err(error) if error.kind == ErrorKind::Security => Ok(None),
            Err(error) if error.kind == ErrorKind::NotFound && !self.sight().may(Capability::SeeEverything) => Ok(None),
            Err(error) => Err(error),
        }
    }
}
