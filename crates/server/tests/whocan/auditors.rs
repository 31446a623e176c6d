//! An auditor sees all access, past and present, and no content. A read-only token sees what its user does.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use whocan_core::Repository;
use whocan_core::wire::FeedMessage;

use crate::client::{Client, Reply, at};
use crate::site::{Site, allow, office, whocan};

/// Every content, description, field value and comment holds this.
const MARK: &str = "classified";
const MINUTES: &str = "/Board/minutes.txt";

fn audited() -> Site {
    let mut bundle = office();
    bundle["users"].as_array_mut().unwrap().push(json!({"id": "aud"}));
    bundle["groups"].as_array_mut().unwrap().push(json!({"id": "audit", "members": ["user:aud"]}));
    let elements = bundle["elements"].as_array_mut().unwrap();
    elements.extend([json!({"kind": "field", "path": "/Salary"}), json!({"kind": "doc-type", "path": "/Payslip"})]);
    bundle["auditors"] = json!(["group:audit"]);
    Site::serving(&bundle)
}

/// Writes the mark by every route that stores text, and takes it away again in each way that leaves it in the log.
async fn write_secrets(ada: &Client) {
    let describe = |element: &str, set: Value| json!({"describe": {"element": element, "set": set}});
    let payslip = json!({"description": "classified words", "doc_type": "doc-type:/Payslip", "values": {"Salary": "classified sum"}});
    let fields = json!({"description": "a classified type", "fields": ["field:/Salary"]});
    ada.change([describe("doc-type:/Payslip", fields), describe(MINUTES, payslip)]).await.ok();
    let check_in = format!("POST {}/versions?comment=classified+remark", at(MINUTES));
    ada.raw(&check_in, "text/plain", "classified content").await.ok();
    ada.change([json!({"copy": {"element": MINUTES, "to": "/Board", "name": "copy", "acls": "source"}})]).await.ok();
    ada.change([describe(MINUTES, json!({"values": {"Salary": "classified raise"}}))]).await.ok();
    let imported = json!({"kind": "folder", "path": "/Board", "details": {"description": "classified import"}});
    ada.send("POST /import", json!({"format": "whocan/1", "elements": [imported]})).await.ok();
    let deleted = ada.change([json!({"delete": {"element": "/Board/copy"}})]).await.revision();
    ada.call(&format!("POST /history/{deleted}/undo")).await.ok();
    ada.change([json!({"delete": {"element": "/Board/copy"}}), allow("user:bob", "READ", "/Board")]).await.ok();
}

/// Everything that the client can have of the repository, each with the request for it. `last` is the newest revision.
async fn everything_sent_to(client: &Client, last: u64) -> Vec<(String, Reply)> {
    let paths = client.openapi().await["paths"].as_object().unwrap();
    let templates = paths.keys().filter(|&path| paths[path]["get"].is_object());
    let mut routes = Vec::from_iter(templates.map(|template| template.replace("/api/v1", "")));
    routes.extend(
        [
            "/elements/{element}/who-can?permission=READ",
            "/elements/{element}/metadata?as_of={revision}",
            "/elements/{element}/children?as_of={revision}",
            "/elements/{element}?as_of={revision}",
            "/elements?as_of={revision}",
            "/history?element={element}",
            "/since?user=bob&permission=READ&element={element}",
            "/compare/elements?first={element}&second=1",
            "/compare/people?first=ada&second=bob",
            "/compare/moments?from={revision}",
            "/compare/moments/bob?from={revision}",
            "/missed?after={revision}",
            "/log/undo?revisions={revision}",
            "/report?as_of={revision}&format=json",
            "/export?as_of={revision}&format=json",
            "/export?as_of={revision}&format=csv",
            "/export?as_of={revision}&format=memberships",
        ]
        .map(str::to_owned),
    );
    let each = |name: &str, values: Vec<String>, routes: Vec<String>| {
        let filled = |route: &String| Vec::from_iter(values.iter().map(|value| route.replace(name, value)));
        let mut routes = Vec::from_iter(routes.iter().flat_map(filled));
        routes.dedup();
        routes
    };
    routes = each("{element}", (0..12).map(|id| id.to_string()).collect(), routes);
    routes = each("{revision}", (1..=last).map(|revision| revision.to_string()).collect(), routes);
    for (name, value) in
        [("user", "bob"), ("group", "editors"), ("principal", "user:ada"), ("version", "1"), ("permission", "READ")]
    {
        routes = each(&format!("{{{name}}}"), vec![value.to_owned()], routes);
    }
    let mut replies = Vec::new();
    for route in routes {
        replies.push((route.clone(), client.get(&route).await));
    }
    // A conflict tells what has happened since, and a preview what would.
    for action in [
        json!({"delete": {"element": "/Board"}}),
        json!({"copy": {"element": MINUTES, "to": "/News", "acls": "source"}}),
    ] {
        let change = json!({"actions": [action], "base_revision": 1});
        replies.push((change.to_string(), client.send("POST /changes/preview", change).await));
    }
    replies
}

fn has_secret(bytes: &[u8]) -> bool {
    let digest = String::from_iter(Sha256::digest("classified content").iter().map(|byte| format!("{byte:02x}")));
    [MARK, &digest].iter().any(|secret| String::from_utf8_lossy(bytes).contains(secret))
}

#[tokio::test]
async fn no_byte_sent_to_an_auditor_holds_content_a_description_or_a_field_value() {
    let site = audited();
    let (ada, aud) = (site.as_user("ada"), site.as_user("aud"));
    let mut live = aud.live_feed().await;
    write_secrets(&ada).await;
    let last = ada.revision().await;

    for feed in [&mut live, &mut aud.feed(1).await.unwrap()] {
        loop {
            let frame = feed.frame().await.unwrap();
            assert!(!has_secret(&frame), "the feed gave away: {}", String::from_utf8_lossy(&frame));
            match FeedMessage::from_bytes(&frame).unwrap() {
                FeedMessage::Update { revision, .. } if revision < last => {}
                _ => break,
            }
        }
    }
    let replies = everything_sent_to(&aud, last).await;
    for (request, reply) in &replies {
        assert!(reply.status < 500 && !has_secret(&reply.bytes), "{request}: {}", reply.text());
    }

    // The same search finds them in what an administrator is sent, by routes that the auditor was admitted to.
    let leaks = everything_sent_to(&ada, last).await.into_iter().zip(&replies);
    let leaks = leaks.filter(|((_, hers), (_, theirs))| has_secret(&hers.bytes) && theirs.status == 200);
    let leaks = Vec::from_iter(leaks.map(|((request, _), _)| request));
    for route in ["/snapshot", "/log", "/export", "/export?as_of=3&format=json", "/missed?after=1"] {
        assert!(leaks.iter().any(|leak| leak == route), "{route} is not among {leaks:?}");
    }
}

#[tokio::test]
async fn an_auditor_learns_who_could_read_it_then_and_who_granted_that() {
    let site = audited();
    let (ada, aud) = (site.as_user("ada"), site.as_user("aud"));
    let grant = json!({"actions": [allow("user:bob", "READ", "/Board")], "reason": "for the minutes"});
    ada.send("POST /changes", grant).await.ok();
    ada.call("POST /history/2/undo").await.ok();

    let readers = async |query: &str| {
        aud.get(&format!("{}/who-can?permission=READ{query}", at(MINUTES))).await.each("/principal")
    };
    assert_eq!(readers("").await, ["user:ada"]);
    assert_eq!(readers("&as_of=2").await, ["user:ada", "user:bob"]);
    let granted = aud.get(&format!("/history?element={MINUTES}&principal=user:bob&before=3")).await.ok();
    assert_eq!([&granted["items"][0]["author"], &granted["items"][0]["reason"]], ["ada", "for the minutes"]);
    assert!(!aud.allowed("aud", "READ", MINUTES).await);
}

#[tokio::test]
async fn whoever_stops_being_an_auditor_loses_the_sight_at_once_and_an_undo_gives_it_back() {
    let site = audited();
    let (ada, aud) = (site.as_user("ada"), site.as_user("aud"));
    let (mut copy, mut feed) = (aud.snapshot().await.1, aud.live_feed().await);
    let sees_the_board = |copy: &Repository| copy.resolve(&MINUTES.into()).is_ok();
    assert!(sees_the_board(&copy));
    for (request, is_auditor) in [("DELETE /auditors/group:audit", false), ("POST /history/2/undo", true)] {
        ada.call(request).await.ok();
        match feed.next().await {
            FeedMessage::Update { edits, .. } => copy.apply(&edits),
            _ => (copy, feed) = (aud.snapshot().await.1, aud.live_feed().await),
        }
        assert_eq!(sees_the_board(&copy), is_auditor);
        assert_eq!(aud.get("/export?as_of=1").await.status == 200, is_auditor);
    }
}

#[tokio::test]
async fn a_read_only_token_changes_nothing_and_makes_no_better_token() {
    let site = Site::office();
    let issued =
        site.as_user("bob").send("POST /users/bob/tokens", json!({"name": "report", "read_only": true})).await.ok();
    let reader = site.bearing(issued["token"].as_str().unwrap());
    assert_eq!(reader.snapshot().await.1.to_bytes(), site.as_user("bob").snapshot().await.1.to_bytes());
    let rename = reader.send(&format!("PUT {}/name", at("/News/today.txt")), json!({"name": "other"})).await;
    let better = reader.send("POST /users/bob/tokens", json!({"name": "better"})).await;
    assert_eq!([&rename.problem(403)["code"], &better.problem(403)["code"]], ["read-only"; 2]);
    let listed = site.as_user("bob").get("/users/bob/credentials").await.ok();
    assert_eq!([&listed["tokens"][0]["read_only"], &listed["tokens"][1]["read_only"]], [false, true]);
}

#[tokio::test]
async fn auditors_own_acl_and_read_only_tokens_outlive_a_backup() {
    let site = audited();
    site.as_user("ada").send("PUT /settings", json!({"own_acl": "bounded"})).await.ok();
    let (reader, file, mut restored) = (site.as_reader("ada"), site.path("backup"), Site::empty());
    site.run(&["backup", &file]).ok();
    restored.run(&["restore", &file]).ok();
    restored.start(&[]);
    let reader = reader.on(&restored);
    assert_eq!(reader.get("/settings").await.ok()["own_acl"], "bounded");
    assert_eq!(reader.get("/export").await.ok()["auditors"], json!(["group:audit"]));
    reader.call("DELETE /auditors/group:audit").await.problem(403);
}

#[test]
fn a_diff_of_bundles_warns_of_a_new_auditor_although_no_access_differs() {
    let (site, mut new) = (Site::empty(), office());
    new["auditors"] = json!(["group:interns"]);
    let ran = whocan(&["diff", &site.file("old.json", office().to_string()), &site.file("new.json", new.to_string())]);
    assert_eq!(ran.stderr, "Warning: `cy` becomes an auditor\n");
}
