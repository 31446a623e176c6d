//! Who is asking: a bearer token, or a session cookie with its defences against cross-site requests.

use std::sync::Arc;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::HeaderMap;
use axum::http::header::{AUTHORIZATION, UPGRADE};
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::Response;
use axum_extra::extract::CookieJar;
use subtle::ConstantTimeEq;
use whocan_core::wire::{CSRF_HEADER, ChangeRequest};
use whocan_core::{Authority, Capability, ElementId, ElementRef, Error, ErrorKind, Repository, Sight, UserId};

use super::asker::{Service, beyond_a_service};
use super::delivery::{Recipient, deliver};
use super::extract::Json;
use super::{App, Reflected, origin, scim};
use crate::failure::{Failure, Result};
use crate::ledger::{Change, Head, Reader};
use crate::sign_in::{Credential, Secret};
use crate::storage::tokens::Holder;
use crate::workshop::heavy;

pub const SESSION_COOKIE: &str = "whocan-session";

/// A signed-in user, and the one state from which their request is answered.
#[derive(Clone)]
pub struct Caller {
    pub user: UserId,
    pub authority: Authority,
    pub head: Arc<Head>,
    pub credential: Credential,
}

impl Caller {
    /// The user whom the headers' credential belongs to.
    pub async fn identify(app: &App, headers: &HeaderMap) -> Result<Option<Self>> {
        let Some(credential) = credential(headers) else { return Ok(None) };
        let Some((holder, head)) = app.accounts.identify(&credential).await? else { return Ok(None) };
        Ok(holder.user().map(|user| Self { user, authority: holder.authority(), head, credential }))
    }

    /// The whole repository. Nothing from it may be sent that [`Caller::sight`] has not passed.
    pub fn repository(&self) -> &Repository {
        &self.head.repository
    }

    /// The repository as the caller may see it.
    pub fn sight(&self) -> Sight<'_> {
        self.repository().sight(self.authority)
    }

    /// Passes if the caller has the capability somewhere.
    pub fn require(&self, capability: Capability) -> Result<(), Error> {
        self.sight().require_to(capability)
    }

    /// The caller as a reader of the log, if they may read any of it.
    pub fn reader(&self) -> Result<Reader, Error> {
        self.require(Capability::ReadHistory).map(|()| Reader::new(self.head.clone(), self.authority))
    }

    /// A change that is only to be previewed. That changes nothing, so a read-only token may ask for it too.
    pub fn rehearsal(&self, request: ChangeRequest) -> Change {
        Change::new(self.user, request)
    }

    /// An element on which the caller may inspect other people's access.
    pub fn managed(&self, reference: &ElementRef) -> Result<ElementId, Error> {
        let element = self.sight().resolve(reference)?;
        self.sight().require_inspect(None, element).map(|()| element)
    }

    /// The user with this id: the caller, or for someone who sees people, anyone. A refusal does not say who exists.
    pub fn visible_user(&self, id: &str) -> Result<UserId, Error> {
        let directory = self.repository().directory();
        if directory.find_user(id) != Some(self.user) {
            self.require(Capability::SeePeople)?;
        }
        directory.resolve_user(id)
    }

    /// Works out an answer whose cost grows with the repository, without holding up other requests.
    pub async fn answer<T: Send + 'static>(
        self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<Json<T>> {
        heavy(move || work(&self).map(Json)).await
    }

    /// Refuses a change that another site could have made the caller's browser send.
    pub fn require_intent(&self, headers: &HeaderMap) -> Result<(), Error> {
        let Some(session) = self.credential.session() else { return Ok(()) };
        origin::require_own(headers)?;
        let sent = headers.get(CSRF_HEADER).map(|token| token.as_bytes()).unwrap_or_default();
        if sent.ct_eq(session.csrf_token().as_bytes()).into() {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Security, format!("the `{CSRF_HEADER}` header is missing or wrong"))
            .with_hint("reload the page, or send the session's `csrf_token` in it"))
    }
}

/// A request with an `Authorization` header stands or falls by it, whatever cookie it has.
pub fn credential(headers: &HeaderMap) -> Option<Credential> {
    let Some(authorization) = headers.get(AUTHORIZATION) else {
        return Some(Credential::Session(CookieJar::from_headers(headers).get(SESSION_COOKIE)?.value().into()));
    };
    let (scheme, token) = authorization.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| Credential::Token(Secret::from(token.trim())))
}

pub fn not_signed_in() -> Failure {
    let error = Error::new(ErrorKind::Security, "you are not signed in");
    Failure::with_status(401, error.with_hint("sign in, or send a valid token as `Authorization: Bearer TOKEN`"))
}

/// Lets a request through only with a [`Caller`]. It runs before any of the body is read.
pub async fn admit_users(State(app): State<App>, request: Request, next: Next) -> Result<Response> {
    let request = authenticate(&app, request).await?;
    if request.extensions().get::<Caller>().is_none() {
        return Err(beyond_a_service());
    }
    attend(&app, request, next).await
}

/// As [`admit_users`], for the routes that a service may use too.
pub async fn admit_users_and_services(State(app): State<App>, request: Request, next: Next) -> Result<Response> {
    attend(&app, authenticate(&app, request).await?, next).await
}

/// Answers a request that has been let through, within its caller's share of the server.
async fn attend(app: &App, request: Request, next: Next) -> Result<Response> {
    let (line, is_safe) = (request.extensions().get().cloned(), request.method().is_safe());
    let Some(Caller { user, head, credential, .. }) = request.extensions().get::<Caller>().cloned() else {
        let credential = credential(request.headers()).ok_or_else(not_signed_in)?;
        return deliver(app, Recipient { credential, counts_for: None, line }, next.run(request).await).await;
    };
    let is_administrator = { head }.repository.is_administrator(user);
    let _seat = (!is_administrator).then(|| app.occupancy.admit_request(user)).transpose()?;
    let recipient = Recipient { credential, counts_for: is_safe.then_some(user), line };
    app.workshop.serve(user, is_administrator, async { deliver(app, recipient, next.run(request).await).await }).await
}

/// Marks a request with its [`Caller`] or its [`Service`].
async fn authenticate(app: &App, request: Request) -> Result<Request> {
    let (mut parts, body) = request.into_parts();
    let credential = credential(&parts.headers).ok_or_else(not_signed_in)?;
    let (holder, head) = app.accounts.identify(&credential).await?.ok_or_else(not_signed_in)?;
    if let Some(reflected) = parts.extensions.get::<Reflected>() {
        reflected.set(head.revision);
    }
    if let Holder::Scim { .. } = holder {
        return Err(Error::new(ErrorKind::Security, format!("a SCIM token works only on {}", scim::ROOT)).into());
    }
    let Some(user) = holder.user() else {
        parts.extensions.insert(Service(head));
        return Ok(Request::from_parts(parts, body));
    };
    tracing::Span::current().record("caller", head.repository.directory().id_of(user));
    let caller = Caller { user, authority: holder.authority(), head, credential };
    if !parts.method.is_safe() {
        caller.require_intent(&parts.headers)?;
    } else if parts.headers.contains_key(UPGRADE) && caller.credential.session().is_some() {
        // Browsers let any page read from a WebSocket.
        origin::require_own(&parts.headers)?;
    }
    parts.extensions.insert(caller);
    Ok(Request::from_parts(parts, body))
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        parts.extensions.get().cloned().ok_or_else(not_signed_in)
    }
}
