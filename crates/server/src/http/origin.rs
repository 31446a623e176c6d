//! Where the server is, as a request sees it, and whether the request comes from a page of its own.

use axum::http::HeaderMap;
use axum::http::header::{HOST, ORIGIN};
use whocan_core::{Error, ErrorKind};

/// The host and port that the request was sent to, if they are plain enough to repeat in a header or a link.
pub fn host(headers: &HeaderMap) -> Option<&str> {
    let is_plain = |host: &&str| host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte));
    headers.get(HOST)?.to_str().ok().filter(is_plain)
}

/// Whether the browser, or a proxy in front, says that the server was reached over TLS.
pub fn is_secure(headers: &HeaderMap) -> bool {
    headers.get(ORIGIN).is_some_and(|origin| origin.as_bytes().starts_with(b"https://"))
        || headers.get("x-forwarded-proto").is_some_and(|scheme| scheme == "https")
}

/// The server's address, with no slash at the end; empty if the request does not give it.
pub fn base_url(headers: &HeaderMap) -> String {
    let scheme = if is_secure(headers) { "https" } else { "http" };
    host(headers).map(|host| format!("{scheme}://{host}")).unwrap_or_default()
}

/// Refuses a request that a browser makes for another site's page. Programs send no `Origin`.
pub fn require_own(headers: &HeaderMap) -> Result<(), Error> {
    match headers.get(ORIGIN) {
        Some(origin) if !origin.as_bytes().eq_ignore_ascii_case(base_url(headers).as_bytes()) => {
            Err(Error::new(ErrorKind::Security, "this request comes from another site")
                .with_hint("a proxy in front of Whocan must pass on the `Host` header"))
        }
        _ => Ok(()),
    }
}
