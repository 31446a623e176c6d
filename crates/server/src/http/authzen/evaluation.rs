//! Evaluations, one at a time or in a batch. Whatever cannot be evaluated is denied.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::routes;
use whocan_core::wire::Problem;
use whocan_core::wording::number;
use whocan_core::{Answer, ElementRef, Error, ErrorKind};

use super::entities::{Action, Resource, Subject};
use super::request::{Body, Object, object, optional};
use crate::failure::Result;
use crate::http::asker::Asker;
use crate::http::extract::Json;
use crate::http::routes::Routes;

const MAX_BATCH: usize = 10_000;

/// A batch up to this size is answered in less time than handing it to another thread takes.
const SMALL_BATCH: usize = 100;

pub fn routes() -> Routes {
    Routes::new().routes(routes!(evaluate)).routes(routes!(evaluate_batch))
}

#[derive(Deserialize, ToSchema)]
#[schema(as = AuthzenEvaluation)]
struct Evaluation {
    #[serde(deserialize_with = "object")]
    subject: Subject,
    #[serde(deserialize_with = "object")]
    action: Action,
    #[serde(deserialize_with = "object")]
    resource: Resource,
    #[serde(default, deserialize_with = "optional")]
    context: Option<Context>,
}

/// No decision depends on it.
#[derive(Deserialize, ToSchema)]
#[schema(as = AuthzenContext)]
struct Context {
    /// Whether the decision is to carry its reason. Any value but `true` is a no.
    #[serde(default)]
    #[schema(value_type = Option<bool>)]
    explain: Value,
}

/// One evaluation of a batch. What it leaves out comes from the batch.
#[derive(Deserialize, ToSchema)]
#[schema(as = AuthzenBatchItem)]
struct Item {
    #[serde(default, deserialize_with = "optional")]
    #[schema(value_type = Option<Subject>)]
    subject: Option<PartialEntity<String>>,
    #[serde(default, deserialize_with = "optional")]
    #[schema(value_type = Option<Action>)]
    action: Option<PartialAction>,
    #[serde(default, deserialize_with = "optional")]
    #[schema(value_type = Option<Resource>)]
    resource: Option<PartialEntity<ElementRef>>,
    #[serde(default, deserialize_with = "optional")]
    context: Option<Context>,
}

/// An item's subject or resource. One that lacks a key fails only its own evaluation.
#[derive(Deserialize)]
struct PartialEntity<Id> {
    r#type: Option<String>,
    id: Option<Id>,
}

#[derive(Deserialize)]
struct PartialAction {
    name: Option<String>,
}

/// What an item gives in place of the batch's defaults.
#[derive(Default)]
struct Overrides {
    subject: Option<Subject>,
    action: Option<Action>,
    resource: Option<Resource>,
    context: Option<Context>,
}

#[derive(Deserialize, ToSchema)]
#[schema(as = AuthzenBatch)]
struct Batch {
    #[serde(default, deserialize_with = "optional")]
    subject: Option<Subject>,
    #[serde(default, deserialize_with = "optional")]
    action: Option<Action>,
    #[serde(default, deserialize_with = "optional")]
    resource: Option<Resource>,
    #[serde(default, deserialize_with = "optional")]
    context: Option<Context>,
    /// Left out or empty, the request is a single evaluation, and is answered as one.
    #[schema(value_type = Option<Vec<Item>>, max_items = 10000)]
    evaluations: Option<Vec<Object<Item>>>,
    #[serde(default, deserialize_with = "optional")]
    options: Option<Options>,
}

#[derive(Deserialize, ToSchema)]
#[schema(as = AuthzenOptions)]
struct Options {
    evaluations_semantic: Option<Semantic>,
}

/// Where a batch stops. The decision that stops it is the last in the answer.
#[derive(Clone, Copy, Deserialize, ToSchema)]
#[schema(as = AuthzenSemantic)]
#[serde(rename_all = "snake_case")]
enum Semantic {
    ExecuteAll,
    DenyOnFirstDeny,
    PermitOnFirstPermit,
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenDecision)]
struct Decision {
    decision: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    context: Option<Grounds>,
}

#[derive(Default, Serialize, ToSchema)]
#[schema(as = AuthzenGrounds)]
struct Grounds {
    /// On request: the rule that answered, such as `group-deny`, if the caller may view the element's ACL.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// On request: the reason as a sentence, if the caller may view the ACL that it speaks of.
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<String>,
    /// Why it could not be evaluated.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Fault>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenError)]
struct Fault {
    status: u16,
    message: String,
}

#[derive(Serialize, ToSchema)]
#[schema(as = AuthzenDecisions)]
#[serde(untagged)]
enum Decisions {
    Batch { evaluations: Vec<Decision> },
    Single(Decision),
}

impl From<Error> for Decision {
    fn from(error: Error) -> Self {
        let Problem { status, detail: message, .. } = error.into();
        Self {
            decision: false,
            context: Some(Grounds { error: Some(Fault { status, message }), ..Grounds::default() }),
        }
    }
}

fn missing(key: &str) -> Error {
    Error::invalid(format!("missing key `{key}`"))
}

impl<Id> PartialEntity<Id> {
    fn complete<T>(self, place: &str, entity: fn(String, Id) -> T) -> Result<T, Error> {
        let missing = |key| missing(key).at(place);
        Ok(entity(self.r#type.ok_or_else(|| missing("type"))?, self.id.ok_or_else(|| missing("id"))?))
    }
}

impl Item {
    fn complete(self) -> Result<Overrides, Error> {
        let subject = self.subject.map(|given| given.complete("subject", |r#type, id| Subject { r#type, id }));
        let name = self.action.map(|given| given.name.ok_or_else(|| missing("name").at("action")));
        let resource = self.resource.map(|given| given.complete("resource", |r#type, id| Resource { r#type, id }));
        Ok(Overrides {
            subject: subject.transpose()?,
            action: name.transpose()?.map(|name| Action { name }),
            resource: resource.transpose()?,
            context: self.context,
        })
    }
}

/// An evaluation with its defaults filled in.
struct Question<'a> {
    subject: &'a Subject,
    action: &'a Action,
    resource: &'a Resource,
    context: Option<&'a Context>,
}

impl<'a> Question<'a> {
    fn new(item: &'a Overrides, batch: &'a Batch) -> Result<Self, Error> {
        Ok(Self {
            subject: item.subject.as_ref().or(batch.subject.as_ref()).ok_or_else(|| missing("subject"))?,
            action: item.action.as_ref().or(batch.action.as_ref()).ok_or_else(|| missing("action"))?,
            resource: item.resource.as_ref().or(batch.resource.as_ref()).ok_or_else(|| missing("resource"))?,
            context: item.context.as_ref().or(batch.context.as_ref()),
        })
    }

    fn decide(&self, asker: &Asker) -> Result<Decision, Error> {
        let (user, permission) = (self.subject.user(asker), self.action.permission()?);
        let (repository, element) = (asker.repository(), self.resource.element(asker)?);
        if self.context.is_some_and(|context| context.explain == true) {
            let Answer { allowed, reason, explanation, .. } = asker.sight().answer(user, permission, element)?;
            return Ok(Decision { decision: allowed, context: Some(Grounds { reason, explanation, error: None }) });
        }
        asker.sight().require_inspect(user, element)?;
        let decision = user.is_some_and(|user| repository.is_authorized(user, permission, element));
        Ok(Decision { decision, context: None })
    }

    /// When it is all that a request asks, not being allowed to ask it refuses the request.
    fn decide_alone(&self, asker: &Asker) -> Result<Decision, Error> {
        self.decide(asker)
            .or_else(|error| if error.kind == ErrorKind::Security { Err(error) } else { Ok(error.into()) })
    }
}

/// Whether a subject may perform an action on a resource.
#[utoipa::path(post, path = "/evaluation", tag = "authzen", request_body = Evaluation,
    responses((status = 200, body = Decision)))]
async fn evaluate(asker: Asker, Body(evaluation): Body<Evaluation>) -> Result<Json<Decision>> {
    let Evaluation { subject, action, resource, context } = &evaluation;
    Ok(Json(Question { subject, action, resource, context: context.as_ref() }.decide_alone(&asker)?))
}

/// Many evaluations, in order, all on one revision.
#[utoipa::path(post, path = "/evaluations", tag = "authzen", request_body = Batch,
    responses((status = 200, body = Decisions)))]
async fn evaluate_batch(asker: Asker, Body(batch): Body<Batch>) -> Result<Json<Decisions>> {
    match batch.evaluations.as_ref().map_or(0, Vec::len) {
        0 => Ok(Json(Decisions::Single(Question::new(&Overrides::default(), &batch)?.decide_alone(&asker)?))),
        1..=SMALL_BATCH => Ok(Json(decide_each(&asker, batch))),
        size if size <= MAX_BATCH => asker.answer(move |asker| Ok(decide_each(asker, batch))).await,
        _ => Err(Error::invalid(format!("a batch has at most {} evaluations", number(MAX_BATCH))).into()),
    }
}

fn decide_each(asker: &Asker, mut batch: Batch) -> Decisions {
    let stops_at = match batch.options.as_ref().and_then(|options| options.evaluations_semantic) {
        None | Some(Semantic::ExecuteAll) => None,
        Some(Semantic::DenyOnFirstDeny) => Some(false),
        Some(Semantic::PermitOnFirstPermit) => Some(true),
    };
    let mut evaluations = Vec::new();
    for Object(item) in batch.evaluations.take().unwrap_or_default() {
        let decided = item.complete().and_then(|item| Question::new(&item, &batch)?.decide(asker));
        evaluations.push(decided.unwrap_or_else(Decision::from));
        if evaluations.last().map(|last| last.decision) == stops_at {
            break;
        }
    }
    Decisions::Batch { evaluations }
}
