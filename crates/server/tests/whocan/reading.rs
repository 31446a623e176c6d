//! What the routes that read answer.

use serde_json::json;

use crate::client::at;
use crate::site::Site;

#[tokio::test]
async fn an_element_is_found_by_its_id_or_its_encoded_path() {
    let site = Site::office();
    let bob = site.as_user("bob");
    let name = "50% é+?#&: 7";
    let id =
        bob.send("POST /elements", json!({"kind": "folder", "parent": "/News", "name": name})).await.ok()["created"][0]
            .take();
    let by_id = bob.get(&format!("/elements/{id}")).await.ok();
    assert_eq!((&by_id["name"], &by_id["permissions"]), (&json!(name), &json!(["READ", "WRITE", "LIST"])));
    for path in [format!("/News/{name}"), format!("folder:/News/{name}")] {
        assert_eq!(bob.get(&at(&path)).await.ok(), by_id);
    }
}

#[tokio::test]
async fn a_list_comes_a_page_at_a_time() {
    let site = Site::office();
    let ada = site.as_user("ada");
    ada.change(["c", "a", "b"].map(|name| json!({"create": {"kind": "folder", "parent": "/Board", "name": name}})))
        .await
        .ok();
    let first = ada.get(&format!("{}/children?limit=3", at("/Board"))).await;
    assert_eq!(first.each("/name"), ["a", "b", "c"]);
    assert_eq!((&first.ok()["total"], &first.ok()["next_offset"]), (&json!(4), &json!(3)));
    let last = ada.get(&format!("{}/children?limit=3&offset=3", at("/Board"))).await;
    assert_eq!((last.each("/name"), &last.ok()["next_offset"]), (vec![json!("minutes.txt")], &json!(null)));
}

#[tokio::test]
async fn accessible_keeps_the_order_and_form_of_what_was_asked() {
    let site = Site::office();
    let asked = |user: &str| json!({"user": user, "permission": "WRITE", "elements": ["/News/today.txt", "/Board", 999, "folder:/News"]});
    let expected = json!({"elements": ["/News/today.txt", "folder:/News"]});
    for asker in ["ada", "bob", "mia"] {
        assert_eq!(site.as_user(asker).send("POST /accessible", asked("bob")).await.ok(), expected);
    }
    assert_eq!(site.as_user("ada").send("POST /accessible", asked("nobody")).await.ok(), json!({"elements": []}));
    site.as_user("cy").send("POST /accessible", asked("bob")).await.problem(403);
}

#[tokio::test]
async fn a_restriction_overrides_the_acl_until_it_is_lifted() {
    let site = Site::office();
    let (ada, route) = (site.as_user("ada"), format!("{}/restrictions/WRITE", at("/News")));
    for (method, restricted) in [("PUT", true), ("DELETE", false)] {
        ada.call(&format!("{method} {route}")).await.ok();
        assert_eq!(ada.get(&route).await.ok()["restricted"], restricted);
        assert_eq!(ada.allowed("bob", "WRITE", "/News").await, !restricted);
    }
}

#[tokio::test]
async fn a_documents_type_values_and_categories_are_listed_both_ways() {
    let site = Site::office();
    let (ada, document) = (site.as_user("ada"), at("/News/today.txt"));
    let create = |kind: &str, name: &str| json!({"create": {"kind": kind, "name": name}});
    let created = ada.change([create("doc-type", "Article"), create("field", "Byline")]).await.ok()["created"].take();
    let set = json!({"doc_type": "doc-type:/Article", "values": {"Byline": "Bob"}});
    ada.send(&format!("PATCH {document}/metadata"), set).await.ok();
    ada.call(&format!("PUT {document}/categories/category:%2F")).await.ok();
    let metadata = ada.get(&format!("{document}/metadata")).await.ok();
    assert_eq!(
        [&metadata["doc_type"], &metadata["values"], &metadata["categories"]],
        [&created[0], &json!({"Byline": "Bob"}), &json!([2])]
    );
    for list in ["doc-type:/Article", "category:/"] {
        assert_eq!(ada.get(&format!("{}/children", at(list))).await.each("/path"), ["/News/today.txt"]);
    }
}

#[tokio::test]
async fn a_manager_sees_people_groups_and_where_they_are_named() {
    let site = Site::office();
    let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
    assert_eq!(ada.get("/users/ADA").await.ok()["email"], "ada@example.com");
    assert_eq!(mia.get("/users?name_contains=AD").await.each("/email"), [""]);
    assert_eq!(site.as_user("cy").get("/users/cy").await.ok()["member_of"], json!(["interns"]));
    assert_eq!(mia.get("/groups").await.each("/people"), [4, 1, 2]);
    assert_eq!(mia.get("/groups/interns").await.ok()["member_of"], json!(["editors"]));
    assert_eq!(mia.get("/groups/editors/members").await.each("/principal"), ["group:interns", "user:bob"]);
    assert_eq!(mia.get("/groups/editors/people").await.each("/principal"), ["user:bob", "user:cy"]);
    assert_eq!(mia.get("/principals/group:interns/entries").await.each("/deny"), [json!(["WRITE"]), json!(["WRITE"])]);
    assert_eq!(mia.get("/users/cy/access?permission=LIST").await.each("/element/path"), ["/News"]);
}

#[tokio::test]
async fn roles_master_acls_and_settings_read_back_as_saved() {
    let site = Site::office();
    let (ada, acl) = (site.as_user("ada"), json!([{"principal": "group:everyone", "allow": ["READ"]}]));
    ada.send("PUT /roles/Proof%20reader", json!({"permissions": {"document": ["READ"]}})).await.ok();
    ada.send("PUT /master-acls/Public", json!({"acl": acl})).await.ok();
    ada.send("PUT /settings", json!({"without_acl": "open"})).await.ok();
    assert_eq!(
        ada.get("/roles").await.each("/name"),
        ["Author", "Publisher", "Administrator", "Reader", "Proof reader"]
    );
    assert_eq!(ada.get("/master-acls").await.each("/acl"), [acl]);
    assert_eq!(ada.get("/settings").await.ok(), json!({"without_acl": "open"}));
    assert_eq!(ada.get("/export").await.text(), site.run(&["export"]).ok());
}
