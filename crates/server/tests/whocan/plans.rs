//! Keeping the access model in a file: `plan`, `apply` and the export that suits them.

use serde_json::{Value, json};

use crate::site::{Ran, Site, allow, office, whocan};
use crate::trees::on_disk;

/// Runs a test with commands on the database, and again with commands on the server.
async fn on_both(bundle: &Value, test: impl AsyncFn(&Site, &dyn Fn(&[&str]) -> Ran)) {
    for is_remote in [false, true] {
        let site = Site::serving(bundle);
        let token = site.token("ada");
        test(&site, &|words| if is_remote { site.run_remotely(&token, words) } else { site.run(words) }).await;
    }
}

/// What a plan that has edits prints.
#[track_caller]
fn drift(ran: Ran) -> String {
    assert_eq!(ran.status, 1, "{ran:?}");
    ran.stdout
}

fn push(bundle: &mut Value, list: &str, item: Value) {
    bundle[list].as_array_mut().unwrap().push(item);
}

#[tokio::test]
async fn an_upload_is_not_drift_but_a_grant_on_what_it_made_is() {
    on_both(&office(), async |site, run| {
        let export = run(&["export", "--omit-matching"]).ok();
        assert!(export.contains("\"/News\"") && !export.contains("today.txt"), "{export}");
        let file = site.file("access.json", &export);
        run(&["upload", &on_disk(site, &[("Q1/a.txt", b"a"), ("b.txt", b"b")]), "/News"]).ok();
        assert_eq!(run(&["plan", &file, "--prune"]).ok(), "Nothing to change\nPlanned on revision 2\n");

        site.as_user("ada").change([allow("user:mia", "READ", "/News/Q1/a.txt")]).await.ok();
        assert!(run(&["export", "--omit-matching"]).ok().contains("/News/Q1/a.txt"));
        run(&["plan", &file]).ok();
        assert_eq!(
            drift(run(&["plan", &file, "--prune"])),
            "Edited the access to /News/Q1/a.txt\n  user:mia: allow PROTECT READ -> allow PROTECT\n\n\
             mia loses READ on 1 element\n\n1 person loses READ on 1 element\n\nPlanned on revision 3\n"
        );
        let applied = run(&["apply", &file, "--prune", "--revision", "3"]).ok();
        assert_eq!(applied, "Revision 4: Reset the access to 1 element\n");
        assert_eq!(run(&["check", "mia", "read", "/News/Q1/a.txt"]).status, 1);
        assert_eq!(run(&["apply", &file, "--prune"]).ok(), "Nothing to change\n");
    })
    .await;
}

#[tokio::test]
async fn pruning_removes_all_that_the_file_lacks_and_one_undo_brings_it_back() {
    on_both(&office(), async |site, run| {
        let first = run(&["export"]).ok();
        let file = site.file("access.json", &first);
        let guardrail = json!({"name": "G", "rule": "never", "principal": "user:zed", "permissions": ["WRITE"], "under": "/Board"});
        let more = json!({
            "format": "whocan/1", "settings": {"own_acl": "bounded"}, "auditors": ["user:mia"], "guardrails": [guardrail],
            "users": [{"id": "zed"}], "groups": [{"id": "temps", "members": ["user:zed"]}, {"id": "editors", "add_members": ["group:temps"]}],
            "roles": [{"name": "R", "permissions": {"document": ["READ"]}}], "master_acls": [{"name": "M", "acl": []}],
            "elements": [{"kind": "folder", "path": "/Board", "entries": [{"principal": "user:bob", "allow": ["READ"]}]}],
        });
        site.import(&more, &[]).ok();
        let fuller = run(&["export"]).ok();
        let plan = drift(run(&["plan", &file, "--prune"]));
        for line in ["Deleted the user zed", "  group:temps: member -> not a member", "mia stops being an auditor", "zed loses READ"] {
            assert!(plan.contains(line), "{plan}");
        }
        assert!(!drift(run(&["plan", &file])).contains("Deleted"));
        run(&["apply", &file, "--prune"]).ok();
        assert_eq!(run(&["export"]).ok(), first);
        run(&["undo"]).ok();
        assert_eq!(run(&["export"]).ok(), fuller);
    })
    .await;
}

#[tokio::test]
async fn no_document_is_created_and_no_element_deleted() {
    let mut bundle = office();
    push(
        &mut bundle,
        "elements",
        json!({"kind": "category", "path": "/Topics", "acl": [{"principal": "user:bob", "allow": ["READ"]}]}),
    );
    bundle["settings"] = json!({"without_acl": "open"});
    on_both(&bundle, async |site, run| {
        let mut file = office();
        file["elements"] = json!([{"kind": "document", "path": "/New/ghost.txt", "acl": []}, {"kind": "folder", "path": "/", "acl": []}]);
        push(&mut file, "elements", json!({"kind": "folder", "path": "/News/Fresh"}));
        file["guardrails"] = json!([{"name": "G", "rule": "never", "principal": "user:cy", "permissions": ["READ"], "under": "/New/ghost.txt"}]);
        let applied = run(&["apply", &site.file("access.json", file.to_string()), "--prune"]);
        for warning in ["there is no document `/New/ghost.txt`", "the guardrail `G` is passed over"] {
            assert!(applied.stderr.contains(warning), "{applied:?}");
        }
        applied.ok();
        run(&["check", "ada", "read", "/New"]).error();
        run(&["check", "ada", "read", "/News/today.txt"]).ok();
        for element in ["/News/today.txt", "/News/Fresh", "category:/Topics"] {
            assert_eq!(run(&["check", "bob", "read", element]).status, 1);
        }
    })
    .await;
}

#[tokio::test]
async fn apply_is_refused_once_it_would_do_more_or_less_than_was_planned() {
    on_both(&office(), async |site, run| {
        let (ada, file) = (site.as_user("ada"), site.file("access.json", office().to_string()));
        let apply = |revision| run(&["apply", &file, "--prune", "--revision", revision]);
        for id in ["yan", "zed"] {
            ada.send("POST /users", json!({"id": id})).await.ok();
        }
        assert!(apply("2").error().contains("Created the user zed"));
        ada.call("DELETE /users/yan").await.ok();
        assert!(apply("3").error().contains("would no longer do what its preview showed"));
        assert!(apply("9").error().contains("does not exist"));
        run(&["upload", &on_disk(site, &[("unrelated.txt", b"a")]), "/News"]).ok();
        assert_eq!(apply("4").ok(), "Revision 6: Remove 1 user\n");
    })
    .await;
}

#[test]
fn a_plan_names_every_element_member_and_person() {
    let (mut old, names) = (office(), Vec::from_iter((10..22).map(|number| format!("n{number}"))));
    for name in &names {
        push(&mut old, "users", json!({"id": name}));
        push(&mut old, "elements", json!({"kind": "document", "path": format!("/Board/{name}")}));
    }
    let mut new = old.clone();
    new["groups"][0]["members"] = names.iter().map(|name| format!("user:{name}")).collect();
    new["elements"][3]["acl"] = json!([{"principal": "group:interns", "allow": ["READ"]}]);
    new["elements"].as_array_mut().unwrap().truncate(5);
    let site = Site::empty();
    let (old, new) = (site.file("old.json", old.to_string()), site.file("new.json", new.to_string()));
    let plan = drift(whocan(&["plan", &new, "--bundle", &old, "--prune"]));
    for name in &names {
        for line in [
            format!("access to /Board/{name}\n"),
            format!("user:{name}: not a member -> member"),
            format!("\n{name} gains READ on 15 elements"),
        ] {
            assert!(plan.contains(&line), "no {line} in {plan}");
        }
    }
    let json: Value =
        serde_json::from_str(&drift(whocan(&["plan", &new, "--bundle", &old, "--format", "json"]))).unwrap();
    assert_eq!((&json["people"][0]["user"], &json["people"][0]["lost"]["READ"]), (&json!("cy"), &json!(2)));
}

#[test]
fn pruning_needs_a_bundle_and_the_rights_to_do_each_thing() {
    let mut bundle = office();
    bundle["elements"][0]["acl"].as_array_mut().unwrap().push(json!({"principal": "user:mia", "allow": ["WRITE"]}));
    let file = bundle.to_string();
    bundle["guardrails"] =
        json!([{"name": "G", "rule": "never", "principal": "user:cy", "permissions": ["READ"], "under": "/Board"}]);
    let site = Site::serving(&bundle);
    let (file, table) = (site.file("access.json", file), site.file("members.csv", "group,member\ninterns,user:bob\n"));
    assert!(site.run(&["apply", &table, "--prune"]).error().contains("--prune needs a bundle"));
    assert!(drift(site.run(&["plan", &table])).contains("bob loses WRITE on 2 elements"));
    assert!(site.run_remotely(&site.token("mia"), &["apply", &file, "--prune"]).error().contains("PROTECT"));
    let nothing = site.file("nothing.json", json!({"format": "whocan/1"}).to_string());
    assert!(site.run(&["apply", &nothing, "--prune"]).error().contains("last active holder"));
}

#[test]
fn an_export_without_matching_documents_can_still_be_imported() {
    let mut bundle = office();
    bundle["guardrails"] = json!([{"name": "G", "rule": "never", "principal": "user:cy", "permissions": ["READ"], "under": "/Board/minutes.txt"}]);
    let site = Site::holding(&bundle);
    let export = site.run(&["export", "--omit-matching"]).ok();
    assert!(!export.contains("today.txt"), "{export}");
    assert_eq!(whocan(&["export", "--bundle", &site.file("access.json", &export)]).ok(), export);
}
