//! Groups and their members. Reading needs PROTECT on some element, and editing needs WRITE on `content-admin`.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::Receipt;
use whocan_core::{Action, Capability, Directory, GroupId, Until};

use super::Routes;
use super::users::{NameFilter, Named, memberships};
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_groups, create_group))
        .routes(routes!(get_group, update_group, delete_group))
        .routes(routes!(list_members))
        .routes(routes!(list_people))
        .routes(routes!(add_member, remove_member))
}

#[derive(Serialize, ToSchema)]
struct Group {
    id: String,
    name: String,
    /// How many users it holds, at any depth.
    people: usize,
    /// The groups that list it directly.
    member_of: Vec<String>,
}

impl Group {
    fn of(directory: &Directory, number: GroupId) -> Self {
        Self {
            id: directory.id_of(number).to_owned(),
            name: directory.group(number).map(|group| group.name.clone()).unwrap_or_default(),
            people: directory.users_in(number).len(),
            member_of: memberships(directory, number),
        }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewGroup {
    id: String,
    #[serde(default)]
    name: String,
}

/// Changes to a group. What is left out stays.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct GroupUpdate {
    /// A new id. Entries and memberships follow.
    id: Option<String>,
    /// A new display name.
    name: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Joining {
    /// When they leave the group, unless they are in it for longer already.
    until: Option<Until>,
    /// Why, for the log.
    reason: Option<String>,
    /// The revision that the change was decided on.
    base_revision: Option<u64>,
}

/// Answers from the directory, if the caller may see it.
async fn from_directory<T: Send + 'static>(
    caller: Caller,
    read: impl FnOnce(&Directory) -> Result<T> + Send + 'static,
) -> Result<Json<T>> {
    caller
        .answer(|caller| {
            caller.require(Capability::SeePeople)?;
            read(caller.repository().directory())
        })
        .await
}

/// The groups, in order of creation.
#[utoipa::path(get, path = "/groups", tag = "people", params(NameFilter, Window),
    responses((status = 200, body = Page<Group>), (status = 403)))]
async fn list_groups(caller: Caller, Paged(window, filter): Paged<NameFilter>) -> Result<Json<Page<Group>>> {
    from_directory(caller, move |directory| {
        let matches = filter.matcher();
        let found = directory.groups().filter(|(_, group)| matches(&group.id, &group.name));
        Ok(window.page(found, |(group, _)| Group::of(directory, group)))
    })
    .await
}

/// Adds an empty group.
#[utoipa::path(post, path = "/groups", tag = "people", params(Remarks), request_body = NewGroup,
    responses((status = 200, body = Receipt)))]
async fn create_group(
    committer: Committer,
    Query(remarks): Query<Remarks>,
    Json(NewGroup { id, name }): Json<NewGroup>,
) -> Committed {
    committer.act(remarks, Action::CreateGroup { id, name }).await
}

/// A group.
#[utoipa::path(get, path = "/groups/{group}", tag = "people", params(("group" = String, Path)),
    responses((status = 200, body = Group), (status = 403)))]
async fn get_group(caller: Caller, Path(id): Path<String>) -> Result<Json<Group>> {
    from_directory(caller, move |directory| Ok(Group::of(directory, directory.resolve_group(&id)?))).await
}

/// Changes a group's id or display name.
#[utoipa::path(patch, path = "/groups/{group}", tag = "people", params(("group" = String, Path), Remarks),
    request_body = GroupUpdate, responses((status = 200, body = Receipt)))]
async fn update_group(
    committer: Committer,
    Path(id): Path<String>,
    Query(remarks): Query<Remarks>,
    Json(update): Json<GroupUpdate>,
) -> Committed {
    committer.act(remarks, Action::UpdateGroup { id, new_id: update.id, name: update.name }).await
}

/// Deletes a group, with its entries and memberships.
#[utoipa::path(delete, path = "/groups/{group}", tag = "people", params(("group" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn delete_group(committer: Committer, Path(id): Path<String>, Query(remarks): Query<Remarks>) -> Committed {
    committer.act(remarks, Action::DeletePrincipal { principal: format!("group:{id}") }).await
}

/// A group's direct members, groups first.
#[utoipa::path(get, path = "/groups/{group}/members", tag = "people", params(("group" = String, Path), Window),
    responses((status = 200, body = Page<Named>), (status = 403)))]
async fn list_members(caller: Caller, Path(id): Path<String>, Paged(window, _): Paged) -> Result<Json<Page<Named>>> {
    from_directory(caller, move |directory| {
        let group = directory.resolve_group(&id)?;
        let named = |&member| Named::of(directory, member).until(directory.membership_end(group, member));
        Ok(window.page(directory.members(group), named))
    })
    .await
}

/// Every user that a group holds, at any depth.
#[utoipa::path(get, path = "/groups/{group}/people", tag = "people", params(("group" = String, Path), Window),
    responses((status = 200, body = Page<Named>), (status = 403)))]
async fn list_people(caller: Caller, Path(id): Path<String>, Paged(window, _): Paged) -> Result<Json<Page<Named>>> {
    from_directory(caller, move |directory| {
        Ok(window.page(directory.users_in(directory.resolve_group(&id)?), |&user| Named::of(directory, user)))
    })
    .await
}

/// Puts a user or group in a group, for good or for a time. A cycle is refused and named.
#[utoipa::path(put, path = "/groups/{group}/members/{principal}", tag = "people",
    params(("group" = String, Path), ("principal" = String, Path), Joining), responses((status = 200, body = Receipt)))]
async fn add_member(
    committer: Committer,
    Path((group, member)): Path<(String, String)>,
    Query(Joining { until, reason, base_revision }): Query<Joining>,
) -> Committed {
    let action = match until {
        Some(until) => Action::AddMemberUntil { group, member, until },
        None => Action::AddMember { group, member },
    };
    committer.act(Remarks { reason, base_revision }, action).await
}

/// Takes a user or group out of a group.
#[utoipa::path(delete, path = "/groups/{group}/members/{principal}", tag = "people",
    params(("group" = String, Path), ("principal" = String, Path), Remarks), responses((status = 200, body = Receipt)))]
async fn remove_member(
    committer: Committer,
    Path((group, member)): Path<(String, String)>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::RemoveMember { group, member }).await
}
