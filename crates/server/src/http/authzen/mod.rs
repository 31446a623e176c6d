//! The OpenID AuthZEN Authorization API 1.0. As that asks, an unknown key is ignored here, and no answer has a `null`.

mod entities;
mod evaluation;
mod paging;
mod request;
mod search;

use axum::http::HeaderMap;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::extract::Json;
use super::origin;
use super::routes::Routes;

/// Where the endpoints are.
const BASE: &str = "/access/v1";

/// The metadata, which needs no credential.
pub fn public() -> Routes {
    Routes::new().routes(routes!(get_configuration))
}

/// The endpoints, which a user or a service may ask.
pub fn questions() -> Routes {
    Routes::new().nest(BASE, evaluation::routes().merge(search::routes()))
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenConfiguration)]
struct Configuration {
    policy_decision_point: String,
    access_evaluation_endpoint: String,
    access_evaluations_endpoint: String,
    search_subject_endpoint: String,
    search_resource_endpoint: String,
    search_action_endpoint: String,
}

/// Where the AuthZEN endpoints are, at the address by which the server was reached.
#[utoipa::path(get, path = "/.well-known/authzen-configuration", tag = "authzen", security(()),
    responses((status = 200, body = Configuration)))]
async fn get_configuration(headers: HeaderMap) -> Json<Configuration> {
    let server = origin::base_url(&headers);
    let endpoint = |path| format!("{server}{BASE}/{path}");
    Json(Configuration {
        access_evaluation_endpoint: endpoint("evaluation"),
        access_evaluations_endpoint: endpoint("evaluations"),
        search_subject_endpoint: endpoint("search/subject"),
        search_resource_endpoint: endpoint("search/resource"),
        search_action_endpoint: endpoint("search/action"),
        policy_decision_point: server,
    })
}
