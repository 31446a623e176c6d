//! What other products' reviews have got wrong.

use serde_json::{Value, json};

use super::{FAR, of_news, serve_on};
use crate::rig::Engine;
use crate::site::allow;

/// Teleport 51194.
#[tokio::test]
async fn a_review_removes_only_whom_it_was_told_to() {
    let site = serve_on(Engine::default());
    let ada = site.as_user("ada");
    let silent = ada.open_review(json!({"everything": true, "groups": ["editors"]})).await;
    silent.close().await;
    assert_eq!(silent.get("/removals").await.ok()["actions"], json!([]));
    silent.wait_until_proved().await;
    assert!(silent.get("/evidence").await.text().contains("undecided: keep"));

    let cancelled = ada.open_review(json!({"undecided": "remove"})).await;
    cancelled.post("/cancel", json!({})).await.ok();
    assert_eq!(cancelled.get("/removals").await.ok()["actions"], json!([]));

    // Even when silence removes, it removes no administrator.
    let strict = ada.open_review(json!({"everything": true, "undecided": "remove"})).await;
    strict.decide("/News", "bob", "keep").await.ok();
    strict.close().await;
    assert_eq!(strict.get("/lines?only=removed").await.each("/person/id"), ["cy", "mia"]);
    strict.commit_removals().await.ok();
    strict.wait_until_proved().await;
    assert!(ada.allowed("bob", "READ", "/News").await && !ada.allowed("cy", "READ", "/News/today.txt").await);
}

/// Teleport 47651.
#[tokio::test]
async fn a_group_opens_into_people_at_any_depth() {
    let site = serve_on(Engine::default());
    let review =
        site.as_user("ada").open_review(json!({"places": [], "groups": ["editors"], "reviewers": ["una"]})).await;
    let una = site.as_user("una").at_review(1);
    assert_eq!(una.line("editors", "cy").await["routes"], json!(["interns › editors"]));
    una.decide("editors", "cy", json!({"verdict": "remove", "until": FAR})).await.ok();
    assert_eq!(una.effect("editors", "cy").await["planned"]["other_groups"], json!(["interns"]));
    review.close().await;
    review.commit_removals().await.ok();
    assert_eq!(review.line("editors", "cy").await["proof"]["outcome"], "scheduled");
    assert_eq!(review.get("").await.ok()["state"], "closed");
    assert_eq!(review.get("/removals").await.ok()["actions"], json!([]));
}

/// Teleport 67807.
#[tokio::test]
async fn nobody_is_asked_to_review_nothing() {
    let site = serve_on(Engine::default());
    let ada = site.as_user("ada");
    let refusal = ada.send("POST /reviews", of_news(json!({"places": ["/Board"]}))).await.problem(409);
    assert!(refusal["detail"].as_str().unwrap().starts_with("there is nothing to review"));

    ada.change([allow("user:una", "PROTECT", "/Board")]).await.ok();
    let review = ada.open_review(json!({"places": ["/Board"]})).await;
    let shares = review.get("").await.ok()["workload"]["shares"].take();
    assert_eq!((shares.as_array().unwrap().len(), &shares[0]["reviewer"]), (1, &Value::Null));
    assert_eq!(site.as_user("una").get("/reviews").await.ok()["total"], 0);
}

/// Entra ID's access reviews.
#[tokio::test]
async fn someone_who_keeps_access_through_a_nested_group_is_caught_and_fixed() {
    let site = serve_on(Engine::default());
    let (ada, rea) = (site.as_user("ada"), site.as_user("rea"));
    let review = ada.open_review(json!({})).await;
    for user in ["bob", "cy"] {
        review.decide("/News", user, "remove").await.ok();
    }
    ada.change([json!({"add_member": {"group": "interns", "member": "user:bob"}})]).await.ok();

    // The closer may not change groups, so the removals wait for someone who may.
    let closer = rea.at_review(1);
    closer.close().await;
    closer.commit_removals().await.problem(403);
    rea.send("POST /requests", json!({"actions": closer.get("/removals").await.ok()["actions"]})).await.ok();
    ada.send("POST /requests/1/approve", json!({})).await.ok();

    let remaining = review.get("/lines?only=remaining").await;
    assert_eq!(
        (remaining.each("/person/id"), remaining.each("/proof/routes")),
        (vec![json!("bob")], vec![json!(["interns › editors"])])
    );
    let proof = review.get("").await.ok()["proof"].take();
    assert_eq!(
        (&proof["gone"], &proof["remaining"], &review.get("/removals").await.ok()["left"]),
        (&json!(1), &json!(1), &json!(1))
    );
    let fixes = review.effect("/News", "bob").await["fixes"].take();
    assert_eq!([&fixes[0]["sentence"], &fixes[1]["sentence"]], ["Take bob out of interns", "Deny bob here"]);
    ada.send("POST /changes", json!({"actions": fixes[0]["actions"]})).await.ok();
    review.wait_until_proved().await;

    // The proof stands when access is given again, and the next review points that out.
    ada.change([allow("user:bob", "READ", "/News"), allow("user:una", "READ", "/News")]).await.ok();
    assert_eq!(review.line("/News", "bob").await["proof"]["outcome"], "gone");
    assert_eq!(review.get("").await.ok()["proof"]["returned"], 1);
    assert_eq!(review.get("/removals").await.ok()["actions"], json!([]));
    let next = ada.open_review(json!({"places": ["/"]})).await;
    for (user, marks) in [("bob", [false, true]), ("una", [true, false]), ("mia", [false, false])] {
        let line = next.line("/News", user).await;
        assert_eq!([&line["is_new"], &line["was_removed"]], marks, "{user}");
    }
}

#[tokio::test]
async fn a_member_of_a_directorys_group_is_denied_since_the_next_sync_would_put_them_back() {
    let site = serve_on(Engine::default());
    let ada = site.as_user("ada");
    let entries = "dn: uid=kai,o=hq\nobjectClass: person\nuid: kai\n\ndn: cn=desk,o=hq\nobjectClass: groupOfNames\ncn: desk\nmember: uid=kai,o=hq\n";
    let sync = async || ada.raw("POST /directories/hq/sync", "application/octet-stream", entries).await.ok();
    sync().await;
    ada.change([allow("group:desk", "READ", "/News")]).await.ok();
    let review = ada.open_review(json!({})).await;
    assert!(review.effect("/News", "kai").await["note"].as_str().unwrap().starts_with("The directory `hq` decides"));
    review.decide("/News", "kai", "remove").await.ok();
    review.close().await;
    review.commit_removals().await.ok();
    sync().await;
    assert!(!ada.allowed("kai", "READ", "/News/today.txt").await);
}
