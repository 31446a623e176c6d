//! The snapshot and the feed keep a console's copy equal to what its user may see.

use serde_json::json;
use whocan_core::wire::FeedMessage;

use crate::site::{Site, allow};

#[tokio::test]
async fn a_copy_that_follows_the_feed_equals_a_new_snapshot() {
    for user in ["ada", "mia", "bob"] {
        let site = Site::office();
        let (ada, client) = (site.as_user("ada"), site.as_user(user));
        let (_, mut copy) = client.snapshot().await;
        let mut feed = client.live_feed().await;
        for action in [
            json!({"create": {"kind": "folder", "parent": "/News", "name": "Sport"}}),
            allow(&format!("user:{user}"), "READ", "/Board/minutes.txt"),
            json!({"describe": {"element": "/Board/minutes.txt", "set": {"description": "March"}}}),
            allow(&format!("user:{user}"), "LIST", "/Board"),
            json!({"move": {"element": "/News/today.txt", "to": "/Board", "acls": "target"}}),
            json!({"save_role": {"name": "Reader", "permissions": {"document": ["READ"]}}}),
            json!({"remove_member": {"group": "editors", "member": "user:bob"}}),
            json!({"delete": {"element": "/News"}}),
        ] {
            let committed = ada.change([action]).await.revision();
            let FeedMessage::Update { revision, edits, byline } = feed.next().await else { panic!("no update") };
            assert_eq!(
                (revision, byline.map(|byline| byline.actor)),
                (committed, (user == "ada").then(|| "user:ada".into()))
            );
            copy.apply(&edits);
            assert_eq!(copy.diff(&client.snapshot().await.1), [], "{user} at revision {revision}");
        }
    }
}

#[tokio::test]
async fn a_feed_opened_late_catches_up() {
    for user in ["ada", "bob"] {
        let site = Site::office();
        let (ada, client) = (site.as_user("ada"), site.as_user(user));
        let (mut reached, mut copy) = client.snapshot().await;
        ada.change([allow("user:bob", "READ", "/Board")]).await.ok();
        ada.change([json!({"delete": {"element": "/News/today.txt"}})]).await.ok();
        let mut feed = client.feed(reached).await.unwrap();
        while reached < 3 {
            let FeedMessage::Update { revision, edits, .. } = feed.next().await else { panic!("no update") };
            copy.apply(&edits);
            reached = revision;
        }
        assert_eq!(copy.diff(&client.snapshot().await.1), []);
    }
}

#[tokio::test]
async fn becoming_or_ceasing_to_be_an_administrator_asks_for_a_reload() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    let demote = json!({"assign": {"to": {"elements": [0]}, "edit": {"remove_principal": {"principal": "user:bob"}}}});
    for action in [allow("user:bob", "READ", "content-admin:/"), demote] {
        let mut feed = bob.live_feed().await;
        let revision = ada.change([action]).await.revision();
        assert_eq!(feed.next().await, FeedMessage::Reload);
        assert_eq!(bob.feed(revision - 1).await.unwrap().next().await, FeedMessage::Reload);
    }
    assert_eq!(ada.feed(99).await.unwrap().next().await, FeedMessage::Reload);
}

#[tokio::test]
async fn a_commit_from_the_command_line_reaches_the_feed() {
    let site = Site::office();
    let mut feed = site.as_user("ada").live_feed().await;
    site.import(&json!({"format": "whocan/1", "users": [{"id": "zoe"}]}), &[]).ok();
    let FeedMessage::Update { revision: 2, byline: Some(byline), .. } = feed.next().await else { panic!("no update") };
    assert_eq!(byline.actor, "command line");
}

#[tokio::test]
async fn stopping_the_server_closes_its_feeds() {
    let mut site = Site::office();
    let mut feed = site.as_user("bob").live_feed().await;
    assert_eq!(site.stop(), Some(0));
    assert_eq!(feed.frame().await, Err(1001));
}
