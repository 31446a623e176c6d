//! Planning and applying an access model that is kept in a file.

use axum::extract::State;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;
use whocan_core::wire::{ChangeRequest, Receipt};
use whocan_core::{Bundle, Desired};

use super::Routes;
use crate::answers::Itemised;
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer};
use crate::http::extract::{Json, Query};
use crate::ledger::Job;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(plan_bundle)).routes(routes!(apply_bundle))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct PlanOptions {
    /// Whether the users, groups, entries and rules that the bundle lacks are removed.
    prune: Option<bool>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ApplyOptions {
    /// Whether the users, groups, entries and rules that the bundle lacks are removed.
    prune: Option<bool>,
    /// Why, for the log.
    reason: Option<String>,
    /// The revision of the plan. It is refused if it would no longer do what it did there.
    base_revision: Option<u64>,
}

impl ApplyOptions {
    /// What is to be applied, and the remarks on it as a change with no actions.
    pub fn on(self, bundle: Bundle) -> (Desired, ChangeRequest) {
        let Self { prune, reason, base_revision } = self;
        let remarks = ChangeRequest { reason: reason.unwrap_or_default(), base_revision, ..ChangeRequest::default() };
        (desired(bundle, prune), remarks)
    }
}

fn desired(bundle: Bundle, prune: Option<bool>) -> Desired {
    Desired::new(bundle).pruning(prune.unwrap_or_default())
}

/// Every edit that applying the bundle would make, and each person affected. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/plan", tag = "files", params(PlanOptions), request_body = Bundle,
    responses((status = 200, body = Itemised), (status = 404), (status = 409)))]
async fn plan_bundle(
    State(app): State<App>,
    caller: Caller,
    Query(PlanOptions { prune }): Query<PlanOptions>,
    Json(bundle): Json<Bundle>,
) -> Result<Json<Itemised>> {
    let change = caller.rehearsal(ChangeRequest::default()).doing(Job::Apply(desired(bundle, prune)));
    let plan = app.ledger.dry_run(change, caller.head.clone()).await?;
    // Whoever may import is an administrator, from whom nothing is hidden.
    caller.answer(move |caller| Ok(Itemised::new(&plan, Some(caller.head.revision)))).await
}

/// Makes the access model match a bundle, and creates or deletes no document. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/apply", tag = "files", params(ApplyOptions), request_body = Bundle,
    responses((status = 200, body = Receipt)))]
async fn apply_bundle(
    committer: Committer,
    Query(options): Query<ApplyOptions>,
    Json(bundle): Json<Bundle>,
) -> Committed {
    let (desired, remarks) = options.on(bundle);
    committer.carry_out(remarks, Job::Apply(desired)).await
}
