//! Sending a long answer: it waits for its reader outside memory, and ends with the credential that it was asked with.

use std::sync::Arc;

use axum::body::{Body, HttpBody, to_bytes};
use axum::http::header::CONTENT_LENGTH;
use axum::response::Response;
use futures_util::StreamExt;
use tokio::task::JoinSet;
use whocan_core::UserId;

use super::App;
use super::occupancy::Seat;
use super::socket::Line;
use crate::failure::{Failure, Result, blocking};
use crate::sign_in::{Credential, Vigil};
use crate::spool::{PIECE_BYTES, Spooling};

/// Whom an answer is for.
pub struct Recipient {
    pub credential: Credential,
    /// The user among whose long answers it counts. That of a change does not, since it cannot be refused once made.
    pub counts_for: Option<UserId>,
    pub line: Option<Arc<Line>>,
}

/// Passes on an answer that is short. A handler that streams its own puts its [`Seat`] in the answer's extensions.
pub async fn deliver(app: &App, recipient: Recipient, response: Response) -> Result<Response> {
    let length = response.body().size_hint().exact();
    if length.is_some_and(|length| length <= PIECE_BYTES as u64) {
        return Ok(response);
    }
    let (mut parts, mut body) = response.into_parts();
    let mut seat = parts.extensions.remove::<Arc<Seat>>();
    if let Some(length) = length {
        seat = recipient.counts_for.map(|user| app.occupancy.admit_answer(user)).transpose()?.map(Arc::new);
        let bytes = to_bytes(body, usize::MAX).await.map_err(Failure::system)?;
        let spool = blocking(move || Ok(Spooling::of([bytes]))).await?;
        parts.headers.insert(CONTENT_LENGTH, length.into());
        body = Body::from_stream(spool.into_stream());
    }
    // Hyper does not ask for more of a body while its reader stalls, so only cutting the line can end it.
    let (app, vigil, mut watch) = (app.clone(), Vigil::new(&app.accounts, recipient.credential), JoinSet::new());
    watch.spawn(async move {
        vigil.outlast(&app.accounts).await;
        recipient.line.inspect(|line| line.cut());
    });
    let kept_meanwhile = (seat, watch);
    let body = body.into_data_stream().inspect(move |_| _ = &kept_meanwhile);
    Ok(Response::from_parts(parts, Body::from_stream(body.fuse())))
}
