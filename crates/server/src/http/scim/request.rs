//! Reading a request's id, query and body, so that whatever is wrong with them comes back as a SCIM error.

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use serde_json::Value;

use super::Document;
use super::projection::Projection;
use super::refusal::{Mistake, Refusal, Result};
use crate::failure::blocking;
use crate::http::extract::{Path, read_body};

/// The largest body. It holds a group of about 100,000 members.
const MAX_BODY_BYTES: u64 = 8 << 20;

/// The id in the path.
pub struct Id(pub String);

impl<S: Send + Sync> FromRequestParts<S> for Id {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        Ok(Self(Path::<String>::from_request_parts(parts, state).await?.0))
    }
}

/// The query, in the form of a search request's body. Providers add parameters of their own, so none is refused.
pub struct Parameters(pub Document);

impl<S: Sync> FromRequestParts<S> for Parameters {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let pairs = form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
        Ok(Self(pairs.map(|(name, value)| (name.into_owned(), value.into())).collect()))
    }
}

impl<S: Sync> FromRequestParts<S> for Projection {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        Self::of(&Parameters::from_request_parts(parts, state).await?.0)
    }
}

/// A JSON object, whatever media type it is declared as.
pub struct Body(pub Document);

impl<S: Sync> FromRequest<S> for Body {
    type Rejection = Refusal;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        let json = read_body(request, MAX_BODY_BYTES).await?;
        match blocking(move || Ok(serde_json::from_slice::<Value>(&json.read_all()?))).await? {
            Ok(Value::Object(body)) => Ok(Self(body)),
            Ok(_) => Err(Mistake::Syntax.because("the body is not a JSON object")),
            Err(error) => Err(Mistake::Syntax.because(format!("the body is not JSON: {error}"))),
        }
    }
}
