//! A job stores, and reads, what it touches and no more.

use serde_json::{Value, json};

use crate::client::{Client, at};
use crate::site::{Site, allow, office};

/// The bytes of the log, with its parts.
async fn log_bytes(site: &Site) -> i64 {
    let sum = |column, rows| format!("(SELECT COALESCE(SUM(length({column})), 0) FROM {rows})");
    let sums = [sum("edits", "log"), sum("content", "bodies WHERE digest LIKE 'part:%'"), sum("content", "pieces")];
    site.number(&format!("SELECT CAST({} AS BIGINT)", sums.join(" + "))).await
}

/// Restarts the server, which must then hold what it held.
async fn assert_replayed_whole(site: &mut Site, ada: &Client) {
    let (_, before) = ada.snapshot().await;
    site.kill();
    site.run(&["verify-log"]).ok();
    site.start(&[]);
    assert_eq!(ada.on(site).snapshot().await.1.diff(&before), []);
}

#[tokio::test]
async fn a_check_in_logs_little_of_the_versions_and_text_before_it() {
    let mut site = Site::office();
    let (ada, document) = (site.as_user("ada"), at("/News/today.txt"));
    ada.send(&format!("PATCH {document}/metadata"), json!({"description": "x".repeat(16_000)})).await.ok();
    let start = log_bytes(&site).await;
    for _ in 0..300 {
        ada.raw(&format!("POST {document}/versions"), "text/plain", "x").await.ok();
    }
    let each = (log_bytes(&site).await - start) / 300;
    assert!(each < 1_000, "{each} bytes");
    ada.call("POST /history/302/undo").await.ok();
    assert_eq!(ada.get(&format!("{document}/versions")).await.ok()["total"], 299);
    assert_replayed_whole(&mut site, &ada).await;
}

#[tokio::test]
async fn work_under_a_long_acl_logs_little_of_it() {
    let ids = Vec::from_iter((0..20_000).map(|number| format!("u{number}")));
    let mut bundle = office();
    bundle["users"].as_array_mut().unwrap().extend(ids.iter().map(|id| json!({"id": id})));
    let acl = Vec::from_iter(ids.iter().map(|id| json!({"principal": format!("user:{id}"), "allow": ["READ"]})));
    bundle["elements"].as_array_mut().unwrap().push(json!({"kind": "folder", "path": "/Crowded", "acl": acl}));
    let mut site = Site::serving(&bundle);
    let ada = site.as_user("ada");

    let start = log_bytes(&site).await;
    for number in 0..10 {
        ada.raw(&format!("POST {}/documents?name={number}", at("/Crowded")), "text/plain", "x").await.ok();
    }
    let uploaded = log_bytes(&site).await;
    assert!(uploaded - start < 10_000, "{} bytes", uploaded - start);
    let before = ada.snapshot().await.1;
    let revision = ada.change([allow("user:u7", "WRITE", "/Crowded")]).await.revision();
    assert!(log_bytes(&site).await - uploaded < 30_000, "one block of five");
    ada.call(&format!("POST /history/{revision}/undo")).await.ok();
    assert_eq!(ada.snapshot().await.1.diff(&before), []);
    assert_replayed_whole(&mut site, &ada).await;
}

/// An office whose revision 2 is too long to stay in its row. Its edits are then lost, so whatever reads them fails.
async fn with_unreadable_edits(user: &str) -> (Site, Client) {
    let site = Site::office();
    let asker = site.as_user(user);
    let (ada, create) = (site.as_user("ada"), |number| json!({"create_user": {"id": format!("newcomer{number}")}}));
    ada.change((0..2_000).map(create)).await.ok();
    site.sql("DELETE FROM bodies").await;
    assert_eq!(ada.get("/history/2").await.problem(500)["code"], "damaged");
    (site, asker)
}

#[tokio::test]
async fn a_page_of_history_reads_no_edits_that_are_long() {
    let (_site, ada) = with_unreadable_edits("ada").await;
    assert_eq!(ada.get("/history").await.each("/revision"), [2, 1]);
}

#[tokio::test]
async fn nothing_is_read_from_the_log_for_someone_who_will_be_refused() {
    let (_site, cy) = with_unreadable_edits("cy").await;
    for request in ["GET /history/2/undo", "POST /history/2/undo", "GET /history/2", "GET /log"] {
        cy.call(request).await.problem(403);
    }
    let stale = async |actions: Value| cy.send("POST /changes", json!({"actions": actions, "base_revision": 0})).await;
    assert_eq!(stale(json!([])).await.ok()["changed"], false);
    stale(json!([{"create_user": {"id": "zoe"}}])).await.problem(403);
}

#[tokio::test]
async fn a_change_past_its_budget_is_refused_and_stores_nothing() {
    let site = Site::office();
    let copy =
        |number| json!({"copy": {"element": "/News", "to": "/News", "name": format!("{number}"), "acls": "target"}});
    let start = log_bytes(&site).await;
    let problem = site.as_user("bob").change((0..20).map(copy)).await.problem(400);
    assert_eq!((&problem["code"], &problem["hint"]), (&json!("too-large"), &json!("commit it in several parts")));
    assert_eq!(log_bytes(&site).await, start);
}
