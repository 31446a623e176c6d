//! Streaming a file as it is written, no faster than the client takes it.

use std::io;
use std::time::Duration;

use axum::body::Body;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use futures_util::stream::{StreamExt, unfold};
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use whocan_core::Repository;

/// About how much is sent at a time.
const CHUNK_BYTES: usize = 64 << 10;

/// How long a client may leave a chunk unread, since it holds a thread meanwhile.
const PATIENCE: Duration = Duration::from_secs(60);

/// A JSON or CSV attachment, by the ending of its name, that `write` makes of the repository.
pub fn attachment(
    name: &'static str,
    repository: Repository,
    write: impl for<'a> FnOnce(&'a Repository) -> Box<dyn Iterator<Item = String> + 'a> + Send + 'static,
) -> Response {
    // The end is a message of its own, so that a file that was cut short can never pass for a whole one.
    let (sender, receiver) = mpsc::channel::<Option<String>>(4);
    let runtime = Handle::current();
    tokio::task::spawn_blocking(move || {
        let send = |message| runtime.block_on(sender.send_timeout(message, PATIENCE));
        let mut chunk = String::new();
        for piece in write(&repository) {
            chunk.push_str(&piece);
            if chunk.len() >= CHUNK_BYTES {
                send(Some(std::mem::take(&mut chunk)))?;
            }
        }
        send(Some(chunk)).and_then(|()| send(None))
    });
    let chunks = unfold(receiver, |mut receiver| async move {
        let chunk = receiver.recv().await.ok_or_else(|| io::Error::other("the file was cut short"));
        Some((chunk.transpose()?, receiver))
    });
    let media_type = if name.ends_with(".json") { "application/json" } else { "text/csv; charset=utf-8" };
    let disposition = format!("attachment; filename=\"{name}\"");
    ([(CONTENT_TYPE, media_type), (CONTENT_DISPOSITION, &disposition)], Body::from_stream(chunks.fuse()))
        .into_response()
}
