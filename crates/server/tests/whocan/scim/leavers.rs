//! No guardrail keeps a leaver's access alive, or stops a joiner from being created.

use serde_json::json;

use super::Provider;
use crate::client::Client;
use crate::site::{Site, allow};

async fn always(ada: &Client, principal: &str) {
    let rule = json!({"rule": "always", "principal": principal, "permissions": ["READ"], "under": "/News"});
    ada.send("PUT /guardrails/Readers", rule).await.ok();
}

#[tokio::test]
async fn a_user_whom_a_guardrail_names_is_deleted_and_their_token_stops() {
    let site = Site::office();
    let (ada, bob, okta) = (site.as_user("ada"), site.as_user("bob"), Provider::of(&site, &[]));
    always(&ada, "user:bob").await;
    okta.delete(&okta.user("bob").await).await.ok();
    assert!(!bob.is_signed_in().await);
    assert_eq!(ada.get("/guardrails").await.each("/name").len(), 0);
    ada.call("POST /history/3/undo").await.ok();
    assert_eq!(ada.get("/guardrails").await.each("/name"), ["Readers"]);
}

#[tokio::test]
async fn a_user_whom_a_guardrail_protects_leaves_a_group_and_is_deactivated() {
    let site = Site::office();
    let (ada, okta) = (site.as_user("ada"), Provider::of(&site, &[]));
    always(&ada, "user:bob").await;
    ada.call("DELETE /groups/editors/members/user:bob").await.problem(409);
    let bob = okta.user("bob").await;
    okta.remove(&okta.group("editors").await, &bob).await.ok();
    assert!(!ada.allowed("bob", "READ", "/News").await);
    okta.set(&bob, "active", false.into()).await.ok();
}

#[tokio::test]
async fn a_joiner_is_created_although_everyone_must_read_through_a_group() {
    let site = Site::office();
    let (ada, okta) = (site.as_user("ada"), Provider::of(&site, &[]));
    ada.change([allow("user:mia", "READ", "/News")]).await.ok();
    always(&ada, "group:everyone").await;
    okta.create("/Users", json!({"userName": "new"})).await;
    ada.send("POST /users", json!({"id": "newer"})).await.ok();
    assert!(!ada.get("/guardrails").await.each("/violation")[0].is_null());
}

#[tokio::test]
async fn the_last_holder_of_protect_on_content_admin_cannot_leave() {
    let site = Site::office();
    let okta = Provider::of(&site, &["--allow-administrators"]);
    let ada = okta.user("ada").await;
    assert_eq!([okta.delete(&ada).await.status, okta.set(&ada, "active", false.into()).await.status], [409; 2]);
}
