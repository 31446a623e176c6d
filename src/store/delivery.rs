//! Getting a change or a request to the server at most once, and learning for certain what became of it.

use std::pin::pin;

use futures_util::future::{Either, select};
use gloo_net::http::Method;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use whocan_core::wire::{Receipt, Refusal, Settlement};

use super::sync::Backoff;
use super::tray::Errand;
use super::words::sentence;
use super::{Connection, Store};
use crate::platform::api::{self, Call, Outcome, is_refusal, no_answer};
use crate::platform::browser::unique_key;
use crate::platform::until::until;

/// An answer that says that the server has what was sent, and that settling its key gives too.
pub(super) trait Proof: DeserializeOwned {
    fn within(settlement: Settlement) -> Option<Self>;
}

impl Proof for Receipt {
    fn within(settlement: Settlement) -> Option<Self> {
        settlement.receipt
    }
}

/// A request that the server has stored.
#[derive(Deserialize)]
pub(super) struct Made {
    pub id: u64,
}

impl Proof for Made {
    fn within(settlement: Settlement) -> Option<Self> {
        settlement.request.map(|id| Self { id })
    }
}

#[derive(Serialize)]
struct Unanswered<'a> {
    idempotency_key: &'a str,
}

/// The failure, once the server has said that nothing came of the change.
pub(super) fn undelivered(mut cause: Box<Refusal>) -> Box<Refusal> {
    cause.hint = Some("nothing was committed, so it is safe to try again".to_owned());
    cause
}

impl Store {
    /// Commits past the tray, as for an upload. `what` names it, such as "the upload of `a.txt`".
    ///
    /// An error means for certain that nothing was committed, unless the session has ended meanwhile.
    pub async fn deliver(self, what: String, call: Call) -> Outcome<Receipt> {
        let receipt: Receipt = self.run_errand(what, call).await?;
        self.catch_up(receipt.revision).await;
        self.pass_on_warnings(&receipt, &[]);
        Ok(receipt)
    }

    /// Sends a call under a key of its own, which is kept until the server has said what became of it.
    pub(super) async fn run_errand<T: Proof>(self, what: String, call: Call) -> Outcome<T> {
        self.require_server().await?;
        let errand = Errand { key: unique_key(), what };
        self.errands.write_value().push(errand.clone());
        self.persist();
        let outcome = match self.send(call.keyed(&errand.key)).await {
            Err(cause) if !is_refusal(&cause) => {
                let asking = format!("No answer came for {}. Asking the server what became of it", errand.what);
                let _notice = self.toasts.during(asking);
                let Some(settlement) = self.settle(&errand.key).await else { return Err(cause) };
                T::within(settlement).ok_or_else(|| undelivered(cause))
            }
            answer => answer,
        };
        self.close_errand(&errand);
        outcome
    }

    /// The server may warn of what the console could not foresee, such as a hidden link that a copy has left out.
    pub(super) fn pass_on_warnings(self, receipt: &Receipt, foreseen: &[String]) {
        const NAMED: usize = 5;
        let mut new = receipt.warnings.iter().filter(|warning| !foreseen.contains(warning));
        let mut said = Vec::from_iter(new.by_ref().take(NAMED).map(|warning| sentence(warning)));
        said.extend(Some(new.count()).filter(|&more| more > 0).map(|more| format!("And {more} more like these.")));
        if !said.is_empty() {
            self.toasts.warn(said.join(" "));
        }
    }

    /// Says what became of whatever was on its way when the page was last left.
    pub(super) fn settle_errands(self) {
        for errand in self.errands.get_value() {
            spawn_local(async move {
                let Some(Settlement { receipt, request, .. }) = self.settle(&errand.key).await else { return };
                match receipt.is_some() || request.is_some() {
                    true => self.toasts.say(sentence(&format!("{} went through", errand.what))),
                    false => self.toasts.warn(sentence(&format!("{} was cut off, and changed nothing", errand.what))),
                }
                self.close_errand(&errand);
            });
        }
    }

    fn close_errand(self, errand: &Errand) {
        if !self.has_ended() {
            self.errands.write_value().retain(|other| other != errand);
            self.persist();
        }
    }

    /// What is sent to a server that is known to be away could not be settled until it is back.
    pub(super) async fn require_server(self) -> Outcome<()> {
        if untrack(|| self.is_offline()) {
            api::session().await.map_err(undelivered)?;
        }
        if self.has_ended() { Err(no_answer(())) } else { Ok(()) }
    }

    /// A broken network can leave a request open for hours, so it is given up when the server is found to be away.
    ///
    /// A failure that is no refusal does not say whether the server acted.
    pub(super) async fn send<T: Proof>(self, call: Call) -> Outcome<T> {
        let going_away = async {
            until(move || !self.is_offline()).await;
            until(move || self.is_offline()).await;
        };
        match select(pin!(call.answer()), pin!(going_away)).await {
            Either::Left((answer, _)) => answer,
            Either::Right(_) => Err(no_answer(())),
        }
    }

    /// Asks until the server answers. `None` if the session ends first; the key is then settled after the next sign-in.
    pub(super) async fn settle(self, key: &str) -> Option<Settlement> {
        /// The question may be lost too, and asking it twice does no harm.
        const PATIENCE_MS: u32 = 20_000;
        let mut backoff = Backoff::default();
        while !self.has_ended() {
            let question = self.call(Method::POST, "/changes/settle").json(&Unanswered { idempotency_key: key });
            match select(pin!(question.answer()), TimeoutFuture::new(PATIENCE_MS)).await {
                Either::Left((Ok(settlement), _)) if !self.has_ended() => return Some(settlement),
                _ => backoff.wait().await,
            }
        }
        None
    }

    fn is_offline(self) -> bool {
        matches!(self.connection.try_get(), Some(Connection::Offline(_)))
    }
}
