//! Findings, which say where access has drifted, and guardrails and approval rules, which stop it from drifting further.

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use whocan_core::wire::Receipt;
use whocan_core::{Action, Capability, Cause, ElementRef, NamedApprovalRule, NamedGuardrail, Permissions, Rule};

use super::Routes;
use crate::answers::{Finding, GuardrailStatus};
use crate::failure::Result;
use crate::http::App;
use crate::http::caller::Caller;
use crate::http::committer::{Committed, Committer, Remarks};
use crate::http::extract::{Json, Path, Query};
use crate::http::paging::{Page, Paged, Window};

pub fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_findings))
        .routes(routes!(accept_finding))
        .routes(routes!(reopen_finding))
        .routes(routes!(list_guardrails))
        .routes(routes!(save_guardrail, delete_guardrail))
        .routes(routes!(list_approval_rules))
        .routes(routes!(save_approval_rule, delete_approval_rule))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct FindingFilter {
    /// Only this cause.
    cause: Option<Cause>,
    /// Only those that are accepted, or only those that are open.
    accepted: Option<bool>,
}

/// A finding, or part of one.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FoundOn {
    pub cause: Cause,
    pub elements: Vec<ElementRef>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct GuardrailTerms {
    rule: Rule,
    /// `user:ada` or `group:contractors`.
    principal: String,
    permissions: Permissions,
    /// It covers this element and all that lives in it.
    under: ElementRef,
}

#[derive(Serialize, ToSchema)]
struct ApprovalRule {
    name: String,
    /// It covers this element, given as `kind:/path`, and all that lives in it.
    under: String,
    /// The rule in words.
    description: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ApprovalRuleTerms {
    /// It covers this element and all that lives in it.
    under: ElementRef,
}

/// For each cause, the open findings and then the accepted ones, largest first. A manager gets those on what they manage.
#[utoipa::path(get, path = "/findings", tag = "safeguards", params(FindingFilter, Window),
    responses((status = 200, body = Page<Finding>)))]
async fn list_findings(
    State(app): State<App>,
    caller: Caller,
    Paged(window, filter): Paged<FindingFilter>,
) -> Result<Json<Page<Finding>>> {
    caller.require(Capability::SeeFindings)?;
    caller
        .answer(move |caller| {
            let findings = app.latest_findings.of(caller, filter.cause);
            let is_wanted = |finding: &&Finding| filter.accepted.is_none_or(|accepted| finding.accepted == accepted);
            Ok(window.page(findings.iter().filter(is_wanted), Finding::clone))
        })
        .await
}

/// Accepts a finding on some elements, for as long as its facts stay as they are. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/findings/accept", tag = "safeguards", params(Remarks), request_body = FoundOn,
    responses((status = 200, body = Receipt)))]
async fn accept_finding(
    committer: Committer,
    Query(remarks): Query<Remarks>,
    Json(FoundOn { cause, elements }): Json<FoundOn>,
) -> Committed {
    committer.act(remarks, Action::AcceptFinding { cause, elements }).await
}

/// Takes back the acceptance of a finding on some elements. Needs WRITE on `content-admin`.
#[utoipa::path(post, path = "/findings/reopen", tag = "safeguards", params(Remarks), request_body = FoundOn,
    responses((status = 200, body = Receipt)))]
async fn reopen_finding(
    committer: Committer,
    Query(remarks): Query<Remarks>,
    Json(FoundOn { cause, elements }): Json<FoundOn>,
) -> Committed {
    committer.act(remarks, Action::ReopenFinding { cause, elements }).await
}

/// The guardrails by name, each with how far it is broken. For administrators and auditors.
#[utoipa::path(get, path = "/guardrails", tag = "safeguards", params(Window),
    responses((status = 200, body = Page<GuardrailStatus>)))]
async fn list_guardrails(caller: Caller, Paged(window, _): Paged) -> Result<Json<Page<GuardrailStatus>>> {
    caller.require(Capability::SeeGovernance)?;
    caller.answer(move |caller| Ok(window.page(GuardrailStatus::all(caller.repository()), |status| status))).await
}

/// Adds a guardrail, or replaces the one of that name. It may already be broken. Needs PROTECT on `content-admin`.
#[utoipa::path(put, path = "/guardrails/{name}", tag = "safeguards", params(("name" = String, Path), Remarks),
    request_body = GuardrailTerms, responses((status = 200, body = Receipt)))]
async fn save_guardrail(
    committer: Committer,
    Path(name): Path<String>,
    Query(remarks): Query<Remarks>,
    Json(GuardrailTerms { rule, principal, permissions, under }): Json<GuardrailTerms>,
) -> Committed {
    committer.act(remarks, Action::SaveGuardrail(NamedGuardrail { name, rule, principal, permissions, under })).await
}

/// Deletes a guardrail. Needs PROTECT on `content-admin`.
#[utoipa::path(delete, path = "/guardrails/{name}", tag = "safeguards", params(("name" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn delete_guardrail(committer: Committer, Path(name): Path<String>, Query(remarks): Query<Remarks>) -> Committed {
    committer.act(remarks, Action::DeleteGuardrail { name }).await
}

/// The approval rules, by name. For administrators and auditors.
#[utoipa::path(get, path = "/approval-rules", tag = "safeguards", params(Window),
    responses((status = 200, body = Page<ApprovalRule>)))]
async fn list_approval_rules(caller: Caller, Paged(window, _): Paged) -> Result<Json<Page<ApprovalRule>>> {
    caller.require(Capability::SeeGovernance)?;
    let repository = caller.repository();
    Ok(Json(window.page(repository.approval_rules(), |rule| ApprovalRule {
        name: rule.name.clone(),
        under: repository.address(rule.under),
        description: rule.describe(repository),
    })))
}

/// Adds an approval rule, or replaces the one of that name. Needs PROTECT on `content-admin`, and approval if it
/// weakens a rule.
#[utoipa::path(put, path = "/approval-rules/{name}", tag = "safeguards", params(("name" = String, Path), Remarks),
    request_body = ApprovalRuleTerms, responses((status = 200, body = Receipt)))]
async fn save_approval_rule(
    committer: Committer,
    Path(name): Path<String>,
    Query(remarks): Query<Remarks>,
    Json(ApprovalRuleTerms { under }): Json<ApprovalRuleTerms>,
) -> Committed {
    committer.act(remarks, Action::SaveApprovalRule(NamedApprovalRule::new(name, under))).await
}

/// Deletes an approval rule. Needs PROTECT on `content-admin`, and is held unless the rule can no longer be satisfied.
#[utoipa::path(delete, path = "/approval-rules/{name}", tag = "safeguards", params(("name" = String, Path), Remarks),
    responses((status = 200, body = Receipt)))]
async fn delete_approval_rule(
    committer: Committer,
    Path(name): Path<String>,
    Query(remarks): Query<Remarks>,
) -> Committed {
    committer.act(remarks, Action::DeleteApprovalRule { name }).await
}
