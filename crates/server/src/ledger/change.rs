//! A request for a change, and planning it on one state.

use whocan_core::wire::{Byline, ChangeRequest};
use whocan_core::{
    Action, Actor, Authority, Body, Capability, Context, ElementId, ElementRef, Error, MAX_TEXT_BYTES, Origin, Plan,
    Rejection, Repository, Timestamp,
};

use super::past::Past;
use super::{Approving, Head, Job, conflict, keys};
use crate::digest;
use crate::failure::{Failure, Result};
use crate::spool::Spool;
use crate::storage::bodies::Content;

/// A request for a change, with who makes it and when.
pub struct Change {
    pub authority: Authority,
    /// What the log calls an origin that is not a user.
    pub source: &'static str,
    pub at: Timestamp,
    pub request: ChangeRequest,
    /// Versions to check in after the request's actions.
    pub uploads: Vec<Upload>,
    /// What it does in place of actions and uploads.
    pub job: Option<Job>,
    /// Whether it gets a revision even if it edits nothing, because its being asked for belongs in the history.
    pub is_always_logged: bool,
    /// What the history calls it, where its steps would not say.
    pub title: Option<String>,
    /// Whether it is the operator's way back in, which no guardrail may bar.
    pub is_recovery: bool,
    /// The request that committing it approves and closes.
    pub approves: Option<Approving>,
}

/// A version to check in, with its content.
pub struct Upload {
    /// `None` is the first element that the same change creates.
    document: Option<ElementRef>,
    body: Body,
    comment: String,
    content: Spool,
}

impl Upload {
    /// Takes the digest of the content, which is slow for a large one.
    pub fn new(document: Option<ElementRef>, media_type: String, comment: String, content: Spool) -> Result<Self> {
        let body = Body { digest: digest::hex(&digest::of_spool(&content)?), size: content.len() as u64, media_type };
        Ok(Self { document, body, comment, content })
    }

    pub(super) fn content(&self) -> Content {
        Content { name: self.body.digest.clone(), bytes: self.content.clone() }
    }
}

impl Change {
    /// A change made now. One by the operator is logged as the command line's.
    pub fn new(actor: impl Into<Authority>, request: ChangeRequest) -> Self {
        let (authority, at) = (actor.into(), crate::clock::now());
        Self {
            authority,
            source: "command line",
            at,
            request,
            uploads: Vec::new(),
            job: None,
            is_always_logged: false,
            title: None,
            is_recovery: false,
            approves: None,
        }
    }

    /// A change made now by whoever has the database.
    pub fn by_operator(actions: Vec<Action>, reason: impl Into<String>) -> Self {
        Self::new(Actor::Operator, ChangeRequest { actions, reason: reason.into(), ..ChangeRequest::default() })
    }

    /// The same change, doing a job in place of its actions.
    pub fn doing(self, job: Job) -> Self {
        Self { job: Some(job), ..self }
    }

    /// Authorises and resolves it on `head`. `authority` is its own, perhaps with a smaller budget.
    pub(super) fn plan(&self, authority: Authority, head: &Head, Past { since, undone }: &Past) -> Result<Plan> {
        let repository = &head.repository;
        repository.sight(self.authority).require_to(Capability::Change)?;
        let check_ins = self.uploads.iter().map(|upload| Action::CheckIn {
            document: upload.document.clone().unwrap_or(ElementId(repository.id_bound() as u32).into()),
            body: upload.body.clone(),
            comment: upload.comment.clone(),
        });
        let actions: Vec<Action> = self.request.actions.iter().cloned().chain(check_ins).collect();
        let context = if self.is_recovery { Context::recovery(self.at) } else { Context::new(authority, self.at) };
        let context = self.approves.as_ref().map_or(context, |it| context.approving(it.request, it.requester));
        let plan = match &self.job {
            Some(job) => job.plan(repository, context, since),
            None => repository.plan_previewed(context.with_log(undone), &actions, since),
        };
        plan.map_err(|why| match why {
            Rejection::Refused(error) => error.into(),
            Rejection::Overtaken(culprits) => conflict::overtaken(head, self.authority, since, &culprits),
        })
    }

    pub(super) fn check_limits(&self) -> Result<(), Error> {
        let ChangeRequest { actions, reason, idempotency_key, .. } = &self.request;
        self.authority.limits.admit(actions)?;
        if reason.len() > MAX_TEXT_BYTES || reason.contains('\0') {
            return Err(Error::invalid(format!("a reason is at most {MAX_TEXT_BYTES} bytes long, and holds no NUL")));
        }
        idempotency_key.as_deref().map_or(Ok(()), keys::check)
    }

    /// The idempotency key, in a form that no other actor's can take.
    pub(super) fn key(&self) -> Option<String> {
        self.request.idempotency_key.as_deref().map(|key| keys::owned(self.authority, key))
    }

    /// A digest of what is asked for, which tells a retry from another change under the same key.
    pub(super) fn fingerprint(&self) -> Result<Vec<u8>> {
        let uploads: Vec<_> = self.uploads.iter().map(|up| (&up.document, &up.body, &up.comment)).collect();
        let json = match (&self.approves, &self.job) {
            (Some(Approving { request, terms, .. }), _) => serde_json::to_vec(&(request, terms)),
            (None, Some(job)) => serde_json::to_vec(job),
            (None, None) => serde_json::to_vec(&(&self.request.actions, uploads)),
        };
        Ok(digest::of(&json.map_err(Failure::system)?).to_vec())
    }

    /// Whether it is a user's, who is no administrator on `head`. Such a change must never hold up any other for long.
    pub(super) fn is_ordinary(&self, head: &Head) -> bool {
        matches!(self.authority.origin, Origin::User(_)) && !head.repository.sight(self.authority).is_administrator()
    }

    /// The change in one line. A new document and its first version are one step to the person who uploads it.
    pub(super) fn summary(&self, plan: &Plan) -> String {
        let is_new_document = self.uploads.iter().any(|upload| upload.document.is_none());
        let first_step = plan.steps().first().filter(|_| is_new_document);
        self.title.as_ref().or(first_step).cloned().unwrap_or_else(|| plan.summary())
    }

    pub(super) fn byline(&self, repository: &Repository, summary: String) -> Byline {
        let actor =
            self.authority.user().map_or_else(|| self.source.to_owned(), |user| repository.directory().reference(user));
        Byline { at: self.at, actor, reason: self.request.reason.clone(), summary }
    }
}
