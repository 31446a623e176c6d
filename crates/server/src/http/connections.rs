//! Accepting connections, within limits on their number, their headers and their patience.

use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::ConnectInfo;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper::{Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use whocan_core::wire::REVISION_HEADER;
use whocan_core::wording::number;
use whocan_core::{Code, Error};

use super::occupancy::Seat;
use super::socket::{Line, MAX_URL_BYTES, Socket};
use super::{App, problem};
use crate::failure::Failure;

/// How long a connection may take over a request's headers, or stand idle before them.
const HEADER_PATIENCE: Duration = Duration::from_secs(30);

/// The most that a request's line and headers may take. Hyper answers a longer one with 431.
const MAX_HEADER_BYTES: usize = 128 << 10;

/// How long a refused connection is kept for its refusal to be read.
const LINGER: Duration = Duration::from_millis(250);

/// Answers requests until the server is stopping, then waits for those under way and for the feeds to close.
pub async fn serve(mut listener: TcpListener, app: App) {
    let (router, mut stopping) = (super::router(app.clone()), app.stopping.subscribe());
    loop {
        let (stream, peer) = tokio::select! {
            accepted = Listener::accept(&mut listener) => accepted,
            _ = stopping.wait_for(|&stopping| stopping) => break,
        };
        match app.occupancy.admit_connection(app.options.max_connections) {
            Some(seat) => tokio::spawn(converse(stream, peer, seat, router.clone(), app.clone(), stopping.clone())),
            None => tokio::spawn(turn_away(stream, app.clone())),
        };
    }
    drop((listener, stopping));
    app.stopping.closed().await;
}

async fn converse(
    stream: TcpStream,
    peer: SocketAddr,
    seat: Seat,
    router: Router,
    app: App,
    mut stopping: tokio::sync::watch::Receiver<bool>,
) {
    stream.set_nodelay(true).ok();
    let (seat, router) = (Arc::new(seat), TowerToHyperService::new(router));
    let (line, patience) = (Arc::new(Line::default()), app.options.stall_timeout);
    let socket = Socket::new(stream, line.clone(), patience, Box::new(move |status| raw(&app, &too_long(status))));
    let service = service_fn(|mut request: Request<_>| {
        line.note_request();
        request.extensions_mut().insert(line.clone());
        request.extensions_mut().insert(ConnectInfo(peer));
        request.extensions_mut().insert(seat.clone());
        router.call(request)
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(HEADER_PATIENCE).max_header_size(MAX_HEADER_BYTES);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(socket), service).with_upgrades());
    let conversation = async {
        tokio::select! {
            _ = connection.as_mut() => return,
            _ = stopping.wait_for(|&stopping| stopping) => connection.as_mut().graceful_shutdown(),
        }
        connection.await.ok();
    };
    tokio::select! {
        () = conversation => {}
        () = line.until_cut() => {}
    }
}

fn too_long(status: u16) -> Failure {
    let (what, limit) =
        if status == 414 { ("path and query", MAX_URL_BYTES) } else { ("line and headers", MAX_HEADER_BYTES) };
    let error = Error::invalid(format!("the request's {what} are longer than {} bytes", number(limit)))
        .with_hint("a long ACL or list can go in the body of `POST /changes`");
    Failure::with_status(status, error.coded(Code::TooLarge))
}

/// A whole answer, for a request that has not been parsed.
fn raw(app: &App, failure: &Failure) -> String {
    let status = StatusCode::from_u16(failure.0.status).unwrap_or_default();
    let pause = if status.is_server_error() { "retry-after: 1\r\n" } else { "" };
    let body = serde_json::to_string(&failure.0).unwrap_or_default();
    format!(
        "HTTP/1.1 {status}\r\nconnection: close\r\n{pause}{REVISION_HEADER}: {}\r\n\
         content-type: {}\r\ncontent-length: {}\r\n\r\n{body}",
        app.ledger.head().revision,
        problem::MEDIA_TYPE,
        body.len(),
    )
}

/// Answers without parsing a request.
async fn turn_away(mut stream: TcpStream, app: App) {
    app.metrics.count_refused_connection();
    let cause = format!("the server already has its {} connections", app.options.max_connections);
    let answer = raw(&app, &Failure::unavailable(cause, "try again"));
    // Closing with the request unread would reset the connection, and lose the answer with it.
    let refuse = async {
        stream.readable().await?;
        stream.write_all(answer.as_bytes()).await?;
        stream.shutdown().await?;
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    };
    tokio::time::timeout(LINGER, refuse).await.ok();
}
