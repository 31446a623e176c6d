//! Roles, master ACLs, auditors and settings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::bundle::Settings;
use whocan_core::wire::Receipt;
use whocan_core::{Action, Capability, Error, Kind, NamedEntry, OwnAcl, Permissions, Reasons, Role, WithoutAcl};

use super::Routes;
use super::acls::WholeAcl;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_roles))
        .routes(routes!(save_role, delete_role))
        .routes(routes!(list_master_acls))
        .routes(routes!(save_master_acl, delete_master_acl))
        .routes(routes!(list_auditors))
        .routes(routes!(add_auditor, remove_auditor))
        .routes(routes!(get_settings, set_settings))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RolePermissions {
    /// What the role allows on each kind.
    permissions: BTreeMap<Kind, Permissions>,
}

#[derive(Serialize, ToSchema)]
struct MasterAcl {
    name: String,
    acl: Vec<NamedEntry>,
}

#[derive(Serialize, ToSchema)]
struct RepositorySettings {
    without_acl: WithoutAcl,
    /// Left out, it is `any`.
    #[serde(skip_serializing_if = "Option::is_none")]
    own_acl: Option<OwnAcl>,
    /// Left out while it is `optional`.
    #[serde(skip_serializing_if = "Option::is_none")]
    reasons: Option<Reasons>,
}

/// The built-in roles, then the custom ones by name. Needs PROTECT on some element.
#[utoipa::path(get, path = "/roles", tag = "catalog", params(Window),
    responses((status = 200, body = Page<Role>), (status = 403)))]
async fn list_roles(caller: Caller, Paged(window, _): Paged) -> Result<Json<Page<Role>>> {
    caller.require(Capability::SeePeople)?;
    Ok(Json(window.page(caller.repository().roles(), |role| role)))
}

/// Adds a custom role, or replaces the one of that name. Needs WRITE on `content-admin`.
#[utoipa::path(put, path = "/roles/{name}", tag = "catalog", params(("name" = String, Path), Remarks),
    request_body = RolePermissions, responses((status = 200, body = Receipt)))]
async fn save_role(
    committer: Committer,
    Path(name): Path<String>,
    Query(remarks): Query<Remarks>,
    Json(RolePermissions { permissions }): Json<RolePermissions>,
) -> Committed {
    committer.act(remarks, Action::SaveRole(Role { name, permissions })).await
}

/// Deletes a custom role. Entries that it wrote stay. Needs WRITE on `content-admin`.
#[utoipa::path(delete, path = "/roles/{name}", tag = "catalog", params(("name" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn delete_role(committer: Committer, Path(name): Path<String>, Query(remarks): Query<Remarks>) -> Committed {
    committer.act(remarks, Action::DeleteRole { name }).await
}

/// The master ACLs, by name. Needs PROTECT on some element.
#[utoipa::path(get, path = "/master-acls", tag = "catalog", params(Window),
    responses((status = 200, body = Page<MasterAcl>), (status = 403)))]
async fn list_master_acls(caller: Caller, Paged(window, _): Paged) -> Result<Json<Page<MasterAcl>>> {
    caller.require(Capability::SeePeople)?;
    let repository = caller.repository();
    Ok(Json(window.page(repository.master_acls(), |master| MasterAcl {
        name: master.name.clone(),
        acl: master.acl.named(repository.directory()),
    })))
}

/// Adds a master ACL, or replaces the one of that name. Needs WRITE on `content-admin`.
#[utoipa::path(put, path = "/master-acls/{name}", tag = "catalog", params(("name" = String, Path), Remarks),
    request_body = WholeAcl, responses((status = 200, body = Receipt)))]
async fn save_master_acl(
    committer: Committer,
    Path(name): Path<String>,
    Query(remarks): Query<Remarks>,
    Json(WholeAcl { acl }): Json<WholeAcl>,
) -> Committed {
    committer.act(remarks, Action::SaveMasterAcl { name, acl }).await
}

/// Deletes a master ACL. Copies of it stay. Needs WRITE on `content-admin`.
#[utoipa::path(delete, path = "/master-acls/{name}", tag = "catalog", params(("name" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn delete_master_acl(
    committer: Committer,
    Path(name): Path<String>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::DeleteMasterAcl { name }).await
}

/// The users and groups that are listed as auditors, as `user:ada` or `group:audit`. For administrators and auditors.
#[utoipa::path(get, path = "/auditors", tag = "catalog", params(Window),
    responses((status = 200, body = Page<String>), (status = 403)))]
async fn list_auditors(caller: Caller, Paged(window, _): Paged) -> Result<Json<Page<String>>> {
    caller.require(Capability::SeeGovernance)?;
    let repository = caller.repository();
    Ok(Json(window.page(repository.auditors(), |listed| repository.directory().reference(listed))))
}

/// Lists a user or group as an auditor. Needs PROTECT on `content-admin`.
#[utoipa::path(put, path = "/auditors/{principal}", tag = "catalog", params(("principal" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn add_auditor(committer: Committer, Path(principal): Path<String>, Query(remarks): Query<Remarks>) -> Committed {
    committer.act(remarks, Action::AddAuditor { principal }).await
}

/// Takes a user or group off the list of auditors. Needs PROTECT on `content-admin`.
#[utoipa::path(delete, path = "/auditors/{principal}", tag = "catalog", params(("principal" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn remove_auditor(
    committer: Committer,
    Path(principal): Path<String>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::RemoveAuditor { principal }).await
}

/// The repository's settings.
#[utoipa::path(get, path = "/settings", tag = "catalog", responses((status = 200, body = RepositorySettings)))]
async fn get_settings(caller: Caller) -> Json<RepositorySettings> {
    let repository = caller.repository();
    let own_acl = Some(repository.own_acl()).filter(|&setting| setting != OwnAcl::default());
    let reasons = Some(repository.reasons()).filter(|&setting| setting != Reasons::default());
    Json(RepositorySettings { without_acl: repository.without_acl(), own_acl, reasons })
}

/// Changes the settings that are given. Needs PROTECT on `content-admin`.
#[utoipa::path(put, path = "/settings", tag = "catalog", params(Remarks), request_body = Settings,
    responses((status = 200, body = Receipt)))]
async fn set_settings(
    committer: Committer,
    Query(remarks): Query<Remarks>,
    Json(settings): Json<Settings>,
) -> Committed {
    let actions = [
        settings.without_acl.map(Action::SetWithoutAcl),
        settings.own_acl.map(Action::SetOwnAcl),
        settings.reasons.map(Action::SetReasons),
    ];
    let actions = Vec::from_iter(actions.into_iter().flatten());
    if actions.is_empty() {
        return Err(Error::invalid("no setting is given")
            .with_hint("send `without_acl`, `own_acl` or `reasons`")
            .into());
    }
    committer.commit(remarks.on(actions), Vec::new()).await
}
