//! Users, and the places where a principal is named. Editing needs WRITE on `content-admin`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::Receipt;
use whocan_core::{
    Action, Capability, Directory, Needle, Permission, Permissions, Principal, Timestamp, Until, UserId, UserUpdate,
};

use super::Routes;
use super::elements::Element;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_users, create_user))
        .routes(routes!(get_user, update_user, delete_user))
        .routes(routes!(list_entries))
}

/// A user or a group, in a list.
#[derive(Serialize, ToSchema)]
pub struct Named {
    /// `user:ada` or `group:editors`.
    principal: String,
    /// The display name, or the id where there is none.
    name: String,
    /// When their membership, or what they hold, ends. Left out if it does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    until: Option<Until>,
}

impl Named {
    pub fn of(directory: &Directory, principal: impl Into<Principal>) -> Self {
        let principal = principal.into();
        Self { principal: directory.reference(principal), name: directory.name_of(principal).to_owned(), until: None }
    }

    pub fn until(self, end: Option<Timestamp>) -> Self {
        Self { until: end.map(Until), ..self }
    }
}

/// Text to look for among users or groups.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct NameFilter {
    /// Only those whose id or display name holds this text, in any letter case.
    name_contains: Option<String>,
}

impl NameFilter {
    /// The test of an id and a display name.
    pub fn matcher(self) -> impl Fn(&str, &str) -> bool {
        let needle = Needle::new(&self.name_contains.unwrap_or_default());
        move |id, name| needle.matches(id) || needle.matches(name)
    }
}

/// The ids of the groups that list a principal directly.
pub fn memberships(directory: &Directory, principal: impl Into<Principal>) -> Vec<String> {
    directory.memberships(principal).iter().map(|&group| directory.id_of(group).to_owned()).collect()
}

#[derive(Serialize, ToSchema)]
struct User {
    id: String,
    name: String,
    /// Empty for anyone but the user and administrators.
    email: String,
    active: bool,
    /// When they are deactivated, or were. Left out if their account has no end.
    #[serde(skip_serializing_if = "Option::is_none")]
    until: Option<Until>,
    /// The groups that list the user directly.
    member_of: Vec<String>,
}

impl User {
    fn of(directory: &Directory, number: UserId) -> Self {
        let user = directory.user(number);
        Self {
            id: directory.id_of(number).to_owned(),
            name: user.map(|user| user.name.clone()).unwrap_or_default(),
            email: user.map(|user| user.email.clone()).unwrap_or_default(),
            active: directory.is_active(number),
            until: directory.account_end(number).map(Until),
            member_of: memberships(directory, number),
        }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewUser {
    id: String,
    #[serde(default)]
    name: String,
    #[serde(default)]
    email: String,
}

/// A principal's entry in an element's ACL.
#[derive(Serialize, ToSchema)]
struct Mention {
    element: Element,
    allow: Permissions,
    deny: Permissions,
    /// When some of what it allows ends.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(required = false)]
    until: BTreeMap<Permission, Until>,
}

/// The users, in order of creation. Needs PROTECT on some element.
#[utoipa::path(get, path = "/users", tag = "people", params(NameFilter, Window),
    responses((status = 200, body = Page<User>), (status = 403)))]
async fn list_users(caller: Caller, Paged(window, filter): Paged<NameFilter>) -> Result<Json<Page<User>>> {
    caller
        .answer(move |caller| {
            caller.require(Capability::SeePeople)?;
            let (visible, matches) = (caller.sight().redacted(), filter.matcher());
            let found = visible.directory().users().filter(|(_, user)| matches(&user.id, &user.name));
            Ok(window.page(found, |(user, _)| User::of(visible.directory(), user)))
        })
        .await
}

/// Adds an active user, who has no password until they are sent a link.
#[utoipa::path(post, path = "/users", tag = "people", params(Remarks), request_body = NewUser,
    responses((status = 200, body = Receipt)))]
async fn create_user(
    committer: Committer,
    Query(remarks): Query<Remarks>,
    Json(NewUser { id, name, email }): Json<NewUser>,
) -> Committed {
    committer.act(remarks, Action::CreateUser { id, name, email }).await
}

/// A user: the caller, or with PROTECT on some element, anyone.
#[utoipa::path(get, path = "/users/{user}", tag = "people", params(("user" = String, Path)),
    responses((status = 200, body = User), (status = 403)))]
async fn get_user(caller: Caller, Path(id): Path<String>) -> Result<Json<User>> {
    caller
        .answer(move |caller| {
            let user = caller.visible_user(&id)?;
            Ok(User::of(caller.sight().redacted().directory(), user))
        })
        .await
}

/// Changes a user. Deactivating them ends their sessions, tokens and link for good.
#[utoipa::path(patch, path = "/users/{user}", tag = "people", params(("user" = String, Path), Remarks),
    request_body = UserUpdate, responses((status = 200, body = Receipt)))]
async fn update_user(
    committer: Committer,
    Path(id): Path<String>,
    Query(remarks): Query<Remarks>,
    Json(set): Json<UserUpdate>,
) -> Committed {
    committer.act(remarks, Action::UpdateUser { id, set }).await
}

/// Deletes a user, with their entries, memberships and credentials.
#[utoipa::path(delete, path = "/users/{user}", tag = "people", params(("user" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn delete_user(committer: Committer, Path(id): Path<String>, Query(remarks): Query<Remarks>) -> Committed {
    committer.act(remarks, Action::DeletePrincipal { principal: format!("user:{id}") }).await
}

/// A principal's entries in the ACLs that the caller may view. Needs PROTECT on some element.
#[utoipa::path(get, path = "/principals/{principal}/entries", tag = "people", params(("principal" = String, Path), Window),
    responses((status = 200, body = Page<Mention>), (status = 403)))]
async fn list_entries(
    caller: Caller,
    Path(principal): Path<String>,
    Paged(window, _): Paged,
) -> Result<Json<Page<Mention>>> {
    caller
        .answer(move |caller| {
            caller.require(Capability::SeePeople)?;
            let (repository, sight) = (caller.repository(), caller.sight());
            let principal = repository.directory().resolve(&principal)?;
            let naming = repository.elements_naming(principal).into_iter();
            let acls = naming.filter_map(|id| Some((id, sight.acl(id).ok()??)));
            Ok(window.page(acls, |(id, acl)| Mention {
                element: Element::seen_by(caller, id),
                allow: acl.entry(principal).allow,
                deny: acl.entry(principal).deny,
                until: Permissions::ALL.iter().filter_map(|it| Some((it, Until(acl.end(principal, it)?)))).collect(),
            }))
        })
        .await
}
