//! The history, past moments and undo.

use serde_json::{Value, json};
use whocan_core::{Action, Commit, Context, Overlaps};

use crate::client::{Client, at};
use crate::site::{Site, allow};

/// In revision 2 ada opens /Board to the editors, in 3 she makes mia one, and in 4 mia lets bob manage /News.
async fn eventful_office() -> (Site, Client) {
    let site = Site::office();
    let ada = site.as_user("ada");
    let opening = json!({"actions": [allow("group:editors", "READ", "/Board")], "reason": "Ticket 7"});
    ada.send("POST /changes", opening).await.ok();
    ada.call("PUT /groups/editors/members/user:mia").await.ok();
    site.as_user("mia").change([allow("user:bob", "PROTECT", "/News")]).await.ok();
    (site, ada)
}

#[tokio::test]
async fn the_history_is_filtered_by_element_principal_actor_and_date() {
    let (_site, ada) = eventful_office().await;
    for (query, revisions) in [
        ("", &[4, 3, 2, 1][..]),
        ("element=/Board/minutes.txt", &[2, 1]),
        ("element=/&subtree=true", &[4, 2, 1]),
        ("principal=user:mia", &[3, 1]),
        ("actor=ADA", &[3, 2]),
        ("actor=ada&element=/Board", &[2]),
        ("actor=command%20line&from=1000000000", &[1]),
        ("until=1000000000", &[]),
        ("before=3", &[2, 1]),
    ] {
        assert_eq!(ada.get(&format!("/history?{query}")).await.each("/revision"), revisions, "{query}");
    }
    let id = ada.get(&at("/Board")).await.ok()["id"].take();
    ada.call(&format!("DELETE {}", at("/Board"))).await.ok();
    assert_eq!(ada.get(&format!("/history?element={id}")).await.each("/revision"), [5, 2, 1]);
    ada.get("/history?principal=user:nobody").await.problem(404);
}

#[tokio::test]
async fn a_commit_is_told_with_its_edits_in_words_and_its_impact() {
    let (_site, ada) = eventful_office().await;
    ada.send(&format!("PUT {}/name", at("/Board")), json!({"name": "Council"})).await.ok();
    let commit = ada.get("/history/2?limit=1").await.ok();
    assert_eq!((&commit["actor"], &commit["reason"]), (&json!("user:ada"), &json!("Ticket 7")));
    assert_eq!(commit["edits"], json!({"items": ["/Board: READ allowed for editors"], "total": 2, "next_offset": 1}));
    assert_eq!(commit["impact"]["description"], json!(["2 people gain READ on 2 elements"]));
    for revision in ["0", "6", "18446744073709551615"] {
        ada.get(&format!("/history/{revision}")).await.problem(404);
    }
}

#[tokio::test]
async fn a_past_moment_answers_as_the_present_did_then() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let who_can = format!("{}/who-can?permission=READ", at("/Board"));
    let routes =
        ["/check?user=mia&permission=READ&element=/Board", &who_can, "/export?format=json", "/report?format=csv"];
    let answers = async |suffix: String| {
        let mut answers = Vec::new();
        for route in routes {
            let reply = ada.get(&format!("{route}{suffix}")).await;
            answers.push((reply.status, reply.revision(), reply.text()));
        }
        answers
    };
    let mut recorded = vec![answers(String::new()).await];
    for action in [
        allow("group:editors", "READ", "/Board"),
        json!({"add_member": {"group": "editors", "member": "user:mia"}}),
        json!({"delete": {"element": "/Board"}}),
    ] {
        ada.change([action]).await.ok();
        recorded.push(answers(String::new()).await);
    }
    for (revision, then) in (1..).zip(&recorded) {
        assert_eq!(&answers(format!("&as_of={revision}")).await, then);
    }
    assert_eq!(answers("&as_of=2999-01-01T00:00:00Z".into()).await, recorded[3]);
    assert_eq!(ada.get("/export?as_of=2001-01-01T00:00:00%2B02:00").await.revision(), 0);
    ada.get("/export?as_of=5").await.problem(404);
    assert!(ada.get("/export?as_of=yesterday").await.problem(400)["detail"].to_string().contains("neither a revision"));
}

#[tokio::test]
async fn the_past_is_hidden_from_someone_who_was_an_administrator_only_then() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    ada.change([allow("user:bob", "READ", "content-admin:/")]).await.ok();
    let check = "/check?user=cy&permission=READ&element=/Board&as_of=";
    bob.get(&format!("{check}1")).await.ok();
    ada.call("POST /history/2/undo").await.ok();
    bob.get(&format!("{check}2")).await.problem(403);
    bob.get("/report?user=bob&as_of=2").await.problem(403);
}

#[tokio::test]
async fn since_when_names_the_change_of_membership_and_a_long_log_hides_nothing() {
    let (_site, ada) = eventful_office().await;
    let since = async || ada.get("/since?user=mia&permission=READ&element=/Board").await.ok();
    let answer = since().await;
    assert_eq!((&answer["revision"], &answer["causes"]), (&json!(3), &json!(["Members of editors: added mia"])));

    let move_to = |to| json!({"move": {"element": "/Board/minutes.txt", "to": to}});
    ada.change([allow("user:cy", "WRITE", "/Board/minutes.txt")]).await.ok();
    ada.change([move_to("/News")]).await.ok();
    for number in 0..210 {
        ada.send("POST /groups", json!({"id": format!("group{number}")})).await.ok();
    }
    assert_eq!(since().await, answer);
    assert_eq!(ada.get("/history?element=/Board&subtree=true").await.each("/revision"), [6, 5, 2, 1]);
    assert_eq!(ada.get("/check?user=mia&permission=READ&element=/Board&as_of=2").await.ok()["allowed"], false);
    let (mut seen, mut before) = (Vec::new(), json!(1000));
    while before != Value::Null {
        let page = ada.get(&format!("/history?limit=72&before={before}")).await;
        seen.extend(page.each("/revision"));
        before = page.ok()["next_before"].take();
    }
    assert_eq!(seen, Vec::from_iter((1..=216).rev()));
}

#[tokio::test]
async fn an_undo_is_previewed_and_restores_the_export() {
    let (_site, ada) = eventful_office().await;
    let preview = ada.get("/history/4/undo").await.ok();
    assert_eq!(preview["impact"]["description"], json!(["1 person loses PROTECT on 2 elements"]));
    assert_eq!(ada.revision().await, 4);
    for revision in [2, 4, 3] {
        ada.call(&format!("POST /history/{revision}/undo?reason=Mistake")).await.ok();
    }
    assert_eq!(ada.get("/export").await.text(), ada.get("/export?as_of=1").await.text());
    assert_eq!(ada.get("/history?limit=1").await.each("/reason"), ["Mistake"]);
}

#[tokio::test]
async fn an_undo_overwrites_a_later_edit_only_when_told_to() {
    for (overlaps, acl) in
        [("keep", json!([{"principal": "group:editors", "deny": ["READ"]}])), ("overwrite", json!([]))]
    {
        let (_site, ada) = eventful_office().await;
        let later = json!({"acl": [{"principal": "group:editors", "deny": ["READ"]}]});
        ada.send(&format!("PUT {}/acl", at("/Board")), later).await.ok();
        for method in ["GET", "POST"] {
            let refusal = ada.call(&format!("{method} /history/2/undo")).await.problem(409);
            assert!(refusal["details"][0].as_str().unwrap().contains("revision 5 by user:ada"), "{refusal}");
        }
        ada.call(&format!("POST /history/2/undo?overlaps={overlaps}")).await.ok();
        assert_eq!((ada.acl("/Board").await, ada.acl("/Board/minutes.txt").await), (acl, json!([])));
    }
}

#[tokio::test]
async fn someone_who_is_not_an_administrator_undoes_only_their_own_changes() {
    let (site, _ada) = eventful_office().await;
    let mia = site.as_user("mia");
    for (revision, is_undoable) in [(2, false), (4, true), (99, false)] {
        assert_eq!(mia.get(&format!("/history/{revision}/undoable")).await.ok()["undoable"], is_undoable);
    }
    for method in ["GET", "POST"] {
        let anothers = mia.call(&format!("{method} /history/2/undo")).await.problem(403);
        assert_eq!(anothers, mia.call(&format!("{method} /history/99/undo")).await.problem(403));
        mia.call(&format!("{method} /history/4/undo")).await.ok();
    }
    assert!(!mia.allowed("bob", "PROTECT", "/News").await);
}

#[tokio::test]
async fn two_moments_are_compared_by_person_and_by_element() {
    let (_site, ada) = eventful_office().await;
    let compared = ada.get("/compare/moments?from=1&to=2").await.ok();
    assert_eq!(compared["impact"]["gained"], json!({"READ": {"people": 2, "elements": 2, "pairs": 4}}));
    let bob = json!({"user": {"principal": "user:bob", "name": "bob"}, "gained": {"READ": 2}, "lost": {}});
    assert_eq!((&compared["people"]["items"][0], &compared["people"]["total"]), (&bob, &json!(2)));

    ada.change([json!({"delete": {"element": "/Board"}}), json!({"delete_principal": {"principal": "user:cy"}})])
        .await
        .ok();
    assert_eq!(ada.get("/compare/moments?from=4").await.ok()["to"], 5);
    let mut lost = ada.get("/compare/moments/cy?from=4").await.each("/element");
    lost.sort_by_key(Value::to_string);
    assert_eq!(lost, ["document:/Board/minutes.txt", "document:/News/today.txt", "folder:/Board", "folder:/News"]);
}

fn create_in(parent: &str, name: &str) -> Value {
    json!({"create": {"kind": "document", "parent": parent, "name": name}})
}

#[tokio::test]
async fn a_cell_that_was_asked_for_again_overlaps_after_a_restore_and_for_a_delegate() {
    let site = Site::office();
    site.as_user("mia").change([allow("user:bob", "PROTECT", "/News")]).await.ok();
    let again = [allow("user:bob", "PROTECT", "/News/today.txt"), allow("user:bob", "READ", "/Board/minutes.txt")];
    site.as_user("ada").send("POST /changes", json!({"actions": again, "reason": "Ticket 9"})).await.ok();
    assert_eq!(site.as_user("ada").change(again).await.ok()["changed"], false);

    let (backup, mut restored) = (site.path("backup.whocan"), Site::empty());
    site.run(&["backup", &backup]).ok();
    restored.run(&["restore", &backup]).ok();
    restored.start(&[]);
    let (ada, mia) = (restored.as_user("ada"), restored.as_user("mia"));
    let overlap = "/News/today.txt: PROTECT for bob asked for again since";
    assert_eq!(mia.call("POST /history/2/undo").await.problem(409)["details"], json!([overlap]));
    let named = format!("{overlap} (in revision 3 by user:ada)");
    assert_eq!(ada.call("POST /history/2/undo").await.problem(409)["details"], json!([named]));

    let excerpt = Commit::from_bytes(&mia.get("/log/undo?revisions=2").await.bytes).unwrap();
    let (_, copy) = mia.snapshot().await;
    let context = Context::new(copy.directory().resolve_user("mia").unwrap(), 0).with_log(&excerpt);
    let refusal = copy.plan(context, &[Action::undo(2, Overlaps::Refuse, false)]).unwrap_err();
    assert_eq!(refusal.others[0].message, overlap);
    assert_eq!([&excerpt[1].actor, &excerpt[1].reason, &excerpt[1].summary], [""; 3]);
    let anothers = mia.get("/log/undo?revisions=2,3").await.problem(403);
    assert_eq!(anothers, mia.get("/log/undo?revisions=99").await.problem(403));
    mia.get("/log/undo?revisions=two").await.problem(400);

    mia.call("POST /history/2/undo?overlaps=keep").await.ok();
    assert!(!ada.allowed("bob", "PROTECT", "/News").await && ada.allowed("bob", "PROTECT", "/News/today.txt").await);
    let entry = ada.get("/history/2").await.ok();
    assert_eq!((&entry["undone_by"], &entry["undone_in_part"]), (&json!(4), &json!(true)));
}

#[tokio::test]
async fn an_undo_says_what_has_copied_the_grant_and_takes_it_from_them_when_asked() {
    let (site, ada) = eventful_office().await;
    ada.change([create_in("/Board", "agenda.txt")]).await.ok();
    let preview = ada.get("/history/2/undo").await.ok();
    let warning = "1 element copied what revision 2 set, and keeps it: /Board/agenda.txt";
    assert_eq!((&preview["warnings"], &preview["copies_left"]), (&json!([warning]), &json!(1)));
    assert_eq!(ada.get("/history/2/undo?with_copies=true").await.ok()["warnings"], json!([]));
    assert_eq!(ada.call("POST /history/2/undo").await.ok()["warnings"], json!([warning]));
    assert!(ada.allowed("bob", "READ", "/Board/agenda.txt").await);

    let said = site.run_remotely(&site.token("ada"), &["undo", "2", "--with-copies"]).ok();
    assert!(said.starts_with("Revision 7: Undo revision 2, also on 1 element that copied it: Allow READ"), "{said}");
    assert_eq!(ada.acl("/Board/agenda.txt").await, json!([]));
}

#[tokio::test]
async fn the_history_marks_what_stands_undone_on_every_page() {
    let (_site, ada) = eventful_office().await;
    let marks = async |query: &str| json!(ada.get(&format!("/history?{query}")).await.each("/undone_by"));
    ada.change([4, 2].map(|revision| json!({"undo": {"revision": revision}}))).await.ok();
    assert_eq!(marks("limit=2").await, json!([null, 5]));
    assert_eq!(marks("before=4").await, json!([null, 5, null]));
    assert_eq!(ada.get("/history/5").await.ok()["undoes"], json!([4, 2]));
    ada.call("POST /history/5/undo").await.ok();
    assert_eq!(marks("").await, json!([null, 6, null, null, null, null]));
    ada.call("POST /history/6/undo").await.ok();
    assert_eq!(marks("").await, json!([null, 7, null, 5, null, 5, null]));
}
