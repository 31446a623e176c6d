//! Approval rules and compulsory reasons bind every route.

use serde_json::{Value, json};

use super::serve;
use crate::client::{Client, Reply, at};
use crate::site::{Site, allow};

/// The group `board` reads /Board, and revision 3 took bob out of it.
pub async fn guarded() -> Site {
    let site = serve();
    let ada = site.as_user("ada");
    let join = json!({"add_member": {"group": "board", "member": "user:bob"}});
    let restrict = json!({"assign": {"to": {"elements": ["/Board"]}, "edit": {"restrict": ["LIST"]}}});
    let grants = ["READ", "LIST"].map(|permission| allow("group:board", permission, "/Board"));
    let cy = json!({"add_member": {"group": "board", "member": "user:cy"}});
    let leaver = json!({"update_user": {"id": "cy", "set": {"active": false}}});
    let mia = json!({"add_member": {"group": "board", "member": "user:mia"}});
    ada.change([json!({"create_group": {"id": "board"}}), join, cy, mia, leaver, restrict].into_iter().chain(grants))
        .await
        .ok();
    ada.call("DELETE /groups/board/members/user:bob").await.ok();
    ada.send("PUT /approval-rules/Board", json!({"under": "/Board"})).await.ok();
    site
}

/// Lets una read /Board.
pub fn bundle() -> Value {
    let folder = json!({"kind": "folder", "path": "/Board", "entries": [{"principal": "user:una", "allow": ["READ"]}]});
    json!({"format": "whocan/1", "elements": [folder]})
}

/// A way by each route to give someone access under /Board, or to do away with the rule.
fn gains() -> Vec<(String, Value)> {
    let (board, grant) = (at("/Board"), allow("user:una", "READ", "/Board"));
    let acl = json!([{"principal": "user:una", "allow": ["READ"]}]);
    let encoded = String::from_iter(form_urlencoded::byte_serialize(acl.to_string().as_bytes()));
    let routes = [
        ("POST /changes", json!({"actions": [grant]})),
        ("POST /assignments", grant["assign"].clone()),
        (&format!("PUT {board}/acl"), json!({"acl": acl})),
        (&format!("DELETE {board}/restrictions/LIST"), Value::Null),
        ("POST /elements", json!({"kind": "document", "parent": "/Board", "name": "new", "acl": acl})),
        (&format!("POST {board}/documents?name=new&acl={encoded}"), json!("words")),
        (&format!("POST {}/move", at("/Board/minutes.txt")), json!({"to": "/News", "acls": "target"})),
        (&format!("POST {}/copy", at("/Board/minutes.txt")), json!({"to": "/News", "acls": "target"})),
        ("PUT /groups/board/members/user:una", Value::Null),
        ("PATCH /users/cy", json!({"active": true})),
        ("PUT /auditors/user:una", Value::Null),
        ("POST /history/3/undo", Value::Null),
        ("POST /import", bundle()),
        ("POST /apply", bundle()),
        ("PUT /approval-rules/Board", json!({"under": "/Board/minutes.txt"})),
        ("DELETE /approval-rules/Board", Value::Null),
    ];
    routes.map(|(request, body)| (request.to_owned(), body)).into()
}

#[tokio::test]
async fn no_route_gains_access_under_a_rule_and_each_says_how_to_ask() {
    let site = guarded().await;
    let ada = site.as_user("ada");
    for (request, body) in gains() {
        let refusal = ada.send(&request, body).await.json();
        assert_eq!((&refusal["status"], &refusal["code"]), (&json!(403), &json!("approval-needed")), "{request}");
        assert!(refusal["hint"].as_str().unwrap().contains("`POST /api/v1/requests"), "{request}: {refusal}");
    }
    assert_eq!(ada.revision().await, 4);
}

#[tokio::test]
async fn a_held_change_can_be_previewed_and_goes_through_with_a_second_person() {
    let site = guarded().await;
    let [ada, eli] = site.users(["ada", "eli"]);
    let preview =
        ada.send("POST /changes/preview", json!({"actions": [allow("user:una", "READ", "/Board")]})).await.ok();
    assert_eq!(preview["impact"]["description"], json!(["1 person gains READ on 2 elements"]));
    let others = [ada.send("POST /plan", bundle()).await.ok(), ada.get("/history/3/undo").await.ok()];
    assert!([&preview, &others[0], &others[1]].iter().all(|preview| preview["needs_approval"] == true));

    ada.propose([json!({"undo": {"revision": 3}})]).await.ok();
    ada.send("POST /requests/apply", bundle()).await.ok();
    ada.propose([json!({"delete_approval_rule": {"name": "Board"}})]).await.ok();
    assert_eq!(site.as_user("aud").get("/approval-rules").await.each("/under"), ["folder:/Board"]);
    eli.approve(2, json!({"seconds": 60})).await.problem(400);
    for id in 1..=3 {
        assert_eq!(ada.approve(id, json!({})).await.problem(403)["code"], "own-request");
        eli.approve(id, json!({})).await.ok();
    }
    assert!(ada.allowed("bob", "READ", "/Board").await && ada.allowed("una", "READ", "/Board").await);
    assert!(ada.get("/approval-rules").await.each("/name").is_empty());
}

#[tokio::test]
async fn taking_away_plain_uploads_and_the_operator_are_not_held() {
    let site = guarded().await;
    let ada = site.as_user("ada");
    ada.raw(&format!("POST {}/documents?name=new", at("/Board")), "text/plain", "words").await.ok();
    let tree = crate::trees::form(&[("deep/new.txt", "words")]);
    ada.raw(&format!("POST {}/tree", at("/Board")), crate::trees::FORM, tree).await.ok();
    ada.call("DELETE /groups/board/members/user:mia").await.ok();
    site.import(&bundle(), &[]).ok();
}

async fn with_reason(client: &Client, request: &str, mut body: Value) -> Reply {
    if request == "POST /changes" {
        body["reason"] = json!("Ticket 7");
        return client.send(request, body).await;
    }
    client.send(&format!("{request}{}reason=Ticket+7", if request.contains('?') { '&' } else { '?' }), body).await
}

#[tokio::test]
async fn a_compulsory_reason_is_demanded_and_can_be_given_on_every_route() {
    let site = guarded().await;
    let [ada, mia, una] = site.users(["ada", "mia", "una"]).map(|client| client.with("whocan-min-revision", "latest"));
    una.ask("/News", json!({})).await.ok();
    site.run(&["undo", "4"]).ok();
    ada.send("PUT /settings", json!({"reasons": "required"})).await.ok();
    assert_eq!(una.get("/settings").await.ok()["reasons"], "required");
    for (request, body) in gains().into_iter().filter(|(request, _)| !request.starts_with("DELETE /approval-rules")) {
        // Adding content needs none.
        if !["POST /elements", "/copy"].iter().any(|end| request.ends_with(end)) && !request.contains("/documents") {
            assert_eq!(ada.send(&request, body.clone()).await.json()["code"], "reason-needed", "{request}");
        }
        with_reason(&ada, &request, body).await.ok();
        site.run(&["undo"]).ok();
    }
    assert_eq!(una.ask("/Board", json!({"reason": " "})).await.problem(400)["code"], "reason-needed");
    let bare = json!({"actions": [allow("user:una", "READ", "/Board")]});
    assert_eq!(una.send("POST /requests", bare).await.problem(400)["code"], "reason-needed");
    assert_eq!(mia.approve(1, json!({})).await.problem(400)["code"], "reason-needed");
    mia.approve(1, json!({"comment": "She is covering"})).await.ok();
}
