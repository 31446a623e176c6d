//! What a change would do, without doing it.

use std::collections::BTreeMap;

use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::wire::ChangeRequest;
use whocan_core::{Edit, ElementId, Impact, Permission, Plan, Skip, Tally, UserId};

use super::Routes;
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::extract::Json;
use crate::ledger::Change;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(preview_change))
}

#[derive(Serialize, ToSchema)]
struct Preview {
    /// The revision that it was planned on. Commit with this as `base_revision` to get what is shown here.
    revision: u64,
    /// Whether anything would change.
    changed: bool,
    /// Each action in words.
    steps: Vec<String>,
    /// How many targets would be left as they are, by cause.
    skipped: BTreeMap<Skip, usize>,
    /// Input that would be stored in an equivalent form.
    warnings: Vec<String>,
    /// `null` unless the caller may inspect other people's access to every element whose access it changes.
    impact: Option<ImpactCounts>,
}

/// Who would gain and lose what.
#[derive(Serialize, ToSchema)]
struct ImpactCounts {
    /// One clause for each permission gained or lost.
    description: Vec<String>,
    /// By permission; one that nobody gains is left out.
    gained: BTreeMap<String, Tally>,
    /// By permission; one that nobody loses is left out.
    lost: BTreeMap<String, Tally>,
    /// How many users become administrators.
    new_administrators: usize,
    /// How many existing elements start to offer some permission to everyone.
    opened_to_everyone: usize,
}

impl From<Impact> for ImpactCounts {
    fn from(impact: Impact) -> Self {
        let side = |tally: fn(&Impact, Permission) -> Tally| {
            let all =
                Permission::ALL.into_iter().map(|permission| (permission.to_string(), tally(&impact, permission)));
            all.filter(|(_, tally)| tally.people > 0).collect()
        };
        Self {
            description: impact.describe(),
            gained: side(Impact::gained),
            lost: side(Impact::lost),
            new_administrators: impact.new_administrators().len(),
            opened_to_everyone: impact.opened_to_everyone(),
        }
    }
}

/// Plans a change and counts who would gain and lose by it. It is refused just as committing it would be.
#[utoipa::path(post, path = "/changes/preview", tag = "changes", request_body = ChangeRequest,
    responses((status = 200, body = Preview), (status = 404), (status = 409)))]
async fn preview_change(
    State(app): State<App>,
    caller: Caller,
    Json(request): Json<ChangeRequest>,
) -> Result<Json<Preview>> {
    let plan = app.ledger.preview(Change::new(caller.user, request), caller.head.clone()).await?;
    caller
        .answer(move |caller| {
            Ok(Preview {
                revision: caller.head.revision,
                changed: !plan.edits().is_empty(),
                steps: plan.steps().to_vec(),
                skipped: plan.skipped().iter().map(|(&cause, elements)| (cause, elements.len())).collect(),
                warnings: plan.warnings().to_vec(),
                impact: may_inspect(&plan, caller.user).then(|| plan.impact().into()),
            })
        })
        .await
}

/// Counts of people are facts about other people's access, which an author who merely adds a document may not learn.
fn may_inspect(plan: &Plan, user: UserId) -> bool {
    let (before, after) = (plan.before().sight(user), plan.after().sight(user));
    let inspects = |&id: &ElementId| {
        let sight = if plan.before().contains(id) { before } else { after };
        sight.require_inspect(None, id).is_ok()
    };
    let policies = plan.edits().iter().filter(|edit| matches!(edit, Edit::Policy(..)));
    before.is_administrator() || policies.flat_map(Edit::elements).all(inspects)
}
