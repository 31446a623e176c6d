//! Mistakes that other products have shipped, as far as a server can make them.

use serde_json::{Value, json};
use whocan_core::Permission;

use crate::client::{PASSWORD, at};
use crate::site::{Site, allow};

fn set_acl(element: &str, acl: Value) -> Value {
    json!({"assign": {"to": {"elements": [element]}, "edit": {"set_acl": acl}}})
}

#[tokio::test]
async fn a_bulk_grant_keeps_the_entries_that_it_does_not_name() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let mut expected = ada.acl("/News/today.txt").await;
    ada.change([allow("user:zoe", "READ", "/")]).await.problem(404);
    ada.change([json!({"create_user": {"id": "zoe"}}), allow("user:zoe", "READ", "/")]).await.ok();
    expected.as_array_mut().unwrap().push(json!({"principal": "user:zoe", "allow": ["READ"]}));
    assert_eq!(ada.acl("/News/today.txt").await, expected);
}

#[tokio::test]
async fn selecting_everything_still_authorises_every_target() {
    let site = Site::office();
    let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
    ada.change([set_acl("/News/today.txt", json!([{"principal": "user:mia", "allow": ["READ"]}]))]).await.ok();
    let mut grant = allow("user:cy", "WRITE", "/News");
    assert_eq!(mia.change([grant.clone()]).await.problem(403)["missing"]["element"], "document:/News/today.txt");
    assert!(!ada.allowed("cy", "WRITE", "/News").await);
    grant["assign"]["skip_forbidden"] = json!(true);
    mia.change([grant]).await.ok();
    assert!(ada.allowed("cy", "WRITE", "/News").await && !ada.allowed("cy", "WRITE", "/News/today.txt").await);
}

#[tokio::test]
async fn a_retry_applies_once_even_after_a_restart() {
    let mut site = Site::office();
    let bob = site.as_user("bob");
    let create = json!({"create": {"kind": "folder", "parent": "/News", "name": "Sport"}});
    let change = json!({"actions": [create], "base_revision": 1, "idempotency_key": "once"});
    let (first, second) =
        tokio::join!(bob.send("POST /changes", change.clone()), bob.send("POST /changes", change.clone()));
    site.kill();
    site.start(&[]);
    let third = bob.on(&site).send("POST /changes", change).await;
    assert_eq!((second.ok(), third.ok(), third.revision()), (first.ok(), first.ok(), 2));
}

#[tokio::test]
async fn a_consoles_copy_decides_as_the_server_does() {
    let site = Site::office();
    let mia = site.as_user("mia");
    let (_, copy) = mia.snapshot().await;
    for (user, permission) in
        ["ada", "bob", "cy", "mia"].into_iter().flat_map(|user| Permission::ALL.map(|each| (user, each)))
    {
        for path in ["/News", "/News/today.txt"] {
            let local = copy.decide(copy.directory().find_user(user), permission, copy.resolve(&path.into()).unwrap());
            assert_eq!(
                local.is_allowed(),
                mia.allowed(user, permission.name(), path).await,
                "{user} {permission} {path}"
            );
        }
    }
}

#[tokio::test]
async fn the_blocking_entry_and_the_people_behind_a_group_are_named() {
    let site = Site::office();
    let mia = site.as_user("mia");
    let explanation =
        "Denied: interns is denied WRITE here, and cy is in interns. That outweighs the allow for editors.";
    let answer = mia.get("/check?user=cy&permission=WRITE&element=/News").await.ok();
    assert_eq!(answer, json!({"allowed": false, "reason": "group-deny", "explanation": explanation}));
    let readers = mia.get(&format!("{}/who-can?permission=READ", at("/News"))).await;
    assert_eq!(readers.each("/principal"), ["user:ada", "user:bob", "user:cy"]);
}

#[tokio::test]
async fn a_copy_keeps_or_resets_acls_as_chosen() {
    let site = Site::office();
    let ada = site.as_user("ada");
    for (acls, expected) in [("source", ada.acl("/News/today.txt").await), ("target", json!([]))] {
        ada.send(&format!("POST {}/copy", at("/News")), json!({"to": "/Board", "name": acls, "acls": acls})).await.ok();
        assert_eq!(ada.acl(&format!("/Board/{acls}/today.txt")).await, expected);
    }
}

#[tokio::test]
async fn a_protected_document_stops_the_copy_and_the_deletion_of_its_folder() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    let folder = json!({"create": {"kind": "folder", "parent": "/News", "name": "Sport"}});
    let protected = json!({"create": {"kind": "document", "parent": "/News/Sport", "name": "odds", "acl": []}});
    let revision = ada.change([folder, protected]).await.revision();
    bob.send(&format!("POST {}/copy", at("/News/Sport")), json!({"to": "/News", "name": "Mine", "acls": "target"}))
        .await
        .problem(403);
    bob.call(&format!("DELETE {}", at("/News/Sport"))).await.problem(403);
    assert_eq!(ada.revision().await, revision);
}

#[tokio::test]
async fn two_routes_to_a_group_are_fine_and_a_cycle_is_named() {
    let site = Site::office();
    let ada = site.as_user("ada");
    ada.send("POST /groups", json!({"id": "staff"})).await.ok();
    for member in ["editors", "interns"] {
        ada.call(&format!("PUT /groups/staff/members/group:{member}")).await.ok();
    }
    let problem = ada.call("PUT /groups/interns/members/group:staff").await.problem(400);
    assert_eq!(problem["detail"], "groups would form a cycle: `interns` holds `staff` holds `interns`");
}

#[tokio::test]
async fn letter_case_at_sign_in_changes_nothing() {
    let site = Site::office();
    site.browser("cy").await;
    let signed_in = site.anonymous().sign_in("CY", PASSWORD).await;
    assert_eq!(signed_in.ok()["user"], "cy");
    assert_eq!(signed_in.session(&site).get(&at("/News")).await.ok()["permissions"], json!(["READ", "LIST"]));
}

#[tokio::test]
async fn a_name_that_is_created_again_has_nothing() {
    let site = Site::office();
    let (ada, session, token) = (site.as_user("ada"), site.browser("mia").await, site.as_user("mia"));
    ada.change([json!({"delete_principal": {"principal": "user:mia"}}), json!({"create_user": {"id": "mia"}})])
        .await
        .ok();
    assert!(!session.is_signed_in().await && !token.is_signed_in().await);
    site.anonymous().sign_in("mia", PASSWORD).await.problem(401);
    assert_eq!(ada.get("/users/mia/access").await.ok()["total"], 0);
    assert_eq!(
        ada.get("/users/mia/credentials").await.ok(),
        json!({"has_password": false, "has_way_in": false, "tokens": [], "bindings": []})
    );
}

#[tokio::test]
async fn an_assignment_passes_over_its_exceptions() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let mut assignment = allow("user:mia", "READ", "/")["assign"].take();
    assignment["except"] = json!(["/Bored"]);
    ada.send("POST /assignments", assignment.clone()).await.problem(404);
    assignment["except"] = json!(["/Board"]);
    ada.send("POST /assignments", assignment).await.ok();
    assert!(ada.allowed("mia", "READ", "/News/today.txt").await);
    assert!(!ada.allowed("mia", "READ", "/Board/minutes.txt").await);
}
