//! Managing passwords, tokens and one-time links: one's own, or with PROTECT on `content-admin`, anyone's and
//! every service's.

use axum::Extension;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::Capability::{KeepOwnCredentials, ManageCredentials};
use whocan_core::{Error, UserId};

use super::Routes;
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::extract::{Json, Path};
use crate::http::origin::{self, Client};
use crate::http::paging::{Page, Paged, Window};
use crate::storage::bindings::Binding;
use crate::storage::tokens::{Holder, TokenSummary};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(change_password))
        .routes(routes!(end_sessions))
        .routes(routes!(create_link))
        .routes(routes!(get_credentials))
        .routes(routes!(create_token))
        .routes(routes!(revoke_token))
        .routes(routes!(list_service_tokens, create_service_token))
        .routes(routes!(revoke_service_token))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PasswordChange {
    current: String,
    #[schema(min_length = 10, max_length = 1024)]
    new: String,
}

#[derive(Serialize, ToSchema)]
struct IssuedLink {
    url: String,
    /// In Unix seconds.
    expires_at: i64,
}

#[derive(Serialize, ToSchema)]
struct Credentials {
    has_password: bool,
    /// Whether they have a password or have used single sign-on, and so can sign in for as long as they are active.
    has_way_in: bool,
    tokens: Vec<TokenSummary>,
    /// Who they are to each identity provider that has signed them in.
    bindings: Vec<Binding>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewToken {
    /// What it is for.
    #[schema(min_length = 1, max_length = 200)]
    name: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewUserToken {
    /// What it is for.
    #[schema(min_length = 1, max_length = 200)]
    name: String,
    /// Whether it has only the user's sight, and changes nothing.
    #[serde(default)]
    read_only: bool,
}

#[derive(Serialize, ToSchema)]
pub struct IssuedToken {
    id: i64,
    /// Shown this once.
    token: String,
}

/// Changes the caller's password, and ends their other sessions.
#[utoipa::path(put, path = "/password", tag = "credentials", request_body = PasswordChange,
    responses((status = 204)))]
async fn change_password(
    State(app): State<App>,
    caller: Caller,
    Extension(Client(from)): Extension<Client>,
    Json(form): Json<PasswordChange>,
) -> Result<StatusCode> {
    caller.require(KeepOwnCredentials)?;
    app.accounts.change_password(caller.user, &caller.credential, from, form.current, form.new).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Signs a user out everywhere, and closes their consoles' feeds. Their password and tokens still work.
#[utoipa::path(delete, path = "/users/{user}/sessions", tag = "credentials", params(("user" = String, Path)),
    responses((status = 204)))]
async fn end_sessions(State(app): State<App>, caller: Caller, Path(user): Path<String>) -> Result<StatusCode> {
    app.accounts.end_sessions(owner(&caller, &user)?).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Makes an invitation or reset link, in place of the user's last. Needs PROTECT on `content-admin`.
#[utoipa::path(post, path = "/users/{user}/links", tag = "credentials", params(("user" = String, Path)),
    responses((status = 200, body = IssuedLink), (status = 409)))]
async fn create_link(
    State(app): State<App>,
    caller: Caller,
    headers: HeaderMap,
    Path(user): Path<String>,
) -> Result<Json<IssuedLink>> {
    // Not even one's own: a link sets a password without asking for the current one.
    let link = app.accounts.create_link(anyone(&caller, &user)?).await?;
    Ok(Json(IssuedLink { url: link.url(&origin::base_url(&headers)), expires_at: link.expires_at }))
}

/// Whether a user has a password or another way to sign in, their tokens, and their identity bindings.
#[utoipa::path(get, path = "/users/{user}/credentials", tag = "credentials", params(("user" = String, Path)),
    responses((status = 200, body = Credentials), (status = 403)))]
async fn get_credentials(
    State(app): State<App>,
    caller: Caller,
    Path(user): Path<String>,
) -> Result<Json<Credentials>> {
    let user = owner(&caller, &user)?;
    let has_password = app.accounts.has_password(user).await?;
    let issuer = app.options.sso.as_ref().map(|provider| provider.settings.issuer.as_str());
    let has_way_in = app.accounts.has_way_in(user, issuer).await?;
    let (tokens, bindings) = (app.accounts.tokens(Holder::User(user)).await?, app.accounts.bindings(user).await?);
    Ok(Json(Credentials { has_password, has_way_in, tokens, bindings }))
}

/// Makes a token that acts as the user.
#[utoipa::path(post, path = "/users/{user}/tokens", tag = "credentials", params(("user" = String, Path)),
    request_body = NewUserToken, responses((status = 200, body = IssuedToken), (status = 409)))]
async fn create_token(
    State(app): State<App>,
    caller: Caller,
    Path(user): Path<String>,
    Json(NewUserToken { name, read_only }): Json<NewUserToken>,
) -> Result<Json<IssuedToken>> {
    let user = owner(&caller, &user)?;
    issue(&app, if read_only { Holder::ReadOnly(user) } else { Holder::User(user) }, &name).await
}

pub(super) async fn issue(app: &App, holder: Holder, name: &str) -> Result<Json<IssuedToken>> {
    let (id, token) = app.accounts.create_token(holder, name).await?;
    Ok(Json(IssuedToken { id, token: token.reveal().to_owned() }))
}

/// Ends a token.
#[utoipa::path(delete, path = "/users/{user}/tokens/{token}", tag = "credentials",
    params(("user" = String, Path), ("token" = i64, Path, description = "The token's id.")), responses((status = 204)))]
async fn revoke_token(
    State(app): State<App>,
    caller: Caller,
    Path((user, token)): Path<(String, i64)>,
) -> Result<StatusCode> {
    app.accounts.revoke_token(Holder::User(owner(&caller, &user)?), token).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// The service tokens, oldest first. Needs PROTECT on `content-admin`.
#[utoipa::path(get, path = "/service-tokens", tag = "credentials", params(Window),
    responses((status = 200, body = Page<TokenSummary>)))]
async fn list_service_tokens(
    State(app): State<App>,
    caller: Caller,
    Paged(window, _): Paged,
) -> Result<Json<Page<TokenSummary>>> {
    Ok(Json(window.page(app.accounts.tokens(services(&caller)?).await?, |token| token)))
}

/// Makes a token that may ask about anyone, and can change or export nothing. Needs PROTECT on `content-admin`.
#[utoipa::path(post, path = "/service-tokens", tag = "credentials", request_body = NewToken,
    responses((status = 200, body = IssuedToken)))]
async fn create_service_token(
    State(app): State<App>,
    caller: Caller,
    Json(form): Json<NewToken>,
) -> Result<Json<IssuedToken>> {
    issue(&app, services(&caller)?, &form.name).await
}

/// Ends a service token. Needs PROTECT on `content-admin`.
#[utoipa::path(delete, path = "/service-tokens/{token}", tag = "credentials",
    params(("token" = i64, Path, description = "The token's id.")), responses((status = 204)))]
async fn revoke_service_token(State(app): State<App>, caller: Caller, Path(token): Path<i64>) -> Result<StatusCode> {
    app.accounts.revoke_token(services(&caller)?, token).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// The holder of every service token, if the caller may manage those.
fn services(caller: &Caller) -> Result<Holder, Error> {
    caller.require(ManageCredentials).map(|()| Holder::Service)
}

/// The user with this id, if that is the caller or the caller may manage anyone's credentials.
fn owner(caller: &Caller, id: &str) -> Result<UserId, Error> {
    caller.require(KeepOwnCredentials)?;
    let own = caller.repository().directory().find_user(id).filter(|&user| user == caller.user);
    own.map_or_else(|| anyone(caller, id), Ok)
}

/// The right is checked first, so that a refusal does not say who exists.
pub fn anyone(caller: &Caller, id: &str) -> Result<UserId, Error> {
    caller.require(ManageCredentials)?;
    caller.repository().directory().resolve_user(id)
}
