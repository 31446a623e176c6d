//! A new administrator adds one folder with an ACL and one without, then sets the second one's ACL.

use anyhow::Result;
use reqwest::Method;
use serde_json::{Value, json};

use super::api::Api;

/// Runs the story, and returns what it has to tell.
pub async fn run(administrator: &Api) -> Result<Vec<String>> {
    // Any one permission on content-admin makes an administrator. An assignment leaves the other entries alone.
    let grace = administrator.new_user("grace").await?;
    administrator.send(Method::POST, "/assignments", allow("content-admin:/", "user:grace", "READ")).await?;
    let answer = grace.get("/check?user=grace&permission=READ&element=content-admin:/").await?;
    let mut told = vec![format!("grace holds READ on content-admin: {}", answer["allowed"])];

    grace.send(Method::POST, "/assignments", allow("/", "group:everyone", "LIST")).await?;
    let root = grace.get("/elements/%2F").await?["id"].take();
    let private = json!([{"principal": "user:grace", "allow": ["READ", "WRITE", "LIST"]}]);
    let with = json!({"kind": "folder", "parent": root, "name": "Contracts", "acl": private});
    let without = json!({"kind": "folder", "parent": root, "name": "Notices"});
    let contracts = grace.send(Method::POST, "/elements", with).await?["created"][0].take();
    let notices = grace.send(Method::POST, "/elements", without).await?["created"][0].take();

    let acl = async |element: &Value| -> Result<Value> {
        Ok(grace.get(&format!("/elements/{element}/acl")).await?["acl"].take())
    };
    told.push(format!("/Contracts has its own ACL: {}", acl(&contracts).await?));
    told.push(format!("/Notices has a copy of the root's: {}", acl(&notices).await?));

    let public = json!({"acl": [{"principal": "group:everyone", "allow": ["READ", "LIST"]}]});
    grace.send(Method::PUT, &format!("/elements/{notices}/acl"), public).await?;
    told.push(format!("/Notices now has: {}", acl(&notices).await?));
    told.push(format!("The root still has: {}", acl(&root).await?));
    Ok(told)
}

fn allow(element: &str, principal: &str, permission: &str) -> Value {
    json!({"to": {"elements": [element]}, "edit": {"allow": {"principal": principal, "permissions": [permission]}}})
}
