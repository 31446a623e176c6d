//! The flags that turn on mail and webhooks. A URL may hold a secret, so no error repeats one.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result, bail, ensure};
use clap::Args;
use lettre::message::Mailbox;
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, CertificateStore, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use percent_encoding::percent_decode_str;
use url::{Host, Url};

use super::flags::duration;
use crate::network::host;
use crate::outbox::{Mailer, Outbox, Receiver, Relay, Security, SigningKey};

const PASSWORD_VARIABLE: &str = "WHOCAN_SMTP_PASSWORD";
const SECRET_VARIABLE: &str = "WHOCAN_WEBHOOK_SECRET";

const SMTP_FORMS: &str = "--smtp-url: give smtps://USER@HOST for TLS, smtp://USER@HOST for STARTTLS, \
                          or smtp://HOST?tls=none for neither; the user and a port are optional";

#[derive(Args)]
#[command(next_help_heading = "Mail and webhooks")]
pub struct Destinations {
    /// The mail server: smtps://USER@HOST for TLS, smtp://USER@HOST for STARTTLS, or smtp://HOST?tls=none
    #[arg(long, value_name = "URL", env = "WHOCAN_SMTP_URL", hide_env_values = true)]
    #[arg(requires = "mail_from", requires = "public_url")]
    smtp_url: Option<String>,
    /// A file that holds the user's password; without it, WHOCAN_SMTP_PASSWORD or the URL does
    #[arg(long, value_name = "FILE", env = "WHOCAN_SMTP_PASSWORD_FILE", requires = "smtp_url")]
    smtp_password_file: Option<PathBuf>,
    /// The authority that signed the mail server's certificate, in PEM; without it, the system's are trusted
    #[arg(long, value_name = "FILE", env = "WHOCAN_SMTP_CA_FILE", requires = "smtp_url")]
    smtp_ca_file: Option<PathBuf>,
    /// Whom mail is from, such as "Whocan <whocan@example.org>"
    #[arg(long, value_name = "ADDRESS", env = "WHOCAN_MAIL_FROM", requires = "smtp_url")]
    mail_from: Option<Mailbox>,
    /// How long a notice waits for others, to be mailed with them
    #[arg(long, value_name = "TIME", env = "WHOCAN_MAIL_DELAY", default_value = "2m", value_parser = duration)]
    mail_delay: Duration,
    /// Where to post every commit, request and review; repeat it, or separate several by spaces
    #[arg(long, value_name = "URL", env = "WHOCAN_WEBHOOK_URL", hide_env_values = true, value_delimiter = ' ')]
    webhook_url: Vec<String>,
    /// A file that holds the whsec_ secret that signs them; without it, WHOCAN_WEBHOOK_SECRET does
    #[arg(long, value_name = "FILE", env = "WHOCAN_WEBHOOK_SECRET_FILE", requires = "webhook_url")]
    webhook_secret_file: Option<PathBuf>,
}

impl Destinations {
    pub fn outbox(&self, public_url: Option<&Url>) -> Result<Outbox> {
        Ok(Outbox { mailer: self.mailer(public_url)?.map(Arc::new), receivers: self.receivers()? })
    }

    fn mailer(&self, public_url: Option<&Url>) -> Result<Option<Mailer>> {
        let (Some(url), Some(from), Some(site)) = (&self.smtp_url, &self.mail_from, public_url) else {
            return Ok(None);
        };
        let is_bare = |url: &Url| !host(url).is_empty() && matches!(url.path(), "" | "/") && url.fragment().is_none();
        let url = url.parse().ok().filter(is_bare).context(SMTP_FORMS)?;
        let (security, usual_port) = match (url.scheme(), url.query()) {
            ("smtps", None) => (Security::Tls(self.tls(&url)?), 465),
            ("smtp", None | Some("tls=required")) => (Security::StartTls(self.tls(&url)?), 587),
            ("smtp", Some("tls=none")) if self.smtp_ca_file.is_none() => (Security::None, 25),
            ("smtp", Some("tls=none")) => bail!("--smtp-ca-file is of no use with tls=none"),
            _ => bail!(SMTP_FORMS),
        };
        let hello = match site.host() {
            Some(Host::Ipv4(address)) => ClientId::Ipv4(address),
            Some(Host::Ipv6(address)) => ClientId::Ipv6(address),
            _ => ClientId::Domain(host(site).to_owned()),
        };
        let (port, credentials) = (url.port().unwrap_or(usual_port), self.credentials(&url)?);
        let relay = Relay { host: host(&url).to_owned(), port, security, credentials, hello };
        let delay = self.mail_delay.as_secs().cast_signed();
        Ok(Some(Mailer::new(relay, from.clone(), site.origin().ascii_serialization(), delay)?))
    }

    fn tls(&self, url: &Url) -> Result<TlsParameters> {
        let tls = TlsParameters::builder(host(url).to_owned());
        let Some(file) = &self.smtp_ca_file else { return Ok(tls.build()?) };
        let trusting = || -> Result<_> {
            let authority = Certificate::from_pem(&std::fs::read(file)?)?;
            Ok(tls.certificate_store(CertificateStore::None).add_root_certificate(authority).build()?)
        };
        trusting().with_context(|| format!("--smtp-ca-file: cannot read `{}`", file.display()))
    }

    fn credentials(&self, url: &Url) -> Result<Option<Credentials>> {
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let password = secret(self.smtp_password_file.as_deref(), PASSWORD_VARIABLE)?.or(url.password().map(decoded));
        match (url.username(), password) {
            ("", None) => Ok(None),
            ("", Some(_)) => bail!("--smtp-url: there is a password but no user; give one as in smtps://USER@HOST"),
            (_, None) => bail!("--smtp-url: its user needs a password, in {PASSWORD_VARIABLE} or --smtp-password-file"),
            (user, Some(password)) => Ok(Some(Credentials::new(decoded(user), password))),
        }
    }

    fn receivers(&self) -> Result<Vec<Arc<Receiver>>> {
        let mut receivers = Vec::<Arc<Receiver>>::new();
        for (url, number) in self.webhook_url.iter().filter(|url| !url.is_empty()).zip(1..) {
            let url = url.parse().ok().filter(|url: &Url| matches!(url.scheme(), "http" | "https"));
            let url =
                url.with_context(|| format!("--webhook-url: number {number} is not an https:// or http:// URL"))?;
            let receiver = Receiver::new(url, self.keys()?)?;
            let is_new = receivers.iter().all(|other| other.name() != receiver.name());
            ensure!(is_new, "--webhook-url: number {number} is given twice");
            receivers.push(Arc::new(receiver));
        }
        Ok(receivers)
    }

    /// There may be several, while receivers move from one to the next.
    fn keys(&self) -> Result<Vec<SigningKey>> {
        let secrets = secret(self.webhook_secret_file.as_deref(), SECRET_VARIABLE)?.unwrap_or_default();
        let keys: Option<Vec<_>> = secrets.split_whitespace().map(SigningKey::parse).collect();
        keys.filter(|keys| !keys.is_empty()).with_context(|| {
            format!(
                "--webhook-url needs a secret, in {SECRET_VARIABLE} or --webhook-secret-file: `whsec_` and 24 to 64 \
                 bytes in base64, as `echo whsec_$(openssl rand -base64 32)` prints"
            )
        })
    }
}

/// What the file holds, or with no file the variable, unless that is empty.
fn secret(file: Option<&Path>, variable: &str) -> Result<Option<String>> {
    let text = match file {
        Some(file) => std::fs::read_to_string(file).with_context(|| format!("cannot read `{}`", file.display()))?,
        None => std::env::var(variable).unwrap_or_default(),
    };
    Ok(Some(text.trim_end_matches(['\r', '\n']).to_owned()).filter(|text| !text.is_empty()))
}
