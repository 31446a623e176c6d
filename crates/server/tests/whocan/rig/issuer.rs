//! An OpenID Connect provider that says whatever a test wants: the code that it is given is the ID token it returns.

use std::collections::HashMap;

use axum::http::StatusCode;
use axum::routing::{get, post};
use axum::{Form, Json, Router};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use openidconnect::PrivateSigningKey;
use openidconnect::core::{CoreHmacKey, CoreJwsSigningAlgorithm};
use serde_json::{Map, Value, json};
use tokio::net::TcpListener;

pub const CLIENT_SECRET: &str = "a secret that Whocan shares with its provider";

/// How a provider departs from the plainest one.
#[derive(Clone, Default)]
pub struct Quirks {
    /// Whether its addresses say `https`, although it speaks plain HTTP.
    pub is_behind_tls: bool,
    /// Whether it takes the client's secret only in the body, although its configuration does not say so.
    pub wants_secret_posted: bool,
    /// What it sends as its keys.
    pub keys: Option<Value>,
    /// What it sends beside the tokens.
    pub extras: Map<String, Value>,
    /// The status of its UserInfo, if it has one.
    pub user_info: Option<StatusCode>,
}

/// Starts one, and returns its address.
pub async fn start() -> String {
    start_with(Quirks::default()).await
}

/// A code that is a number is answered with that status.
pub async fn start_with(quirks: Quirks) -> String {
    let Quirks { is_behind_tls, wants_secret_posted, keys, extras, user_info } = quirks;
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("{}://{}", if is_behind_tls { "https" } else { "http" }, listener.local_addr().unwrap());
    let configuration = Json(json!({
        "issuer": url,
        "authorization_endpoint": format!("{url}/authorize"),
        "token_endpoint": format!("{url}/token"),
        "userinfo_endpoint": user_info.map(|_| format!("{url}/userinfo")),
        "jwks_uri": format!("{url}/keys"),
        "response_types_supported": ["code"],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["HS256", "none"],
    }));
    let token = async move |Form(form): Form<HashMap<String, String>>| {
        if let Ok(status) = form["code"].parse::<StatusCode>() {
            return Err((status, "<h1>No</h1>"));
        }
        if form.get("client_secret").is_some_and(|secret| secret == CLIENT_SECRET) != wants_secret_posted {
            return Err((StatusCode::UNAUTHORIZED, r#"{"error": "invalid_client"}"#));
        }
        let mut tokens = json!({"access_token": "unused", "token_type": "Bearer", "id_token": form["code"]});
        tokens.as_object_mut().unwrap().extend(extras);
        Ok(Json(tokens))
    };
    let keys = Json(keys.unwrap_or(json!({"keys": []})));
    let router = Router::new()
        .route("/.well-known/openid-configuration", get(async || configuration))
        .route("/keys", get(async || keys))
        .route("/userinfo", get(async move || user_info.unwrap_or_default()))
        .route("/token", post(token));
    tokio::spawn(axum::serve(listener, router).into_future());
    url
}

/// An ID token signed with a secret, or with none, unsigned.
pub fn id_token(claims: &Value, secret: Option<&str>) -> String {
    let header = json!({"alg": if secret.is_some() { "HS256" } else { "none" }});
    let message = [&header, claims].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
    let sign = |secret: &str| CoreHmacKey::new(secret).sign(&CoreJwsSigningAlgorithm::HmacSha256, message.as_bytes());
    format!("{message}.{}", URL_SAFE_NO_PAD.encode(secret.map(|secret| sign(secret).unwrap()).unwrap_or_default()))
}
