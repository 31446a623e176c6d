//! The life of a user and a group, in the request forms of Entra ID, Okta and authentik.

use serde_json::{Value, json};

use super::{Provider, each, id, texts};
use crate::site::{Site, allow, office};

const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

#[tokio::test]
async fn entra_id_provisions_a_user() {
    let site = Site::office();
    let (entra, ada) = (Provider::of(&site, &[]), site.as_user("ada"));
    let nobody = entra.filter("/Users", r#"userName eq "zoe@example.com""#).await.ok();
    assert_eq!((&nobody["totalResults"], &nobody["Resources"]), (&json!(0), &json!([])));
    let zoe = json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User", ENTERPRISE],
        "externalId": "7d1c", "userName": "Zoe@example.com", "active": true, "meta": {"resourceType": "User"},
        "name": {"formatted": "Zoë Park", "givenName": "Zoë", "familyName": "Park"},
        "roles": [], "title": null, ENTERPRISE: {"department": "Sport"},
    });
    let zoe = entra.create("/Users?aadOptscim062020", zoe).await;
    assert_eq!(ada.get("/users/zoe@example.com").await.ok()["name"], "Zoë Park");

    let singly = json!([
        {"op": "Replace", "path": "emails[type eq \"work\"].value", "value": "park@example.com"},
        {"op": "Add", "path": "emails[type eq \"other\"].Value", "value": "z@example.org"},
        {"op": "Replace", "path": "name.familyName", "value": "Lee"},
        {"op": "Add", "path": "nickName", "value": "Z"},
        {"op": "Add", "path": "phoneNumbers[type eq \"mobile\"].value", "value": "555"},
        {"op": "Add", "path": "manager", "value": [{"$ref": null, "value": "1"}]},
        {"op": "Replace", "path": format!("{ENTERPRISE}:employeeNumber"), "value": "12"},
        {"op": "Replace", "path": "userName", "value": "zoe.lee@example.com"},
    ]);
    entra.patch(&zoe, singly).await.ok();
    let together =
        json!({"displayName": "Zoe Lee", "name.givenName": "Zoe", format!("{ENTERPRISE}:manager.value"): "1"});
    let patched = entra.patch(&zoe, json!([{"op": "replace", "value": together}])).await.ok();
    assert_eq!(patched["name"], json!({"formatted": "Zoë Park", "givenName": "Zoe", "familyName": "Lee"}));
    let emails = json!([{"type": "work", "value": "park@example.com"}, {"type": "other", "value": "z@example.org"}]);
    assert_eq!((&patched["emails"], &entra.get(&zoe).await.ok()), (&emails, &patched));
    let user = ada.get("/users/zoe.lee@example.com").await.ok();
    assert_eq!((&user["name"], &user["email"]), (&json!("Zoe Lee"), &json!("park@example.com")));
    for filter in
        [r#"externalId eq "7d1c""#, "externalId eq 7d1c", r#"emails[type eq "work"].value eq "PARK@example.com""#]
    {
        assert_eq!(each(&entra.filter("/Users", filter).await, "id"), [id(&zoe)], "{filter}");
    }

    let session = site.browser("zoe.lee@example.com").await;
    let disabled = entra.patch(&zoe, json!([{"op": "Replace", "path": "active", "value": "False"}])).await.ok();
    assert!(disabled["active"] == false && !session.is_signed_in().await);
    assert_eq!(entra.set(&zoe, "active", json!("True")).await.ok()["active"], true);
    assert_eq!(entra.delete(&zoe).await.status, 204);
    entra.get(&zoe).await.problem(404);
    entra.delete(&zoe).await.problem(404);
    assert_eq!(entra.filter("/Users", r#"externalId eq "7d1c""#).await.ok()["totalResults"], 0);
    assert_ne!(entra.create("/Users", json!({"userName": "zoe.lee@example.com"})).await, zoe);
}

#[tokio::test]
async fn entra_id_provisions_a_group() {
    let site = Site::office();
    let entra = Provider::of(&site, &[]);
    let (bob, mia) = (entra.user("bob").await, entra.user("mia").await);
    let desk = entra.create("/Groups", json!({"externalId": "8aa1", "displayName": "Night desk", "members": []})).await;
    let both = json!([{"$ref": null, "value": id(&bob)}, {"$ref": null, "value": id(&mia)}]);
    assert_eq!(entra.patch(&desk, json!([{"op": "Add", "path": "members", "value": both}])).await.status, 204);
    let is_member = format!(r#"id eq "{}" and members eq "{}""#, id(&desk), id(&bob));
    assert_eq!(each(&entra.filter("/Groups", &is_member).await, "externalId"), ["8aa1"]);
    assert!(entra.get(&format!("{desk}?excludedAttributes=members")).await.ok().get("members").is_none());

    for unwanted in [json!([]), json!([{"$ref": null, "value": id(&bob)}])] {
        entra.patch(&desk, json!([{"op": "Remove", "path": "members", "value": unwanted}])).await.ok();
    }
    assert_eq!(entra.members(&desk).await, ["mia"]);
    assert_eq!(entra.filter("/Groups", &is_member).await.ok()["totalResults"], 0);
    entra.patch(&desk, json!([{"op": "Replace", "path": "displayName", "value": "Late desk"}])).await.ok();
    assert_eq!(entra.group("late DESK").await, desk);
    entra.delete(&desk).await.ok();
    site.as_user("ada").get("/groups/Late%20desk").await.problem(404);
}

#[tokio::test]
async fn okta_provisions_users_and_pushes_a_group() {
    let site = Site::office();
    let (okta, ada) = (Provider::of(&site, &[]), site.as_user("ada"));
    let password = "a password that Okta made up";
    let kim = json!({
        "userName": "kim", "name": {"givenName": "Kim", "middleName": "", "familyName": "Ito"}, "locale": "en-US",
        "emails": [{"primary": true, "value": "kim@example.com", "type": "work"}],
        "externalId": "00u1", "groups": [], "password": password, "active": true,
    });
    let route = okta.create("/Users", kim.clone()).await;
    assert_eq!(okta.send("POST /Users", kim).await.problem(409)["scimType"], "uniqueness");
    site.anonymous().sign_in("kim", password).await.problem(401);

    let mut kim = okta.get(&route).await.ok();
    assert!(!kim.to_string().contains(password));
    kim["name"]["familyName"] = json!("Sato");
    assert_eq!(okta.send(&format!("PUT {route}"), kim.clone()).await.ok(), kim);
    assert_eq!(ada.get("/users/kim").await.ok()["name"], "Kim Sato");

    let (editors, bob) = (okta.group("editors").await, okta.user("bob").await);
    let push = json!([
        {"op": "replace", "value": {"id": id(&editors), "displayName": "Writers"}},
        {"op": "remove", "path": format!("members[value eq \"{}\"]", id(&bob))},
        {"op": "add", "path": "members", "value": [{"value": id(&route), "display": "kim"}]},
    ]);
    okta.patch(&editors, push).await.ok();
    assert_eq!(okta.members(&editors).await, ["interns", "kim"]);
    assert_eq!(okta.get(&route).await.ok()["groups"][0]["display"], "Writers");
    assert!(ada.allowed("kim", "WRITE", "/News").await && !ada.allowed("bob", "WRITE", "/News").await);

    okta.patch(&route, json!([{"op": "replace", "value": {"active": false}}])).await.ok();
    assert!(!ada.allowed("kim", "WRITE", "/News").await);
    okta.set(&editors, "members", json!([{"value": id(&bob)}])).await.ok();
    assert_eq!(okta.members(&editors).await, ["bob"]);
    let emptied = okta.send(&format!("PUT {editors}"), json!({"displayName": "Writers"})).await.ok();
    assert_eq!(emptied["members"], json!([]));
}

#[tokio::test]
async fn authentik_fills_and_empties_a_large_group_an_operation_a_member() {
    let mut bundle = office();
    bundle["users"].as_array_mut().unwrap().extend((0..1200).map(|number| json!({"id": format!("u{number}")})));
    let site = Site::serving(&bundle);
    let authentik = Provider::of(&site, &[]);
    let mut users = each(&authentik.get("/Users?startIndex=5&count=600").await, "id");
    users.extend(each(&authentik.get("/Users?startIndex=605&count=600").await, "id"));
    let staff = authentik.create("/Groups", json!({"displayName": "staff", "externalId": "5e1f"})).await;
    let limit = authentik.get("/ServiceProviderConfig").await.ok()["bulk"]["maxOperations"].as_u64().unwrap();
    for (op, members) in [("add", &users[..]), ("remove", &[])] {
        // With no limit, it sends them all at once.
        for part in users.chunks(if limit == 0 { users.len() } else { limit as usize }) {
            let operation = |user| json!({"op": op, "path": "members", "value": [{"value": user}]});
            authentik.patch(&staff, Value::from_iter(part.iter().map(operation))).await.ok();
        }
        assert_eq!(texts(&authentik.get(&staff).await.ok()["members"], "value"), members);
    }
}

#[tokio::test]
async fn a_providers_everyone_is_a_group_of_its_own_with_only_the_members_that_it_is_given() {
    let site = Site::office();
    let (scim, ada) = (Provider::of(&site, &[]), site.as_user("ada"));
    let everyone = scim.create("/Groups", json!({"displayName": "Everyone"})).await;
    assert_eq!(scim.group("everyone").await, everyone);
    assert_eq!(
        scim.send("POST /Groups", json!({"displayName": "EVERYONE"})).await.problem(409)["scimType"],
        "uniqueness"
    );
    let mia = scim.user("mia").await;
    scim.add(&everyone, &mia).await.ok();
    assert_eq!(scim.get(&everyone).await.ok()["displayName"], "Everyone");
    assert_eq!(scim.get(&mia).await.ok()["groups"][0]["display"], "Everyone");

    ada.change([allow("group:Everyone (SCIM)", "READ", "/Board")]).await.ok();
    assert!(ada.allowed("mia", "READ", "/Board").await && !ada.allowed("bob", "READ", "/Board").await);
    for name in ["Staff", "everyone"] {
        scim.set(&everyone, "displayName", json!(name)).await.ok();
        assert_eq!(scim.group(name).await, everyone);
    }
    scim.delete(&everyone).await.ok();
    assert!(!ada.allowed("mia", "READ", "/Board").await);
}

#[tokio::test]
async fn a_name_with_spaces_around_it_is_kept_without_them_and_found_either_way() {
    let site = Site::office();
    let scim = Provider::of(&site, &[]);
    let zoe = json!({"userName": " zoe ", "displayName": "Zoe Park ", "emails": [{"value": "zoe@example.com "}]});
    for (endpoint, key, resource) in
        [("/Users", "userName", zoe), ("/Groups", "displayName", json!({"displayName": "Sales "}))]
    {
        let (route, name) = (scim.create(endpoint, resource.clone()).await, resource[key].as_str().unwrap());
        for sought in [name, name.trim()] {
            assert_eq!(each(&scim.filter(endpoint, &format!("{key} eq \"{sought}\"")).await, key), [name.trim()]);
        }
        let revision = scim.get(&route).await.revision();
        assert_eq!(scim.send(&format!("PUT {route}"), resource.clone()).await.revision(), revision);
        scim.set(&route, key, json!("Sport\u{a0}")).await.ok();
        assert_eq!(scim.get(&route).await.ok()[key], "Sport");
    }
}
