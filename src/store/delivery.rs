//! Getting a change to the server at most once, and learning for certain what became of it.

use std::pin::pin;

use futures_util::future::{Either, select};
use gloo_net::http::Method;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::Serialize;
use whocan_core::wire::{Receipt, Refusal, Settlement};

use super::sync::Backoff;
use super::tray::Errand;
use super::words::sentence;
use super::{Connection, Store};
use crate::platform::api::{self, Call, Outcome, is_refusal, no_answer};
use crate::platform::browser::unique_key;
use crate::platform::until::until;

/// What came back for a change.
pub(super) enum Answer {
    Committed(Receipt),
    Refused(Box<Refusal>),
    /// Nothing, or a failure that does not say whether the change was made.
    Lost(Box<Refusal>),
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
        self.require_server().await?;
        let errand = Errand { key: unique_key(), what };
        self.errands.write_value().push(errand.clone());
        self.persist();
        let outcome = match self.send(call.keyed(&errand.key)).await {
            Answer::Committed(receipt) => Ok(receipt),
            Answer::Refused(problem) => Err(problem),
            Answer::Lost(cause) => {
                let asking = format!("No answer came for {}. Asking the server what became of it", errand.what);
                let _notice = self.toasts.during(asking);
                let Some(Settlement { receipt, .. }) = self.settle(&errand.key).await else { return Err(cause) };
                receipt.ok_or_else(|| undelivered(cause))
            }
        };
        if let Ok(receipt) = &outcome {
            self.catch_up(receipt.revision).await;
            self.pass_on_warnings(receipt, &[]);
        }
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
                let Some(Settlement { receipt, .. }) = self.settle(&errand.key).await else { return };
                match receipt {
                    Some(_) => self.toasts.say(sentence(&format!("{} went through", errand.what))),
                    None => self.toasts.warn(sentence(&format!("{} was cut off, and changed nothing", errand.what))),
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
    pub(super) async fn send(self, call: Call) -> Answer {
        let going_away = async {
            until(move || !self.is_offline()).await;
            until(move || self.is_offline()).await;
        };
        match select(pin!(call.answer()), pin!(going_away)).await {
            Either::Left((Ok(receipt), _)) => Answer::Committed(receipt),
            Either::Left((Err(problem), _)) if is_refusal(&problem) => Answer::Refused(problem),
            Either::Left((Err(problem), _)) => Answer::Lost(problem),
            Either::Right(_) => Answer::Lost(no_answer(())),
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
