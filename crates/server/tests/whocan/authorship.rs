//! A commit belongs to a person, whatever they are called later.

use serde_json::json;

use crate::client::at;
use crate::site::Site;

#[tokio::test]
async fn a_renamed_user_keeps_their_history_and_their_undo_and_a_later_namesake_gets_neither() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    bob.send(&format!("PUT {}/name", at("/News/today.txt")), json!({"name": "other"})).await.ok();
    ada.send("PATCH /users/bob", json!({"id": "robert"})).await.ok();
    ada.send("POST /users", json!({"id": "bob"})).await.ok();
    ada.call("PUT /groups/editors/members/user:bob").await.ok();

    let his = ada.get("/history?actor=user:robert").await;
    assert_eq!(
        [his.each("/revision"), his.each("/actor"), his.each("/author")],
        [[json!(2)], [json!("user:bob")], [json!("robert")]]
    );
    assert_eq!(ada.get("/history?actor=user:bob").await.each("/revision").len(), 0);
    site.as_user("bob").call("POST /history/2/undo").await.problem(403);
    bob.call("POST /history/2/undo").await.ok();
}
