//! What a sync does with what it has read: holding a large removal, and going on past a refusal.

use std::process::Command;

use serde_json::json;
use whocan_core::time::rfc3339;

use super::{groups_of, inactive, reads, repository, status};
use crate::rig::directory::ldif;
use crate::rig::{Engine, command_line, on_both_databases};
use crate::site::{Ran, Site, allow, office};

on_both_databases!(a_large_removal_waits_for_an_administrator_who_can_commit_and_undo_it);

fn person(login: &str, key: &str) -> String {
    format!("uid={login},@|objectClass: person|uid: {login}|entryUUID: {key}")
}

fn group(name: &str, members: &[&str]) -> String {
    format!("cn={name},@|objectClass: groupOfNames|cn: {name}")
        + &String::from_iter(members.iter().map(|id| format!("|member: uid={id},@")))
}

fn staff(site: &Site, size: usize) -> String {
    site.file("hq.ldif", ldif((0..size).map(|number| person(&format!("p{number}"), &number.to_string()))))
}

fn sync(site: &Site, entries: &[String], flags: &[&str]) -> Ran {
    site.run(&[&["sync", &site.file("hq.ldif", ldif(entries)), "--directory", "HQ"], flags].concat())
}

async fn a_large_removal_waits_for_an_administrator_who_can_commit_and_undo_it(engine: Engine) {
    let site = Site::office_on(engine);
    let (token, ada) = (site.token("ada"), site.as_user("ada"));
    let sync = |size, flags: &[&str]| {
        site.run_remotely(&token, &[&["sync", &staff(&site, size), "--directory", "hq"], flags].concat())
    };
    assert_eq!(sync(40, &["--dry-run"]).ok(), "Import 40 users\nNobody's access changes\n");
    assert_eq!((ada.revision().await, status(&site).await), (1, json!(null)));
    assert!(sync(40, &[]).ok().starts_with("Revision 2: Import 40 users"));
    assert_eq!(sync(40, &[]).ok(), "Nothing to change\n");
    sync(38, &[]).ok();

    let held = sync(20, &[]);
    assert!(
        held.status == 1 && held.stdout.contains("it would deactivate 18 of the directory's 38 people"),
        "{held:?}"
    );
    assert_eq!(
        (inactive(&repository(&site)), &status(&site).await["last"]["outcome"]),
        (vec!["p38", "p39"], &json!("held"))
    );
    assert_eq!(ada.get("/directories/hq/held").await.ok()["bundle"]["users"].as_array().unwrap().len(), 18);
    let way_to_commit =
        async || format!("POST /directories/hq/held/{}", status(&site).await["last"]["digest"].as_str().unwrap());
    let outdated = way_to_commit().await;
    sync(38, &[]).ok();
    ada.call(&outdated).await.problem(404);
    sync(10, &[]);
    ada.call(&outdated).await.problem(409);
    sync(20, &[]);
    assert_eq!(ada.call(&way_to_commit().await).await.ok()["summary"], "Import 18 users, deactivating 18");
    let last = &status(&site).await["last"];
    assert_eq!((&last["outcome"], &last["revision"]), (&json!("changed"), &json!(ada.revision().await)));
    ada.get("/directories/hq/held").await.problem(404);
    assert_eq!((inactive(&repository(&site)).len(), &*sync(20, &[]).ok()), (20, "Nothing to change\n"));

    site.run(&["undo"]).ok();
    assert_eq!(inactive(&repository(&site)).len(), 2);
    sync(20, &["--allow-removals"]).ok();
    sync(40, &[]).ok();
    assert!(inactive(&repository(&site)).is_empty());
}

#[tokio::test]
async fn a_failure_is_the_last_result_and_changes_nothing() {
    let site = Site::office();
    site.run(&["sync", &staff(&site, 3), "--directory", "hq"]).ok();
    let cut = ldif([person("p0", "0")]) + "search: 2\nresult: 3 Time limit exceeded\n";
    for directory in ["hq", "slip"] {
        assert!(
            site.run(&["sync", &site.file("cut.ldif", &cut), "--directory", directory]).error().contains("Time limit")
        );
    }
    let directories = site.as_user("ada").with("whocan-min-revision", "latest").get("/directories").await;
    assert_eq!((directories.revision(), directories.each("/last/outcome")), (2, vec![json!("failed")]));
    assert!(site.run(&["sync", "x", "--directory", "a/b"]).error().contains("a directory's name is"));
}

#[tokio::test]
async fn what_is_refused_does_not_hold_up_the_rest() {
    let site = Site::office();
    let people = ["ada", "kai", "lee", "max"].map(|login| person(login, login));
    let namesake = sync(&site, &[&people[..], &[group("desk", &["ada", "kai"])]].concat(), &[]);
    assert!(
        namesake.status == 1 && namesake.stderr.contains("Refused: line 1: `user:ada` administers"),
        "{namesake:?}"
    );
    assert_eq!(["ada", "kai"].map(|user| groups_of(&repository(&site), user).len()), [0, 1]);
    sync(&site, &[&people[..], &[group("desk", &["ada", "kai"])]].concat(), &["--adopt", "user:ada"]).ok();

    let rule =
        json!({"name": "No", "rule": "never", "principal": "user:lee", "permissions": ["READ"], "under": "/Board"});
    site.as_user("ada").change([allow("group:desk", "READ", "/Board"), json!({"save_guardrail": rule})]).await.ok();
    // The only administrator's login is given to a newcomer, and lee joins a group that a guardrail keeps him out of.
    let entries =
        [&people[1..], &[person("ada", "new"), person("nia", "nia"), group("desk", &["ada", "lee", "max", "nia"])]]
            .concat();
    let ran = sync(&site, &entries, &[]);
    for refusal in ["deactivating `ada`: this would take PROTECT", "adding `lee` to `desk`: "] {
        assert!(ran.status == 1 && ran.stderr.contains(&format!("Refused: {refusal}")), "{ran:?}");
    }
    assert_eq!(["kai", "lee", "max", "nia"].map(|user| reads(&site, user, "/Board")), [false, false, true, true]);
    let after = repository(&site);
    assert_eq!(
        Vec::from_iter(after.administrators().iter().map(|&user| after.directory().id_of(user))),
        ["ada (former)"]
    );
}

#[test]
fn logins_are_swapped_and_groups_nested_the_other_way_in_one_sync() {
    let site = Site::holding(&office());
    let nested =
        |outer: &str, inner: &str| [group(outer, &[]) + &format!("|member: cn={inner},@"), group(inner, &["kai"])];
    sync(&site, &[[person("kai", "1"), person("lee", "2")], nested("a", "b")].concat(), &[]).ok();
    super::give_folders(&site, &["kai"]);
    sync(&site, &[[person("kai", "2"), person("lee", "1")], nested("b", "a")].concat(), &[]).ok();
    assert_eq!(
        ["kai", "lee"].map(|user| (reads(&site, user, "/kai"), groups_of(&repository(&site), user).len())),
        [(false, 2), (true, 0)]
    );
}

#[test]
fn every_choice_about_a_table_reaches_a_server() {
    let site = Site::office();
    let token = site.token("ada");
    let import = |file: &str, flags: &[&str]| {
        site.run_remotely(&token, &[&["import", &site.file("t.csv", file)], flags].concat())
    };
    assert!(import("Wer,Was\nmia,x\n", &[]).error().contains("the header `Wer,Was`"));
    import("Wer,Was\nmia,x\n", &["--column", "Wer=member", "--group", "editors", "--members", "replace"]).ok();
    import("path,kind,principal,allow\n/News/Own,folder,cy,READ\n/news,folder,cy,READ\n", &["--whole-acls"]).ok();
    assert_eq!(
        ["mia", "bob"].map(|user| [reads(&site, user, "/News"), reads(&site, user, "/News/Own")]),
        [[true, false], [false; 2]]
    );
    import("id,active\nbob,no\n", &[]).ok();
    import("id,name,active\nbob,,yes\nada,Ada,\n", &["--reactivate", "--adopt", "ada"]).ok();
    assert!(inactive(&repository(&site)).is_empty());
    assert_eq!(
        import("path,kind,principal,allow\n/board,folder,cy,READ\n", &[]).stderr.matches("is apart from").count(),
        1
    );
}

#[test]
fn a_date_ends_in_the_zone_of_the_command_and_not_of_the_server() {
    let site = Site::office();
    for (id, zone, target) in
        [("bob", "Asia/Tokyo", ["--server", &site.url]), ("mia", "<-03>3", ["--database", &site.location])]
    {
        let (mut whocan, file) = (Command::new(env!("CARGO_BIN_EXE_whocan")), format!("id,until\n{id},2097-03-01\n"));
        whocan.env("TZ", zone).args(["import", &site.file("t.csv", file)]);
        command_line::run(whocan, &site.token("ada"), &target).ok();
    }
    let state = repository(&site);
    let end = |id| state.directory().account_end(state.directory().find_user(id).unwrap()).map(rfc3339).unwrap();
    assert_eq!(["bob", "mia"].map(end), ["2097-03-01T15:00:00Z", "2097-03-02T03:00:00Z"]);
}
