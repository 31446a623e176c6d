//! Turning what a provider asks of a resource into the actions that bring it about.

use std::collections::BTreeSet;

use serde_json::Value;
use whocan_core::{Action, Principal, UserUpdate, fold};

use super::labels::Labels;
use super::names::group_id;
use super::patch::{self, Operation};
use super::refusal::{Mistake, Result, quote};
use super::resource::{Resources, shown_email, shown_name, text};
use super::schema::{self, Kind};
use super::{Document, values};
use crate::provisioning::Hold;

const MAX_EMAILS: usize = 20;

pub enum Intent {
    /// Creates a resource, or replaces one, with these attributes.
    Set(Document),
    Patch(Vec<Operation>),
    Delete,
}

/// What a request comes to.
pub struct Draft {
    pub actions: Vec<Action>,
    /// The principal's id afterwards.
    pub id: String,
    pub old_profile: Document,
    pub profile: Document,
}

/// `old` is the resource with its stored profile, unless it is being created. A `hold` keeps its [`Labels`].
pub fn draft(
    resources: &Resources,
    kind: Kind,
    old: Option<(Principal, Document)>,
    intent: Intent,
    hold: Option<Hold>,
) -> Result<Draft> {
    let target = old.as_ref().map(|(principal, _)| *principal);
    let has_display_name = old.as_ref().is_some_and(|(_, profile)| profile.contains_key("displayName"));
    let old = old.map(|(principal, profile)| resources.document(principal, profile, kind == Kind::Group));
    let mut document = old.unwrap_or_default();
    // A name from the console is shown as `displayName`. It must not come to outrank a provider that sends only `name`.
    let mut borrowed = document.get("displayName").filter(|_| kind == Kind::User && !has_display_name).cloned();
    let old_profile = profile(kind, &document, borrowed.as_ref());
    let labels = hold.map(|hold| Labels::of(&document, hold));
    match intent {
        Intent::Set(attributes) => (document, borrowed) = (attributes, None),
        Intent::Patch(operations) => {
            patch::apply(&operations, &mut document)?;
            borrowed = borrowed.filter(|_| !operations.iter().any(|operation| operation.is_on("displayName")));
        }
        Intent::Delete => {
            let delete = |principal| Action::DeletePrincipal { principal: resources.directory().reference(principal) };
            // The profile stays, for an undo to find.
            let (actions, profile) = (Vec::from_iter(target.map(delete)), old_profile.clone());
            return Ok(Draft { actions, id: String::new(), old_profile, profile });
        }
    }
    labels.map_or(Ok(()), |labels| labels.hold(&mut document))?;
    let members = members(resources, &document)?;
    tidy(kind, &mut document)?;
    if borrowed.is_some()
        && old_profile.get("name").is_some_and(|old| document.get("name").is_some_and(|new| new != old))
    {
        document.remove("displayName");
    }
    let name = text(&document, kind.key());
    let id = if kind == Kind::Group { group_id(resources.directory(), name) } else { name.to_owned() };
    let old_id = target.map(|principal| resources.directory().id_of(principal));
    let actions = match kind {
        Kind::User => user_actions(old_id, &id, &document),
        Kind::Group => group_actions(resources, target, &id, &members),
    };
    Ok(Draft { actions, id, old_profile, profile: profile(kind, &document, borrowed.as_ref()) })
}

/// The attributes that the directory cannot give back as they were sent.
fn profile(kind: Kind, document: &Document, borrowed_name: Option<&Value>) -> Document {
    let is_kept = |name: &str| name != kind.key() && matches!(name, "externalId" | "displayName" | "name" | "emails");
    let own = document
        .iter()
        .filter(|&(name, value)| is_kept(name) && (name != "displayName" || Some(value) != borrowed_name));
    own.map(|(name, value)| (name.clone(), value.clone())).collect()
}

/// Drops what is empty or repeated, and checks what is left.
fn tidy(kind: Kind, document: &mut Document) -> Result<()> {
    schema::prune(document);
    if let Some(Value::Array(emails)) = document.get_mut("emails") {
        let mut distinct: Vec<Document> = Vec::new();
        for email in emails.iter().filter_map(Value::as_object).filter(|email| email.contains_key("value")) {
            let is_same =
                |other: &&mut Document| ["type", "value"].iter().all(|&part| other.get(part) == email.get(part));
            // A second mention of an address adds to the first, which keeps its place.
            match distinct.iter_mut().find(is_same) {
                Some(first) => first.extend(email.clone()),
                None => distinct.push(email.clone()),
            }
            if distinct.len() > MAX_EMAILS {
                return Err(Mistake::Value.because(format!("a user has at most {MAX_EMAILS} `emails`")));
            }
        }
        *emails = distinct.into_iter().map(Value::from).collect();
        schema::prune(document);
    }
    if document.contains_key(kind.key()) {
        Ok(())
    } else {
        Err(Mistake::Value.because(format!("`{}` is required", kind.key())))
    }
}

fn members(resources: &Resources, document: &Document) -> Result<BTreeSet<Principal>> {
    let resolve = |member: &Value| {
        let id = member["value"].as_str().ok_or_else(|| Mistake::Value.because("each of `members` needs a `value`"))?;
        let unknown = || Mistake::Value.because(format!("`members`: no user or group has the id {}", quote(id)));
        resources.with_id(id).ok_or_else(unknown)
    };
    values(document.get("members")).iter().map(resolve).collect()
}

/// Leaving `active` out makes a new user active, and leaves any other as they are.
fn user_actions(old_id: Option<&str>, id: &str, user: &Document) -> Vec<Action> {
    let (id, name, email) = (id.to_owned(), shown_name(user), shown_email(user).to_owned());
    let active = user.get("active").and_then(Value::as_bool);
    if let Some(old_id) = old_id {
        let set = UserUpdate { id: Some(id), name: Some(name), email: Some(email), active };
        return vec![Action::UpdateUser { id: old_id.to_owned(), set }];
    }
    let deactivate = Action::UpdateUser { id: id.clone(), set: UserUpdate { active, ..UserUpdate::default() } };
    [Action::CreateUser { id, name, email }].into_iter().chain((active == Some(false)).then_some(deactivate)).collect()
}

fn group_actions(
    resources: &Resources,
    target: Option<Principal>,
    id: &str,
    members: &BTreeSet<Principal>,
) -> Vec<Action> {
    let directory = resources.directory();
    let old_members: BTreeSet<Principal> = match target {
        Some(Principal::Group(group)) => {
            directory.members(group).iter().copied().filter(|&one| resources.has(one)).collect()
        }
        _ => BTreeSet::new(),
    };
    let mut actions = Vec::new();
    match target.map(|group| directory.id_of(group)) {
        None => actions.push(Action::CreateGroup { id: id.to_owned(), name: String::new() }),
        Some(old_id) if old_id == id && old_members != *members => {}
        Some(old_id) => {
            // A display name that was given in the console would hide the new name.
            let name = (fold(old_id) != fold(id)).then(String::new);
            actions.push(Action::UpdateGroup { id: old_id.to_owned(), new_id: Some(id.to_owned()), name });
        }
    }
    let remove =
        |&member: &Principal| Action::RemoveMember { group: id.to_owned(), member: directory.reference(member) };
    let add = |&member: &Principal| Action::AddMember { group: id.to_owned(), member: directory.reference(member) };
    actions.extend(old_members.difference(members).map(remove).chain(members.difference(&old_members).map(add)));
    actions
}
