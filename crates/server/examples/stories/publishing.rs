//! An author tries to publish version 2 without PUBLISH, and tells that refusal from every other failure.

use anyhow::Result;
use reqwest::Method;
use serde_json::json;
use whocan_core::ErrorKind;

use super::api::{Api, accepted, outcome};

const DOCUMENT: &str = "%2Fannouncement.txt";

/// Runs the story, and returns what it has to tell.
pub async fn run(administrator: &Api) -> Result<Vec<String>> {
    let alan = administrator.new_user("alan").await?;
    let acl = json!([{"principal": "user:alan", "allow": ["READ", "WRITE"]}]);
    let document = json!({"kind": "document", "parent": "/", "name": "announcement.txt", "acl": acl});
    administrator.send(Method::POST, "/elements", document).await?;
    for text in ["A draft.", "The final text."] {
        let request = alan.request(Method::POST, &format!("/elements/{DOCUMENT}/versions"));
        accepted(request.header("content-type", "text/plain").body(text)).await?;
    }

    let mut told = vec![publish(&alan, DOCUMENT, 2).await?, publish(&alan, "%2Fmissing.txt", 2).await?];
    let role = json!({"apply_role": {"principal": "user:alan", "role": "Publisher"}});
    administrator
        .send(Method::POST, "/assignments", json!({"to": {"elements": ["/announcement.txt"]}, "edit": role}))
        .await?;
    told.push(publish(&alan, DOCUMENT, 2).await?);
    Ok(told)
}

/// Publishes a version, and says what came of it. It branches on the problem's type, never on its wording.
pub async fn publish(user: &Api, document: &str, version: u32) -> Result<String> {
    let request = user.request(Method::PUT, &format!("/elements/{document}/published"));
    let Err(problem) = outcome(request.json(&json!({"version": version}))).await? else {
        return Ok(format!("Published version {version}."));
    };
    let missing = problem.missing.as_ref().and_then(|missing| Some((missing.permission?, &missing.element)));
    Ok(match (problem.kind(), missing) {
        (ErrorKind::Security, Some((permission, element))) => format!("Ask a manager for {permission} on {element}."),
        (ErrorKind::NotFound, _) => format!("Check the address: {}.", problem.detail),
        (ErrorKind::System, _) => "The server failed. Try again later.".to_owned(),
        _ => format!("Refused: {}.", problem.detail),
    })
}
