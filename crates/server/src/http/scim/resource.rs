//! Users and groups as SCIM resources: their ids, and their documents.

use std::sync::Arc;

use serde_json::{Value, json};
use whocan_core::{Directory, Error, GroupId, Principal, User, UserId};

use super::names::name_of;
use super::refusal::{Result, quote};
use super::schema::{self, Kind};
use super::{Document, values};
use crate::ledger::Head;

/// The directory at one revision, as a client at one address sees it.
#[derive(Clone)]
pub struct Resources {
    pub head: Arc<Head>,
    pub base: String,
}

pub fn kind_of(principal: Principal) -> Kind {
    match principal {
        Principal::User(_) => Kind::User,
        Principal::Group(_) => Kind::Group,
    }
}

impl Resources {
    pub fn directory(&self) -> &Directory {
        self.head.repository.directory()
    }

    /// The id holds the repository's, so that a provider pointed at another repository finds nobody by mistake.
    pub fn id(&self, principal: Principal) -> String {
        let repository = self.head.repository_id.get(..8).unwrap_or_default();
        match principal {
            Principal::User(user) => format!("{repository}-u{user}"),
            Principal::Group(group) => format!("{repository}-g{group}"),
        }
    }

    pub fn location(&self, principal: Principal) -> String {
        format!("{}{}/{}", self.base, kind_of(principal).endpoint(), self.id(principal))
    }

    /// Whether the principal is a resource. `everyone` is not, since nothing about it can be changed.
    pub fn has(&self, principal: Principal) -> bool {
        principal != GroupId::EVERYONE.into() && self.directory().contains(principal)
    }

    pub fn with_id(&self, id: &str) -> Option<Principal> {
        let principal = match id.split_once('-')?.1.split_at_checked(1)? {
            ("u", number) => UserId(number.parse().ok()?).into(),
            (_, number) => GroupId(number.parse().ok()?).into(),
        };
        (self.has(principal) && self.id(principal) == id).then_some(principal)
    }

    pub fn resolve(&self, kind: Kind, id: &str) -> Result<Principal> {
        let found = self.with_id(id).filter(|&principal| kind_of(principal) == kind);
        Ok(found.ok_or_else(|| Error::not_found(format!("no {} has the id {}", kind.name(), quote(id))))?)
    }

    /// Every resource of a kind, oldest first.
    pub fn all(&self, kind: Kind) -> Vec<Principal> {
        match kind {
            Kind::User => self.directory().users().map(|(user, _)| user.into()).collect(),
            Kind::Group => self.directory().groups().skip(1).map(|(group, _)| group.into()).collect(),
        }
    }

    /// The resource, from the directory and the rest of what the provider last sent. Where they differ, as after an
    /// edit in the console or an undo, the directory is right.
    pub fn document(&self, principal: Principal, mut document: Document, with_relation: bool) -> Document {
        let (kind, directory) = (kind_of(principal), self.directory());
        if let Principal::User(user) = principal
            && let Some(user) = directory.user(user)
        {
            overlay(&mut document, user);
        }
        let own = [
            ("schemas", json!([kind.urn()])),
            ("id", self.id(principal).into()),
            (kind.key(), name_of(directory, principal).into()),
            ("meta", json!({"resourceType": kind.name(), "location": self.location(principal)})),
        ];
        document.extend(own.map(|(name, value)| (name.to_owned(), value)));
        if with_relation {
            document.insert(kind.relation().to_owned(), self.relation(principal));
        }
        document
    }

    fn relation(&self, principal: Principal) -> Value {
        let directory = self.directory();
        let link = |other: Principal, nature: &str| {
            let (id, name) = (self.id(other), name_of(directory, other));
            json!({"value": id, "$ref": self.location(other), "display": name, "type": nature})
        };
        match principal {
            Principal::User(_) => {
                directory.memberships(principal).iter().map(|&group| link(group.into(), "direct")).collect()
            }
            Principal::Group(group) => {
                let members = directory.members(group).iter().filter(|&&member| self.has(member));
                members.map(|&member| link(member, kind_of(member).name())).collect()
            }
        }
    }
}

fn overlay(document: &mut Document, user: &User) {
    document.insert("active".to_owned(), user.active.into());
    if shown_name(document) != user.name {
        document.insert("displayName".to_owned(), user.name.as_str().into());
    }
    if shown_email(document) != user.email {
        let mut emails = values(document.get("emails")).to_vec();
        match shown_position(&emails) {
            // Any address that stayed would be shown in its place.
            _ if user.email.is_empty() => emails.clear(),
            Some(shown) => emails[shown]["value"] = user.email.as_str().into(),
            None => emails.push(json!({"value": user.email, "type": "work", "primary": true})),
        }
        document.insert("emails".to_owned(), emails.into());
    }
    schema::prune(document);
}

/// The text of an attribute; empty if it has none.
pub fn text<'a>(document: &'a Document, attribute: &str) -> &'a str {
    document.get(attribute).and_then(Value::as_str).unwrap_or_default()
}

/// The one name that the directory holds for a user.
pub fn shown_name(user: &Document) -> String {
    let part = |part: &str| user.get("name").and_then(|name| name[part].as_str());
    let whole = user.get("displayName").and_then(Value::as_str).or_else(|| part("formatted"));
    whole.map_or_else(
        || Vec::from_iter(["givenName", "familyName"].into_iter().filter_map(part)).join(" "),
        str::to_owned,
    )
}

/// The one address that the directory holds for a user.
pub fn shown_email(user: &Document) -> &str {
    let emails = values(user.get("emails"));
    shown_position(emails).and_then(|shown| emails[shown]["value"].as_str()).unwrap_or_default()
}

fn shown_position(emails: &[Value]) -> Option<usize> {
    emails.iter().position(|email| email["primary"] == true).or((!emails.is_empty()).then_some(0))
}
