//! The ACL table and the membership table, in the form that an import reads back.

use whocan_core::time::rfc3339;
use whocan_core::{Acl, ElementId, Entry, Permission, Permissions, Repository, Timestamp};

use super::Destination;

/// `path,kind,principal,allow,deny`, with a row for each entry, an element at a time in tree order.
/// It has `until` too, if any entry has an end.
///
/// An element that an import creates starts with a copy of its container's ACL. So that this grants nothing
/// extra, each entry that the element would copy but does not have gets a row with no permissions.
pub fn acl_table(destination: Destination, repository: &Repository) -> impl Iterator<Item = String> + Send + use<> {
    let repository = repository.clone();
    let elements: Vec<ElementId> = repository.in_tree_order().collect();
    let has_ends = repository.policies().any(|(_, policy, _)| policy.acl.as_ref().is_some_and(Acl::has_ends));
    let columns = &["path", "kind", "principal", "allow", "deny", "until"][..5 + usize::from(has_ends)];
    let rows = elements.into_iter().filter_map(move |element| {
        let entries = Some(entries(&repository, element)?).filter(|entries| !entries.is_empty())?;
        let (policy, path) = (repository.policy(element)?, path_cell(&repository, element));
        let mut text = String::new();
        for (name, entry) in entries {
            let until = until_cell(entry.mentioned(), |permission| policy.end(entry.principal, permission));
            let cells = [&path, policy.kind.name(), &name, &entry.allow.to_string(), &entry.deny.to_string(), &until];
            destination.push_row(&mut text, &cells[..columns.len()]);
        }
        Some(text)
    });
    std::iter::once(destination.header(columns)).chain(rows)
}

/// Reading trims a cell, so a name that ends with a space needs something after it.
pub fn path_cell(repository: &Repository, element: ElementId) -> String {
    let path = repository.path(element);
    if path.ends_with(char::is_whitespace) { path + "/" } else { path }
}

/// Each with its principal's name: the element's own, then an empty one for each that it would copy and lacks.
fn entries(repository: &Repository, element: ElementId) -> Option<Vec<(String, Entry)>> {
    let (directory, policy) = (repository.directory(), repository.policy(element)?);
    let own = policy.acl.clone().unwrap_or_default();
    let copied = repository.parent(element).and_then(|parent| repository.inherited(policy.kind, parent).acl);
    let copied = copied.unwrap_or_default();
    let unwanted = copied.entries().iter().filter(|entry| !own.names(entry.principal));
    let cleared = unwanted.map(|entry| Entry::new(entry.principal, Permissions::NONE, Permissions::NONE));
    let named = own.entries().iter().copied().chain(cleared).map(|entry| (directory.reference(entry.principal), entry));
    let mut entries = Vec::from_iter(named);
    entries
        .sort_by(|(a, first), (b, second)| (first.mentioned().is_empty(), a).cmp(&(second.mentioned().is_empty(), b)));
    Some(entries)
}

/// `group,member`, with a row for each direct membership, a group at a time in order of id.
/// It has `until` too, if any has an end.
pub fn membership_table(
    destination: Destination,
    repository: &Repository,
) -> impl Iterator<Item = String> + Send + use<> {
    let directory = repository.directory().clone();
    let mut groups: Vec<_> =
        directory.groups().map(|(id, _)| id).filter(|&id| !directory.members(id).is_empty()).collect();
    groups.sort_by_key(|&group| directory.id_of(group));
    let has_ends =
        |&group: &_| directory.members(group).iter().any(|&it| directory.membership_end(group, it).is_some());
    let columns = &["group", "member", "until"][..2 + usize::from(groups.iter().any(has_ends))];
    let rows = groups.into_iter().map(move |group| {
        let id = directory.id_of(group);
        // Bare, an id such as `1-2` would become a date, and `user:x` would be taken for a user.
        let is_plain = id.starts_with(char::is_alphabetic) && !id.contains(':');
        let name = if is_plain { id.to_owned() } else { directory.reference(group) };
        let until = |member| directory.membership_end(group, member).map(rfc3339).unwrap_or_default();
        let mut members: Vec<_> =
            directory.members(group).iter().map(|&it| (directory.reference(it), until(it))).collect();
        members.sort();
        let mut text = String::new();
        for (member, until) in &members {
            destination.push_row(&mut text, &[&name, member, until][..columns.len()]);
        }
        text
    });
    std::iter::once(destination.header(columns)).chain(rows)
}

/// The one end of all the permissions, or else each that there is, as in `WRITE=2027-03-31T22:00:00Z; LIST=…`.
fn until_cell(permissions: Permissions, end: impl Fn(Permission) -> Option<Timestamp>) -> String {
    let ends = Vec::from_iter(permissions.iter().filter_map(|permission| Some((permission, end(permission)?))));
    match ends[..] {
        [(_, first), ..] if permissions.iter().all(|permission| ends.contains(&(permission, first))) => rfc3339(first),
        _ => Vec::from_iter(ends.iter().map(|&(permission, end)| format!("{permission}={}", rfc3339(end)))).join("; "),
    }
}
