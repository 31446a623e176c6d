//! A folder's entries for new documents are stored like the rest: across replicas, restarts and backups.

use serde_json::{Value, json};

use crate::client::{Client, at};
use crate::rig::Engine;
use crate::site::{Site, office, whocan};

/// The document has been uploaded by bob, and cy may or may not publish it.
async fn is_publishable(site: &Site, name: &str) -> bool {
    let latest = |user| site.as_user(user).with("whocan-min-revision", "latest");
    latest("bob").raw(&format!("POST {}/documents?name={name}", at("/News")), "text/plain", "text").await.ok();
    latest("ada").allowed("cy", "PUBLISH", &format!("/News/{name}")).await
}

async fn entries(client: Client) -> Value {
    client.get(&format!("{}/acl", at("/News"))).await.ok()["new_documents"].clone()
}

#[tokio::test]
async fn they_reach_a_replica_outlast_a_checkpoint_and_a_backup_and_are_undone_with_their_copies() {
    let mut site = Site::office_on(Engine::Postgres);
    let given = json!([{"principal": "group:interns", "allow": ["PUBLISH"]}]);
    let action =
        json!({"assign_new_documents": {"assignment": {"to": {"elements": ["/News"]}, "edit": {"set_acl": given}}}});
    site.as_user("bob").change([action.clone()]).await.problem(403);
    assert_eq!(entries(site.as_user("bob")).await, Value::Null);
    let receipt = site.as_user("mia").change([action]).await.ok();
    assert_eq!(receipt["warnings"], json!(["from now on, for new documents in /News: PUBLISH allowed for interns"]));
    assert_eq!(entries(site.as_user("bob")).await, given);
    let mut replica = site.replica();
    replica.start(&[]);
    assert!(is_publishable(&replica, "replica").await);

    site.take_checkpoint().await;
    let (file, mut restored) = (site.path("backup"), Site::empty());
    site.run(&["backup", &file]).ok();
    restored.run(&["restore", &file]).ok();
    restored.start(&[]);
    assert!(is_publishable(&restored, "restored").await);

    restored.run(&["undo", &receipt["revision"].to_string(), "--with-copies"]).ok();
    assert!(!is_publishable(&restored, "undone").await);
    assert!(!restored.run(&["export"]).ok().contains("PUBLISH"));
}

#[test]
fn a_diff_of_bundles_warns_of_them_although_no_access_differs() {
    let (site, mut new) = (Site::empty(), office());
    new["elements"][1]["new_documents"] = json!([{"principal": "group:everyone", "allow": ["READ"]}]);
    let ran = whocan(&["diff", &site.file("old.json", office().to_string()), &site.file("new.json", new.to_string())]);
    assert_eq!(ran.stderr, "Warning: `new_documents` differs on 1 folder, such as `/News`\n");
}
