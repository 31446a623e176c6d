//! The endpoints at which a client learns what the server supports.

use axum::routing::get;
use axum::{Extension, Router};
use serde_json::{Value, json};
use whocan_core::Error;

use super::patch::MAX_OPERATIONS;
use super::refusal::{Result, quote};
use super::request::Id;
use super::schema::{Attribute, Kind, Shape};
use super::search::MAX_PAGE;
use super::{Provisioner, Scim};
use crate::http::App;

pub fn routes() -> Router<App> {
    Router::new()
        .route("/ServiceProviderConfig", get(configuration))
        .merge(catalogue("/ResourceTypes", resource_type))
        .merge(catalogue("/Schemas", schema))
}

/// Serves a description of each kind, together and by its id.
fn catalogue(path: &str, describe: fn(Kind, &str) -> Value) -> Router<App> {
    let all = move |Extension(client): Extension<Provisioner>| async move {
        Scim::page(Kind::ALL.map(|kind| describe(kind, &client.base)).into(), 1, Kind::ALL.len())
    };
    let one = move |Extension(client): Extension<Provisioner>, Id(id): Id| async move {
        pick(Kind::ALL.map(|kind| describe(kind, &client.base)), &id)
    };
    Router::new().route(path, get(all)).route(&format!("{path}/{{id}}"), get(one))
}

fn pick(descriptions: [Value; 2], id: &str) -> Result<Scim> {
    let found = descriptions.into_iter().find(|description| description["id"] == id);
    Ok(Scim(found.ok_or_else(|| Error::not_found(format!("nothing here has the id {}", quote(id))))?))
}

async fn configuration(Extension(client): Extension<Provisioner>) -> Scim {
    Scim(json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:ServiceProviderConfig"],
        "patch": {"supported": true},
        "filter": {"supported": true, "maxResults": MAX_PAGE},
        // authentik splits a PATCH by this, for want of any other limit that SCIM can state.
        "bulk": {"supported": false, "maxOperations": MAX_OPERATIONS, "maxPayloadSize": 0},
        "changePassword": {"supported": false},
        "sort": {"supported": false},
        "etag": {"supported": false},
        "authenticationSchemes": [{
            "type": "oauthbearertoken",
            "name": "Bearer token",
            "description": "A token from `whocan token create NAME --scim`.",
            "primary": true,
        }],
        "meta": {"resourceType": "ServiceProviderConfig", "location": format!("{}/ServiceProviderConfig", client.base)},
    }))
}

fn resource_type(kind: Kind, base: &str) -> Value {
    json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:ResourceType"],
        "id": kind.name(),
        "name": kind.name(),
        "endpoint": kind.endpoint(),
        "schema": kind.urn(),
        "meta": {"resourceType": "ResourceType", "location": format!("{base}/ResourceTypes/{}", kind.name())},
    })
}

fn schema(kind: Kind, base: &str) -> Value {
    json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:Schema"],
        "id": kind.urn(),
        "name": kind.name(),
        "attributes": Value::from_iter(kind.attributes().iter().map(definition)),
        "meta": {"resourceType": "Schema", "location": format!("{base}/Schemas/{}", kind.urn())},
    })
}

fn definition(attribute: &Attribute) -> Value {
    let (type_name, particular) = match attribute.shape {
        Shape::Text => ("string", None),
        Shape::Choice(choices) => ("string", Some(("canonicalValues", json!(choices)))),
        Shape::Flag => ("boolean", None),
        Shape::Reference(types) => ("reference", Some(("referenceTypes", json!(types)))),
        Shape::Complex(parts) => ("complex", Some(("subAttributes", parts.iter().map(definition).collect()))),
    };
    let mut described = json!({
        "name": attribute.name,
        "description": attribute.description,
        "type": type_name,
        "multiValued": attribute.is_list,
        "required": attribute.is_key,
        "caseExact": attribute.is_case_exact,
        "mutability": if attribute.is_read_only { "readOnly" } else { "readWrite" },
        "returned": "default",
        "uniqueness": if attribute.is_key { "server" } else { "none" },
    });
    if let Some((name, value)) = particular {
        described[name] = value;
    }
    described
}
