//! Sending a failure as an RFC 9457 problem document.

use axum::Json;
use axum::http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use whocan_core::Error;

use crate::failure::Failure;

pub const MEDIA_TYPE: &str = "application/problem+json";

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.0.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        if status.is_server_error() {
            tracing::error!("{self}");
        }
        let challenge = (status == StatusCode::UNAUTHORIZED).then_some([(WWW_AUTHENTICATE, "Bearer")]);
        (status, [(CONTENT_TYPE, MEDIA_TYPE)], challenge, Json(self.0)).into_response()
    }
}

/// The answer where a path has routes, but none for this method. The router adds the `Allow` header.
pub async fn wrong_method(method: Method) -> Failure {
    Failure::with_status(405, Error::invalid(format!("this route does not take {method}")))
}

/// The answer where a path has no route.
pub fn no_route() -> Failure {
    Error::not_found("no such route").with_hint(format!("{}/openapi.json lists the routes", super::API)).into()
}
