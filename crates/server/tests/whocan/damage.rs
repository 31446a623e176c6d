//! What is stored and has been damaged is refused, with what to do about it. It is never served.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::json;
use sqlx::{AssertSqlSafe, Connection};
use whocan_core::Commit;

use crate::client::{Client, PASSWORD, Reply, at};
use crate::rig::{Engine, eventually, on_both_databases};
use crate::site::{Site, allow, office};

on_both_databases!(
    a_flipped_bit_in_any_stored_value_gives_a_refusal_or_the_right_answers,
    a_damaged_body_is_refused_until_it_is_uploaded_again,
    a_damaged_commit_that_a_server_has_yet_to_replay_is_never_applied,
);

/// `WHOCAN_TEST_DAMAGES` sets how many, and `PROPTEST_RNG_SEED` which.
fn trials(usually: u64) -> impl Iterator<Item = Rng> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let mut seeds = Rng::with_seed(setting("PROPTEST_RNG_SEED").unwrap_or_default());
    (0..setting("WHOCAN_TEST_DAMAGES").unwrap_or(usually)).map(move |_| seeds.fork())
}

/// A stopped office that holds something of every kind, with commits on both sides of a checkpoint.
struct Subject {
    site: Site,
    ada: Client,
    reader: Client,
    bob: Client,
    right: BTreeMap<String, (u16, Vec<u8>)>,
}

impl Subject {
    async fn on(engine: Engine) -> Self {
        let mut site = Site::office_on(engine);
        let (ada, reader, bob) = (site.as_user("ada"), site.as_reader("ada"), site.browser("bob").await);
        let document = at("/News/today.txt");
        ada.send(&format!("PATCH {document}/metadata"), json!({"description": "Long. ".repeat(100)})).await.ok();
        for number in 1..=6 {
            ada.on(&site)
                .raw(&format!("POST {document}/versions"), "text/plain", "text ".repeat(number * 50))
                .await
                .ok();
            if number == 3 {
                site.take_checkpoint().await;
            }
        }
        for key in ["logged", "idle"] {
            ada.on(&site).with("idempotency-key", key).change([allow("user:cy", "READ", "/Board")]).await.ok();
        }
        let mut subject = Self { site, ada, reader, bob, right: BTreeMap::new() };
        let right =
            subject.answers().await.into_iter().map(|(question, reply)| (question, (reply.status, reply.bytes)));
        subject.right = right.collect();
        subject.site.stop();
        subject
    }

    async fn answers(&self) -> BTreeMap<String, Reply> {
        let (ada, mut answers) = (self.ada.on(&self.site), BTreeMap::new());
        let contents = (1..=6).map(|number| format!("{}/versions/{number}/content", at("/News/today.txt")));
        let others = ["/export", "/export?as_of=1", "/export?as_of=4", "/history"];
        // A longer page would stop short of the damage.
        let commits = (2..=10).map(|before| format!("/log?limit=1&before={before}"));
        for route in contents.chain(commits).chain(others.map(String::from)) {
            answers.insert(route.clone(), ada.get(&route).await);
        }
        for key in ["logged", "idle"] {
            let retry = ada.with("idempotency-key", key).change([allow("user:cy", "READ", "/Board")]).await;
            answers.insert(format!("a retry of {key}"), retry);
        }
        answers.insert("a read-only token".into(), self.reader.on(&self.site).call("DELETE /users/cy").await);
        answers.insert("a session".into(), self.bob.on(&self.site).get(&format!("{}/children", at("/News"))).await);
        let mut signed_in = self.site.anonymous().sign_in("bob", PASSWORD).await;
        signed_in.bytes.retain(|_| signed_in.status >= 300);
        answers.insert("a password".into(), signed_in);
        answers
    }

    /// Whether anything was refused. Whatever was not is right.
    async fn is_refused(&mut self, damage: &str) -> bool {
        if self.site.try_start(&[]).is_err() {
            return true;
        }
        let mut answers = self.answers().await;
        self.site.kill();
        answers.retain(|question, reply| self.right[question] != (reply.status, reply.bytes.clone()));
        for (question, reply) in &answers {
            assert!(reply.status >= 500, "after {damage}, {question} gave {} {}", reply.status, reply.text());
        }
        !answers.is_empty()
    }

    fn put_file(&self, bytes: &[u8]) {
        for ending in ["-wal", "-shm"] {
            std::fs::remove_file(format!("{}{ending}", self.site.location)).ok();
        }
        std::fs::write(&self.site.location, bytes).unwrap();
    }

    /// The database as one file, with nothing left in its write-ahead log.
    async fn file(&self) -> Vec<u8> {
        self.site.sql("PRAGMA wal_checkpoint(TRUNCATE)").await;
        std::fs::read(&self.site.location).unwrap()
    }
}

#[tokio::test]
async fn damage_at_random_places_in_the_file_gives_a_refusal_or_the_right_answers() {
    let mut subject = Subject::on(Engine::Sqlite).await;
    let sound = subject.file().await;
    // Most of the file is unused, and zero.
    let used = Vec::from_iter((0..sound.len()).filter(|&place| sound[place] != 0));
    let mut outcomes = Vec::new();
    for mut rng in trials(80) {
        let (mut bytes, place) = (sound.clone(), used[rng.usize(..used.len())]);
        let run = place..sound.len().min(place + rng.usize(1..600));
        let kind = rng.choice(["a flip", "a flip", "a flip", "zeros", "noise", "a cut"]).unwrap();
        match kind {
            "a flip" => bytes[place] ^= 1 << rng.u8(..8),
            "zeros" => bytes[run].fill(0),
            "noise" => rng.fill(&mut bytes[run]),
            _ => bytes.truncate(place.max(1)),
        }
        subject.put_file(&bytes);
        outcomes.push(subject.is_refused(&format!("{kind} at byte {place}")).await);
    }
    subject.put_file(&sound);
    assert!(!subject.is_refused("no damage").await && outcomes.contains(&true));
}

async fn a_flipped_bit_in_any_stored_value_gives_a_refusal_or_the_right_answers(engine: Engine) {
    let mut subject = Subject::on(engine).await;
    let columns = [
        ("log", "edits", "revision"),
        ("log", "hash", "revision"),
        ("checkpoints", "state", "revision"),
        ("bodies", "content", "digest"),
    ];
    for (mut rng, (table, column, key)) in trials(24).zip(columns.into_iter().cycle()) {
        let mut db = subject.site.database().await;
        let select = format!("SELECT CAST({key} AS TEXT), {column} FROM {table} ORDER BY {key}");
        let rows: Vec<(String, Vec<u8>)> = sqlx::query_as(AssertSqlSafe(select)).fetch_all(&mut db).await.unwrap();
        let (row, sound) = rng.choice(rows).unwrap();
        let mut flipped = sound.clone();
        flipped[rng.usize(..sound.len())] ^= 1 << rng.u8(..8);
        let mut store = async |value: Vec<u8>, was: Vec<u8>| {
            let update = format!("UPDATE {table} SET {column} = $1 WHERE CAST({key} AS TEXT) = $2 AND {column} = $3");
            sqlx::query(AssertSqlSafe(update)).bind(value).bind(&row).bind(was).execute(&mut db).await.unwrap();
        };
        store(flipped.clone(), sound.clone()).await;
        let damage = format!("a flip in {table}.{column} of {row}");
        assert_eq!(subject.site.run(&["verify-log"]).status, 1, "{damage}");
        // The log stands in for a checkpoint, and for nothing else.
        let is_checkpoint = table == "checkpoints" || row.starts_with("checkpoint:");
        assert_eq!(subject.is_refused(&damage).await, !is_checkpoint, "{damage}");
        store(sound, flipped).await;
        db.close().await.unwrap();
    }
}

#[tokio::test]
async fn a_file_that_is_cut_short_is_neither_new_nor_served() {
    let mut subject = Subject::on(Engine::Sqlite).await;
    let sound = subject.file().await;
    for length in [1, 17, 100, 4096, sound.len() - 4096, sound.len() - 1] {
        subject.put_file(&sound[..length]);
        for refusal in [subject.site.try_start(&[]).unwrap_err(), subject.site.run(&["export"]).error()] {
            assert!(refusal.contains("whocan.db") && refusal.contains("`whocan restore`"), "{length}: {refusal}");
        }
        assert!(std::fs::read(&subject.site.location).unwrap() == sound[..length]);
    }
}

async fn a_damaged_body_is_refused_until_it_is_uploaded_again(engine: Engine) {
    let site = Site::office_on(engine);
    let (bob, document) = (site.as_user("bob"), at("/News/today.txt"));
    let content = b"0123456789abcde\n".repeat(150_000);
    let upload = async || bob.raw(&format!("POST {document}/versions"), "text/plain", content.clone()).await.ok();
    let download = async || bob.get(&format!("{document}/versions/1/content")).await;
    upload().await;
    for (number, damage) in (0..).zip([
        "UPDATE bodies SET content = substr(content, 2)",
        "UPDATE pieces SET content = (SELECT hash FROM log WHERE revision = 1) WHERE number = 2",
        "DELETE FROM pieces WHERE number = 1",
        "DELETE FROM bodies",
    ]) {
        site.sql(damage).await;
        let problem = download().await.problem(500);
        assert!(problem["detail"].as_str().unwrap().starts_with("the content of version 1 of `/News/today.txt` "));
        assert!(problem["code"] == "damaged" && problem["hint"].as_str().unwrap().starts_with("uploading the same"));
        let backup = site.path(&format!("{number}.whocan"));
        assert!(site.run(&["backup", &backup]).error().contains("--allow-damaged-content"));
        assert!(site.run(&["backup", &backup, "--allow-damaged-content"]).stderr.contains("Wrote "));

        upload().await;
        assert!(download().await.bytes == content, "{damage}");
        site.run(&["verify-log"]).ok();
    }
}

async fn a_damaged_commit_that_a_server_has_yet_to_replay_is_never_applied(engine: Engine) {
    let mut site = Site::office_on(engine);
    site.stop();
    site.start(&["--max-staleness", "5s"]);
    let ada = site.as_user("ada");
    site.sql(
        "INSERT INTO log (revision, at, actor, reason, summary, hash, edits)
         SELECT 2, at, actor, reason, summary, hash, edits FROM log",
    )
    .await;
    let problem = ada.send("POST /users", json!({"id": "zoe"})).await.problem(500);
    assert_eq!(problem["detail"], "revision 2 does not match its hash: the log has been altered");
    assert_eq!(ada.revision().await, 1);
    eventually("it stopped answering", async || ada.get("/users").await.status == 503).await;
    assert_eq!(ada.get("/users").await.problem(503)["code"], "damaged");
}

/// Zeroes a page of the stopped site's file, which holds nothing but this byte and the number of the next page.
async fn lose_a_page_of(site: &Site, filler: u8) {
    site.sql("PRAGMA wal_checkpoint(TRUNCATE)").await;
    let mut bytes = std::fs::read(&site.location).unwrap();
    bytes.chunks_mut(4096).find(|page| page[4..].iter().all(|&byte| byte == filler)).unwrap().fill(0);
    std::fs::write(&site.location, bytes).unwrap();
}

#[tokio::test]
async fn a_lost_page_of_a_body_is_left_behind_by_moving_to_a_new_database() {
    let mut site = Site::office();
    let (bob, versions) = (site.as_user("bob"), format!("{}/versions", at("/News/today.txt")));
    let (upload, download, content) = (format!("POST {versions}"), versions + "/1/content", vec![b'z'; 50_000]);
    bob.raw(&upload, "text/plain", content.clone()).await.ok();
    site.stop();
    lose_a_page_of(&site, b'z').await;
    site.start(&[]);
    let problem = bob.on(&site).get(&download).await.problem(500);
    assert_eq!(
        problem["detail"],
        "the content of version 1 of `/News/today.txt` is on a damaged page of the database file"
    );
    assert!(problem["hint"].as_str().unwrap().starts_with("move to a new database"));

    let (mut moved, backup) = (Site::on(Engine::Sqlite), site.path("rescued.whocan"));
    site.run(&["backup", &backup, "--allow-damaged-content"]).ok();
    moved.run(&["restore", &backup, "--allow-damaged-content"]).ok();
    moved.start(&[]);
    bob.on(&moved).raw(&upload, "text/plain", content.clone()).await.ok();
    assert!(bob.on(&moved).get(&download).await.bytes == content);
    moved.run(&["verify-log"]).ok();
}

#[tokio::test]
async fn the_log_stands_in_for_a_checkpoint_with_a_lost_page_in_a_backup_too() {
    let mut site = Site::office();
    let (ada, metadata) = (site.as_user("ada"), format!("{}/metadata", at("/News")));
    ada.send(&format!("PATCH {metadata}"), json!({"description": "z".repeat(16_000)})).await.ok();
    site.take_checkpoint().await;
    site.stop();
    site.sql("UPDATE bodies SET content = CAST(hex(zeroblob(9000)) AS BLOB) WHERE digest LIKE 'checkpoint:%'").await;
    lose_a_page_of(&site, b'0').await;
    let backup = site.path("monday.whocan");
    assert!(site.run(&["backup", &backup]).stderr.contains("is left out; the log is enough"));
    Site::on(Engine::Sqlite).run(&["restore", &backup]).ok();
    site.start(&[]);
    assert_eq!(ada.on(&site).get(&metadata).await.ok()["description"], "z".repeat(16_000));
}

#[tokio::test]
async fn a_server_that_could_not_start_again_takes_no_more_commits() {
    let mut site = Site::holding(&office());
    site.start(&["--max-staleness", "2s"]);
    let ada = site.as_user("ada");
    ada.send("POST /users", json!({"id": "zoe"})).await.ok();
    // An index comes to disagree with its table, and a revision is altered so that a request fails.
    site.sql(
        "PRAGMA writable_schema = ON;
         UPDATE sqlite_schema SET sql = replace(sql, '(id)', '(revocations)') WHERE name = 'copy_of_repository';
         PRAGMA writable_schema = RESET; CREATE TABLE spare (it INTEGER);
         UPDATE log SET at = 0 WHERE revision = 1",
    )
    .await;
    ada.get("/history/1").await.problem(500);
    eventually("it stopped answering", async || ada.get("/users").await.status == 503).await;
    let problem = ada.send("POST /users", json!({"id": "yan"})).await.problem(503);
    assert!(problem["code"] == "damaged" && problem["detail"].as_str().unwrap().contains("copy_of_repository"));
    assert_eq!(site.count("log").await, 2);
}

#[tokio::test]
async fn the_commits_after_a_damaged_one_can_still_be_paged_through() {
    let site = Site::office();
    let ada = site.as_user("ada");
    for number in 0..9 {
        ada.send("POST /users", json!({"id": format!("newcomer{number}")})).await.ok();
    }
    site.sql("UPDATE log SET reason = 'x' WHERE revision = 4").await;
    let mut before = 11;
    while before > 5 {
        before = Commit::from_bytes(&ada.get(&format!("/log?before={before}")).await.bytes).unwrap()[0].revision;
    }
    assert_eq!((before, &ada.get("/log?before=5").await.problem(500)["code"]), (5, &json!("damaged")));
}

#[tokio::test]
async fn a_journal_that_has_lost_its_database_is_not_overwritten() {
    let mut site = Site::office();
    site.as_user("ada").send("POST /users", json!({"id": "zoe"})).await.ok();
    let (backup, kept) = (site.path("monday.whocan"), site.path("kept.db"));
    site.run(&["backup", &backup]).ok();
    site.kill();
    std::fs::rename(&site.location, &kept).unwrap();
    for refusal in [site.run(&["restore", &backup]).error(), site.try_start(&[]).unwrap_err()] {
        assert!(refusal.contains("its latest commits are in"), "{refusal}");
    }
    std::fs::rename(&kept, &site.location).unwrap();
    assert!(site.run(&["export"]).ok().contains("zoe"));
}
