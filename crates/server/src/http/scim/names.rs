//! A provider's names for groups, as the directory's ids and back.
//!
//! A provider's `Everyone` has the members that it is given, so it cannot be the built-in group of that name.

use whocan_core::{Directory, GroupId, Principal, fold};

/// What tells the two apart in the directory.
const MARK: &str = " (SCIM)";

fn is_built_in(directory: &Directory, name: &str) -> bool {
    fold(name) == fold(directory.id_of(GroupId::EVERYONE))
}

/// The id of the group with this `displayName`.
pub fn group_id(directory: &Directory, name: &str) -> String {
    if is_built_in(directory, name) { format!("{name}{MARK}") } else { name.to_owned() }
}

/// A user's `userName`, or a group's `displayName`.
pub fn name_of(directory: &Directory, principal: Principal) -> &str {
    let id = directory.id_of(principal);
    let is_marked = |name: &&str| matches!(principal, Principal::Group(_)) && is_built_in(directory, name);
    id.strip_suffix(MARK).filter(is_marked).unwrap_or(id)
}
