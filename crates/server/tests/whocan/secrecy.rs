//! Nothing that is hidden from a user is in any byte sent to them.

use serde_json::{Value, json};
use whocan_core::Kind;
use whocan_core::wire::FeedMessage;

use crate::client::{Client, Reply, at};
use crate::site::{Site, allow};

/// Every name and text that eve may not see holds this.
const MARK: &str = "classified";

fn bundle(eve: &[&str]) -> Value {
    let only = |kind: &[&str]| json!([{"principal": "user:eve", "allow": Vec::from_iter(eve.iter().filter(|held| kind.contains(held)))}]);
    let (container, document) = (only(&["PROTECT", "READ", "WRITE", "LIST"]), only(&["PROTECT", "READ", "WRITE"]));
    let unlisted = only(&["PROTECT", "READ", "WRITE"]);
    let hidden = |kind: &str, path: &str| json!({"kind": kind, "path": path, "acl": []});
    json!({
        "format": "whocan/1",
        "users": [{"id": "ada", "email": "classified@example.com"}, {"id": "eve"}],
        "elements": [
            {"kind": "content-admin", "path": "/", "acl": [{"principal": "user:ada", "allow": ["PROTECT", "READ", "WRITE"]}]},
            {"kind": "folder", "path": "/Open", "acl": container},
            {"kind": "document", "path": "/Open/plain", "acl": document},
            {"kind": "folder", "path": "/Unlisted", "acl": unlisted},
            {"kind": "category", "path": "/Topics", "acl": container},
            hidden("document", "/Unlisted/classified-child"),
            hidden("folder", "/classified-parent"),
            {"kind": "document", "path": "/classified-parent/stray", "acl": document},
            hidden("document", "/classified-parent/listed"),
            hidden("document", "/classified-parent/classified-sibling"),
            hidden("category", "/classified-category"),
            hidden("doc-type", "/classified-type"),
            hidden("field", "/classified-field"),
            hidden("layout-style", "/classified-style"),
            hidden("layout-descriptor", "/classified-style/classified-descriptor"),
        ],
    })
}

/// Ties what eve sees to what she does not.
fn links() -> [Value; 4] {
    let set = json!({"doc_type": "doc-type:/classified-type", "values": {"classified-field": "classified value"}});
    [
        json!({"describe": {"element": "/Open/plain", "set": set}}),
        json!({"describe": {"element": "/classified-parent/listed", "set": {"description": "classified words"}}}),
        json!({"file": {"document": "/Open/plain", "category": "category:/classified-category"}}),
        json!({"file": {"document": "/classified-parent/listed", "category": "category:/Topics"}}),
    ]
}

#[track_caller]
fn assert_clean(what: &str, bytes: &[u8], marks: &[&str]) {
    let text = String::from_utf8_lossy(bytes);
    assert!(marks.iter().all(|mark| !text.contains(mark)), "{what} gave away: {text}");
}

/// Asks every GET route about every id, and previews every kind of change to it. Returns how many succeeded.
async fn probe(eve: &Client, marks: &[&str]) -> usize {
    let mut successes = 0;
    let mut search = |what: &str, reply: Reply| {
        assert!(reply.status < 500, "{what}: {}", reply.text());
        assert_clean(what, &[format!("{:?}", reply.headers).as_bytes(), &reply.bytes].concat(), marks);
        successes += usize::from(reply.status == 200);
    };
    let paths = eve.openapi().await["paths"].as_object().unwrap();
    for id in 0..20 {
        for template in
            paths.keys().filter(|&path| paths[path]["get"].is_object() && (id == 0 || path.contains("{element}")))
        {
            let mut route = template.replace("/api/v1", "").replace("{element}", &id.to_string());
            for (name, value) in [("user", "eve"), ("group", "everyone"), ("principal", "user:ada"), ("version", "1")] {
                route = route.replace(&format!("{{{name}}}"), value);
            }
            let route = route.replace("{permission}", "READ").replace("who-can", "who-can?permission=READ");
            search(&route, eve.get(&route).await);
        }
        for user in ["eve", "ada"] {
            search("check", eve.get(&format!("/check?user={user}&permission=READ&element={id}")).await);
        }
        for route in [
            "/report?element=#",
            "/report?user=eve&element=#&format=json",
            "/compare/elements?first=/Open&second=#",
            "/proposals/same-acl?to=/Open&like=#",
            "/proposals/flips?user=eve&permission=READ&element=#",
            "/since?user=eve&permission=READ&element=#",
            "/check?user=eve&permission=READ&element=#&as_of=2",
            "/history/#",
            "/history/#/undo",
            "/log/undo?revisions=#",
        ] {
            search(route, eve.get(&route.replace('#', &id.to_string())).await);
        }
        for action in [
            json!({"delete": {"element": id}}),
            json!({"rename": {"element": id, "name": "other"}}),
            json!({"move": {"element": id, "to": "/Open", "acls": "target"}}),
            json!({"copy": {"element": id, "to": "/Open", "acls": "source"}}),
            json!({"create": {"kind": "folder", "parent": id, "name": "new"}}),
            json!({"publish": {"document": id, "version": 1}}),
            json!({"assign": {"to": {"elements": [id], "subtree": true}, "edit": "reset_to_container"}}),
        ] {
            search(&action.to_string(), eve.send("POST /changes/preview", json!({"actions": [action]})).await);
        }
    }
    for kind in Kind::ALL {
        for user in ["eve", "ada"] {
            let items = Vec::from_iter((0..20).map(|id| json!({"resource": {"type": kind, "id": id}})));
            let question = json!({
                "subject": {"type": "user", "id": user}, "action": {"name": "read"},
                "resource": {"type": kind, "id": "/"}, "context": {"explain": true}, "evaluations": items,
            });
            for endpoint in ["evaluations", "search/resource"] {
                search(endpoint, eve.send(&format!("POST /access/v1/{endpoint}"), question.clone()).await);
            }
        }
    }
    search("her report", eve.get("/report?user=eve").await);
    for route in ["/users/ada", "/users/ada/access", "/principals/user:eve/entries", "/elements/%2Fclasified-parent"] {
        search(route, eve.get(route).await);
    }
    successes
}

async fn nothing_leaks_to(rights: &[&str]) {
    let site = Site::serving(&bundle(rights));
    let (ada, eve) = (site.as_user("ada"), site.as_user("eve"));
    let mut feed = eve.live_feed().await;
    let mut commit = async |actions: Vec<Value>| {
        ada.send("POST /changes", json!({"actions": actions, "reason": "a classified reason"})).await.ok();
        feed.frame().await.unwrap()
    };
    for actions in [
        links().to_vec(),
        vec![json!({"create": {"kind": "folder", "parent": "/Unlisted", "name": "classified-new", "acl": []}})],
        vec![json!({"rename": {"element": "/classified-parent", "name": "classified-renamed"}})],
        vec![json!({"create": {"kind": "document", "parent": "/Unlisted", "name": "lent", "acl": []}})],
    ] {
        assert_clean("the feed", &commit(actions).await, &[MARK, "lent"]);
    }
    assert!(probe(&eve, &[MARK, "lent"]).await > 30);

    // What she is given appears, which shows that the search can find a name. Taken back, it is gone everywhere.
    let granted = commit(vec![allow("user:eve", "READ", "/Unlisted/lent")]).await;
    assert!(String::from_utf8_lossy(&granted).contains("lent"));
    assert!(eve.get("/snapshot").await.text().contains("lent"));
    let while_lent = eve.revision().await;
    let revoke = json!({"assign": {"to": {"elements": ["/Unlisted/lent"]}, "edit": {"set_acl": []}}});
    assert_clean("the revocation", &commit(vec![revoke]).await, &[MARK, "lent"]);
    probe(&eve, &[MARK, "lent"]).await;
    for after in 1..=while_lent {
        let frame = eve.feed(after).await.unwrap().frame().await.unwrap();
        assert!(matches!(FeedMessage::from_bytes(&frame), Ok(FeedMessage::Update { .. })));
        assert_clean("an old feed", &frame, &[MARK, "lent"]);
        let stale = json!({"actions": [allow("user:ada", "READ", "/Unlisted")], "base_revision": after});
        assert_clean("a conflict", &eve.send("POST /changes/preview", stale).await.bytes, &[MARK, "lent"]);
    }
}

#[tokio::test]
async fn no_byte_sent_to_an_author_names_what_is_hidden_as_their_rights_change() {
    nothing_leaks_to(&["READ", "WRITE", "LIST"]).await;
}

#[tokio::test]
async fn no_byte_sent_to_a_manager_names_what_is_hidden_as_their_rights_change() {
    nothing_leaks_to(&["PROTECT", "READ", "WRITE", "LIST"]).await;
}

#[tokio::test]
async fn counts_leave_out_what_is_hidden() {
    let site = Site::serving(&bundle(&["PROTECT", "READ", "WRITE", "LIST"]));
    let eve = site.as_user("eve");
    assert_eq!(eve.get("/elements?name_contains=classified").await.ok()["total"], 0);
    assert_eq!(eve.get("/elements?kind=document").await.each("/path"), ["/Open/plain", "…/stray"]);
    assert_eq!(eve.get("/users/ada/access").await.ok()["total"], 5);
    let change = json!({"actions": [allow("group:everyone", "LIST", "/Unlisted")]});
    let preview = eve.send("POST /changes/preview", change).await.ok();
    assert_eq!((&preview["skipped"], &preview["impact"]["opened_to_everyone"]), (&json!({}), &json!(1)));
}

#[tokio::test]
async fn a_hidden_element_answers_exactly_as_a_missing_one() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    let ask = async || {
        let mut answers = Vec::new();
        for request in
            ["GET @", "GET @/acl", "GET @/children", "GET @/metadata", "DELETE @", "DELETE @/acl", "PUT @/check-out"]
        {
            answers.push(bob.call(&request.replace('@', &at("/Board"))).await.problem(404));
        }
        answers
    };
    let while_hidden = ask().await;
    ada.call(&format!("DELETE {}", at("/Board"))).await.ok();
    assert_eq!(while_hidden, ask().await);
}

#[tokio::test]
async fn a_reason_does_not_quote_an_acl_that_the_caller_may_not_view() {
    let site = Site::office();
    let deny = json!({"deny": {"principal": "group:interns", "permissions": ["READ"]}});
    site.as_user("ada")
        .send("POST /assignments", json!({"to": {"elements": ["/News/today.txt"]}, "edit": deny}))
        .await
        .ok();
    let answer = site.as_user("cy").get("/check?user=cy&permission=READ&element=/News/today.txt").await.ok();
    assert_eq!(answer, json!({"allowed": false, "reason": null, "explanation": null}));
    let answer = site.as_user("mia").get("/check?user=ada&permission=READ&element=/News").await.ok();
    assert_eq!(answer, json!({"allowed": true, "reason": "administrator", "explanation": null}));
}

#[tokio::test]
async fn an_ordinary_user_cannot_learn_who_exists() {
    let site = Site::office();
    let bob = site.as_user("bob");
    for route in [
        "/users/#",
        "/users/#/access",
        "/users/#/credentials",
        "/check?user=#&permission=READ&element=/News",
        "/report?user=#",
        "/compare/people?first=bob&second=#",
        "/proposals/flips?user=#&permission=READ&element=/News",
    ] {
        let real = bob.get(&route.replace('#', "mia")).await.problem(403);
        assert_eq!(real, bob.get(&route.replace('#', "mio")).await.problem(403));
    }
    for route in ["/users", "/groups", "/groups/editors/members", "/roles", "/master-acls"] {
        bob.get(route).await.problem(403);
    }
}
