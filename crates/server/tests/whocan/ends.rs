//! End dates through the real binary: on every replica, after downtime, and whether or not the ending can be committed.

use std::time::Duration;

use serde_json::{Value, json};
use whocan_core::Permission::Read;
use whocan_core::wire::FeedMessage;
use whocan_core::{Timestamp, time};

use crate::client::{Client, at};
use crate::rig::command_line::whocan;
use crate::rig::{Engine, eventually};
use crate::site::{Site, office};

const FAR: &str = "2999-03-01T00:00:00Z";

fn now() -> Timestamp {
    jiff::Timestamp::now().as_second()
}

async fn wait_until(end: Timestamp) {
    while now() < end {
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
}

/// mia reads /Board, bob stays an editor and cy stays active, until then.
fn lending(until: &str) -> [Value; 3] {
    let edit =
        json!({"temporarily": {"edit": {"allow": {"principal": "user:mia", "permissions": ["READ"]}}, "until": until}});
    [
        json!({"assign": {"to": {"elements": ["/Board"], "subtree": true}, "edit": edit}}),
        json!({"set_membership_end": {"group": "editors", "member": "user:bob", "until": until}}),
        json!({"set_account_end": {"user": "cy", "until": until}}),
    ]
}

/// Commits [`lending`] to end in a few seconds, or in more if the machine is too slow for that.
async fn lend_briefly(ada: &Client) -> Timestamp {
    for seconds in [4, 16, 64] {
        let end = now() + seconds;
        if ada.change(lending(&time::rfc3339(end))).await.status == 200 {
            return end;
        }
    }
    panic!("no end was accepted");
}

const LENT: [(&str, &str); 3] = [("mia", "/Board/minutes.txt"), ("bob", "/News"), ("cy", "/News")];

async fn answers(client: &Client, moment: &str) -> Vec<bool> {
    let mut all = Vec::new();
    for (user, element) in LENT {
        let answer = client.get(&format!("/check?user={user}&permission=READ&element={element}{moment}")).await.ok();
        all.push(answer["allowed"] == true);
    }
    all
}

fn as_of(moment: Timestamp) -> String {
    format!("&as_of={}", time::rfc3339(moment))
}

const ENDINGS: &str = "log WHERE actor = 'expiry'";

#[tokio::test]
async fn an_ending_is_one_commit_that_reaches_feeds_and_ends_credentials() {
    let site = Site::office();
    let (ada, cy, mia) = (site.as_user("ada"), site.as_user("cy"), site.as_user("mia"));
    let end = lend_briefly(&ada).await;
    let (revision, mut copy) = mia.snapshot().await;
    let mut feed = mia.feed(revision).await.unwrap();
    while copy.resolve(&"/Board".into()).is_ok() {
        let FeedMessage::Update { edits, .. } = feed.next().await else { panic!("the feed closed") };
        copy.apply(&edits);
    }
    assert!(now() >= end);
    assert_eq!(answers(&ada, "").await, [false; 3]);
    cy.get("/elements").await.problem(401);
    let log = ada.log("").await;
    let ending = log.last().unwrap();
    assert_eq!(
        (&*ending.actor, &*ending.summary),
        ("expiry", "End READ for mia on /Board and 1 other element, and 2 others")
    );
    assert_eq!([answers(&ada, &as_of(end - 1)).await, answers(&ada, &as_of(end)).await], [[true; 3], [false; 3]]);
    let refusal = ada.change([json!({"undo": {"revision": ending.revision}})]).await;
    assert_eq!(refusal.problem(409)["hint"], "give the access again");
}

#[tokio::test]
async fn nothing_is_allowed_by_what_has_ended_while_its_ending_cannot_be_committed() {
    let site = Site::office();
    let (ada, cy, mia, service) = (site.as_user("ada"), site.as_user("cy"), site.as_user("mia"), site.as_service());
    cy.get("/elements").await.ok();
    let end = lend_briefly(&ada).await;
    site.break_the_log().await;
    wait_until(end).await;
    assert_eq!(answers(&service, "").await, [false; 3]);
    cy.get("/elements").await.problem(401);
    mia.get(&at("/Board/minutes.txt")).await.problem(404);
    assert!(mia.snapshot().await.1.resolve(&"/Board".into()).is_err());
    assert!(!ada.get("/export").await.text().contains("user:bob"));
    assert_eq!(answers(&ada, &as_of(end - 1)).await, [true; 3]);
    assert_eq!(site.run(&["check", "mia", "read", "/Board"]).status, 1);

    site.mend_the_log().await;
    eventually("it is committed", async || site.count(ENDINGS).await == 1).await;
}

#[tokio::test]
async fn after_downtime_commands_and_bundles_know_of_the_ending_and_it_precedes_the_next_commit() {
    let mut site = Site::office();
    let ada = site.as_user("ada");
    let end = lend_briefly(&ada).await;
    let bundle = site.file("lent.json", ada.get(&format!("/export?{}", &as_of(end - 1)[1..])).await.text());
    site.kill();
    wait_until(end).await;
    for (user, element) in LENT {
        assert_eq!(site.run(&["check", user, "read", element]).status, 1);
        assert_eq!(whocan(&["check", user, "read", element, "--bundle", &bundle]).status, 1);
        let earlier = time::rfc3339(end - 1);
        whocan(&["check", user, "read", element, "--as-of", &earlier, "--bundle", &bundle]).ok();
        site.run(&["check", user, "read", element, "--as-of", &earlier]).ok();
    }
    site.import(&json!({"format": "whocan/1", "users": [{"id": "zoe"}]}), &[]).ok();
    site.run(&["import", &bundle]).ok();
    site.start(&[]);
    let ada = ada.on(&site);
    let actors = Vec::from_iter(ada.log("").await.into_iter().map(|commit| commit.actor));
    assert_eq!(actors[1..], ["user:ada", "expiry", "command line"], "the old bundle brings nothing back");
    assert_eq!(answers(&ada, "").await, [false; 3]);
    site.run(&["verify-log"]).ok();
}

#[tokio::test(flavor = "multi_thread")]
async fn two_servers_that_are_killed_around_a_deadline_end_the_access_once() {
    let first = Site::office_on(Engine::Postgres);
    let mut sites = [first.replica(), first];
    sites[0].start(&[]);
    let ada = sites[0].as_user("ada");
    for round in 0..3 {
        let back = [
            json!({"add_member": {"group": "editors", "member": "user:bob"}}),
            json!({"update_user": {"id": "cy", "set": {"active": true}}}),
        ];
        ada.on(&sites[0]).change(back).await.ok();
        let end = lend_briefly(&ada.on(&sites[0])).await;
        // In the first round both race for it. Then both wait for the lock, and one or both die there.
        let rival = if round > 0 { Some(sites[0].rival().await) } else { None };
        wait_until(end).await;
        for site in &sites {
            let latest = ada.on(site).with("whocan-min-revision", "latest");
            assert_eq!(answers(&latest, "").await, [false; 3]);
        }
        let waiting = "pg_stat_activity WHERE wait_event_type = 'Lock'";
        eventually("both want to commit it", async || {
            sites[0].count(waiting).await >= 2 || sites[0].count(ENDINGS).await > round
        })
        .await;
        sites.iter_mut().take(round as usize).for_each(Site::kill);
        drop(rival);
        sites.iter_mut().take(round as usize).for_each(|site| site.start(&[]));
        eventually("it is committed", async || sites[0].count(ENDINGS).await > round).await;
    }
    for site in &sites {
        ada.on(site).send("POST /groups", json!({"id": format!("after-{}", site.count("log").await)})).await.ok();
    }
    assert_eq!(sites[0].count(ENDINGS).await, 3);
    sites[0].run(&["verify-log"]).ok();
}

#[tokio::test]
async fn ends_are_set_read_and_listed_by_the_routes_and_the_command() {
    let site = Site::office();
    let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
    let preview = ada.send("POST /changes/preview", json!({"actions": lending(FAR)})).await.ok();
    assert!(preview["impact"]["later"][0].as_str().unwrap().starts_with("At 2999-03-01 00:00 UTC: 3 people lose READ"));

    let mut acl = ada.acl("/News").await;
    acl[2]["until"] = json!({"PROTECT": FAR});
    ada.send(&format!("PUT {}/acl", at("/News")), json!({"acl": acl})).await.ok();
    assert_eq!(ada.acl("/News").await, acl);
    let untimed = office()["elements"][1]["acl"].clone();
    let repeated = ada.send(&format!("PUT {}/acl", at("/News")), json!({"acl": untimed})).await.ok();
    assert_eq!(repeated["changed"], false, "a client that knows nothing of ends clears none");
    acl[1]["until"] = json!({"WRITE": FAR});
    let refusal = ada.send(&format!("PUT {}/acl", at("/News")), json!({"acl": acl})).await;
    assert!(refusal.problem(400)["detail"].as_str().unwrap().ends_with("a denial cannot have an end"));

    ada.call(&format!("PUT /groups/interns/members/user:bob?until={FAR}")).await.ok();
    ada.send("PUT /users/cy/until", json!({"until": FAR})).await.ok();
    ada.send("PUT /users/cy/until", json!({})).await.problem(400);
    assert_eq!(ada.get("/users/cy").await.ok()["until"], FAR);
    assert_eq!(ada.get("/groups/interns/members").await.ok()["items"][0]["until"], FAR);
    assert_eq!(ada.get("/check?user=cy&permission=READ&element=/News").await.ok()["until"], FAR);
    assert_eq!(
        ada.get(&format!("/check?user=bob&permission=WRITE&element=/News&as_of={FAR}")).await.ok()["allowed"],
        true
    );

    assert_eq!(ada.get("/users/cy/access?permission=LIST").await.each("/until"), [json!({"READ": FAR, "LIST": FAR})]);

    let listed = "2999-03-01 00:00 UTC  PROTECT for mia on /News: 1 person loses PROTECT, on 1 element
2999-03-01 00:00 UTC  the account of cy: 1 person loses READ and LIST, on 2 elements
2999-03-01 00:00 UTC  bob's membership of interns: 1 person gains WRITE, on 2 elements\n";
    assert_eq!(site.run(&["endings"]).ok(), listed);
    assert_eq!(site.run_remotely(&site.token("ada"), &["endings"]).ok(), listed);
    assert_eq!(site.run(&["endings", "--days", "30"]).ok(), "");

    let managed = mia.get("/endings?move_to=2999-04-01T00:00:00Z").await;
    assert_eq!(managed.each("/what"), ["PROTECT for mia on /News"]);
    mia.change(managed.each("/actions/0")).await.ok();
    ada.send("PUT /groups/interns/members/user:bob/until", json!({"until": null})).await.ok();
    assert_eq!(ada.get("/endings").await.each("/at"), [FAR, "2999-04-01T00:00:00Z"]);
}

#[tokio::test]
async fn ends_outlast_a_checkpoint_a_backup_and_the_packing_of_a_long_acl() {
    let mut site = Site::office();
    let ids = Vec::from_iter((0..300).map(|number| format!("u{number}")));
    let entry = |id| json!({"principal": format!("user:{id}"), "allow": ["READ"], "until": {"READ": FAR}});
    let crowd = json!({"kind": "folder", "path": "/Crowd", "acl": Vec::from_iter(ids.iter().map(entry))});
    site.import(&json!({"format": "whocan/1", "elements": [crowd]}), &["--create-principals"]).ok();
    let ada = site.as_user("ada");
    ada.change(lending(FAR)).await.ok();
    let (_, state) = ada.snapshot().await;
    let (user, crowd) = (state.directory().find_user("u299").unwrap(), state.resolve(&"/Crowd".into()).unwrap());
    assert_eq!(state.held_until(user, Read, crowd).map(time::rfc3339).unwrap(), FAR);
    let exported = String::from_iter(state.export());
    assert_eq!(site.run(&["export"]).ok(), exported);

    site.take_checkpoint().await;
    site.run(&["backup", &site.path("copy.db")]).ok();
    let restored = Site::empty();
    restored.run(&["restore", &site.path("copy.db")]).ok();
    assert_eq!([site.run(&["export"]).ok(), restored.run(&["export"]).ok()], [&*exported; 2]);
}

#[test]
fn a_diff_of_bundles_fails_on_an_end_that_differs_although_all_is_alike_for_now() {
    let (site, mut timed) = (Site::empty(), office());
    timed["users"][1]["until"] = FAR.into();
    let ran =
        whocan(&["diff", &site.file("old.json", timed.to_string()), &site.file("new.json", office().to_string())]);
    assert!(
        ran.status == 1 && ran.stderr.contains("end dates differ, such as that of the account of bob"),
        "{}",
        ran.stderr
    );
}
