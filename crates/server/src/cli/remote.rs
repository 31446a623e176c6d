//! A running server as the source of a command, on the authority of the token in `WHOCAN_TOKEN`.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow, bail};
use reqwest::header::HeaderValue;
use reqwest::{Client, RequestBuilder, Response, Url, redirect};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use whocan_core::wire::{IDEMPOTENCY_HEADER, Receipt, Refusal, Request, Settlement};

use super::Outcome;
use crate::failure::Failure;
use crate::http::{API, DEMAND_HEADER};
use crate::network::is_loopback;
use crate::sign_in::Secret;

const TOKEN_VARIABLE: &str = "WHOCAN_TOKEN";

/// Only connecting is bounded: a large import or report takes as long as it takes.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

/// How long to wait to be told what became of a change whose answer was lost.
const SETTLING_TIMEOUT: Duration = Duration::from_secs(60);

/// Text that no other request has.
pub fn unique_key() -> Result<String> {
    Ok(Secret::generate("")?.reveal().to_owned())
}

/// Reads the value of `--server`.
pub fn parse_url(text: &str) -> Result<Url, &'static str> {
    let is_plain = |url: &Url| matches!(url.scheme(), "http" | "https") && url.query().or(url.fragment()).is_none();
    text.parse().ok().filter(is_plain).ok_or("give the server's address, such as http://127.0.0.1:8080")
}

pub struct Remote {
    client: Client,
    /// With no slash at the end.
    server: String,
    token: String,
}

impl Remote {
    pub fn new(url: &Url) -> Result<Self> {
        let token = std::env::var(TOKEN_VARIABLE).unwrap_or_default().trim().to_owned();
        if token.is_empty() || HeaderValue::from_str(&token).is_err() {
            bail!("--server needs a token in {TOKEN_VARIABLE}\n  the console makes one, as does `whocan token create`");
        }
        // A redirect would turn a POST into a GET, and a proxy has no business with a token bound for this machine.
        let client = Client::builder().connect_timeout(CONNECT_TIMEOUT).redirect(redirect::Policy::none());
        let client = if is_loopback(url) { client.no_proxy() } else { client }.build()?;
        Ok(Self { client, server: url.as_str().trim_end_matches('/').to_owned(), token })
    }

    /// Starts a request to read from a route.
    pub fn get(&self, route: &str) -> RequestBuilder {
        self.client.get(format!("{}{API}{route}", self.server))
    }

    /// Starts a request that has a body.
    pub fn post(&self, route: &str) -> RequestBuilder {
        self.client.post(format!("{}{API}{route}", self.server))
    }

    /// The response, unless it is a refusal, which reads as it would from a database.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response> {
        // A command must see what the one before it did, whichever server answers.
        let request = request.bearer_auth(&self.token).header(DEMAND_HEADER, "latest");
        let response = request.send().await.map_err(|error| {
            anyhow!("no answer from `{}`: {}", self.server, anyhow::Error::from(error).root_cause())
        })?;
        let status = response.status();
        if !response.headers().contains_key(whocan_core::wire::REVISION_HEADER) {
            bail!("`{}` answered {status}, but not as a Whocan server does", self.server);
        }
        if status.is_success() {
            return Ok(response);
        }
        let mut problem: Refusal = response.json().await.with_context(|| format!("the server answered {status}"))?;
        if problem.status == 401 {
            problem.hint = Some(format!("the token in {TOKEN_VARIABLE} is wrong, or has been revoked"));
        }
        if problem.code == whocan_core::Code::ApprovalNeeded {
            problem.hint = Some("`import`, `apply` and `undo` send it for approval with --request".to_owned());
        }
        Err(Failure(Box::new(problem)).into())
    }

    /// The JSON of the response.
    pub async fn ask<T: DeserializeOwned>(&self, request: RequestBuilder) -> Result<T> {
        self.send(request).await?.json().await.context("cannot read the server's answer")
    }

    /// Sends a request that commits. If no clear answer comes, it asks the server what became of it.
    pub async fn commit(&self, request: RequestBuilder) -> Result<Receipt> {
        self.send_once(request, async |settlement| Ok(settlement.receipt)).await
    }

    /// The same, for what makes a request for approval.
    pub async fn request(&self, request: RequestBuilder) -> Result<Request> {
        let made = async |settlement: Settlement| match settlement.request {
            Some(id) => self.ask(self.get(&format!("/requests/{id}"))).await,
            None => Ok(None),
        };
        self.send_once(request, made).await
    }

    async fn send_once<T: DeserializeOwned>(
        &self,
        request: RequestBuilder,
        answer_in: impl AsyncFnOnce(Settlement) -> Result<Option<T>>,
    ) -> Result<T> {
        let key = unique_key()?;
        let lost = match self.ask(request.header(IDEMPOTENCY_HEADER, &key)).await {
            Err(error) if error.downcast_ref::<Failure>().is_none_or(|failure| failure.0.status >= 500) => error,
            answer => return answer,
        };
        let question = self.post("/changes/settle").json(&serde_json::json!({"idempotency_key": key}));
        match async { answer_in(self.ask(question.timeout(SETTLING_TIMEOUT)).await?).await }.await {
            Ok(Some(answer)) => Ok(answer),
            Ok(None) => bail!("{lost:#}\n  the server confirms that it was not committed"),
            Err(_) => {
                bail!("{lost:#}\n  the change may have been made; running the command again makes it at most once")
            }
        }
    }

    /// Every item of a paged list.
    pub async fn list<T: DeserializeOwned>(&self, route: &str, query: &(impl Serialize + ?Sized)) -> Result<Vec<T>> {
        #[derive(Deserialize)]
        struct Page<T> {
            items: Vec<T>,
            next_offset: Option<usize>,
        }
        let (mut all, mut next) = (Vec::new(), Some(0));
        while let Some(offset) = next {
            let window = [("offset", offset), ("limit", 1000)];
            let page: Page<T> = self.ask(self.get(route).query(query).query(&window)).await?;
            all.extend(page.items);
            next = page.next_offset;
        }
        Ok(all)
    }
}

/// Prints a download as it arrives, and ends the command.
pub async fn print(mut response: Response) -> Outcome {
    while let Some(chunk) = response.chunk().await.context("the server's answer was cut short")? {
        io::stdout().write_all(&chunk)?;
    }
    io::stdout().flush()?;
    Ok(ExitCode::SUCCESS)
}
