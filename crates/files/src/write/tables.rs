//! The ACL table and the membership table, in the form that an import reads back.

use whocan_core::{Acl, ElementId, NamedEntry, Permissions, Repository};

use super::Destination;

/// `path,kind,principal,allow,deny`, with a row for each entry, an element at a time in tree order.
///
/// An element that an import creates starts with a copy of its container's ACL. So that this grants nothing
/// extra, each entry that the element would copy but does not have gets a row with no permissions.
pub fn acl_table(destination: Destination, repository: &Repository) -> impl Iterator<Item = String> + Send + use<> {
    let repository = repository.clone();
    let elements: Vec<ElementId> = repository.in_tree_order().collect();
    let rows = elements.into_iter().filter_map(move |element| {
        let entries = Some(entries(&repository, element)?).filter(|entries| !entries.is_empty())?;
        let (kind, path) = (repository.kind(element)?, path_cell(&repository, element));
        let mut text = String::new();
        for NamedEntry { principal, allow, deny } in entries {
            destination.push_row(&mut text, [&path, kind.name(), &principal, &allow.to_string(), &deny.to_string()]);
        }
        Some(text)
    });
    std::iter::once(destination.header(&["path", "kind", "principal", "allow", "deny"])).chain(rows)
}

/// Reading trims a cell, so a name that ends with a space needs something after it.
pub fn path_cell(repository: &Repository, element: ElementId) -> String {
    let path = repository.path(element);
    if path.ends_with(char::is_whitespace) { path + "/" } else { path }
}

fn entries(repository: &Repository, element: ElementId) -> Option<Vec<NamedEntry>> {
    let (directory, policy) = (repository.directory(), repository.policy(element)?);
    let own = policy.acl.clone().unwrap_or_default();
    let copied = repository.parent(element).and_then(|parent| repository.inherited(policy.kind, parent).acl);
    let copied = copied.unwrap_or_default();
    let unwanted: Acl = copied.entries().iter().copied().filter(|entry| !own.names(entry.principal)).collect();
    let cleared =
        unwanted.named(directory).into_iter().map(|entry| NamedEntry::allow(entry.principal, Permissions::NONE));
    Some(own.named(directory).into_iter().chain(cleared).collect())
}

/// `group,member`, with a row for each direct membership, a group at a time in order of id.
pub fn membership_table(
    destination: Destination,
    repository: &Repository,
) -> impl Iterator<Item = String> + Send + use<> {
    let directory = repository.directory().clone();
    let mut groups: Vec<_> =
        directory.groups().map(|(id, _)| id).filter(|&id| !directory.members(id).is_empty()).collect();
    groups.sort_by_key(|&group| directory.id_of(group));
    let rows = groups.into_iter().map(move |group| {
        let id = directory.id_of(group);
        // Bare, an id such as `1-2` would become a date, and `user:x` would be taken for a user.
        let is_plain = id.starts_with(char::is_alphabetic) && !id.contains(':');
        let name = if is_plain { id.to_owned() } else { directory.reference(group) };
        let mut members: Vec<_> = directory.members(group).iter().map(|&member| directory.reference(member)).collect();
        members.sort();
        let mut text = String::new();
        members.iter().for_each(|member| destination.push_row(&mut text, [&name, member]));
        text
    });
    std::iter::once(destination.header(&["group", "member"])).chain(rows)
}
