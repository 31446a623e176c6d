//! Passwords, tokens and links: issuing them, and how they end.

use serde_json::json;
use whocan_core::wire::FeedMessage;

use crate::client::PASSWORD;
use crate::rig::Engine;
use crate::site::{Site, secret_in};

#[tokio::test]
async fn changing_a_password_ends_the_other_sessions() {
    let site = Site::office();
    let here = site.browser("bob").await;
    let elsewhere = site.anonymous().sign_in("bob", PASSWORD).await.session(&site);
    assert!(elsewhere.is_signed_in().await);
    here.send("PUT /password", json!({"current": "not the password", "new": "a new password"})).await.problem(403);
    here.send("PUT /password", json!({"current": PASSWORD, "new": "short"})).await.problem(400);
    here.send("PUT /password", json!({"current": PASSWORD, "new": "a new password"})).await.ok();
    assert!(here.is_signed_in().await && !elsewhere.is_signed_in().await);
    site.anonymous().sign_in("bob", PASSWORD).await.problem(401);
    site.anonymous().sign_in("bob", "a new password").await.ok();
}

#[tokio::test]
async fn a_reset_link_replaces_the_last_and_ends_the_old_sessions() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.browser("bob").await);
    let issue = async || ada.call("POST /users/bob/links").await.ok()["url"].as_str().unwrap().to_owned();
    let (first, second) = (issue().await, issue().await);
    assert!(second.starts_with(&site.url) && bob.is_signed_in().await);
    site.anonymous().redeem(&secret_in(&first)).await.problem(404);
    site.anonymous().redeem(&secret_in(&second)).await.ok();
    assert!(!bob.is_signed_in().await);
}

#[tokio::test]
async fn a_token_is_shown_once_and_ends_when_it_is_revoked() {
    let site = Site::office();
    let bob = site.browser("bob").await;
    let issued = bob.send("POST /users/bob/tokens", json!({"name": "nightly"})).await.ok();
    let token = issued["token"].as_str().unwrap();
    let program = site.bearing(token);
    let mut feed = program.live_feed().await;

    let listed = bob.get("/users/bob/credentials").await;
    assert_eq!((&listed.ok()["has_password"], &listed.ok()["tokens"][0]["name"]), (&json!(true), &json!("nightly")));
    assert!(!listed.text().contains(token));
    site.as_user("cy").call(&format!("DELETE /users/cy/tokens/{}", issued["id"])).await.problem(404);
    assert!(program.is_signed_in().await);
    bob.call(&format!("DELETE /users/bob/tokens/{}", issued["id"])).await.ok();
    assert!(!program.is_signed_in().await);
    assert_eq!(feed.next().await, FeedMessage::SignedOut);
}

#[tokio::test]
async fn deactivation_ends_everything_at_once_and_for_good() {
    let site = Site::office();
    let (ada, session, token) = (site.as_user("ada"), site.browser("bob").await, site.as_user("bob"));
    let (link, mut feed) = (site.link("bob"), session.live_feed().await);
    assert!(token.is_signed_in().await);
    for active in [false, true] {
        ada.send("PATCH /users/bob", json!({"active": active})).await.ok();
        assert!(!session.is_signed_in().await && !token.is_signed_in().await);
        site.anonymous().redeem(&link).await.problem(404);
        assert_eq!(site.anonymous().sign_in("bob", PASSWORD).await.status, if active { 200 } else { 401 });
        assert_eq!(
            ada.send("POST /users/bob/tokens", json!({"name": "new"})).await.status,
            if active { 200 } else { 409 }
        );
    }
    assert_eq!(feed.next().await, FeedMessage::SignedOut);
}

#[tokio::test]
async fn deactivation_from_the_command_line_closes_an_open_feed() {
    let site = Site::office();
    let mut feed = site.as_user("bob").live_feed().await;
    site.import(&json!({"format": "whocan/1", "users": [{"id": "bob", "active": false}]}), &[]).ok();
    assert_eq!(feed.next().await, FeedMessage::SignedOut);
    assert_eq!(feed.frame().await, Err(1000));
}

#[tokio::test]
async fn the_database_holds_no_secret_and_is_its_owners_alone() {
    let mut site = Site::office_on(Engine::Sqlite);
    let signed_in = site.anonymous().redeem(&site.link("bob")).await;
    let cookie = signed_in.header("set-cookie").split(['=', ';']).nth(1).unwrap().to_owned();
    let secrets = [cookie, site.token("bob"), site.link("cy"), PASSWORD.to_owned()];
    site.stop();
    let stored = String::from_utf8_lossy(&std::fs::read(site.path("whocan.db")).unwrap()).into_owned();
    assert!(stored.contains("$argon2id$") && secrets.iter().all(|secret| !stored.contains(secret)));
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&std::fs::metadata(site.path("whocan.db")).unwrap()) & 0o077, 0);
}

#[tokio::test]
async fn using_a_reset_link_lifts_the_lock_out_on_guesses() {
    let site = Site::office();
    let (ada, visitor) = (site.as_user("ada"), site.anonymous());
    let has_way_in = async || ada.get("/users/bob/credentials").await.ok()["has_way_in"].take();
    for status in [401; 10].into_iter().chain([429]) {
        visitor.sign_in("Bob", "a wrong guess").await.problem(status);
    }
    let link = site.link("bob");
    visitor.sign_in("bob", PASSWORD).await.problem(429);
    assert_eq!(has_way_in().await, false);
    visitor.redeem(&link).await.ok();
    visitor.sign_in("bob", PASSWORD).await.ok();
    assert_eq!(has_way_in().await, true);
}
