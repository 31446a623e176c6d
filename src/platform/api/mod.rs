//! The HTTP client. Every failure, a lost connection included, comes back as a problem document.

pub mod feed;
mod watched;

use gloo_net::http::{Method, Request, RequestBuilder, Response};
use js_sys::{Reflect, Uint8Array};
use leptos::prelude::{RwSignal, Set, document};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortSignal, FormData, ReadableStreamDefaultReader};
use whocan_core::wire::{CSRF_HEADER, IDEMPOTENCY_HEADER, REVISION_HEADER, Refusal, Session};
use whocan_core::{Commit, Error, ErrorKind, Repository, Revision};

use self::watched::Watcher;

pub type Outcome<T> = Result<T, Box<Refusal>>;

/// Whether anyone is signed in.
#[derive(Clone, PartialEq)]
pub enum Visit {
    Checking,
    Unreachable(Box<Refusal>),
    SignedOut { expired: bool },
    SignedIn(Session),
}

/// What the server has committed.
pub struct State {
    pub revision: Revision,
    pub repository: Repository,
}

/// The status of a problem that the server never sent, because it could not be reached.
const NO_ANSWER: u16 = 0;
const UNAVAILABLE: u16 = 503;
pub const NOT_SIGNED_IN: u16 = 401;

/// How long the server may take to say who is signed in, which is how the console learns whether it is there.
const PROBE_PATIENCE_MS: u32 = 8000;

/// Whether waiting may cure it: the server cannot be reached, or cannot reach its database.
pub fn is_outage(problem: &Refusal) -> bool {
    matches!(problem.status, NO_ANSWER | UNAVAILABLE)
}

/// Whether the server has said for certain that it did not do what was asked.
pub fn is_refusal(problem: &Refusal) -> bool {
    (400..500).contains(&problem.status)
}

/// A refusal from the core in the same form as one from the server.
pub fn problem(error: Error) -> Box<Refusal> {
    Box::new(error.into())
}

pub fn no_answer<E>(_: E) -> Box<Refusal> {
    let error =
        Error::new(ErrorKind::System, "the server did not answer").with_hint("check the connection and try again");
    let mut problem = problem(error);
    problem.status = NO_ANSWER;
    problem
}

fn unreadable(cause: impl std::fmt::Display) -> Box<Refusal> {
    problem(Error::new(ErrorKind::System, format!("the server's answer could not be read: {cause}")))
}

/// One request to the API.
pub struct Call {
    request: RequestBuilder,
    body: JsValue,
    /// Told if the answer is that the session is over.
    visit: Option<RwSignal<Visit>>,
    watcher: Option<Watcher>,
}

impl Call {
    /// `path` is below `/api/v1`, with anything that a person typed already encoded.
    pub fn new(method: Method, path: &str) -> Self {
        Self {
            request: RequestBuilder::new(&format!("/api/v1{path}")).method(method),
            body: JsValue::NULL,
            visit: None,
            watcher: None,
        }
    }

    /// Proves that the console, and not another site, is asking.
    pub fn signed(self, session: &Session, visit: RwSignal<Visit>) -> Self {
        Self { request: self.request.header(CSRF_HEADER, &session.csrf_token), visit: Some(visit), ..self }
    }

    /// Makes what it commits apply at most once, and lets the server be asked about it.
    pub fn keyed(self, key: &str) -> Self {
        Self { request: self.request.header(IDEMPOTENCY_HEADER, key), ..self }
    }

    pub fn body(self, media_type: &str, body: JsValue) -> Self {
        Self { request: self.request.header("content-type", media_type), body, ..self }
    }

    pub fn json(self, body: &impl Serialize) -> Self {
        self.body("application/json", serde_json::to_string(body).unwrap_or_default().into())
    }

    /// A form to post. `watcher` hears what fraction has gone, and says whether to go on.
    pub fn form(self, form: FormData, watcher: impl Fn(f64) -> bool + 'static) -> Self {
        Self { body: form.into(), watcher: Some(Box::new(watcher)), ..self }
    }

    /// The response, if it is a success.
    pub async fn send(self) -> Outcome<Response> {
        let asked = super::clock::Asked::now();
        let response = match self.watcher {
            Some(watcher) => watched::post(self.request, &self.body, watcher).await.ok_or_else(|| no_answer(()))?,
            None => self.request.body(self.body).map_err(no_answer)?.send().await.map_err(no_answer)?,
        };
        asked.answered(response.headers().get("date"));
        if response.ok() {
            return Ok(response);
        }
        if let Some(visit) = self.visit.filter(|_| response.status() == NOT_SIGNED_IN) {
            visit.set(Visit::SignedOut { expired: true });
        }
        // What is not a problem document comes from a proxy, which cannot say what the server did.
        Err(serde_json::from_slice(&response.binary().await.map_err(no_answer)?).unwrap_or_else(no_answer))
    }

    pub async fn bytes(self) -> Outcome<Vec<u8>> {
        self.send().await?.binary().await.map_err(no_answer)
    }

    pub async fn answer<T: DeserializeOwned>(self) -> Outcome<T> {
        parsed(&self.bytes().await?)
    }
}

pub fn parsed<T: DeserializeOwned>(answer: &[u8]) -> Outcome<T> {
    serde_json::from_slice(answer).map_err(unreadable)
}

fn probe() -> Call {
    let call = Call::new(Method::GET, "/session");
    Call { request: call.request.abort_signal(Some(&AbortSignal::timeout_with_u32(PROBE_PATIENCE_MS))), ..call }
}

/// Who is signed in, if anyone.
pub async fn session() -> Outcome<Option<Session>> {
    match probe().answer().await {
        Err(problem) if problem.status == NOT_SIGNED_IN => Ok(None),
        outcome => outcome,
    }
}

/// The newest revision that the server has.
pub async fn revision() -> Outcome<Revision> {
    revision_of(&probe().send().await?)
}

fn revision_of(response: &Response) -> Outcome<Revision> {
    number_in(response, REVISION_HEADER).ok_or_else(|| unreadable("it names no revision"))
}

fn number_in(response: &Response, header: &str) -> Option<u64> {
    response.headers().get(header)?.parse().ok()
}

/// The repository as the signed-in user may see it. `progress` hears what fraction has arrived.
pub async fn snapshot(progress: impl Fn(f64)) -> Outcome<State> {
    let response = Call::new(Method::GET, "/snapshot").send().await?;
    let revision = revision_of(&response)?;
    let length = number_in(&response, "whocan-length").unwrap_or_default() as usize;
    let stream = response.body().ok_or_else(|| unreadable("it is empty"))?;
    let reader: ReadableStreamDefaultReader = stream.get_reader().unchecked_into();
    let mut bytes = Vec::with_capacity(length);
    loop {
        let read = JsFuture::from(reader.read()).await.map_err(no_answer)?;
        let Ok(chunk) = Reflect::get(&read, &"value".into()).and_then(JsCast::dyn_into::<Uint8Array>) else { break };
        bytes.extend(chunk.to_vec());
        progress(bytes.len() as f64 / length.max(bytes.len()) as f64);
    }
    Ok(State { revision, repository: Repository::from_bytes(&bytes).map_err(problem)? })
}

/// The commits after one revision and up to another, as far as the user may see them. `None` if they cannot be had.
pub async fn missed(after: Revision, through: Revision) -> Outcome<Option<Vec<Commit>>> {
    if after >= through {
        return Ok((after == through).then(Vec::new));
    }
    let call = Call::new(Method::GET, &format!("/missed?after={after}"));
    let call = Call { request: call.request.header("whocan-min-revision", &through.to_string()), ..call };
    let mut commits = match call.bytes().await {
        Err(problem) if is_outage(&problem) => return Err(problem),
        outcome => outcome.ok().and_then(|bytes| Commit::from_bytes(&bytes).ok()),
    };
    commits.iter_mut().for_each(|commits| commits.retain(|commit| commit.revision <= through));
    Ok(commits)
}

/// Whether the server now serves another console than this one. The page's script names its files by their content.
pub async fn is_upgraded() -> bool {
    let compare = async {
        let own = document().query_selector("script[type=module]").ok()??.text_content()?;
        let patience = AbortSignal::timeout_with_u32(PROBE_PATIENCE_MS);
        let page = Request::get("/").abort_signal(Some(&patience)).send().await.ok().filter(Response::ok)?;
        Some(!page.text().await.ok()?.contains(&own))
    };
    compare.await.unwrap_or(false)
}
