//! How large and how many requests may be.

use serde_json::json;

use super::serve;
use crate::documents::status_before_the_body;

#[tokio::test]
async fn what_is_too_long_or_makes_no_sense_is_refused() {
    let site = serve();
    let [mia, una] = site.users(["mia", "una"]);
    assert_eq!(una.ask("/News", json!({"reason": "é".repeat(1001)})).await.problem(400)["code"], "too-large");
    assert_eq!(una.ask("/a".repeat(3000), json!({})).await.problem(400)["code"], "too-large");
    for more in [json!({"reason": "\0"}), json!({"seconds": 0}), json!({"seconds": u64::MAX}), json!({"user": "bob"})] {
        una.ask("/News", more).await.problem(400);
    }
    una.send("POST /requests/access", json!({"element": "/News", "permissions": []})).await.problem(400);
    for (user, limit) in [("una", 1 << 20), ("ada", 16 << 20)] {
        assert_eq!(status_before_the_body(&site, user, "POST /requests", limit + 1).await, "413");
    }

    una.ask("/News", json!({"reason": "é".repeat(1000)})).await.ok();
    let past = json!({"until": "2020-01-01T00:00:00Z"});
    for terms in [json!({"seconds": 0}), json!({"seconds": u64::MAX}), json!({"comment": "x".repeat(1001)}), past] {
        mia.approve(1, terms).await.problem(400);
    }
    mia.get(&format!("/requests/{}", u64::MAX)).await.problem(404);
    assert_eq!((site.count("requests").await, mia.revision().await), (1, 1));
}

#[tokio::test]
async fn one_person_has_only_so_many_waiting_and_makes_only_so_many_in_a_day() {
    let site = serve();
    let [bob, una] = site.users(["bob", "una"]);
    let keyed = una.with("idempotency-key", "first");
    keyed.ask("/News", json!({})).await.ok();
    let replies = futures_util::future::join_all((0..55).map(|_| una.ask("/News", json!({})))).await;
    assert_eq!(replies.iter().filter(|reply| reply.status == 200).count(), 49);
    assert_eq!(una.ask("/News", json!({})).await.problem(429)["code"], "too-many");
    assert_eq!(keyed.ask("/News", json!({})).await.ok()["id"], 1, "a retry is not one more");
    for id in 50..200 {
        una.withdraw(id).await.ok();
        una.ask("/News", json!({})).await.ok();
    }
    una.withdraw(200).await.ok();
    assert!(una.ask("/News", json!({})).await.problem(429)["detail"].as_str().unwrap().contains("in 24 hours"));
    bob.ask("/Board", json!({})).await.ok();
}
