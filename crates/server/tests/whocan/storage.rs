//! Nothing acknowledged is lost, and memory never parts from the database.

use futures_util::future::join_all;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::client::at;
use crate::site::{Site, allow, office};

fn user(id: &str) -> Value {
    json!({"format": "whocan/1", "users": [{"id": id}]})
}

#[tokio::test]
async fn what_was_acknowledged_survives_a_kill() {
    let mut site = Site::office();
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

#[tokio::test]
async fn a_commit_that_the_database_refuses_changes_nothing() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    site.break_the_log().await;
    let problem = ada.send("PATCH /users/bob", json!({"active": false})).await.problem(500);
    assert_eq!(
        [&problem["type"], &problem["detail"]],
        ["urn:whocan:problem:system", "the database failed: disk is full"]
    );
    assert!(bob.allowed("bob", "READ", "/News").await);
    site.sql("DROP TRIGGER broken").await;
    assert_eq!(ada.send("PATCH /users/bob", json!({"active": false})).await.ok()["revision"], 2);
}

#[tokio::test]
async fn reads_go_on_while_a_commit_waits_and_a_dropped_request_applies_once() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada").with("idempotency-key", "k"), site.as_user("bob"));
    let mut rival = site.database().await;
    sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut rival).await.unwrap();
    let read_a_while = async {
        for _ in 0..20 {
            assert!(bob.allowed("bob", "READ", "/News").await);
        }
    };
    tokio::select! {
        _ = ada.send("POST /users", json!({"id": "zoe"})) => panic!("it was committed through another writer's lock"),
        () = read_a_while => {}
    }
    sqlx::raw_sql("ROLLBACK").execute(&mut rival).await.unwrap();
    assert_eq!(ada.send("POST /users", json!({"id": "zoe"})).await.ok()["revision"], 2);
    assert_eq!(ada.get("/export").await.text(), site.run(&["export"]).ok());
}

#[tokio::test]
async fn the_server_and_commands_write_side_by_side_into_one_chain() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let database = site.path("whocan.db");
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

#[test]
fn commands_that_race_to_create_a_database_all_succeed() {
    let site = Site::empty();
    let (file, database) = (site.file("office.json", office().to_string()), site.path("whocan.db"));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| crate::site::whocan(&["import", &file, "--database", &database]).ok());
        }
    });
    assert!(site.import(&user("zoe"), &[]).ok().starts_with("Revision 2: "));
}

#[tokio::test]
async fn a_checkpoint_stands_in_for_the_log_before_it_and_the_log_for_a_damaged_checkpoint() {
    let mut site = Site::office();
    let describe = |number| json!({"create": {"kind": "folder", "parent": "/", "name": format!("{number}")}});
    let fill =
        |number| json!({"describe": {"element": format!("/{number}"), "set": {"description": "x".repeat(16_000)}}});
    site.as_user("ada").change((0..300).flat_map(|number| [describe(number), fill(number)])).await.ok();
    site.stop();
    site.import(&user("zoe"), &[]).ok();
    site.import(&user("yan"), &[]).ok();
    assert_eq!(site.count("checkpoints").await, 1);
    let export = site.run(&["export"]).ok();

    site.sql("CREATE TABLE kept AS SELECT * FROM checkpoints; UPDATE checkpoints SET state = x'01'").await;
    assert!(site.run(&["export"]).ok() == export);
    site.sql("UPDATE log SET edits = x'01ff' WHERE revision = 1").await;
    assert!(site.run(&["export"]).error().contains("revision 1 of the log: the data is damaged"));
    site.sql("UPDATE checkpoints SET state = (SELECT state FROM kept)").await;
    assert!(site.run(&["export"]).ok() == export);
}

#[tokio::test]
async fn a_database_that_cannot_be_used_is_refused_by_name() {
    let site = Site::holding(&office());
    site.sql("INSERT INTO _sqlx_migrations VALUES (9999, 'later', CURRENT_TIMESTAMP, TRUE, x'00', 0)").await;
    assert!(site.run(&["export"]).error().contains("written by a newer Whocan"));
    let text = site.file("notes.txt", "These notes are not a database, and must stay as they are.");
    assert!(
        crate::site::whocan(&["export", "--database", &text]).error().contains("notes.txt`: file is not a database")
    );
    assert!(std::fs::read_to_string(text).unwrap().ends_with("as they are."));
}
