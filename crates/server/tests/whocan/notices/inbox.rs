//! What reaches whose inbox, and how it is kept. The core's tests have the words and the readers of each kind.

use serde_json::{Value, json};
use whocan_core::time::rfc3339;

use super::{second_server, site_on};
use crate::client::Client;
use crate::rig::directory::ldif;
use crate::rig::{Engine, eventually, on_both_databases};
use crate::site::{Site, allow};

on_both_databases!(
    a_request_and_its_outcome_reach_only_those_concerned_on_any_server,
    holder_and_granter_are_warned_once_and_the_holder_is_told_of_the_end,
    an_inbox_is_bounded_and_outlasts_a_restore,
);

const DAY: i64 = 24 * 60 * 60;

async fn a_request_and_its_outcome_reach_only_those_concerned_on_any_server(engine: Engine) {
    let mut site = site_on(engine);
    site.start(&[]);
    let other = second_server(&site, &[]);
    let [ada, bob, mia, una] = ["ada", "bob", "mia", "una"].map(|id| site.as_user(id));
    let (mut of_mia, mut of_bob) = (mia.on(&other).live_feed().await, bob.on(&other).live_feed().await);

    let hidden = una.ask_for("/News", "For the\r\nnewsletter").await;
    while of_mia.signal().await != "notices" {}
    let notice = mia.on(&other).notice(1).await;
    assert_eq!(
        [&notice["kind"], &notice["title"], &notice["detail"], &notice["link"]],
        [
            "request-waiting",
            "Request 1 from una waits for you",
            "READ on /News\nReason: For the  newsletter",
            "/requests?request=1"
        ]
    );
    assert_eq!(of_bob.signal().await, "requests");
    let absent = una.ask_for("/Nowhere", "").await;
    assert_eq!(of_bob.signal().await, "requests", "another's notice woke him");

    // Her two notices must not tell her which of the two exists.
    mia.send(&format!("POST {hidden}/decline"), json!({"comment": "No"})).await.ok();
    ada.send(&format!("POST {absent}/decline"), json!({"comment": "No"})).await.ok();
    assert_eq!(una.titles().await, ["Your request 1 was declined", "Your request 2 was declined"]);
    assert_eq!(
        una.get("/notices").await.each("/detail"),
        ["READ on /Nowhere\nComment: No", "READ on /News\nComment: No"]
    );
    assert_eq!(mia.get("/inbox").await.ok()["unread"], 0, "what has been decided still asks for her");

    una.call(&format!("POST {}/withdraw", una.ask_for("/News", "").await)).await.ok();
    ada.send(&format!("POST {}/approve", una.ask_for("/News", "").await), json!({})).await.ok();
    assert_eq!(una.notice(3).await["title"], "Your request 4 was approved by ada");
    assert_eq!(mia.titles().await[2], "Request 3 from una was withdrawn");
    assert_eq!(mia.notice(5).await["title"], "Request 4 from una was approved by ada");
    una.ask_for("/Board", "").await;
    site.sql("UPDATE requests SET lapses_at = made_at WHERE id = 5").await;
    assert_eq!(una.notice(4).await["title"], "Your request 5 has lapsed");
    assert_eq!(ada.notice(3).await["title"], "Request 5 from una has lapsed");

    let page = una.get("/notices?offset=1&limit=2").await;
    assert_eq!((page.each("/id"), &page.ok()["next_offset"]), (vec![json!(3), json!(2)], &json!(3)));
    bob.send("POST /notices/read", json!({"through": 99})).await.ok();
    assert_eq!(una.send("POST /notices/read", json!({"through": 1, "ids": [3, 99]})).await.ok()["unread"], 2);
    assert_eq!(una.on(&other).get("/notices?unread=true").await.each("/id"), [4, 2]);
    una.send("POST /notices/read", json!({"ids": vec![1; 1001]})).await.problem(400);
    assert!(bob.titles().await.is_empty());

    una.ask_for("/Board", "").await;
    ada.call("DELETE /users/una").await.ok();
    assert_eq!(ada.notice(5).await["title"], "Request 6 from una has ended with their account");
    assert_eq!(site.count("notices WHERE title LIKE 'Your%'").await, 0);
}

/// Gives the user READ under /News for so many seconds, and says whether that was soon enough to be accepted.
async fn lend(granter: &Client, user: &str, seconds: i64) -> bool {
    let until = rfc3339(jiff::Timestamp::now().as_second() + seconds);
    let mut grant = allow(&format!("user:{user}"), "READ", "/News");
    grant["assign"]["edit"] = json!({"temporarily": {"edit": grant["assign"]["edit"], "until": until}});
    granter.change([grant]).await.status == 200
}

async fn holder_and_granter_are_warned_once_and_the_holder_is_told_of_the_end(engine: Engine) {
    let mut site = site_on(engine);
    site.start(&[]);
    let _other = second_server(&site, &[]);
    let [ada, bob, mia, una] = ["ada", "bob", "mia", "una"].map(|id| site.as_user(id));
    let let_days_pass = async |group: &str| {
        site.sql(&format!("UPDATE granters SET granted_at = granted_at - {}", 30 * DAY)).await;
        ada.change([json!({"create_group": {"id": group}})]).await.ok();
    };
    let begins = |notice: Value, start: &str| assert!(notice["title"].as_str().unwrap().starts_with(start), "{notice}");

    // bob keeps READ as an editor.
    assert!(lend(&mia, "bob", 2 * DAY).await && lend(&mia, "una", 2 * DAY).await);
    let_days_pass("first").await;
    begins(una.notice(1).await, "Your access (READ) to /News and 1 other element ends at ");
    begins(mia.notice(1).await, "The access (READ) that you gave una to /News and 1 other element ends at ");
    assert!(lend(&ada, "una", 3 * DAY).await);
    let_days_pass("second").await;
    assert_eq!(ada.notice(1).await["link"], "/endings");
    assert_eq!((una.titles().await.len(), mia.titles().await.len(), bob.titles().await.len()), (2, 1, 0));

    for seconds in [2, 8, 32] {
        if lend(&ada, "mia", seconds).await {
            break;
        }
    }
    eventually("mia was told", async || mia.get("/notices").await.each("/kind").contains(&json!("ended"))).await;
    assert_eq!(una.titles().await.len(), 2);
}

async fn an_inbox_is_bounded_and_outlasts_a_restore(engine: Engine) {
    let mut site = site_on(engine);
    site.start(&[]);
    let (ada, una) = (site.as_user("ada"), site.as_user("una"));
    ada.call("PUT /watches/%2FNews").await.ok();
    ada.call("PUT /auditors/user:bob").await.ok();
    site.sql(
        "WITH RECURSIVE ids (id) AS (SELECT 2 UNION ALL SELECT id + 1 FROM ids WHERE id < 201)
         INSERT INTO notices (user_number, id, kind, at, title, detail, link)
         SELECT user_number, ids.id, 'access-changed', 1, 'Old', '', '/' FROM inboxes, ids;
         UPDATE inboxes SET newest = 201",
    )
    .await;
    ada.change([allow("user:una", "READ", "/News")]).await.ok();
    let kept = ada.get("/notices?limit=1000").await.each("/id");
    assert_eq!((kept.len(), &kept[0], &kept[199..]), (201, &json!(202), &[json!(3), json!(1)][..]));

    site.run(&["backup", &site.path("backup")]).ok();
    let mut restored = Site::on(engine);
    restored.run(&["restore", &site.path("backup")]).ok();
    restored.start(&[]);
    let ada = ada.on(&restored);
    eventually("the old ones were cleared away", async || ada.titles().await.len() == 2).await;
    ada.change([allow("user:una", "LIST", "/News")]).await.ok();
    assert_eq!(ada.notice(3).await["id"], 203);
    assert_eq!(
        ada.titles().await,
        ["bob is now an auditor", "Access changed under /News", "Access changed under /News"]
    );
    assert!(una.on(&restored).titles().await.is_empty());
}

#[tokio::test]
async fn a_watch_needs_the_right_to_inspect_then_and_at_each_change() {
    let site = Site::office();
    let [ada, bob, mia] = ["ada", "bob", "mia"].map(|id| site.as_user(id));
    bob.call("PUT /watches/%2FNews").await.problem(403);
    assert_eq!(mia.call("PUT /watches/%2FBoard").await.status, 404);
    mia.call("PUT /watches/%2FNews%2Ftoday.txt").await.problem(400);
    for _ in 0..2 {
        mia.call("PUT /watches/%2FNews").await.ok();
    }
    assert_eq!(mia.get("/watches").await.each("/element"), ["folder:/News"]);
    ada.call("DELETE /groups/editors/members/user:bob").await.ok();
    assert!(
        mia.notice(1).await["detail"].as_str().unwrap().starts_with("Losing: bob\n1 person loses READ on 2 elements")
    );

    let names = Vec::from_iter((0..51).map(|number| format!("f{number}")));
    ada.change(names.iter().map(|name| json!({"create": {"kind": "folder", "parent": "/News", "name": name}})))
        .await
        .ok();
    let watch = async |name: &str| mia.call(&format!("PUT /watches/%2FNews%2F{name}")).await;
    for name in &names[..49] {
        watch(name).await.ok();
    }
    watch("f49").await.problem(409);
    ada.call("DELETE /elements/%2FNews%2Ff0").await.ok();
    watch("f49").await.ok();
    mia.call("DELETE /watches/%2FNews%2Ff1").await.ok();
    watch("f50").await.ok();

    let demotion = json!({"deny": {"principal": "user:mia", "permissions": ["PROTECT"]}});
    ada.change([json!({"assign": {"to": {"elements": ["/News"], "subtree": true}, "edit": demotion}})]).await.ok();
    ada.call("PUT /groups/editors/members/user:bob").await.ok();
    assert_eq!((mia.titles().await.len(), mia.get("/watches").await.ok()["total"].clone()), (1, json!(0)));
}

#[tokio::test]
async fn what_commands_do_with_no_server_reaches_administrators_the_log_and_the_metrics() {
    let mut site = site_on(Engine::default());
    let sync = |site: &Site, size: usize, ending: &str| {
        let people = (0..size).map(|it| format!("uid=p{it},@|objectClass: person|uid: p{it}|entryUUID: {it}"));
        site.run(&["sync", &site.file("hq.ldif", ldif(people) + ending), "--directory", "hq"])
    };
    sync(&site, 40, "").ok();
    for _ in 0..2 {
        sync(&site, 40, "search: 2\nresult: 4 Size limit exceeded\n").error();
        assert_eq!(sync(&site, 1, "").status, 1);
    }
    site.start(&["--metrics-listen", "127.0.0.1:0"]);
    let ada = site.as_user("ada");
    assert_eq!(ada.titles().await, ["The sync of hq has failed", "The sync of hq waits for an administrator"]);

    let guardrail =
        json!({"name": "Quiet", "rule": "never", "principal": "user:bob", "permissions": ["READ"], "under": "/News"});
    site.import(&json!({"format": "whocan/1", "guardrails": [guardrail]}), &[]).ok();
    assert_eq!(ada.titles().await[2..], ["Created the guardrail Quiet", "The guardrail Quiet is broken"]);
    site.printed_through(r#"event="commit_elsewhere" revision=3 actor="command line""#);
    ada.send("POST /changes", json!({"actions": [{"create_group": {"id": "new"}}], "reason": "One\nline"})).await.ok();
    site.printed_through(
        r#"event="commit" revision=4 actor="user:ada" summary="Create the group new" reason="One line""#,
    );

    let severities = ada.get("/findings").await.each("/severity");
    let open = |severity| severities.iter().filter(|it| *it == severity).count();
    let findings =
        ["high", "medium", "low"].map(|it| format!(r#"whocan_open_findings{{severity="{it}"}} {}"#, open(it)));
    assert!(!severities.is_empty());
    site.shows_metrics(&[
        "whocan_surveyed_revision 4",
        "whocan_broken_guardrails 1",
        &findings[0],
        &findings[1],
        &findings[2],
    ])
    .await;
}
