//! The feed: a WebSocket that keeps a console's copy equal to what its user may see.

use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::extract::State;
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::ws::{CloseFrame, Message, WebSocket, WebSocketUpgrade, close_code};
use axum::response::Response;
use serde::Deserialize;
use tokio::time::timeout;
use utoipa::IntoParams;
use utoipa_axum::routes;
use whocan_core::wire::{Byline, FeedMessage};
use whocan_core::{Commit, Edit, Error, Revision, UserId};

use super::Routes;
use crate::failure::{Failure, Result, blocking};
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::extract::Query;
use crate::http::occupancy::Seat;
use crate::ledger::{Head, Signals};
use crate::sign_in::Vigil;

/// The longest update for someone who is not an administrator. A socket keeps the memory of its longest frame.
const MAX_PARTIAL_BYTES: usize = 512 << 10;

/// A console sends only control frames.
const MAX_INCOMING_BYTES: usize = 1024;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(open_feed))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Position {
    /// The revision of the snapshot that the console has.
    after: u64,
}

/// A WebSocket of binary updates to the caller's snapshot: one at once, then one after every commit.
/// The text frames `requests`, `reviews` and `notices` say that some request, some review or the caller's inbox has changed.
#[utoipa::path(get, path = "/feed", tag = "console", params(Position),
    responses((status = 101, description = "The feed is open."), (status = 403)))]
async fn open_feed(
    State(app): State<App>,
    caller: Caller,
    Extension(connection): Extension<Arc<Seat>>,
    Query(Position { after }): Query<Position>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Result<Response> {
    let upgrade = upgrade.map_err(|_| Error::invalid("this route is a WebSocket"))?;
    if after > caller.head.revision {
        app.ledger.refresh().await?;
    }
    let seats = (connection, app.occupancy.admit_feed(caller.user)?);
    let (vigil, generation) = (Vigil::new(&app.accounts, caller.credential), caller.head.generation);
    let signals = app.ledger.signals(caller.user);
    let feed = Feed { app, user: caller.user, vigil, signals, held: Held::Revision(after), generation, _seats: seats };
    let upgrade = upgrade.max_message_size(MAX_INCOMING_BYTES).max_frame_size(MAX_INCOMING_BYTES);
    Ok(upgrade.read_buffer_size(MAX_INCOMING_BYTES).on_upgrade(|socket| feed.run(socket)))
}

/// The state that the console at the other end has its copy of.
enum Held {
    /// Before the first update.
    Revision(Revision),
    /// It is shared with every other feed that is there.
    State(Arc<Head>),
}

/// What a console is to be sent.
enum News {
    Updates(Vec<Vec<u8>>),
    /// A message after which the feed closes.
    Last(FeedMessage),
}

struct Feed {
    app: App,
    user: UserId,
    vigil: Vigil,
    signals: Signals,
    held: Held,
    generation: u64,
    /// The connection's place in the count, which it keeps after its upgrade, and the feed's own.
    _seats: (Arc<Seat>, Seat),
}

impl Feed {
    async fn run(mut self, mut socket: WebSocket) {
        let (app, mut stopping) = (self.app.clone(), self.app.stopping.subscribe());
        let code = tokio::select! {
            outcome = self.follow(&mut socket) => outcome.unwrap_or_else(|failure| {
                tracing::error!("a feed failed: {failure}");
                close_code::ERROR
            }),
            () = app.ledger.freshness.lapse(app.options.max_staleness) => close_code::AGAIN,
            _ = stopping.wait_for(|&stopping| stopping) => close_code::AWAY,
        };
        // Reading on to the other end's reply lets the connection close cleanly, with nothing lost in flight.
        let farewell = async {
            send(&mut socket, Message::Close(Some(CloseFrame { code, reason: "".into() }))).await;
            while let Some(Ok(_)) = socket.recv().await {}
        };
        timeout(Duration::from_secs(1), farewell).await.ok();
    }

    /// Sends updates until there is a reason to close, and returns its code.
    async fn follow(&mut self, socket: &mut WebSocket) -> Result<u16> {
        loop {
            let (frames, is_last) = match self.news().await? {
                News::Updates(frames) => (frames, false),
                News::Last(message) => (vec![message.to_bytes()?], true),
            };
            for frame in frames {
                if !send(socket, Message::Binary(frame.into())).await || is_last {
                    return Ok(close_code::NORMAL);
                }
            }
            let is_open = tokio::select! {
                is_heartbeat = self.vigil.wait() => !is_heartbeat || send(socket, Message::text("")).await,
                signal = self.signals.next() => send(socket, Message::text(signal)).await,
                incoming = socket.recv() => matches!(incoming, Some(Ok(message)) if !matches!(message, Message::Close(_))),
            };
            if !is_open {
                return Ok(close_code::NORMAL);
            }
        }
    }

    /// What the console has not been told yet.
    async fn news(&mut self) -> Result<News> {
        let Some(head) = self.vigil.check(&self.app.accounts).await? else {
            return Ok(News::Last(FeedMessage::SignedOut));
        };
        // A console is told of an ending by its commit.
        let head = head.as_logged().clone();
        let frames = match std::mem::replace(&mut self.held, Held::State(head.clone())) {
            _ if head.generation != self.generation => None,
            Held::State(held) if held.revision == head.revision => Some(Vec::new()),
            Held::State(held) => self.updates(held, head).await?,
            Held::Revision(revision) if revision == head.revision => Some(vec![in_part(revision, Vec::new())?]),
            Held::Revision(revision) => {
                let is_administrator = head.repository.is_administrator(self.user);
                let held = self.app.ledger.recent_state(revision, head.clone(), self.user.into());
                match self.app.workshop.serve(self.user, is_administrator, held).await? {
                    Some(held) => self.updates(held, head).await?,
                    None => None,
                }
            }
        };
        Ok(frames.map_or(News::Last(FeedMessage::Reload), News::Updates))
    }

    /// The frames that bring a copy of `held` up to `head`; `None` where the console had better fetch a new one.
    async fn updates(&self, held: Arc<Head>, head: Arc<Head>) -> Result<Option<Vec<Vec<u8>>>> {
        let (ledger, user, revision) = (&self.app.ledger, self.user, head.revision);
        if held.repository.is_administrator(user) && head.repository.is_administrator(user) {
            let commits = self.app.workshop.serve(user, true, async {
                let commits = ledger.recent(held.revision, &head, user.into()).await?;
                blocking(move || commits.map(|commits| commits.into_iter().map(in_full).collect()).transpose()).await
            });
            return commits.await;
        }
        let _turn = self.app.feed_work.acquire().await.map_err(Failure::system)?;
        let transition = ledger.transition(held, head).await?;
        let frame =
            blocking(move || transition.seen_by(user).map(|edits| in_part(revision, edits)).transpose()).await?;
        Ok(frame.filter(|frame| frame.len() <= MAX_PARTIAL_BYTES).map(|frame| vec![frame]))
    }
}

fn in_part(revision: Revision, edits: Vec<Edit>) -> Result<Vec<u8>> {
    Ok(FeedMessage::Update { revision, edits, byline: None }.to_bytes()?)
}

fn in_full(Commit { revision, at, actor, reason, summary, edits }: Commit) -> Result<Vec<u8>> {
    Ok(FeedMessage::Update { revision, edits, byline: Some(Byline { at, actor, reason, summary }) }.to_bytes()?)
}

/// Whether the frame went out. The socket gives up on a console that stops reading.
async fn send(socket: &mut WebSocket, message: Message) -> bool {
    socket.send(message).await.is_ok()
}
