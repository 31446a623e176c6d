//! The WebSocket on which the server announces commits.

use futures_util::StreamExt;
use gloo_net::websocket::Message;
use gloo_net::websocket::futures::WebSocket;
use leptos::prelude::window;
use whocan_core::Revision;
use whocan_core::wire::FeedMessage;

pub struct Feed(WebSocket);

impl Feed {
    pub fn open(after: Revision) -> Option<Self> {
        let origin = window().location().origin().ok()?.replacen("http", "ws", 1);
        WebSocket::open(&format!("{origin}/api/v1/feed?after={after}")).ok().map(Self)
    }

    /// `None` once the connection has ended. A frame that cannot be read asks for a fresh start.
    pub async fn next(&mut self) -> Option<FeedMessage> {
        loop {
            if let Message::Bytes(frame) = self.0.next().await?.ok()? {
                return Some(FeedMessage::from_bytes(&frame).unwrap_or(FeedMessage::Reload));
            }
        }
    }
}
