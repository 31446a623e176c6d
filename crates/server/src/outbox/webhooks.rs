//! Posting events to a receiver, signed as Standard Webhooks says.

use std::error::Error;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use reqwest::header::CONTENT_TYPE;
use reqwest::{Client, redirect};
use sha2::Sha256;
use url::{Position, Url};

use super::channel::Channel;
use super::next_attempt;
use crate::clock::now;
use crate::digest;
use crate::failure::{Failure, Result};
use crate::network::is_loopback;
use crate::storage::Storage;
use crate::storage::deliveries::{self, Delivery};

/// How long a receiver has to answer.
const PATIENCE: Duration = Duration::from_secs(15);

/// How long to go on sending before noting what has been taken. A server that is killed sends that much again.
const BETWEEN_RECORDS: Duration = Duration::from_secs(1);

/// What events are signed with.
#[derive(Clone)]
pub struct SigningKey(Hmac<Sha256>);

impl SigningKey {
    /// Reads `whsec_` and 24 to 64 bytes in base64.
    pub fn parse(secret: &str) -> Option<Self> {
        let key = STANDARD.decode(secret.strip_prefix("whsec_")?).ok().filter(|key| (24..=64).contains(&key.len()))?;
        Hmac::new_from_slice(&key).ok().map(Self)
    }

    fn sign(&self, content: &str) -> String {
        format!("v1,{}", STANDARD.encode(self.0.clone().chain_update(content).finalize().into_bytes()))
    }
}

/// One address that events are posted to. Any part of it but its origin may be a secret.
pub struct Receiver {
    url: Url,
    keys: Vec<SigningKey>,
    http: Client,
    channel: Channel,
}

impl Receiver {
    pub fn new(url: Url, keys: Vec<SigningKey>) -> Result<Self> {
        let agent = concat!("Whocan/", env!("CARGO_PKG_VERSION"));
        let http = Client::builder().redirect(redirect::Policy::none()).timeout(PATIENCE).user_agent(agent);
        let http = if is_loopback(&url) { http.no_proxy() } else { http }.build().map_err(Failure::system)?;
        // Without the user and password, so that what waits outlasts a change of those.
        let address = digest::of_fields([url.scheme(), &url[Position::BeforeHost..]].map(str::as_bytes));
        Ok(Self { channel: Channel::new(format!("webhook-{}", digest::hex(&address[..6])))?, url, keys, http })
    }

    /// What the database, the log and the list of failures call it.
    pub fn name(&self) -> &str {
        &self.channel.name
    }

    pub fn origin(&self) -> String {
        self.url.origin().ascii_serialization()
    }

    /// Sends what is due, unless another server is doing so.
    pub async fn send_due(&self, storage: &Storage) -> Result<()> {
        if self.due(storage).await?.is_empty() {
            return self.channel.keep_entered(storage).await;
        }
        let send = async {
            while self.send_some(storage).await? {}
            Ok(())
        };
        self.channel.in_turn(storage, send).await
    }

    async fn due(&self, storage: &Storage) -> Result<Vec<Delivery>> {
        deliveries::due(&mut *storage.read().await?, self.name(), now()).await
    }

    /// Whether to go straight on. A failure calls for a pause, so that a receiver in trouble is not hurried.
    async fn send_some(&self, storage: &Storage) -> Result<bool> {
        let (due, began, mut outcomes) = (self.due(storage).await?, Instant::now(), Vec::new());
        let mut is_well = !due.is_empty();
        for delivery in &due {
            let outcome = self.post(delivery).await;
            is_well = outcome.is_ok();
            outcomes.push((delivery, outcome));
            if !is_well || began.elapsed() > BETWEEN_RECORDS {
                break;
            }
        }
        if outcomes.is_empty() {
            return Ok(false);
        }
        let mut db = storage.write().await?;
        for (delivery, outcome) in outcomes {
            match outcome {
                Ok(()) => deliveries::remove(&mut db, self.name(), delivery).await?,
                Err(cause) => {
                    let next = next_attempt(delivery.attempts);
                    deliveries::record_failure(&mut db, self.name(), delivery, &cause, next).await?;
                }
            }
        }
        db.commit().await?;
        Ok(is_well)
    }

    /// A failure is in words that give away nothing of the address or of the answer. The log has more.
    async fn post(&self, Delivery { event, body, .. }: &Delivery) -> Result<(), String> {
        let (at, receiver) = (now(), self.name());
        let content = format!("{event}.{at}.{body}");
        let signatures = Vec::from_iter(self.keys.iter().map(|key| key.sign(&content))).join(" ");
        let request = self.http.post(self.url.clone()).header(CONTENT_TYPE, "application/json").body(body.clone());
        let request = request.header("webhook-id", event).header("webhook-timestamp", at);
        let (cause, detail) = match request.header("webhook-signature", signatures).send().await {
            Ok(answer) if answer.status().is_success() => return Ok(()),
            Ok(answer) => (format!("it answered {}", answer.status()), None),
            Err(error) => {
                let cause = match (error.is_timeout(), error.is_connect()) {
                    (true, _) => format!("it did not answer in {} seconds", PATIENCE.as_secs()),
                    (_, true) => "it could not be connected to".to_owned(),
                    _ => "the connection failed".to_owned(),
                };
                (cause, std::iter::successors(error.source(), |&error| error.source()).last().map(ToString::to_string))
            }
        };
        tracing::warn!(receiver, id = event, cause, detail, "a webhook was not taken");
        Err(cause)
    }
}
