//! Asking for access, and changes that wait for a second person.

mod changes;
mod commands;
mod durability;
mod holding;
mod limits;
mod mistakes;
mod secrecy;

use serde_json::{Value, json};

use crate::client::{Client, Reply};
use crate::rig::Engine;
use crate::site::{Site, allow, office};

const DAY: i64 = 24 * 60 * 60;

/// The office, with eli as a second administrator, aud as an auditor, and una, who holds nothing.
fn firm() -> Value {
    let mut bundle = office();
    bundle["users"].as_array_mut().unwrap().extend(["eli", "aud", "una"].map(|id| json!({"id": id})));
    let eli = json!({"principal": "user:eli", "allow": ["PROTECT", "READ", "WRITE"]});
    bundle["elements"][0]["acl"].as_array_mut().unwrap().push(eli);
    bundle["auditors"] = json!(["user:aud"]);
    bundle
}

fn serve_on(engine: Engine, flags: &[&str]) -> Site {
    let mut site = Site::on(engine);
    site.import(&firm(), &[]).ok();
    site.start(flags);
    site
}

fn serve() -> Site {
    serve_on(Engine::default(), &[])
}

fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

fn second(time: &Value) -> i64 {
    time.as_str().unwrap().parse::<jiff::Timestamp>().unwrap().as_second()
}

impl Site {
    fn users<const N: usize>(&self, ids: [&str; N]) -> [Client; N] {
        ids.map(|id| self.as_user(id))
    }
}

impl Client {
    /// Asks for READ, with any further keys.
    async fn ask(&self, element: impl Into<Value>, mut more: Value) -> Reply {
        (more["element"], more["permissions"]) = (element.into(), json!(["READ"]));
        self.send("POST /requests/access", more).await
    }

    async fn propose(&self, actions: impl IntoIterator<Item = Value>) -> Reply {
        self.send("POST /requests", json!({"actions": Vec::from_iter(actions), "reason": "Ticket 7"})).await
    }

    async fn approve(&self, id: u64, terms: Value) -> Reply {
        self.send(&format!("POST /requests/{id}/approve"), terms).await
    }

    async fn decline(&self, id: u64) -> Reply {
        self.send(&format!("POST /requests/{id}/decline"), json!({"comment": "Not now"})).await
    }

    async fn withdraw(&self, id: u64) -> Reply {
        self.call(&format!("POST /requests/{id}/withdraw")).await
    }

    async fn request(&self, id: u64) -> Value {
        self.get(&format!("/requests/{id}")).await.ok()
    }

    async fn requests(&self, query: &str) -> Vec<Value> {
        self.get(&format!("/requests?{query}")).await.each("/id")
    }
}

#[tokio::test]
async fn an_employee_asks_and_the_manager_grants_it_on_her_own_authority() {
    let site = serve();
    let [ada, mia, una] = site.users(["ada", "mia", "una"]);
    let asked = una.ask("/News", json!({"reason": "Covering for bob"})).await.ok();
    assert_eq!(
        (&asked["id"], &asked["state"], &asked["summary"]),
        (&json!(1), &json!("waiting"), &json!("READ on /News"))
    );
    assert_eq!(asked["lapses_at"].as_i64().unwrap() - asked["made_at"].as_i64().unwrap(), 14 * DAY);
    assert_eq!(mia.requests("view=inbox").await, [1]);
    assert!(ada.requests("view=inbox").await.is_empty(), "there is somebody else");

    let seen = mia.request(1).await;
    assert_eq!(seen["deciders"][0]["id"], "mia");
    assert_eq!(seen["review"]["impact"], json!(["1 person gains READ on 2 elements"]));
    let receipt = mia.approve(1, json!({"base_revision": seen["review"]["revision"], "comment": "Welcome"})).await.ok();
    assert!(ada.allowed("una", "READ", "/News/today.txt").await);

    let told = una.request(1).await;
    assert_eq!((&told["state"], &told["revision"]), (&json!("approved"), &receipt["revision"]));
    assert_eq!(
        (&told["decider"]["id"], &told["comment"], &told["until"]),
        (&json!("mia"), &json!("Welcome"), &Value::Null)
    );
    let commit = ada.log("limit=1").await.remove(0);
    assert_eq!((&*commit.actor, &*commit.reason), ("user:mia", "Covering for bob"));
    assert_eq!(commit.approval().map(|approval| (approval.request, &*approval.name)), Some((1, "user:una")));
    let entry = ada.get("/history?limit=1").await.ok()["items"][0].take();
    assert_eq!(
        [&entry["author"], &entry["requested_by"], &entry["request"]],
        [&json!("mia"), &json!("user:una"), &json!(1)]
    );
    assert_eq!(ada.approve(1, json!({})).await.problem(409)["code"], "request-closed");
    assert_eq!(una.withdraw(1).await.problem(409)["detail"], "request 1 has already been approved");
}

#[tokio::test]
async fn the_approver_chooses_among_the_ways_and_cannot_bring_her_own() {
    let site = serve();
    let [ada, mia, una] = site.users(["ada", "mia", "una"]);
    una.ask("/News", json!({})).await.ok();
    let ways = mia.request(1).await["review"]["ways"].take();
    let alone = &ways.as_array().unwrap().iter().find(|way| way["contents"] == false).unwrap()["key"];
    let review = mia.get(&format!("/requests/1?way={}", alone.as_str().unwrap())).await.ok()["review"].take();
    assert_eq!(review["impact"], json!(["1 person gains READ on 1 element"]));
    mia.approve(1, json!({"way": "join:editors"})).await.problem(409);
    mia.approve(1, json!({"actions": [allow("user:cy", "PROTECT", "/News")]})).await.problem(400);
    mia.approve(1, json!({"way": alone})).await.ok();
    assert!(ada.allowed("una", "READ", "/News").await && !ada.allowed("una", "READ", "/News/today.txt").await);
}

#[tokio::test]
async fn administrators_decide_what_nobody_else_manages() {
    let site = serve();
    let [ada, eli, mia, una] = site.users(["ada", "eli", "mia", "una"]);
    una.ask("/Board", json!({})).await.ok();
    mia.ask("/News", json!({})).await.ok();
    assert_eq!(eli.requests("view=inbox").await, [2, 1]);
    assert!(mia.requests("view=inbox").await.is_empty());
    assert_eq!(mia.approve(2, json!({})).await.problem(403)["code"], "own-request");
    assert_eq!(mia.decline(2).await.problem(403)["code"], "own-request");
    ada.approve(1, json!({})).await.ok();
    assert_eq!(eli.requests("").await, [2, 1]);
    assert_eq!(eli.requests("state=approved").await, [1]);
}

#[tokio::test]
async fn declining_and_withdrawing_are_final_and_safe_to_repeat() {
    let site = serve();
    let [ada, mia, una] = site.users(["ada", "mia", "una"]);
    for _ in 0..3 {
        una.ask("/News", json!({})).await.ok();
    }
    let (declined, withdrawn) = (mia.decline(3).await.ok(), una.withdraw(2).await.ok());
    assert_eq!((&declined["state"], &withdrawn["state"]), (&json!("declined"), &json!("withdrawn")));
    assert_eq!((mia.decline(3).await.ok(), una.withdraw(2).await.ok()), (declined, withdrawn));
    for late in [ada.decline(3).await, mia.approve(3, json!({})).await, mia.approve(2, json!({})).await] {
        assert_eq!(late.problem(409)["code"], "request-closed");
    }
    mia.withdraw(1).await.problem(403);
    assert_eq!(una.requests("view=mine").await, [1, 3, 2], "what waits comes first");
    assert_eq!(mia.requests("view=closed").await, [3, 2]);
    let page = una.get("/requests?offset=1&limit=1").await.ok();
    assert_eq!((&page["items"][0]["comment"], &page["total"], ada.revision().await), (&json!("Not now"), &json!(3), 1));
}

#[tokio::test]
async fn a_request_dies_with_its_requesters_account_and_stays_dead() {
    let site = serve();
    let [ada, mia, una, bob, cy] = site.users(["ada", "mia", "una", "bob", "cy"]);
    for requester in [&una, &bob, &cy] {
        requester.ask("/Board", json!({})).await.ok();
    }
    for is_active in [false, true] {
        ada.send("PATCH /users/una", json!({"active": is_active})).await.ok();
    }
    ada.call("DELETE /users/bob").await.ok();
    ada.send("POST /users", json!({"id": "bob"})).await.ok();
    let until = jiff::Timestamp::from_second(now() + 4).unwrap().to_string();
    ada.change([json!({"set_account_end": {"user": "cy", "until": until}})]).await.ok();
    crate::rig::eventually("cy's account ended", async || ada.request(3).await["state"] == "ended").await;
    ada.send("PATCH /users/cy", json!({"active": true})).await.ok();

    assert_eq!(ada.requests("state=ended").await, [3, 2, 1]);
    for id in 1..=3 {
        assert_eq!(ada.approve(id, json!({})).await.problem(409)["code"], "request-closed");
    }
    assert!(site.as_user("bob").requests("").await.is_empty(), "a namesake inherits nothing");
    assert!(mia.requests("").await.is_empty());
}

#[tokio::test]
async fn a_feed_says_when_a_request_is_made_or_closed() {
    let site = serve();
    let [mia, una] = site.users(["mia", "una"]);
    let mut feed = mia.live_feed().await;
    una.ask("/News", json!({})).await.ok();
    feed.requests_change().await;
    una.withdraw(1).await.ok();
    feed.requests_change().await;
}

#[tokio::test]
async fn the_demo_has_live_requests_and_ends_whenever_it_is_started() {
    let mut site = Site::empty();
    site.start(&["--demo"]);
    let [ada, mei] = site.users(["ada", "mei"]);
    let states = ada.get("/requests").await.each("/state");
    for state in ["waiting", "approved", "declined"] {
        assert!(states.contains(&json!(state)), "{states:?}");
    }
    assert!(ada.snapshot().await.1.next_end().unwrap() > now() + DAY);
    for approver in [mei, ada] {
        let waiting = approver.requests("view=inbox").await;
        assert!(!waiting.is_empty());
        for id in waiting {
            approver.approve(id.as_u64().unwrap(), json!({})).await.ok();
        }
    }
    site.run(&["verify-log"]).ok();
}
