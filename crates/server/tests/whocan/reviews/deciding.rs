//! Who sees and decides what.

use serde_json::{Value, json};

use super::{FAR, of_news, serve_on};
use crate::rig::Engine;
use crate::site::allow;

#[tokio::test]
async fn a_reviewer_sees_their_items_and_nothing_more_by_it() {
    let site = serve_on(Engine::default());
    let [ada, mia, una] = ["ada", "mia", "una"].map(|id| site.as_user(id));
    ada.change([allow("group:editors", "READ", "/Board")]).await.ok();
    let workload = ada.send("POST /reviews/workload", of_news(json!({"places": ["/"]}))).await.ok();
    let shares = workload["shares"].as_array().unwrap().iter();
    let shares = Value::from_iter(shares.map(|it| json!([it["reviewer"]["id"], it["progress"]["lines"]])));
    assert_eq!((shares, &workload["elements"]), (json!([[null, 3], ["mia", 2]]), &json!(5)));
    assert_eq!(site.count("reviews").await, 0);

    let all = ada.open_review(json!({"places": ["/"]})).await;
    let (mine, board) = (mia.at_review(1), all.key("/Board").await);
    assert_eq!(mine.get("/items?view=all").await.each("/extent"), ["and 1 element inside"]);
    assert_eq!(mine.line("/News", "cy").await["routes"], json!(["interns › editors"]));
    let effect = mine.effect("/News", "bob").await;
    assert_eq!(effect["planned"]["sentence"], "Deny bob here");
    for key in [&*board, "e999"] {
        mine.get(&format!("/lines?item={key}")).await.problem(404);
        mine.post(&format!("/items/{key}/decisions"), json!({"rest": true, "verdict": "keep"})).await.problem(404);
    }
    mine.get("/lines").await.problem(403);
    assert_eq!(una.at_review(1).get("").await.json()["detail"], "no review 1");
    assert_eq!(una.get("/reviews").await.ok()["total"], 0);

    // Once bob is to lose /Board as well, he can simply leave the group. She is told how much that takes, but not where.
    all.decide("/Board", "bob", "remove").await.ok();
    let planned = mine.effect("/News", "bob").await["planned"].take();
    assert_eq!((&planned["sentence"], &planned["other_elements"]), (&json!("Take bob out of editors"), &json!(2)));
    assert_eq!(all.effect("/News", "bob").await["planned"]["other_places"], json!(["folder:/Board"]));
    let told = [mia.get("/reviews").await.text(), mine.get("").await.text(), planned.to_string()].concat();
    assert!(!told.contains("Board") && !told.contains("remove_member"), "{told}");

    let unset =
        json!({"assign": {"to": {"elements": ["/News"]}, "edit": {"remove_principal": {"principal": "user:mia"}}}});
    ada.change([unset]).await.ok();
    mine.get("/items").await.problem(404);
    assert_eq!(all.get("").await.ok()["mine"]["lines"], 5);
}

#[tokio::test]
async fn nobody_confirms_their_own_access_and_an_item_can_be_passed_on() {
    let site = serve_on(Engine::default());
    let all = site.as_user("ada").open_review(json!({})).await;
    let [mia, una, aud] = ["mia", "una", "aud"].map(|id| site.as_user(id).at_review(1));
    let (key, rest) = (all.key("/News").await, json!({"rest": true, "verdict": "keep"}));
    let [decisions, pass] = ["decisions", "pass"].map(|verb| format!("/items/{key}/{verb}"));
    assert_eq!(mia.decide("/News", "mia", "keep").await.problem(403)["detail"], "nobody confirms their own access");
    mia.decide("/News", "ada", "keep").await.problem(400);
    aud.post(&decisions, rest.clone()).await.problem(403);
    assert_eq!(
        mia.post(&decisions, rest).await.ok()["progress"],
        json!({"items": 1, "lines": 2, "decided": 2, "removed": 0})
    );
    let undecided = all.get(&format!("/lines?item={key}&only=undecided")).await;
    assert_eq!((undecided.each("/person/id"), undecided.each("/may_decide")), (vec![json!("mia")], vec![json!(true)]));

    let unknown = mia.post(&pass, json!({"to": "unna"})).await.problem(400);
    assert!(!unknown.to_string().contains("`una`"), "{unknown}");
    for _ in 0..2 {
        mia.post(&pass, json!({"to": "UNA@example.com", "comment": "Yours"})).await.ok();
    }
    mia.get(&format!("/items/{key}")).await.problem(404);
    assert_eq!(una.get("/items").await.each("/passing_comment"), ["Yours"]);
    una.decide("/News", "mia", "keep").await.ok();
    assert_eq!(site.count("review_acts").await, 3);

    all.client.send("PATCH /users/una", json!({"active": false})).await.ok();
    assert_eq!(mia.get("/items").await.each("/reviewers/0/id"), ["mia"]);
}

#[tokio::test]
async fn a_colleagues_decision_is_overruled_only_by_someone_who_has_seen_it() {
    let site = serve_on(Engine::default());
    let (ada, mia) = (site.as_user("ada").open_review(json!({})).await, site.as_user("mia").at_review(1));
    for verdict in ["keep", "remove", "remove"] {
        mia.decide("/News", "bob", verdict).await.ok();
    }
    assert_eq!(site.count("review_acts").await, 2);
    let refusal = ada.decide("/News", "bob", "keep").await.problem(409);
    assert_eq!(refusal["detail"], "`mia` has decided otherwise on `bob` since you looked");
    ada.decide("/News", "bob", json!({"verdict": null, "version": 2})).await.ok();
    assert_eq!(mia.line("/News", "bob").await["decision"], Value::Null);

    mia.decide("/News", "bob", json!({"verdict": "keep", "until": FAR})).await.problem(400);
    mia.decide("/News", "bob", json!({"verdict": "remove", "until": "2001-01-01T00:00:00Z"})).await.problem(400);
    mia.decide("/News", "bob", json!({"comment": "No verdict"})).await.problem(400);
    ada.close().await;
    assert_eq!(ada.close().await["closed_revision"], 2);
    ada.post("/cancel", json!({})).await.problem(409);
    assert!(mia.decide("/News", "cy", "keep").await.problem(409)["detail"].to_string().contains("has been closed"));
}

#[tokio::test]
async fn opening_refuses_what_makes_no_sense_and_opens_once_under_a_key() {
    let site = serve_on(Engine::default());
    let ada = site.as_user("ada");
    for (more, status, cause) in [
        (json!({"places": []}), 400, "needs a place or a group"),
        (json!({"places": ["/News", "/Nws"]}), 404, "places[1]"),
        (json!({"groups": ["everyone"]}), 400, "nobody can leave"),
        (json!({"reviewers": ["nobody"]}), 404, "reviewers[0]"),
        (json!({"name": "a\nb"}), 400, "on one line"),
        (json!({"due": "2001-01-01T00:00:00Z"}), 400, "has passed"),
        (json!({"every_months": 0}), 400, "1 to 36"),
    ] {
        let problem = ada.send("POST /reviews", of_news(more)).await.problem(status).to_string();
        assert!(problem.contains(cause), "{problem}");
    }
    let keyed = ada.with("idempotency-key", "once");
    for _ in 0..2 {
        assert_eq!(keyed.send("POST /reviews", of_news(json!({}))).await.ok()["id"], 1);
    }
    keyed.send("POST /reviews", of_news(json!({"places": ["/"]}))).await.problem(409);
    for _ in 1..25 {
        ada.open_review(json!({})).await;
    }
    ada.send("POST /reviews", of_news(json!({}))).await.problem(429);
}

#[tokio::test]
async fn an_item_names_a_hidden_container_only_to_a_reviewer_whom_an_administrator_chose() {
    let site = serve_on(Engine::default());
    let (ada, una) = (site.as_user("ada"), site.as_user("una"));
    let minutes = "/Board/minutes.txt";
    ada.change([allow("user:una", "PROTECT", minutes), allow("user:bob", "READ", minutes)]).await.ok();
    for (id, reviewers, name) in [(1, json!([]), "…/minutes.txt"), (2, json!(["una"]), minutes)] {
        ada.open_review(json!({"places": ["/Board"], "reviewers": reviewers})).await;
        assert_eq!(una.at_review(id).get("/items").await.each("/name"), [name]);
    }
}
