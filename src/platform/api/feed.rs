//! The WebSocket on which the server announces commits, and that requests, reviews or notices have changed.

use futures_util::StreamExt;
use futures_util::future::{Either, select};
use gloo_net::websocket::Message;
use gloo_net::websocket::futures::WebSocket;
use gloo_timers::future::sleep;
use leptos::prelude::{Notify, Trigger, window};
use whocan_core::Revision;
use whocan_core::wire::{FEED_HEARTBEAT, FeedMessage};

/// A broken network can leave a socket open for hours, so this many missed heartbeats end it.
const MISSED_BEATS: u32 = 2;

/// Each text frame, and what it wakes.
pub type Topics = Vec<(&'static str, Trigger)>;

pub struct Feed {
    socket: WebSocket,
    topics: Topics,
}

impl Feed {
    pub fn open(after: Revision, topics: Topics) -> Option<Self> {
        let origin = window().location().origin().ok()?.replacen("http", "ws", 1);
        WebSocket::open(&format!("{origin}/api/v1/feed?after={after}")).ok().map(|socket| Self { socket, topics })
    }

    /// `None` once the connection has ended or fallen silent. A frame that cannot be read asks for a fresh start.
    pub async fn next(&mut self) -> Option<FeedMessage> {
        loop {
            let Either::Left((message, _)) = select(self.socket.next(), sleep(FEED_HEARTBEAT * MISSED_BEATS)).await
            else {
                return None;
            };
            match message?.ok()? {
                Message::Bytes(frame) => return Some(FeedMessage::from_bytes(&frame).unwrap_or(FeedMessage::Reload)),
                Message::Text(text) => {
                    self.topics.iter().filter(|(frame, _)| *frame == text).for_each(|(_, changed)| changed.notify())
                }
            }
        }
    }
}
