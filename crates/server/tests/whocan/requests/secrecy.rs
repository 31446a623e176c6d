//! A requester, an approver, an auditor and a bystander each see only what they may of a request.

use serde_json::{Value, json};

use super::serve;
use crate::client::{Client, at};
use crate::site::allow;

/// Without what must differ between two requests.
fn blurred(mut request: Value, names: &[&str]) -> String {
    for key in ["id", "made_at", "lapses_at", "closed_at"] {
        request[key] = request[key].is_null().into();
    }
    names.iter().fold(request.to_string(), |text, name| text.replace(name, "?"))
}

/// All that the requester can learn of two requests must be the same.
async fn assert_alike(requester: &Client, ids: [u64; 2], names: &[&str]) {
    let [first, second] = [requester.request(ids[0]).await, requester.request(ids[1]).await];
    assert_eq!(blurred(first, names), blurred(second, names));
    let all = requester.get("/requests").await.ok();
    let listed = |id: u64| all["items"].as_array().unwrap().iter().find(|it| it["id"] == id).unwrap().clone();
    assert_eq!(blurred(listed(ids[0]), names), blurred(listed(ids[1]), names));
}

#[tokio::test]
async fn what_is_hidden_and_what_is_absent_answer_alike_then_and_later() {
    let site = serve();
    let [ada, mia, una] = site.users(["ada", "mia", "una"]);
    let id = ada.get(&at("/News/today.txt")).await.ok()["id"].take();
    ada.change([
        json!({"create": {"kind": "folder", "parent": "/", "name": "Own"}}),
        allow("user:una", "PROTECT", "/Own"),
    ])
    .await
    .ok();
    let made = [
        una.ask("/News", json!({})).await,
        una.ask("/Nope", json!({})).await,
        // A document has no LIST, which must not be how it is found to be one.
        una.send("POST /requests/access", json!({"element": id, "permissions": ["LIST"]})).await,
        una.send("POST /requests/access", json!({"element": 999, "permissions": ["LIST"]})).await,
        una.propose([allow("user:una", "READ", "/News")]).await,
        una.propose([allow("user:una", "READ", "/Nope")]).await,
    ];
    let (by_id, in_words) = (format!("\"element\":\"{id}\""), format!("item {id}"));
    let names = ["News", "Nope", &by_id, "\"element\":\"999\"", &in_words, "item 999"];
    for pair in made.chunks(2) {
        assert_eq!(blurred(pair[0].ok(), &names), blurred(pair[1].ok(), &names));
    }
    let all_alike = async || {
        for first in [1, 3, 5] {
            assert_alike(&una, [first, first + 1], &names).await;
        }
    };
    all_alike().await;
    ada.send(&format!("PUT {}/name", at("/News")), json!({"name": "Secret"})).await.ok();
    all_alike().await;
    for first in [1, 3, 5] {
        mia.decline(first).await.ok();
        ada.decline(first + 1).await.ok();
    }
    all_alike().await;
}

#[tokio::test]
async fn a_bystander_cannot_tell_a_request_from_none() {
    let site = serve();
    let [ada, mia, bob, una] = site.users(["ada", "mia", "bob", "una"]);
    let answers = async |client: &Client| {
        let replies = [
            client.get("/requests").await,
            client.get("/requests?view=inbox").await,
            client.get("/requests/1").await,
            client.approve(1, json!({})).await,
            client.decline(1).await,
            client.withdraw(1).await,
        ];
        replies.map(|reply| (reply.status, reply.text()))
    };
    let before = [answers(&bob).await, answers(&mia).await];
    una.ask("/Board", json!({})).await.ok();
    assert_eq!([answers(&bob).await, answers(&mia).await], before);
    ada.approve(1, json!({})).await.ok();
    assert_eq!([answers(&bob).await, answers(&mia).await], before);
}

#[tokio::test]
async fn neither_a_manager_nor_an_auditor_learns_more_from_a_request_than_they_may() {
    let site = serve();
    let [ada, eli, mia, aud] = site.users(["ada", "eli", "mia", "aud"]);
    let rename = json!({"rename": {"element": "/Board", "name": "classified"}});
    let hidden = json!({"create": {"kind": "document", "parent": "/News", "name": "classified-too", "acl": []}});
    ada.change([allow("user:mia", "PROTECT", "/Board/minutes.txt"), rename, hidden]).await.ok();
    let minutes = ada.get(&at("/classified/minutes.txt")).await.ok()["id"].to_string();
    ada.propose([allow("user:una", "READ", &minutes)]).await.ok();
    ada.propose([allow("user:una", "READ", "/News")]).await.ok();
    site.as_user("una").ask(&*minutes, json!({})).await.ok();
    assert_eq!(mia.requests("view=inbox").await, [3, 2, 1]);
    for route in ["/requests", "/requests/1", "/requests/2", "/requests/3"] {
        let text = mia.get(route).await.ok().to_string();
        assert!(!text.contains("classified"), "{route}: {text}");
    }

    ada.propose([json!({"describe": {"element": "/News", "set": {"description": "private words"}}})]).await.ok();
    assert!(eli.request(4).await.to_string().contains("private words"));
    assert_eq!(aud.requests("").await, [4, 3, 2, 1]);
    assert!(!aud.request(4).await.to_string().contains("private words"));
    assert_eq!(aud.request(2).await["steps"], json!(["Allow READ for una on 3 elements in /News"]));
}
