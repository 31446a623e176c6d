//! Three-way merges: what a value becomes when one past change is taken out of it.

use std::collections::BTreeSet;

use super::later::AskedParts;
use super::{Overlap, Subject};
use crate::state::asked::Part;
use crate::text::describe::abridged;
use crate::wording::list;
use crate::{
    Acl, Details, Directory, ElementId, Overlaps, Permission, Permissions, Policy, Repository, Revision, Swap,
};

#[derive(Default)]
pub(super) struct Merge {
    pub overwrites: bool,
    /// Whether something could not come back, because what it refers to has been deleted.
    pub left_out: bool,
    /// Whether an end could not be moved back, because its grant has gone.
    pub has_ended: bool,
    /// What later changes have asked for, of the thing that is being merged.
    pub asked: AskedParts,
    /// The parts that have been given another value since, in words.
    changed: Vec<String>,
    /// Those that have the same value, because it has been asked for again.
    repeated: Vec<String>,
    /// The latest revision to have asked for one of those.
    repeated_in: Option<Revision>,
}

impl Merge {
    pub fn new(overlaps: Overlaps) -> Self {
        Self { overwrites: overlaps == Overlaps::Overwrite, ..Self::default() }
    }

    /// Ends the merging of one thing. It gives what was in the way there, if anything was.
    pub fn take_overlap(&mut self, subject: Subject) -> Option<Overlap> {
        self.asked.clear();
        let (asked_in, has_changed) = (self.repeated_in.take(), !self.changed.is_empty());
        let kinds = [(&mut self.changed, "changed since"), (&mut self.repeated, "asked for again since")];
        let clauses = kinds.into_iter().filter(|(parts, _)| !parts.is_empty()).map(|(parts, what)| {
            parts.dedup();
            format!("{} {what}", abridged(std::mem::take(parts), list))
        });
        let clauses: Vec<String> = clauses.collect();
        (!clauses.is_empty()).then(|| Overlap { subject, what: clauses.join("; "), asked_in, has_changed })
    }

    /// Notes a later edit to `part`, and says whether to overwrite it.
    pub fn overlap(&mut self, part: &str) -> bool {
        self.changed.push(part.to_owned());
        self.overwrites
    }

    /// Whether to take back a part that is as the commit left it. It is an overlap if it has been asked for since.
    pub fn takes_back(&mut self, part: Part, words: &dyn Fn() -> String) -> bool {
        let Some(&revision) = self.asked.get(&part) else { return true };
        self.repeated.push(words());
        self.repeated_in = self.repeated_in.max(Some(revision));
        self.overwrites
    }

    /// Whether to take back a part that the commit changed, and that is not yet as it was before.
    fn reverts(&mut self, part: Part, words: &dyn Fn() -> String, is_as_left: bool) -> bool {
        if is_as_left { self.takes_back(part, words) } else { self.overlap(&words()) }
    }

    pub fn value<T: Clone + PartialEq>(&mut self, part: Part, words: &str, [before, after, now]: [&T; 3]) -> T {
        let reverts = before != after && before != now && self.reverts(part, &|| words.to_owned(), now == after);
        if reverts { before.clone() } else { now.clone() }
    }

    fn links(&mut self, words: &str, sets: [&BTreeSet<ElementId>; 3]) -> BTreeSet<ElementId> {
        let [before, after, now] = sets;
        let mut links = now.clone();
        for &link in before.symmetric_difference(after) {
            match self.value(Part::Link(link), words, sets.map(|set| set.contains(&link)).each_ref()) {
                true => links.insert(link),
                false => links.remove(&link),
            };
        }
        links
    }

    /// Each permission of each principal is merged by itself, with its end.
    pub fn acl(&mut self, directory: &Directory, before: &Acl, after: &Acl, now: &Acl) -> Acl {
        let mut reverted = Vec::new();
        for (who, changed) in before.changes(after) {
            if !directory.contains(who) {
                self.left_out |= before.names(who);
                continue;
            }
            // The commit only moved the end of these, and they have gone since, by that end or by hand.
            let gone = (before.entry(who).allow & after.entry(who).allow & changed) - now.entry(who).allow;
            self.has_ended |= !gone.is_empty();
            let edited_since = after.differing(now, who);
            let reverts = |&permission: &Permission| {
                let words = || format!("{permission} for {}", directory.id_of(who));
                self.reverts(Part::Cell(who, permission), &words, !edited_since.contains(permission))
            };
            reverted.push((who, ((changed - gone) & before.differing(now, who)).iter().filter(reverts).collect()));
        }
        now.taking(&reverted, before)
    }

    /// The ACL without the entries of principals that have been deleted.
    pub fn living_entries(&mut self, directory: &Directory, acl: &Acl) -> Acl {
        self.left_out |= acl.entries().iter().any(|entry| !directory.contains(entry.principal));
        acl.of_only(&|principal| directory.contains(principal))
    }

    pub fn policy(&mut self, directory: &Directory, before: &Policy, after: &Policy, now: &Policy) -> Policy {
        let [was, became, is] = [before, after, now].map(|policy| policy.acl.clone().unwrap_or_default());
        let merged = self.acl(directory, &was, &became, &is);
        let has_entries = !merged.entries().is_empty();
        let words = "whether it has an ACL";
        let has_acl = match [before, after, now].map(|policy| policy.acl.is_some()) {
            // An ACL that the change added stays for the sake of later entries.
            [false, true, has_acl] => has_entries || has_acl && !self.takes_back(Part::HasAcl, &|| words.to_owned()),
            [true, false, has_acl] => has_entries || has_acl || self.takes_back(Part::HasAcl, &|| words.to_owned()),
            [true, true, false] => has_entries && self.overlap(words),
            [.., has_acl] => has_acl,
        };
        let changed =
            before.restricted.differing_from(after.restricted) & before.restricted.differing_from(now.restricted);
        let reverts = |&permission: &Permission| {
            self.takes_back(Part::Restriction(permission), &|| format!("the restriction of {permission}"))
        };
        let changed: Permissions = changed.iter().filter(reverts).collect();
        let restricted = (now.restricted - changed) | (before.restricted & changed);
        Policy { kind: now.kind, acl: has_acl.then_some(merged), restricted }
    }

    pub fn details(&mut self, state: &Repository, Swap { before, after }: &Swap<Details>, now: &Details) -> Details {
        let all = [before, after, now];
        let mut values = now.values.clone();
        for field in before.values.keys().chain(after.values.keys()) {
            match self.value(Part::Value(*field), "a field's value", all.map(|of| of.values.get(field)).each_ref()) {
                Some(value) => values.insert(*field, value.clone()),
                None => values.remove(field),
            };
        }
        let mut details = Details {
            description: self.value(Part::Description, "its description", all.map(|of| &of.description)),
            doc_type: self.value(Part::DocType, "its type", all.map(|of| &of.doc_type)),
            categories: self.links("a category", all.map(|of| &of.categories)),
            values,
            versions: self.value(Part::Versions, "its versions", all.map(|of| &of.versions)),
            published: self.value(Part::Published, "what is published", all.map(|of| &of.published)),
            checked_out_by: self.value(Part::CheckOut, "its check-out", all.map(|of| &of.checked_out_by)),
            fields: self.links("a field", all.map(|of| &of.fields)),
            styles: self.links("a layout style", all.map(|of| &of.styles)),
            client: self.value(Part::Client, "its client", all.map(|of| &of.client)),
            layout: self.value(Part::Layout, "its layout", all.map(|of| &of.layout)),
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
