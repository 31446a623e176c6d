//! Three-way merges: what a value becomes when one past change is taken out of it.

use std::collections::BTreeSet;

use crate::{Acl, Details, Directory, ElementId, Overlaps, Permission, Policy, Repository, Swap};

pub(super) struct Merge {
    pub overwrites: bool,
    /// Whether something could not come back, because what it refers to has been deleted.
    pub left_out: bool,
    overlaps: Vec<String>,
}

impl Merge {
    pub fn new(overlaps: Overlaps) -> Self {
        Self { overwrites: overlaps == Overlaps::Overwrite, left_out: false, overlaps: Vec::new() }
    }

    /// The parts found to have been edited since, in words.
    pub fn take_overlaps(&mut self) -> Vec<String> {
        self.overlaps.dedup();
        std::mem::take(&mut self.overlaps)
    }

    /// Notes a later edit to `part`, and says whether to overwrite it.
    pub fn overlap(&mut self, part: &str) -> bool {
        self.overlaps.push(part.to_owned());
        self.overwrites
    }

    pub fn value<T: Clone + PartialEq>(&mut self, part: &str, before: &T, after: &T, now: &T) -> T {
        let reverts = before != after && before != now && (now == after || self.overlap(part));
        if reverts { before.clone() } else { now.clone() }
    }

    /// Each permission of each principal is merged by itself.
    pub fn acl(&mut self, directory: &Directory, before: &Acl, after: &Acl, now: &Acl) -> Acl {
        let mut entries = now.entries().to_vec();
        for (was, became) in before.differences(after) {
            if !directory.contains(was.principal) {
                self.left_out |= !was.mentioned().is_empty();
                continue;
            }
            let mut entry = now.entry(was.principal);
            for permission in Permission::ALL {
                let [was, became, is] = [was, became, entry].map(|entry| entry.effect(permission));
                let part = || format!("{permission} for {}", directory.id_of(entry.principal));
                if was != became && was != is && (is == became || self.overlap(&part())) {
                    entry = entry.with(was, permission.into());
                }
            }
            entries.push(entry);
        }
        entries.into_iter().collect()
    }

    /// The ACL without the entries of principals that have been deleted.
    pub fn living_entries(&mut self, directory: &Directory, acl: &Acl) -> Acl {
        self.acl(directory, acl, &Acl::default(), &Acl::default())
    }

    pub fn policy(&mut self, directory: &Directory, before: &Policy, after: &Policy, now: &Policy) -> Policy {
        let [was, became, is] = [before, after, now].map(|policy| policy.acl.clone().unwrap_or_default());
        let merged = self.acl(directory, &was, &became, &is);
        let has_entries = !merged.entries().is_empty();
        let has_acl = match [before, after, now].map(|policy| policy.acl.is_some()) {
            // An ACL that the change added stays for the sake of later entries.
            [false, true, _] => has_entries,
            [true, false, _] => true,
            [true, true, false] => has_entries && self.overlap("whether it has an ACL"),
            [.., has_acl] => has_acl,
        };
        let changed = before.restricted.differing_from(after.restricted);
        let restricted = (now.restricted - changed) | (before.restricted & changed);
        Policy { kind: now.kind, acl: has_acl.then_some(merged), restricted }
    }

    pub fn details(&mut self, state: &Repository, Swap { before, after }: &Swap<Details>, now: &Details) -> Details {
        let links = |before: &BTreeSet<ElementId>, after, now| &(now - &(after - before)) | &(before - after);
        let mut values = now.values.clone();
        for field in before.values.keys().chain(after.values.keys()) {
            let [was, became, is] = [before, after, now].map(|details| details.values.get(field));
            match self.value("a field's value", &was, &became, &is) {
                Some(value) => values.insert(*field, value.clone()),
                None => values.remove(field),
            };
        }
        let mut details = Details {
            description: self.value("its description", &before.description, &after.description, &now.description),
            doc_type: self.value("its type", &before.doc_type, &after.doc_type, &now.doc_type),
            categories: links(&before.categories, &after.categories, &now.categories),
            values,
            versions: self.value("its versions", &before.versions, &after.versions, &now.versions),
            published: self.value("what is published", &before.published, &after.published, &now.published),
            checked_out_by: self.value(
                "its check-out",
                &before.checked_out_by,
                &after.checked_out_by,
                &now.checked_out_by,
            ),
            fields: links(&before.fields, &after.fields, &now.fields),
            styles: links(&before.styles, &after.styles, &now.styles),
            client: self.value("its client", &before.client, &after.client, &now.client),
            layout: self.value("its layout", &before.layout, &after.layout, &now.layout),
        };
        if details.published.is_some_and(|number| details.version(number).is_none()) {
            if details.published != now.published {
                self.left_out = true;
                details.published = now.published.filter(|&number| details.version(number).is_some());
            } else if self.overlap("what is published") {
                details.published = None;
            } else {
                details.versions.clone_from(&now.versions);
            }
        }
        let holder = details.checked_out_by.filter(|&holder| state.directory.contains(holder.into()));
        self.left_out |= holder != details.checked_out_by || details.links().any(|link| !state.contains(link));
        details.checked_out_by = holder;
        details.retain_links(|link| state.contains(link));
        details
    }
}
