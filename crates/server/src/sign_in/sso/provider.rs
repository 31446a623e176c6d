//! Speaking to the provider: the authorization code flow with PKCE.

use std::error::Error;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use openidconnect::core::{
    CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreIdToken, CoreProviderMetadata,
};
use openidconnect::{
    AccessToken, AuthType, AuthorizationCode, ClaimsVerificationError, ClientId, ClientSecret, EndpointMaybeSet,
    EndpointNotSet, EndpointSet, IssuerUrl, OAuth2TokenResponse, PkceCodeChallenge, RedirectUrl, RequestTokenError,
    Scope, TokenResponse,
};
use serde_json::Value;
use url::Url;

use super::transport::{Transport, is_outage};
use super::{Attempt, Because, ClientAuth, Denial, Settings, Visitor};
use crate::failure::Failure;

/// How long the provider gets to answer one request.
const PATIENCE: Duration = Duration::from_secs(10);

/// How long its configuration and keys are remembered.
const FRESH_FOR: Duration = Duration::from_secs(5 * 60);

type Client =
    CoreClient<EndpointSet, EndpointNotSet, EndpointNotSet, EndpointNotSet, EndpointMaybeSet, EndpointMaybeSet>;

/// An OpenID Connect provider. It is first asked anything when it is needed, so the server starts without it.
pub struct Provider {
    pub settings: Settings,
    /// Where it sends browsers back to.
    pub callback: Url,
    http: reqwest::Client,
    discovered: Mutex<Option<(Client, Instant)>>,
}

impl Provider {
    pub fn new(settings: Settings, callback: Url) -> Result<Self, Failure> {
        // A redirect could carry the client's secret elsewhere.
        let http = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).timeout(PATIENCE).build();
        Ok(Self { settings, callback, http: http.map_err(Failure::system)?, discovered: Mutex::default() })
    }

    /// Where to send the browser.
    pub async fn authorization_url(&self, attempt: &Attempt) -> Result<Url, Denial> {
        let (client, state, nonce) = (self.client().await?, attempt.state(), attempt.nonce());
        let request = client
            .authorize_url(CoreAuthenticationFlow::AuthorizationCode, || state, || nonce)
            .add_scopes(["email", "profile"].map(|scope| Scope::new(scope.to_owned())))
            .set_pkce_challenge(PkceCodeChallenge::from_code_verifier_sha256(&attempt.verifier()));
        Ok(request.url().0)
    }

    /// Spends the code that the browser came back with, and learns who it stands for.
    pub async fn redeem(&self, attempt: &Attempt, code: String) -> Result<Visitor, Denial> {
        let client = self.client().await?;
        let request = client.exchange_code(AuthorizationCode::new(code)).map_err(|error| invalid(&error))?;
        let transport = Transport::for_tokens(&self.http);
        let tokens = request.set_pkce_verifier(attempt.verifier()).request_async(&transport).await;
        let tokens = tokens.map_err(|error| match error {
            RequestTokenError::Request(error) => unavailable(&error),
            error => invalid(&error),
        })?;
        let id_token = tokens.id_token().ok_or_else(|| Because::Invalid.of("the provider sent no ID token"))?;
        let subject = self.verified_subject(&client, id_token, attempt).await?;
        let mut name = self.name_in(&payload(id_token).unwrap_or_default());
        // Some providers keep all but the subject out of the token.
        if name.is_err() {
            match self.user_info(&client, tokens.access_token()).await {
                Ok(more) if more["sub"] == subject && !more[&self.settings.claim].is_null() => {
                    name = self.name_in(&more)
                }
                Ok(_) => {}
                // This must not keep out someone who is already bound.
                Err(error) => {
                    tracing::warn!(cause = causes(&error), "cannot read the provider's UserInfo");
                    if error.status().map_or(!error.is_decode(), is_outage) {
                        name = Err(unavailable(&error));
                    }
                }
            }
        }
        Ok(Visitor { name, subject })
    }

    /// Checks the token's signature, issuer, audience, authorized party, expiry and nonce.
    async fn verified_subject(
        &self,
        client: &Client,
        token: &CoreIdToken,
        attempt: &Attempt,
    ) -> Result<String, Denial> {
        let verify = |client: &Client| {
            // The library leaves `azp` alone. Other audiences are harmless if the token was issued to this client.
            let verifier = client.id_token_verifier().set_other_audience_verifier_fn(|_| true);
            let claims = token.claims(&verifier, &attempt.nonce())?;
            let cause = match claims.authorized_party() {
                Some(party) if party != client.client_id() => format!("`azp` is another client, `{}`", **party),
                None if claims.audiences().iter().any(|audience| **audience != self.settings.client_id) => {
                    "there are other audiences, and no `azp`".to_owned()
                }
                _ => return Ok(claims.subject().to_string()),
            };
            Err(ClaimsVerificationError::InvalidAudience(cause))
        };
        let subject = match verify(client) {
            // The provider may have changed its keys since they were fetched.
            Err(ClaimsVerificationError::SignatureVerification(_)) => verify(&self.discover().await?),
            subject => subject,
        };
        let subject = subject.map_err(|error| invalid(&error))?;
        if (1..=255).contains(&subject.len()) && !subject.contains(char::is_control) {
            return Ok(subject);
        }
        Err(Because::Invalid.of("the ID token's subject is malformed"))
    }

    fn name_in(&self, claims: &Value) -> Result<String, Denial> {
        let claim = &self.settings.claim;
        let name = claims[claim].as_str().filter(|name| !name.is_empty());
        let name = name.ok_or_else(|| Because::Unknown.of(format!("the provider sent no `{claim}` claim")))?;
        // Cognito sends it as text.
        let is_verified = claims["email_verified"] == true || claims["email_verified"] == "true";
        if claim == "email" && !is_verified {
            return Err(Because::Unverified.of(format!("the provider has not verified `{name}`")));
        }
        Ok(name.to_owned())
    }

    /// `null` if the provider has no such endpoint.
    async fn user_info(&self, client: &Client, token: &AccessToken) -> reqwest::Result<Value> {
        let Some(endpoint) = client.user_info_url() else { return Ok(Value::Null) };
        let request = self.http.get(endpoint.url().clone()).bearer_auth(token.secret());
        request.send().await?.error_for_status()?.json().await
    }

    async fn client(&self) -> Result<Client, Denial> {
        let known = self.discovered.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match known {
            Some((client, at)) if at.elapsed() < FRESH_FOR => Ok(client),
            _ => self.discover().await,
        }
    }

    /// Tells the operator at once of a provider that is down or wrongly named.
    pub async fn probe(&self) {
        if let Err(denial) = self.discover().await {
            tracing::warn!(issuer = self.settings.issuer, cause = denial.cause, "single sign-on is not available yet");
        }
    }

    async fn discover(&self) -> Result<Client, Denial> {
        let Settings { issuer, client_id, client_secret, client_auth, .. } = &self.settings;
        let issuer = IssuerUrl::new(issuer.clone()).map_err(|error| invalid(&error))?;
        let metadata = CoreProviderMetadata::discover_async(issuer, &Transport::for_discovery(&self.http)).await;
        let metadata = metadata.map_err(|error| unavailable(&error))?;
        let methods = metadata.token_endpoint_auth_methods_supported();
        let takes_basic = methods.is_none_or(|methods| methods.contains(&CoreClientAuthMethod::ClientSecretBasic));
        let auth_type = match (client_auth, takes_basic) {
            (Some(ClientAuth::Basic), _) | (None, true) => AuthType::BasicAuth,
            (Some(ClientAuth::Post), _) | (None, false) => AuthType::RequestBody,
        };
        let secret = client_secret.as_ref().map(|secret| ClientSecret::new(secret.reveal().to_owned()));
        let client = CoreClient::from_provider_metadata(metadata, ClientId::new(client_id.clone()), secret)
            .set_auth_type(auth_type)
            .set_redirect_uri(RedirectUrl::from_url(self.callback.clone()));
        *self.discovered.lock().unwrap_or_else(PoisonError::into_inner) = Some((client.clone(), Instant::now()));
        Ok(client)
    }
}

/// Every claim of a token that has been verified. The library's own type drops those that it does not know.
fn payload(token: &CoreIdToken) -> Option<Value> {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(token.to_string().split('.').nth(1)?).ok()?).ok()
}

fn unavailable(error: &dyn Error) -> Denial {
    Because::Unavailable.of(causes(error))
}

fn invalid(error: &dyn Error) -> Denial {
    Because::Invalid.of(causes(error))
}

fn causes(error: &dyn Error) -> String {
    Vec::from_iter(std::iter::successors(Some(error), |&error| error.source()).map(ToString::to_string)).join(": ")
}
