//! Sending a failure as an RFC 9457 problem document.

use axum::Json;
use axum::http::header::{CONNECTION, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use whocan_core::Error;

use crate::failure::Failure;
use crate::sign_in::AUDIT;

pub const MEDIA_TYPE: &str = "application/problem+json";

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.0.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let cause = self.0.detail.as_str();
        match status.as_u16() {
            401 | 403 | 429 => tracing::info!(target: AUDIT, event = "refused", status = status.as_u16(), cause),
            // An outage is logged once, where it is noticed.
            503 => tracing::debug!(cause, "a request was turned away"),
            500.. => tracing::error!(cause, "a request failed"),
            _ => {}
        }
        let pause = matches!(status.as_u16(), 429 | 503)
            .then_some([(RETRY_AFTER, if status.is_server_error() { "1" } else { "60" })]);
        let challenge = (status == StatusCode::UNAUTHORIZED).then_some([(WWW_AUTHENTICATE, "Bearer")]);
        // Someone who has too much under way is not left to fill the server with idle connections too.
        let close = (status == StatusCode::TOO_MANY_REQUESTS).then_some([(CONNECTION, "close")]);
        (status, [(CONTENT_TYPE, MEDIA_TYPE)], challenge, pause, close, Json(self.0)).into_response()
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
