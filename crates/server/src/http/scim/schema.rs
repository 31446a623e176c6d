//! The attributes that users and groups have, and reading what a client sends for them.

use serde_json::Value;

use super::refusal::{Mistake, Result};
use super::{Document, values};

/// The longest text in any attribute.
const MAX_TEXT_BYTES: usize = 1024;

/// A resource type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    User,
    Group,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Text,
    /// Text that is usually one of these.
    Choice(&'static [&'static str]),
    Flag,
    /// The address of a resource of one of these types.
    Reference(&'static [&'static str]),
    Complex(&'static [Attribute]),
}

#[derive(Clone, Copy)]
pub struct Attribute {
    pub name: &'static str,
    pub description: &'static str,
    pub shape: Shape,
    pub is_list: bool,
    /// Whether it names the resource, and so is required and unique.
    pub is_key: bool,
    pub is_read_only: bool,
    pub is_case_exact: bool,
}

const fn attribute(name: &'static str, shape: Shape, description: &'static str) -> Attribute {
    Attribute { name, description, shape, is_list: false, is_key: false, is_read_only: false, is_case_exact: false }
}

const fn text(name: &'static str, description: &'static str) -> Attribute {
    attribute(name, Shape::Text, description)
}

/// What every resource has, and no schema lists.
const COMMON: &[Attribute] = &[
    text("schemas", "The resource's schema.").list().read_only(),
    text("id", "Never changes, and is never used again.").case_exact().read_only(),
    text("externalId", "The identity provider's own id.").case_exact(),
    attribute("meta", Shape::Complex(META), "About the resource.").read_only(),
];

const META: &[Attribute] = &[text("resourceType", "User or Group."), text("location", "The resource's address.")];

const USER: &[Attribute] = &[
    text("userName", "The user's id in Whocan.").key(),
    text("displayName", "The name that the console shows."),
    attribute("name", Shape::Complex(NAME), "Shown where there is no displayName."),
    attribute("emails", Shape::Complex(EMAIL), "The console shows the primary one, or else the first.").list(),
    attribute("active", Shape::Flag, "An inactive user holds nothing, and cannot sign in."),
    attribute("groups", Shape::Complex(MEMBERSHIP), "The groups that list the user directly.").list().read_only(),
];

const NAME: &[Attribute] = &[
    text("formatted", "The whole name."),
    text("givenName", "The given name."),
    text("middleName", "The middle name."),
    text("familyName", "The family name."),
    text("honorificPrefix", "A title before the name."),
    text("honorificSuffix", "A title after the name."),
];

const EMAIL: &[Attribute] = &[
    text("value", "The address."),
    text("display", "The address as it is shown."),
    attribute("type", Shape::Choice(&["work", "home", "other"]), "What it is for."),
    attribute("primary", Shape::Flag, "Whether it is the preferred one."),
];

const MEMBERSHIP: &[Attribute] = &[
    text("value", "The group's id.").case_exact().read_only(),
    attribute("$ref", Shape::Reference(&["Group"]), "The group's address.").read_only(),
    text("display", "The group's displayName.").read_only(),
    attribute("type", Shape::Choice(&["direct"]), "How the user is in it.").read_only(),
];

const GROUP: &[Attribute] = &[
    text("displayName", "The group's id in Whocan.").key(),
    attribute("members", Shape::Complex(MEMBER), "The users and groups that it lists directly.").list(),
];

const MEMBER: &[Attribute] = &[
    text("value", "The member's id.").case_exact(),
    attribute("$ref", Shape::Reference(&["User", "Group"]), "The member's address."),
    text("display", "The member's userName, or a group's displayName.").read_only(),
    attribute("type", Shape::Choice(&["User", "Group"]), "What the member is."),
];

/// Standard attributes of a user that providers send unasked, and that have no bearing on access.
const NOT_KEPT: &str = "addresses costCenter department division employeeNumber entitlements ims locale manager \
    nickName organization password phoneNumbers photos preferredLanguage profileUrl roles timezone title userType \
    x509Certificates";

/// Whether a name is of a standard attribute that is not kept, or of anything in an extension.
pub fn is_not_kept(name: &str) -> bool {
    let head = name.split('.').next().unwrap_or_default();
    let is_extension =
        name.contains(':') && !name.to_ascii_lowercase().starts_with("urn:ietf:params:scim:schemas:core:");
    is_extension || NOT_KEPT.split(' ').any(|known| known.eq_ignore_ascii_case(head))
}

pub fn find(attributes: &'static [Attribute], name: &str) -> Option<&'static Attribute> {
    attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name))
}

impl Kind {
    pub const ALL: [Self; 2] = [Self::User, Self::Group];

    pub fn name(self) -> &'static str {
        match self {
            Self::User => "User",
            Self::Group => "Group",
        }
    }

    pub fn endpoint(self) -> String {
        format!("/{}s", self.name())
    }

    pub fn urn(self) -> &'static str {
        match self {
            Self::User => "urn:ietf:params:scim:schemas:core:2.0:User",
            Self::Group => "urn:ietf:params:scim:schemas:core:2.0:Group",
        }
    }

    /// The attributes of its own schema.
    pub fn attributes(self) -> &'static [Attribute] {
        match self {
            Self::User => USER,
            Self::Group => GROUP,
        }
    }

    /// The attribute that holds the principal's id.
    pub fn key(self) -> &'static str {
        self.attributes()[0].name
    }

    /// The attribute that lists other resources, which is costly to fill in.
    pub fn relation(self) -> &'static str {
        match self {
            Self::User => "groups",
            Self::Group => "members",
        }
    }

    pub fn attribute(self, name: &str) -> Option<&'static Attribute> {
        find(self.attributes(), name).or_else(|| find(COMMON, name))
    }

    /// A name without the URN of this schema, which may stand before it.
    pub fn unqualified(self, name: &str) -> &str {
        let split = name.split_at_checked(self.urn().len()).filter(|(urn, _)| urn.eq_ignore_ascii_case(self.urn()));
        split.and_then(|(_, rest)| rest.strip_prefix(':')).unwrap_or(name)
    }

    /// The writable attributes of a resource that a client sent. Whatever else it holds is dropped.
    pub fn read(self, sent: &Document) -> Result<Document> {
        read_members(sent, |name| self.attribute(self.unqualified(name)))
    }
}

impl Attribute {
    const fn list(self) -> Self {
        Self { is_list: true, ..self }
    }

    const fn key(self) -> Self {
        Self { is_key: true, ..self }
    }

    const fn read_only(self) -> Self {
        Self { is_read_only: true, ..self }
    }

    const fn case_exact(self) -> Self {
        Self { is_case_exact: true, ..self }
    }

    /// Its sub-attributes.
    pub fn parts(&self) -> &'static [Attribute] {
        if let Shape::Complex(parts) = self.shape { parts } else { &[] }
    }

    /// Checks and normalises all that a client sent for it.
    pub fn read(&self, sent: &Value) -> Result<Value> {
        if self.is_list {
            let read =
                |(index, one)| self.read_one(one).map_err(|refusal| refusal.at(&format!("{}[{index}]", self.name)));
            values(Some(sent)).iter().enumerate().map(read).collect()
        } else {
            self.read_one(sent)
        }
    }

    /// Checks and normalises a single value.
    pub fn read_one(&self, sent: &Value) -> Result<Value> {
        let wrong = |wanted: &str| Mistake::Value.because(format!("`{}` takes {wanted}", self.name));
        match (self.shape, sent) {
            (_, Value::Null) | (Shape::Flag, Value::Bool(_)) => Ok(sent.clone()),
            // Entra ID writes "True" and "False".
            (Shape::Flag, _) => sent.as_str().and_then(flag).map(Value::Bool).ok_or_else(|| wrong("true or false")),
            (Shape::Complex(parts), Value::Object(sent)) => Ok(read_members(sent, |name| find(parts, name))?.into()),
            (Shape::Complex(_), _) => Err(wrong(if self.is_list { "a list of objects" } else { "an object" })),
            (_, Value::String(text)) if text.len() <= MAX_TEXT_BYTES && !text.contains(char::is_control) => {
                // A provider allows spaces around a name, and the directory does not.
                Ok(if self.is_key { text.trim().into() } else { sent.clone() })
            }
            _ => Err(wrong(&format!("text of at most {MAX_TEXT_BYTES} bytes, with no control character"))),
        }
    }
}

pub fn flag(text: &str) -> Option<bool> {
    text.to_ascii_lowercase().parse().ok()
}

fn read_members(sent: &Document, find: impl Fn(&str) -> Option<&'static Attribute>) -> Result<Document> {
    let known = sent.iter().filter_map(|(name, value)| Some((find(name)?, value)));
    let writable = known.filter(|(attribute, _)| !attribute.is_read_only);
    writable.map(|(attribute, value)| Ok((attribute.name.to_owned(), attribute.read(value)?))).collect()
}

/// Drops whatever has no value: nulls, and empty texts, lists and objects.
pub fn prune(document: &mut Document) {
    document.retain(|_, value| keep(value));
}

fn keep(value: &mut Value) -> bool {
    match value {
        Value::Null => false,
        Value::String(text) => !text.is_empty(),
        Value::Array(items) => {
            items.retain_mut(keep);
            !items.is_empty()
        }
        Value::Object(members) => {
            prune(members);
            !members.is_empty()
        }
        Value::Bool(_) | Value::Number(_) => true,
    }
}
