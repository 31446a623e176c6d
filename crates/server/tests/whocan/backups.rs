//! Backing up, restoring, and finding out that what is stored has been altered.

use serde_json::{Value, json};
use whocan_core::wire::FeedMessage;

use crate::client::{Client, PASSWORD, at};
use crate::rig::writers::Writers;
use crate::rig::{Engine, on_both_databases};
use crate::site::{Site, allow, whocan};

on_both_databases!(
    a_backup_restores_history_bodies_and_credentials_into_either_database,
    a_backup_taken_among_writers_is_a_whole_revision,
    a_restore_replaces_a_repository_only_when_told_to_and_its_server_follows,
    each_way_of_altering_the_store_is_found,
);

/// An office with three revisions, of which one is an upload.
async fn lived_in(engine: Engine) -> (Site, Client) {
    let site = Site::office_on(engine);
    let ada = site.as_user("ada");
    ada.raw(&format!("POST {}/versions", at("/News/today.txt")), "image/png", [0, 255, 7]).await.ok();
    ada.with("idempotency-key", "k").change([allow("user:cy", "READ", "/Board")]).await.ok();
    (site, ada)
}

async fn holdings(client: &Client) -> (String, Value, Vec<u8>) {
    let content = client.get(&format!("{}/versions/1/content", at("/News/today.txt"))).await.bytes;
    (client.get("/export").await.text(), client.get("/history").await.ok(), content)
}

async fn a_backup_restores_history_bodies_and_credentials_into_either_database(engine: Engine) {
    let (site, ada) = lived_in(engine).await;
    let (bob, file) = (site.browser("bob").await, site.path("monday.whocan"));
    assert!(site.run(&["backup", &file]).stderr.starts_with("Wrote 3 revisions and 1 stored file to "));
    assert!(site.run(&["backup", &file]).error().contains("never overwrites"));
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&std::fs::metadata(&file).unwrap()) & 0o077, 0);

    for target in [Engine::Sqlite, Engine::Postgres] {
        let mut copy = Site::on(target);
        copy.run(&["restore", &file]).ok();
        copy.start(&[]);
        let there = ada.on(&copy);
        assert_eq!(holdings(&there).await, holdings(&ada).await);
        assert_eq!(copy.run(&["verify-log"]).ok(), site.run(&["verify-log"]).ok());
        assert!(!bob.on(&copy).is_signed_in().await);
        copy.anonymous().sign_in("bob", PASSWORD).await.ok();

        let retry = there.with("idempotency-key", "k").change([allow("user:cy", "READ", "/Board")]).await.ok();
        assert_eq!((&retry["revision"], &retry["changed"]), (&json!(3), &json!(true)));
        assert_eq!(copy.as_user("ada").call("POST /history/3/undo").await.ok()["revision"], 4);
    }
}

#[tokio::test]
async fn a_served_sqlite_file_moves_straight_to_postgresql() {
    let (site, ada) = lived_in(Engine::Sqlite).await;
    let mut moved = Site::on(Engine::Postgres);
    moved.run(&["restore", &site.location]).ok();
    moved.start(&[]);
    assert_eq!(holdings(&ada.on(&moved)).await, holdings(&ada).await);
}

async fn a_backup_taken_among_writers_is_a_whole_revision(engine: Engine) {
    let sites = [Site::office_on(engine)];
    let writers = Writers::start(&sites);
    writers.progress(10).await;
    let [site] = &sites;
    site.run(&["backup", &site.path("busy.whocan")]).ok();
    drop(writers);
    let anchor = whocan(&["verify-log", "--database", &site.path("busy.whocan")]).ok();
    assert!(anchor.split_once(':').unwrap().0.parse::<u64>().unwrap() > 10);
    site.run(&["verify-log", "--anchor", &anchor]).ok();
}

async fn a_restore_replaces_a_repository_only_when_told_to_and_its_server_follows(engine: Engine) {
    let (site, ada) = lived_in(engine).await;
    let (file, then) = (site.path("monday.whocan"), holdings(&ada).await);
    site.run(&["backup", &file]).ok();
    ada.send("POST /users", json!({"id": "zoe"})).await.ok();
    let mut feed = ada.live_feed().await;

    assert!(site.run(&["restore", &file]).error().contains("already holds a repository, at revision 4"));
    site.run(&["restore", &file, "--replace"]).ok();
    assert_eq!(feed.next().await, FeedMessage::Reload);
    assert_eq!(holdings(&ada).await, then);
    assert_eq!(ada.send("POST /users", json!({"id": "yan"})).await.ok()["revision"], 4);
}

#[tokio::test]
async fn what_is_no_sound_backup_is_refused_and_the_database_is_left_alone() {
    let (site, ada) = lived_in(Engine::Sqlite).await;
    let (good, before) = (site.path("good.whocan"), holdings(&ada).await);
    site.run(&["backup", &good]).ok();
    let bytes = std::fs::read(&good).unwrap();
    let forge = |at: usize| [&bytes[..at], b"Command", &bytes[at + 7..]].concat();
    let forged = forge(bytes.windows(18).position(|text| text == b"command lineImport").unwrap());
    for (file, cause) in [
        (site.path("absent"), "No such file"),
        (site.file("empty", ""), "it holds no repository"),
        (site.file("bundle.json", &before.0), "file is not a database"),
        (site.file("short", &bytes[..bytes.len() - 1]), "cut short"),
        (site.file("a page short", &bytes[..bytes.len() - 4096]), "malformed"),
        (site.file("forged", forged), "revision 1 does not match its hash"),
    ] {
        let error = site.run(&["restore", &file, "--replace"]).error();
        assert!(error.contains(&file) && error.contains(cause), "{error}");
    }
    assert_eq!(holdings(&ada.with("whocan-min-revision", "latest")).await, before);
}

async fn each_way_of_altering_the_store_is_found(engine: Engine) {
    let (mut site, _) = lived_in(engine).await;
    site.stop();
    let (anchor, file) = (site.run(&["verify-log"]).ok(), site.path("sound.whocan"));
    site.run(&["backup", &file]).ok();
    for (alteration, fault) in [
        ("UPDATE log SET actor = 'user:bob' WHERE revision = 2", "revision 2 does not match its hash"),
        ("UPDATE log SET at = at - 1 WHERE revision = 3", "revision 3 does not match its hash"),
        ("UPDATE log SET edits = hash WHERE revision = 1", "revision 1 does not match its hash"),
        ("DELETE FROM log WHERE revision = 2", "revision 2 is missing"),
        ("DELETE FROM log WHERE revision = 3", "cut short or rewritten"),
        ("UPDATE bodies SET content = (SELECT hash FROM log WHERE revision = 1)", "has been altered"),
        ("DELETE FROM bodies", "is missing"),
        ("INSERT INTO checkpoints SELECT 2, hash FROM log WHERE revision = 2", "the checkpoint at revision 2 differs"),
    ] {
        site.sql(alteration).await;
        let ran = site.run(&["verify-log", "--anchor", &anchor]);
        assert!(ran.status == 1 && ran.stdout.contains(fault), "{alteration}: {ran:?}");
        site.run(&["restore", &file, "--replace"]).ok();
    }
    assert_eq!(site.run(&["verify-log", "--anchor", &anchor]).ok(), anchor);
}

#[test]
fn a_backup_of_a_mistyped_database_creates_neither() {
    let site = Site::on(Engine::Sqlite);
    assert!(site.run(&["backup", &site.path("monday.whocan")]).error().contains("whocan.db`: No such file"));
    assert_eq!(std::fs::read_dir(site.path("")).unwrap().count(), 0);
}
