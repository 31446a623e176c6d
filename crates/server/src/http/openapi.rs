//! Completing the OpenAPI document that the routes generate with what the layers around them do.

use serde_json::{Value, json};
use utoipa::OpenApi;
use whocan_core::wire::{CSRF_HEADER, IDEMPOTENCY_HEADER, REVISION_HEADER, Refusal};

use super::caller::SESSION_COOKIE;
use super::problem;
use super::readiness::DEMAND_HEADER;

#[derive(OpenApi)]
#[openapi(
    info(title = "Whocan", description = "See who can access which content and why, and change it safely."),
    components(schemas(Refusal, whocan_core::Kind, whocan_core::Permission))
)]
struct Frame;

/// Each status that a problem can have, and what it means.
const PROBLEMS: [(&str, &str); 13] = [
    ("400", "The request is malformed."),
    ("401", "The credential is missing, wrong or ended."),
    ("403", "The caller lacks a permission or is a service, or the request may come from another site."),
    ("404", "Something named does not exist, or is hidden from the caller."),
    ("408", "The body stopped arriving."),
    ("409", "The name is taken, or the repository's state forbids it."),
    ("412", "The revision that was demanded does not exist."),
    ("413", "The body is too large."),
    ("415", "The body is not declared as JSON."),
    (
        "429",
        "There have been too many attempts, or the caller has too many requests, feeds or downloads under way or waiting.",
    ),
    ("500", "Something failed that is not the caller's fault."),
    ("502", "The mail server cannot be reached, or did not take the mail."),
    ("503", "The database is locked or out of reach, or the server has too many connections. Try again."),
];

/// What the parameters that many paths share mean.
const PATH_PARAMETERS: [(&str, &str); 6] = [
    ("revision", "The revision that the commit made."),
    ("element", "An element's id, or its path or `kind:/path`, percent-encoded."),
    ("request", "A request's id."),
    ("user", "A user's id, such as `ada`."),
    ("group", "A group's id, such as `editors`."),
    ("principal", "`user:ada` or `group:editors`."),
];

/// The document as it is served.
pub fn complete(routes: utoipa::openapi::OpenApi) -> Value {
    let mut frame = Frame::openapi().merge_from(routes);
    frame.info.license = None;
    let mut document = json!(frame);
    document["security"] = json!([{"token": []}, {"session": []}]);
    document["components"]["securitySchemes"] = json!({
        "token": {"type": "http", "scheme": "bearer"},
        "session": {
            "type": "apiKey", "in": "cookie", "name": SESSION_COOKIE,
            "description": format!("A request other than GET must also send the session's token in `{CSRF_HEADER}`."),
        },
    });
    let paths = document["paths"].as_object_mut().into_iter().flat_map(|paths| paths.values_mut());
    for (method, operation) in paths.filter_map(Value::as_object_mut).flatten() {
        complete_operation(method, operation);
    }
    mark_unsigned(&mut document);
    document
}

/// The generator calls a `u32` an `int32` of at least 0, which would rule out half of what the server takes.
fn mark_unsigned(part: &mut Value) {
    let is_unsigned = part["minimum"].as_f64().is_some_and(|minimum| minimum >= 0.0);
    if let (true, Some(format @ ("int32" | "int64"))) = (is_unsigned, part["format"].as_str()) {
        part["format"] = json!(format!("u{format}"));
    }
    match part {
        Value::Array(items) => items.iter_mut().for_each(mark_unsigned),
        Value::Object(members) => members.values_mut().for_each(mark_unsigned),
        _ => {}
    }
}

/// A route lists the statuses of its own making, with no body. This adds the rest, and gives each its document.
fn complete_operation(method: &str, operation: &mut Value) {
    let has = |pointer| operation.pointer(pointer).is_some();
    let success = operation.pointer("/responses/200/content/application~1json/schema/$ref").and_then(Value::as_str);
    let commits = success.is_some_and(|schema| schema.ends_with("/Receipt"));
    let makes_request = operation["operationId"].as_str().is_some_and(|id| id.starts_with("request_"));
    let mut parameters = operation["parameters"].as_array().cloned().unwrap_or_default();
    let implied = [
        ("400", true),
        ("401", !has("/security")),
        ("403", method != "get" || !has("/security")),
        ("404", commits || parameters.iter().any(|parameter| parameter["in"] == "path")),
        ("408", has("/requestBody")),
        ("409", commits),
        ("412", true),
        ("413", has("/requestBody")),
        ("415", has("/requestBody/content/application~1json") && operation["tags"][0] != "authzen"),
        ("429", !has("/security")),
        ("500", true),
        ("503", true),
    ];
    let responses = &mut operation["responses"];
    for (status, meaning) in PROBLEMS {
        if responses.get(status).is_some() || implied.contains(&(status, true)) {
            let content = json!({problem::MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Refusal"}}});
            responses[status] = json!({"description": meaning, "content": content});
        }
    }
    for response in responses.as_object_mut().into_iter().flat_map(|responses| responses.values_mut()) {
        if response["description"].as_str().is_none_or(str::is_empty) {
            response["description"] = json!(if commits { "The change was accepted." } else { "Success." });
        }
        response["headers"][REVISION_HEADER] = json!({
            "description": "The revision that the answer reflects.", "required": true, "schema": {"type": "integer"},
        });
    }

    for parameter in parameters.iter_mut().filter(|parameter| parameter["in"] == "path") {
        if let Some((_, meaning)) = PATH_PARAMETERS.iter().find(|(name, _)| parameter["name"] == *name) {
            parameter["description"] = json!(meaning);
        }
    }
    parameters.push(json!({
        "name": DEMAND_HEADER, "in": "header", "schema": {"type": "string", "pattern": "^([0-9]{1,18}|latest)$"},
        "description": "The answer must reflect at least this revision, or with `latest`, all that has been committed.",
    }));
    if commits || makes_request {
        parameters.push(json!({
            "name": IDEMPOTENCY_HEADER, "in": "header", "schema": {"type": "string", "minLength": 1, "maxLength": 255},
            "description": "Makes a retry safe: the same change under the same key gets the first answer.",
        }));
    }
    operation["parameters"] = parameters.into();
}
