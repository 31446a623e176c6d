//! Nobody holds up anybody else: not by stalling, and not by being one of many.

use futures_util::future::join_all;
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use whocan_core::wire::FeedMessage;

use crate::client::at;
use crate::rig::eventually;
use crate::site::{PATIENCE, Site, allow, office};

/// Far more than the kernel buffers for a reader.
const LONG: usize = 12 << 20;

/// A download of which only the status has been read.
struct Stalled {
    socket: TcpStream,
    status: String,
}

impl Stalled {
    async fn at(site: &Site, token: &str, route: &str) -> Self {
        let socket = TcpSocket::new_v4().unwrap();
        socket.set_recv_buffer_size(4096).unwrap();
        let mut socket = socket.connect(site.url.replace("http://", "").parse().unwrap()).await.unwrap();
        let request = format!("GET /api/v1{route} HTTP/1.1\r\nhost: test\r\nauthorization: Bearer {token}\r\n\r\n");
        socket.write_all(request.as_bytes()).await.unwrap();
        let mut start = [0; 12];
        tokio::time::timeout(PATIENCE, socket.read_exact(&mut start)).await.unwrap().unwrap();
        Self { socket, status: String::from_utf8_lossy(&start[9..]).into_owned() }
    }

    /// Waits, reading nothing, for the server to reset the connection.
    async fn until_cut(&self) {
        assert_eq!(self.status, "200");
        eventually("it was cut", async || self.socket.take_error().unwrap().is_some()).await;
    }
}

async fn with_a_long_document(flags: &[&str]) -> (Site, String) {
    let mut site = Site::holding(&office());
    site.start(flags);
    let versions = format!("{}/versions", at("/News/today.txt"));
    site.as_user("ada").raw(&format!("POST {versions}"), "image/png", vec![7; LONG]).await.ok();
    (site, versions + "/1/content")
}

#[tokio::test]
async fn a_download_ends_with_its_credential() {
    let (site, content) = with_a_long_document(&["--stall-timeout", "1h"]).await;
    let (ada, bystander) = (site.as_user("ada"), Stalled::at(&site, &site.token("ada"), &content).await);
    let deactivated = Stalled::at(&site, &site.token("bob"), &content).await;
    ada.send("PATCH /users/bob", json!({"active": false})).await.ok();
    deactivated.until_cut().await;

    let token = site.token("cy");
    let revoked = Stalled::at(&site, &token, &content).await;
    let id = site.number("SELECT MAX(id) FROM tokens").await;
    site.run(&["token", "revoke", &id.to_string()]).ok();
    revoked.until_cut().await;
    assert!(bystander.socket.take_error().unwrap().is_none());
}

#[tokio::test]
async fn a_reader_who_stalls_is_cut_off() {
    let (site, content) = with_a_long_document(&["--stall-timeout", "1s"]).await;
    Stalled::at(&site, &site.token("bob"), &content).await.until_cut().await;
    assert_eq!(site.as_user("bob").get(&content).await.bytes.len(), LONG);
}

#[tokio::test]
async fn unread_reports_are_few_and_hold_up_no_commit() {
    let mut bundle = office();
    bundle["users"].as_array_mut().unwrap().extend((0..1000).map(|number| json!({"id": format!("user{number}")})));
    let acl = json!([{"principal": "group:everyone", "allow": ["READ"]}]);
    let document = |number| json!({"kind": "document", "path": format!("/News/{number:0200}"), "acl": acl});
    bundle["elements"].as_array_mut().unwrap().extend((0..300).map(document));
    let site = Site::serving(&bundle);
    let (token, mut reports) = (site.token("ada"), Vec::new());
    for _ in 0..12 {
        reports.push(Stalled::at(&site, &token, "/report").await);
    }
    let statuses = Vec::from_iter(reports.iter().map(|report| &*report.status));
    assert_eq!(statuses, [&["200"; 8][..], &["429"; 4]].concat());
    site.bearing(&token).send("PATCH /users/bob", json!({"active": false})).await.ok();
    reports.clear();
    eventually("there was room again", async || Stalled::at(&site, &token, "/report").await.status == "200").await;
}

#[tokio::test]
async fn one_user_cannot_take_every_connection() {
    let site = Site::office();
    let (token, mut unfinished) = (site.token("bob"), Vec::new());
    let headers = format!("host: test\r\nauthorization: Bearer {token}\r\ncontent-type: application/json");
    for _ in 0..256 {
        let mut socket = TcpStream::connect(site.url.replace("http://", "")).await.unwrap();
        let request = format!(
            "POST /api/v1/changes HTTP/1.1\r\n{headers}\r\ncontent-length: 100000\r\nexpect: 100-continue\r\n\r\n"
        );
        socket.write_all(request.as_bytes()).await.unwrap();
        let mut go_on = [0; 12];
        socket.read_exact(&mut go_on).await.unwrap();
        assert_eq!(&go_on, b"HTTP/1.1 100");
        unfinished.push(socket);
    }
    let bob = site.bearing(&token);
    assert_eq!(bob.get("/elements/1").await.problem(429)["detail"], "you already have 256 requests under way");
    site.as_user("cy").get("/users/cy").await.ok();
    unfinished.pop();
    eventually("there was room again", async || bob.get("/users/bob").await.status == 200).await;
}

#[tokio::test]
async fn each_of_many_feeds_gets_its_own_share_of_a_commit() {
    let mut bundle = office();
    let ids = Vec::from_iter((0..12).map(|number| format!("user{number}")));
    bundle["users"].as_array_mut().unwrap().extend(ids.iter().map(|id| json!({"id": id})));
    let site = Site::serving(&bundle);
    let (ada, mut consoles) = (site.as_user("ada"), Vec::new());
    for id in &ids {
        let client = site.as_user(id);
        consoles.push((client.snapshot().await.1, client.live_feed().await, client));
    }
    for (action, concerned) in [
        (json!({"add_member": {"group": "editors", "member": "user:user3"}}), vec![3]),
        (allow("user:user5", "READ", "/News/today.txt"), vec![3, 5]),
        (json!({"describe": {"element": "/Board/minutes.txt", "set": {"description": "Secret"}}}), vec![]),
        (json!({"delete": {"element": "/News/today.txt"}}), vec![3, 5]),
    ] {
        ada.change([action.clone()]).await.ok();
        for (number, (copy, feed, client)) in consoles.iter_mut().enumerate() {
            let FeedMessage::Update { edits, .. } = feed.next().await else { panic!("no update") };
            assert!(edits.is_empty() || concerned.contains(&number), "{action} reached user{number}");
            copy.apply(&edits);
            assert_eq!(copy.diff(&client.snapshot().await.1), []);
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_committed_for_a_user_after_their_deactivation() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    let create = |name: String| json!({"create": {"kind": "folder", "parent": "/News", "name": name}});
    let changes =
        join_all((0..40).map(|change| bob.change((0..100).map(move |step| create(format!("{change}.{step}"))))));
    let deactivation = async {
        eventually("bob was under way", async || ada.revision().await > 2).await;
        ada.send("PATCH /users/bob", json!({"active": false})).await.ok()["revision"].as_u64().unwrap()
    };
    let (replies, deactivated) = tokio::join!(changes, deactivation);
    assert!(replies.iter().all(|reply| [200, 401, 403].contains(&reply.status)));
    let committed = replies.iter().filter(|reply| reply.status == 200).count() as u64;
    assert_eq!((ada.revision().await, committed + 2), (deactivated, deactivated));
}
