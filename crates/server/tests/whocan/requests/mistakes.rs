//! Mistakes that other products have shipped in their requests.

use serde_json::{Value, json};
use whocan_core::Permission::{self, Read, Write};

use super::{DAY, now, second, serve, serve_on};
use crate::client::Client;
use crate::rig::{Engine, eventually};
use crate::site::allow;

/// When una's permission on /News really stops.
async fn held_until(ada: &Client, permission: Permission) -> i64 {
    let (_, state) = ada.snapshot().await;
    let (una, news) = (state.directory().resolve_user("una").unwrap(), state.resolve(&"/News".into()).unwrap());
    state.held_until(una, permission, news).unwrap()
}

fn write_until(end: i64) -> Value {
    let (mut action, until) = (allow("user:una", "WRITE", "/News"), jiff::Timestamp::from_second(end).unwrap());
    action["assign"]["edit"] = json!({"temporarily": {"edit": action["assign"]["edit"], "until": until.to_string()}});
    action
}

/// Teleport 50011.
#[tokio::test]
async fn waiting_does_not_eat_the_grant() {
    let site = serve();
    let [ada, mia, una] = site.users(["ada", "mia", "una"]);
    let before = now();
    una.ask("/News", json!({"seconds": DAY})).await.ok();
    una.propose([write_until(before + DAY)]).await.ok();
    site.sql(&format!("UPDATE requests SET made_at = {}", before - 5 * DAY)).await;
    for id in [1, 2] {
        mia.approve(id, json!({})).await.ok();
    }
    assert!((before..=now()).contains(&(held_until(&ada, Read).await - DAY)));
    assert!((before..=now()).contains(&(held_until(&ada, Write).await - 6 * DAY)));
}

/// Teleport 14040.
#[tokio::test]
async fn a_request_that_lapses_stays_in_sight() {
    let site = serve_on(Engine::default(), &["--request-life", "1s"]);
    let [mia, una] = site.users(["mia", "una"]);
    una.ask("/News", json!({})).await.ok();
    eventually("it lapsed", async || una.requests("state=lapsed").await == [1]).await;
    let seen = mia.request(1).await;
    assert_eq!((&seen["closed_at"], &seen["may_decide"]), (&seen["lapses_at"], &json!(false)));
    assert_eq!((mia.requests("").await.len(), mia.requests("view=inbox").await.len()), (1, 0));
    assert_eq!(mia.approve(1, json!({})).await.problem(409)["detail"], "request 1 has lapsed");
}

/// Teleport 37252.
#[tokio::test]
async fn the_approver_can_shorten_a_grant_and_cannot_lengthen_it() {
    let site = serve();
    let [ada, mia, una] = site.users(["ada", "mia", "una"]);
    let before = now();
    una.ask("/News", json!({"seconds": 7 * DAY})).await.ok();
    una.propose([allow("user:una", "WRITE", "/News")]).await.ok();
    una.ask("/Board", json!({"seconds": DAY})).await.ok();
    let friday = jiff::Timestamp::from_second(before + 3 * DAY).unwrap();
    mia.approve(1, json!({"seconds": 2 * DAY})).await.ok();
    mia.approve(2, json!({"until": friday.to_string()})).await.ok();
    ada.approve(3, json!({"seconds": 30 * DAY})).await.ok();

    let end = held_until(&ada, Read).await;
    assert!((before..=now()).contains(&(end - 2 * DAY)));
    assert_eq!(second(&una.request(1).await["until"]), end);
    assert_eq!(held_until(&ada, Write).await, friday.as_second());
    assert!(second(&una.request(3).await["until"]) <= now() + DAY);
}

/// discord/access 468.
#[tokio::test]
async fn approving_a_stale_request_says_that_it_would_do_nothing() {
    let site = serve();
    let [mia, una] = site.users(["mia", "una"]);
    una.ask("/News/today.txt", json!({})).await.ok();
    una.propose([allow("user:una", "READ", "/News")]).await.ok();
    mia.change([allow("user:una", "READ", "/News")]).await.ok();
    for id in [1, 2] {
        assert_eq!(mia.request(id).await["review"]["obstacle"]["code"], "empty-request");
        assert_eq!(mia.approve(id, json!({})).await.problem(409)["code"], "empty-request");
        assert_eq!(una.request(id).await["state"], "waiting");
    }
}

/// discord/access 401.
#[tokio::test]
async fn no_part_of_a_request_escapes_the_approvers_own_authority() {
    let site = serve();
    let [ada, mia] = site.users(["ada", "mia"]);
    let grant = allow("user:una", "READ", "/News");
    let restrict = json!({"assign": {"to": {"elements": ["/News"]}, "edit": {"restrict": ["WRITE"]}}});
    let join = json!({"add_member": {"group": "editors", "member": "user:una"}});
    for (rider, status) in [(restrict, 403), (join, 404), (allow("user:una", "READ", "/Board"), 404)] {
        let id = ada.propose([grant.clone(), rider]).await.ok()["id"].as_u64().unwrap();
        mia.approve(id, json!({})).await.problem(status);
    }
    let id = ada.propose([grant]).await.ok()["id"].as_u64().unwrap();
    ada.change([json!({"assign": {"to": {"elements": ["/News"]}, "edit": {"set_acl": []}}})]).await.ok();
    mia.approve(id, json!({})).await.problem(404);
    assert!(!ada.allowed("una", "READ", "/News").await);
}

/// discord/access 449.
#[tokio::test]
async fn the_record_outlives_everything_that_it_names() {
    let site = serve();
    let [ada, mia, bob] = site.users(["ada", "mia", "bob"]);
    let news = bob.get(&crate::client::at("/News")).await.ok()["id"].take();
    bob.send("POST /requests/access", json!({"element": news, "permissions": ["PROTECT"]})).await.ok();
    mia.approve(1, json!({})).await.ok();
    let delete = |id: &str| json!({"delete_principal": {"principal": format!("user:{id}")}});
    ada.change([delete("bob"), delete("mia"), json!({"delete": {"element": "/News"}})]).await.ok();
    let record = site.as_user("aud").request(1).await;
    assert_eq!((&record["summary"], &record["revision"]), (&json!("PROTECT on /News"), &json!(2)));
    assert_eq!(record["requester"], json!({"id": "bob", "name": "", "number": null}));
    assert_eq!(record["decider"]["id"], "mia");
}

/// Activepieces 14255.
#[tokio::test]
async fn following_a_link_decides_nothing() {
    let site = serve();
    let (mia, una) = (site.browser("mia").await, site.browser("una").await);
    una.ask("/News", json!({})).await.ok();
    for (client, verb) in [(&mia, "approve"), (&mia, "decline"), (&una, "withdraw")] {
        let path = format!("/api/v1/requests/1/{verb}");
        for method in ["GET", "HEAD"] {
            assert_eq!(client.fetch(method, &path, Vec::new()).await.status, 405);
        }
        client.without("x-csrf-token").send(&format!("POST /requests/1/{verb}"), json!({})).await.problem(403);
    }
    assert_eq!(mia.request(1).await["state"], "waiting");
    mia.approve(1, json!({})).await.ok();
}
