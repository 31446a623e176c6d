//! An HTTP and WebSocket client that holds every answer to the OpenAPI document.

use futures_util::StreamExt;
use reqwest::header::{HeaderMap, HeaderName};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio::sync::OnceCell;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{Error, Message};
use tokio_tungstenite::{MaybeTlsStream, WebSocketStream};
use whocan_core::wire::{CSRF_HEADER, FeedMessage, REQUESTS_CHANGED, REVISION_HEADER};
use whocan_core::{Commit, Repository, Revision};

use crate::site::{PATIENCE, Site};

pub const PASSWORD: &str = "correct horse battery";

/// The route of an element given by its path.
pub fn at(path: &str) -> String {
    let encoded: String = form_urlencoded::byte_serialize(path.as_bytes()).collect();
    format!("/elements/{}", encoded.replace('+', "%20"))
}

/// Each operation of the OpenAPI document as a request such as `GET /elements/1`, in order.
pub fn every_request(document: &Value) -> Vec<String> {
    let mut requests = Vec::new();
    for (template, item) in document["paths"].as_object().unwrap() {
        let steps = template.trim_start_matches("/api/v1").split('/');
        let route = Vec::from_iter(steps.map(|step| if step.starts_with('{') { "1" } else { step })).join("/");
        requests.extend(item.as_object().unwrap().keys().map(|method| format!("{} {route}", method.to_uppercase())));
    }
    requests.sort();
    requests
}

/// The path in the OpenAPI document that a path, with or without a query, falls under.
pub fn template_of<'a>(document: &'a Value, path: &str) -> Option<&'a String> {
    let steps: Vec<&str> = path.split('?').next().unwrap().split('/').collect();
    document["paths"].as_object().unwrap().keys().find(|template| {
        template.split('/').count() == steps.len()
            && template.split('/').zip(&steps).all(|(wanted, step)| wanted == *step || wanted.starts_with('{'))
    })
}

/// Where a route of the OpenAPI document is served.
pub fn path_of(route: &str) -> String {
    let is_authzen = route.starts_with("/access/v1/") || route.starts_with("/.well-known/");
    if is_authzen { route.to_owned() } else { format!("/api/v1{route}") }
}

#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    url: String,
    headers: HeaderMap,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.bytes).unwrap_or_default()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn revision(&self) -> Revision {
        self.header(REVISION_HEADER).parse().unwrap()
    }

    /// The JSON of an answer that must be a success.
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert!(self.status < 300, "{} {}", self.status, self.text());
        self.json()
    }

    /// The document of an answer that must be a problem with this status.
    #[track_caller]
    pub fn problem(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        self.json()
    }

    /// One key of each item of a page.
    #[track_caller]
    pub fn each(&self, pointer: &str) -> Vec<Value> {
        self.ok()["items"].as_array().unwrap().iter().map(|item| item.pointer(pointer).unwrap().clone()).collect()
    }

    /// A client in the session that this answer began, which sends what the console's page would.
    #[track_caller]
    pub fn session(&self, site: &Site) -> Client {
        let client = site.anonymous().with(CSRF_HEADER, self.ok()["csrf_token"].as_str().unwrap());
        client.with("cookie", self.header("set-cookie").split(';').next().unwrap()).with("origin", &site.url)
    }
}

impl Client {
    pub fn new(url: &str) -> Self {
        let http = reqwest::Client::builder().no_proxy().timeout(PATIENCE).build().unwrap();
        Self { http, url: url.to_owned(), headers: HeaderMap::new() }
    }

    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.insert(HeaderName::from_static(name), value.parse().unwrap());
        client
    }

    pub fn without(&self, name: &str) -> Self {
        let mut client = self.clone();
        client.headers.remove(name);
        client
    }

    /// The same credential, at the address that the site has now.
    pub fn on(&self, site: &Site) -> Self {
        Self { url: site.url.clone(), ..self.without("origin") }
    }

    /// Any request, to any path of the server.
    pub async fn fetch(&self, method: &str, path: &str, body: Vec<u8>) -> Reply {
        let request = self.http.request(method.parse().unwrap(), format!("{}{path}", self.url));
        let response = request.headers(self.headers.clone()).body(body).send().await.unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        Reply { status, headers, bytes: response.bytes().await.unwrap().to_vec() }
    }

    pub async fn openapi(&self) -> &'static Value {
        static DOCUMENT: OnceCell<Value> = OnceCell::const_new();
        DOCUMENT
            .get_or_init(async || Self::new(&self.url).fetch("GET", "/api/v1/openapi.json", Vec::new()).await.ok())
            .await
    }

    /// A request such as `PUT /settings`, whose answer must be one that the OpenAPI document allows.
    pub async fn raw(&self, request: &str, media_type: &str, body: impl Into<Vec<u8>>) -> Reply {
        let (method, route) = request.split_once(' ').unwrap();
        let (path, document) = (path_of(route), self.openapi().await);
        let reply = self.with("content-type", media_type).fetch(method, &path, body.into()).await;
        let item = &document["paths"][template_of(document, &path).unwrap_or_else(|| panic!("no {route}"))];
        let documented = &item[method.to_lowercase()]["responses"][reply.status.to_string()];
        assert!(documented.is_object(), "{request} answered {}, undocumented: {}", reply.status, reply.text());
        let media_types = documented["content"].as_object().cloned().unwrap_or_default();
        let is_sent = |media_type: &String| media_type == "*/*" || media_type == reply.header("content-type");
        assert!(reply.status == 204 || media_types.keys().any(is_sent), "{request}: {:?}", reply.headers);
        assert!(reply.status < 400 || reply.json()["status"] == reply.status, "{request}: {}", reply.text());
        assert!(reply.headers.contains_key(REVISION_HEADER), "{request} named no revision");
        reply
    }

    /// A request with a JSON body, or with none for `null`.
    pub async fn send(&self, request: &str, body: Value) -> Reply {
        self.raw(request, "application/json", if body.is_null() { String::new() } else { body.to_string() }).await
    }

    /// A request with no body.
    pub async fn call(&self, request: &str) -> Reply {
        self.send(request, Value::Null).await
    }

    pub async fn get(&self, route: &str) -> Reply {
        self.call(&format!("GET {route}")).await
    }

    pub async fn change(&self, actions: impl IntoIterator<Item = Value>) -> Reply {
        self.send("POST /changes", json!({"actions": Vec::from_iter(actions)})).await
    }

    pub async fn allowed(&self, user: &str, permission: &str, element: &str) -> bool {
        self.get(&format!("/check?user={user}&permission={permission}&element={element}")).await.ok()["allowed"] == true
    }

    pub async fn acl(&self, path: &str) -> Value {
        self.get(&format!("{}/acl", at(path))).await.ok()["acl"].take()
    }

    pub async fn revision(&self) -> Revision {
        self.get("/session").await.revision()
    }

    /// Whether the credential is still good.
    pub async fn is_signed_in(&self) -> bool {
        self.get("/settings").await.status == 200
    }

    pub async fn sign_in(&self, user: &str, password: &str) -> Reply {
        self.send("POST /session", json!({"user": user, "password": password})).await
    }

    pub async fn redeem(&self, token: &str) -> Reply {
        self.send("POST /links/redeem", json!({"token": token, "password": PASSWORD})).await
    }

    pub async fn snapshot(&self) -> (Revision, Repository) {
        let reply = self.get("/snapshot").await;
        assert_eq!(reply.header("whocan-length"), reply.bytes.len().to_string());
        (reply.revision(), Repository::from_bytes(&reply.bytes).unwrap())
    }

    pub async fn log(&self, query: &str) -> Vec<Commit> {
        Commit::from_bytes(&self.get(&format!("/log?{query}")).await.bytes).unwrap()
    }

    /// Opens the feed, or gives the status with which that was refused.
    pub async fn feed(&self, after: Revision) -> Result<Feed, u16> {
        let url = format!("{}/api/v1/feed?after={after}", self.url.replace("http", "ws"));
        let mut request = url.into_client_request().unwrap();
        request.headers_mut().extend(self.headers.clone());
        match tokio_tungstenite::connect_async(request).await {
            Ok((socket, _)) => Ok(Feed(Box::new(socket))),
            Err(Error::Http(response)) => Err(response.status().as_u16()),
            Err(other) => panic!("{other}"),
        }
    }

    /// A feed that is up to date, with its first update already read.
    pub async fn live_feed(&self) -> Feed {
        let revision = self.revision().await;
        let mut feed = self.feed(revision).await.unwrap();
        assert_eq!(feed.next().await, FeedMessage::Update { revision, edits: Vec::new(), byline: None });
        feed
    }
}

pub struct Feed(Box<WebSocketStream<MaybeTlsStream<TcpStream>>>);

impl Feed {
    /// The next frame, or the code with which the server closed the feed.
    pub async fn frame(&mut self) -> Result<Vec<u8>, u16> {
        let next = async {
            loop {
                match self.0.next().await.unwrap().unwrap() {
                    Message::Binary(frame) => return Ok(frame.to_vec()),
                    Message::Close(close) => return Err(close.unwrap().code.into()),
                    _ => {}
                }
            }
        };
        tokio::time::timeout(PATIENCE, next).await.unwrap()
    }

    /// The next text frame that is no heartbeat.
    pub async fn signal(&mut self) -> String {
        let next = async {
            loop {
                match self.0.next().await.unwrap().unwrap() {
                    Message::Text(signal) if !signal.is_empty() => return signal.to_string(),
                    _ => {}
                }
            }
        };
        tokio::time::timeout(PATIENCE, next).await.unwrap()
    }

    /// Waits to be told that requests have changed.
    pub async fn requests_change(&mut self) {
        while self.signal().await != REQUESTS_CHANGED {}
    }

    pub async fn next(&mut self) -> FeedMessage {
        FeedMessage::from_bytes(&self.frame().await.unwrap()).unwrap()
    }
}
