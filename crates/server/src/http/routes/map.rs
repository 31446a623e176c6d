//! The measures from which a picture of the tree is drawn, a level at a time.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::{Capability, ElementId, ElementRef, Permission, Permissions};

use super::Routes;
use super::elements::Element;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::extract::{Json, Path};
use crate::http::paging::{Page, Paged, Window};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(get_map))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Colouring {
    /// What `audience` counts. Left out, READ.
    permission: Option<Permission>,
    /// The id of a user, whose access is given in `held`.
    user: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct MapLevel {
    top: Tile,
    /// What lives in it, in name order.
    children: Page<Tile>,
}

#[derive(Serialize, ToSchema)]
struct Tile {
    element: Element,
    /// How many elements its subtree has, itself included.
    size: u32,
    /// How many users hold the permission on it, administrators included; `null` where the caller does not manage it.
    audience: Option<u32>,
    /// A number that it shares, on this revision, with just the elements of its kind, ACL and restrictions. It is
    /// `null` where `audience` is.
    policy: Option<usize>,
    /// What the user holds on it; `null` if no user was named, and where `audience` is.
    held: Option<Permissions>,
}

/// An element and what lives in it, each with its size, audience and distinct ACL. A manager gets what they can see,
/// measured where they manage it.
#[utoipa::path(get, path = "/elements/{element}/map", tag = "comparisons",
    params(("element" = String, Path), Colouring, Window), responses((status = 200, body = MapLevel)))]
async fn get_map(
    caller: Caller,
    Path(top): Path<ElementRef>,
    Paged(window, Colouring { permission, user }): Paged<Colouring>,
) -> Result<Json<MapLevel>> {
    caller.require(Capability::SeeMap)?;
    caller
        .answer(move |caller| {
            let (sight, repository) = (caller.sight(), caller.sight().redacted());
            let (top, user) = (sight.resolve(&top)?, user.map(|id| caller.visible_user(&id)).transpose()?);
            let sizes = repository.subtree_sizes();
            let audiences = repository.audience_sizes(permission.unwrap_or(Permission::Read));
            let tile = |id: ElementId| {
                let policy = sight.may_on(Capability::SeeMap, id).then(|| repository.policy_id(id).index());
                Tile {
                    element: Element::seen_by(caller, id),
                    size: sizes[id.index()],
                    audience: policy.map(|policy| audiences[policy]),
                    policy,
                    held: policy.and(user).map(|user| repository.permissions(user, id)),
                }
            };
            Ok(MapLevel { top: tile(top), children: window.page(repository.children(top).iter().copied(), tile) })
        })
        .await
}
