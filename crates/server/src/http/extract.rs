//! Reading paths, queries and bodies, so that whatever is wrong with them comes back as a problem document.

use std::time::Duration;

use axum::body::{BodyDataStream, Bytes};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::time::{Instant, timeout_at};
use whocan_core::{Capability, Error, wire, wording};

use super::asker::Service;
use super::caller::Caller;
use crate::failure::{Failure, Result};
use crate::spool::{Spool, Spooling};
use crate::workshop::{self, heavy};

/// The largest JSON body from someone who is not signed in, from a user or service, and from one who may import.
const ANONYMOUS_BYTES: u64 = 64 << 10;
const USER_BYTES: u64 = 16 << 20;
const IMPORT_BYTES: u64 = 1 << 30;

/// JSON up to this size is parsed in less time than handing it to another thread takes.
const SMALL_BYTES: usize = 16 << 10;

/// The longest pause in a body, and the longest that a body from someone who is not signed in may take in all.
pub const BODY_PATIENCE: Duration = Duration::from_secs(30);

/// The parameters in a route's path.
pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        Ok(Self(path.map_err(|rejection| malformed("the path", &rejection.body_text()))?.0))
    }
}

/// The parameters in the query.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self(parse_query(parts.uri.query().unwrap_or_default())?))
    }
}

/// Reads a query. An error names the parameter.
pub fn parse_query<T: DeserializeOwned>(query: &str) -> Result<T, Error> {
    let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()));
    serde_path_to_error::deserialize(pairs).map_err(|error| malformed("the query", &error.to_string()))
}

/// A deserializer's complaint, in the words of HTTP and on one short line.
fn malformed(place: &str, complaint: &str) -> Error {
    let cause = complaint
        .trim_start_matches("Invalid URL: ")
        .replace(" field `", " parameter `")
        .replace(" variant `", " name `");
    Error::invalid(cause.chars().filter(|character| !character.is_control()).take(300).collect::<String>()).at(place)
}

/// A JSON body, in a request or a response.
pub struct Json<T>(pub T);

impl<T: DeserializeOwned + Send + 'static, S: Send + Sync> FromRequest<S> for Json<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        let limit = match request.extensions().get::<Caller>() {
            Some(caller) if caller.repository().sight(caller.user).may(Capability::Configure) => IMPORT_BYTES,
            Some(_) => USER_BYTES,
            None if request.extensions().get::<Service>().is_some() => USER_BYTES,
            None => ANONYMOUS_BYTES,
        };
        Self::read(request, limit).await
    }
}

impl<T: DeserializeOwned + Send + 'static> Json<T> {
    /// Reads a body of at most `limit` bytes.
    pub async fn read(request: Request, limit: u64) -> Result<Self> {
        let media_type = request.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
        if !media_type.split(';').next().is_some_and(|name| name.trim().eq_ignore_ascii_case("application/json")) {
            let error = Error::invalid("the body must be JSON").with_hint("send `Content-Type: application/json`");
            return Err(Failure::with_status(415, error));
        }
        let json = read_body(request, limit).await?;
        let is_small = json.len() <= SMALL_BYTES;
        let parse = move || Ok(Self(wire::from_json(&json.read_all()?)?));
        if is_small { parse() } else { heavy(parse).await }
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

/// Reads a body of at most `limit` bytes. One that declares more is refused unread.
pub async fn read_body(request: Request, limit: u64) -> Result<Spool> {
    let too_large = || {
        Failure::with_status(413, Error::invalid(format!("the body is larger than {} bytes", wording::number(limit))))
    };
    let declared = request.headers().get(CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if declared.is_some_and(|length| length > limit) {
        return Err(too_large());
    }
    workshop::leave();
    let mut body = Spooling::default();
    let mut chunks = request.into_body().into_data_stream();
    let deadline = (limit <= ANONYMOUS_BYTES).then(|| Instant::now() + BODY_PATIENCE);
    let next_by = || deadline.unwrap_or_else(|| Instant::now() + BODY_PATIENCE);
    while let Some(chunk) = next_chunk(&mut chunks, next_by()).await? {
        if (body.len() + chunk.len()) as u64 > limit {
            return Err(too_large());
        }
        body = body.followed_by(chunk).await?;
    }
    Ok(body.finish())
}

/// The next of a body, which must come by the deadline. `None` at its end.
pub async fn next_chunk(chunks: &mut BodyDataStream, deadline: Instant) -> Result<Option<Bytes>> {
    let stalled = |_| Failure::with_status(408, Error::invalid("the body stopped arriving"));
    let chunk = timeout_at(deadline, chunks.next()).await.map_err(stalled)?;
    chunk.transpose().map_err(|_| Error::invalid("the body was cut short").into())
}
