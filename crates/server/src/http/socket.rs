//! A client's connection, which gives up on a reader who stalls, and can be cut while hyper waits for one.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::{Sleep, sleep};

/// The longest path and query that hyper takes.
pub const MAX_URL_BYTES: usize = 65_534;

/// How much the kernel holds for a reader. By itself it takes megabytes, and a slow reader would seem to have stalled.
#[cfg(target_os = "linux")]
const UNSENT_BYTES: u32 = 128 << 10;

/// What a connection's requests share with its socket.
#[derive(Default)]
pub struct Line {
    is_cut: watch::Sender<bool>,
    /// How much has been read since a request was last handed on.
    unparsed: AtomicUsize,
}

impl Line {
    /// Ends the connection at once. What has not yet left this machine never does.
    pub fn cut(&self) {
        self.is_cut.send_replace(true);
    }

    pub async fn until_cut(&self) {
        self.is_cut.subscribe().wait_for(|&is_cut| is_cut).await.ok();
    }

    pub fn note_request(&self) {
        self.unparsed.store(0, Ordering::Relaxed);
    }
}

pub struct Socket {
    stream: TcpStream,
    line: Arc<Line>,
    patience: Duration,
    /// Runs while a write is blocked.
    stall: Option<Pin<Box<Sleep>>>,
    /// Words the answer, given its status, to a request that was too long to parse.
    explain: Box<dyn Fn(u16) -> String + Send>,
    /// What is left to send of that answer.
    explanation: Option<Vec<u8>>,
}

impl Socket {
    pub fn new(
        stream: TcpStream,
        line: Arc<Line>,
        patience: Duration,
        explain: Box<dyn Fn(u16) -> String + Send>,
    ) -> Self {
        #[cfg(target_os = "linux")]
        socket2::SockRef::from(&stream).set_tcp_notsent_lowat(UNSENT_BYTES).ok();
        Self { stream, line, patience, stall: None, explain, explanation: None }
    }

    /// Hyper refuses such a request by itself, with no body and no way to give one. Its answer is replaced here.
    fn refusal_in(&self, bytes: &[u8]) -> Option<u16> {
        let status =
            bytes.strip_prefix(b"HTTP/1.1 ").filter(|_| self.line.unparsed.load(Ordering::Relaxed) > MAX_URL_BYTES)?;
        [414_u16, 431].into_iter().find(|code| status.starts_with(code.to_string().as_bytes()))
    }

    fn send(&mut self, context: &mut Context, slices: &[IoSlice]) -> Poll<io::Result<usize>> {
        let Poll::Ready(sent) = Pin::new(&mut self.stream).poll_write_vectored(context, slices) else {
            ready!(self.stall.get_or_insert_with(|| Box::pin(sleep(self.patience))).as_mut().poll(context));
            self.line.cut();
            return Poll::Ready(Err(io::ErrorKind::TimedOut.into()));
        };
        self.stall = None;
        Poll::Ready(sent)
    }
}

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        ready!(Pin::new(&mut self.stream).poll_read(context, buffer))?;
        self.line.unparsed.fetch_add(buffer.filled().len() - before, Ordering::Relaxed);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let Some(status) = slices.first().and_then(|first| self.refusal_in(first)) else {
            return self.send(context, slices);
        };
        let mut left = self.explanation.take().unwrap_or_else(|| (self.explain)(status).into_bytes());
        while !left.is_empty() {
            let Poll::Ready(sent) = self.send(context, &[IoSlice::new(&left)]) else {
                self.explanation = Some(left);
                return Poll::Pending;
            };
            left.drain(..sent?);
        }
        Poll::Ready(Ok(slices.iter().map(|slice| slice.len()).sum()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        if *self.line.is_cut.borrow() {
            self.stream.set_zero_linger().ok();
        }
    }
}
