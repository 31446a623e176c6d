//! Whocan's access model: decisions with their reasons, changes, and exactly who gains and loses by them.
//!
//! The crate does no I/O and reads no clock, so the console previews with the very code that the server enforces.
//!
//! ```
//! use whocan_core::Permission::Write;
//! use whocan_core::{AclEdit, Action, Actor, Bundle, Context, Repository, Selection};
//!
//! let repository = Repository::from_bundle(Bundle::parse(r#"{
//!     "format": "whocan/1",
//!     "users": [{"id": "ada"}],
//!     "groups": [{"id": "editors", "members": ["user:ada"]}],
//!     "elements": [{"kind": "document", "path": "/Reports/q1.pdf", "acl": []}]
//! }"#)?)?;
//! let ada = repository.directory().resolve_user("Ada")?;
//! let report = repository.resolve(&"/Reports/q1.pdf".into())?;
//! assert!(!repository.is_authorized(ada, Write, report));
//!
//! let grant = AclEdit::Allow { principal: "group:editors".into(), permissions: Write.into() };
//! let change = [Action::assign(Selection::subtree("/Reports"), grant)];
//! let plan = repository.plan(Context::new(Actor::Operator, 0), &change)?;
//! assert_eq!(plan.impact().describe(), ["1 person gains WRITE on 2 elements"]);
//! assert_eq!(
//!     plan.after().decide(ada, Write, report).explain(plan.after().directory()),
//!     "Allowed: editors is allowed WRITE here, and ada is in editors.",
//! );
//! # Ok::<(), whocan_core::Error>(())
//! ```
//!
//! # Where to look
//!
//! | To | Use |
//! |---|---|
//! | Make or store a [`Repository`] | [`Repository::from_bundle`], [`Repository::export`], [`Repository::to_bytes`] |
//! | Decide | [`Repository::is_authorized`], [`Repository::decide`], [`Repository::view`], [`Repository::who_can`] |
//! | Change | [`Action`], [`Repository::plan`], [`Impact`], [`Repository::apply`] |
//! | Say who acts, and ask what they may do | [`Authority`], [`Capability`], [`Sight::may`] |
//! | Answer one user without showing what is hidden from them | [`Sight`] |
//! | Give for a time, and look ahead | [`AclEdit::Temporarily`], [`Repository::at`], [`Repository::expire`], [`Repository::endings`] |
//! | Ask for access, and approve a change | [`Ask`], [`Repository::ways`], [`ApprovalRule`], [`Context::approving`] |
//! | Review who has access, and prove that it was removed | [`review`] |
//! | Look back | [`Commit`], [`History`], [`Edit::before_and_after`] |
//! | Find and mend what has gone wrong | [`Repository::findings`], [`Repository::fix`], [`Repository::flips`] |
//! | Talk to a server | [`wire`] |
//!
//! # Committing and undoing
//!
//! Planning changes nothing. The caller stores a plan's edits, applies them, and supplies them again to undo them.
//!
//! ```
//! use whocan_core::{Action, Actor, Commit, Context, Overlaps, Repository};
//!
//! let (mut repository, context) = (Repository::new(), Context::new(Actor::Operator, 0));
//! let plan = repository.plan(context, &[Action::CreateGroup { id: "editors".into(), name: String::new() }])?;
//! let log = [Commit {
//!     revision: 1,
//!     at: 0,
//!     actor: "command line".into(),
//!     reason: "A new team".into(),
//!     summary: plan.summary(),
//!     edits: plan.edits_to_log(),
//! }];
//! repository.apply(plan.edits());
//! assert!(repository.directory().find_group("editors").is_some());
//!
//! let undo = repository.plan(context.with_log(&log), &[Action::Undo { revision: 1, overlaps: Overlaps::Refuse }])?;
//! assert_eq!(undo.summary(), "Undo revision 1: Create the group editors");
//! assert!(undo.after().directory().find_group("editors").is_none());
//! # Ok::<(), whocan_core::Error>(())
//! ```
//!
//! # Acting as a user
//!
//! A [`Repository`] answers anything. What a user asks goes through their [`Sight`], and what they change through
//! their [`Context`].
//!
//! ```
//! use whocan_core::{Action, Bundle, Context, ErrorKind, Repository};
//!
//! let repository = Repository::from_bundle(Bundle::parse(r#"{
//!     "format": "whocan/1",
//!     "users": [{"id": "bob"}],
//!     "elements": [
//!         {"kind": "document", "path": "/menu", "acl": [{"principal": "user:bob", "allow": ["READ"]}]},
//!         {"kind": "document", "path": "/salaries", "acl": []}
//!     ]
//! }"#)?)?;
//! let bob = repository.directory().resolve_user("bob")?;
//! let hidden = repository.sight(bob).resolve(&"/salaries".into()).unwrap_err();
//! assert_eq!(hidden.kind, ErrorKind::NotFound);
//!
//! let rename = Action::Rename { element: "/menu".into(), name: "lunch".into() };
//! let refusal = repository.plan(Context::new(bob, 0), &[rename]).unwrap_err();
//! assert_eq!(refusal.message, "you need WRITE on `document:/menu`");
//! # Ok::<(), whocan_core::Error>(())
//! ```

#![warn(missing_docs, unnameable_types)]

mod authority;
mod change;
mod decide;
mod insight;
mod model;
mod state;
mod text;

pub use authority::capability::{Capability, Extent};
pub use authority::disclosure::Answer;
pub use authority::redact::Transition;
pub use authority::sight::Sight;
pub use authority::{Actor, Authority, Budget, Limits, Origin, Scope};
pub use change::action::{AclsFrom, Action, Metadata, Overlaps, UserUpdate};
pub use change::assignment::{AclEdit, Assignment, NamedEntry, Selection, Spared};
pub use change::impact::gains::Gains;
pub use change::impact::outlook::{Later, LaterKind};
pub use change::impact::{Counting, Counts, Impact, Shift, Tally};
pub use change::plan::{Colliding, Collision, Desired, Handover, Pinned, Rival};
pub use change::plan::{Context, LoggedContext, MAX_TEXT_BYTES, Plan, Planning, Preview, Rejection, Skip};
pub use change::request::Ask;
pub use decide::decision::{Decision, Reason};
pub use decide::new_member::NewMember;
pub use decide::view::View;
pub use insight::compare::{Difference, ElementComparison, PeopleComparison};
pub use insight::endings::{Ending, EndingEffect, Ends};
pub use insight::findings::{Cause, Finding, Fixing, Severity, Survey};
pub use insight::flip::Flip;
pub use insight::history::{History, HistoryFilter, Reversal, Since};
pub use insight::notices::{EndKey, EndWarnings, Granter, NewNotice};
pub use insight::review;
pub use insight::search::Needle;
pub use insight::suggestions::{Size, Suggesting, Suggestion, Suggestions};
pub use insight::ways::Way;
pub use model::acl::{Acl, Effect, Entry, Policy};
pub use model::approval::{Approval, ApprovalRule, NamedApprovalRule, Reasons};
pub use model::catalog::{MasterAcl, OwnAcl, Role, WithoutAcl};
pub use model::details::{Body, Details, Version};
pub use model::directory::{Directory, Group, User};
pub use model::ends::End;
pub use model::guardrail::{Guardrail, NamedGuardrail, Rule, Violation};
pub use model::id::{ElementId, GroupId, Principal, Revision, Timestamp, UserId};
pub use model::identity::Identity;
pub use model::identity_ends::IdentityEnds;
pub use model::kind::Kind;
pub use model::path::ElementRef;
pub use model::permission::{Permission, Permissions};
pub use model::spelling::{composed, fold};
pub use model::tenure::Tenure;
pub use model::tree::Tree;
pub use state::asked::Asked;
pub use state::edit::{Commit, Edit, Swap};
pub use state::names::name_order;
pub use state::policies::PolicyId;
pub use state::repository::{Place, Repository};
pub use text::bundle::{Bundle, TimedEntry};
pub use text::code::Code;
pub use text::contrast::Contrast;
pub use text::error::{Error, ErrorDetails, ErrorKind, Missing};
pub use text::explain::Phrase;
pub use text::time::Until;
pub use text::{bundle, time, wire, wording};
