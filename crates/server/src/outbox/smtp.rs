//! The conversation with the mail server.

use std::time::Duration;

use lettre::Message;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use tokio::time::timeout;
use whocan_core::wording::one_line;

/// How long the mail server has for letting a client in, and for taking one mail.
const PATIENCE: Duration = Duration::from_secs(30);

/// How the connection is kept private.
pub enum Security {
    Tls(TlsParameters),
    /// A server that does not offer it is told nothing.
    StartTls(TlsParameters),
    None,
}

/// The mail server, and how to be let in.
pub struct Relay {
    pub host: String,
    pub port: u16,
    pub security: Security,
    pub credentials: Option<Credentials>,
    /// What Whocan greets it as.
    pub hello: ClientId,
}

/// Why the mail server did not do something.
pub struct Setback {
    pub cause: String,
    /// Whether it says that trying again is of no use.
    pub is_permanent: bool,
}

/// A connection that is ready for a mail.
pub struct Session(AsyncSmtpConnection);

async fn patiently<T>(step: impl Future<Output = Result<T, lettre::transport::smtp::Error>>) -> Result<T, Setback> {
    let silence = |_| Setback { cause: format!("no answer in {} seconds", PATIENCE.as_secs()), is_permanent: false };
    let outcome = timeout(PATIENCE, step).await.map_err(silence)?;
    outcome.map_err(|error| Setback { cause: one_line(&error.to_string(), 300), is_permanent: error.is_permanent() })
}

impl Relay {
    pub async fn connect(&self) -> Result<Session, Setback> {
        patiently(async {
            let (address, hello) = ((&*self.host, self.port), &self.hello);
            let at_once = if let Security::Tls(tls) = &self.security { Some(tls.clone()) } else { None };
            let mut connection = AsyncSmtpConnection::connect_tokio1(address, None, hello, at_once, None).await?;
            if let Security::StartTls(tls) = &self.security {
                connection.starttls(tls.clone(), hello).await?;
            }
            if let Some(credentials) = &self.credentials {
                connection.auth(DEFAULT_MECHANISMS, credentials).await?;
            }
            Ok(Session(connection))
        })
        .await
    }
}

impl Session {
    /// A connection on which a mail has failed is of no more use.
    pub async fn send(mut self, message: &Message) -> Result<Self, Setback> {
        patiently(self.0.send(message.envelope(), &message.formatted())).await.map(|_| self)
    }

    pub async fn close(mut self) {
        timeout(Duration::from_secs(1), self.0.quit()).await.ok();
    }
}
