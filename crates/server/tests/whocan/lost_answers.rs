//! What a client can learn after it has been cut off: what became of its change, and what it has missed.

use serde_json::{Value, json};
use whocan_core::Commit;

use crate::client::{Client, at};
use crate::rig::Engine;
use crate::site::{Site, allow};

fn keyed(key: &str) -> Value {
    json!({"actions": [allow("user:cy", "WRITE", "/News")], "idempotency_key": key})
}

async fn settle(client: &Client, key: &str) -> Value {
    client.send("POST /changes/settle", json!({"idempotency_key": key})).await.ok()["receipt"].clone()
}

#[tokio::test]
async fn a_key_is_settled_for_good_and_only_by_its_owner() {
    for engine in [Engine::Sqlite, Engine::Postgres] {
        let mut site = Site::office_on(engine);
        let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
        assert_eq!([settle(&ada, "late").await, settle(&ada, "late").await], [Value::Null, Value::Null]);
        assert_eq!(settle(&mia, "hers").await, Value::Null);
        site.kill();
        site.start(&[]);
        let (ada, mia) = (ada.on(&site), mia.on(&site));

        let late = ada.send("POST /changes", keyed("late")).await.problem(409);
        assert_eq!(late["detail"], "this idempotency key was settled as not committed");
        let upload = format!("POST {}/versions", at("/News/today.txt"));
        ada.with("idempotency-key", "late").raw(&upload, "text/plain", "x").await.problem(409);
        assert_eq!(ada.revision().await, 1);

        let receipt = ada.send("POST /changes", keyed("hers")).await.ok();
        assert_eq!([settle(&ada, "hers").await, settle(&mia, "hers").await], [receipt.clone(), Value::Null]);
        assert_eq!(ada.send("POST /changes", keyed("hers")).await.ok(), receipt);
        ada.send("POST /changes/settle", json!({"idempotency_key": ""})).await.problem(400);
    }
}

#[tokio::test]
async fn a_retry_of_a_change_that_changed_nothing_changes_nothing() {
    for engine in [Engine::Sqlite, Engine::Postgres] {
        let mut site = Site::office_on(engine);
        let ada = site.as_user("ada");
        ada.change([allow("user:cy", "WRITE", "/News")]).await.ok();
        let first = ada.send("POST /changes", keyed("idle")).await.ok();
        assert_eq!((&first["changed"], &first["revision"]), (&json!(false), &json!(2)));
        ada.call("POST /history/2/undo").await.ok();
        site.kill();
        site.start(&[]);

        let ada = ada.on(&site);
        assert_eq!(ada.send("POST /changes", keyed("idle")).await.ok(), first);
        assert_eq!(settle(&ada, "idle").await, first);
        assert!(!ada.allowed("cy", "WRITE", "/News").await);
        let other = ada.with("idempotency-key", "idle").send("POST /users", json!({"id": "zoe"})).await;
        assert_eq!(other.problem(409)["detail"], "this idempotency key was used for a different change");
        assert_eq!(site.as_user("mia").send("POST /changes", keyed("idle")).await.ok()["changed"], true);
    }
}

#[tokio::test]
async fn one_user_cannot_fill_the_database_with_settled_keys() {
    let site = Site::office();
    site.sql(
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)
         INSERT INTO withdrawn_keys SELECT u.number || ':' || i, u.number, i FROM n, (SELECT 0 AS number UNION SELECT 1) AS u",
    )
    .await;
    let ada = site.as_user("ada");
    settle(&ada, "newest").await;
    assert_eq!(site.count("withdrawn_keys").await, 2000);
    ada.send("POST /changes", keyed("newest")).await.problem(409);
}

#[tokio::test]
async fn what_was_missed_is_told_to_each_as_far_as_they_may_see() {
    let site = Site::office();
    let ada = site.as_user("ada");
    ada.change([allow("user:cy", "WRITE", "/News")]).await.ok();
    ada.change([allow("user:cy", "WRITE", "/Board")]).await.ok();
    let missed = async |client: &Client| {
        let commits = Commit::from_bytes(&client.get("/missed?after=1").await.bytes).unwrap();
        Vec::from_iter(commits.into_iter().map(|commit| (commit.revision, commit.actor, !commit.edits.is_empty())))
    };
    assert_eq!(missed(&ada).await, [(2, "user:ada".into(), true), (3, "user:ada".into(), true)]);
    assert_eq!(missed(&site.as_user("mia")).await, [(2, String::new(), true), (3, String::new(), false)]);
    ada.get("/missed?after=4").await.problem(409);
}
