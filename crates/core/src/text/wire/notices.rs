//! The messages about notices: a person's inbox, the folders that they watch, and invitations by mail.

use serde::{Deserialize, Serialize};

use crate::{ElementId, Sight, Timestamp};

/// The text frame by which a feed says that its user has a new notice, has read one, or watches other folders.
pub const NOTICES_CHANGED: &str = "notices";

/// How many folders one person may watch.
pub const MAX_WATCHES: usize = 50;

/// What a notice is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoticeKind {
    /// A request waits for the reader.
    RequestWaiting,
    /// A request that the reader made, or was asked to decide, waits no longer.
    RequestClosed,
    /// Access that the reader holds, or gave, ends soon.
    EndingSoon,
    /// Access that the reader held has ended.
    Ended,
    /// The reader is asked to review access.
    ReviewAsked,
    /// The reader has items of a review that are still undecided.
    ReviewReminder,
    /// An item of a review was passed on to the reader.
    ReviewPassedOn,
    /// Someone became an administrator or an auditor.
    Appointed,
    /// Something was opened to everyone.
    OpenedToEveryone,
    /// A guardrail or an approval rule was made, changed or deleted.
    RuleChanged,
    /// A change broke a guardrail.
    GuardrailBroken,
    /// A directory's sync failed, or is held for an administrator.
    SyncStopped,
    /// Effective access changed under a folder that the reader watches.
    AccessChanged,
    /// A kind that this version does not know.
    #[default]
    #[serde(other)]
    Other,
}

/// Something that one person is told. Its words are plain text, and name things as they were called at the time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Notice {
    /// Its number among the reader's own. A later one has a greater.
    pub id: u64,
    /// What it is about.
    pub kind: NoticeKind,
    /// When, in seconds since 1970.
    #[cfg_attr(feature = "utoipa", schema(value_type = i64))]
    pub at: Timestamp,
    /// What happened, in one line.
    pub title: String,
    /// More of it, in lines; may be empty.
    pub detail: String,
    /// An address within the console, such as `/requests?request=7`. Opening it decides nothing.
    pub link: String,
    /// Whether the reader has marked it as read.
    pub is_read: bool,
}

/// The state of one person's inbox.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Inbox {
    /// How many notices are unread.
    pub unread: u64,
    /// The id of the newest notice, or 0.
    pub newest: u64,
    /// Whether this server sends mail: notices, and invitations.
    pub sends_mail: bool,
    /// Whether it sends webhooks. It is `false` for a reader who may not list their failures.
    pub sends_webhooks: bool,
}

/// Which notices to mark as read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MarkRead {
    /// These, of which there are at most 1,000.
    pub ids: Vec<u64>,
    /// And all up to this id. Giving the newest that was shown leaves unread what has come since.
    pub through: u64,
}

/// A folder that someone watches.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Watch {
    /// Its id.
    pub element_id: ElementId,
    /// As `kind:/path`.
    pub element: String,
}

impl Watch {
    /// The watch on an element that the reader may know.
    pub fn of(sight: &Sight, element_id: ElementId) -> Self {
        Self { element_id, element: sight.address(element_id) }
    }
}

/// An invitation to send by mail.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Invitation {
    /// The user's address, as the sender saw it. It is refused if the user now has another.
    pub email: String,
}

impl Invitation {
    /// For the user who has this address.
    pub fn new(email: impl Into<String>) -> Self {
        Self { email: email.into() }
    }
}

/// An invitation that the mail server has taken.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Invited {
    /// When its link expires, in seconds since 1970.
    #[cfg_attr(feature = "utoipa", schema(value_type = i64))]
    pub expires_at: Timestamp,
}
