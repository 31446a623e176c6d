//! Notices through the real binary: in the inbox, by mail and by webhook.

mod inbox;
mod mail;
mod webhooks;

use serde_json::{Value, json};

use crate::client::Client;
use crate::rig::{Engine, eventually};
use crate::site::{Site, office};

/// The office with no server yet, and with una, who holds nothing.
fn site_on(engine: Engine) -> Site {
    let (site, mut bundle) = (Site::on(engine), office());
    bundle["users"].as_array_mut().unwrap().push(json!({"id": "una"}));
    site.import(&bundle, &[]).ok();
    site
}

/// Another server on the same database.
fn second_server(site: &Site, flags: &[&str]) -> Site {
    let mut other = site.replica();
    (other.location, other.variables) = (site.location.clone(), site.variables.clone());
    other.start(flags);
    other
}

impl Site {
    /// Lets time pass for the leases of a server that has been killed.
    async fn outlive_leases(&self) {
        self.sql("UPDATE channels SET leased_until = 0").await;
    }

    /// Waits until the metrics hold every one of the samples.
    async fn shows_metrics(&self, samples: &[&str]) {
        let address = self.greeting.split_once("metrics are at ").unwrap().1.split_once("/metrics").unwrap().0;
        eventually(&format!("the metrics held {samples:?}"), async || {
            let page = Client::new(address).fetch("GET", "/metrics", Vec::new()).await.text();
            samples.iter().all(|sample| page.lines().any(|line| line == *sample))
        })
        .await;
    }
}

impl Client {
    /// Of the caller's notices, oldest first.
    async fn titles(&self) -> Vec<String> {
        let titles = self.get("/notices?limit=1000").await.each("/title");
        titles.iter().rev().map(|title| title.as_str().unwrap().to_owned()).collect()
    }

    /// Waits until the caller has so many notices, and gives the newest.
    async fn notice(&self, number: usize) -> Value {
        eventually(&format!("notice {number} came"), async || self.titles().await.len() >= number).await;
        let page = self.get("/notices").await.ok();
        assert_eq!(page["total"], number, "{page}");
        page["items"][0].clone()
    }

    /// Asks for READ, and gives the request's route.
    async fn ask_for(&self, element: &str, reason: &str) -> String {
        let ask = json!({"element": element, "permissions": ["READ"], "reason": reason});
        format!("/requests/{}", self.send("POST /requests/access", ask).await.ok()["id"])
    }
}
