//! The elements of a bundle: finding or creating each, and giving it its policy and links.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Problems, already_defined, place};
use crate::bundle::{BundleElement, EntryEnds, check_end};
use crate::change::plan::Planner;
use crate::change::plan::meter::{ENTRIES_A_STEP, ENTRY_BYTES};
use crate::model::path::{MAX_DEPTH, origin, segments};
use crate::model::spelling::other_spellings;
use crate::state::asked::{Cells, Thing};
use crate::state::column::Column;
use crate::state::order::by_level;
use crate::state::siblings::Home;
use crate::text::error::quote;
use crate::{Acl, ElementId, End, Error, ErrorKind, Kind, Metadata, Permissions, Policy, Until};

/// What finds the elements of a bundle quickly.
#[derive(Default)]
struct Met<'a> {
    /// By kind and path.
    containers: FxHashMap<(Kind, &'a str), ElementId>,
    /// The new elements that came out of order. They join their siblings together, at the end.
    unlisted: FxHashMap<(Home, &'a str), ElementId>,
    /// The paths that could be composed differently. A bundle that lists both spellings means two elements.
    accented: FxHashSet<&'a str>,
}

impl Planner<'_> {
    pub(super) fn import_elements(&mut self, elements: &[BundleElement], problems: &mut Problems) -> Result<(), Error> {
        let place = |index: usize| place("elements", index, &elements[index].path);
        // Containers first, so that each has its own ACL before anything copies it.
        let depth = |&index: &usize| elements[index].path.trim_end_matches('/').matches('/').take(MAX_DEPTH).count();
        let order = by_level(0..elements.len(), depth).concat();
        let accented =
            elements.iter().map(|element| element.path.trim_end_matches('/')).filter(|path| !path.is_ascii());
        let mut met = Met { accented: accented.collect(), ..Met::default() };
        // By id, where each element was defined. A table is several times as quick as a map of a million.
        let mut defined: Column<Option<u32>> = Column::default();
        let mut imported = Vec::with_capacity(elements.len());
        for index in order {
            let element = &elements[index];
            let first_warning = self.notes.warnings.len();
            let result = self.find_or_create(element, &mut met).and_then(|(id, is_new)| {
                let first = *defined.slot(id.index()).get_or_insert(index as u32) as usize;
                if first != index {
                    return Err(already_defined("elements", first));
                }
                self.import_policy(id, is_new, element)?;
                self.import_new_documents(id, is_new, element).map(|()| (index, id))
            });
            imported.extend(problems.note(result, || place(index))?);
            for warning in &mut self.notes.warnings[first_warning..] {
                *warning = format!("{}: {warning}", place(index).words);
            }
        }
        self.draft
            .enlist(&Vec::from_iter(met.unlisted.into_values().filter_map(|id| Some((id, self.draft.kind(id)?)))));
        for (index, id) in imported {
            let result = self.import_links(id, &elements[index]);
            problems.note(result, || place(index))?;
        }
        Ok(())
    }

    /// The element, and whether it had to be created. Missing containers are created too.
    fn find_or_create<'b>(
        &mut self,
        element: &'b BundleElement,
        Met { containers, unlisted, accented }: &mut Met<'b>,
    ) -> Result<(ElementId, bool), Error> {
        let (kind, path) = (element.kind, &*element.path);
        let names = segments(path)?;
        let (fits, shape) = match kind {
            Kind::Folder | Kind::Category => (true, ""),
            Kind::Document => (!names.is_empty(), "/Folder/Name"),
            Kind::ContentAdmin => (names.is_empty(), "/"),
            Kind::LayoutDescriptor => (names.len() == 2, "/Style/Name"),
            Kind::DocType | Kind::Field | Kind::LayoutStyle => (names.len() == 1, "/Name"),
        };
        let misshapen = || Error::invalid(format!("the path of a {kind} looks like `{shape}`"));
        if !fits {
            return Err(misshapen());
        }
        let (start, container) = origin(kind);
        let key = (container, path.trim_end_matches('/').rsplit_once('/').map_or("", |(above, _)| above));
        let met = containers.get(&key).copied().filter(|_| names.len() > 1);
        let (mut current, mut is_new) = (met.or(start), false);
        for (level, name) in names.iter().enumerate().skip(met.map_or(0, |_| names.len() - 1)) {
            let expected = if level + 1 == names.len() { kind } else { container };
            let spot = (Home::of(expected, current), *name);
            let find = |name: &str| {
                unlisted.get(&(spot.0, name)).copied().or_else(|| self.draft.named_exactly(expected, current, name))
            };
            let is_listed = |name: &str| {
                accented.contains(&*String::from_iter(names[..level].iter().chain([&name]).flat_map(|&it| ["/", it])))
            };
            let respelled = |other: &String| find(other).filter(|_| !(is_listed(name) && is_listed(other)));
            let found = find(name).or_else(|| other_spellings(name).iter().find_map(respelled));
            if let Some(other) = found.filter(|&id| self.draft.kind(id) != Some(expected)) {
                let message = format!("{} is in the way of a {expected} of that name", quote(&self.address(other)));
                return Err(Error::new(ErrorKind::AlreadyExists, message));
            }
            is_new = found.is_none();
            if is_new {
                let policy = self.inherited(expected, current);
                self.meter.work(policy.entries().len() / ENTRIES_A_STEP)?;
                let id = self.add_row(current, &policy);
                if !self.draft.append(id, expected, current, name) {
                    unlisted.insert(spot, id);
                }
                current = Some(id);
            } else {
                current = found;
            }
            // An ACL that the file spells out takes the place of the container's.
            if let Some(id) = current.filter(|_| is_new && (level + 1 < names.len() || element.acl.is_none())) {
                self.note_inherited(id);
            }
            containers.extend(current.filter(|_| level + 2 == names.len()).map(|id| (key, id)));
        }
        Ok((current.ok_or_else(misshapen)?, is_new))
    }

    fn import_policy(&mut self, id: ElementId, is_new: bool, element: &BundleElement) -> Result<(), Error> {
        let kind = element.kind;
        let mut policy = self.draft.policy(id).cloned().unwrap_or(Policy::bare(kind));
        let mut asked = Cells { whole_acl: element.acl.is_some(), ..Cells::default() };
        if let Some(acl) = &element.acl {
            policy.acl = acl.as_deref().map(|entries| self.acl(entries, |named| kind.check(named))).transpose()?;
            if is_new {
                policy.restricted = Permissions::NONE;
            }
        }
        if !element.entries.is_empty() {
            let set = self.entries(&element.entries, |named| kind.check(named))?;
            // Where the ACL says something else so far, the edits will show what was asked for.
            let unshown = set.iter().map(|new| {
                let old = policy.entry(new.principal);
                let same = Permissions::ALL - old.allow.differing_from(new.allow) - old.deny.differing_from(new.deny);
                (new.principal, if is_new { same & new.mentioned() } else { same })
            });
            asked.entries = Cells::of(unshown).entries;
            if self.draft.policies.uses(self.draft.policy_id(id)) > 1 || is_new {
                self.meter.add(policy.entries().len() * ENTRY_BYTES)?;
            }
            let stays = |end: &End| set.binary_search_by_key(&end.principal, |entry| entry.principal).is_err();
            let ends = Vec::from_iter(policy.ends().iter().copied().filter(stays));
            let acl: Acl = policy.entries().iter().copied().chain(set).collect();
            policy.acl = (policy.acl.is_some() || !acl.entries().is_empty()).then_some(acl.with_ends(ends));
        }
        if !element.until.is_empty() {
            policy.acl = Some(self.with_named_ends(policy.acl.unwrap_or_default(), &element.until)?);
        }
        if let Some(restricted) = element.restricted {
            kind.check(restricted).map_err(|error| error.at("restricted"))?;
            if kind == Kind::ContentAdmin && !restricted.is_empty() {
                return Err(Error::invalid("content-admin cannot be restricted: its ACL alone decides"));
            }
            policy.restricted = restricted;
            asked.restrictions = Permissions::ALL;
        }
        self.notes.asked.note_cells(asked, [id].into_iter().collect());
        if self.draft.policy(id) != Some(&policy) {
            self.draft.set_policy(&[id], Some(&policy));
        }
        Ok(())
    }

    fn with_named_ends(&self, acl: Acl, named: &EntryEnds) -> Result<Acl, Error> {
        let mut ends = Vec::new();
        for (reference, until) in named {
            let principal = self.principal(reference)?;
            let entry = acl.entry(principal);
            for (&permission, &Until(at)) in until {
                check_end(reference, permission, entry.allow, entry.deny)?;
                ends.push(End { principal, permission, at });
            }
        }
        Ok(acl.moving(ends))
    }

    fn import_new_documents(&mut self, id: ElementId, is_new: bool, element: &BundleElement) -> Result<(), Error> {
        let entries = match (&element.new_documents, element.kind) {
            (Some(entries), Kind::Folder) => {
                let acl = self.acl(entries, |named| Kind::Document.check(named));
                let acl = acl.and_then(|acl| self.with_named_ends(acl, &element.new_documents_until));
                acl.map_err(|error| error.at("new_documents"))?
            }
            (Some(_), kind) => {
                return Err(Error::invalid(format!("a {kind} has no `new_documents`; only a folder does")));
            }
            // An export leaves out an empty list, so a folder whose ACL is spelled out copies none.
            (None, Kind::Folder) if is_new && element.acl.is_some() => Acl::default(),
            (None, _) => return Ok(()),
        };
        let repeated = Cells::between_acls(&Acl::default(), &entries).parts().filter(|_| !is_new);
        self.notes.asked.parts.extend(repeated.map(|part| (Thing::NewDocuments(id), part)));
        self.draft.set_new_documents(id, &entries);
        Ok(())
    }

    fn import_links(&mut self, id: ElementId, element: &BundleElement) -> Result<(), Error> {
        if let Some(metadata) = element.details.as_deref().filter(|&metadata| *metadata != Metadata::default()) {
            let held = self.check_not_held(id).err().map(|refusal| (refusal, self.draft.details(id).clone()));
            self.set_metadata(id, element.kind, metadata).map_err(|error| error.at("details"))?;
            // Repeating what a checked-out document already says edits nothing.
            if let Some((refusal, _)) = held.filter(|(_, found)| found != self.draft.details(id)) {
                return Err(refusal);
            }
        }
        let Some(categories) = &element.categories else { return Ok(()) };
        if element.kind != Kind::Document {
            return Err(Error::invalid(format!("a {} has no `categories`; only a document does", element.kind)));
        }
        let categories = categories.iter().map(|category| self.element_of(Kind::Category, category));
        let categories = categories.collect::<Result<_, _>>().map_err(|error| error.at("categories"))?;
        self.edit_details(id, |details| details.categories = categories)
    }
}
