//! Committing what a source of users and groups asks for, whichever protocol it speaks.
//!
//! It is worked out and judged under the write lock, so that two requests at once can neither lose each other's edits
//! nor add up to something that each would be refused.

use std::sync::Arc;

use serde_json::{Map, Value};
use whocan_core::wire::ChangeRequest;
use whocan_core::{Action, Authority, Capability, Code, Directory, Error, Principal, UserId};

use crate::failure::Result;
use crate::ledger::{Change, Head, Ledger, Turn};
use crate::sign_in::sso::{Matching, Settings};
use crate::storage::{bindings, demotions, profiles};

/// What to do instead, for a source that may not appoint.
pub const USE_THE_CONSOLE: &str = "do it in the console, or use a SCIM token made with --allow-administrators";

/// One request of a source's, with the write lock.
pub struct Provisioning {
    pub turn: Turn,
    pub authority: Authority,
    /// What the log calls the source.
    pub source: &'static str,
    pub reason: String,
}

/// Why a source may not change what single sign-on finds a user by: whoever could would sign in as them.
#[derive(Clone, Copy)]
pub enum Hold {
    /// They are an administrator or an auditor, or a source has demoted them, which an undo would take back.
    Appointee,
    /// They have entries of their own, which no membership gives, and this label would still find them.
    Unclaimed(Matching),
}

/// The attributes of a user or group that the directory does not hold.
pub struct Profile {
    /// `user:ada` or `group:editors`, as it is called once the change is made. One that exists is found by `known`.
    pub reference: String,
    pub known: Option<Principal>,
    pub attributes: Map<String, Value>,
    pub is_changed: bool,
}

impl Profile {
    fn principal(&self, directory: &Directory) -> Result<Principal, Error> {
        self.known.map_or_else(|| directory.resolve(&self.reference), Ok)
    }
}

impl Provisioning {
    /// Why the user's labels are to stay as they are, if they are.
    pub async fn hold_on(&mut self, user: UserId, sso: Option<&Settings>) -> Result<Option<Hold>> {
        let Turn { db, head } = &mut self.turn;
        if head.repository.sight(self.authority).may(Capability::Appoint) {
            return Ok(None);
        }
        if head.repository.appointees().contains(&user) || demotions::contains(db, user).await? {
            return Ok(Some(Hold::Appointee));
        }
        let Some(sso) = sso else { return Ok(None) };
        let has_own = head.repository.policies().any(|(_, policy, _)| !policy.entry(user.into()).allow.is_empty());
        Ok((has_own && !bindings::exists(db, &sso.issuer, user).await?).then_some(Hold::Unclaimed(sso.matching)))
    }

    /// Commits the actions and the profiles as one. It gives the new head, and whose each profile is.
    ///
    /// It must run to its end, so it belongs in a task of its own.
    pub async fn commit(
        self,
        ledger: &Ledger,
        actions: Vec<Action>,
        profiles: &[Profile],
    ) -> Result<(Arc<Head>, Vec<Principal>)> {
        let Self { mut turn, authority, source, reason } = self;
        let change = Change::new(authority, ChangeRequest { actions, reason, ..ChangeRequest::default() });
        let is_always_logged = profiles.iter().any(|profile| profile.is_changed);
        let change = Change { source, at: turn.now(), is_always_logged, ..change };
        let prepared = ledger.prepare(&turn.head, &Arc::new(change)).await.map_err(|mut failure| {
            // The steps are not the source's own, so their numbers would mislead.
            failure.0.omit_step();
            if failure.0.code == Code::Appointment { failure.with_hint(USE_THE_CONSOLE) } else { failure }
        })?;
        let (before, after) = (prepared.plan().before(), prepared.plan().after());
        for user in &before.appointees() - &after.appointees() {
            demotions::add(&mut turn.db, user).await?;
        }
        let mut principals = Vec::new();
        for profile in profiles {
            let principal = profile.principal(after.directory())?;
            profiles::put(&mut turn.db, principal, &profile.attributes).await?;
            principals.push(principal);
        }
        Ok((ledger.conclude(turn, prepared).await?, principals))
    }
}
