//! The messages about access reviews, in which named people confirm who has access. Times are in seconds since 1970.

use serde::{Deserialize, Serialize};

use super::Party;
use crate::{Action, ElementId, ElementRef, Kind, Permissions, Revision, Until, UserId};

/// The text frame by which a feed says that some review has changed. It tells no more than that.
pub const REVIEWS_CHANGED: &str = "reviews";

/// A review to open.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NewReview {
    /// What it is called.
    pub name: String,
    /// When the decisions are due.
    pub due: Until,
    /// Whether it takes in every element, `content-admin` too.
    #[serde(default)]
    pub everything: bool,
    /// The elements whose access is reviewed, each with all that it holds.
    #[serde(default)]
    pub places: Vec<ElementRef>,
    /// The ids of the groups whose people are reviewed.
    #[serde(default)]
    pub groups: Vec<String>,
    /// The ids of the users who review every item. With none, each item goes to those with PROTECT there.
    #[serde(default)]
    pub reviewers: Vec<String>,
    /// What becomes of access that nobody has decided when it is closed.
    #[serde(default)]
    pub undecided: Verdict,
    /// How many months after this one the next opens, from 1 to 36. Left out, none does.
    #[serde(default)]
    pub every_months: Option<u8>,
}

impl NewReview {
    /// One with nothing in its scope yet.
    pub fn new(name: impl Into<String>, due: Until) -> Self {
        let (everything, places, groups, reviewers, undecided, every_months) = Default::default();
        Self { name: name.into(), due, everything, places, groups, reviewers, undecided, every_months }
    }
}

/// What is to become of one person's access.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// It stays.
    #[default]
    Keep,
    /// It goes, at once or on a date.
    Remove,
}

/// How far a review has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ReviewState {
    /// It takes decisions.
    #[default]
    Open,
    /// Its decisions are final, and some removal has yet to take effect.
    Closed,
    /// Every removal was seen to have taken effect.
    Proved,
    /// It was given up, and removes nothing.
    Cancelled,
}

/// An amount of reviewing. A *line* is one person in one item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Progress {
    /// How many items have a line to decide.
    pub items: usize,
    /// How many lines there are to decide.
    pub lines: usize,
    /// How many of those are decided.
    pub decided: usize,
    /// How many of those are decided to be removed.
    pub removed: usize,
}

/// One reviewer's part. An item with several reviewers counts for each, and any of them decides it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Share {
    /// `null` for the administrators, who get what has no other reviewer.
    pub reviewer: Option<Party>,
    /// Their work.
    pub progress: Progress,
}

/// How much work a review is, and for whom.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Workload {
    /// How many elements it covers.
    pub elements: usize,
    /// All of it.
    pub progress: Progress,
    /// How many shares there are.
    pub reviewers: usize,
    /// The 200 with the most left to decide.
    pub shares: Vec<Share>,
}

/// A review, as one reader may see it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Review {
    /// Its number.
    pub id: u64,
    /// What it is called.
    pub name: String,
    /// How far it has come.
    pub state: ReviewState,
    /// `everything`, or each `kind:/path` and `group:id` as it was called then. Empty for a mere reviewer.
    pub scope: Vec<String>,
    /// Who opened it, or the first of its series.
    pub opener: Party,
    /// When.
    pub opened_at: i64,
    /// The revision whose access it reviews.
    #[cfg_attr(feature = "utoipa", schema(value_type = u64))]
    pub revision: Revision,
    /// The log's hash at that revision, in hexadecimal.
    pub log_hash: String,
    /// When the decisions are due.
    pub due: i64,
    /// What becomes of access that nobody has decided.
    pub undecided: Verdict,
    /// How many months lie between the reviews of its series.
    pub every_months: Option<u8>,
    /// When the next opens, once this one is closed. `null` if none will, or it has.
    pub next_at: Option<i64>,
    /// Who closed or cancelled it.
    pub closer: Option<Party>,
    /// When.
    pub closed_at: Option<i64>,
    /// The revision that records its closing, with the digest of its decisions.
    #[cfg_attr(feature = "utoipa", schema(value_type = Option<u64>))]
    pub closed_revision: Option<Revision>,
    /// That digest, in hexadecimal.
    pub seal: Option<String>,
    /// The reader's own share, while it is open.
    pub mine: Progress,
    /// All of it. Only for administrators and auditors.
    pub all: Option<Progress>,
    /// Whether the reader may close it, stop its series and stage its removals.
    pub may_run: bool,
}

/// One review, with all that its reader may know of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ReviewDetail {
    /// The members that a list has.
    #[serde(flatten)]
    pub review: Review,
    /// While it is open. Only for administrators and auditors.
    pub workload: Option<Workload>,
    /// Once it is closed. Only for administrators and auditors.
    pub proof: Option<ProofTally>,
}

/// What has become of a closed review's removals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ProofTally {
    /// The revision that they were checked on: the latest, or the one on which the review was proved.
    #[cfg_attr(feature = "utoipa", schema(value_type = u64))]
    pub revision: Revision,
    /// How many have taken effect.
    pub gone: usize,
    /// How many will have by their date.
    pub scheduled: usize,
    /// How many people still have the access.
    pub remaining: usize,
    /// Of a proved review, how many have the access again on the latest revision, as by an undo.
    pub returned: usize,
}

/// A group, or elements that had the same access. All is as it was when the review opened.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ReviewItem {
    /// What names it in this review, such as `e12` or `g3`.
    pub key: String,
    /// The kind of its first element. `null` for a group.
    pub kind: Option<Kind>,
    /// The path of its first element, or the group's id.
    pub name: String,
    /// Its first element, if that still exists and the reader may know it.
    pub element_id: Option<ElementId>,
    /// How many elements it covers, in words, such as "and 41 elements inside". Empty for one, and for a group.
    pub extent: String,
    /// How many elements it covers.
    pub elements: usize,
    /// The lines that the reader reviews. For an administrator or auditor who asks for all items, all lines.
    pub progress: Progress,
    /// The first 5 of those whom it waits for. With none, it waits for the administrators.
    pub reviewers: Vec<Party>,
    /// How many there are.
    pub reviewer_count: usize,
    /// Who last passed it on.
    pub passed_by: Option<Party>,
    /// What they said.
    pub passing_comment: String,
    /// The last closed review that took it in.
    pub previous: Option<u64>,
    /// Give it back with a decision, which is then refused if it would overrule one that was made since.
    pub version: u64,
}

/// One person in one item.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ReviewLine {
    /// The item's key.
    pub item: String,
    /// Who, as they were called when the review opened. `number` is never `null`.
    pub person: Party,
    /// What they held. Empty in a group.
    pub permissions: Permissions,
    /// Every way in which they had it, such as "own entry" or "interns › editors".
    pub routes: Vec<String>,
    /// When the last of it was to end anyway.
    pub until: Option<i64>,
    /// Whether they had it as an administrator. That is decided on `content-admin`, and not here.
    pub is_administrator: bool,
    /// Whether they have something that they lacked at the item's previous review.
    pub is_new: bool,
    /// Whether that review decided to remove them.
    pub was_removed: bool,
    /// Whether the reader may decide it now. Nobody decides their own.
    pub may_decide: bool,
    /// The latest decision.
    pub decision: Option<ReviewDecision>,
    /// For a removal of a closed review, by a decision or for want of one. Only for administrators and auditors.
    pub proof: Option<Proof>,
}

/// What a reviewer said of a line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct ReviewDecision {
    /// Whether the access stays.
    pub verdict: Verdict,
    /// When it is to go. `null` is at once.
    pub until: Option<Until>,
    /// Who said so.
    pub by: Party,
    /// When.
    pub at: i64,
    /// Why; may be empty.
    pub comment: String,
}

/// Whether a removal has taken effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ProofOutcome {
    /// They hold nothing there, by any route.
    Gone,
    /// They still hold something, and will not on the removal's date.
    Scheduled,
    /// They still hold something.
    #[default]
    Remains,
}

/// A removal, checked against effective access.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Proof {
    /// What was found.
    pub outcome: ProofOutcome,
    /// Every way in which they still have it, if it remains.
    pub routes: Vec<String>,
}

/// Deciding some lines of an item alike.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Deciding {
    /// Whose lines, by number.
    #[serde(default)]
    pub people: Vec<UserId>,
    /// Whether it is also for every undecided line that the caller may decide.
    #[serde(default)]
    pub rest: bool,
    /// `null` takes their decisions back. It may not be left out.
    #[serde(deserialize_with = "Option::deserialize")]
    pub verdict: Option<Verdict>,
    /// For a removal, its date. Left out, it is at once.
    #[serde(default)]
    pub until: Option<Until>,
    /// Why.
    #[serde(default)]
    pub comment: String,
    /// The item's `version` as the caller saw it. Left out, other reviewers' decisions are never overruled.
    #[serde(default)]
    pub version: u64,
}

/// Passing an item to another reviewer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Passing {
    /// Their id, or their email address.
    pub to: String,
    /// For them.
    #[serde(default)]
    pub comment: String,
}

/// One way to take a person's access to an item away.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Cut {
    /// What it does, such as "Take bob out of editors".
    pub sentence: String,
    /// The change, ready to stage. Only for administrators.
    pub actions: Vec<Action>,
    /// On how many elements outside the item they would lose something too.
    pub other_elements: usize,
    /// The first 5 topmost of those that the reader may know, as `kind:/path`.
    pub other_places: Vec<String>,
    /// The ids of the groups that they would no longer be in, but for the item.
    pub other_groups: Vec<String>,
    /// What else to know, such as that a directory will put them back.
    pub warnings: Vec<String>,
}

/// What removing one person from one item comes to now.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct RemovalEffect {
    /// What the review's own change would do, as the decisions stand. `null` where it could do nothing.
    pub planned: Option<Cut>,
    /// Why it could do nothing, or why it denies instead of taking them out of a group; may be empty.
    pub note: String,
    /// For administrators and auditors: each way that ends every route that the person has now.
    pub fixes: Vec<Cut>,
}

/// The change that carries out a review's removals, less those that have taken effect.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Removals {
    /// The revision that it was worked out on.
    #[cfg_attr(feature = "utoipa", schema(value_type = u64))]
    pub revision: Revision,
    /// For `POST /changes`, or for `POST /requests`.
    pub actions: Vec<Action>,
    /// A reason to go with them.
    pub reason: String,
    /// How many removals they are for.
    pub staged: usize,
    /// How many it has no step for. The proof lists those, with their fixes.
    pub left: usize,
    /// Whether it stops at its limit. Once it is committed, ask again for the rest.
    pub has_more: bool,
}
