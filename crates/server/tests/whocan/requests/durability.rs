//! Requests through retries, restarts, backups, damage and several servers.

use serde_json::{Value, json};

use super::{serve, serve_on};
use crate::rig::line::Line;
use crate::rig::{Engine, eventually, on_both_databases};
use crate::site::{Site, allow};

on_both_databases!(
    a_retry_makes_one_request_and_gets_the_first_receipt_even_after_a_restart,
    requests_are_in_backups_and_can_be_decided_after_a_restore,
    an_approval_that_cannot_be_logged_leaves_its_request_waiting,
    an_altered_request_is_found,
);

async fn a_retry_makes_one_request_and_gets_the_first_receipt_even_after_a_restart(engine: Engine) {
    let mut site = serve_on(engine, &[]);
    let [mia, una] = site.users(["mia", "una"]).map(|client| client.with("idempotency-key", "once"));
    let week = json!({"seconds": 604_800});
    let (first, second) = tokio::join!(una.ask("/News", week.clone()), una.ask("/News", week.clone()));
    assert_eq!((first.ok(), site.count("requests").await), (second.ok(), 1));
    assert_eq!(una.ask("/Board", json!({})).await.problem(409)["code"], "key-spent");
    let (first, second) = tokio::join!(mia.approve(1, json!({})), mia.approve(1, json!({})));
    assert_eq!(first.ok(), second.ok());

    site.kill();
    site.start(&[]);
    let (mia, una) = (mia.on(&site), una.on(&site));
    assert_eq!(mia.approve(1, json!({})).await.ok(), first.ok());
    assert_eq!(una.ask("/News", week).await.ok()["state"], "approved");
    assert_eq!((site.count("requests").await, site.count("log").await), (1, 2));
}

#[tokio::test]
async fn settling_a_key_finds_its_request_or_bars_it() {
    let site = serve();
    let una = site.as_user("una");
    let settle = async |key: &str| una.send("POST /changes/settle", json!({"idempotency_key": key})).await.ok();
    una.with("idempotency-key", "sent").ask("/News", json!({})).await.ok();
    assert_eq!(settle("sent").await, json!({"receipt": null, "request": 1}));
    assert_eq!(settle("late").await, json!({"receipt": null}));
    assert_eq!(una.with("idempotency-key", "late").ask("/News", json!({})).await.problem(409)["code"], "key-spent");
}

/// One that was approved, and a change that waits.
async fn with_requests(engine: Engine) -> Site {
    let site = serve_on(engine, &[]);
    let [mia, una] = site.users(["mia", "una"]);
    una.ask("/News", json!({"reason": "Économie"})).await.ok();
    una.propose([allow("user:una", "WRITE", "/News")]).await.ok();
    mia.approve(1, json!({})).await.ok();
    site
}

async fn requests_are_in_backups_and_can_be_decided_after_a_restore(engine: Engine) {
    let site = with_requests(engine).await;
    let (mia, file) = (site.as_user("mia"), site.path("monday.whocan"));
    site.run(&["backup", &file]).ok();
    let mut copy = Site::on(if engine == Engine::Sqlite { Engine::Postgres } else { Engine::Sqlite });
    copy.run(&["restore", &file]).ok();
    copy.start(&[]);
    assert_eq!(mia.on(&copy).get("/requests").await.ok(), mia.get("/requests").await.ok());
    mia.on(&copy).approve(2, json!({})).await.ok();
    assert_eq!(copy.as_user("una").ask("/Board", json!({})).await.ok()["id"], 3);
    copy.run(&["verify-log"]).ok();
}

async fn an_approval_that_cannot_be_logged_leaves_its_request_waiting(engine: Engine) {
    let site = with_requests(engine).await;
    let mia = site.as_user("mia");
    site.break_the_log().await;
    assert!(mia.approve(2, json!({})).await.status >= 500);
    site.mend_the_log().await;
    assert_eq!(mia.request(2).await["state"], "waiting");
    mia.approve(2, json!({})).await.ok();
}

async fn an_altered_request_is_found(engine: Engine) {
    let site = with_requests(engine).await;
    let found = async |statement: &str, fault: &str| {
        site.sql(statement).await;
        let ran = site.run(&["verify-log"]);
        assert!(ran.status == 1 && ran.stdout.contains(fault), "{ran:?}");
        assert!(site.run(&["backup", &site.path("monday.whocan")]).error().contains(fault));
    };
    found("UPDATE requests SET outcome = NULL", "request 1 and the log disagree about its approval").await;
    found("DELETE FROM requests WHERE id = 1", "request 1, which revision 2 approved, is missing").await;
    found("UPDATE requests SET change = replace(change, 'WRITE', 'PROTECT')", "actions of request 2 have been altered")
        .await;
    assert_eq!(site.as_user("mia").approve(2, json!({})).await.problem(500)["code"], "damaged");
    found("UPDATE requests SET particulars = '{'", "request 2 is unreadable").await;
}

fn pair() -> [Site; 2] {
    let first = serve_on(Engine::Postgres, &[]);
    let mut second = first.replica();
    second.start(&[]);
    [first, second]
}

#[tokio::test(flavor = "multi_thread")]
async fn of_those_who_race_to_close_a_request_on_two_servers_one_wins() {
    let [first, second] = pair();
    let ([ada, bob], [eli, bob_too]) = (first.users(["ada", "bob"]), second.users(["eli", "bob"]));
    let mut feed = eli.live_feed().await;
    for id in 1..=12 {
        bob.propose([json!({"create_group": {"id": format!("team-{id}")}})]).await.ok();
        if id == 1 {
            feed.requests_change().await;
        }
        let rival = async {
            match id % 3 {
                0 => eli.decline(id).await,
                1 => eli.approve(id, json!({})).await,
                _ => bob_too.withdraw(id).await,
            }
        };
        let (one, other) = tokio::join!(ada.approve(id, json!({})), rival);
        let (winner, loser) = if one.status == 200 { (one, other) } else { (other, one) };
        winner.ok();
        assert_eq!(loser.problem(409)["code"], "request-closed");
    }
    assert_eq!(first.count("log").await as usize, 1 + ada.requests("state=approved").await.len());
    first.run(&["verify-log"]).ok();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_server_that_is_killed_in_the_middle_of_an_approval_applies_none_of_it() {
    let [mut first, second] = pair();
    let (mia, token) = (second.as_user("mia"), first.token("mia"));
    second.as_user("una").ask("/News", json!({})).await.ok();
    // It has logged the commit, and waits to close the request.
    let mut rival = first.database().await;
    sqlx::raw_sql("BEGIN; SELECT id FROM requests FOR UPDATE").execute(&mut rival).await.unwrap();
    let client = reqwest::Client::builder().no_proxy().build().unwrap();
    let approval = client.post(format!("{}/api/v1/requests/1/approve", first.url)).bearer_auth(token).json(&json!({}));
    let doomed = tokio::spawn(approval.header("idempotency-key", "once").send());
    let waiting = "pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'UPDATE requests%'";
    eventually("it was halfway", async || second.count(waiting).await == 1).await;
    first.kill();
    drop(rival);
    assert!(doomed.await.unwrap().is_err());

    assert_eq!((mia.request(1).await["state"].take(), second.count("log").await), (Value::from("waiting"), 1));
    let receipt = mia.with("idempotency-key", "once").approve(1, json!({})).await.ok();
    first.start(&[]);
    assert_eq!(mia.on(&first).with("idempotency-key", "once").approve(1, json!({})).await.ok(), receipt);
    assert_eq!(first.count("log").await, 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_approval_whose_server_never_heard_that_it_was_committed_is_applied_once() {
    let first = serve_on(Engine::Postgres, &[]);
    let line = Line::to(first.cluster()).await;
    let mut second = first.replica();
    second.location = line.url.clone();
    first.as_user("una").ask("/News", json!({"seconds": 3600})).await.ok();
    // A session, since the use of a token is recorded by a commit of its own.
    let mia = first.browser("mia").await.with("idempotency-key", "once");
    second.start(&[]);

    line.drop_after_next_commit();
    mia.on(&second).approve(1, json!({})).await.problem(503);
    second.kill();
    assert_eq!(mia.approve(1, json!({})).await.ok()["revision"], 2);
    assert_eq!((mia.request(1).await["state"].take(), first.count("log").await), (Value::from("approved"), 2));
}
