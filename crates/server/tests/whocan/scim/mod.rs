//! SCIM, as identity providers speak it.

mod administrators;
mod leavers;
mod patches;
mod providers;
mod queries;
mod writes;

use serde_json::{Value, json};

use crate::client::{Client, Reply};
use crate::site::Site;

/// An identity provider, which checks that every answer is in SCIM's form.
#[derive(Clone)]
pub struct Provider(Client);

impl Provider {
    pub fn of(site: &Site, flags: &[&str]) -> Self {
        let token = site.run(&[&["token", "create", "Okta", "--scim"], flags].concat()).ok();
        Self(site.bearing(token.trim()))
    }

    /// A request such as `POST /Users`.
    pub async fn send(&self, request: &str, body: Value) -> Reply {
        let (method, route) = request.split_once(' ').unwrap();
        let body = if body.is_null() { Vec::new() } else { body.to_string().into_bytes() };
        let client = self.0.with("content-type", "application/scim+json; charset=utf-8");
        let reply = client.fetch(method, &format!("/scim/v2{route}"), body).await;
        assert!(reply.status == 204 || reply.header("content-type") == "application/scim+json", "{}", reply.text());
        if reply.status >= 400 {
            assert_eq!(reply.json()["schemas"], json!(["urn:ietf:params:scim:api:messages:2.0:Error"]));
            assert_eq!(reply.json()["status"], reply.status.to_string());
        }
        reply
    }

    async fn get(&self, route: &str) -> Reply {
        self.send(&format!("GET {route}"), Value::Null).await
    }

    async fn delete(&self, route: &str) -> Reply {
        self.send(&format!("DELETE {route}"), Value::Null).await
    }

    async fn patch(&self, route: &str, operations: Value) -> Reply {
        let body = json!({"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": operations});
        self.send(&format!("PATCH {route}"), body).await
    }

    pub async fn set(&self, route: &str, path: &str, value: Value) -> Reply {
        self.patch(route, json!([{"op": "replace", "path": path, "value": value}])).await
    }

    async fn add(&self, group: &str, member: &str) -> Reply {
        self.patch(group, json!([{"op": "add", "path": "members", "value": [{"value": id(member)}]}])).await
    }

    async fn remove(&self, group: &str, member: &str) -> Reply {
        self.patch(group, json!([{"op": "remove", "path": format!("members[value eq \"{}\"]", id(member))}])).await
    }

    /// Creates a resource, and returns its route.
    async fn create(&self, endpoint: &str, body: Value) -> String {
        let reply = self.send(&format!("POST {endpoint}"), body).await;
        assert_eq!((reply.status, reply.json()["meta"]["location"].as_str()), (201, Some(reply.header("location"))));
        reply.header("location").split_once("/scim/v2").unwrap().1.to_owned()
    }

    async fn filter(&self, endpoint: &str, filter: &str) -> Reply {
        self.get(&format!(
            "{endpoint}?filter={}",
            String::from_iter(form_urlencoded::byte_serialize(filter.as_bytes()))
        ))
        .await
    }

    /// The route of the user with this name.
    pub async fn user(&self, name: &str) -> String {
        format!("/Users/{}", each(&self.filter("/Users", &format!("userName eq \"{name}\"")).await, "id")[0])
    }

    async fn group(&self, name: &str) -> String {
        format!("/Groups/{}", each(&self.filter("/Groups", &format!("displayName eq \"{name}\"")).await, "id")[0])
    }

    async fn members(&self, group: &str) -> Vec<String> {
        texts(&self.get(group).await.ok()["members"], "display")
    }
}

/// The id at the end of a route.
fn id(route: &str) -> &str {
    route.rsplit('/').next().unwrap()
}

fn texts(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

/// One attribute of each resource of a page.
#[track_caller]
fn each(page: &Reply, attribute: &str) -> Vec<String> {
    texts(&page.ok()["Resources"], attribute)
}
