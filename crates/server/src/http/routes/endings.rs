//! End dates: what is going to end, and the ends of accounts and memberships. An entry's is part of its ACL.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::Receipt;
use whocan_core::{Action, Capability, Timestamp, Until};

use super::Routes;
use crate::answers::Ending;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_endings)).routes(routes!(set_account_end)).routes(routes!(set_membership_end))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Horizon {
    /// Only what ends by this RFC 3339 time.
    through: Option<Until>,
    /// Gives each item the `actions` that move its end to this time.
    move_to: Option<Until>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Term {
    /// The new end; `null` for none.
    #[serde(deserialize_with = "Option::deserialize")]
    #[schema(required = true)]
    until: Option<Until>,
}

/// What is going to end, soonest first, with what is really lost by it. A manager gets the entries that they manage.
#[utoipa::path(get, path = "/endings", tag = "decisions", params(Horizon, Window),
    responses((status = 200, body = Page<Ending>), (status = 403)))]
async fn list_endings(caller: Caller, Paged(window, horizon): Paged<Horizon>) -> Result<Json<Page<Ending>>> {
    caller
        .answer(move |caller| {
            caller.require(Capability::Inspect)?;
            let endings = caller.sight().endings(horizon.through.map_or(Timestamp::MAX, |through| through.0));
            let visible = caller.sight().redacted();
            Ok(window.page(endings, |ending| {
                let mut item = Ending::of(&visible, &ending);
                item.actions = horizon.move_to.map(|end| ending.moved_to(&visible, Some(end.0))).unwrap_or_default();
                item
            }))
        })
        .await
}

/// Sets, moves or clears the moment at which a user is deactivated. Needs WRITE on `content-admin`.
#[utoipa::path(put, path = "/users/{user}/until", tag = "people", params(("user" = String, Path), Remarks),
    request_body = Term, responses((status = 200, body = Receipt)))]
async fn set_account_end(
    committer: Committer,
    Path(user): Path<String>,
    Query(remarks): Query<Remarks>,
    Json(Term { until }): Json<Term>,
) -> Committed {
    committer.act(remarks, Action::SetAccountEnd { user, until }).await
}

/// Sets, moves or clears the end of a membership. Needs WRITE on `content-admin`.
#[utoipa::path(put, path = "/groups/{group}/members/{principal}/until", tag = "people",
    params(("group" = String, Path), ("principal" = String, Path), Remarks),
    request_body = Term, responses((status = 200, body = Receipt)))]
async fn set_membership_end(
    committer: Committer,
    Path((group, member)): Path<(String, String)>,
    Query(remarks): Query<Remarks>,
    Json(Term { until }): Json<Term>,
) -> Committed {
    committer.act(remarks, Action::SetMembershipEnd { group, member, until }).await
}
