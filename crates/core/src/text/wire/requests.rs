//! The messages about requests: changes that wait for someone else.

use serde::{Deserialize, Serialize};

use super::Refusal;
use crate::{Action, ElementId, ElementRef, Permissions, Revision, Timestamp, Until, UserId, Way};

/// The text frame by which a feed says that some request was made or closed. It tells no more than that.
pub const REQUESTS_CHANGED: &str = "requests";

/// The longest reason for a request, and the longest comment on one, in characters.
pub const MAX_REMARK_CHARS: usize = 1000;

/// Asking for access.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AccessRequest {
    /// What access is wanted to. It may be hidden from the requester, or absent.
    pub element: ElementRef,
    /// What is wanted there.
    pub permissions: Permissions,
    /// For how long, counted from approval. Left out, for good.
    #[serde(default)]
    pub seconds: Option<u64>,
    /// Why, for whoever decides.
    #[serde(default)]
    pub reason: String,
}

impl AccessRequest {
    /// For good, and with no reason.
    pub fn new(element: impl Into<ElementRef>, permissions: impl Into<Permissions>) -> Self {
        Self { element: element.into(), permissions: permissions.into(), seconds: None, reason: String::new() }
    }
}

/// The terms on which a request is approved. With none, it is granted as it was asked for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Terms {
    /// The revision of the review. It is refused if it would no longer do what it did there.
    #[cfg_attr(feature = "utoipa", schema(value_type = Option<u64>))]
    pub base_revision: Option<Revision>,
    /// The `key` of one of that review's `ways`. Left out, the first.
    pub way: Option<String>,
    /// What it gives lasts no longer than this, counted from approval.
    pub seconds: Option<u64>,
    /// What it gives ends no later than this.
    pub until: Option<Until>,
    /// For the requester.
    pub comment: String,
}

/// What has become of a request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RequestState {
    /// Nothing yet.
    #[default]
    Waiting,
    /// Someone committed it.
    Approved,
    /// Someone turned it down.
    Declined,
    /// Its requester took it back.
    Withdrawn,
    /// Nobody decided it in time.
    Lapsed,
    /// Its requester's account was deactivated, ended or deleted.
    Ended,
}

/// Someone who made or decided a request: as they are called now, or as they were called then if they have been deleted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Party {
    /// Their id, such as `ada`.
    pub id: String,
    /// Their display name; may be empty.
    pub name: String,
    /// Their number in the snapshot. `null` once they have been deleted.
    pub number: Option<UserId>,
}

/// The access that a request asks for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct AskedAccess {
    /// As `kind:/path` if the reader may know it. Otherwise as the requester gave it.
    pub element: String,
    /// `null` if it is hidden from the reader, or absent.
    pub element_id: Option<ElementId>,
    /// What is wanted there.
    pub permissions: Permissions,
    /// For how long, counted from approval. `null` is for good.
    pub seconds: Option<u64>,
}

/// A request, as one reader may see it. Times are in seconds since 1970.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Request {
    /// Its number.
    pub id: u64,
    /// What has become of it.
    pub state: RequestState,
    /// Who made it.
    pub requester: Party,
    /// Why, in their words; may be empty.
    pub reason: String,
    /// What it asks for, in one line.
    pub summary: String,
    /// `null` for a change that was sent for approval.
    pub access: Option<AskedAccess>,
    /// When it was made.
    #[cfg_attr(feature = "utoipa", schema(value_type = i64))]
    pub made_at: Timestamp,
    /// When it lapses, unless it is closed before.
    #[cfg_attr(feature = "utoipa", schema(value_type = i64))]
    pub lapses_at: Timestamp,
    /// Whether it waits, and the reader is one of those who decide it.
    pub may_decide: bool,
    /// Whether it waits for the reader. An administrator may also decide what waits for a manager.
    pub is_in_inbox: bool,
    /// When it stopped waiting.
    #[cfg_attr(feature = "utoipa", schema(value_type = Option<i64>))]
    pub closed_at: Option<Timestamp>,
    /// Who approved or declined it. `null` too where that would give away that a hidden element exists.
    pub decider: Option<Party>,
    /// What they said; may be empty.
    pub comment: String,
    /// The revision that its approval made.
    #[cfg_attr(feature = "utoipa", schema(value_type = Option<u64>))]
    pub revision: Option<Revision>,
    /// When what was granted ends, if that was asked for or the approver shortened it.
    pub until: Option<Until>,
}

/// One request, with all that its reader may know of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct RequestDetail {
    /// The members that a list has.
    #[serde(flatten)]
    pub request: Request,
    /// A change's actions, by today's names where it can still be made. Only for its requester and those who decide it.
    pub actions: Vec<Action>,
    /// Its first 100 steps in words, as they read when it was made. Only for its requester, administrators and auditors.
    #[serde(default)]
    pub steps: Vec<String>,
    /// The first few of those who can decide it, while it waits, if the reader may know them.
    pub deciders: Vec<Party>,
    /// `null` unless `may_decide`.
    pub review: Option<RequestReview>,
}

/// What approving a request would do now, on the reader's authority.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct RequestReview {
    /// The revision that it was worked out on. Approve with this as `base_revision` to get what is shown here.
    #[cfg_attr(feature = "utoipa", schema(value_type = u64))]
    pub revision: Revision,
    /// Why approving it would be refused, such as that it has become impossible or would change nothing.
    pub obstacle: Option<Refusal>,
    /// The ways to grant access that was asked for, least side effect first.
    pub ways: Vec<Way>,
    /// What approving it on the given terms would commit.
    pub actions: Vec<Action>,
    /// Each of those in words.
    pub steps: Vec<String>,
    /// What [`Preview::warnings`](crate::Preview::warnings) gave.
    pub warnings: Vec<String>,
    /// Who would gain and lose what, in clauses. `null` unless the reader may inspect every element that it changes.
    pub impact: Option<Vec<String>>,
    /// For a reader from whom nothing is hidden, its first 100 edits in words, and how many more there are.
    #[serde(default)]
    pub edits: Vec<String>,
    /// With `impact`, the ids of the first 100 users who would gain anything at once.
    #[serde(default)]
    pub gainers: Vec<String>,
}
