//! Mailing each person's unread notices as one digest, and mailing invitations.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use lettre::message::Mailbox;
use lettre::{Address, Message};
use tokio::time::sleep;
use whocan_core::wording::quote;
use whocan_core::{Code, Error, ErrorKind, Timestamp, UserId};

use super::channel::Channel;
use super::letters::Letter;
use super::next_attempt;
use super::smtp::{Relay, Session, Setback};
use crate::clock::now;
use crate::digest;
use crate::failure::{Failure, Result};
use crate::ledger::{AUDIT, Head, Ledger};
use crate::sign_in::Accounts;
use crate::storage::mailings::{self, Mailing};
use crate::storage::{Storage, channels, notices};

/// A notice that is older than this many seconds is only in the inbox.
const TOO_OLD: i64 = 3 * 24 * 60 * 60;

/// How often a mail is tried again that the server says it will never take. It may be the server that is set up wrong.
const RETRIES_OF_REFUSED: usize = 3;

/// The longest pause while the mail server lets nobody in. Trying a wrong password more often would lock the account.
const LONGEST_PAUSE: Duration = Duration::from_secs(300);

pub struct Mailer {
    relay: Relay,
    from: Mailbox,
    /// The public address, with no slash at its end.
    site: String,
    /// For how many seconds a notice waits for others to go with it.
    delay: i64,
    channel: Channel,
    /// How many times in a row the mail server could not be reached.
    outages: AtomicU32,
}

impl Mailer {
    pub fn new(relay: Relay, from: Mailbox, site: String, delay: i64) -> Result<Self> {
        let channel = Channel::new(channels::MAIL.to_owned())?;
        Ok(Self { relay, from, site, delay, channel, outages: AtomicU32::new(0) })
    }

    /// Sends the digests that are due, unless another server is doing so.
    pub async fn send_due(&self, ledger: &Ledger) -> Result<()> {
        let storage = ledger.storage();
        if self.due(storage).await?.is_empty() {
            return self.channel.keep_entered(storage).await;
        }
        if let Some(earlier) = self.outages.load(Ordering::Relaxed).checked_sub(1) {
            sleep(Duration::from_secs(2_u64.saturating_pow(earlier)).min(LONGEST_PAUSE)).await;
        }
        self.channel.in_turn(storage, self.send_some(ledger)).await
    }

    async fn due(&self, storage: &Storage) -> Result<Vec<Mailing>> {
        mailings::due(&mut *storage.read().await?, now() - self.delay, now()).await
    }

    async fn send_some(&self, ledger: &Ledger) -> Result<()> {
        let storage = ledger.storage();
        // In this order, the state has every user whom the notices are for.
        let (due, head, mut digests) = (self.due(storage).await?, ledger.refresh().await?, Vec::new());
        for mailing in due {
            digests.push((mailing, self.digest(storage, &head, mailing).await?));
        }
        let mut db = storage.write().await?;
        for (mailing, digest) in &digests {
            match digest {
                Some(_) => mailings::begin(&mut db, *mailing).await?,
                None => mailings::finish(&mut db, *mailing, now()).await?,
            }
        }
        db.commit().await?;

        let mut session = None;
        for (mailing, digest) in digests.into_iter().filter_map(|(mailing, digest)| Some((mailing, digest?))) {
            let ready = match session.take() {
                Some(session) => session,
                None => self.connect().await?,
            };
            let retry_at = match ready.send(&digest).await {
                Ok(ready) => {
                    session = Some(ready);
                    None
                }
                Err(setback) => retry_after(&head, mailing, &setback),
            };
            let mut db = storage.write().await?;
            match retry_at {
                Some(moment) => mailings::postpone(&mut db, mailing, moment).await?,
                None => mailings::finish(&mut db, mailing, now()).await?,
            }
            db.commit().await?;
        }
        if let Some(session) = session {
            session.close().await;
        }
        Ok(())
    }

    /// `None` if there is nothing left to say, or nowhere to say it.
    async fn digest(&self, storage: &Storage, head: &Head, mailing: Mailing) -> Result<Option<Message>> {
        let Mailing { reader, after, through, .. } = mailing;
        let Ok(to) = address_of(head, reader) else { return Ok(None) };
        let mut notices = notices::list(&mut *storage.read().await?, reader).await?;
        notices.retain(|notice| (after + 1..=through).contains(&notice.id));
        // The time tells it from a mail that had the same numbers before a restore.
        let identity = format!("{} {} {through} {:?}", head.repository_id, reader.0, notices.first().map(|it| it.at));
        notices.retain(|notice| !notice.is_read && notice.at > now() - TOO_OLD);
        notices.reverse();
        let letter = Letter::digest(&notices, &self.site);
        letter.map(|letter| letter.addressed(&self.from, to, &digest::of(identity.as_bytes()))).transpose()
    }

    async fn connect(&self) -> Result<Session> {
        let session = self.relay.connect().await;
        let outages = if session.is_ok() { 0 } else { self.outages.load(Ordering::Relaxed).saturating_add(1) };
        self.outages.store(outages, Ordering::Relaxed);
        session.map_err(|setback| not_sent("cannot be reached", &setback))
    }

    /// Mails a new one-time link, and gives when that expires. It is sent at once, so that its secret is never stored.
    pub async fn invite(&self, accounts: &Accounts, head: &Head, user: UserId, sender: UserId) -> Result<Timestamp> {
        let (to, directory) = (address_of(head, user)?, head.repository.directory());
        // The user's last link stands if the mail server is down.
        let (session, link) = (self.connect().await?, accounts.create_link(user).await?);
        let (id, url) = (directory.id_of(user), link.url(&self.site));
        let letter = Letter::invitation(id, directory.id_of(sender), &url, link.expires_at);
        let sent = session.send(&letter.addressed(&self.from, to.clone(), &digest::random()?)?).await;
        let refusal = |setback: Setback| match setback.is_permanent {
            true => Error::conflict(format!("the mail server refuses the invitation: {}", setback.cause)).into(),
            false => not_sent("did not take the invitation", &setback),
        };
        sent.map_err(refusal)?.close().await;
        tracing::info!(target: AUDIT, event = "invitation_mailed", user = id, to = to.to_string());
        Ok(link.expires_at)
    }
}

fn address_of(head: &Head, user: UserId) -> Result<Address, Error> {
    let directory = head.repository.directory();
    let lack = |what: &str| Error::conflict(format!("{} {what}", quote(directory.id_of(user))));
    let user = directory.user(user).filter(|user| user.active).ok_or_else(|| lack("is inactive"))?;
    user.email.trim().parse().map_err(|_| lack("has no email address that mail can be sent to"))
}

/// Logs that a digest was not taken, and gives when to try it again.
fn retry_after(head: &Head, Mailing { reader, attempts, .. }: Mailing, setback: &Setback) -> Option<Timestamp> {
    let retry_at = next_attempt(attempts).filter(|_| !setback.is_permanent || attempts < RETRIES_OF_REFUSED);
    let (user, is_given_up) = (head.repository.directory().id_of(reader), retry_at.is_none());
    tracing::warn!(user, cause = setback.cause, is_given_up, "a mail was not taken");
    retry_at
}

fn not_sent(what: &str, Setback { cause, .. }: &Setback) -> Failure {
    let error = Error::new(ErrorKind::System, format!("the mail server {what}: {cause}"));
    Failure::with_status(502, error.coded(Code::Unavailable))
}
