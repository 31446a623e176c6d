//! What is refused for being too much: guesses, actions, connections, feeds and headers.

use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::client::{Client, PASSWORD};
use crate::rig::eventually;
use crate::site::{Site, office};

async fn guess(client: &Client, user: &str, times: usize) {
    for _ in 0..times {
        client.sign_in(user, "not the password").await.problem(401);
    }
}

#[tokio::test]
async fn the_eleventh_guess_is_refused_alike_for_a_user_and_for_nobody() {
    let site = Site::office();
    site.browser("bob").await;
    site.browser("cy").await;
    let visitor = site.anonymous();
    guess(&visitor, "bob", 10).await;
    guess(&visitor, "nobody", 10).await;
    // No proxy is trusted, so this header is only a claim.
    let refusal = visitor.with("x-forwarded-for", "192.0.2.1").sign_in("BOB", PASSWORD).await;
    assert_eq!(refusal.problem(429), visitor.sign_in("nobody", PASSWORD).await.problem(429));
    assert_eq!(refusal.header("retry-after"), "60");
    visitor.sign_in("cy", PASSWORD).await.ok();
    visitor.redeem(&site.link("bob")).await.ok();
}

#[tokio::test]
async fn behind_a_trusted_proxy_guesses_count_against_the_address_that_it_saw() {
    let mut site = Site::holding(&office());
    site.start(&["--trusted-proxy", "127.0.0.0/8"]);
    site.browser("bob").await;
    let from = |hops| site.anonymous().with("x-forwarded-for", hops);
    guess(&from("192.0.2.1"), "bob", 10).await;
    from("192.0.2.2, 192.0.2.1").sign_in("bob", PASSWORD).await.problem(429);
    from("192.0.2.2").sign_in("bob", PASSWORD).await.ok();
}

#[tokio::test]
async fn a_right_password_is_no_guess_even_while_the_database_fails() {
    let site = Site::office();
    site.browser("bob").await;
    site.sql("ALTER TABLE sessions RENAME TO out_of_reach").await;
    for _ in 0..11 {
        site.anonymous().sign_in("bob", PASSWORD).await.problem(500);
    }
}

#[tokio::test]
async fn a_stolen_session_cannot_guess_its_password_without_end() {
    let site = Site::office();
    let bob = site.browser("bob").await;
    for status in [403; 10].into_iter().chain([429]) {
        bob.send("PUT /password", json!({"current": "a guess", "new": PASSWORD})).await.problem(status);
    }
}

#[tokio::test]
async fn a_change_of_too_many_actions_is_refused() {
    let site = Site::office();
    let actions = vec![r#"{"delete":{"element":9}}"#; 100_001].join(",");
    let reply =
        site.as_user("ada").raw("POST /changes", "application/json", format!(r#"{{"actions":[{actions}]}}"#)).await;
    assert_eq!(reply.problem(400)["detail"], "a change has at most 100,000 actions");
}

#[tokio::test]
async fn a_connection_past_the_limit_is_told_so_until_another_closes() {
    let mut site = Site::holding(&office());
    site.start(&["--max-connections", "2"]);
    let connect = async || TcpStream::connect(site.url.replace("http://", "")).await.unwrap();
    // A refused connection is kept only for a moment, so one that is slow to ask gets no answer.
    let answer = async || reqwest::get(format!("{}/healthz", site.url)).await.ok()?.text().await.ok();
    let says = async |words| answer().await.is_some_and(|text| text.contains(words));
    let (_first, second) = (connect().await, connect().await);
    eventually("it was full", async || {
        says(r#""status":503,"detail":"the server already has its 2 connections""#).await
    })
    .await;
    drop(second);
    eventually("there was room again", async || says("ok\n").await).await;
}

#[tokio::test]
async fn one_user_cannot_take_all_the_feeds() {
    let site = Site::office();
    let (bob, mut feeds) = (site.as_user("bob"), Vec::new());
    for _ in 0..32 {
        feeds.push(bob.live_feed().await);
    }
    assert_eq!(bob.feed(1).await.err(), Some(429));
    site.as_user("cy").live_feed().await;
    feeds.pop();
    eventually("there was room again", async || bob.feed(1).await.is_ok()).await;
}

#[tokio::test]
async fn overlong_headers_and_urls_are_refused_in_words() {
    let site = Site::office();
    let reply = site.anonymous().with("cookie", &"x".repeat(128 << 10)).fetch("GET", "/healthz", Vec::new()).await;
    assert_eq!(reply.problem(431)["detail"], "the request's line and headers are longer than 131,072 bytes");

    // The client's own library would refuse so long a URL.
    let answer = async |length: usize| {
        let mut socket = TcpStream::connect(site.url.replace("http://", "")).await.unwrap();
        let request = format!("GET {:x<length$} HTTP/1.1\r\nhost: test\r\nconnection: close\r\n\r\n", "/healthz?");
        socket.write_all(request.as_bytes()).await.unwrap();
        let mut answer = Vec::new();
        socket.read_to_end(&mut answer).await.ok();
        String::from_utf8(answer).unwrap()
    };
    assert!(answer(65_534).await.starts_with("HTTP/1.1 200"));
    let refusal = answer(65_535).await;
    assert!(refusal.contains(r#""status":414,"detail":"the request's path and query are longer than 65,534 bytes""#));
}
