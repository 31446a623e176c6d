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

mod acl;
mod action;
pub mod bundle;
mod catalog;
mod closure;
mod cohort;
mod column;
mod compare;
mod decide;
mod describe;
mod details;
mod directory;
mod edit;
mod error;
mod explain;
mod findings;
mod flip;
mod guardrail;
mod history;
mod id;
mod impact;
mod kind;
mod map;
mod names;
mod path;
mod permission;
mod plan;
mod policies;
mod redact;
mod repository;
mod search;
mod sight;
mod snapshot;
mod view;
pub mod wire;
pub mod wording;

pub use acl::{Acl, Effect, Entry, Policy};
pub use action::{AclEdit, AclsFrom, Action, Assignment, Metadata, NamedEntry, Overlaps, Selection, UserUpdate};
pub use bundle::Bundle;
pub use catalog::{MasterAcl, Role, WithoutAcl};
pub use compare::{Difference, ElementComparison, PeopleComparison};
pub use decide::{Decision, Reason};
pub use details::{Body, Details, Version};
pub use directory::{Directory, Group, User, fold};
pub use edit::{Commit, Edit, Swap};
pub use error::{Error, ErrorDetails, ErrorKind, Missing};
pub use explain::Phrase;
pub use findings::{Cause, Finding};
pub use flip::Flip;
pub use guardrail::{Guardrail, NamedGuardrail, Rule, Violation};
pub use history::{History, HistoryFilter, Since};
pub use id::{ElementId, GroupId, Principal, Revision, Timestamp, UserId};
pub use impact::{Counting, Counts, Impact, Shift, Tally};
pub use kind::Kind;
pub use names::{MAX_NAME_BYTES, name_order};
pub use path::{ElementRef, MAX_DEPTH};
pub use permission::{Permission, Permissions};
pub use plan::{Context, LoggedContext, MAX_TEXT_BYTES, Plan, Preview, Rejection, Skip};
pub use policies::PolicyId;
pub use repository::{Place, Repository};
pub use search::Needle;
pub use sight::{Actor, Sight};
pub use view::View;
