//! What SCIM's writes have in common with every other change, and who may make them.

use futures_util::future::join_all;
use serde_json::{Value, json};
use whocan_core::wire::FeedMessage;

use super::{Provider, id};
use crate::client::every_request;
use crate::rig::Engine;
use crate::site::Site;

#[tokio::test]
async fn a_write_is_in_the_history_and_the_feed_and_can_be_undone() {
    let site = Site::office();
    let (scim, ada) = (Provider::of(&site, &[]), site.as_user("ada"));
    let bob = scim.user("bob").await;
    let mut feed = ada.live_feed().await;
    scim.set(&bob, "externalId", json!("b0b")).await.ok();
    assert!(matches!(feed.next().await, FeedMessage::Update { revision: 2, .. }));
    let labelled = scim.get(&bob).await.ok();
    assert_eq!(scim.send(&format!("PUT {bob}"), labelled.clone()).await.revision(), 2, "nothing changed");
    let renamed = json!({"userName": "rob", "displayName": "Rob", "emails": [{"value": "rob@example.com"}]});
    scim.patch(&bob, json!([{"op": "replace", "value": renamed}])).await.ok();
    assert_eq!(scim.delete(&bob).await.revision(), 4);

    let history = ada.get("/history?actor=SCIM").await;
    assert_eq!(history.each("/summary"), ["Delete the user rob", "Edit the user bob", "Edit the user bob"]);
    assert_eq!(history.each("/reason")[0], "Provisioned by Okta");
    ada.call("POST /history/4/undo").await.ok();
    ada.call("POST /history/3/undo").await.ok();
    assert_eq!(scim.get(&bob).await.ok(), labelled);
    site.run(&["verify-log"]).ok();
}

#[tokio::test]
async fn a_refused_request_says_why_and_changes_nothing() {
    let site = Site::office();
    let scim = Provider::of(&site, &[]);
    let (bob, interns, editors) = (scim.user("bob").await, scim.group("interns").await, scim.group("editors").await);
    let many_emails = Value::from_iter((0..21).map(|number| json!({"value": format!("{number}@example.com")})));
    for (route, operation, class) in [
        (&bob, json!({"op": "move", "path": "active"}), "invalidSyntax"),
        (&bob, json!({"op": "remove"}), "noTarget"),
        (&bob, json!({"op": "replace", "path": "activ", "value": false}), "invalidPath"),
        (&bob, json!({"op": "replace", "path": "name[givenName pr]", "value": {}}), "invalidPath"),
        (&bob, json!({"op": "replace", "path": "displayName"}), "invalidValue"),
        (&bob, json!({"op": "replace", "path": "active", "value": "no"}), "invalidValue"),
        (&bob, json!({"op": "replace", "path": "userName", "value": ""}), "invalidValue"),
        (&bob, json!({"op": "replace", "path": "userName", "value": "  "}), "invalidValue"),
        (&bob, json!({"op": "replace", "path": "externalId", "value": "a\0b"}), "invalidValue"),
        (&bob, json!({"op": "replace", "path": "name.givenName", "value": "a".repeat(1025)}), "invalidValue"),
        (&bob, json!({"op": "add", "path": "emails", "value": many_emails}), "invalidValue"),
        (&bob, json!({"op": "replace", "path": "userName", "value": "MIA"}), "uniqueness"),
        (&bob, json!({"op": "replace", "path": "id", "value": "1"}), "mutability"),
        (&bob, json!({"op": "add", "path": "groups", "value": [{"value": id(&interns)}]}), "mutability"),
        (&bob, json!({"op": "remove", "path": "active"}), "mutability"),
        (&bob, json!({"op": "replace", "path": "emails[value co \"x\"].type", "value": "work"}), "noTarget"),
        (&interns, json!({"op": "add", "path": "members", "value": [{"value": "nobody"}]}), "invalidValue"),
        (&interns, json!({"op": "replace", "path": "members", "value": [{"display": "bob"}]}), "invalidValue"),
        (&interns, json!({"op": "remove", "path": "members", "value": [{}]}), "invalidValue"),
        (&interns, json!({"op": "add", "path": "members", "value": [{"value": id(&editors)}]}), "invalidValue"),
        (&interns, json!({"op": "replace", "path": "displayName", "value": "Editors "}), "uniqueness"),
    ] {
        let reply = scim.patch(route, json!([{"op": "add", "path": "externalId", "value": "first"}, operation])).await;
        assert_eq!(reply.json()["scimType"], class, "{operation}: {}", reply.text());
    }
    scim.patch(&bob, vec![json!({"op": "remove", "path": "emails"}); 1001].into()).await.problem(400);
    scim.send("POST /Users", json!([])).await.problem(400);
    scim.send(&format!("POST {bob}"), json!({})).await.problem(405);
    for route in ["/Bulk", "/Users/1", &format!("/Users/{}", id(&interns)), &format!("/Users/x{}", id(&bob))] {
        scim.get(route).await.problem(404);
    }
    assert_eq!((site.count("log").await, site.count("profiles").await), (1, 0));
}

#[tokio::test]
async fn a_guardrail_binds_a_provider_too() {
    let site = Site::office();
    let (scim, ada) = (Provider::of(&site, &[]), site.as_user("ada"));
    let rule = json!({"rule": "never", "principal": "user:mia", "permissions": ["WRITE"], "under": "/News"});
    ada.send("PUT /guardrails/Hands-off", rule).await.ok();
    let refusal = scim.add(&scim.group("editors").await, &scim.user("mia").await).await.problem(409);
    assert!(refusal["detail"].as_str().unwrap().contains("Hands-off"), "{refusal}");
}

#[tokio::test]
async fn one_address_is_primary_and_leaving_active_out_reactivates_nobody() {
    let site = Site::office();
    let (scim, ada) = (Provider::of(&site, &[]), site.as_user("ada"));
    let primary =
        |address: &str| json!([{"op": "add", "path": "emails", "value": [{"value": address, "primary": true}]}]);
    let zoe = scim.create("/Users", json!({"userName": "zoe", "active": false})).await;
    for address in ["a@example.com", "b@example.com", "b@example.com"] {
        scim.patch(&zoe, primary(address)).await.ok();
    }
    let emails = json!([{"value": "a@example.com", "primary": false}, {"value": "b@example.com", "primary": true}]);
    assert_eq!(scim.get(&zoe).await.ok()["emails"], emails);
    assert_eq!(ada.get("/users/zoe").await.ok()["email"], "b@example.com");
    assert_eq!(scim.send(&format!("PUT {zoe}"), json!({"userName": "zoe"})).await.ok()["active"], false);
}

#[tokio::test(flavor = "multi_thread")]
async fn requests_at_once_through_two_servers_lose_no_edit() {
    let site = Site::office_on(Engine::Postgres);
    let mut replica = site.replica();
    replica.start(&[]);
    let here = Provider::of(&site, &[]);
    let servers = [Provider(here.0.on(&replica)), here];
    let (bob, team) =
        (servers[0].user("bob").await, servers[0].create("/Groups", json!({"displayName": "team"})).await);
    let enrol = async |number: usize| {
        let (one, other) = (&servers[number % 2], &servers[(number + 1) % 2]);
        let user = one.create("/Users", json!({"userName": format!("user{number}"), "externalId": "same"})).await;
        assert_eq!(other.get(&user).await.ok()["externalId"], "same");
        other.add(&team, &user).await.ok();
        one.patch(&bob, json!([{"op": "add", "path": "emails", "value": {"value": format!("{number}@example.com")}}]))
            .await
            .ok();
    };
    join_all((0..12).map(enrol)).await;
    assert_eq!(servers[0].members(&team).await.len(), 12);
    assert_eq!(servers[1].get(&bob).await.ok()["emails"].as_array().unwrap().len(), 12);
}

#[tokio::test]
async fn a_scim_token_works_only_on_scim_and_nothing_else_does() {
    let site = Site::office();
    let scim = Provider::of(&site, &["--allow-administrators"]);
    for request in every_request(scim.0.openapi().await) {
        let is_public = site.anonymous().send(&request, json!({})).await.status != 401;
        assert!(is_public || scim.0.send(&request, json!({})).await.status == 403, "{request}");
    }
    let (ada, session) = (site.as_user("ada"), site.browser("ada").await);
    for (client, status) in [(site.anonymous(), 401), (session, 401), (ada, 403), (site.as_service(), 403)] {
        for request in ["GET /Users", "POST /Groups", "POST /.search", "GET /Schemas", "GET /nothing"] {
            Provider(client.clone()).send(request, Value::Null).await.problem(status);
        }
    }
}

#[tokio::test]
async fn scim_tokens_are_listed_revoked_and_logged_apart_from_any_others() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let issued = ada.send("POST /scim-tokens", json!({"name": "Entra"})).await.ok();
    let entra = Provider(site.bearing(issued["token"].as_str().unwrap()));
    assert!(site.printed_through("token_created").contains(r#"holder="scim" id=2 name="Entra""#));
    let made = site.run(&["token", "create", "Okta", "--scim", "--allow-administrators"]);
    assert!(made.stderr.contains(r#"event="token_created" holder="scim-administrators" id=3"#), "{made:?}");
    assert!(!made.stderr.contains(made.stdout.trim()));
    assert_eq!(ada.get("/scim-tokens").await.each("/allow_administrators"), [false, true]);
    assert!(ada.get("/service-tokens").await.each("/id").is_empty());

    ada.call("DELETE /service-tokens/2").await.problem(404);
    ada.call("DELETE /scim-tokens/1").await.problem(404);
    site.as_user("mia").call("DELETE /scim-tokens/2").await.problem(403);
    entra.get("/Users").await.ok();
    ada.call("DELETE /scim-tokens/2").await.ok();
    entra.get("/Users").await.problem(401);
    assert!(site.printed_through("token_revoked").contains(r#"holder="scim" id=2"#));
    assert!(site.run(&["token", "revoke", "3"]).stderr.contains("token_revoked"));
    assert!(site.run(&["token", "create", "ada", "--allow-administrators"]).error().contains("--scim"));
}
