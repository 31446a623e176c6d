//! Nobody gets more than they were given: not by forging a change, nor through a group, an import, an undo or credentials.

use serde_json::json;

use crate::client::at;
use crate::site::{Site, allow};

#[tokio::test]
async fn a_forged_change_is_refused_whole() {
    let site = Site::office();
    let bob = site.browser("bob").await;
    let permitted = json!({"create": {"kind": "folder", "parent": "/News", "name": "Mine"}});
    for forged in [
        allow("user:bob", "PROTECT", "/News"),
        allow("user:bob", "READ", "content-admin:/"),
        json!({"add_member": {"group": "interns", "member": "user:bob"}}),
        json!({"set_without_acl": "open"}),
    ] {
        let problem = bob.change([permitted.clone(), forged]).await.problem(403);
        assert_eq!(problem["type"], "urn:whocan:problem:security");
    }
    bob.send("POST /changes", json!({"actions": [permitted], "actor": "user:ada"})).await.problem(400);
    let body = json!({"digest": "00", "size": 1, "media_type": "text/plain"});
    bob.change([json!({"check_in": {"document": "/News/today.txt", "body": body, "comment": ""}})]).await.problem(400);
    assert_eq!(bob.revision().await, 1);
}

#[tokio::test]
async fn an_administrator_without_protect_cannot_get_it() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    let setup = [
        json!({"create_group": {"id": "owners"}}),
        allow("group:owners", "PROTECT", "content-admin:/"),
        allow("user:bob", "READ", "content-admin:/"),
        allow("user:bob", "WRITE", "content-admin:/"),
    ];
    ada.change(setup).await.ok();
    ada.call("PUT /groups/owners/members/user:bob").await.ok();
    let revision = ada.call("DELETE /groups/owners/members/user:bob").await.revision();
    let entries = json!([{"principal": "user:bob", "allow": ["PROTECT"]}]);
    let role = json!({"apply_role": {"principal": "user:bob", "role": "Owner"}});
    let by_role = [
        json!({"save_role": {"name": "Owner", "permissions": {"content-admin": ["PROTECT"]}}}),
        json!({"assign": {"to": {"elements": ["content-admin:/"]}, "edit": role}}),
    ];
    for (request, body) in [
        ("PUT /elements/0/acl", json!({"acl": entries})),
        ("PUT /groups/owners/members/user:bob", json!(null)),
        ("PUT /groups/owners/members/group:editors", json!(null)),
        ("POST /changes", json!({"actions": by_role})),
        ("POST /import", json!({"format": "whocan/1", "groups": [{"id": "owners", "members": ["user:bob"]}]})),
        (
            "POST /import",
            json!({"format": "whocan/1", "elements": [{"kind": "content-admin", "path": "/", "acl": entries}]}),
        ),
        ("POST /changes", json!({"actions": [{"undo": {"revision": revision}}]})),
        ("POST /users/ada/links", json!(null)),
        ("POST /users/bob/links", json!(null)),
        ("POST /users/ada/tokens", json!({"name": "borrowed"})),
        ("PATCH /users/ada", json!({"active": false})),
    ] {
        let problem = bob.send(request, body).await.problem(403);
        assert_eq!(problem["missing"], json!({"permission": "PROTECT", "element": "content-admin:/"}), "{request}");
    }
    assert_eq!(ada.revision().await, revision);

    // Credentials follow the person, so taking a holder's name takes nothing.
    let rename = |id: &str, to: &str| json!({"update_user": {"id": id, "set": {"id": to}}});
    let swap = [rename("ada", "former"), rename("bob", "ada")];
    bob.change(swap.clone()).await.problem(403);
    ada.change(swap).await.ok();
    bob.send("PUT /settings", json!({"without_acl": "open"})).await.problem(403);
    bob.send("POST /users/former/tokens", json!({"name": "borrowed"})).await.problem(403);
}

#[tokio::test]
async fn no_route_removes_the_last_holder_of_protect() {
    let site = Site::office();
    let ada = site.as_user("ada");
    for (request, body) in [
        (&*format!("DELETE {}/acl", at("content-admin:/")), json!(null)),
        ("PATCH /users/ada", json!({"active": false})),
        ("DELETE /users/ada", json!(null)),
        (
            "POST /import",
            json!({"format": "whocan/1", "elements": [{"kind": "content-admin", "path": "/", "acl": []}]}),
        ),
    ] {
        assert_eq!(ada.send(request, body).await.problem(409)["type"], "urn:whocan:problem:conflict");
    }
    assert!(ada.allowed("ada", "PROTECT", "content-admin:/").await);
}
