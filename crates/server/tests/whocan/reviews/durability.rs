//! Reviews across replicas, restarts and restores.

use serde_json::json;

use super::{FAR, serve_on};
use crate::rig::webhook_receiver::{SECRET, WebhookReceiver};
use crate::rig::{Engine, eventually};

#[tokio::test(flavor = "multi_thread")]
async fn two_servers_share_a_review_and_open_the_next_of_its_series_once() {
    let first = serve_on(Engine::Postgres);
    let mut second = first.replica();
    second.start(&[]);
    let here = first.as_user("ada").open_review(json!({"every_months": 3})).await;
    let there = second.as_user("mia").at_review(1);
    let (a, b) = tokio::join!(here.decide("/News", "bob", "keep"), there.decide("/News", "bob", "remove"));
    assert_eq!([a.status.min(b.status), a.status.max(b.status)], [200, 409]);
    assert_eq!(here.line("/News", "bob").await["decision"], there.line("/News", "bob").await["decision"]);

    let told = here.get("").await.ok();
    let days = (told["next_at"].as_i64().unwrap() - told["opened_at"].as_i64().unwrap()) / 86_400;
    assert!((89..=92).contains(&days), "{days}");
    let elsewhere = second.as_user("rea").at_review(1);
    let (a, b) = tokio::join!(here.close(), elsewhere.close());
    assert_eq!((&a["closed_revision"], &a["closer"]), (&json!(2), &b["closer"]));

    first.sql("UPDATE reviews SET next_at = 1").await;
    eventually("the next one opened", async || first.count("reviews WHERE id = 1 AND next_at IS NULL").await == 1)
        .await;
    assert_eq!(there.client.get("/reviews").await.each("/id"), [2]);
    assert_eq!(there.client.at_review(2).get("/items").await.each("/previous"), [1]);
    assert!(here.client.call("DELETE /reviews/2/series").await.ok()["next_at"].is_null());
    assert_eq!(first.count("reviews").await, 2);
}

#[tokio::test]
async fn a_restore_under_a_running_server_takes_back_the_decisions_since_its_backup() {
    let site = serve_on(Engine::default());
    let (review, backup) = (site.as_user("ada").open_review(json!({})).await, site.path("backup.whocan"));
    review.decide("/News", "bob", json!({"verdict": "remove", "until": FAR})).await.ok();
    site.run(&["backup", &backup]).ok();
    review.decide("/News", "cy", "remove").await.ok();
    site.run(&["restore", &backup, "--replace"]).ok();
    review.decide("/News", "mia", "keep").await.ok();
    let verdicts = review.get("/lines").await.each("/decision");
    assert_eq!(
        json!(Vec::from_iter(verdicts.iter().map(|it| &it["verdict"]))),
        json!(["remove", null, "keep", null, null])
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn reviewers_are_asked_and_only_those_with_something_undecided_are_reminded_once() {
    let first = serve_on(Engine::Postgres);
    let mut second = first.replica();
    second.start(&[]);
    let review = first.as_user("ada").open_review(json!({})).await;
    let told = async |user: &str| {
        let kinds = second.as_user(user).get("/notices").await.each("/kind");
        Vec::from_iter(kinds.iter().filter_map(|kind| Some(kind.as_str()?.strip_prefix("review-")?.to_owned())))
            .join(" ")
    };
    assert_eq!(
        [told("mia").await, told("rea").await, told("bob").await, told("aud").await],
        ["asked", "asked", "", ""]
    );

    review.decide("/News", "mia", "keep").await.ok();
    first.sql("UPDATE reviews SET remind_at = 1").await;
    eventually("they were reminded", async || first.count("reviews WHERE remind_at > 1").await == 1).await;
    review.post(&format!("/items/{}/pass", review.key("/News").await), json!({"to": "una"})).await.ok();
    assert_eq!([told("mia").await, told("rea").await, told("una").await], ["reminder asked", "asked", "passed-on"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_webhook_hears_of_each_state_that_a_review_reaches() {
    let (mut site, mut receiver) = (serve_on(Engine::default()), WebhookReceiver::answering(204).await);
    site.kill();
    site.variables = vec![("WHOCAN_WEBHOOK_SECRET", SECRET)];
    site.start(&["--webhook-url", &receiver.url]);
    let seal = site.as_user("ada").open_review(json!({})).await.close().await["seal"].take();
    for (kind, pointer, value) in [
        ("review.opened", "/data/scope/0", json!("folder:/News")),
        ("review.closed", "/data/seal", seal),
        ("commit.made", "/data/summary", json!("Close access review 1")),
        ("review.proved", "/data/proof_revision", json!(2)),
    ] {
        let event = receiver.next().await.event;
        assert!(event["type"] == kind && event.pointer(pointer) == Some(&value), "{kind} {pointer}: {event}");
    }
}
