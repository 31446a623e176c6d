//! All that a client needs: a bearer token going out, and JSON or a problem document coming back.

use anyhow::{Context, Result, anyhow};
use reqwest::{Client, Method, RequestBuilder};
use serde_json::{Value, json};
use whocan_core::wire::Problem;

/// The API, as one user.
pub struct Api {
    client: Client,
    server: String,
    token: String,
}

impl Api {
    pub fn new(server: &str, token: &str) -> Self {
        Self { client: Client::new(), server: server.trim_end_matches('/').to_owned(), token: token.to_owned() }
    }

    /// Starts a request to a route under `/api/v1`.
    pub fn request(&self, method: Method, route: &str) -> RequestBuilder {
        self.client.request(method, format!("{}/api/v1{route}", self.server)).bearer_auth(&self.token)
    }

    /// Reads something, and treats a refusal as an error.
    pub async fn get(&self, route: &str) -> Result<Value> {
        accepted(self.request(Method::GET, route)).await
    }

    /// Sends JSON, and treats a refusal as an error.
    pub async fn send(&self, method: Method, route: &str, body: Value) -> Result<Value> {
        accepted(self.request(method, route).json(&body)).await
    }

    /// Creates a user, and returns the API as them.
    pub async fn new_user(&self, id: &str) -> Result<Self> {
        self.send(Method::POST, "/users", json!({"id": id})).await?;
        let issued = self.send(Method::POST, &format!("/users/{id}/tokens"), json!({"name": "example"})).await?;
        Ok(Self::new(&self.server, issued["token"].as_str().context("the answer has no token")?))
    }
}

/// The answer or the refusal. The outer error means that there was neither.
pub async fn outcome(request: RequestBuilder) -> Result<Result<Value, Problem>> {
    let response = request.send().await?;
    Ok(if response.status().is_success() { Ok(response.json().await?) } else { Err(response.json().await?) })
}

/// The answer to a request that is expected to succeed.
pub async fn accepted(request: RequestBuilder) -> Result<Value> {
    outcome(request).await?.map_err(|problem| anyhow!(problem.detail))
}
