//! Sending a file that is made of a repository.

use std::io;
use std::sync::Arc;

use axum::Extension;
use axum::body::Body;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use futures_util::stream::{StreamExt, unfold};
use tokio::sync::mpsc;
use whocan_core::Repository;

use super::occupancy::Seat;
use crate::answers::Pieces;

/// About how much is sent at a time.
const CHUNK_BYTES: usize = 64 << 10;

const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// A JSON, xlsx or CSV attachment, by the ending of its name.
pub fn attachment(name: &str, seat: Seat, body: Body) -> Response {
    let media_type = match name.rsplit('.').next() {
        Some("json") => "application/json",
        Some("xlsx") => WORKBOOK,
        _ => "text/csv; charset=utf-8",
    };
    let disposition = format!("attachment; filename=\"{name}\"");
    ([(CONTENT_TYPE, media_type), (CONTENT_DISPOSITION, &disposition)], Extension(Arc::new(seat)), body).into_response()
}

/// What `write` makes of the repository, no faster than the client takes it. It holds a thread until it is dropped.
pub fn streamed(repository: Repository, write: impl FnOnce(&Repository) -> Pieces<'_> + Send + 'static) -> Body {
    // The end is a message of its own, so that a file that was cut short can never pass for a whole one.
    let (sender, receiver) = mpsc::channel::<Option<String>>(4);
    tokio::task::spawn_blocking(move || {
        let mut chunk = String::new();
        for piece in write(&repository) {
            chunk.push_str(&piece);
            if chunk.len() >= CHUNK_BYTES {
                sender.blocking_send(Some(std::mem::take(&mut chunk)))?;
            }
        }
        sender.blocking_send(Some(chunk)).and_then(|()| sender.blocking_send(None))
    });
    let chunks = unfold(receiver, |mut receiver| async move {
        let chunk = receiver.recv().await.ok_or_else(|| io::Error::other("the file was cut short"));
        Some((chunk.transpose()?, receiver))
    });
    Body::from_stream(chunks.fuse())
}
