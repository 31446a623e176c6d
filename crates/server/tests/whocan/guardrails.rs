//! A guardrail refuses any change that would break it, whichever way the change comes.

use serde_json::{Value, json};

use crate::client::at;
use crate::site::{Site, allow};

const SAVE: &str = "PUT /guardrails/No%20interns";

fn no_interns() -> Value {
    json!({"rule": "never", "principal": "group:interns", "permissions": ["READ"], "under": "/Board"})
}

#[tokio::test]
async fn a_guardrail_refuses_by_every_route() {
    let site = Site::office();
    let ada = site.as_user("ada");
    // cy, the intern, could read /Board until revision 3. mia still can, as a director.
    ada.change([allow("user:cy", "READ", "/Board")]).await.ok();
    ada.call("POST /history/2/undo").await.ok();
    let director = json!({"add_member": {"group": "directors", "member": "user:mia"}});
    ada.change([json!({"create_group": {"id": "directors"}}), director, allow("group:directors", "READ", "/Board")])
        .await
        .ok();
    let revision = ada.send(SAVE, no_interns()).await.revision();

    let acl = json!([{"principal": "group:everyone", "allow": ["READ"]}]);
    let bundle = json!({"format": "whocan/1", "elements": [{"kind": "folder", "path": "/Board/New", "acl": acl}]});
    let today = at("/News/today.txt");
    let routes = [
        (format!("PUT {}/acl", at("/Board")), json!({"acl": acl})),
        ("POST /assignments".into(), allow("group:editors", "READ", "/")["assign"].take()),
        ("PUT /groups/directors/members/user:cy".into(), Value::Null),
        ("PUT /groups/interns/members/user:mia".into(), Value::Null),
        (format!("POST {today}/move"), json!({"to": "/Board"})),
        (format!("POST {today}/copy"), json!({"to": "/Board", "acls": "source"})),
        ("POST /elements".into(), json!({"kind": "document", "parent": "/Board", "name": "new", "acl": acl})),
        (format!("POST {}/documents?name=upload&acl={acl}", at("/Board")), json!("text")),
        ("POST /import".into(), bundle.clone()),
        ("POST /changes".into(), json!({"actions": [allow("user:cy", "READ", "content-admin:/")]})),
        ("POST /changes/preview".into(), json!({"actions": [allow("user:cy", "READ", "/Board")]})),
        ("POST /history/3/undo".into(), Value::Null),
    ];
    for (request, body) in &routes {
        let refusal = ada.send(request, body.clone()).await.problem(409);
        assert!(refusal["detail"].as_str().unwrap().contains("the guardrail `No interns`"), "{request}: {refusal}");
    }
    let (file, table) =
        (site.file("open.json", bundle.to_string()), site.file("join.csv", "group,member\ndirectors,cy\n"));
    let token = site.token("ada");
    for command in [&["import", &file][..], &["import", &table], &["import", &file, "--dry-run"], &["undo", "3"]] {
        for ran in [site.run(command), site.run_remotely(&token, command)] {
            assert!(ran.error().contains("the guardrail `No interns`: cy would hold READ"), "{command:?}");
        }
    }
    assert_eq!(ada.revision().await, revision);

    // Without it the very same requests pass, so nothing else was in their way.
    ada.call(&SAVE.replace("PUT", "DELETE")).await.ok();
    for (request, body) in routes {
        let receipt = ada.send(&request, body).await.ok();
        if !request.ends_with("/preview") {
            ada.call(&format!("POST /history/{}/undo", receipt["revision"])).await.ok();
        }
    }
}

#[tokio::test]
async fn a_broken_guardrail_is_listed_with_an_example_and_never_blocks_a_deactivation() {
    let site = Site::office();
    let ada = site.as_user("ada");
    ada.change([allow("user:cy", "READ", "/Board")]).await.ok();
    ada.send(SAVE, no_interns()).await.ok();
    let always = json!({"rule": "always", "principal": "group:editors", "permissions": ["READ"], "under": "/News"});
    ada.send("PUT /guardrails/Open%20news", always).await.ok();
    let listed = ada.get("/guardrails").await;
    assert_eq!(
        listed.each("/description"),
        ["Nobody in interns may READ under /Board", "editors can always READ under /News"]
    );
    let breach = json!({
        "people": 1, "elements": 2, "example": "cy holds READ on /Board",
        "user": "cy", "permission": "READ", "element": "folder:/Board",
    });
    assert_eq!(listed.each("/violation"), [breach, Value::Null]);
    ada.send("PATCH /users/cy", json!({"active": false})).await.ok();
    assert_eq!(ada.get("/guardrails").await.each("/violation"), [Value::Null, Value::Null]);
}

#[tokio::test]
async fn saving_a_guardrail_and_breaking_it_at_once_is_warned_of_by_every_route() {
    const WARNING: &str = "this saves the guardrail `No interns`, which is broken";
    let site = Site::office();
    let ada = site.as_user("ada");
    let mut guardrail = no_interns();
    guardrail["name"] = "No interns".into();
    let change = json!({"actions": [{"save_guardrail": guardrail}, allow("user:cy", "READ", "/Board")]});
    for request in ["POST /changes/preview", "POST /changes"] {
        assert!(ada.send(request, change.clone()).await.ok()["warnings"][0].as_str().unwrap().starts_with(WARNING));
    }
    let bundle = ada.get("/export").await.ok();
    ada.call("POST /history/2/undo").await.ok();
    for flags in [&["--dry-run"][..], &[]] {
        let ran = site.import(&bundle, flags);
        assert!(ran.stderr.contains(WARNING), "{}", ran.stderr);
        ran.ok();
    }
}
