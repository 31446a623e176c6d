//! Who may do what. Anyone may ask about themselves; asking about others needs PROTECT on the element, or a
//! service token.

use std::collections::BTreeMap;

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::{Answer, ElementId, ElementRef, Error, ErrorKind, Permission, Permissions, Until, UserId};

use super::Routes;
use super::elements::Element;
use super::users::Named;
use crate::failure::Result;
use crate::http::App;
use crate::http::asker::Asker;
use crate::http::caller::Caller;
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};
use crate::ledger::Moment;

pub fn questions() -> Routes {
    Routes::new().routes(routes!(check)).routes(routes!(filter_accessible)).routes(routes!(who_can))
}

pub fn routes() -> Routes {
    Routes::new().routes(routes!(list_access))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Question {
    /// A user's id. An unknown user holds nothing.
    user: String,
    permission: Permission,
    /// An element's id, its path, or `kind:/path`.
    #[param(value_type = String)]
    element: ElementRef,
    /// A revision, or an RFC 3339 time past or future, in place of the present. For administrators.
    #[param(value_type = Option<String>, example = "1")]
    as_of: Option<Moment>,
}

/// A decision about a user who exists.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Decision {
    /// A user's id.
    user: String,
    pub permission: Permission,
    /// An element's id, its path, or `kind:/path`.
    #[param(value_type = String)]
    element: ElementRef,
}

impl Decision {
    /// Its user and its element, if the caller may know of them.
    pub fn resolve(&self, caller: &Caller) -> Result<(UserId, ElementId), Error> {
        Ok((caller.visible_user(&self.user)?, caller.sight().resolve(&self.element)?))
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Candidates {
    /// A user's id. An unknown user holds nothing.
    user: String,
    permission: Permission,
    elements: Vec<ElementRef>,
}

#[derive(Serialize, ToSchema)]
struct Accessible {
    /// Those of the elements on which the user holds the permission, in the order and the form given.
    elements: Vec<ElementRef>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Wanted {
    permission: Permission,
    /// A revision, or an RFC 3339 time past or future, in place of the present. For administrators.
    #[param(value_type = Option<String>, example = "1")]
    as_of: Option<Moment>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Narrowing {
    /// Only elements on which the user holds this.
    permission: Option<Permission>,
}

#[derive(Serialize, ToSchema)]
struct Access {
    element: Element,
    /// What the user holds on it.
    held: Permissions,
    /// When they stop holding some of that.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[schema(required = false)]
    until: BTreeMap<Permission, Until>,
}

/// Whether a user holds a permission on an element, and why.
#[utoipa::path(get, path = "/check", tag = "decisions", params(Question),
    responses((status = 200, body = Answer), (status = 403), (status = 404)))]
async fn check(State(app): State<App>, asker: Asker, Query(question): Query<Question>) -> Result<Json<Answer>> {
    let asker = asker.at(&app, question.as_of).await?;
    let (repository, element) = (asker.repository(), asker.sight().resolve(&question.element)?);
    let user = repository.directory().find_user(&question.user);
    Ok(Json(asker.sight().answer(user, question.permission, element)?))
}

/// Of a list of elements, those on which a user holds a permission. One that is missing or hidden is left out.
#[utoipa::path(post, path = "/accessible", tag = "decisions", request_body = Candidates,
    responses((status = 200, body = Accessible)))]
async fn filter_accessible(asker: Asker, Json(candidates): Json<Candidates>) -> Result<Json<Accessible>> {
    asker
        .answer(move |asker| {
            let (repository, sight) = (asker.repository(), asker.sight());
            let user = repository.directory().find_user(&candidates.user);
            let mut elements = Vec::new();
            for (index, reference) in candidates.elements.into_iter().enumerate() {
                let element = match sight.resolve(&reference) {
                    Err(error) if error.kind == ErrorKind::NotFound => continue,
                    found => found.map_err(|error| error.at(format!("elements[{index}]")))?,
                };
                sight.require_inspect(user, element)?;
                if user.is_some_and(|user| repository.is_authorized(user, candidates.permission, element)) {
                    elements.push(reference);
                }
            }
            Ok(Accessible { elements })
        })
        .await
}

/// Every user who holds a permission on an element, with groups opened up into people. Needs PROTECT.
#[utoipa::path(get, path = "/elements/{element}/who-can", tag = "decisions",
    params(("element" = String, Path), Wanted, Window), responses((status = 200, body = Page<Named>), (status = 403)))]
async fn who_can(
    State(app): State<App>,
    asker: Asker,
    Path(element): Path<ElementRef>,
    Paged(window, Wanted { permission, as_of }): Paged<Wanted>,
) -> Result<Json<Page<Named>>> {
    let asker = asker.at(&app, as_of).await?;
    asker
        .answer(move |asker| {
            let (repository, sight) = (asker.repository(), asker.sight());
            let element = sight.resolve(&element)?;
            sight.require_inspect(None, element)?;
            let named =
                |user| Named::of(repository.directory(), user).until(repository.held_until(user, permission, element));
            Ok(window.page(repository.who_can(permission, element), named))
        })
        .await
}

/// The elements on which a user holds something, of those on which the caller may ask, in order of id.
#[utoipa::path(get, path = "/users/{user}/access", tag = "decisions", params(("user" = String, Path), Narrowing, Window),
    responses((status = 200, body = Page<Access>), (status = 403)))]
async fn list_access(
    caller: Caller,
    Path(user): Path<String>,
    Paged(window, Narrowing { permission }): Paged<Narrowing>,
) -> Result<Json<Page<Access>>> {
    caller
        .answer(move |caller| {
            let (user, sight) = (caller.visible_user(&user)?, caller.sight());
            let view = caller.repository().view(user);
            let mut elements = view.elements(permission.map_or(Permissions::ALL, Permissions::from));
            elements.retain(|&element| sight.require_inspect(Some(user), element).is_ok());
            Ok(window.page(elements, |id| {
                let (held, end) = (view.permissions(id), |it| caller.repository().held_until(user, it, id).map(Until));
                let until = held.iter().filter_map(|permission| Some((permission, end(permission)?))).collect();
                Access { element: Element::seen_by(caller, id), held, until }
            }))
        })
        .await
}
