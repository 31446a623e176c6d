//! What joins Whocan to an identity provider: whether there is single sign-on, its bindings, and SCIM's tokens.

use axum::extract::State;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::Capability::ManageCredentials;
use whocan_core::Error;

use super::Routes;
use super::credentials::{IssuedToken, anyone, issue};
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::extract::{Json, Path};
use crate::http::paging::{Page, Paged, Window};
use crate::http::{App, sso};
use crate::storage::tokens::{Holder, StoredToken, TokenSummary};

pub fn public() -> Routes {
    Routes::new().routes(routes!(get_single_sign_on))
}

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(unbind))
        .routes(routes!(list_scim_tokens, create_scim_token))
        .routes(routes!(revoke_scim_token))
}

#[derive(Serialize, ToSchema)]
struct SingleSignOn {
    /// What to call the provider.
    label: String,
    /// Where to send a browser. `?page=/PATH` says where it ends up.
    url: String,
}

#[derive(Serialize, ToSchema)]
struct ScimToken {
    #[serde(flatten)]
    summary: TokenSummary,
    allow_administrators: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewScimToken {
    /// The identity provider's name, as the history gives it.
    #[schema(min_length = 1, max_length = 200)]
    name: String,
    /// Whether it may make administrators and auditors, and rename anyone.
    #[serde(default)]
    allow_administrators: bool,
}

/// How to start single sign-on, or `null` if it is not set up.
#[utoipa::path(get, path = "/single-sign-on", tag = "sign-in", security(()),
    responses((status = 200, body = Option<SingleSignOn>)))]
async fn get_single_sign_on(State(app): State<App>) -> Json<Option<SingleSignOn>> {
    Json(app.options.sso.as_ref().map(|provider| SingleSignOn {
        label: provider.settings.label.clone(),
        url: provider.callback.origin().ascii_serialization() + sso::START,
    }))
}

/// Forgets who a user is to the identity provider, and signs them out. Needs PROTECT on `content-admin`.
#[utoipa::path(delete, path = "/users/{user}/binding", tag = "credentials", params(("user" = String, Path)),
    responses((status = 204)))]
async fn unbind(State(app): State<App>, caller: Caller, Path(user): Path<String>) -> Result<StatusCode> {
    app.accounts.unbind(anyone(&caller, &user)?).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// The SCIM tokens, oldest first. Needs PROTECT on `content-admin`.
#[utoipa::path(get, path = "/scim-tokens", tag = "credentials", params(Window),
    responses((status = 200, body = Page<ScimToken>)))]
async fn list_scim_tokens(
    State(app): State<App>,
    caller: Caller,
    Paged(window, _): Paged,
) -> Result<Json<Page<ScimToken>>> {
    Ok(Json(window.page(scim_tokens(&app, &caller).await?, |token| token)))
}

/// Makes a token that works only on `/scim/v2`. Needs PROTECT on `content-admin`.
#[utoipa::path(post, path = "/scim-tokens", tag = "credentials", request_body = NewScimToken,
    responses((status = 200, body = IssuedToken)))]
async fn create_scim_token(
    State(app): State<App>,
    caller: Caller,
    Json(NewScimToken { name, allow_administrators }): Json<NewScimToken>,
) -> Result<Json<IssuedToken>> {
    caller.require(ManageCredentials)?;
    issue(&app, Holder::Scim { allow_administrators }, &name).await
}

/// Ends a SCIM token. Needs PROTECT on `content-admin`.
#[utoipa::path(delete, path = "/scim-tokens/{token}", tag = "credentials",
    params(("token" = i64, Path, description = "The token's id.")), responses((status = 204)))]
async fn revoke_scim_token(State(app): State<App>, caller: Caller, Path(id): Path<i64>) -> Result<StatusCode> {
    let token = scim_tokens(&app, &caller).await?.into_iter().find(|token| token.summary.id == id);
    let token = token.ok_or_else(|| Error::not_found(format!("there is no SCIM token {id}")))?;
    app.accounts.revoke_token(Holder::Scim { allow_administrators: token.allow_administrators }, id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Every SCIM token, if the caller may manage those.
async fn scim_tokens(app: &App, caller: &Caller) -> Result<Vec<ScimToken>> {
    caller.require(ManageCredentials)?;
    let scim = |StoredToken { holder, summary }| match holder {
        Holder::Scim { allow_administrators } => Some(ScimToken { summary, allow_administrators }),
        Holder::User(_) | Holder::ReadOnly(_) | Holder::Service => None,
    };
    Ok(app.accounts.all_tokens().await?.into_iter().filter_map(scim).collect())
}
