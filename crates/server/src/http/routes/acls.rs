//! ACLs and restrictions, on one element or on many.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::wire::Receipt;
use whocan_core::{
    AclEdit, Action, Assignment, ElementRef, NamedEntry, Permission, Permissions, Selection, TimedEntry,
};

use super::Routes;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(get_acl, set_acl, remove_acl))
        .routes(routes!(get_restriction, restrict, lift_restriction))
        .routes(routes!(assign))
}

#[derive(Serialize, ToSchema)]
struct Protection {
    /// `null` is no ACL, which differs from an ACL with no entries.
    acl: Option<Vec<TimedEntry>>,
    /// The permissions that only administrators may use.
    restricted: Permissions,
    /// A folder's entries for new documents. Left out if it has none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    new_documents: Vec<TimedEntry>,
}

/// A whole ACL.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct WholeAcl {
    pub acl: Vec<NamedEntry>,
}

/// An element's whole ACL.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TimedAcl {
    /// A permission that stays allowed keeps its end, unless `until` gives it another.
    acl: Vec<TimedEntry>,
}

#[derive(Serialize, ToSchema)]
struct Restriction {
    /// Whether only administrators may use the permission here.
    restricted: bool,
}

/// One edit, made to every element of a selection that is not excepted.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AssignmentRequest {
    /// Where.
    to: Selection,
    /// Elements that are passed over, with all that they hold.
    #[serde(default)]
    except: Vec<ElementRef>,
    /// What.
    edit: AclEdit,
    /// Whether targets that the caller may not change are skipped, instead of refusing the change.
    #[serde(default)]
    skip_forbidden: bool,
    /// Whether an allow, a role or a merged master ACL leaves alone a permission that the same principal is denied.
    #[serde(default)]
    keep_denials: bool,
}

impl From<AssignmentRequest> for Action {
    fn from(AssignmentRequest { to, except, edit, skip_forbidden, keep_denials }: AssignmentRequest) -> Self {
        let assignment = Assignment { to, edit, skip_forbidden, keep_denials };
        if except.is_empty() {
            Self::Assign(assignment)
        } else {
            Self::AssignExcept { assignment, except, spare: Vec::new() }
        }
    }
}

fn protection(caller: &Caller, element: &ElementRef) -> Result<Protection> {
    let (repository, sight) = (caller.repository(), caller.sight());
    let id = sight.resolve(element)?;
    let acl = sight.acl(id)?.map(|acl| acl.timed(repository.directory()));
    let restricted = repository.policy(id).map(|policy| policy.restricted).unwrap_or_default();
    Ok(Protection { acl, restricted, new_documents: repository.new_documents(id).timed(repository.directory()) })
}

/// An element's ACL and restrictions. Needs READ or PROTECT.
#[utoipa::path(get, path = "/elements/{element}/acl", tag = "acls", params(("element" = String, Path)),
    responses((status = 200, body = Protection), (status = 403)))]
async fn get_acl(caller: Caller, Path(element): Path<ElementRef>) -> Result<Json<Protection>> {
    protection(&caller, &element).map(Json)
}

/// Replaces an element's whole ACL. What it contains is unchanged. Needs PROTECT.
#[utoipa::path(put, path = "/elements/{element}/acl", tag = "acls", params(("element" = String, Path), Remarks),
    request_body = TimedAcl, responses((status = 200, body = Receipt)))]
async fn set_acl(
    committer: Committer,
    Path(element): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
    Json(TimedAcl { acl }): Json<TimedAcl>,
) -> Committed {
    let edits = TimedEntry::setting(acl)?.into_iter();
    committer.commit(remarks.on(edits.map(|edit| Action::assign(element.clone(), edit)).collect()), Vec::new()).await
}

/// Leaves an element with no ACL. The receipt's `changed` says whether it had one. Needs PROTECT.
#[utoipa::path(delete, path = "/elements/{element}/acl", tag = "acls", params(("element" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn remove_acl(
    committer: Committer,
    Path(element): Path<ElementRef>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::assign(element, AclEdit::RemoveAcl)).await
}

/// Whether a permission is restricted to administrators on an element. Needs READ or PROTECT.
#[utoipa::path(get, path = "/elements/{element}/restrictions/{permission}", tag = "acls",
    params(("element" = String, Path), ("permission" = Permission, Path)),
    responses((status = 200, body = Restriction), (status = 403)))]
async fn get_restriction(
    caller: Caller,
    Path((element, permission)): Path<(ElementRef, Permission)>,
) -> Result<Json<Restriction>> {
    Ok(Json(Restriction { restricted: protection(&caller, &element)?.restricted.contains(permission) }))
}

/// Restricts a permission to administrators, whatever the ACL says. For administrators.
#[utoipa::path(put, path = "/elements/{element}/restrictions/{permission}", tag = "acls",
    params(("element" = String, Path), ("permission" = Permission, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn restrict(
    committer: Committer,
    Path((element, permission)): Path<(ElementRef, Permission)>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::assign(element, AclEdit::Restrict(permission.into()))).await
}

/// Lifts a restriction. For administrators.
#[utoipa::path(delete, path = "/elements/{element}/restrictions/{permission}", tag = "acls",
    params(("element" = String, Path), ("permission" = Permission, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn lift_restriction(
    committer: Committer,
    Path((element, permission)): Path<(ElementRef, Permission)>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::assign(element, AclEdit::Lift(permission.into()))).await
}

/// Makes one edit to every element of a selection. Needs PROTECT on each.
#[utoipa::path(post, path = "/assignments", tag = "acls", params(Remarks), request_body = AssignmentRequest,
    responses((status = 200, body = Receipt)))]
async fn assign(
    committer: Committer,
    Query(remarks): Query<Remarks>,
    Json(request): Json<AssignmentRequest>,
) -> Committed {
    committer.act(remarks, request.into()).await
}
