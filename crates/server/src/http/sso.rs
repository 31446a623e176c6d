//! The two addresses that a browser passes through in single sign-on. Each answers only with a redirect.

use axum::Router;
use axum::extract::State;
use axum::http::header::SET_COOKIE;
use axum::http::{HeaderMap, Uri};
use axum::response::{AppendHeaders, IntoResponse, Redirect, Response};
use axum::routing::get;
use axum_extra::extract::CookieJar;
use url::Url;
use whocan_core::Error;

use super::App;
use super::routes::session_cookie;
use crate::failure::Result;
use crate::sign_in::Secret;
use crate::sign_in::sso::{Attempt, Because, Denial, Provider};

pub const START: &str = "/sso/start";
pub const CALLBACK: &str = "/sso/callback";

/// How long someone may take at the provider, in seconds.
const ATTEMPT_LIFE: u32 = 15 * 60;

pub fn routes() -> Router<App> {
    Router::new().route(START, get(start)).route(CALLBACK, get(finish))
}

async fn start(State(app): State<App>, uri: Uri) -> Result<Response> {
    let provider = provider(&app)?;
    let attempt = Attempt::new(&parameter(&uri, "page").unwrap_or_default())?;
    Ok(match provider.authorization_url(&attempt).await {
        Ok(url) => ([(SET_COOKIE, cookie(provider, Some(&attempt)))], Redirect::to(url.as_str())).into_response(),
        Err(denial) => turn_away(provider, &attempt.page, &denial).into_response(),
    })
}

async fn finish(State(app): State<App>, uri: Uri, headers: HeaderMap) -> Result<Response> {
    let provider = provider(&app)?;
    let (cookies, state) = (CookieJar::from_headers(&headers), parameter(&uri, "state").unwrap_or_default());
    let Some(attempt) = cookies.get(cookie_name(provider)).and_then(|cookie| Attempt::resume(cookie.value(), &state))
    else {
        let denial = Because::Expired.of("the state is not that of an attempt in this browser");
        return Ok(turn_away(provider, "/", &denial).into_response());
    };
    let mut cookies = vec![(SET_COOKIE, cookie(provider, None))];
    let onward = match sign_in(&app, provider, &attempt, &uri).await {
        Ok(session) => {
            cookies.extend(session_cookie(&app, &headers, Some(&session)));
            Redirect::to(own_page(provider, &attempt.page).as_str())
        }
        Err(denial) => turn_away(provider, &attempt.page, &denial),
    };
    Ok((AppendHeaders(cookies), onward).into_response())
}

async fn sign_in(app: &App, provider: &Provider, attempt: &Attempt, answer: &Uri) -> Result<Secret, Denial> {
    if parameter(answer, "iss").is_some_and(|issuer| issuer != provider.settings.issuer) {
        return Err(Because::Invalid.of("the answer names another issuer"));
    }
    if let Some(error) = parameter(answer, "error") {
        let description = parameter(answer, "error_description").unwrap_or_default();
        let is_outage = matches!(&*error, "server_error" | "temporarily_unavailable");
        let because = if is_outage { Because::Unavailable } else { Because::Declined };
        return Err(because.of(format!("the provider answered `{error}`: {description}")));
    }
    let code = parameter(answer, "code").ok_or_else(|| Because::Invalid.of("the answer has no code"))?;
    app.accounts.sign_in_visitor(&provider.settings, provider.redeem(attempt, code).await?).await
}

fn provider(app: &App) -> Result<&Provider, Error> {
    let provider = app.options.sso.as_ref();
    provider
        .ok_or_else(|| Error::not_found("single sign-on is not set up").with_hint("start Whocan with --oidc-issuer"))
}

fn parameter(uri: &Uri, name: &str) -> Option<String> {
    form_urlencoded::parse(uri.query()?.as_bytes()).find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
}

/// Only a code goes to the sign-in screen, so that no link can make it show words of someone else's choosing.
fn turn_away(provider: &Provider, page: &str, denial: &Denial) -> Redirect {
    denial.log();
    let mut url = own_page(provider, page);
    url.query_pairs_mut().append_pair("sso", denial.code);
    Redirect::to(url.as_str())
}

/// Whatever the text is, it can only fill in the path and query of this server's own address.
fn own_page(provider: &Provider, page: &str) -> Url {
    let (path, query) = page.split_once('?').map_or((page, None), |(path, query)| (path, Some(query)));
    let mut url = provider.callback.clone();
    url.set_path(if path.starts_with('/') && !path.starts_with("//") { path } else { "/" });
    url.set_query(query);
    url
}

/// With this prefix, a browser lets no other host in the domain plant an attempt of its own.
fn cookie_name(provider: &Provider) -> &'static str {
    if provider.callback.scheme() == "https" { "__Host-whocan-sso" } else { "whocan-sso" }
}

/// Sets the attempt's cookie, or clears it. It is `Lax`, since the provider's site sends the browser back.
fn cookie(provider: &Provider, attempt: Option<&Attempt>) -> String {
    let (value, life) = attempt.map_or((String::new(), 0), |attempt| (attempt.to_cookie(), ATTEMPT_LIFE));
    let secure = if provider.callback.scheme() == "https" { "; Secure" } else { "" };
    format!("{}={value}; Path=/; Max-Age={life}; HttpOnly; SameSite=Lax{secure}", cookie_name(provider))
}
