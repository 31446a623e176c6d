//! Every route, tried as every kind of actor.

mod table;

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use self::table::{Row, rows};
use crate::client::{Client, Reply, at, path_of, template_of};
use crate::scim::Provider;
use crate::site::{Site, allow, office, secret_in};
use crate::trees::{FORM, form};

/// A kind of actor, as the letter that the table gives it.
const ACTORS: [(char, &str); 11] = [
    ('-', "nobody"),
    ('s', "a service"),
    ('p', "a SCIM provider"),
    ('u', "a user who holds nothing"),
    ('w', "an author"),
    ('m', "a manager"),
    ('a', "an auditor"),
    ('r', "an administrator's read-only token"),
    ('R', "an administrator with only READ"),
    ('W', "an administrator with only WRITE"),
    ('P', "an administrator with only PROTECT"),
];

/// The office, with one actor of each kind. Each route has something to do in it.
struct Stage {
    site: Site,
    /// Puts back what the others change.
    ada: Client,
    /// Asks for what the others decide.
    zed: Client,
    /// What SCIM calls cy.
    cy: String,
}

impl Stage {
    async fn new() -> Self {
        let mut bundle = office();
        let users = bundle["users"].as_array_mut().unwrap();
        users.extend(["una", "aud", "rea", "wri", "pro", "zed"].map(|id| json!({"id": id})));
        let clerks = [("rea", "READ"), ("wri", "WRITE"), ("pro", "PROTECT")];
        let entry = |(id, held)| json!({"principal": format!("user:{id}"), "allow": [held]});
        bundle["elements"][0]["acl"].as_array_mut().unwrap().extend(clerks.map(entry));
        bundle["auditors"] = json!(["user:aud", "user:zed"]);
        let site = Site::serving(&bundle);
        site.sql("INSERT INTO directories (name, due_at) VALUES ('waiting', 1)").await;
        let ada = site.as_user("ada");
        let create = |kind, parent, name| json!({"create": {"kind": kind, "parent": parent, "name": name}});
        let guardrail = json!({"name": "Old", "rule": "never", "principal": "user:zed", "permissions": ["WRITE"], "under": "/Board"});
        ada.change([
            create("folder", "/News", "Drafts"),
            create("document", "/News", "held.txt"),
            create("category", "category:/", "Topics"),
            create("category", "category:/", "Other"),
            allow("group:editors", "WRITE", "category:/"),
            json!({"file": {"document": "/News/today.txt", "category": "category:/Topics"}}),
            json!({"check_out": {"document": "/News/held.txt"}}),
            json!({"assign": {"to": {"elements": ["/News/today.txt"]}, "edit": {"restrict": ["PUBLISH"]}}}),
            json!({"save_role": {"name": "Old", "permissions": {"document": ["READ"]}}}),
            json!({"save_master_acl": {"name": "Old", "acl": []}}),
            json!({"save_guardrail": guardrail}),
        ])
        .await
        .ok();
        ada.raw(&format!("POST {}/versions", at("/News/today.txt")), "text/plain", "words").await.ok();
        let cy = Provider::of(&site, &[]).user("cy").await;
        // Revision 4, which ada may undo and others may read.
        ada.change([allow("user:zed", "READ", "/News/Drafts")]).await.ok();
        Self { zed: site.as_user("zed"), site, ada, cy }
    }

    async fn actor(&self, letter: char) -> Client {
        let user = match letter {
            '-' => return self.site.anonymous(),
            's' => return self.site.as_service(),
            'p' => return self.site.bearing(self.site.run(&["token", "create", "Okta", "--scim"]).ok().trim()),
            'r' => return self.site.as_reader("ada"),
            'u' => "una",
            'w' => "bob",
            'm' => "mia",
            'a' => "aud",
            'R' => "rea",
            'W' => "wri",
            _ => "pro",
        };
        self.site.browser(user).await
    }

    /// Sends the row's request, in which `TOKEN` and `LINK` stand for ones that are made for it.
    async fn send(&self, client: &Client, Row { request, body, .. }: &Row) -> Reply {
        let (mut request, mut body) = (request.replace("/Users/CY", &self.cy), body.clone());
        if let Some(tokens) = request.strip_prefix("DELETE ").and_then(|route| route.strip_suffix("/TOKEN")) {
            let id = self.ada.send(&format!("POST {tokens}"), json!({"name": "doomed"})).await.ok()["id"].to_string();
            request = request.replace("TOKEN", &id);
        }
        let ask = |element| json!({"element": element, "permissions": ["READ"]});
        if request.contains("/ASK") {
            let made = self.zed.send("POST /requests/access", ask("/News/today.txt")).await;
            request = request.replace("ASK", &made.ok()["id"].to_string());
        } else if request.contains("/OWN") {
            let made = client.send("POST /requests/access", ask("/Nowhere")).await;
            request = request.replace("OWN", &made.json()["id"].as_u64().unwrap_or(1).to_string());
        }
        if body["token"] == "LINK" {
            body["token"] = secret_in(&self.ada.call("POST /users/zed/links").await.text().replace('"', " ")).into();
        }
        if request.contains("/held") && request.contains("/directories") {
            let held =
                self.ada.raw("POST /files/read", "application/octet-stream", "id\nnewer\n").await.ok().to_string();
            self.site.sql(&format!("UPDATE directories SET held = '{held}' WHERE name = 'waiting'")).await;
            let digest = String::from_iter(Sha256::digest(held).iter().map(|byte| format!("{byte:02x}")));
            request = request.replace("DIGEST", &digest);
        }
        if request.contains("/sync") {
            return client
                .raw(&request, "application/octet-stream", "dn: uid=new\nobjectClass: person\nuid: new\n")
                .await;
        }
        match request.split_once(" !") {
            Some((method, path)) => {
                let bytes = if body.is_null() { Vec::new() } else { body.to_string().into_bytes() };
                client.with("content-type", "application/json").fetch(method, path, bytes).await
            }
            None if request.contains("/tree") => client.raw(&request, FORM, form(&[("new.txt", "words")])).await,
            None => client.send(&request, body).await,
        }
    }

    /// Taking a rule back needs approval, which the operator does without.
    async fn undo(&self, revision: u64) -> bool {
        let reply = self.ada.call(&format!("POST /history/{revision}/undo")).await;
        if reply.json()["code"] != "approval-needed" {
            return reply.ok() != Value::Null;
        }
        self.site.run(&["undo"]).ok();
        self.ada.with("whocan-min-revision", "latest").revision().await > revision
    }

    /// Each try has a review of its own, which is cancelled afterwards since only so many may be open.
    async fn admits_to_review(&self, client: &Client, row: &Row) -> Result<bool, String> {
        let new = json!({"name": "Old", "due": "2999-01-01T00:00:00Z", "places": ["/News"]});
        let id = self.ada.send("POST /reviews", new).await.ok()["id"].to_string();
        let item = self.ada.get(&format!("/reviews/{id}/items")).await.each("/key").remove(0);
        if row.request.contains("/CLOSED") {
            self.ada.send(&format!("POST /reviews/{id}/close"), json!({})).await.ok();
        }
        let request = row.request.replace("OPEN", &id).replace("CLOSED", &id).replace("ITEM", item.as_str().unwrap());
        let reply = client.send(&request, row.body.clone()).await;
        self.ada.send(&format!("POST /reviews/{id}/cancel"), json!({})).await;
        match reply.status {
            200..300 => Ok(true),
            401 | 403 | 404 => Ok(false),
            status => Err(format!("{status}: {}", reply.text())),
        }
    }

    /// Whether the actor is admitted. Whatever they changed is put back.
    async fn admits(&self, client: &Client, row: &Row) -> Result<bool, String> {
        if row.request == "GET /feed" {
            return Ok(client.feed(1).await.is_ok());
        }
        if row.request == "DELETE /approval-rules/Old" {
            // A rule would hold other rows, so it is there only for this one. Whoever may delete it is held.
            self.ada.send("PUT /approval-rules/Old", json!({"under": "/Board"})).await.ok();
            let reply = self.send(client, row).await;
            return Ok(self.undo(self.ada.revision().await).await && reply.json()["code"] == "approval-needed");
        }
        if row.request.contains("/OPEN") || row.request.contains("/CLOSED") {
            return self.admits_to_review(client, row).await;
        }
        let before = self.ada.revision().await;
        let reply = self.send(client, row).await;
        let after = self.ada.revision().await;
        // A question about what is hidden is answered as one about what is not there.
        let answer = reply.json();
        let is_no = answer["decision"] == false || [&answer["results"], &answer["elements"]].contains(&&json!([]));
        match reply.status {
            200..300 if after == before => Ok(!is_no),
            200..300 => Ok(self.undo(after).await),
            // Whoever is admitted learns that this server sends no mail.
            409 if row.request.ends_with("/invitations") => Ok(true),
            401 | 403 | 404 if after == before => Ok(false),
            status => Err(format!("{status} at revision {after}, from {before}: {}", reply.text())),
        }
    }
}

#[tokio::test]
async fn every_route_admits_exactly_the_actors_of_its_row() {
    let (stage, mut actors, mut wrong) = (Stage::new().await, Vec::new(), Vec::new());
    for (letter, _) in ACTORS {
        actors.push(stage.actor(letter).await);
    }
    for row in rows() {
        for ((letter, actor), client) in ACTORS.into_iter().zip(&actors) {
            let outcome = stage.admits(client, &row).await;
            if outcome != Ok(row.admits.contains(letter)) {
                wrong.push(format!("{} as {actor}: admitted is {outcome:?}", row.request));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[tokio::test]
async fn every_route_has_a_row() {
    let site = Site::office();
    let document = site.anonymous().openapi().await;
    let operation = |row: &Row| {
        let (method, route) = row.request.split_once(' ').unwrap();
        Some((template_of(document, &path_of(route))?.clone(), method.to_lowercase()))
    };
    let tried = BTreeSet::from_iter(rows().iter().filter_map(operation));
    let paths = document["paths"].as_object().unwrap().iter();
    let all =
        paths.flat_map(|(path, item)| item.as_object().unwrap().keys().map(|method| (path.clone(), method.clone())));
    assert_eq!(Vec::from_iter(all.filter(|operation| !tried.contains(operation))), []);

    // A router cannot list its routes, so those outside the OpenAPI document are counted where they are written.
    // Single sign-on's two and the metrics have tests of their own, since neither is served unless a flag asks.
    let written = routes_written_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert_eq!(written, 13, "give the new route a row, then count it here");
}

fn routes_written_in(path: &Path) -> usize {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| routes_written_in(&entry.unwrap().path())).sum(),
        Err(_) => String::from_utf8_lossy(&std::fs::read(path).unwrap()).matches(".route(").count(),
    }
}
