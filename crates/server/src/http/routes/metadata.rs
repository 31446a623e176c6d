//! What an element holds besides its name and ACL: its description, links, field values and versions.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::Permission::{Publish, Read};
use whocan_core::wire::Receipt;
use whocan_core::{Action, Body, ElementId, ElementRef, Metadata, Version};

use super::Routes;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_metadata, set_metadata)).routes(routes!(list_versions))
}

/// An element's metadata. Each kind uses only its own parts, and links to hidden elements are left out.
#[derive(Serialize, ToSchema)]
struct ElementMetadata {
    description: String,
    /// A document's type.
    doc_type: Option<ElementId>,
    /// The categories that a document is filed in.
    categories: BTreeSet<ElementId>,
    /// A document's values, by the name of the field.
    values: BTreeMap<String, String>,
    /// The number of a document's published version.
    published: Option<u32>,
    /// The id of the user who has a document checked out.
    checked_out_by: Option<String>,
    /// A type's fields.
    fields: BTreeSet<ElementId>,
    /// A type's layout styles.
    styles: BTreeSet<ElementId>,
    /// A descriptor's kind of client.
    client: String,
    /// A descriptor's layout document.
    layout: Option<ElementId>,
}

/// A version of a document. Without READ, its `author`, `comment` and `body` are `null`.
#[derive(Serialize, ToSchema)]
struct DocumentVersion {
    number: u32,
    /// When it was checked in, in Unix seconds.
    at: i64,
    published: bool,
    author: Option<String>,
    comment: Option<String>,
    body: Option<Body>,
}

/// An element's metadata. Needs READ.
#[utoipa::path(get, path = "/elements/{element}/metadata", tag = "elements", params(("element" = String, Path)),
    responses((status = 200, body = ElementMetadata), (status = 403)))]
async fn get_metadata(caller: Caller, Path(element): Path<ElementRef>) -> Result<Json<ElementMetadata>> {
    let (repository, sight) = (caller.repository(), caller.sight());
    let id = sight.resolve(&element)?;
    sight.require(Read, id)?;
    let details = sight.details(id);
    Ok(Json(ElementMetadata {
        description: details.description,
        doc_type: details.doc_type,
        categories: details.categories,
        values: details.values.into_iter().map(|(field, value)| (repository.name(field).to_owned(), value)).collect(),
        published: details.published,
        checked_out_by: details.checked_out_by.map(|user| repository.directory().id_of(user).to_owned()),
        fields: details.fields,
        styles: details.styles,
        client: details.client,
        layout: details.layout,
    }))
}

/// Edits metadata and links. What is left out stays. Needs WRITE.
#[utoipa::path(patch, path = "/elements/{element}/metadata", tag = "elements",
    params(("element" = String, Path), Remarks), request_body = Metadata, responses((status = 200, body = Receipt)))]
async fn set_metadata(
    committer: Committer,
    Path(element): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
    Json(set): Json<Metadata>,
) -> Committed {
    committer.act(remarks, Action::Describe { element, set }).await
}

/// A document's versions, oldest first. Needs READ, or for numbers and dates alone, PUBLISH.
#[utoipa::path(get, path = "/elements/{element}/versions", tag = "documents", params(("element" = String, Path), Window),
    responses((status = 200, body = Page<DocumentVersion>), (status = 403)))]
async fn list_versions(
    caller: Caller,
    Path(document): Path<ElementRef>,
    Paged(window, _): Paged,
) -> Result<Json<Page<DocumentVersion>>> {
    let sight = caller.sight();
    let id = sight.resolve(&document)?;
    if !sight.holds(Publish, id) {
        sight.require(Read, id)?;
    }
    let (details, reads) = (sight.details(id), sight.holds(Read, id));
    Ok(Json(window.page(details.versions, |Version { number, at, author, comment, body }| DocumentVersion {
        number,
        at,
        published: details.published == Some(number),
        author: reads.then_some(author),
        comment: reads.then_some(comment),
        body: reads.then_some(body),
    })))
}
