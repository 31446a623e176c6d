//! Elements of every kind: finding, listing, creating, renaming, moving, copying and deleting them.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::Receipt;
use whocan_core::{AclsFrom, Action, ElementId, ElementRef, Kind, NamedEntry, Needle, Permissions};

use super::Routes;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(search_elements, create_element))
        .routes(routes!(get_element, delete_element))
        .routes(routes!(list_children))
        .routes(routes!(rename_element))
        .routes(routes!(move_element))
        .routes(routes!(copy_element))
}

/// What anyone who may know of an element is told about it.
#[derive(Serialize, ToSchema)]
pub struct Element {
    id: ElementId,
    kind: Kind,
    /// Empty for a built-in element.
    name: String,
    /// It starts with `…` where a container is hidden from the caller.
    path: String,
    /// `null` at the top level, and where the container is hidden.
    parent: Option<ElementId>,
    /// What the caller holds on it.
    permissions: Permissions,
}

impl Element {
    /// An element that the caller's sight has already passed.
    pub fn seen_by(caller: &Caller, id: ElementId) -> Self {
        let (repository, sight) = (caller.repository(), caller.sight());
        Self {
            id,
            kind: repository.kind(id).unwrap_or(Kind::Document),
            name: repository.name(id).to_owned(),
            path: sight.path(id),
            parent: sight.parent(id),
            permissions: sight.permissions(id),
        }
    }
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Search {
    /// Only this kind.
    kind: Option<Kind>,
    /// Only names that hold this text, in any letter case.
    name_contains: Option<String>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewElement {
    kind: Kind,
    /// Its container; left out for a type, field or layout style.
    parent: Option<ElementRef>,
    name: String,
    /// Its own ACL. Left out, it gets what its kind starts with.
    acl: Option<Vec<NamedEntry>>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewName {
    name: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Move {
    /// The new container.
    to: ElementRef,
    /// Left out, each element keeps its ACL.
    #[serde(default)]
    acls: AclsFrom,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Duplicate {
    /// The container of the copy; left out for a type, field or layout style.
    to: Option<ElementRef>,
    /// Left out, the original's.
    name: Option<String>,
    acls: AclsFrom,
}

/// The elements that the caller may know of, in order of id.
#[utoipa::path(get, path = "/elements", tag = "elements", params(Search, Window),
    responses((status = 200, body = Page<Element>)))]
async fn search_elements(caller: Caller, Paged(window, search): Paged<Search>) -> Result<Json<Page<Element>>> {
    caller
        .answer(move |caller| {
            let (repository, sight) = (caller.repository(), caller.sight());
            let needle = Needle::new(&search.name_contains.unwrap_or_default());
            let is_found = |&id: &ElementId| {
                search.kind.is_none_or(|kind| repository.kind(id) == Some(kind))
                    && needle.matches(repository.name(id))
                    && sight.knows(id)
            };
            Ok(window.page(repository.elements().filter(is_found), |id| Element::seen_by(caller, id)))
        })
        .await
}

/// Adds an element. Needs WRITE on its container, which for the top level is `content-admin`.
#[utoipa::path(post, path = "/elements", tag = "elements", params(Remarks), request_body = NewElement,
    responses((status = 200, body = Receipt)))]
async fn create_element(
    committer: Committer,
    Query(remarks): Query<Remarks>,
    Json(NewElement { kind, parent, name, acl }): Json<NewElement>,
) -> Committed {
    committer.act(remarks, Action::Create { kind, parent, name, acl }).await
}

/// An element's id, kind, name and place, and what the caller holds on it.
#[utoipa::path(get, path = "/elements/{element}", tag = "elements", params(("element" = String, Path)),
    responses((status = 200, body = Element)))]
async fn get_element(caller: Caller, Path(element): Path<ElementRef>) -> Result<Json<Element>> {
    Ok(Json(Element::seen_by(&caller, caller.sight().resolve(&element)?)))
}

/// Deletes an element and its contents. Needs WRITE on the container, the element and everything inside it.
#[utoipa::path(delete, path = "/elements/{element}", tag = "elements", params(("element" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn delete_element(
    committer: Committer,
    Path(element): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::Delete { element }).await
}

/// What a container holds, then the documents that a category or type lists, each in name order. Needs LIST.
#[utoipa::path(get, path = "/elements/{element}/children", tag = "elements", params(("element" = String, Path), Window),
    responses((status = 200, body = Page<Element>), (status = 403)))]
async fn list_children(
    caller: Caller,
    Path(container): Path<ElementRef>,
    Paged(window, _): Paged,
) -> Result<Json<Page<Element>>> {
    caller
        .answer(move |caller| {
            let sight = caller.sight();
            Ok(window.page(sight.list(sight.resolve(&container)?)?, |id| Element::seen_by(caller, id)))
        })
        .await
}

/// Renames an element. Needs WRITE.
#[utoipa::path(put, path = "/elements/{element}/name", tag = "elements", params(("element" = String, Path), Remarks),
    request_body = NewName, responses((status = 200, body = Receipt)))]
async fn rename_element(
    committer: Committer,
    Path(element): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
    Json(NewName { name }): Json<NewName>,
) -> Committed {
    committer.act(remarks, Action::Rename { element, name }).await
}

/// Moves an element. Needs WRITE on it and both containers, and to take the target's ACL, PROTECT on all that moves.
#[utoipa::path(post, path = "/elements/{element}/move", tag = "elements", params(("element" = String, Path), Remarks),
    request_body = Move, responses((status = 200, body = Receipt)))]
async fn move_element(
    committer: Committer,
    Path(element): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
    Json(Move { to, acls }): Json<Move>,
) -> Committed {
    committer.act(remarks, Action::Move { element, to, acls }).await
}

/// Copies an element and its contents. Needs READ on all of them, and WRITE on the target.
#[utoipa::path(post, path = "/elements/{element}/copy", tag = "elements", params(("element" = String, Path), Remarks),
    request_body = Duplicate, responses((status = 200, body = Receipt)))]
async fn copy_element(
    committer: Committer,
    Path(element): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
    Json(Duplicate { to, name, acls }): Json<Duplicate>,
) -> Committed {
    committer.act(remarks, Action::Copy { element, to, name, acls }).await
}
