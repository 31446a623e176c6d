//! Previews, commits, conflicts, retries and the log.

use serde_json::{Value, json};

use crate::client::at;
use crate::site::{Site, allow};

fn previewed(action: Value, base: u64) -> Value {
    json!({"actions": [action], "base_revision": base})
}

#[tokio::test]
async fn a_preview_counts_who_gains_and_changes_nothing() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let preview = ada.send("POST /changes/preview", previewed(allow("group:editors", "LIST", "/Board"), 1)).await.ok();
    assert_eq!(preview["impact"]["gained"], json!({"LIST": {"people": 2, "elements": 1, "pairs": 2}}));
    assert_eq!(preview["impact"]["description"], json!(["2 people gain LIST on 1 element"]));
    assert_eq!(preview["skipped"], json!({"not-applicable": 1}));
    assert_eq!(ada.revision().await, 1);
}

#[tokio::test]
async fn only_someone_who_may_inspect_is_told_the_impact() {
    let site = Site::office();
    let create = previewed(json!({"create": {"kind": "folder", "parent": "/News", "name": "Sport"}}), 1);
    let as_author = site.as_user("bob").send("POST /changes/preview", create).await.ok();
    assert_eq!((&as_author["changed"], &as_author["impact"]), (&json!(true), &json!(null)));
    let grant = previewed(allow("user:cy", "WRITE", "/News"), 1);
    let as_manager = site.as_user("mia").send("POST /changes/preview", grant).await.ok();
    assert_eq!(as_manager["impact"]["description"], json!(["1 person gains WRITE on 2 elements"]));
}

#[tokio::test]
async fn a_change_that_was_overtaken_is_refused_with_what_changed() {
    let site = Site::office();
    let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
    ada.change([allow("user:bob", "PUBLISH", "/News/today.txt")]).await.ok();
    let stale = previewed(json!({"assign": {"to": {"elements": ["/News/today.txt"]}, "edit": {"set_acl": []}}}), 1);

    let told = ada.send("POST /changes", stale.clone()).await.problem(409)["details"].to_string();
    assert!(told.contains("Revision 2, by user:ada") && told.contains("PUBLISH"), "{told}");
    let told = mia.send("POST /changes", stale).await.problem(409)["details"].to_string();
    assert!(told.contains("/News/today.txt") && told.contains("PUBLISH") && !told.contains("ada"), "{told}");
    mia.call(&format!("DELETE {}/acl?base_revision=1", at("/News/today.txt"))).await.problem(409);
    ada.send("POST /changes", previewed(allow("user:cy", "READ", "/Board"), 9)).await.problem(409);
    assert_eq!(ada.revision().await, 2);
}

#[tokio::test]
async fn unrelated_changes_pass_each_other() {
    let site = Site::office();
    site.as_user("ada").change([allow("user:bob", "READ", "/Board")]).await.ok();
    let reply = site.as_user("mia").send("POST /changes", previewed(allow("user:cy", "WRITE", "/News"), 1)).await;
    assert_eq!((reply.ok()["revision"].as_u64(), reply.revision()), (Some(3), 3));
}

#[tokio::test]
async fn an_idempotency_key_belongs_to_one_actor_and_one_change() {
    let site = Site::office();
    let [ada, bob] = ["ada", "bob"].map(|user| site.as_user(user).with("idempotency-key", "k"));
    let folder = |name: &str| json!({"kind": "folder", "parent": "/News", "name": name});
    let first = ada.send("POST /elements", folder("One")).await.ok();
    assert_eq!(bob.send("POST /elements", folder("Two")).await.ok()["revision"], 3);
    let retry = ada.send("POST /elements", folder("One")).await;
    assert_eq!((retry.ok(), retry.revision()), (first, 3));
    ada.send("POST /elements", folder("Three")).await.problem(409);
}

#[tokio::test]
async fn a_change_with_nothing_to_do_makes_no_revision() {
    let site = Site::office();
    let ada = site.as_user("ada");
    for (had_one, revision) in [(true, 2), (false, 2)] {
        let receipt = ada.call(&format!("DELETE {}/acl", at("/Board"))).await.ok();
        assert_eq!((&receipt["changed"], &receipt["revision"]), (&json!(had_one), &json!(revision)));
    }
}

#[tokio::test]
async fn the_log_says_who_and_why_a_stretch_at_a_time() {
    let site = Site::office();
    let ada = site.as_user("ada");
    for id in ["one", "two", "three"] {
        ada.send(&format!("POST /groups?reason=Ticket+{id}"), json!({"id": id})).await.ok();
    }
    let told = async |query| -> Vec<String> {
        let commits = ada.log(query).await.into_iter();
        commits.map(|commit| format!("{} {}: {}", commit.revision, commit.actor, commit.reason)).collect()
    };
    assert_eq!(told("limit=2").await, ["3 user:ada: Ticket two", "4 user:ada: Ticket three"]);
    assert_eq!(told("before=3").await, ["1 command line: Import bundle.json", "2 user:ada: Ticket one"]);
    assert!(told("before=1").await.is_empty());
}

#[tokio::test]
async fn an_undo_is_a_change_like_any_other() {
    let site = Site::office();
    let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
    let export = ada.get("/export").await.text();
    ada.change([allow("user:bob", "READ", "/Board")]).await.ok();
    mia.change([allow("user:cy", "WRITE", "/News")]).await.ok();
    let undo = |revision: u64| [json!({"undo": {"revision": revision}})];
    mia.change(undo(2)).await.problem(403);
    ada.change(undo(99)).await.problem(404);
    mia.change(undo(3)).await.ok();
    ada.change(undo(2)).await.ok();
    assert_eq!(ada.get("/export").await.text(), export);
}
