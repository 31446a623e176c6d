//! The stable names of refusals.

use serde::{Deserialize, Serialize};

use crate::ErrorKind;

/// Exactly why something was refused. A code keeps its name and meaning, whatever becomes of the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Code {
    /// There is no valid session or token.
    NotSignedIn,
    /// The actor's account has been deactivated.
    Inactive,
    /// A permission is missing, and `missing` says which.
    MissingPermission,
    /// The token is read-only.
    ReadOnly,
    /// A new element's ACL gives more than a copy of its container's would.
    AclTooWide,
    /// The change makes an administrator or an auditor, which this token may not.
    Appointment,
    /// An approval rule holds the change until a second person approves it. Send it as a request.
    ApprovalNeeded,
    /// The approver is the requester.
    OwnRequest,
    /// The request would give its approver access.
    OwnGain,
    /// It is not allowed, for another reason.
    Forbidden,
    /// It does not exist, or the actor may not know that it does.
    NotFound,
    /// The name is taken.
    AlreadyExists,
    /// Someone else has the document checked out.
    CheckedOut,
    /// The change would break a guardrail.
    GuardrailBroken,
    /// The change would delete something that a guardrail or an approval rule names.
    Guarded,
    /// The change would leave nobody with PROTECT on `content-admin`.
    LastAdministrator,
    /// No second person could satisfy the approval rule.
    NoApprover,
    /// The request would change nothing.
    EmptyRequest,
    /// The request has already been decided or withdrawn, or has lapsed.
    RequestClosed,
    /// Later edits overlap the commit that is to be undone.
    Overlaps,
    /// The change would no longer do what its preview showed.
    Overtaken,
    /// The revision does not exist, or is too old to compare with the present.
    OutOfReach,
    /// The idempotency key was used for another change, or has been settled.
    KeySpent,
    /// The repository's state forbids it, for another reason.
    Conflict,
    /// The request is past a stated limit.
    TooLarge,
    /// There have been too many requests or attempts.
    TooMany,
    /// The request or file is malformed.
    Invalid,
    /// Reasons are compulsory, and the change has none.
    ReasonNeeded,
    /// A table has no header that is understood. Say what its columns are.
    UnknownHeader,
    /// A file has a namesake of an administrator or an auditor, or of someone described otherwise. Say whether they are one.
    Namesake,
    /// Something stored is not as it was written. The hint says how to recover.
    Damaged,
    /// The same request should work later.
    Unavailable,
    /// Something failed that is not the caller's fault. A code that this version does not know reads as this.
    #[serde(other)]
    System,
}

/// The code of an error about which no more is known than its class.
impl From<ErrorKind> for Code {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::Security => Self::Forbidden,
            ErrorKind::NotFound => Self::NotFound,
            ErrorKind::AlreadyExists => Self::AlreadyExists,
            ErrorKind::Conflict => Self::Conflict,
            ErrorKind::Invalid => Self::Invalid,
            ErrorKind::System => Self::System,
        }
    }
}
