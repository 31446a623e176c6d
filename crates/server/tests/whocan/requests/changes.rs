//! A change that waits goes on meaning what it meant, and its approver commits what they saw.

use serde_json::json;

use super::serve;
use crate::site::allow;

#[tokio::test]
async fn it_follows_renames_and_never_reaches_a_namesake() {
    let site = serve();
    let [ada, bob, una] = site.users(["ada", "bob", "una"]);
    bob.propose([allow("user:una", "WRITE", "/Board")]).await.ok();
    una.ask("/Board", json!({})).await.ok();
    ada.change([
        json!({"rename": {"element": "/Board", "name": "Trustees"}}),
        json!({"create": {"kind": "folder", "parent": "/", "name": "Board", "acl": []}}),
        json!({"update_user": {"id": "una", "set": {"id": "una.b"}}}),
        json!({"create_user": {"id": "una"}}),
    ])
    .await
    .ok();
    assert_eq!(ada.request(2).await["summary"], "READ on /Trustees");
    for (id, permission) in [(1, "WRITE"), (2, "READ")] {
        ada.approve(id, json!({})).await.ok();
        assert!(ada.allowed("una.b", permission, "/Trustees").await);
        assert!(
            !ada.allowed("una", permission, "/Trustees").await && !ada.allowed("una.b", permission, "/Board").await
        );
    }
}

#[tokio::test]
async fn what_was_deleted_or_absent_is_not_replaced_by_what_took_its_name() {
    let site = serve();
    let [ada, eli, bob] = site.users(["ada", "eli", "bob"]);
    let folder = json!({"kind": "folder", "path": "/Board", "acl": [{"principal": "user:bob", "allow": ["READ"]}]});
    let bundle = json!({"format": "whocan/1", "elements": [folder]});
    bob.propose([allow("user:bob", "READ", "/Board")]).await.ok();
    bob.propose([allow("user:una", "READ", "/News")]).await.ok();
    bob.propose([allow("user:bob", "READ", "/Later")]).await.ok();
    bob.ask("/Later", json!({})).await.ok();
    eli.propose([json!({"import": {"bundle": bundle}})]).await.ok();
    eli.send("POST /requests/apply", bundle).await.ok();
    let create = |name| json!({"create": {"kind": "folder", "parent": "/", "name": name, "acl": []}});
    ada.change([json!({"delete": {"element": "/Board"}}), json!({"delete_principal": {"principal": "user:una"}})])
        .await
        .ok();
    ada.change([create("Board"), create("Later"), json!({"create_user": {"id": "una"}})]).await.ok();
    for id in 1..=6 {
        let refusal = ada.approve(id, json!({})).await.problem(409);
        assert_eq!(ada.request(id).await["review"]["obstacle"], refusal);
    }
    assert_eq!(ada.revision().await, 3);
}

#[tokio::test]
async fn its_steps_may_name_what_it_creates() {
    let site = serve();
    let [ada, mia, bob] = site.users(["ada", "mia", "bob"]);
    let create = json!({"create": {"kind": "folder", "parent": "/News", "name": "Sport"}});
    bob.propose([create, allow("user:una", "READ", "/News/Sport")]).await.ok();
    assert_eq!(mia.request(1).await["review"]["obstacle"]["missing"]["permission"], "WRITE");
    mia.approve(1, json!({})).await.problem(403);
    ada.approve(1, json!({})).await.ok();
    assert!(ada.allowed("una", "READ", "/News/Sport").await);
}

#[tokio::test]
async fn a_path_that_its_own_steps_give_another_meaning_is_not_followed() {
    let site = serve();
    let [ada, eli] = site.users(["ada", "eli"]);
    let rename = |name| json!({"rename": {"element": "/Board", "name": name}});
    let create = json!({"create": {"kind": "folder", "parent": "/", "name": "Board"}});
    eli.propose([rename("Archive"), create, allow("user:una", "READ", "/Board")]).await.ok();
    ada.change([rename("Trustees")]).await.ok();
    assert_eq!(
        ada.approve(1, json!({})).await.problem(409)["detail"],
        "`/Board` is no longer what it was when this was asked for"
    );
    ada.call("POST /history/2/undo").await.ok();
    ada.approve(1, json!({})).await.ok();
    assert!(ada.allowed("una", "READ", "/Board").await && !ada.allowed("una", "READ", "/Archive").await);
}

#[tokio::test]
async fn the_approver_commits_just_what_they_saw() {
    let site = serve();
    let [ada, mia, bob, una] = site.users(["ada", "mia", "bob", "una"]);
    bob.propose([allow("group:interns", "PROTECT", "/News")]).await.ok();
    una.ask("/News", json!({})).await.ok();
    let seen = json!({"base_revision": mia.request(1).await["review"]["revision"]});
    ada.call("PUT /groups/interns/members/user:aud").await.ok();
    assert_eq!(mia.approve(1, seen.clone()).await.problem(409)["code"], "overtaken");
    bob.send("POST /elements", json!({"kind": "document", "parent": "/News", "name": "scoop"})).await.ok();
    assert_eq!(mia.approve(2, seen).await.problem(409)["code"], "overtaken");

    let review = mia.request(1).await["review"].take();
    assert_eq!(review["impact"], json!(["2 people gain PROTECT on 3 elements"]));
    ada.send("POST /groups", json!({"id": "unrelated"})).await.ok();
    mia.approve(1, json!({"base_revision": review["revision"]})).await.ok();
}

#[tokio::test]
async fn nobody_approves_what_gives_themselves_access() {
    let site = serve();
    let [ada, mia, bob] = site.users(["ada", "mia", "bob"]);
    bob.propose([allow("user:mia", "WRITE", "/News")]).await.ok();
    assert_eq!(mia.approve(1, json!({})).await.problem(403)["code"], "own-gain");
    ada.approve(1, json!({})).await.ok();
}

#[tokio::test]
async fn what_nobody_could_commit_is_refused_when_it_is_sent() {
    let site = serve();
    let ada = site.as_user("ada");
    ada.propose([]).await.problem(400);
    ada.propose([allow("user:nobody", "READ", "/News")]).await.problem(404);
    ada.propose([json!({"create_user": {"id": "bob"}})]).await.problem(409);
    assert_eq!(ada.propose([allow("user:mia", "PROTECT", "/News")]).await.problem(409)["code"], "empty-request");
    assert_eq!(site.as_user("bob").ask("/News", json!({})).await.problem(409)["code"], "empty-request");
    assert_eq!(site.count("requests").await, 0);
}
