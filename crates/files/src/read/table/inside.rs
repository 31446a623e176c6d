//! Carrying a folder's rows on to what it already holds, or saying how much they leave as it is.

use std::collections::HashMap;
use std::rc::Rc;

use whocan_core::bundle::BundleElement;
use whocan_core::wording::{count, list};
use whocan_core::{Acl, ElementId, Entry, Kind, NamedEntry, Permission, Permissions, Policy, Principal};

use super::draft::Grant;
use super::until::{Ends, ends_in};
use crate::read::{Reading, stored};

/// What a cell of a matrix says of the documents in its folder.
#[derive(Clone, Copy, PartialEq)]
pub struct OnDocuments {
    pub allow: Permissions,
    pub deny: Permissions,
    /// What stays as each document has it.
    pub kept: Permissions,
}

/// A row of a folder's.
#[derive(Clone)]
struct Row {
    /// `None` if they are new.
    who: Option<Principal>,
    entry: NamedEntry,
    on_documents: Option<OnDocuments>,
    ends: Option<Rc<Ends>>,
}

/// For each principal, the row of the nearest folder that has one counts. An element's own row goes before any.
///
/// `grants` are what the elements' entries were made of, in the same order.
pub fn reach(reading: &mut Reading<'_>, elements: &mut Vec<BundleElement>, grants: &[Grant]) {
    let (repository, is_whole) = (reading.repository, reading.choices.whole_acls);
    let gives_publish = |grant: &Grant| grant.on_documents.is_some_and(|it| it.allow.contains(Permission::Publish));
    if reading.choices.inside && grants.iter().any(gives_publish) {
        let advice =
            "for documents that are added later, give it on the Matrix screen or in a bundle's `new_documents`";
        reading.findings.warn(None, format!("PUBLISH goes only to the documents that are there now; {advice}"));
    }
    let find = |element: &BundleElement| stored(repository, element);
    let mut folders = elements.iter().filter(|element| element.kind == Kind::Folder).filter_map(find);
    let is_bare =
        |folder| repository.children(folder).is_empty() && repository.new_documents(folder).entries().is_empty();
    if folders.all(is_bare) {
        return;
    }
    let named: HashMap<ElementId, usize> =
        elements.iter().enumerate().filter_map(|(at, it)| Some((find(it)?, at))).collect();
    let (mut pending, mut left) = (vec![(ElementId::ROOT_FOLDER, None::<Rc<[Row]>>)], 0);
    let (mut lists_left, mut undenied) = (0, 0);
    while let Some((id, mut rows)) = pending.pop() {
        let (Some(policy), position) = (repository.policy(id), named.get(&id).copied()) else { continue };
        let own = position.map(|position| &elements[position].entries);
        let is_inherited =
            |row: &&Row| own.is_none_or(|own| !is_whole && own.iter().all(|it| it.principal != row.entry.principal));
        let inherited = Vec::from_iter(rows.iter().flat_map(|rows| rows.iter()).filter(is_inherited).cloned());
        let due = Vec::from_iter(inherited.iter().map(|row| fitted(row, policy, is_whole)));
        let differs = |(row, due): (&Row, &NamedEntry)| {
            said(policy, row.who) != (due.allow, due.deny)
                || due_ends(row, due, policy) != ends_in(policy.acl.as_ref(), row.who, due.allow)
        };
        let has_others = || {
            policy.acl.is_none()
                || policy.entries().iter().any(|it| inherited.iter().all(|row| row.who != Some(it.principal)))
        };
        let is_reached =
            inherited.iter().zip(&due).any(differs) || is_whole && own.is_none() && rows.is_some() && has_others();

        let lifts_denial = |(row, due): (&Row, &NamedEntry)| !(said(policy, row.who).1 - due.deny).is_empty();
        undenied += usize::from(inherited.iter().zip(&due).any(lifts_denial));

        let ends = inherited.iter().zip(&due).filter(|(row, _)| is_reached && row.ends.is_some());
        let ends = Vec::from_iter(ends.map(|(row, due)| (due.principal.clone(), due_ends(row, due, policy))));

        if let Some(own) = own.filter(|_| policy.kind == Kind::Folder) {
            let grants = &grants[grants.partition_point(|grant| Some(grant.element as usize) < position)..];
            let own = own.iter().zip(grants).map(|(entry, grant)| Row {
                who: repository.directory().resolve(&entry.principal).ok(),
                entry: entry.clone(),
                on_documents: grant.on_documents,
                ends: grant.ends.clone(),
            });
            rows = Some(inherited.into_iter().chain(own).collect());
        }
        pending.extend(repository.children(id).iter().map(|&child| (child, rows.clone())));
        left += usize::from(is_reached);
        let list = rows.as_ref().and_then(|rows| without_old_access(repository.new_documents(id), rows, is_whole));
        lists_left += usize::from(list.is_some());
        if (is_reached || list.is_some()) && reading.choices.inside {
            let position = position.unwrap_or_else(|| {
                elements.push(BundleElement::new(policy.kind, repository.path(id)));
                elements.len() - 1
            });
            let (element, directory) = (&mut elements[position], repository.directory());
            element.entries.extend(due.into_iter().filter(|_| is_reached));
            element.until.extend(ends);
            for entry in list.iter().flat_map(Acl::entries) {
                let kept = ends_in(Some(repository.new_documents(id)), Some(entry.principal), entry.allow);
                element
                    .new_documents_until
                    .extend((!kept.is_empty()).then(|| (directory.reference(entry.principal), kept)));
            }
            element.new_documents = list.map(|list| list.named(directory));
        }
    }
    if undenied > 0 && reading.choices.inside {
        reading
            .findings
            .warn(None, format!("this lifts a denial on {} inside these folders", count(undenied, "element")));
    }
    let stays = [
        (left > 0).then(|| format!("{} inside these folders", count(left, "element"))),
        (lists_left > 0).then(|| format!("new documents in {}", count(lists_left, "folder"))),
    ];
    if stays != [None, None] && !reading.choices.inside {
        let advice = "you can apply a folder's rows to all that it holds (`--inside`)";
        reading.findings.warn(None, format!("the old access stays on {}; {advice}", list(stays.into_iter().flatten())));
    }
}

/// A folder's entries for new documents, less what the rows would take from a document. `None` if that is nothing.
fn without_old_access(entries: &Acl, rows: &[Row], is_whole: bool) -> Option<Acl> {
    let document = Policy { acl: Some(entries.clone()), ..Policy::bare(Kind::Document) };
    let rest = |entry: &Entry| match rows.iter().find(|row| row.who == Some(entry.principal)) {
        Some(row) => {
            let due = fitted(row, &document, is_whole);
            Some(Entry::new(entry.principal, entry.allow & due.allow, entry.deny & due.deny))
        }
        None => Some(*entry).filter(|_| !is_whole),
    };
    Some(Acl::from_iter(entries.entries().iter().filter_map(rest))).filter(|rest| rest.entries() != entries.entries())
}

fn said(policy: &Policy, who: Option<Principal>) -> (Permissions, Permissions) {
    who.map(|who| policy.entry(who)).map(|entry| (entry.allow, entry.deny)).unwrap_or_default()
}

/// The row for an element of another kind. What no folder's row can mention stays, unless the row takes the entry out.
fn fitted(Row { who, entry: row, on_documents, .. }: &Row, policy: &Policy, is_whole: bool) -> NamedEntry {
    let (own, (allow, deny)) = (policy.kind.permissions(), said(policy, *who));
    let due = on_documents.filter(|_| policy.kind == Kind::Document).unwrap_or_else(|| OnDocuments {
        allow: row.allow & own,
        deny: row.deny & own,
        kept: if (row.allow | row.deny).is_empty() { Permissions::NONE } else { own - Kind::Folder.permissions() },
    });
    let kept = if is_whole { Permissions::NONE } else { due.kept };
    NamedEntry { principal: row.principal.clone(), allow: due.allow | allow & kept, deny: due.deny | deny & kept }
}

/// The ends of the row as it is fitted to an element. What the row does not speak of keeps the end that it has there.
fn due_ends(row: &Row, due: &NamedEntry, policy: &Policy) -> Ends {
    let spoken_of = row.ends.as_ref().map_or(Permissions::NONE, |_| row.entry.allow);
    let mut ends = ends_in(policy.acl.as_ref(), row.who, due.allow - spoken_of);
    ends.extend(
        row.ends.iter().flat_map(|ends| ends.iter()).filter(|&(&permission, _)| due.allow.contains(permission)),
    );
    ends
}
