//! SCIM 2.0 (RFC 7643 and 7644), by which an identity provider keeps users and groups up to date.
//!
//! A request is applied to a resource's JSON document, and the difference becomes an ordinary change in the ledger.

mod discovery;
mod draft;
mod filter;
mod labels;
mod names;
mod patch;
mod projection;
mod provision;
mod refusal;
mod request;
mod resource;
mod routes;
mod schema;
mod search;

use axum::extract::{Request, State};
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, Method};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router};
use serde_json::{Value, json};
use whocan_core::{Error, ErrorKind};

use self::refusal::{Refusal, Result};
use self::schema::Kind;
use super::{App, Reflected, caller, origin, problem};
use crate::failure::Failure;
use crate::sign_in::{Credential, Secret};
use crate::storage::tokens::Holder;

pub const ROOT: &str = "/scim/v2";

const MEDIA_TYPE: &str = "application/scim+json";

/// A resource, or one value of a complex attribute, with each name spelt as the schema spells it.
type Document = serde_json::Map<String, Value>;

/// Every route below [`ROOT`].
pub fn router(app: App) -> Router<App> {
    let no_route = || Error::not_found("no such endpoint").with_hint(format!("{ROOT}/ResourceTypes lists them"));
    discovery::routes()
        .merge(routes::of_all_kinds())
        .merge(routes::of_kind(Kind::User))
        .merge(routes::of_kind(Kind::Group))
        .method_not_allowed_fallback(async |method: Method| Refusal::from(problem::wrong_method(method).await))
        .fallback(move || async move { Refusal::from(no_route()) })
        .layer(from_fn_with_state(app, admit))
}

/// An identity provider that has shown a SCIM token.
#[derive(Clone)]
struct Provisioner {
    app: App,
    token: Secret,
    /// The address of [`ROOT`].
    base: String,
    reflected: Reflected,
}

/// Lets a request through only with a [`Provisioner`]. It runs before any of the body is read.
async fn admit(State(app): State<App>, mut request: Request, next: Next) -> Result<Response> {
    let token = scim_token(&app, request.headers()).await?;
    let base = origin::base_url(request.headers()) + ROOT;
    let reflected = request.extensions().get().cloned().unwrap_or_default();
    tracing::Span::current().record("caller", "SCIM");
    request.extensions_mut().insert(Provisioner { app, token, base, reflected });
    Ok(next.run(request).await)
}

async fn scim_token(app: &App, headers: &HeaderMap) -> Result<Secret> {
    let Some(Credential::Token(token)) = caller::credential(headers) else { return Err(no_token(401)) };
    match app.accounts.identify(&Credential::Token(token.clone())).await? {
        Some((Holder::Scim { .. }, _)) => Ok(token),
        Some(_) => Err(no_token(403)),
        None => Err(no_token(401)),
    }
}

fn no_token(status: u16) -> Refusal {
    let error = Error::new(ErrorKind::Security, "this needs a valid SCIM token")
        .with_hint("make one with `whocan token create NAME --scim`, and send it as `Authorization: Bearer TOKEN`");
    Failure::with_status(status, error).into()
}

/// The body of an answer.
struct Scim(Value);

impl Scim {
    /// One page of a list, which starts at a position counted from 1.
    fn page(resources: Vec<Value>, start: usize, total: usize) -> Self {
        Self(json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
            "totalResults": total,
            "startIndex": start,
            "itemsPerPage": resources.len(),
            "Resources": resources,
        }))
    }
}

impl IntoResponse for Scim {
    fn into_response(self) -> Response {
        ([(CONTENT_TYPE, MEDIA_TYPE)], Json(self.0)).into_response()
    }
}

/// A member of a message. SCIM's names are the same in any letter case, and `null` is the same as nothing.
fn member<'a>(message: &'a Document, name: &str) -> Option<&'a Value> {
    message.iter().find(|(key, value)| key.eq_ignore_ascii_case(name) && !value.is_null()).map(|(_, value)| value)
}

/// The values of an attribute, whether it has none, one or a list.
fn values(attribute: Option<&Value>) -> &[Value] {
    match attribute {
        None | Some(Value::Null) => &[],
        Some(Value::Array(values)) => values,
        Some(value) => std::slice::from_ref(value),
    }
}
