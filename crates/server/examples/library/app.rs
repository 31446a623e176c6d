//! A file server that asks Whocan before it shows anything.

use std::path::PathBuf;
use std::sync::Arc;

use axum::Router;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode};
use axum::routing::get;
use serde_json::{Value, json};

pub struct Library {
    pub files: PathBuf,
    pub whocan: String,
    pub service_token: String,
    pub http: reqwest::Client,
}

impl Library {
    pub fn router(self) -> Router {
        Router::new().route("/{*path}", get(download)).with_state(Arc::new(self))
    }

    async fn may_read(&self, user: &str, path: &str) -> reqwest::Result<bool> {
        let question = json!({
            "subject": {"type": "user", "id": user},
            "action": {"name": "read"},
            "resource": {"type": "document", "id": format!("/{path}")},
        });
        let request = self.http.post(format!("{}/access/v1/evaluation", self.whocan)).json(&question);
        let answer: Value = request.bearer_auth(&self.service_token).send().await?.error_for_status()?.json().await?;
        Ok(answer["decision"] == true)
    }
}

async fn download(
    State(library): State<Arc<Library>>,
    Path(path): Path<String>,
    headers: HeaderMap,
) -> Result<Vec<u8>, StatusCode> {
    // The proxy in front signs people in, and sets this header.
    let user = headers.get("x-user").and_then(|user| user.to_str().ok()).ok_or(StatusCode::UNAUTHORIZED)?;
    match library.may_read(user, &path).await {
        // No document's path has `..` or an empty name in it, so this stays inside the folder.
        Ok(true) => tokio::fs::read(library.files.join(path)).await.map_err(|_| StatusCode::NOT_FOUND),
        Ok(false) => Err(StatusCode::NOT_FOUND),
        // No answer is not a yes.
        Err(_) => Err(StatusCode::SERVICE_UNAVAILABLE),
    }
}
