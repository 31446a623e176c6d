//! Reading a folder tree from a `multipart/form-data` body, into one spool.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use axum::body::Body;
use axum::extract::Request;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use bytes::Bytes;
use futures_util::{Stream, stream};
use multer::{Field, Multipart};
use percent_encoding::percent_decode_str;
use tokio::time::Instant;
use whocan_core::wire::MAX_BODY_BYTES;
use whocan_core::wording::quote;
use whocan_core::{Code, Error, Tree};

use super::extract::{BODY_PATIENCE, next_chunk};
use super::routes::media_type;
use crate::failure::{Failure, Result};
use crate::ledger::{Parcel, Part};
use crate::spool::Spooling;
use crate::workshop::{self, heavy};

/// The most of a body that is not content. The parser keeps in memory whatever it has yet to make sense of.
const MAX_FRAMING_BYTES: usize = 32 << 20;

/// Reads the body, and refuses it as soon as it is past a limit. One that declares too much is refused unread.
pub async fn read_tree(request: Request) -> Result<Parcel> {
    let (head, body) = request.into_parts();
    let header = |name| head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let boundary = multer::parse_boundary(header(CONTENT_TYPE)).map_err(|_| {
        Failure::with_status(415, Error::invalid("the body must be `multipart/form-data`, with a boundary"))
    })?;
    let declared: u64 = header(CONTENT_LENGTH).parse().unwrap_or_default();
    Tree::check_size(0, declared.saturating_sub(MAX_FRAMING_BYTES as u64)).map_err(refusal)?;
    workshop::leave();

    let framing = AtomicUsize::new(0);
    let mut form = Multipart::new(chunks(body, &framing), boundary);
    let (mut parts, mut spooling) = (Vec::new(), Spooling::default());
    while let Some(mut field) = form.next_field().await.map_err(malformed)? {
        let (path, media_type) = heading(&field).map_err(|error| error.at(format_args!("part {}", parts.len() + 1)))?;
        let start = spooling.len();
        loop {
            Tree::check_item(&path, (spooling.len() - start) as u64).map_err(refusal)?;
            Tree::check_size(parts.len() + 1, spooling.len() as u64).map_err(refusal)?;
            spooling.require_room(MAX_BODY_BYTES as usize)?;
            let Some(chunk) = field.chunk().await.map_err(malformed)? else { break };
            if media_type.is_none() && !chunk.is_empty() {
                return Err(Error::invalid("a `folder` part has no content").at(quote(&path)).into());
            }
            framing.fetch_sub(chunk.len(), Relaxed);
            spooling = spooling.followed_by(chunk).await?;
        }
        parts.push(Part { path, file: media_type.map(|media_type| (media_type, start..spooling.len())) });
    }
    heavy(move || Parcel::new(parts, &spooling.finish())).await
}

/// The body as it arrives. Each chunk is added to `framing`, from which the reader takes what turns out to be content.
fn chunks(body: Body, framing: &AtomicUsize) -> impl Stream<Item = Result<Bytes>> + Send {
    stream::try_unfold(body.into_data_stream(), move |mut chunks| async move {
        let Some(chunk) = next_chunk(&mut chunks, Instant::now() + BODY_PATIENCE).await? else { return Ok(None) };
        if framing.fetch_add(chunk.len(), Relaxed) > MAX_FRAMING_BYTES {
            let message = format!("the headers of the parts come to more than {} MiB", MAX_FRAMING_BYTES >> 20);
            return Err(Failure::with_status(413, Error::invalid(message)));
        }
        Ok(Some((chunk, chunks)))
    })
}

/// A part's path, and its media type if it is a file.
fn heading(field: &Field) -> Result<(String, Option<String>), Error> {
    let encoded = field.file_name().ok_or_else(|| Error::invalid("it has no `filename` to give its path"))?;
    let path = percent_decode_str(encoded).decode_utf8();
    let path = path.map_err(|_| Error::invalid(format!("the path {} is not UTF-8", quote(encoded))))?.into_owned();
    match field.name() {
        Some("file") => Ok((path, Some(media_type(field.headers())?))),
        Some("folder") => Ok((path, None)),
        _ => Err(Error::invalid("its name is neither `file` nor `folder`")),
    }
}

fn refusal(error: Error) -> Failure {
    if error.code == Code::TooLarge { Failure::with_status(413, error) } else { error.into() }
}

fn malformed(error: multer::Error) -> Failure {
    match error {
        multer::Error::StreamReadFailed(cause) => cause.downcast().map_or_else(Failure::system, |failure| *failure),
        other => Error::invalid(format!("the body is not a whole form: {}", quote(&other.to_string()))).into(),
    }
}
