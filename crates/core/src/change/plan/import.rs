//! Importing a bundle. Every problem in it is reported with its place, not only the first.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::meter::{ENTRIES_A_STEP, ENTRY_BYTES};
use super::nesting::Acyclic;
use super::{Planner, Step};
use crate::bundle::{Bundle, BundleElement};
use crate::model::directory::fold;
use crate::model::path::{MAX_DEPTH, origin, segments};
use crate::state::asked::{Cells, Part, Thing};
use crate::state::column::Column;
use crate::state::order::by_level;
use crate::state::siblings::Home;
use crate::text::error::quote;
use crate::wording::{count, list};
use crate::{
    Acl, Capability, Cause, Code, ElementId, Error, ErrorKind, Kind, Metadata, Permissions, Policy, Repository,
    UserUpdate,
};

/// Past this many problems a file is the wrong file, and looking further only delays the answer.
const MAX_PROBLEMS: usize = 200;

#[derive(Default)]
struct Problems(Vec<Error>);

impl Problems {
    /// Notes a failure at `place`. It is an error itself once there are too many to go on.
    fn note<T>(&mut self, result: Result<T, Error>, place: impl FnOnce() -> Item) -> Result<Option<T>, Error> {
        match result {
            Ok(value) => return Ok(Some(value)),
            Err(error) if error.code == Code::TooLarge => return Err(error),
            Err(error) => {
                let Item { list, index, words } = place();
                self.0.push(error.in_file().at_item(list, index, words));
            }
        }
        if self.0.len() >= MAX_PROBLEMS {
            self.0.push(Error::invalid(format!("stopped looking after {MAX_PROBLEMS} problems")));
            std::mem::take(self).finish()?;
        }
        Ok(None)
    }

    fn finish(self) -> Result<(), Error> {
        Error::gather(self.0)
    }
}

/// Remembers where each thing was first defined, to refuse a second definition.
struct Definitions<K>(&'static str, FxHashMap<K, usize>);

impl<K: Hash + Eq> Definitions<K> {
    fn of(list: &'static str) -> Self {
        Self(list, FxHashMap::default())
    }

    fn define(&mut self, key: K, index: usize) -> Result<(), Error> {
        match self.1.entry(key) {
            Entry::Occupied(first) => Err(already_defined(self.0, *first.get())),
            Entry::Vacant(slot) => {
                slot.insert(index);
                Ok(())
            }
        }
    }
}

fn already_defined(list: &str, first: usize) -> Error {
    Error::invalid(format!("already defined at {list}[{first}]"))
}

/// What finds the elements of a bundle quickly.
#[derive(Default)]
struct Met<'a> {
    /// By kind and path.
    containers: FxHashMap<(Kind, &'a str), ElementId>,
    /// The new elements that came out of order. They join their siblings together, at the end.
    unlisted: FxHashMap<(Home, &'a str), ElementId>,
}

/// An item of one of a bundle's lists.
struct Item {
    list: &'static str,
    index: usize,
    words: String,
}

fn place(list: &'static str, index: usize, name: &str) -> Item {
    Item { list, index, words: format!("{list}[{index}] {}", quote(name)) }
}

/// How much an import has created or changed, which may be far less than its file names.
fn changes_in_words(old: &Repository, new: &Repository) -> String {
    let (was, is) = (&old.directory, &new.directory);
    let users = is.users().filter(|&(id, user)| was.user(id) != Some(user));
    let groups = is.groups().filter(|&(id, group)| was.group(id) != Some(group) || was.members(id) != is.members(id));
    let rows = old.policy_ids.unshared(&new.policy_ids).chain(old.details.unshared(&new.details));
    let is_edited = |id| old.policy(id) != new.policy(id) || old.details(id) != new.details(id);
    let edited: FixedBitSet = rows.filter(|&row| row < old.id_bound() && is_edited(ElementId::at(row))).collect();
    let (was, is) = (&old.catalog, &new.catalog);
    let accepted = |&cause: &Cause| {
        is.accepted(cause).iter().filter(move |&(id, facts)| was.accepted(cause).get(id) != Some(facts))
    };
    let sizes = [
        (users.count(), "user"),
        (groups.count(), "group"),
        (edited.count_ones(..) + new.id_bound() - old.id_bound(), "element"),
        (is.roles.iter().filter(|&(key, role)| was.roles.get(key) != Some(role)).count(), "role"),
        (is.masters.iter().filter(|&(key, master)| was.masters.get(key) != Some(master)).count(), "master ACL"),
        (is.guardrails.iter().filter(|&(key, rule)| was.guardrails.get(key) != Some(rule)).count(), "guardrail"),
        (Cause::ALL.iter().flat_map(accepted).count(), "accepted finding"),
        (was.auditors.symmetric_difference(&is.auditors).count(), "auditor change"),
        (usize::from(was.without_acl != is.without_acl) + usize::from(was.own_acl != is.own_acl), "setting"),
    ];
    list(sizes.into_iter().filter(|&(size, _)| size > 0).map(|(size, noun)| count(size, noun)))
}

impl Planner<'_> {
    pub(super) fn import(&mut self, bundle: &Bundle, create_principals: bool) -> Step {
        self.sight.require_to(Capability::Configure)?;
        bundle.check_format()?;
        let found = self.draft.clone();
        match bundle.settings.without_acl {
            Some(setting) if setting != found.without_acl() => drop(self.set_without_acl(setting)?),
            Some(_) => self.notes.asked.parts.push((Thing::Setting, Part::Whole)),
            None => {}
        }
        match bundle.settings.own_acl {
            Some(setting) if setting != found.own_acl() => drop(self.set_own_acl(setting)?),
            Some(_) => self.notes.asked.parts.push((Thing::OwnAcl, Part::Whole)),
            None => {}
        }
        let mut problems = Problems::default();
        self.import_principals(bundle, &mut problems)?;
        if create_principals {
            bundle.principals().for_each(|reference| self.create_if_unknown(reference));
        }
        self.import_members(bundle, &mut problems)?;
        self.import_catalog(bundle, &mut problems)?;
        self.import_elements(&bundle.elements, &mut problems)?;
        self.import_safeguards(bundle, &mut problems)?;
        self.import_auditors(bundle, &mut problems)?;
        problems.finish()?;
        Ok(format!("Import {}", changes_in_words(&found, &self.draft)))
    }

    fn import_principals(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let mut users = Definitions::of("users");
        for (index, user) in bundle.users.iter().enumerate() {
            let result = users.define(fold(&user.id), index).and_then(|()| {
                if self.draft.directory.find_user(&user.id).is_none() {
                    self.create_user(&user.id, "", "")?;
                }
                let set =
                    UserUpdate { id: None, name: user.name.clone(), email: user.email.clone(), active: user.active };
                self.update_user(&user.id, &set)
            });
            problems.note(result, || place("users", index, &user.id))?;
        }
        let mut groups = Definitions::of("groups");
        for (index, group) in bundle.groups.iter().enumerate() {
            let result = groups.define(fold(&group.id), index).and_then(|()| {
                if self.draft.directory.find_group(&group.id).is_none() {
                    self.create_group(&group.id, "")?;
                }
                self.update_group(&group.id, None, group.name.as_deref())
            });
            problems.note(result, || place("groups", index, &group.id))?;
        }
        Ok(())
    }

    /// A reference that cannot be created stays unknown, and is reported where it is used.
    fn create_if_unknown(&mut self, reference: &str) {
        let directory = &self.draft.directory;
        let _ = match reference.split_once(':') {
            Some((prefix, id)) if prefix.eq_ignore_ascii_case("user") && directory.find_user(id).is_none() => {
                self.create_user(id, "", "")
            }
            Some((prefix, id)) if prefix.eq_ignore_ascii_case("group") && directory.find_group(id).is_none() => {
                self.create_group(id, "")
            }
            _ => return,
        };
    }

    fn import_members(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let groups = bundle.groups.iter().enumerate();
        let groups: Vec<_> =
            groups.filter_map(|(index, group)| Some((index, group, self.own_group(&group.id).ok()?))).collect();
        // Emptying them all first lets a file reverse a nesting without passing through a cycle.
        for &(_, _, id) in groups.iter().filter(|(_, group, _)| group.members.is_some()) {
            self.empty_group(id);
            self.notes.asked.parts.push((Thing::Principal(id.into()), Part::AllMembers));
        }
        let directory = &self.draft.directory;
        let subgroup = |member: &String| {
            let (prefix, id) = member.split_once(':')?;
            prefix.eq_ignore_ascii_case("group").then(|| directory.find_group(id))?
        };
        let mut joining = groups.iter().flat_map(|&(_, group, id)| {
            group.members.iter().flatten().chain(&group.add_members).filter_map(subgroup).map(move |inner| (id, inner))
        });
        let acyclic = Acyclic::of(directory, &mut joining);
        for &(index, group, id) in &groups {
            for (key, members) in
                [("members", group.members.as_deref().unwrap_or_default()), ("add_members", &group.add_members)]
            {
                for (position, member) in members.iter().enumerate() {
                    let result = self.principal(member).and_then(|member| {
                        if group.members.is_none() {
                            self.note_membership(id, member, true);
                        }
                        self.join(id, member, &acyclic)
                    });
                    let result =
                        result.map_err(|error| error.at_item(key, position, format_args!("{key}[{position}]")));
                    problems.note(result, || place("groups", index, &group.id))?;
                }
            }
        }
        Ok(())
    }

    fn import_catalog(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let mut roles = Definitions::of("roles");
        for (index, role) in bundle.roles.iter().enumerate() {
            let result = roles.define(fold(&role.name), index).and_then(|()| self.save_role(role));
            problems.note(result, || place("roles", index, &role.name))?;
        }
        let mut masters = Definitions::of("master_acls");
        for (index, master) in bundle.master_acls.iter().enumerate() {
            let result =
                masters.define(fold(&master.name), index).and_then(|()| self.save_master(&master.name, &master.acl));
            problems.note(result, || place("master_acls", index, &master.name))?;
        }
        Ok(())
    }

    fn import_safeguards(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let mut guardrails = Definitions::of("guardrails");
        for (index, named) in bundle.guardrails.iter().enumerate() {
            let result = guardrails.define(fold(&named.name), index).and_then(|()| self.guardrail(named));
            // Repeating a guardrail that is already there needs no right to edit guardrails.
            if let Some(guardrail) = problems.note(result, || place("guardrails", index, &named.name))?
                && self.draft.catalog.guardrails.get(&fold(&named.name)) != Some(&guardrail)
            {
                self.save_guardrail(named)?;
            }
        }
        for (index, accepted) in bundle.accepted_findings.iter().enumerate() {
            let place = || place("accepted_findings", index, accepted.cause.name());
            let malformed = |_| Error::invalid(format!("the facts {} are not a digest", quote(&accepted.facts)));
            let digest = problems.note(u64::from_str_radix(&accepted.facts, 16).map_err(malformed), place)?;
            for reference in &accepted.elements {
                if let Some((element, _)) = problems.note(self.element(reference), place)? {
                    self.draft.catalog_mut().set_accepted(accepted.cause, element, digest);
                }
            }
        }
        Ok(())
    }

    /// The right to change the list is asked for once the whole change is known, so repeating it needs none.
    fn import_auditors(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let Some(references) = &bundle.auditors else { return Ok(()) };
        self.draft.catalog_mut().auditors.clear();
        for (index, reference) in references.iter().enumerate() {
            if let Some(principal) = problems.note(self.principal(reference), || place("auditors", index, reference))? {
                self.draft.catalog_mut().set_auditor(principal, true);
                self.notes.asked.parts.push((Thing::Auditor(principal), Part::Whole));
            }
        }
        Ok(())
    }

    fn import_elements(&mut self, elements: &[BundleElement], problems: &mut Problems) -> Result<(), Error> {
        let place = |index: usize| place("elements", index, &elements[index].path);
        // Containers first, so that each has its own ACL before anything copies it.
        let depth = |&index: &usize| elements[index].path.trim_end_matches('/').matches('/').take(MAX_DEPTH).count();
        let order = by_level(0..elements.len(), depth).concat();
        let mut met = Met::default();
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
                self.import_policy(id, is_new, element).map(|()| (index, id))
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
        Met { containers, unlisted }: &mut Met<'b>,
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
            let found = unlisted.get(&spot).copied().or_else(|| self.draft.named(expected, current, name));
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
            let acl: Acl = policy.entries().iter().copied().chain(set).collect();
            policy.acl = (policy.acl.is_some() || !acl.entries().is_empty()).then_some(acl);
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
