//! The demo: Harbourlight Press, an invented publisher of news, books and magazines.

mod folders;
mod history;
mod people;
mod requests;
mod schema;

use whocan_core::Permission::{List, Protect, Publish, Read, Write};
use whocan_core::{Action, Bundle, Cause, NamedEntry, OwnAcl, Permissions, Repository};

pub use self::requests::requests;
use crate::{Chapter, DAY};

const BROWSE: Permissions = Permissions::of(&[Read, List]);
const AUTHOR: Permissions = Permissions::of(&[Read, Write, List]);
const MANAGE: Permissions = Permissions::of(&[Protect]);
const RELEASE: Permissions = Permissions::of(&[Publish]);

/// A tidy repository, imported by the operator, and then three months in which people make it drift.
///
/// | Who | Is |
/// |---|---|
/// | `ada` | the only holder of PROTECT on `content-admin` |
/// | `omar` | an administrator without it |
/// | `mei` | no administrator, but holds PROTECT throughout `/Magazines` |
/// | `tomas` | an author in `/News`, who cannot publish |
/// | `priya` | a publisher in `/News` |
/// | `bob` | in `editors`, but denied WRITE in `/News/Politics` as one of the `interns` |
/// | `carla` | a contractor |
/// | `lionel.prewitt` | an auditor |
pub fn demo() -> Vec<Chapter> {
    let mut bundle = Bundle::default();
    (bundle.users, bundle.groups) = people::directory();
    bundle.settings.own_acl = Some(OwnAcl::Bounded);
    bundle.auditors = Some(vec!["group:auditors".to_owned()]);
    bundle.roles = schema::roles();
    bundle.master_acls = schema::master_acls();
    bundle.guardrails = schema::guardrails();
    bundle.elements = [schema::elements(), folders::elements()].concat();
    let by_design = accept_drift(bundle.clone());
    let mut import = Chapter::import(bundle, 90 * DAY, "Move in from the old content server");
    import.actions.push(by_design);
    [import].into_iter().chain(history::chapters()).collect()
}

/// Departments differ from the root on purpose, so only what happens to them later is left to find.
fn accept_drift(bundle: Bundle) -> Action {
    let (cause, start) = (Cause::DiffersFromContainer, Repository::from_bundle(bundle).unwrap_or_default());
    let drifted = start.findings(&[cause]).into_iter().flat_map(|finding| finding.elements);
    Action::AcceptFinding { cause, elements: drifted.map(|id| start.address(id).as_str().into()).collect() }
}

/// Entries that allow each group its permissions.
fn allowing(groups: &[(&str, Permissions)]) -> Vec<NamedEntry> {
    groups.iter().map(|&(group, permissions)| NamedEntry::allow(format!("group:{group}"), permissions)).collect()
}

/// The items of a list that is written with commas.
fn items(list: &str) -> impl Iterator<Item = &str> + Clone {
    list.split(',').map(str::trim).filter(|item| !item.is_empty())
}
