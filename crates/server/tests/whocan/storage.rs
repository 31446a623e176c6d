//! Nothing acknowledged is lost, and memory never parts from the database, on SQLite and on PostgreSQL.

use futures_util::future::join_all;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use sqlx::Connection;

use crate::client::at;
use crate::rig::writers::Writers;
use crate::rig::{Engine, eventually, on_both_databases};
use crate::site::{Site, allow, office};

on_both_databases!(
    what_was_acknowledged_survives_a_kill,
    a_commit_that_the_database_refuses_changes_nothing,
    reads_go_on_while_a_commit_waits_and_a_dropped_request_applies_once,
    the_server_and_commands_write_side_by_side_into_one_chain,
    commands_that_race_to_create_a_database_all_succeed,
    a_checkpoint_stands_in_for_the_log_before_it_and_the_log_for_a_damaged_checkpoint,
    a_database_from_a_newer_version_is_refused_by_name,
    a_locked_database_gives_a_clear_error_and_changes_nothing,
    a_full_disk_gives_a_clear_error_and_leaves_memory_equal_to_storage,
    kills_during_writes_lose_nothing,
);

fn user(id: &str) -> Value {
    json!({"format": "whocan/1", "users": [{"id": id}]})
}

async fn what_was_acknowledged_survives_a_kill(engine: Engine) {
    let mut site = Site::office_on(engine);
    let ada = site.browser("ada").await;
    ada.change([allow("user:cy", "WRITE", "/News")]).await.ok();
    ada.raw(&format!("POST {}/versions", at("/News/today.txt")), "text/plain", "kept").await.ok();
    let (session, (revision, before)) = (ada.get("/session").await.ok(), ada.snapshot().await);
    site.kill();
    site.start(&[]);

    let ada = ada.on(&site);
    let (restarted, after) = ada.snapshot().await;
    assert_eq!((restarted, before.diff(&after), ada.get("/session").await.ok()), (revision, Vec::new(), session));
    assert_eq!(ada.get(&format!("{}/versions/1/content", at("/News/today.txt"))).await.text(), "kept");
    assert!(site.run(&["check", "cy", "write", "/News"]).ok().starts_with("yes"));
}

async fn a_commit_that_the_database_refuses_changes_nothing(engine: Engine) {
    let site = Site::office_on(engine);
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    site.break_the_log().await;
    let problem = ada.send("PATCH /users/bob", json!({"active": false})).await.problem(500);
    assert_eq!(
        [&problem["type"], &problem["detail"]],
        ["urn:whocan:problem:system", "the database failed: disk is full"]
    );
    assert!(bob.allowed("bob", "READ", "/News").await);
    site.mend_the_log().await;
    assert_eq!(ada.send("PATCH /users/bob", json!({"active": false})).await.ok()["revision"], 2);
}

async fn reads_go_on_while_a_commit_waits_and_a_dropped_request_applies_once(engine: Engine) {
    let site = Site::office_on(engine);
    // Sessions, so that only the commit waits for the lock.
    let (ada, bob) = (site.browser("ada").await.with("idempotency-key", "k"), site.browser("bob").await);
    let rival = site.rival().await;
    // SQLite does not tell who is waiting.
    let shows_waiters = matches!(engine, Engine::Postgres);
    let read_a_while = async {
        if shows_waiters {
            let waiters = "pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()";
            eventually("the commit waited", async || site.count(waiters).await > 0).await;
        }
        for _ in 0..20 {
            assert!(bob.allowed("bob", "READ", "/News").await);
        }
    };
    tokio::select! {
        _ = ada.send("POST /users", json!({"id": "zoe"})) => panic!("it was committed through another writer's lock"),
        () = read_a_while => {}
    }
    rival.close().await.unwrap();
    if shows_waiters {
        eventually("the dropped request was committed", async || ada.revision().await == 2).await;
    }
    assert_eq!(ada.send("POST /users", json!({"id": "zoe"})).await.ok()["revision"], 2);
    assert_eq!(ada.get("/export").await.text(), site.run(&["export"]).ok());
}

async fn the_server_and_commands_write_side_by_side_into_one_chain(engine: Engine) {
    let site = Site::office_on(engine);
    let ada = site.as_user("ada");
    let database = site.location.clone();
    let commands = (0..6).map(|number| {
        let (file, database) =
            (site.file(&format!("{number}.json"), user(&format!("file{number}")).to_string()), database.clone());
        std::thread::spawn(move || crate::site::whocan(&["import", &file, "--database", &database]).ok())
    });
    let commands: Vec<_> = commands.collect();
    for reply in join_all((0..20).map(|number| ada.send("POST /users", json!({"id": format!("api{number}")})))).await {
        reply.ok();
    }
    commands.into_iter().for_each(|command| drop(command.join().unwrap()));
    assert_eq!(ada.send("POST /import", user("last")).await.ok()["revision"], 28);
    assert_eq!(ada.get("/users").await.ok()["total"], 31);
    assert_eq!(ada.get("/export").await.text(), site.run(&["export"]).ok());

    type Row = (i64, i64, String, String, String, Vec<u8>, Vec<u8>);
    let query = sqlx::query_as("SELECT revision, at, actor, reason, summary, edits, hash FROM log ORDER BY revision");
    let rows: Vec<Row> = query.fetch_all(&mut site.database().await).await.unwrap();
    rows.into_iter().fold(Vec::new(), |previous, (revision, at, actor, reason, summary, edits, hash)| {
        let fields = [
            previous,
            revision.to_be_bytes().into(),
            at.to_be_bytes().into(),
            actor.into(),
            reason.into(),
            summary.into(),
            edits,
        ];
        let framed = fields.map(|field| [&(field.len() as u64).to_be_bytes(), &field[..]].concat());
        assert_eq!(Sha256::digest(framed.concat())[..], hash, "revision {revision}");
        hash
    });
}

async fn commands_that_race_to_create_a_database_all_succeed(engine: Engine) {
    let site = Site::on(engine);
    let (file, database) = (site.file("office.json", office().to_string()), site.location.clone());
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| crate::site::whocan(&["import", &file, "--database", &database]).ok());
        }
    });
    assert!(site.import(&user("zoe"), &[]).ok().starts_with("Revision 2: "));
}

async fn a_checkpoint_stands_in_for_the_log_before_it_and_the_log_for_a_damaged_checkpoint(engine: Engine) {
    let mut site = Site::office_on(engine);
    let describe = |number| json!({"create": {"kind": "folder", "parent": "/", "name": format!("{number}")}});
    let fill =
        |number| json!({"describe": {"element": format!("/{number}"), "set": {"description": "x".repeat(16_000)}}});
    site.as_user("ada").change((0..300).flat_map(|number| [describe(number), fill(number)])).await.ok();
    site.stop();
    site.import(&user("zoe"), &[]).ok();
    site.import(&user("yan"), &[]).ok();
    assert_eq!(site.count("checkpoints").await, 1);
    let export = site.run(&["export"]).ok();

    site.sql("CREATE TABLE kept AS SELECT * FROM checkpoints; UPDATE checkpoints SET state = (SELECT hash FROM log WHERE revision = 1)").await;
    assert!(site.run(&["export"]).ok() == export);
    site.sql("UPDATE log SET edits = substr(edits, 1, 2) WHERE revision = 1").await;
    assert!(site.run(&["export"]).error().contains("revision 1 does not match its hash"));
    site.sql("UPDATE checkpoints SET state = (SELECT state FROM kept)").await;
    assert!(site.run(&["export"]).ok() == export);
}

async fn a_database_from_a_newer_version_is_refused_by_name(engine: Engine) {
    let site = Site::on(engine);
    site.import(&office(), &[]).ok();
    site.sql("INSERT INTO _sqlx_migrations SELECT 9999, 'later', installed_on, success, checksum, 0 FROM _sqlx_migrations LIMIT 1").await;
    for command in [&["export"][..], &["verify-log"], &["serve", "--listen", "127.0.0.1:0"]] {
        let error = site.run(command).error();
        assert!(
            error.contains("/whocan") && error.contains("it has format 9999, written by a newer Whocan"),
            "{error}"
        );
    }
}

async fn a_locked_database_gives_a_clear_error_and_changes_nothing(engine: Engine) {
    let mut site = Site::on(engine);
    site.import(&office(), &[]).ok();
    site.start(&["--lock-timeout", "1s"]);
    let (ada, rival) = (site.browser("ada").await, site.rival().await);
    let problem = ada.send("POST /users", json!({"id": "zoe"})).await.problem(503);
    assert_eq!(problem["detail"], "the database is locked by another writer");
    ada.get("/users/zoe").await.problem(404);
    rival.close().await.unwrap();
    assert_eq!(ada.send("POST /users", json!({"id": "zoe"})).await.ok()["revision"], 2);
}

async fn a_full_disk_gives_a_clear_error_and_leaves_memory_equal_to_storage(engine: Engine) {
    let mut site = Site::office_on(engine);
    site.restart_cramped(true);
    let ada = site.as_user("ada").with("idempotency-key", "large");
    // PostgreSQL compresses what it can.
    let noise = std::iter::successors(Some(1_u64), |x| Some(x.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1)));
    let content = Vec::from_iter(noise.map(|x| (x >> 56) as u8).take(5 << 20));
    let upload = "POST /elements/1/documents?name=large.bin";
    let problem = ada.raw(upload, "image/png", content.clone()).await.problem(500);
    let causes = ["the database cannot be written: ", "the database failed: could not extend file"];
    assert!(causes.iter().any(|cause| problem["detail"].as_str().unwrap().starts_with(cause)), "{problem}");
    assert_eq!((ada.revision().await, site.count("log").await, site.count("bodies").await), (1, 1, 0));
    assert_eq!(ada.without("idempotency-key").send("POST /users", json!({"id": "zoe"})).await.ok()["revision"], 2);
    assert_eq!(ada.get("/export").await.text(), site.run(&["export"]).ok());

    site.restart_cramped(false);
    assert_eq!(ada.on(&site).raw(upload, "image/png", content).await.ok()["revision"], 3);
}

/// `WHOCAN_TEST_KILLS` sets how many.
async fn kills_during_writes_lose_nothing(engine: Engine) {
    let kills = std::env::var("WHOCAN_TEST_KILLS").map_or(8, |kills| kills.parse().unwrap());
    let mut sites = [Site::office_on(engine)];
    let writers = Writers::start(&sites);
    for kill in 0..kills {
        writers.progress(1 + kill % 5).await;
        writers.restart(&mut sites, 0).await;
    }
    writers.audit(&sites).await;
}

#[test]
fn a_file_that_is_no_database_is_refused_by_name_and_left_alone() {
    let site = Site::on(Engine::Sqlite);
    let text = site.file("notes.txt", "These notes are not a database, and must stay as they are.");
    assert!(
        crate::site::whocan(&["export", "--database", &text]).error().contains("notes.txt`: file is not a database")
    );
    assert!(std::fs::read_to_string(text).unwrap().ends_with("as they are."));
}
