//! The flags that set up single sign-on.

use std::path::PathBuf;

use anyhow::{Context as _, ensure};
use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use url::Url;

use crate::http::sso::CALLBACK;
use crate::network::is_loopback;
use crate::sign_in::Secret;
use crate::sign_in::sso::{ClientAuth, Matching, Provider, Settings};

/// The secret has no flag, since anyone on the machine can read a command line.
const SECRET_VARIABLE: &str = "WHOCAN_OIDC_CLIENT_SECRET";

#[derive(Args)]
#[command(next_help_heading = "Single sign-on")]
pub struct SingleSignOn {
    /// An OpenID Connect provider, exactly as its ID tokens name it
    #[arg(long, value_name = "URL", env = "WHOCAN_OIDC_ISSUER", value_parser = issuer)]
    #[arg(requires = "oidc_client_id", requires = "public_url")]
    oidc_issuer: Option<String>,
    /// Whocan's id at the provider, where its redirect URI is the public URL followed by /sso/callback
    #[arg(long, value_name = "ID", env = "WHOCAN_OIDC_CLIENT_ID", requires = "oidc_issuer")]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    oidc_client_id: Option<String>,
    /// A file that holds the client's secret; without it, WHOCAN_OIDC_CLIENT_SECRET does
    #[arg(long, value_name = "FILE", env = "WHOCAN_OIDC_CLIENT_SECRET_FILE", requires = "oidc_issuer")]
    oidc_client_secret_file: Option<PathBuf>,
    /// How the secret is sent; without it, as client_secret_basic if the provider supports that
    #[arg(long, value_enum, value_name = "METHOD", env = "WHOCAN_OIDC_CLIENT_AUTH", requires = "oidc_issuer")]
    oidc_client_auth: Option<ClientAuth>,
    /// The claim that finds a user at their first sign-in; `email` counts only if it is verified
    #[arg(long, value_name = "CLAIM", env = "WHOCAN_OIDC_CLAIM", default_value = "email")]
    oidc_claim: String,
    /// What that claim must equal
    #[arg(long, value_enum, value_name = "WHAT", env = "WHOCAN_OIDC_MATCH", default_value = "id")]
    oidc_match: Matching,
    /// What the sign-in screen calls the provider
    #[arg(long, value_name = "NAME", env = "WHOCAN_OIDC_LABEL", default_value = "your company account")]
    oidc_label: String,
}

impl SingleSignOn {
    pub fn provider(&self, public_url: Option<&Url>) -> anyhow::Result<Option<Provider>> {
        let (Some(issuer), Some(client_id), Some(public_url)) = (&self.oidc_issuer, &self.oidc_client_id, public_url)
        else {
            return Ok(None);
        };
        let settings = Settings {
            issuer: issuer.clone(),
            client_id: client_id.clone(),
            client_secret: self.secret()?,
            client_auth: self.oidc_client_auth,
            claim: self.oidc_claim.clone(),
            matching: self.oidc_match,
            label: self.oidc_label.clone(),
        };
        Ok(Some(Provider::new(settings, public_url.join(CALLBACK)?)?))
    }

    /// `None` for a public client, which PKCE alone protects.
    fn secret(&self) -> anyhow::Result<Option<Secret>> {
        let Some(path) = &self.oidc_client_secret_file else {
            let secret = std::env::var(SECRET_VARIABLE).ok().filter(|secret| !secret.trim().is_empty());
            return Ok(secret.map(|secret| secret.trim().into()));
        };
        let secret = std::fs::read_to_string(path).context("cannot read the file of --oidc-client-secret-file")?;
        ensure!(!secret.trim().is_empty(), "the client's secret in `{}` is empty", path.display());
        Ok(Some(secret.trim().into()))
    }
}

/// It stays as typed, since an issuer with a slash at its end is another issuer.
fn issuer(text: &str) -> Result<String, &'static str> {
    let is_safe = |url: &Url| url.scheme() == "https" || (url.scheme() == "http" && is_loopback(url));
    let url = text.parse().ok().filter(|url| is_safe(url) && url.query().is_none() && url.fragment().is_none());
    url.map(|_| text.to_owned()).ok_or("give an https address, such as https://example.okta.com")
}
