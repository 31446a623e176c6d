//! Comparisons, the map, findings, and the changes that the server proposes.

use serde_json::{Value, json};

use crate::client::at;
use crate::site::{Site, allow};

#[tokio::test]
async fn two_people_are_compared_and_one_is_given_what_the_other_has() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let compared = ada.get("/compare/people?first=bob&second=mia").await.ok();
    assert_eq!(compared["only_first"], json!({"READ": 2, "WRITE": 2, "LIST": 1}));
    assert_eq!((&compared["only_second"], &compared["elements"]["total"]), (&json!({"PROTECT": 2}), &json!(2)));
    let editors = json!({"group": {"principal": "group:editors", "name": "editors"}, "first": true, "second": false});
    assert!(compared["groups"].as_array().unwrap().contains(&editors), "{compared}");

    let proposal = ada.get("/proposals/same-access?to=mia&like=bob").await.ok();
    assert_eq!(ada.revision().await, 1);
    ada.send("POST /changes", proposal).await.ok();
    let compared = ada.get("/compare/people?first=bob&second=mia").await.ok();
    assert_eq!((&compared["only_first"], &compared["only_second"]), (&json!({}), &json!({"PROTECT": 2})));
}

#[tokio::test]
async fn two_elements_are_compared_and_one_is_given_the_others_acl() {
    let site = Site::office();
    let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
    let (compare, propose) =
        ("/compare/elements?first=/News&second=/Board", "/proposals/same-acl?to=/Board&like=/News");
    let compared = ada.get(compare).await.ok();
    let bob =
        json!({"user": {"principal": "user:bob", "name": "bob"}, "first": ["READ", "WRITE", "LIST"], "second": []});
    assert_eq!((&compared["people"]["items"][0], compared["entries"].as_array().unwrap().len()), (&bob, 3));
    for route in [compare, propose, "/proposals/same-acl?to=/News&like=/Board"] {
        mia.get(route).await.problem(404);
    }
    ada.send("POST /changes", ada.get(propose).await.ok()).await.ok();
    assert_eq!(mia.get(compare).await.ok()["people"]["total"], 0);
}

#[tokio::test]
async fn every_way_to_flip_a_decision_flips_it_and_is_the_callers_to_make() {
    let site = Site::office();
    let route = "/proposals/flips?user=cy&permission=WRITE&element=/News";
    let (ada, mut offered) = (site.as_user("ada"), Vec::new());
    for caller in ["ada", "mia", "cy"].map(|user| site.as_user(user)) {
        let answer = caller.get(route).await.ok();
        let flips = answer["flips"].as_array().unwrap();
        assert!(answer["allowed"] == false && flips.is_sorted_by_key(|flip| flip["other_answers"].as_u64()));
        for flip in flips {
            let receipt = caller.send("POST /changes", flip["change"].clone()).await.ok();
            assert!(ada.allowed("cy", "WRITE", "/News").await, "{flip}");
            ada.call(&format!("POST /history/{}/undo", receipt["revision"])).await.ok();
        }
        offered.push(flips.len());
    }
    assert!(offered[0] >= offered[1] && offered[1] >= 2 && offered[2] == 0, "{offered:?}");
    site.as_user("bob").get(route).await.problem(403);
}

#[tokio::test]
async fn the_map_gives_sizes_audiences_and_one_persons_access() {
    let site = Site::office();
    let ada = site.as_user("ada");
    let map = ada.get("/elements/1/map?permission=WRITE&user=cy").await.ok();
    let measures = |tile: &Value| json!([tile["element"]["path"], tile["size"], tile["audience"], tile["held"]]);
    let tiles = map["children"]["items"].as_array().unwrap();
    assert_eq!(measures(&map["top"]), json!(["/", 5, 1, []]));
    assert_eq!(
        Vec::from_iter(tiles.iter().map(measures)),
        [json!(["/Board", 2, 1, []]), json!(["/News", 2, 2, ["READ", "LIST"]])]
    );
    assert_ne!(tiles[0]["policy"], tiles[1]["policy"]);
    ada.send("POST /elements", json!({"kind": "folder", "parent": "/Board", "name": "Archive"})).await.ok();
    let map = ada.get(&format!("{}/map", at("/Board"))).await.ok();
    assert_eq!(map["children"]["items"][0]["policy"], map["top"]["policy"]);
}

#[tokio::test]
async fn a_finding_is_accepted_reopened_and_fixed() {
    let site = Site::office();
    let ada = site.as_user("ada");
    ada.change([allow("user:bob", "READ", "/Board/minutes.txt")]).await.ok();
    let drifted = async |accepted: bool| {
        let page = ada.get(&format!("/findings?cause=differs-from-container&accepted={accepted}")).await.ok();
        let is_ours = |finding: &&Value| finding["examples"] == json!(["document:/Board/minutes.txt"]);
        page["items"].as_array().unwrap().iter().find(is_ours).cloned()
    };
    let finding = drifted(false).await.unwrap();
    assert_eq!(finding["sentence"], "/Board/minutes.txt differs from its container: bob is allowed READ.");
    let named = json!({"cause": finding["cause"], "elements": finding["elements"]});
    for (request, accepted) in [("POST /findings/accept", true), ("POST /findings/reopen", false)] {
        // The list that is kept for paging is one caller's, at one revision.
        assert!(!site.as_user("mia").get("/findings?cause=differs-from-container").await.text().contains("Board"));
        site.as_user("mia").send(request, named.clone()).await.problem(403);
        ada.send(request, named.clone()).await.ok();
        assert!(drifted(accepted).await.is_some() && drifted(!accepted).await.is_none());
    }
    site.as_user("mia").send("POST /proposals/fix", named.clone()).await.problem(404);
    ada.send("POST /changes", ada.send("POST /proposals/fix", named).await.ok()).await.ok();
    assert!(drifted(false).await.is_none() && !ada.allowed("bob", "READ", "/Board/minutes.txt").await);
}
