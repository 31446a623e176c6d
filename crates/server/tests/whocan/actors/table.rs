//! Who is admitted to each route, by the letters of [`super::ACTORS`].

use serde_json::{Value, json};

use crate::client::{PASSWORD, at};
use crate::site::allow;

const ANYONE: &str = "-spuwmarRWP";
const SIGNED_IN: &str = "uwmarRWP";
/// Those whose credential can change something, if only their own credentials.
const ACTING: &str = "uwmaRWP";
/// Those who know of /News.
const KNOWING: &str = "wmarRWP";
const READERS: &str = "wrRWP";
const AUTHORS: &str = "wRWP";
const MANAGERS: &str = "mRWP";
const INSPECTORS: &str = "marRWP";
const ASKERS: &str = "smarRWP";
const OVERSEERS: &str = "arRWP";
const ADMINISTRATORS: &str = "RWP";

pub struct Row {
    /// A path that starts with `!` is outside the API.
    pub request: String,
    pub body: Value,
    pub admits: &'static str,
}

/// `@folder` and `@document` stand for the routes of /News and of a document in it.
fn with(admits: &'static str, request: &str, body: Value) -> Row {
    let request = request.replace("@folder", &at("/News")).replace("@document", &at("/News/today.txt"));
    Row { request: request.replace("@held", &at("/News/held.txt")), body, admits }
}

fn row(admits: &'static str, request: &str) -> Row {
    with(admits, request, Value::Null)
}

pub fn rows() -> Vec<Row> {
    [
        content(),
        questions(),
        history(),
        requests(),
        notices(),
        reviews(),
        administration(),
        outside_the_api(),
        credentials(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn content() -> Vec<Row> {
    let grant = allow("user:una", "READ", "/News/today.txt");
    vec![
        row(SIGNED_IN, "GET /snapshot"),
        row(SIGNED_IN, "GET /feed"),
        row(SIGNED_IN, "GET /missed?after=3"),
        row(SIGNED_IN, "GET /elements"),
        row(SIGNED_IN, "GET /settings"),
        row(KNOWING, "GET @folder"),
        row(KNOWING, "GET @folder/acl"),
        row(KNOWING, "GET @folder/restrictions/READ"),
        row("warRWP", "GET @folder/children"),
        row(READERS, "GET @document/metadata"),
        row(READERS, "GET @document/versions"),
        row(READERS, "GET @document/versions/1/content"),
        with(AUTHORS, "POST /elements", json!({"kind": "folder", "parent": "/News", "name": "new"})),
        with(AUTHORS, "POST @folder/documents?name=new", json!("words")),
        row(AUTHORS, "POST @folder/tree"),
        row(READERS, "POST @folder/tree/preview"),
        with(AUTHORS, "POST @document/versions", json!("words")),
        with(AUTHORS, "PATCH @document/metadata", json!({"description": "words"})),
        with(AUTHORS, "PUT @document/name", json!({"name": "other"})),
        with(AUTHORS, "POST @document/move", json!({"to": "/News/Drafts"})),
        with(AUTHORS, "POST @document/copy", json!({"to": "/News/Drafts", "acls": "target"})),
        row(AUTHORS, "DELETE @document"),
        row(AUTHORS, "PUT @document/check-out"),
        row(ADMINISTRATORS, "DELETE @held/check-out"),
        row(AUTHORS, "PUT @document/categories/category:%2FOther"),
        row(AUTHORS, "DELETE @document/categories/category:%2FTopics"),
        with(ADMINISTRATORS, "PUT @document/published", json!({"version": 1})),
        row(ADMINISTRATORS, "DELETE @document/published"),
        with(MANAGERS, "PUT @document/acl", json!({"acl": []})),
        row(MANAGERS, "DELETE @document/acl"),
        row(ADMINISTRATORS, "PUT @document/restrictions/READ"),
        row(ADMINISTRATORS, "DELETE @document/restrictions/PUBLISH"),
        with(MANAGERS, "POST /assignments", grant["assign"].clone()),
        with(MANAGERS, "POST /changes", json!({"actions": [grant]})),
        with("mrRWP", "POST /changes/preview", json!({"actions": [grant]})),
        with(ACTING, "POST /changes/settle", json!({"idempotency_key": "lost"})),
    ]
}

fn questions() -> Vec<Row> {
    let (cy, folder) = (json!({"type": "user", "id": "cy"}), json!({"type": "folder", "id": "/News"}));
    let question = json!({"subject": cy, "action": {"name": "READ"}, "resource": folder});
    let finding = json!({"cause": "nobody-can-publish", "elements": ["/News/held.txt"]});
    let search = |key: &str, value: Value| {
        let mut question = question.clone();
        question[key] = value;
        question
    };
    vec![
        row(ASKERS, "GET /check?user=zed&permission=READ&element=/News"),
        row(OVERSEERS, "GET /check?user=zed&permission=READ&element=/News&as_of=1"),
        row(ASKERS, "GET @folder/who-can?permission=READ"),
        with(ASKERS, "POST /accessible", json!({"user": "cy", "permission": "READ", "elements": ["/News"]})),
        row(ANYONE, "GET /.well-known/authzen-configuration"),
        with(ASKERS, "POST /access/v1/evaluation", question.clone()),
        with(ASKERS, "POST /access/v1/evaluations", question.clone()),
        with(ASKERS, "POST /access/v1/search/subject", search("subject", json!({"type": "user"}))),
        with(ASKERS, "POST /access/v1/search/resource", search("resource", json!({"type": "folder"}))),
        with(ASKERS, "POST /access/v1/search/action", json!({"subject": cy, "resource": folder})),
        row(INSPECTORS, "GET /users/zed/access"),
        row(INSPECTORS, "GET /endings"),
        row(INSPECTORS, "GET /principals/group:editors/entries"),
        row(INSPECTORS, "GET /report?element=/News"),
        row(OVERSEERS, "GET /report"),
        row("arR", "GET /export"),
        row(INSPECTORS, "GET @folder/map"),
        row(INSPECTORS, "GET /findings"),
        with("W", "POST /findings/accept", finding.clone()),
        with("W", "POST /findings/reopen", finding.clone()),
        with(INSPECTORS, "POST /proposals/fix", finding),
        row(INSPECTORS, "GET /compare/people?first=bob&second=zed"),
        row(INSPECTORS, "GET /compare/elements?first=/News&second=/News/Drafts"),
        row(INSPECTORS, "GET /proposals/flips?user=zed&permission=READ&element=/News"),
        row(INSPECTORS, "GET /proposals/same-acl?to=/News&like=/News/Drafts"),
        row(OVERSEERS, "GET /proposals/same-access?to=zed&like=bob"),
    ]
}

fn history() -> Vec<Row> {
    vec![
        row(INSPECTORS, "GET /history"),
        row(INSPECTORS, "GET /history/4"),
        row(INSPECTORS, "GET /log"),
        row(INSPECTORS, "GET /since?user=zed&permission=READ&element=/News/Drafts"),
        row(INSPECTORS, "GET /compare/moments?from=1"),
        row(INSPECTORS, "GET /compare/moments/zed?from=1"),
        row(SIGNED_IN, "GET /history/4/undoable"),
        row("rRWP", "GET /history/4/undo"),
        row("rRWP", "GET /log/undo?revisions=4"),
        row(ADMINISTRATORS, "POST /history/4/undo"),
    ]
}

/// `ASK` is a new request of zed's for access to a document in /News, and `OWN` a new one of the actor's.
fn requests() -> Vec<Row> {
    let bundle = json!({"format": "whocan/1", "users": [{"id": "new"}]});
    vec![
        row(SIGNED_IN, "GET /requests"),
        with(ACTING, "POST /requests", json!({"actions": [{"create_group": {"id": "new"}}]})),
        with(ACTING, "POST /requests/access", json!({"element": "/Nowhere", "permissions": ["READ"]})),
        with(ACTING, "POST /requests/apply", bundle),
        row(INSPECTORS, "GET /requests/ASK"),
        with(MANAGERS, "POST /requests/ASK/approve", json!({})),
        with(MANAGERS, "POST /requests/ASK/decline", json!({})),
        row("", "POST /requests/ASK/withdraw"),
        row(ACTING, "POST /requests/OWN/withdraw"),
        with("", "POST /requests/OWN/approve", json!({})),
        row(OVERSEERS, "GET /approval-rules"),
        with("P", "PUT /approval-rules/New", json!({"under": "/Board"})),
        row("P", "DELETE /approval-rules/Old"),
    ]
}

/// `OPEN` is a new review of /News and `CLOSED` a closed one. `ITEM` is that folder's item.
fn reviews() -> Vec<Row> {
    let review = json!({"name": "New", "due": "2999-01-01T00:00:00Z", "places": ["/News"]});
    vec![
        row(SIGNED_IN, "GET /reviews"),
        with(ADMINISTRATORS, "POST /reviews", review.clone()),
        with(ADMINISTRATORS, "POST /reviews/workload", review),
        row(INSPECTORS, "GET /reviews/OPEN"),
        row(INSPECTORS, "GET /reviews/OPEN/items"),
        row(INSPECTORS, "GET /reviews/OPEN/items/ITEM"),
        row(INSPECTORS, "GET /reviews/OPEN/lines?item=ITEM"),
        row(OVERSEERS, "GET /reviews/OPEN/lines"),
        row(INSPECTORS, "GET /reviews/OPEN/items/ITEM/people/1/removal"),
        with(MANAGERS, "POST /reviews/OPEN/items/ITEM/decisions", json!({"people": [1], "verdict": "keep"})),
        with(MANAGERS, "POST /reviews/OPEN/items/ITEM/pass", json!({"to": "zed"})),
        row("rRWP", "GET /reviews/OPEN/removals"),
        row(ADMINISTRATORS, "DELETE /reviews/OPEN/series"),
        with(ADMINISTRATORS, "POST /reviews/OPEN/close", json!({})),
        with(ADMINISTRATORS, "POST /reviews/OPEN/cancel", json!({})),
        row(OVERSEERS, "GET /reviews/CLOSED/evidence"),
    ]
}

fn administration() -> Vec<Row> {
    let guardrail = json!({"rule": "never", "principal": "user:una", "permissions": ["READ"], "under": "/Board"});
    let bundle = json!({"format": "whocan/1", "users": [{"id": "new"}]});
    let lists = ["users", "users/zed", "groups", "groups/editors", "groups/editors/members", "groups/editors/people"];
    let lists = lists.into_iter().chain(["roles", "master-acls"]).map(|list| row(INSPECTORS, &format!("GET /{list}")));
    let changes = [
        with("W", "POST /users", json!({"id": "new"})),
        with("W", "PATCH /users/cy", json!({"name": "Cy"})),
        row("W", "DELETE /users/cy"),
        with("W", "PUT /users/cy/until", json!({"until": "2999-01-01T00:00:00Z"})),
        with("W", "PUT /groups/interns/members/user:cy/until", json!({"until": "2999-01-01T00:00:00Z"})),
        with("W", "POST /groups", json!({"id": "new"})),
        with("W", "PATCH /groups/interns", json!({"name": "Interns"})),
        row("W", "DELETE /groups/interns"),
        row("W", "PUT /groups/interns/members/user:zed"),
        row("W", "DELETE /groups/interns/members/user:cy"),
        with("W", "PUT /roles/New", json!({"permissions": {"document": ["READ"]}})),
        row("W", "DELETE /roles/Old"),
        with("W", "PUT /master-acls/New", json!({"acl": []})),
        row("W", "DELETE /master-acls/Old"),
        with("W", "POST /import", bundle.clone()),
        with("W", "POST /apply", bundle.clone()),
        with("rW", "POST /plan", bundle.clone()),
        with("rW", "POST /files/read", bundle.clone()),
        with("rW", "POST /files/unknown-words", bundle.clone()),
        with(INSPECTORS, "POST /files/workbook", bundle.clone()),
        with("rW", "POST /files/first-rows", bundle),
        row(OVERSEERS, "GET /directories"),
        row("W", "POST /directories/hq/sync"),
        row("rW", "POST /directories/hq/sync?dry_run=true"),
        row("rW", "GET /directories/waiting/held"),
        row("W", "POST /directories/waiting/held/DIGEST"),
        row("W", "POST /directories/waiting/due"),
        with("P", "PUT /settings", json!({"own_acl": "bounded"})),
        row(OVERSEERS, "GET /guardrails"),
        with("P", "PUT /guardrails/New", guardrail),
        row("P", "DELETE /guardrails/Old"),
        row(OVERSEERS, "GET /auditors"),
        row("P", "PUT /auditors/group:interns"),
        row("P", "DELETE /auditors/user:zed"),
    ];
    lists.chain(changes).collect()
}

fn notices() -> Vec<Row> {
    vec![
        row(SIGNED_IN, "GET /inbox"),
        row(SIGNED_IN, "GET /notices"),
        with(ACTING, "POST /notices/read", json!({"through": 1})),
        row(SIGNED_IN, "GET /watches"),
        row("maRWP", "PUT /watches/%2FNews"),
        row("wmaRWP", "DELETE /watches/%2FNews"),
        row(OVERSEERS, "GET /webhooks/failures"),
        with("W", "POST /webhooks/failures/retry", json!({})),
        with("P", "POST /users/ada/invitations", json!({"email": "ada@example.com"})),
    ]
}

fn outside_the_api() -> Vec<Row> {
    let rename = json!({"Operations": [{"op": "replace", "path": "displayName", "value": "Other"}]});
    let lists = ["ServiceProviderConfig", "Schemas", "ResourceTypes/User", "Users", "Groups"];
    let lists = lists.map(|list| row("p", &format!("GET !/scim/v2/{list}")));
    let others = [
        row(ANYONE, "GET !/healthz"),
        row(ANYONE, "GET !/readyz"),
        row(ANYONE, "GET !/api/v1/openapi.json"),
        with("p", "POST !/scim/v2/.search", json!({})),
        with("p", "POST !/scim/v2/Users/.search", json!({})),
        with("p", "POST !/scim/v2/Users", json!({"userName": "new"})),
        row("p", "GET !/scim/v2/Users/CY"),
        with("p", "PUT !/scim/v2/Users/CY", json!({"userName": "cy", "displayName": "Cy"})),
        with("p", "PATCH !/scim/v2/Users/CY", rename),
        row("p", "DELETE !/scim/v2/Users/CY"),
    ];
    lists.into_iter().chain(others).collect()
}

fn credentials() -> Vec<Row> {
    let name = json!({"name": "new"});
    let tokens = ["/users/zed/tokens", "/service-tokens", "/scim-tokens"].into_iter().flat_map(|tokens| {
        [with("P", &format!("POST {tokens}"), name.clone()), row("P", &format!("DELETE {tokens}/TOKEN"))]
    });
    let others = [
        row("P", "GET /service-tokens"),
        row("P", "GET /scim-tokens"),
        row("P", "GET /users/zed/credentials"),
        row("P", "POST /users/zed/links"),
        row("P", "DELETE /users/zed/sessions"),
        row("P", "DELETE /users/zed/binding"),
        row(ANYONE, "GET /single-sign-on"),
        row(ANYONE, "GET /session"),
        with(ANYONE, "POST /links/inspect", json!({"token": "LINK"})),
        with(ANYONE, "POST /links/redeem", json!({"token": "LINK", "password": PASSWORD})),
        with(ANYONE, "POST /session", json!({"user": "zed", "password": PASSWORD})),
        with(ACTING, "PUT /password", json!({"current": PASSWORD, "new": PASSWORD})),
        // Last, since it signs them out.
        row(ANYONE, "DELETE /session"),
    ];
    tokens.chain(others).collect()
}
