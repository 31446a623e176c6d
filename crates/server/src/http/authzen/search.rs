//! Searches for the subjects, resources or actions that an evaluation would permit. What is unknown matches nothing.

use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::{Capability, ElementId, Kind, Permission, UserId};

use super::entities::{Action, FoundResource, Resource, Sought, Subject};
use super::paging::{Cursor, PageRequest, Results};
use super::request::{Body, object, optional};
use crate::failure::Result;
use crate::http::asker::Asker;
use crate::http::extract::Json;
use crate::http::routes::Routes;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(search_subjects)).routes(routes!(search_resources)).routes(routes!(search_actions))
}

#[derive(Deserialize, ToSchema)]
#[schema(as = AuthzenSubjectSearch)]
struct SubjectSearch {
    #[serde(deserialize_with = "object")]
    subject: Sought,
    #[serde(deserialize_with = "object")]
    action: Action,
    #[serde(deserialize_with = "object")]
    resource: Resource,
    #[serde(default, deserialize_with = "optional")]
    page: Option<PageRequest>,
}

#[derive(Deserialize, ToSchema)]
#[schema(as = AuthzenResourceSearch)]
struct ResourceSearch {
    #[serde(deserialize_with = "object")]
    subject: Subject,
    #[serde(deserialize_with = "object")]
    action: Action,
    #[serde(deserialize_with = "object")]
    resource: Sought,
    #[serde(default, deserialize_with = "optional")]
    page: Option<PageRequest>,
}

#[derive(Deserialize, ToSchema)]
#[schema(as = AuthzenActionSearch)]
struct ActionSearch {
    #[serde(deserialize_with = "object")]
    subject: Subject,
    #[serde(deserialize_with = "object")]
    resource: Resource,
    #[serde(default, deserialize_with = "optional")]
    page: Option<PageRequest>,
}

/// The users who may perform an action on a resource. A user who asks needs PROTECT on it.
#[utoipa::path(post, path = "/search/subject", tag = "authzen", request_body = SubjectSearch,
    responses((status = 200, body = Results<Subject>)))]
async fn search_subjects(asker: Asker, Body(search): Body<SubjectSearch>) -> Result<Json<Results<Subject>>> {
    let SubjectSearch { subject, action, resource, page } = search;
    let cursor = Cursor::new(&(&subject, &action, &resource), page)?;
    asker
        .answer(move |asker| {
            let mut users = Vec::new();
            if let (true, Ok(permission), Ok(element)) =
                (subject.is_user(), action.permission(), resource.element(asker))
            {
                asker.sight().require_inspect(None, element)?;
                users = asker.repository().who_can(permission, element);
            }
            cursor.page(&users, UserId::index, |user| Subject::of(asker, user))
        })
        .await
}

/// The elements of one kind on which a subject may perform an action, of those on which the caller may ask.
#[utoipa::path(post, path = "/search/resource", tag = "authzen", request_body = ResourceSearch,
    responses((status = 200, body = Results<FoundResource>)))]
async fn search_resources(asker: Asker, Body(search): Body<ResourceSearch>) -> Result<Json<Results<FoundResource>>> {
    let ResourceSearch { subject, action, resource, page } = search;
    let cursor = Cursor::new(&(&subject, &action, &resource), page)?;
    asker
        .answer(move |asker| {
            let (repository, sight, user) = (asker.repository(), asker.sight(), subject.user(asker));
            if user.is_none() || user != asker.authority.user() {
                sight.require_to(Capability::Inspect)?;
            }
            let mut found = Vec::new();
            if let (Some(user), Ok(permission), Ok(kind)) = (user, action.permission(), resource.r#type.parse::<Kind>())
            {
                let is_wanted = |&id: &ElementId| {
                    repository.kind(id) == Some(kind) && sight.require_inspect(Some(user), id).is_ok()
                };
                found.extend(
                    repository.view(user).elements(permission).into_iter().filter(is_wanted).map(|id| (id, kind)),
                );
            }
            cursor.page(&found, |(id, _)| id.index(), |(id, kind)| FoundResource::of(asker, kind, id))
        })
        .await
}

/// The actions that a subject may perform on a resource.
#[utoipa::path(post, path = "/search/action", tag = "authzen", request_body = ActionSearch,
    responses((status = 200, body = Results<Action>)))]
async fn search_actions(asker: Asker, Body(search): Body<ActionSearch>) -> Result<Json<Results<Action>>> {
    let ActionSearch { subject, resource, page } = search;
    let (cursor, user) = (Cursor::new(&(&subject, &resource), page)?, subject.user(&asker));
    let mut held = Vec::new();
    if let Ok(element) = resource.element(&asker) {
        asker.sight().require_inspect(user, element)?;
        held.extend(user.into_iter().flat_map(|user| asker.repository().permissions(user, element).iter()));
    }
    cursor.page(&held, Permission::index, Action::of).map(Json)
}
