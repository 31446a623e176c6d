//! Changes that the server works out and does not commit: the caller previews or commits them like any other.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::ChangeRequest;
use whocan_core::{Action, Capability, Context, ElementRef};

use super::Routes;
use super::comparisons::two_people;
use super::decisions::Decision;
use super::safeguards::FoundOn;
use crate::clock::now;
use crate::failure::Result;
use crate::http::caller::Caller;
use crate::http::extract::{Json, Query};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(propose_flips))
        .routes(routes!(propose_same_access))
        .routes(routes!(propose_same_acl))
        .routes(routes!(propose_fix))
}

#[derive(Serialize, ToSchema)]
struct Flips {
    /// The answer as it is now.
    allowed: bool,
    /// The least far-reaching first.
    flips: Vec<Flip>,
}

/// One way to flip a decision.
#[derive(Serialize, ToSchema)]
struct Flip {
    /// What to do, such as "Add bob to editors".
    sentence: String,
    /// How many other answers it alters, each being one user's one permission on one element.
    other_answers: u64,
    /// How many other people's access it alters.
    other_people: usize,
    /// Its whole impact, in clauses.
    impact: Vec<String>,
    change: ChangeRequest,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct PersonAndModel {
    /// The id of the user who is to gain.
    to: String,
    /// The id of the user whose access they get.
    like: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ElementAndModel {
    /// The element that is to change.
    #[param(value_type = String)]
    to: ElementRef,
    /// The element whose entries and restrictions it gets.
    #[param(value_type = String)]
    like: ElementRef,
}

/// It carries the revision, so that it is refused once it would do anything but what it was worked out to do.
fn proposal(caller: &Caller, actions: Vec<Action>) -> ChangeRequest {
    ChangeRequest { actions, base_revision: Some(caller.head.revision), ..ChangeRequest::default() }
}

/// The changes that would flip a decision, that the caller may make and that break no guardrail.
#[utoipa::path(get, path = "/proposals/flips", tag = "proposals", params(Decision),
    responses((status = 200, body = Flips), (status = 404)))]
async fn propose_flips(caller: Caller, Query(decision): Query<Decision>) -> Result<Json<Flips>> {
    caller
        .answer(move |caller| {
            let (repository, (user, element)) = (caller.repository(), decision.resolve(caller)?);
            let flips = repository.flips(Context::new(caller.user, now()), user, decision.permission, element)?;
            let flips = flips.into_iter().map(|flip| Flip {
                sentence: flip.sentence,
                other_answers: flip.other_answers,
                other_people: flip.other_people,
                impact: flip.impact,
                change: proposal(caller, flip.actions),
            });
            Ok(Flips { allowed: repository.is_authorized(user, decision.permission, element), flips: flips.collect() })
        })
        .await
}

/// The change that gives one person what another has, and takes nothing away. For administrators and auditors.
#[utoipa::path(get, path = "/proposals/same-access", tag = "proposals", params(PersonAndModel),
    responses((status = 200, body = ChangeRequest), (status = 404)))]
async fn propose_same_access(caller: Caller, Query(pair): Query<PersonAndModel>) -> Result<Json<ChangeRequest>> {
    caller.sight().require_everywhere(Capability::Compare)?;
    let [to, like] = two_people(&caller, [&pair.to, &pair.like])?;
    caller.answer(move |caller| Ok(proposal(caller, caller.repository().give_same_access(to, like)))).await
}

/// The change that gives one element the entries and restrictions of another. Needs PROTECT on `to`, and READ or PROTECT
/// on `like`.
#[utoipa::path(get, path = "/proposals/same-acl", tag = "proposals", params(ElementAndModel),
    responses((status = 200, body = ChangeRequest), (status = 404)))]
async fn propose_same_acl(caller: Caller, Query(pair): Query<ElementAndModel>) -> Result<Json<ChangeRequest>> {
    let (to, like) = (caller.managed(&pair.to)?, caller.sight().resolve(&pair.like)?);
    caller.sight().acl(like)?;
    caller.answer(move |caller| Ok(proposal(caller, caller.repository().give_same_acl(to, like)?))).await
}

/// The change that puts a finding right. It has no actions where there is no obvious remedy. A manager may ask
/// about what they manage.
#[utoipa::path(post, path = "/proposals/fix", tag = "proposals", request_body = FoundOn,
    responses((status = 200, body = ChangeRequest), (status = 404)))]
async fn propose_fix(caller: Caller, Json(FoundOn { cause, elements }): Json<FoundOn>) -> Result<Json<ChangeRequest>> {
    caller.require(Capability::SeeFindings)?;
    caller
        .answer(move |caller| {
            let elements: Result<Vec<_>, _> = elements.iter().map(|element| caller.managed(element)).collect();
            let (copy, mut elements) = (caller.sight().redacted(), elements?);
            elements.retain(|&element| copy.sight(caller.authority).is_told_of(cause, element));
            Ok(proposal(caller, copy.fix(cause, &elements)))
        })
        .await
}
