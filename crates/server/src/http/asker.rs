//! Whoever asks about access, now or at a past moment: a user, or a service, which may do nothing else.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use whocan_core::{Authority, Error, ErrorKind, Origin, Repository, Sight};

use super::caller::Caller;
use super::extract::Json;
use super::{App, Reflected};
use crate::failure::{Failure, Result};
use crate::ledger::{Head, Moment};
use crate::workshop::heavy;

/// Marks a request that a service token vouches for, with the state from which it is answered.
#[derive(Clone)]
pub struct Service(pub Arc<Head>);

/// The refusal of anything but a question from a service.
pub fn beyond_a_service() -> Failure {
    let error = Error::new(ErrorKind::Security, "a service token may only ask who holds what now");
    error.with_hint("use a token that acts as a user").into()
}

/// The authority on which a question is answered. Nothing can be committed with it.
pub struct Asker {
    pub authority: Authority,
    pub head: Arc<Head>,
    reflected: Option<Reflected>,
}

impl Asker {
    /// The whole repository. Nothing from it may be sent that [`Asker::sight`] has not passed.
    pub fn repository(&self) -> &Repository {
        &self.head.repository
    }

    /// The repository as the asker may see it.
    pub fn sight(&self) -> Sight<'_> {
        self.repository().sight(self.authority)
    }

    /// Goes back to a moment, if one is given. That goes by the asker's rights now, whatever they were then.
    pub async fn at(self, app: &App, moment: Option<Moment>) -> Result<Self> {
        let Some(moment) = moment else { return Ok(self) };
        let authority = self.sight().for_the_past()?;
        let head = app.ledger.as_of(self.head, moment).await?;
        if let Some(reflected) = &self.reflected {
            reflected.set(head.revision);
        }
        Ok(Self { authority, head, ..self })
    }

    /// Works out an answer whose cost grows with the repository, without holding up other requests.
    pub async fn answer<T: Send + 'static>(
        self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<Json<T>> {
        heavy(move || work(&self).map(Json)).await
    }
}

impl<S: Sync> FromRequestParts<S> for Asker {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let (authority, head) = match (parts.extensions.get::<Caller>(), parts.extensions.get::<Service>()) {
            (Some(caller), _) => (caller.authority, &caller.head),
            (None, Some(Service(head))) => (Authority::of(Origin::Service), head),
            (None, None) => return Err(super::caller::not_signed_in()),
        };
        let reflected = parts.extensions.get().cloned();
        Ok(Self { authority, head: head.clone(), reflected })
    }
}
