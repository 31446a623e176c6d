//! The AuthZEN Authorization API 1.0.

use serde_json::{Value, json};

use crate::client::{Client, Reply, at};
use crate::site::{Site, allow};

fn user(id: &str) -> Value {
    json!({"type": "user", "id": id})
}

fn resource(kind: &str, id: &str) -> Value {
    json!({"type": kind, "id": id})
}

fn question(id: &str, action: &str, kind: &str, path: &str) -> Value {
    json!({"subject": user(id), "action": {"name": action}, "resource": resource(kind, path)})
}

fn with(mut request: Value, key: &str, value: Value) -> Value {
    request[key] = value;
    request
}

async fn ask(client: &Client, endpoint: &str, request: Value) -> Reply {
    client.send(&format!("POST /access/v1/{endpoint}"), request).await
}

fn column(list: &Value, pointer: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|item| item.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[tokio::test]
async fn the_metadata_needs_no_token_and_names_endpoints_that_exist() {
    let site = Site::office();
    let metadata = site.anonymous().get("/.well-known/authzen-configuration").await.ok();
    assert_eq!(metadata["policy_decision_point"], site.url);
    let (service, mut endpoints) = (site.as_service(), 0);
    for (_, url) in metadata.as_object().unwrap().iter().filter(|(key, _)| key.ends_with("_endpoint")) {
        let request = format!("POST {}", url.as_str().unwrap().strip_prefix(&site.url).unwrap());
        service.send(&request, question("bob", "read", "folder", "/News")).await.ok();
        endpoints += 1;
    }
    assert_eq!(endpoints, 5);
    let proxied = site.anonymous().with("x-forwarded-proto", "https").with("host", "whocan.example");
    let metadata = proxied.get("/.well-known/authzen-configuration").await.ok();
    assert_eq!(metadata["search_action_endpoint"], "https://whocan.example/access/v1/search/action");
}

#[tokio::test]
async fn an_evaluation_takes_a_path_or_an_id_and_an_action_in_any_case() {
    let site = Site::office();
    let service = site.as_service();
    let id = site.as_user("ada").get(&at("/News/today.txt")).await.ok()["id"].to_string();
    for (request, decision) in [
        (question("bob", "write", "document", "/News/today.txt"), true),
        (question("BOB", "WRITE", "document", &id), true),
        (question("ada", "Protect", "content-admin", "/"), true),
        (with(question("bob", "read", "folder", "/News"), "novelty", json!({"ignored": true})), true),
        (with(question("bob", "read", "folder", "/News"), "context", json!({"time": "noon"})), true),
        (question("cy", "write", "document", "/News/today.txt"), false),
        (question("bob", "list", "document", "/News/today.txt"), false),
        (question("nobody", "read", "folder", "/News"), false),
        (with(question("", "read", "folder", "/News"), "subject", json!({"type": "group", "id": "bob"})), false),
    ] {
        assert_eq!(ask(&service, "evaluation", request.clone()).await.ok(), json!({"decision": decision}), "{request}");
    }
}

#[tokio::test]
async fn what_cannot_be_evaluated_is_denied_with_the_cause() {
    let site = Site::office();
    let service = site.as_service();
    for (request, status, message) in [
        (question("ada", "read", "document", "/absent"), 404, "no document `/absent`"),
        (question("ada", "read", "document", "/News"), 404, "no document `/News`"),
        (question("ada", "read", "document", "1"), 404, "no document `1`"),
        (question("ada", "read", "record", "/News"), 400, "no kind `record`"),
        (question("ada", "fly", "folder", "/News"), 400, "no permission `fly`"),
    ] {
        let denial = json!({"decision": false, "context": {"error": {"status": status, "message": message}}});
        assert_eq!(ask(&service, "evaluation", request).await.ok(), denial);
    }
    let whole = question("bob", "read", "folder", "/News");
    for (key, malformed) in [("subject", json!({"id": "bob"})), ("action", json!("read")), ("resource", Value::Null)] {
        for endpoint in ["evaluation", "evaluations"] {
            let problem = ask(&service, endpoint, with(whole.clone(), key, malformed.clone())).await.problem(400);
            assert!(problem["detail"].as_str().unwrap().contains(key), "{problem}");
        }
    }
}

#[tokio::test]
async fn a_decision_carries_its_reason_on_request() {
    let site = Site::office();
    let request = with(question("cy", "write", "folder", "/News"), "context", json!({"explain": true}));
    let context = ask(&site.as_service(), "evaluation", request).await.ok()["context"].take();
    assert_eq!(context["reason"], "group-deny");
    assert!(context["explanation"].as_str().unwrap().starts_with("Denied: interns is denied WRITE here"));
}

#[tokio::test]
async fn an_answer_repeats_the_request_id_even_when_it_refuses() {
    let site = Site::office();
    for (client, status) in [(site.as_service(), 200), (site.anonymous(), 401), (site.as_user("cy"), 403)] {
        let request = question("bob", "read", "folder", "/News");
        let reply = ask(&client.with("x-request-id", "7f3a"), "evaluation", request).await;
        assert_eq!((reply.status, reply.header("x-request-id")), (status, "7f3a"));
    }
}

#[tokio::test]
async fn a_batch_fills_in_its_defaults_and_stops_where_its_semantic_says() {
    let site = Site::office();
    let service = site.as_service();
    let batch = |evaluations| with(question("cy", "read", "folder", "/News"), "evaluations", evaluations);
    let (yes, no, broken) = (json!({}), json!({"action": {"name": "write"}}), json!({"resource": resource("x", "/")}));
    let also_yes = json!({"subject": user("bob"), "action": {"name": "write"}});
    for (semantic, evaluations, decisions) in [
        (Value::Null, json!([yes, no, broken, also_yes]), &[true, false, false, true][..]),
        (json!("execute_all"), json!([no, yes, no]), &[false, true, false]),
        (json!("deny_on_first_deny"), json!([yes, no, yes]), &[true, false]),
        (json!("deny_on_first_deny"), json!([yes, broken, yes]), &[true, false]),
        (json!("permit_on_first_permit"), json!([no, broken, yes, no]), &[false, false, true]),
    ] {
        let request = with(batch(evaluations), "options", json!({"evaluations_semantic": semantic}));
        let answer = ask(&service, "evaluations", request).await.ok();
        assert_eq!(column(&answer["evaluations"], "/decision"), decisions, "{semantic}");
    }
    assert_eq!(ask(&service, "evaluations", batch(json!([]))).await.ok(), json!({"decision": true}));
    let request = with(batch(json!([yes, {"context": {}}])), "context", json!({"explain": true}));
    let reasons = column(&ask(&service, "evaluations", request).await.ok()["evaluations"], "/context/reason");
    assert_eq!(reasons, [json!("group-allow"), Value::Null]);
    let incomplete = ask(&service, "evaluations", json!({"evaluations": [also_yes]})).await.ok();
    assert_eq!(incomplete["evaluations"][0]["context"]["error"]["message"], "missing key `resource`");

    let longest = ask(&service, "evaluations", batch(json!(vec![&yes; 10_000]))).await.ok();
    assert_eq!(column(&longest["evaluations"], "/decision"), vec![true; 10_000]);
    ask(&service, "evaluations", batch(json!(vec![&yes; 10_001]))).await.problem(400);
    let request = with(batch(json!([yes])), "options", json!({"evaluations_semantic": "majority"}));
    ask(&service, "evaluations", request).await.problem(400);
}

#[tokio::test]
async fn each_search_finds_exactly_what_evaluations_permit() {
    let site = Site::office();
    let service = site.as_service();
    let places = [("folder", "/News"), ("folder", "/Board"), ("document", "/News/today.txt"), ("content-admin", "/")];
    let mut permits = 0;
    for id in ["ada", "bob", "cy", "mia", "nobody"] {
        for action in ["protect", "read", "write", "list", "publish"] {
            for (kind, path) in places {
                let request = question(id, action, kind, path);
                let decision = ask(&service, "evaluation", request.clone()).await.ok()["decision"] == true;
                for (search, key, wanted) in
                    [("subject", "/id", id), ("resource", "/id", path), ("action", "/name", action)]
                {
                    let found = ask(&service, &format!("search/{search}"), request.clone()).await.ok();
                    assert_eq!(
                        column(&found["results"], key).contains(&json!(wanted)),
                        decision,
                        "{search}: {request}"
                    );
                }
                permits += usize::from(decision);
            }
        }
    }
    assert_eq!(permits, 25);

    let id = site.as_user("ada").get(&at("/News")).await.ok()["id"].take();
    let search = json!({"subject": user("bob"), "action": {"name": "list"}, "resource": {"type": "folder"}});
    assert_eq!(
        ask(&service, "search/resource", search).await.ok(),
        json!({
            "page": {"next_token": "", "count": 1, "total": 1},
            "results": [{"type": "folder", "id": "/News", "properties": {"id": id}}],
        })
    );
    for search in ["search/subject", "search/resource", "search/action"] {
        assert_eq!(ask(&service, search, question("ada", "read", "record", "/News")).await.ok()["results"], json!([]));
    }
}

#[tokio::test]
async fn paging_repeats_and_skips_nothing_when_access_changes_between_pages() {
    let site = Site::office();
    let (service, ada) = (site.as_service(), site.as_user("ada"));
    ada.change([allow("user:mia", "READ", "/News")]).await.ok();
    let search =
        json!({"subject": {"type": "user"}, "action": {"name": "read"}, "resource": resource("folder", "/News")});
    let page = async |search: &Value, page| ask(&service, "search/subject", with(search.clone(), "page", page)).await;
    let first = page(&search, json!({"limit": 2})).await.ok();
    assert_eq!(
        (column(&first["results"], "/id"), &first["page"]["total"]),
        (vec![json!("ada"), json!("bob")], &json!(4))
    );

    ada.call("DELETE /groups/editors/members/user:bob").await.ok();
    let token = &first["page"]["next_token"];
    let last = page(&search, json!({"limit": 2, "token": token})).await.ok();
    assert_eq!(column(&last["results"], "/id"), ["cy", "mia"]);
    assert_eq!(last["page"]["next_token"], "");
    page(&with(search.clone(), "action", json!({"name": "list"})), json!({"token": token})).await.problem(400);
    page(&search, json!({"token": "nonsense"})).await.problem(400);
}

#[tokio::test]
async fn a_user_may_ask_about_themselves_and_about_others_only_where_they_manage() {
    let site = Site::office();
    let (bob, mia) = (site.as_user("bob"), site.as_user("mia"));
    assert_eq!(ask(&bob, "evaluation", question("bob", "read", "folder", "/News")).await.ok()["decision"], true);
    for endpoint in ["evaluation", "evaluations", "search/subject", "search/resource", "search/action"] {
        let real = ask(&bob, endpoint, question("cy", "read", "folder", "/News")).await.problem(403);
        assert_eq!(real, ask(&bob, endpoint, question("nobody", "read", "folder", "/News")).await.problem(403));
        ask(&mia, endpoint, question("cy", "read", "folder", "/News")).await.ok();
    }
    let batch = with(question("bob", "read", "folder", "/News"), "evaluations", json!([{}, {"subject": user("cy")}]));
    let answers = ask(&bob, "evaluations", batch).await.ok()["evaluations"].take();
    assert_eq!(
        (column(&answers, "/decision"), &answers[1]["context"]["error"]["status"]),
        (vec![json!(true), json!(false)], &json!(403))
    );
    let managed = ask(&mia, "search/resource", question("ada", "read", "folder", "")).await.ok();
    assert_eq!((column(&managed["results"], "/id"), &managed["page"]["total"]), (vec![json!("/News")], &json!(1)));
}

#[tokio::test]
async fn a_hidden_resource_answers_as_a_missing_one_and_a_hidden_container_is_not_named() {
    let site = Site::office();
    let (ada, bob) = (site.as_user("ada"), site.as_user("bob"));
    ada.change([allow("user:bob", "READ", "/Board/minutes.txt")]).await.ok();
    let found = ask(&bob, "search/resource", question("bob", "read", "document", "")).await;
    assert!(found.ok()["page"]["total"] == 2 && !found.text().contains("Board"), "{}", found.text());
    for result in found.ok()["results"].as_array().unwrap() {
        let request = with(question("bob", "read", "", ""), "resource", result.clone());
        assert_eq!(ask(&bob, "evaluation", request).await.ok()["decision"], true);
    }
    let about_the_board = async || {
        let mut answers = Vec::new();
        for endpoint in ["evaluation", "search/subject", "search/action"] {
            answers.push(ask(&bob, endpoint, question("ada", "read", "folder", "/Board")).await.ok());
        }
        answers
    };
    let while_hidden = about_the_board().await;
    ada.call(&format!("DELETE {}", at("/Board"))).await.ok();
    assert_eq!(while_hidden, about_the_board().await);
}

#[tokio::test]
async fn only_json_objects_are_read_as_requests_and_their_parts() {
    let site = Site::office();
    let (service, whole) = (site.as_service(), question("bob", "read", "folder", "/News"));
    for endpoint in ["evaluation", "evaluations", "search/subject", "search/resource", "search/action"] {
        let request = format!("POST /access/v1/{endpoint}");
        service.raw(&request, "text/plain", whole.to_string()).await.problem(400);
        for body in ["", "{", "null"] {
            service.raw(&request, "application/json", body).await.problem(400);
        }
        let mut arrays = vec![
            json!([whole["subject"], whole["action"], whole["resource"], null]),
            with(whole.clone(), "subject", json!(["user", "bob"])),
            with(whole.clone(), "resource", json!(["folder", "/News"])),
        ];
        let others = match endpoint {
            "evaluation" => json!([["action", ["read"]], ["context", [true]]]),
            "evaluations" => json!([
                ["options", ["execute_all"]],
                ["evaluations", [[null, null, null, null]]],
                ["evaluations", [{"action": ["read"]}]],
            ]),
            _ => json!([["page", [null, 1]]]),
        };
        let others = others.as_array().unwrap().iter();
        arrays.extend(others.map(|pair| with(whole.clone(), pair[0].as_str().unwrap(), pair[1].clone())));
        for array in arrays {
            let problem = ask(&service, endpoint, array.clone()).await.problem(400);
            assert!(problem["detail"].as_str().unwrap().ends_with("expected an object"), "{array}: {problem}");
        }
    }
}

#[tokio::test]
async fn an_item_whose_entity_lacks_a_key_fails_alone_and_borrows_nothing_from_the_default() {
    let site = Site::office();
    let items = json!([
        {"resource": {"type": "folder"}}, {"subject": {"id": "bob"}}, {"action": {}}, {"subject": null},
    ]);
    let batch = with(question("bob", "read", "folder", "/News"), "evaluations", items);
    let answers = ask(&site.as_service(), "evaluations", batch).await.ok()["evaluations"].take();
    assert_eq!(column(&answers, "/decision"), [false, false, false, true]);
    assert_eq!(
        column(&answers, "/context/error/message")[..3],
        ["resource: missing key `id`", "subject: missing key `type`", "action: missing key `name`"]
    );
}

#[tokio::test]
async fn a_context_whose_explain_means_something_else_changes_nothing() {
    let site = Site::office();
    let service = site.as_service();
    for explain in [json!("full"), json!(1), json!({"depth": 2}), Value::Null] {
        let request = with(question("bob", "read", "folder", "/News"), "context", json!({"explain": explain}));
        assert_eq!(ask(&service, "evaluation", request).await.ok(), json!({"decision": true}));
    }
}
