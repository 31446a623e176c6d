//! A webhook receiver on loopback, which checks every signature with the `standardwebhooks` crate.

use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};

use axum::http::header::LOCATION;
use axum::http::{HeaderMap, StatusCode, Uri};
use serde_json::Value;
use standardwebhooks::Webhook;
use tokio::net::TcpListener;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

use crate::site::PATIENCE;

pub const SECRET: &str = "whsec_YSB0ZXN0IHNlY3JldCB0aGF0IGd1YXJkcyBub3RoaW5n";

/// As a status: it never answers.
pub const SILENCE: u16 = 0;

pub struct WebhookReceiver {
    pub url: String,
    status: Arc<AtomicU16>,
    posts: UnboundedReceiver<(Uri, HeaderMap, String)>,
}

pub struct Post {
    pub id: String,
    pub event: Value,
    pub headers: HeaderMap,
}

impl WebhookReceiver {
    pub async fn answering(status: u16) -> Self {
        let (status, (sender, posts)) = (Arc::new(AtomicU16::new(status)), unbounded_channel());
        let answer = status.clone();
        let receive = async move |uri: Uri, headers: HeaderMap, body: String| {
            let status = StatusCode::from_u16(answer.load(Ordering::SeqCst));
            sender.send((uri, headers, body)).ok();
            let Ok(status) = status else { return std::future::pending().await };
            (status, [(LOCATION, "/elsewhere")])
        };
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}/hook/s3cret", listener.local_addr().unwrap());
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(receive)).into_future());
        Self { url, status, posts }
    }

    pub fn answer(&self, status: u16) {
        self.status.store(status, Ordering::SeqCst);
    }

    /// Waits for the next post, which must be to its own path, signed and short enough.
    pub async fn next(&mut self) -> Post {
        let (uri, headers, body) = tokio::time::timeout(PATIENCE, self.posts.recv()).await.unwrap().unwrap();
        Webhook::new(SECRET).unwrap().verify(body.as_bytes(), &headers).unwrap();
        assert!(uri == "/hook/s3cret" && body.len() < 20_000, "{} bytes to {uri}", body.len());
        let id = headers["webhook-id"].to_str().unwrap().to_owned();
        Post { id, event: serde_json::from_str(&body).unwrap(), headers }
    }
}
