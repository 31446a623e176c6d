//! Uploads, versions, check-outs and downloads.

use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use whocan_core::wire::MAX_BODY_BYTES;

use crate::client::at;
use crate::site::{PATIENCE, Site, allow};

#[tokio::test]
async fn a_document_goes_from_upload_to_publication() {
    let site = Site::office();
    let (ada, bob, mia) = (site.as_user("ada"), site.as_user("bob"), site.as_user("mia"));
    let upload = format!("POST {}/documents?name=a.bin&comment=First", at("/News"));
    let document = format!("/elements/{}", bob.raw(&upload, "image/png", [0, 255]).await.ok()["created"][0]);
    let check_in = format!("POST {document}/versions");

    bob.call(&format!("PUT {document}/check-out")).await.ok();
    assert_eq!(bob.get(&format!("{document}/metadata")).await.ok()["checked_out_by"], "bob");
    ada.raw(&check_in, "text/plain", "not the holder").await.problem(409);
    bob.raw(&check_in, "text/plain", "").await.ok();
    let first = bob.get(&format!("{document}/versions/1/content")).await;
    assert_eq!((first.header("content-type"), &*first.bytes), ("image/png", &[0, 255][..]));
    assert_eq!(bob.get(&format!("{document}/versions/2/content")).await.bytes, [0; 0]);
    bob.get(&format!("{document}/versions/3/content")).await.problem(404);

    mia.change([allow("user:mia", "PUBLISH", "/News/a.bin")]).await.ok();
    mia.send(&format!("PUT {document}/published"), json!({"version": 1})).await.ok();
    let [in_full, in_outline] =
        [bob.get(&format!("{document}/versions")).await, mia.get(&format!("{document}/versions")).await];
    assert_eq!(in_full.each("/comment"), ["First", ""]);
    assert_eq!(
        (in_outline.each("/published"), in_outline.each("/body")),
        (vec![json!(true), json!(false)], vec![json!(null); 2])
    );
}

#[tokio::test]
async fn uploaded_markup_and_scripts_cannot_run_in_the_consoles_origin() {
    let site = Site::office();
    let bob = site.as_user("bob");
    for (number, (uploaded, served)) in [
        ("text/html", "text/html"),
        ("image/svg+xml", "image/svg+xml"),
        ("Text/JavaScript", "application/octet-stream"),
        ("text/css", "application/octet-stream"),
    ]
    .into_iter()
    .enumerate()
    {
        let upload = format!("POST {}/documents?name={number}%22%3B%C3%A9", at("/News"));
        let id = bob.raw(&upload, uploaded, "<script>alert(1)</script>").await.ok()["created"][0].take();
        let reply = bob.get(&format!("/elements/{id}/versions/1/content")).await;
        assert_eq!((reply.header("content-type"), reply.header("x-content-type-options")), (served, "nosniff"));
        assert_eq!(reply.header("content-disposition"), format!("attachment; filename*=UTF-8''{number}%22%3B%C3%A9"));
        assert!(reply.header("content-security-policy").starts_with("sandbox; default-src 'none'"));
    }
    bob.raw(&format!("POST {}/versions", at("/News/today.txt")), "no type", "text").await.problem(400);
}

#[tokio::test]
async fn a_body_of_the_largest_size_comes_back_whole() {
    let site = Site::office();
    let (bob, document) = (site.as_user("bob"), at("/News/today.txt"));
    let content = b"0123456789abcde\n".repeat(MAX_BODY_BYTES as usize / 16);
    bob.raw(&format!("POST {document}/versions"), "text/plain", content.clone()).await.ok();
    assert!(bob.get(&format!("{document}/versions/1/content")).await.bytes == content);
}

/// The status of a request that declares a body and never sends it.
pub async fn status_before_the_body(site: &Site, user: &str, request: &str, length: u64) -> String {
    let (method, route) = request.split_once(' ').unwrap();
    let headers = format!(
        "authorization: Bearer {}\r\ncontent-type: application/json\r\nexpect: 100-continue\r\ncontent-length: {length}",
        site.token(user)
    );
    let mut socket = TcpStream::connect(site.url.trim_start_matches("http://")).await.unwrap();
    socket
        .write_all(format!("{method} /api/v1{route} HTTP/1.1\r\nhost: test\r\n{headers}\r\n\r\n").as_bytes())
        .await
        .unwrap();
    let mut start = [0; 12];
    tokio::time::timeout(PATIENCE, socket.read_exact(&mut start)).await.unwrap().unwrap();
    String::from_utf8_lossy(&start[9..]).into_owned()
}

#[tokio::test]
async fn an_upload_that_is_forbidden_or_too_large_is_refused_unread() {
    let site = Site::office();
    for upload in
        [format!("POST {}/versions", at("/News/today.txt")), format!("POST {}/documents?name=new", at("/News"))]
    {
        assert_eq!(status_before_the_body(&site, "cy", &upload, 1000).await, "403");
        assert_eq!(status_before_the_body(&site, "bob", &upload, MAX_BODY_BYTES + 1).await, "413");
    }
    assert_eq!(site.count("bodies").await, 0);
}

#[tokio::test]
async fn a_retried_upload_adds_one_document() {
    let site = Site::office();
    let (bob, upload) =
        (site.as_user("bob").with("idempotency-key", "k"), format!("POST {}/documents?name=new", at("/News")));
    let first = bob.raw(&upload, "text/plain", "text").await.ok();
    assert_eq!(bob.raw(&upload, "text/plain", "text").await.ok(), first);
    let taken = bob.without("idempotency-key").raw(&upload, "text/plain", "text").await.problem(409);
    assert_eq!(taken["type"], "urn:whocan:problem:already-exists");
}

#[tokio::test]
async fn an_upload_can_bring_an_acl_that_leaves_out_its_author() {
    let site = Site::office();
    let (bob, acl) = (site.as_user("bob"), json!([{"principal": "user:mia", "allow": ["READ"]}]));
    let upload = format!("POST {}/documents?name=tip&acl=", at("/News"));
    bob.raw(&format!("{upload}[1]"), "text/plain", "text").await.problem(400);
    assert_eq!(bob.raw(&format!("{upload}{acl}"), "text/plain", "text").await.ok()["revision"], 2);
    let mia = site.as_user("mia");
    assert_eq!(mia.acl("/News/tip").await, acl);
    assert_eq!(mia.get(&format!("{}/versions/1/content", at("/News/tip"))).await.text(), "text");
}
