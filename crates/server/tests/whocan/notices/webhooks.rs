//! Webhooks, to receivers that are well, failing and silent.

use serde_json::json;

use super::{second_server, site_on};
use crate::rig::webhook_receiver::{SECRET, SILENCE, WebhookReceiver};
use crate::rig::{Engine, eventually, on_both_databases};
use crate::site::allow;

on_both_databases!(
    every_commit_and_request_arrives_once_and_in_order_though_another_receiver_is_dead,
    a_kill_loses_none_and_a_failure_is_listed_and_sent_again_under_its_id,
);

async fn every_commit_and_request_arrives_once_and_in_order_though_another_receiver_is_dead(engine: Engine) {
    let (mut dead, mut well) = (WebhookReceiver::answering(SILENCE).await, WebhookReceiver::answering(204).await);
    let (mut site, urls) = (site_on(engine), [dead.url.clone(), well.url.clone()]);
    let flags = ["--webhook-url", &urls[0], "--webhook-url", &urls[1]];
    site.variables = vec![("WHOCAN_WEBHOOK_SECRET", SECRET)];
    site.start(&flags);
    let other = second_server(&site, &flags);
    let (ada, una) = (site.as_user("ada"), site.as_user("una"));

    let change = json!({"actions": [allow("group:editors", "READ", "/Board")], "reason": "Open the books"});
    let summary = ada.send("POST /changes", change).await.ok()["summary"].clone();
    let (first, held) = (well.next().await, dead.next().await);
    let data = &first.event["data"];
    assert_eq!((&first.event["type"], &first.id), (&json!("commit.made"), &held.id));
    assert_eq!(
        json!([data["revision"], data["actor"], data["reason"], data["summary"], data["counts"]["access"]]),
        json!([2, "user:ada", "Open the books", summary, {"gaining": 2, "losing": 0, "elements": 2}])
    );

    let request = una.on(&other).ask_for("/News", "Please").await;
    ada.send(&format!("POST {request}/approve"), json!({"comment": "Welcome"})).await.ok();
    let long = json!({"actions": [{"create_group": {"id": "new"}}], "reason": "\u{1}é".repeat(5000)});
    ada.on(&other).send("POST /changes", long).await.ok();
    site.run(&["undo"]).ok();
    for (kind, pointer, value) in [
        ("request.made", "/data/summary", json!("READ on /News")),
        ("commit.made", "/data/request", json!(1)),
        ("request.approved", "/data/decider", json!("user:ada")),
        ("commit.made", "/truncated", json!(true)),
        ("commit.made", "/data/actor", json!("command line")),
    ] {
        let event = well.next().await.event;
        assert!(event["type"] == kind && event.pointer(pointer) == Some(&value), "{kind} {pointer}: {event}");
    }
    eventually("only the dead one's were left", async || site.count("deliveries").await == 6).await;
}

async fn a_kill_loses_none_and_a_failure_is_listed_and_sent_again_under_its_id(engine: Engine) {
    let (mut site, mut receiver) = (site_on(engine), WebhookReceiver::answering(SILENCE).await);
    let url = receiver.url.replace("//", "//me:hunter2@");
    let secrets = site.file("secrets", format!("whsec_{} {SECRET}\n", "A".repeat(32)));
    let flags = ["--webhook-url", &url, "--webhook-secret-file", &secrets, "--metrics-listen", "127.0.0.1:0"];
    site.start(&flags);
    let ada = site.as_user("ada");
    ada.call("PUT /auditors/user:bob").await.ok();
    let first = receiver.next().await;
    assert_eq!(first.headers["authorization"], "Basic bWU6aHVudGVyMg==");
    site.kill();

    // With all its other attempts behind it, the next is its last.
    site.sql("UPDATE deliveries SET attempts = 8").await;
    site.outlive_leases().await;
    receiver.answer(307);
    site.start(&flags);
    let (ada, failures) = (ada.on(&site), "/webhooks/failures");
    eventually("it was given up", async || ada.get(failures).await.each("/attempts") == [9]).await;
    let listed = ada.get(failures).await;
    let failure = &listed.ok()["items"][0];
    assert_eq!(
        json!([failure["id"], failure["type"], failure["cause"], failure["next_at"]]),
        json!([first.id, "commit.made", "it answered 307 Temporary Redirect", null])
    );
    site.shows_metrics(&[r#"whocan_outbox_failures{channel="webhook"} 1"#]).await;
    assert!(!listed.text().contains("127.0.0.1"));

    // One that has failed holds up no later one, and is itself tried again in time.
    receiver.answer(500);
    ada.call("DELETE /auditors/user:bob").await.ok();
    eventually("it failed", async || ada.get(failures).await.each("/next_at").iter().any(|it| it.is_i64())).await;
    receiver.answer(200);
    site.sql("UPDATE deliveries SET due_at = 0 WHERE due_at > 0").await;
    eventually("it was taken", async || ada.get(failures).await.each("/id") == [&*first.id]).await;
    assert_eq!(ada.send("POST /webhooks/failures/retry", json!({"ids": []})).await.ok()["retried"], 0);
    assert_eq!(ada.send("POST /webhooks/failures/retry", json!({"ids": [first.id, "none"]})).await.ok()["retried"], 1);
    eventually("all were taken", async || site.count("deliveries").await == 0).await;
    for _ in 0..2 {
        let mut post = receiver.next().await;
        while post.id != first.id {
            post = receiver.next().await;
        }
        assert_eq!(post.event, first.event);
    }
    let log = site.greeting.clone() + &site.printed_through("500 Internal Server Error");
    assert!(!log.contains("hunter2") && !log.contains("s3cret"), "{log}");
}
