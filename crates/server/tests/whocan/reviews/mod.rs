//! Access reviews.

mod deciding;
mod durability;
mod evidence;
mod mistakes;

use serde_json::{Value, json};

use crate::client::{Client, Reply};
use crate::rig::{Engine, eventually};
use crate::site::{Site, office};

const FAR: &str = "2999-03-01T00:00:00Z";

/// The office, with aud as an auditor, rea as an administrator who cannot change groups, and una, who holds nothing.
fn firm() -> Value {
    let mut bundle = office();
    let others = [json!({"id": "aud"}), json!({"id": "rea"}), json!({"id": "una", "email": "una@example.com"})];
    bundle["users"].as_array_mut().unwrap().extend(others);
    bundle["elements"][0]["acl"].as_array_mut().unwrap().push(json!({"principal": "user:rea", "allow": ["READ"]}));
    bundle["auditors"] = json!(["user:aud"]);
    bundle
}

fn serve_on(engine: Engine) -> Site {
    let mut site = Site::on(engine);
    site.import(&firm(), &[]).ok();
    site.start(&[]);
    site
}

/// A review of /News, but for what `more` says.
fn of_news(more: Value) -> Value {
    let mut review = json!({"name": "Q1", "due": FAR, "places": ["/News"]});
    review.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    review
}

/// One review, as one user finds it.
struct Desk {
    client: Client,
    route: String,
}

impl Client {
    async fn open_review(&self, more: Value) -> Desk {
        self.at_review(self.send("POST /reviews", of_news(more)).await.ok()["id"].as_u64().unwrap())
    }

    fn at_review(&self, id: u64) -> Desk {
        Desk { client: self.clone(), route: format!("/reviews/{id}") }
    }
}

impl Desk {
    async fn get(&self, rest: &str) -> Reply {
        self.client.get(&format!("{}{rest}", self.route)).await
    }

    async fn post(&self, rest: &str, body: Value) -> Reply {
        self.client.send(&format!("POST {}{rest}", self.route), body).await
    }

    /// The key of the item with this path or group id.
    async fn key(&self, name: &str) -> String {
        let items = self.get("/items").await.ok()["items"].take();
        items.as_array().unwrap().iter().find(|item| item["name"] == name).unwrap()["key"].as_str().unwrap().to_owned()
    }

    async fn line(&self, name: &str, user: &str) -> Value {
        let lines = self.get(&format!("/lines?item={}", self.key(name).await)).await.ok()["items"].take();
        lines.as_array().unwrap().iter().find(|line| line["person"]["id"] == user).unwrap().clone()
    }

    /// `said` is a verdict, or the members of a decision.
    async fn decide(&self, name: &str, user: &str, said: impl Into<Value>) -> Reply {
        let (line, said) = (self.line(name, user).await, said.into());
        let mut body = if said.is_object() { said } else { json!({"verdict": said}) };
        body["people"] = json!([line["person"]["number"]]);
        self.post(&format!("/items/{}/decisions", line["item"].as_str().unwrap()), body).await
    }

    async fn effect(&self, name: &str, user: &str) -> Value {
        let line = self.line(name, user).await;
        let route = format!("/items/{}/people/{}/removal", line["item"].as_str().unwrap(), line["person"]["number"]);
        self.get(&route).await.ok()
    }

    async fn close(&self) -> Value {
        self.post("/close", json!({})).await.ok()
    }

    async fn commit_removals(&self) -> Reply {
        let removals = self.get("/removals").await.ok();
        self.client.send("POST /changes", json!({"actions": removals["actions"], "reason": removals["reason"]})).await
    }

    async fn wait_until_proved(&self) {
        eventually("it was proved", async || self.get("").await.ok()["state"] == "proved").await;
    }
}
