//! A manager gets the history, findings, map and comparisons of what they manage, and nothing else by them.

use serde_json::json;

use crate::client::at;
use crate::site::{Site, allow};

#[tokio::test]
async fn a_manager_reads_only_their_part_of_each_commit() {
    let site = Site::office();
    let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
    for (places, reason) in
        [(&["/News"][..], "for the desk"), (&["/Board"], "takeover"), (&["/Board", "/News"], "takeover")]
    {
        let who = format!("user:{}", if places.len() == 1 { "bob" } else { "cy" });
        let actions = Vec::from_iter(places.iter().map(|place| allow(&who, "READ", place)));
        ada.send("POST /changes", json!({"actions": actions, "reason": reason})).await.ok();
    }
    let history = mia.get("/history").await;
    assert_eq!(history.each("/revision"), [4, 2, 1]);
    assert_eq!(history.each("/reason"), ["", "for the desk", ""]);
    assert_eq!(history.each("/author")[0], "ada");
    mia.get("/history/3").await.problem(404);
    let first = mia.get("/history/1").await.ok()["impact"].take();
    assert_eq!([&first["gained"]["READ"]["elements"], &first["new_administrators"]], [2, 0], "{first}");
    let half_done =
        [allow("user:bob", "READ", "/Board"), allow("user:bob", "READ", "/News"), allow("user:mia", "READ", "/News")];
    ada.send("POST /changes", json!({"actions": half_done, "reason": "takeover"})).await.ok();

    let routes = ["/history", "/history/1", "/history/4", "/log", "/findings", "/compare/people?first=ada&second=bob"];
    for route in routes.map(str::to_owned).into_iter().chain([format!("{}/map", at("/News"))]) {
        let told = mia.get(&route).await;
        assert!(
            told.status == 200 && ["Board", "minutes", "takeover"].iter().all(|it| !told.text().contains(it)),
            "{route}: {}",
            told.text()
        );
    }
    assert!(ada.get("/findings").await.text().contains("Board"));
    assert_eq!(mia.get("/since?user=cy&permission=READ&element=/Board").await.status, 404);
}

#[tokio::test]
async fn a_demoted_administrator_is_told_of_a_conflict_only_what_he_may_still_see() {
    let site = Site::office();
    let (ada, mia) = (site.as_user("ada"), site.as_user("mia"));
    ada.change([allow("user:mia", "READ", "content-admin:/")]).await.ok();
    ada.change([allow("user:cy", "READ", "/Board")]).await.ok();
    ada.call("POST /history/2/undo").await.ok();
    ada.change([allow("user:bob", "READ", "/News/today.txt")]).await.ok();
    for base_revision in [2, 3] {
        for place in ["/News", "/Board"] {
            let change = json!({"actions": [allow("user:bob", "READ", place)], "base_revision": base_revision});
            let told = mia.send("POST /changes/preview", change).await;
            let details = [&told.json()["details"], &told.json()["hint"]].map(ToString::to_string).concat();
            assert!(
                told.status >= 400 && !told.text().contains("minutes") && !details.contains("cy"),
                "{}",
                told.text()
            );
        }
    }
}
