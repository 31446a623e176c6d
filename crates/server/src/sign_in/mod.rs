//! Who someone is: passwords, sessions, API tokens and one-time links. What they may do is the core's business.

pub mod first_administrator;
mod identify;
mod password;
mod secret;
pub mod sso;
mod throttle;
mod vigil;

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use tokio::sync::Semaphore;
use whocan_core::{Error, ErrorKind, Timestamp, UserId};

use self::identify::Recognised;
pub use self::identify::{Credential, TRUSTED_FOR};
pub use self::secret::Secret;
use self::throttle::Throttle;
pub use self::vigil::Vigil;
use crate::clock::now;
use crate::failure::{Failure, Result};
pub use crate::ledger::AUDIT;
use crate::ledger::Ledger;
use crate::storage::tokens::{self, Holder, StoredToken, TokenSummary};
use crate::storage::{Storage, Transaction, bindings, credentials};
use crate::workshop;

/// How long a session usually lasts, in seconds.
const SESSION_LIFE: i64 = 12 * 60 * 60;

/// How long a one-time link lasts, in seconds.
const LINK_LIFE: i64 = 7 * 24 * 60 * 60;

const MAX_TOKEN_NAME_CHARS: usize = 200;

/// A one-time link with which a user sets a password and signs in.
pub struct Link {
    secret: Secret,
    pub expires_at: Timestamp,
}

impl Link {
    /// The link on a server at `base`. Browsers never send a fragment, which keeps the secret out of logs.
    pub fn url(&self, base: &str) -> String {
        format!("{}/welcome#{}", base.trim_end_matches('/'), self.secret.reveal())
    }
}

/// The credentials of one repository's users.
pub struct Accounts {
    ledger: Arc<Ledger>,
    recognised: Recognised,
    /// When a credential ends every vigil looks again, and only so many may at once.
    vigils: Semaphore,
    throttle: Throttle,
    /// How long a new session lasts, in seconds.
    pub session_life: i64,
}

impl Accounts {
    pub fn new(ledger: Arc<Ledger>) -> Self {
        let (recognised, throttle) = Default::default();
        Self { ledger, recognised, vigils: Semaphore::new(2), throttle, session_life: SESSION_LIFE }
    }

    /// Starts a session. An unknown user, an inactive one and a wrong password all get the same refusal.
    pub async fn sign_in(&self, id: &str, password: String, from: IpAddr) -> Result<(UserId, Secret)> {
        let attempt = self.throttle.attempt(id, from, Instant::now())?;
        let head = self.ledger.refresh().await?;
        let directory = head.repository.directory();
        // A name that is nobody's is not logged, since it may be a password typed in the wrong box.
        let known = directory.find_user(id).map(|user| directory.id_of(user));
        let refusal = || {
            tracing::info!(target: AUDIT, event = "sign_in_refused", method = "password", user = known);
            Failure::with_status(401, Error::new(ErrorKind::Security, "wrong user or password"))
        };
        let user = directory.find_user(id).filter(|&user| directory.is_active(user));
        // Nobody has this number, and looking it up takes as long as looking up anyone.
        let stored = self.password(user.unwrap_or(UserId(u32::MAX))).await?;
        let (true, Some(user)) = (password::verify(password, stored.clone()).await?, user) else {
            return Err(refusal());
        };
        self.throttle.forgive(attempt);

        let mut transaction = self.storage().write().await?;
        // A reset that came while the password was being checked must not be outlived by this session.
        if credentials::password(&mut transaction, user).await? != stored {
            return Err(refusal());
        }
        let session = self.start_session(transaction, user).await?;
        tracing::info!(target: AUDIT, event = "sign_in", method = "password", user = known);
        Ok((user, session))
    }

    /// Ends a session.
    pub async fn sign_out(&self, user: UserId, session: &Secret) -> Result<()> {
        let mut transaction = self.storage().write().await?;
        credentials::remove_session(&mut transaction, &session.digest()).await?;
        self.commit_revocation(transaction).await.inspect(|()| self.audit("sign_out", user))
    }

    /// Ends every session of a user's, on every server. Their password and tokens still work.
    pub async fn end_sessions(&self, user: UserId) -> Result<()> {
        let mut transaction = self.begin_revocation().await?;
        credentials::remove_sessions(&mut transaction, user).await?;
        self.commit_revocation(transaction).await.inspect(|()| self.audit("sessions_ended", user))
    }

    /// Whether the user has set a password.
    pub async fn has_password(&self, user: UserId) -> Result<bool> {
        Ok(self.password(user).await?.is_some())
    }

    /// Whether the user has a password, or has used the single sign-on of `issuer`. Being active is another matter.
    pub async fn has_way_in(&self, user: UserId, issuer: Option<&str>) -> Result<bool> {
        let is_bound = match issuer {
            Some(issuer) => bindings::exists(&mut *self.storage().read().await?, issuer, user).await?,
            None => false,
        };
        Ok(is_bound || self.has_password(user).await?)
    }

    /// Changes a password, and ends the user's sessions other than the one that asks.
    pub async fn change_password(
        &self,
        user: UserId,
        asking: &Credential,
        from: IpAddr,
        current: String,
        new: String,
    ) -> Result<()> {
        let attempt = self.throttle.attempt(&self.id_of(user), from, Instant::now())?;
        let refusal = || Error::new(ErrorKind::Security, "the current password is wrong").into();
        let stored = self.password(user).await?;
        if !password::verify(current, stored.clone()).await? {
            return Err(refusal());
        }
        self.throttle.forgive(attempt);
        let hash = password::hash(new).await?;
        let mut transaction = self.storage().write().await?;
        if credentials::password(&mut transaction, user).await? != stored {
            return Err(refusal());
        }
        credentials::set_password(&mut transaction, user, &hash, asking.session().map(Secret::digest).as_ref()).await?;
        self.commit_revocation(transaction).await.inspect(|()| self.audit("password_changed", user))
    }

    /// Makes a one-time link for the user, in place of any earlier one.
    pub async fn create_link(&self, user: UserId) -> Result<Link> {
        self.require_active(user)?;
        let link = Link { secret: Secret::generate("")?, expires_at: now() + LINK_LIFE };
        let mut transaction = self.storage().write().await?;
        credentials::set_link(&mut transaction, &link.secret.digest(), user, link.expires_at).await?;
        transaction.commit().await?;
        self.audit("link_created", user);
        Ok(link)
    }

    /// Whose link it is, unless it is spent or has expired.
    pub async fn inspect_link(&self, link: &Secret) -> Result<Option<UserId>> {
        let user = credentials::link(&mut *self.storage().read().await?, &link.digest(), now()).await?;
        let head = self.ledger.refresh().await?;
        Ok(user.filter(|&user| head.repository.directory().is_active(user)))
    }

    /// Spends a link: sets the password, ends the user's sessions and any lock-out, and starts a new session.
    pub async fn redeem_link(&self, link: &Secret, password: String) -> Result<(UserId, Secret)> {
        let spent = || Error::not_found("this link has been used or has expired").with_hint("ask for a new one");
        let user = self.inspect_link(link).await?.ok_or_else(spent)?;
        let hash = password::hash(password).await?;
        let mut transaction = self.storage().write().await?;
        credentials::link(&mut transaction, &link.digest(), now()).await?.ok_or_else(spent)?;
        credentials::set_password(&mut transaction, user, &hash, None).await?;
        let session = self.start_session(transaction, user).await?;
        self.throttle.forget(&self.id_of(user));
        self.audit("password_changed", user);
        tracing::info!(target: AUDIT, event = "sign_in", method = "link", user = self.id_of(user));
        Ok((user, session))
    }

    /// Makes a token, and returns its id with it.
    pub async fn create_token(&self, holder: Holder, name: &str) -> Result<(i64, Secret)> {
        holder.user().map_or(Ok(()), |user| self.require_active(user))?;
        if !(1..=MAX_TOKEN_NAME_CHARS).contains(&name.chars().count()) || name.contains(char::is_control) {
            let message = format!("a token's name has 1 to {MAX_TOKEN_NAME_CHARS} characters, on one line");
            return Err(Error::invalid(message).into());
        }
        // The prefix lets a secret scanner recognise a token that has leaked.
        let token = Secret::generate("whocan_")?;
        let mut transaction = self.storage().write().await?;
        let id = tokens::add(&mut transaction, &token.digest(), holder, name, now()).await?;
        transaction.commit().await?;
        tracing::info!(target: AUDIT, event = "token_created", holder = self.label(holder), id, name);
        Ok((id, token))
    }

    /// One holder's tokens, oldest first.
    pub async fn tokens(&self, holder: Holder) -> Result<Vec<TokenSummary>> {
        let tokens = tokens::list(&mut *self.storage().read().await?, Some(holder)).await?;
        Ok(tokens.into_iter().map(|token| token.summary).collect())
    }

    /// Every token, oldest first.
    pub async fn all_tokens(&self) -> Result<Vec<StoredToken>> {
        tokens::list(&mut *self.storage().read().await?, None).await
    }

    /// Ends one of a holder's tokens.
    pub async fn revoke_token(&self, holder: Holder, id: i64) -> Result<()> {
        let mut transaction = self.begin_revocation().await?;
        if !tokens::remove(&mut transaction, holder, id).await? {
            let lack = match holder {
                Holder::User(_) | Holder::ReadOnly(_) => "this user has no",
                Holder::Service => "there is no service",
                Holder::Scim { .. } => "there is no SCIM",
            };
            return Err(Error::not_found(format!("{lack} token {id}")).into());
        }
        self.commit_revocation(transaction).await?;
        tracing::info!(target: AUDIT, event = "token_revoked", holder = self.label(holder), id);
        Ok(())
    }

    fn label(&self, holder: Holder) -> String {
        holder.label(self.ledger.head().repository.directory())
    }

    fn id_of(&self, user: UserId) -> String {
        self.ledger.head().repository.directory().id_of(user).to_owned()
    }

    fn audit(&self, event: &str, user: UserId) {
        tracing::info!(target: AUDIT, event, user = self.id_of(user));
    }

    fn storage(&self) -> &Storage {
        self.ledger.storage()
    }

    async fn password(&self, user: UserId) -> Result<Option<String>> {
        credentials::password(&mut *self.storage().read().await?, user).await
    }

    fn require_active(&self, user: UserId) -> Result<(), Error> {
        let head = self.ledger.head();
        let directory = head.repository.directory();
        if directory.is_active(user) {
            return Ok(());
        }
        Err(Error::conflict(format!("`{}` is inactive", directory.id_of(user))).with_hint("reactivate them first"))
    }

    async fn start_session(&self, mut transaction: Transaction, user: UserId) -> Result<Secret> {
        let session = Secret::generate("")?;
        credentials::add_session(&mut transaction, &session.digest(), user, now(), self.session_life).await?;
        self.commit_revocation(transaction).await?;
        Ok(session)
    }

    /// An administrator's goes ahead of ordinary users' writes.
    async fn begin_revocation(&self) -> Result<Transaction> {
        if workshop::is_ordinary() { self.storage().write().await } else { self.storage().write_urgently().await }
    }

    /// Commits a transaction that may have ended credentials, and has every one of them checked again.
    async fn commit_revocation(&self, transaction: Transaction) -> Result<()> {
        transaction.commit().await?;
        self.recognised.forget_all();
        Ok(())
    }
}
