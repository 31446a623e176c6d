//! Carrying the OpenID library's requests, and mending the answers that it would refuse for no reason of Whocan's.

use futures_util::future::BoxFuture;
use openidconnect::{AsyncHttpClient, HttpClientError, HttpRequest, HttpResponse};
use reqwest::StatusCode;
use serde_json::{Map, Value, json};

type Object = Map<String, Value>;

pub struct Transport<'a> {
    http: &'a reqwest::Client,
    mend: fn(&mut Object),
}

impl<'a> Transport<'a> {
    /// For the configuration and the keys. authentik sends `{}` when it has no keys, and signs with the client's secret.
    pub fn for_discovery(http: &'a reqwest::Client) -> Self {
        let mend = |answer: &mut Object| {
            if answer.is_empty() {
                answer.insert("keys".to_owned(), json!([]));
            }
        };
        Self { http, mend }
    }

    /// For the token endpoint. What is never used is dropped, since providers send `expires_in` as text or `scope` as a list.
    pub fn for_tokens(http: &'a reqwest::Client) -> Self {
        Self {
            http,
            mend: |answer| answer.retain(|key, _| matches!(&**key, "id_token" | "access_token" | "token_type")),
        }
    }
}

impl<'c> AsyncHttpClient<'c> for Transport<'_> {
    type Error = HttpClientError<reqwest::Error>;
    type Future = BoxFuture<'c, Result<HttpResponse, Self::Error>>;

    fn call(&'c self, request: HttpRequest) -> Self::Future {
        let (http, mend, address) = (self.http, self.mend, request.uri().clone());
        Box::pin(async move {
            let mut response = http.call(request).await?;
            let status = response.status();
            if is_outage(status) {
                return Err(HttpClientError::Other(format!("{address} answered {status}")));
            }
            if let (StatusCode::OK, Ok(mut answer)) = (status, serde_json::from_slice::<Object>(response.body())) {
                mend(&mut answer);
                *response.body_mut() = Value::Object(answer).to_string().into_bytes();
            }
            Ok(response)
        })
    }
}

/// Whether the status says that the provider, or a proxy in front of it, cannot answer now.
pub fn is_outage(status: StatusCode) -> bool {
    status.is_server_error() || matches!(status, StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS)
}
