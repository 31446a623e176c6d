//! Databases that earlier versions wrote, kept in `tests/formats`, which every later version must open whole.
//!
//! A stored file is never edited. When a migration is added, `cargo test -p whocan store_this_format -- --ignored`
//! stores the new format beside them.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, PASSWORD};
use crate::rig::cluster::program;
use crate::rig::{Engine, eventually};
use crate::site::Site;

const FIRST_FORMAT_ON_POSTGRES: usize = 2;

const FAR: &str = "2999-03-01T00:00:00Z";

fn stored(format: usize, name: &str) -> String {
    format!("{}/tests/formats/{format}/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn current_format() -> usize {
    std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("migrations/sqlite")).unwrap().count()
}

/// Later versions may add keys to an answer.
fn covers(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (_, Value::Object(members)) => members.iter().all(|(key, member)| covers(&found[key], member)),
        (Value::Array(found), Value::Array(expected)) => {
            found.len() == expected.len() && found.iter().zip(expected).all(|(found, item)| covers(found, item))
        }
        _ => found == expected,
    }
}

async fn ask(client: &Client, route: &str) -> Value {
    let reply = client.get(route).await;
    if reply.ok().is_null() { json!(reply.bytes) } else { reply.json() }
}

/// Serves a database that holds a stored format, and asks it what was asked when it was stored.
async fn examine(mut site: Site, format: usize) {
    let expected: Value = serde_json::from_slice(&std::fs::read(stored(format, "answers.json")).unwrap()).unwrap();
    assert_eq!(site.run(&["verify-log"]).ok(), expected["anchor"]);
    // Neither a check nor a backup migrates, since the older version may still be serving.
    let (backup, restored) = (site.path("backup.whocan"), Site::on(Engine::Sqlite));
    site.run(&["backup", &backup]).ok();
    assert_eq!(site.count("_sqlx_migrations").await as usize, format);
    restored.run(&["restore", &backup]).ok();
    assert_eq!(restored.run(&["verify-log"]).ok(), expected["anchor"]);
    // They are counted before a server clears away the old ones.
    assert_eq!(restored.count("notices").await, expected["notices"].as_i64().unwrap_or_default());

    site.start(&[]);
    let ada = site.bearing(expected["token"].as_str().unwrap());
    for (route, answer) in expected["answers"].as_object().unwrap() {
        assert!(covers(&ask(&ada, route).await, answer), "format {format} answers {route} otherwise");
    }
    site.anonymous().sign_in("bob", PASSWORD).await.ok();
    if let Some(token) = expected["scim_token"].as_str() {
        let scim = site.bearing(token);
        let found = scim.fetch("GET", "/scim/v2/Users?filter=externalId+eq+z", Vec::new()).await.ok();
        assert_eq!((&found["Resources"][0]["userName"], site.count("bindings").await), (&json!("zoe"), 1));
    }
    if let Some(key) = expected["withdrawn_key"].as_str() {
        let late = ada.with("idempotency-key", key).call("DELETE /roles/Reader").await.problem(409);
        assert_eq!(late["detail"], "this idempotency key was settled as not committed");
    }
    if let Some(key) = expected["idle_key"].as_str() {
        let other = ada.with("idempotency-key", key).call("DELETE /roles/Reader").await.problem(409);
        assert_eq!(other["detail"], "this idempotency key was used for a different change");
    }
    if let Some(version) = expected["long_version"].as_u64() {
        assert!(
            ada.get(&format!("/elements/%2FNews%2Ftoday.txt/versions/{version}/content")).await.bytes == long_content()
        );
    }
    if let Some(request) = expected["waiting_request"].as_u64() {
        // It has long since lapsed.
        site.sql("UPDATE requests SET lapses_at = 99999999999").await;
        ada.send(&format!("POST /requests/{request}/approve"), json!({})).await.ok();
    }
    let last = ada.revision().await;
    assert_eq!(ada.call(&format!("POST /history/{last}/undo")).await.ok()["revision"], last + 1);
}

#[tokio::test]
async fn every_stored_format_opens_whole() {
    for format in 1..=current_format() {
        assert!(Path::new(&stored(format, "")).is_dir(), "format {format} is not stored");
        let site = Site::on(Engine::Sqlite);
        std::fs::copy(stored(format, "sqlite.whocan"), &site.location).unwrap();
        examine(site, format).await;
        if format < FIRST_FORMAT_ON_POSTGRES {
            continue;
        }

        let site = Site::on(Engine::Postgres);
        let psql = |database, flags: [&str; 2]| {
            let mut psql = Command::new(program("psql"));
            let output = psql.args(["-Xv", "ON_ERROR_STOP=1", &site.cluster().url(database)]).args(flags).output();
            assert!(output.as_ref().unwrap().status.success(), "{output:?}");
        };
        psql("postgres", ["-c", "CREATE DATABASE whocan"]);
        psql("whocan", ["-f", &stored(format, "postgres.sql")]);
        examine(site, format).await;
    }
}

/// Just over one piece.
fn long_content() -> Vec<u8> {
    [&b"\n".repeat(1 << 20)[..], b"end"].concat()
}

/// Commits each thing that the log, or a body, is stored in parts for.
async fn store_long_things(ada: &Client) {
    let document = "/elements/%2FNews%2Ftoday.txt";
    ada.send(&format!("PATCH {document}/metadata"), json!({"description": "long ".repeat(200)})).await.ok();
    for content in [b"2".to_vec(), b"3".to_vec(), b"4".to_vec(), b"5".to_vec(), long_content()] {
        ada.raw(&format!("POST {document}/versions"), "text/plain", content).await.ok();
    }
    let ids = Vec::from_iter((0..260).map(|number| format!("u{number}")));
    let users = Vec::from_iter(ids.iter().map(|id| json!({"id": id, "name": id.repeat(20)})));
    let acl = Vec::from_iter(ids.iter().map(|id| json!({"principal": format!("user:{id}"), "allow": ["LIST"]})));
    let elements = [json!({"kind": "folder", "path": "/Crowded", "acl": acl})];
    ada.send("POST /import", json!({"format": "whocan/1", "users": users, "elements": elements})).await.ok();
}

/// Stores a request of each kind, and gives the one that is left waiting.
async fn store_requests(ada: &Client, bob: &Client) -> Value {
    bob.send("POST /requests/access", json!({"element": "/Board", "permissions": ["READ"], "reason": "Why"}))
        .await
        .ok();
    ada.send("POST /requests/1/approve", json!({"comment": "Yes"})).await.ok();
    bob.send("POST /requests/apply", json!({"format": "whocan/1", "users": [{"id": "new"}]})).await.ok();
    ada.send("POST /requests/2/decline", json!({})).await.ok();
    let change = json!({"actions": [crate::site::allow("user:bob", "LIST", "/Board")]});
    bob.send("POST /requests", change).await.ok()["id"].take()
}

/// Stores a review that has been proved, with an act of each kind, and one that is left open.
async fn store_reviews(ada: &Client) {
    let review = json!({"name": "All", "due": FAR, "places": ["/News", "/Board"], "groups": ["editors"]});
    ada.send("POST /reviews", review.clone()).await.ok();
    let item = format!("POST /reviews/1/items/{}", ada.get("/reviews/1/items").await.each("/key")[0].as_str().unwrap());
    for (verb, body) in [
        ("decisions", json!({"rest": true, "verdict": "remove", "until": FAR, "comment": "Later"})),
        ("decisions", json!({"people": [2], "verdict": null})),
        ("decisions", json!({"people": [2], "verdict": "remove"})),
        ("pass", json!({"to": "bob", "comment": "Yours"})),
    ] {
        ada.send(&format!("{item}/{verb}"), body).await.ok();
    }
    ada.send("POST /reviews/1/close", json!({})).await.ok();
    ada.send("POST /changes", json!({"actions": ada.get("/reviews/1/removals").await.ok()["actions"]})).await.ok();
    eventually("it was proved", async || ada.get("/reviews/1").await.ok()["state"] == "proved").await;
    ada.send("POST /reviews", review).await.ok();
    ada.call("PUT /watches/%2FNews").await.ok();
}

#[tokio::test]
#[ignore = "writes to tests/formats"]
async fn store_this_format() {
    let format = current_format();
    std::fs::create_dir(stored(format, "")).unwrap();
    let mut site = Site::on(Engine::Sqlite);
    site.import(&crate::site::office(), &[]).ok();
    site.start(&[]);
    let token = site.token("ada");
    let ada = site.bearing(&token);
    site.browser("bob").await;
    let scim_token = site.run(&["token", "create", "Okta", "--scim"]).ok();
    let scim = site.bearing(scim_token.trim());
    scim.fetch("POST", "/scim/v2/Users", r#"{"userName": "zoe", "externalId": "z"}"#.into()).await.ok();
    site.sql("INSERT INTO bindings VALUES ('https://id.example', 'z', 4)").await;
    ada.raw("POST /elements/%2FNews%2Ftoday.txt/versions?comment=First", "image/png", [0, 255, 7]).await.ok();
    let rule = json!({"rule": "never", "principal": "group:interns", "permissions": ["READ"], "under": "/Board"});
    for (request, body) in [
        ("PUT /elements/%2FNews%2Ftoday.txt/published", json!({"version": 1})),
        ("POST /elements", json!({"kind": "category", "parent": "category:/", "name": "Économie"})),
        ("PATCH /elements/%2FNews/metadata", json!({"description": "أخبار"})),
        ("PUT /elements/%2FBoard/restrictions/WRITE", Value::Null),
        ("PUT /roles/Reader", json!({"permissions": {"document": ["READ"]}})),
        ("PUT /master-acls/Closed", json!({"acl": []})),
        ("PUT /guardrails/Interns", rule),
        ("POST /findings/accept", json!({"cause": "nobody-can-read", "elements": ["/Board"]})),
        ("PUT /settings", json!({"without_acl": "open"})),
        ("PATCH /users/mia", json!({"active": false})),
        ("DELETE /groups/editors/members/user:bob", Value::Null),
        ("POST /elements/%2FBoard%2Fminutes.txt/move", json!({"to": "/News"})),
        ("POST /changes/settle", json!({"idempotency_key": "lost"})),
        ("PUT /users/cy/until", json!({"until": FAR})),
        ("PUT /groups/interns/members/user:cy/until", json!({"until": FAR})),
        (
            "PUT /elements/%2FBoard/acl",
            json!({"acl": [{"principal": "user:bob", "allow": ["WRITE"], "until": {"WRITE": FAR}}]}),
        ),
        ("POST /elements", json!({"kind": "folder", "parent": "/News", "name": "Mistake"})),
    ] {
        ada.send(request, body).await.ok();
    }
    ada.call(&format!("POST /history/{}/undo", ada.revision().await)).await.ok();
    site.take_checkpoint().await;
    let ada = ada.on(&site);
    let plain = ada.revision().await;
    store_long_things(&ada).await;
    ada.with("idempotency-key", "idle").send("PATCH /users/mia", json!({"active": false})).await.ok();
    let entry = "dn: uid=kai,o=hq\nobjectClass: person\nuid: kai\nentryUUID: 1\nnsAccountLock: true\n";
    ada.raw("POST /directories/hq/sync", "application/octet-stream", entry).await.ok();
    let waiting_request = store_requests(&ada, &site.as_user("bob")).await;
    store_reviews(&ada).await;
    ada.call("DELETE /elements/%2FNews%2Fminutes.txt?reason=Shredded").await.ok();

    let mut answers = json!({});
    let exports = (1..=plain).chain([ada.revision().await]).map(|revision| format!("/export?as_of={revision}"));
    let others = [
        "/elements/%2FNews%2Ftoday.txt/versions/1/content",
        "/elements/%2FNews/metadata",
        "/history",
        "/directories",
        "/endings",
        "/requests/1",
        "/requests/2",
        "/reviews",
        "/reviews/1/evidence",
        "/reviews/2/lines",
        "/watches",
    ];
    for route in exports.chain(others.map(String::from)) {
        answers[&route] = ask(&ada, &route).await;
    }
    let expected = json!({"token": token, "scim_token": scim_token.trim(), "withdrawn_key": "lost", "idle_key": "idle", "long_version": 6, "waiting_request": waiting_request, "notices": site.count("notices").await, "anchor": site.run(&["verify-log"]).ok(), "answers": answers});
    std::fs::write(stored(format, "answers.json"), expected.to_string() + "\n").unwrap();
    site.run(&["backup", &stored(format, "sqlite.whocan")]).ok();
    let moved = Site::on(Engine::Postgres);
    moved.run(&["restore", &site.location]).ok();
    let dump = Command::new(program("pg_dump")).args(["--no-owner", &moved.location]).output().unwrap();
    // Only recent versions of psql know these two lines.
    let dump = String::from_utf8(dump.stdout).unwrap();
    let lines =
        dump.split_inclusive('\n').filter(|line| !line.starts_with("\\restrict") && !line.starts_with("\\unrestrict"));
    std::fs::write(stored(format, "postgres.sql"), String::from_iter(lines)).unwrap();
}
