//! Uploading a folder tree, by the command and over HTTP.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use whocan_core::wire::MAX_BODY_BYTES;

use crate::client::{Client, Reply, at};
use crate::rig::Engine;
use crate::site::{Site, allow, office, whocan_with_token};

pub const FORM: &str = "multipart/form-data; boundary=cut";

fn part(name: &str, path: &str, content: &str) -> String {
    format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"; filename=\"{path}\"\r\n\r\n{content}\r\n")
}

/// A body with these paths and contents.
pub fn form(files: &[(&str, &str)]) -> String {
    String::from_iter(files.iter().map(|(path, content)| part("file", path, content))) + "--cut--\r\n"
}

async fn upload(client: &Client, folder: &str, files: &[(&str, &str)]) -> Reply {
    client.raw(&format!("POST {}/tree", at(folder)), FORM, form(files)).await
}

async fn content(client: &Client, path: &str, version: u32) -> Vec<u8> {
    let reply = client.get(&format!("{}/versions/{version}/content", at(path))).await;
    assert_eq!(reply.status, 200, "{path}: {}", reply.text());
    reply.bytes
}

/// Writes files into the site's folder `tree`, and returns its path.
pub fn on_disk(site: &Site, files: &[(&str, &[u8])]) -> String {
    let top = site.path("tree");
    for (path, content) in files {
        let place = Path::new(&top).join(path);
        fs::create_dir_all(place.parent().unwrap()).unwrap();
        fs::write(place, content).unwrap();
    }
    top
}

#[tokio::test]
async fn a_tree_is_one_change_that_is_safe_to_repeat_and_has_one_undo() {
    for is_remote in [false, true] {
        let site = Site::office();
        let token = site.token("bob");
        let bob = site.bearing(&token).with("whocan-min-revision", "latest");
        let run = |words: &[&str]| if is_remote { site.run_remotely(&token, words) } else { site.run(words) };
        // It starts and ends in the middle of a piece of the spool, between files that are short.
        let long = Vec::from_iter((0..2_500_000_u32).map(|number| (number % 251) as u8));
        let odd = "Q1/50% \"é\"; name=\\.md";
        let top =
            on_disk(&site, &[("A.txt", b"one"), ("B.bin", &long), (odd, b""), ("Q1/.DS_Store", b"x"), ("z", b"one")]);
        fs::create_dir(format!("{top}/Empty")).unwrap();
        std::os::unix::fs::symlink(&top, format!("{top}/loop")).unwrap();

        assert!(
            run(&["upload", &top, "/News", "--dry-run"]).ok().starts_with("Create /News/A.txt\nCreate /News/B.bin\n")
        );
        assert_eq!(site.count("bodies WHERE digest NOT LIKE '%:%'").await, 0);
        let first = run(&["upload", &top, "/News"]);
        assert!(first.stderr.contains("`loop` is left out") && first.stderr.contains("`Q1/.DS_Store` is left out"));
        assert_eq!(first.ok(), "Revision 2: Upload 4 new documents and 2 new folders to /News\n");
        assert!(content(&bob, "/News/B.bin", 1).await == long);
        assert_eq!(content(&bob, "/News/z", 1).await, b"one");
        assert_eq!(content(&bob, &format!("/News/{odd}"), 1).await, b"");
        assert_eq!(
            bob.get(&format!("{}/versions/1/content", at("/News/A.txt"))).await.header("content-type"),
            "text/plain"
        );
        assert_eq!(bob.acl("/News/Empty").await, bob.acl("/News").await);
        assert_eq!(run(&["upload", &top, "/News"]).ok(), "Nothing to change\n");

        on_disk(&site, &[("A.txt", b"two")]);
        fs::remove_file(format!("{top}/z")).unwrap();
        assert_eq!(
            run(&["upload", &top, "/News", "--reason", "Again"]).ok(),
            "Revision 3: Upload 1 new version to /News\n"
        );
        assert_eq!([content(&bob, "/News/A.txt", 2).await, content(&bob, "/News/z", 1).await], [b"two", b"one"]);
        assert_eq!(site.as_user("ada").log("").await[2].reason, "Again");
        // Only an administrator may take back a version.
        site.run(&["undo", "3"]).ok();
        run(&["undo", "2"]).ok();
        assert_eq!(bob.get(&format!("{}/children", at("/News"))).await.each("/name"), ["today.txt"]);
        site.run(&["verify-log"]).ok();
    }
}

#[test]
fn the_command_names_all_that_cannot_be_uploaded_and_uploads_nothing() {
    let site = Site::office();
    let top = on_disk(&site, &[("fine.txt", b"x")]);
    let token = site.token("bob");
    assert!(site.run(&["upload", &top, "/Nowhere"]).error().contains("no element `/Nowhere`"));
    assert!(site.run_remotely(&token, &["upload", &top, "/News/today.txt"]).error().contains("is not a folder"));
    assert!(site.run_remotely(&site.token("cy"), &["upload", &top, "/News"]).error().contains("you need WRITE"));
    assert!(site.run(&["upload", &format!("{top}/fine.txt"), "/News"]).error().contains("is not a folder"));

    on_disk(&site, &[("line\nbreak/inside.txt", b"x")]);
    fs::write(Path::new(&top).join(OsStr::from_bytes(b"caf\xe9")), "x").unwrap();
    fs::File::create(format!("{top}/huge")).unwrap().set_len(MAX_BODY_BYTES + 1).unwrap();
    let complaint = site.run(&["upload", &top, "/News"]).error();
    for cause in ["`caf\u{fffd}`: the name is not UTF-8", "`huge`: the file is larger than 64 MiB", "`line\\nbreak`: "]
    {
        assert!(complaint.contains(cause), "{complaint}");
    }
    assert_eq!(complaint.lines().count(), 3, "{complaint}");
    site.run(&["check", "ada", "read", "/News/fine.txt"]).error();
}

#[tokio::test]
async fn what_is_in_the_way_refuses_the_whole_tree_and_leaves_no_content() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    upload(&bob, "/News", &[("held.txt", "same"), ("Sub/a", "same")]).await.ok();
    ada.call(&format!("PUT {}/check-out", at("/News/held.txt"))).await.ok();
    assert_eq!(upload(&bob, "/News", &[("held.txt", "same")]).await.ok()["changed"], false);

    let stored = site.count("bodies").await;
    let files = [("Sub", "1"), ("fine", "2"), ("held.txt", "3"), ("today.txt/a", "4"), ("today.txt/b", "5")];
    let refusal = upload(&bob, "/News", &files).await.problem(409);
    assert_eq!(refusal["detail"], "`Sub`: `folder:/News/Sub` is in the way of a document of that name");
    let others = refusal["details"].as_array().unwrap();
    assert!(others.len() == 2 && others[0].to_string().contains("checked out by ada"), "{refusal}");
    assert_eq!((site.count("bodies").await, ada.revision().await), (stored, 3));
}

#[tokio::test]
async fn an_upload_tells_nothing_of_the_content_or_kind_of_what_is_hidden() {
    let mut bundle = office();
    let writes = json!([{"principal": "user:bob", "allow": ["WRITE"]}]);
    bundle["elements"][3]["acl"] = writes.clone();
    bundle["elements"].as_array_mut().unwrap().extend([
        json!({"kind": "folder", "path": "/Board/Plans", "acl": []}),
        json!({"kind": "document", "path": "/Board/unread.txt", "acl": writes}),
    ]);
    let site = Site::serving(&bundle);
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    upload(&ada, "/Board", &[("minutes.txt", "yes"), ("unread.txt", "yes")]).await.ok();
    for route in ["tree", "tree/preview"] {
        let request = format!("POST {}/{route}", at("/Board"));
        let answer = async |path, guess| bob.raw(&request, FORM, form(&[(path, guess)])).await;
        let taken = answer("minutes.txt", "yes").await.problem(409).to_string();
        assert_eq!(answer("minutes.txt", "no").await.problem(409).to_string(), taken);
        assert_eq!(answer("minutes.txt/a", "no").await.problem(409).to_string(), taken);
        assert_eq!(answer("Plans", "no").await.problem(409).to_string().replace("Plans", "minutes.txt"), taken);
        assert_eq!(answer("unread.txt", "yes").await.problem(403), answer("unread.txt", "no").await.problem(403));
    }
    assert_eq!(upload(&bob, "/Board", &[("Post/letter.txt", "hello")]).await.ok()["changed"], true);
}

#[tokio::test]
async fn a_body_that_is_not_a_sound_tree_is_refused_with_its_place() {
    let site = Site::office();
    let (bob, request) = (site.as_user("bob"), format!("POST {}/tree", at("/News")));
    let whole = |parts: String| parts + "--cut--\r\n";
    for (body, cause) in [
        (form(&[("../up", "x")]), "`../up`: `..` is not a name"),
        (form(&[("/top", "x")]), "`/top`: a name cannot be empty"),
        (form(&[("a", "x"), ("%ff", "x")]), "part 2: the path `%ff` is not UTF-8"),
        (form(&[("a", "x"), ("a", "y")]), "`a`: the upload holds this name twice"),
        (form(&[("a", "x"), ("a/b", "y")]), "`a`: the upload holds this name twice"),
        (whole(part("folder", "a", "x")), "`a`: a `folder` part has no content"),
        (whole(part("other", "a", "x")), "part 1: its name is neither"),
        (part("file", "a", "cut short"), "the body is not a whole form"),
    ] {
        let refusal = bob.raw(&request, FORM, body).await.problem(400);
        assert!(refusal["detail"].as_str().unwrap().starts_with(cause), "{refusal}");
    }
    bob.raw(&request, "text/plain", "x").await.problem(415);
    assert_eq!(bob.revision().await, 1);
}

/// Sends the head of an upload, and gives the connection.
async fn begin(site: &Site, user: &str, length: u64) -> TcpStream {
    let mut stream = TcpStream::connect(site.url.trim_start_matches("http://")).await.unwrap();
    let head = format!(
        "POST /api/v1{}/tree HTTP/1.1\r\nhost: x\r\nauthorization: Bearer {}\r\ncontent-type: {FORM}\r\n\
         content-length: {length}\r\nexpect: 100-continue\r\n\r\n",
        at("/News"),
        site.token(user)
    );
    stream.write_all(head.as_bytes()).await.unwrap();
    stream
}

async fn status(stream: &mut TcpStream) -> String {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        head.push(stream.read_u8().await.unwrap());
    }
    String::from_utf8_lossy(&head[9..12]).into_owned()
}

#[tokio::test]
async fn what_may_not_be_stored_is_refused_unread() {
    let site = Site::office();
    assert_eq!(status(&mut begin(&site, "cy", 100).await).await, "403");
    assert_eq!(status(&mut begin(&site, "bob", 5 << 30).await).await, "413");
    let mut waiting = Vec::new();
    for expected in ["100", "100", "100", "100", "429"] {
        let mut stream = begin(&site, "bob", 100).await;
        assert_eq!(status(&mut stream).await, expected);
        waiting.push(stream);
    }
}

#[tokio::test]
async fn a_tree_is_judged_on_the_folder_as_it_is_when_it_has_arrived() {
    let site = Site::office();
    let (ada, body) = (site.as_user("ada"), form(&[("Q1/a", "bob's"), ("Q1/b", "same")]));
    let (mut first, mut second) =
        (begin(&site, "bob", body.len() as u64).await, begin(&site, "bob", body.len() as u64).await);
    assert_eq!([status(&mut first).await, status(&mut second).await], ["100", "100"]);

    upload(&ada, "/News", &[("Q1/a", "ada's"), ("Q1/b", "same")]).await.ok();
    first.write_all(body.as_bytes()).await.unwrap();
    assert_eq!(status(&mut first).await, "200");
    assert_eq!(ada.log("").await[2].summary, "Upload 1 new version to /News");

    ada.change([
        json!({"remove_member": {"group": "editors", "member": "user:bob"}}),
        allow("user:bob", "READ", "/News"),
    ])
    .await
    .ok();
    second.write_all(body.as_bytes()).await.unwrap();
    assert_eq!(status(&mut second).await, "403");
}

#[tokio::test]
async fn a_retry_gets_the_first_receipt_and_a_failed_commit_takes_back_only_its_own_content() {
    for engine in [Engine::Sqlite, Engine::Postgres] {
        let site = Site::office_on(engine);
        let bob = site.as_user("bob");
        let keyed = bob.with("idempotency-key", "first");
        let receipt = upload(&keyed, "/News", &[("a", "one")]).await.ok();
        upload(&bob, "/News", &[("a", "two")]).await.ok();
        assert_eq!(upload(&keyed, "/News", &[("a", "one")]).await.ok(), receipt);
        assert_eq!(upload(&keyed, "/News", &[("a", "other")]).await.problem(409)["code"], "key-spent");

        let (stored, long) = (site.count("bodies").await, "long".repeat(300_000));
        let names = Vec::from_iter((0..300).map(|number| number.to_string()));
        let files = Vec::from_iter(names.iter().map(|name| (&**name, &**name)).chain([("b", "one"), ("c", &*long)]));
        site.break_the_log().await;
        upload(&bob, "/News", &files).await.problem(500);
        assert_eq!((site.count("bodies").await, site.count("pieces").await), (stored, 0));
        assert_eq!(content(&bob, "/News/a", 1).await, b"one");
        site.mend_the_log().await;
        upload(&bob, "/News", &files).await.ok();
        assert!(content(&bob, "/News/c", 1).await == long.as_bytes());
        site.run(&["verify-log"]).ok();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_command_learns_what_became_of_an_upload_whose_answer_was_lost() {
    let site = Site::office();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (relay, server) = (format!("http://{}", listener.local_addr().unwrap()), site.url.replace("http://", ""));
    tokio::spawn(async move {
        while let Ok((mut near, _)) = listener.accept().await {
            let mut far = TcpStream::connect(&server).await.unwrap();
            let (mut asked, mut answered, mut is_doomed) = (vec![0; 1 << 16], vec![0; 1 << 16], false);
            loop {
                tokio::select! {
                    length = near.read(&mut asked) => {
                        let Ok(length @ 1..) = length else { break };
                        is_doomed |= String::from_utf8_lossy(&asked[..length]).contains("/tree?reason=");
                        far.write_all(&asked[..length]).await.unwrap();
                    }
                    length = far.read(&mut answered) => {
                        let (Ok(length @ 1..), false) = (length, is_doomed) else { break };
                        near.write_all(&answered[..length]).await.unwrap();
                    }
                }
            }
        }
    });
    let top = on_disk(&site, &[("a.txt", b"x")]);
    let ran = whocan_with_token(&site.token("bob"), &["upload", &top, "/News", "--server", &relay]);
    assert_eq!(ran.ok(), "Revision 2: Upload 1 new document to /News\n");
}
