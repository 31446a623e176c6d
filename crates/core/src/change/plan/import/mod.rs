//! Importing a bundle. Every problem in it is reported with its place, not only the first.

mod elements;
mod people;
mod regrouping;

use std::collections::hash_map::Entry;
use std::hash::Hash;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Planner, Step};
use crate::bundle::Bundle;
use crate::model::spelling::stored_key;
use crate::state::asked::{Part, Thing};
use crate::text::error::quote;
use crate::wording::{count, list, number};
use crate::{Capability, Cause, Code, ElementId, Error, Principal, Repository, Tenure, User};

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
    let is_retied = |who: Principal| old.identity(who) != new.identity(who);
    let retimed = FxHashSet::from_iter(was.other_ends(is).map(|tenure| match tenure {
        Tenure::Account(user) => Principal::User(user),
        Tenure::Membership(group, _) => Principal::Group(group),
    }));
    let is_touched = |who: Principal| is_retied(who) || retimed.contains(&who);
    let users = is.users().filter(|&(id, user)| was.user(id) != Some(user) || is_touched(id.into()));
    let groups = is.groups().filter(|&(id, group)| {
        was.group(id) != Some(group) || was.members(id) != is.members(id) || is_touched(id.into())
    });
    let rows = old.policy_ids.unshared(&new.policy_ids).chain(old.details.unshared(&new.details));
    let is_edited = |id| old.policy(id) != new.policy(id) || old.details(id) != new.details(id);
    let rows = rows.filter(|&row| is_edited(ElementId::at(row)));
    let rows = rows.chain(old.other_new_documents(new).into_iter().map(ElementId::index));
    let edited: FixedBitSet = rows.filter(|&row| row < old.id_bound()).collect();
    let (was, is) = (&old.catalog, &new.catalog);
    let accepted = |&cause: &Cause| {
        is.accepted(cause).iter().filter(move |&(id, facts)| was.accepted(cause).get(id) != Some(facts))
    };
    let settings = [was.without_acl != is.without_acl, was.own_acl != is.own_acl, was.reasons != is.reasons];
    let sizes = [
        (users.count(), "user"),
        (groups.count(), "group"),
        (edited.count_ones(..) + new.id_bound() - old.id_bound(), "element"),
        (is.roles.iter().filter(|&(key, role)| was.roles.get(key) != Some(role)).count(), "role"),
        (is.masters.iter().filter(|&(key, master)| was.masters.get(key) != Some(master)).count(), "master ACL"),
        (is.guardrails.iter().filter(|&(key, rule)| was.guardrails.get(key) != Some(rule)).count(), "guardrail"),
        (
            is.approval_rules.iter().filter(|&(key, it)| was.approval_rules.get(key) != Some(it)).count(),
            "approval rule",
        ),
        (Cause::ALL.iter().flat_map(accepted).count(), "accepted finding"),
        (was.auditors.symmetric_difference(&is.auditors).count(), "auditor change"),
        (settings.into_iter().filter(|&differs| differs).count(), "setting"),
    ];
    let turned = |to: bool| {
        let is_turned =
            |&(id, user): &(_, &User)| user.active == to && old.directory.user(id).is_some_and(|it| it.active != to);
        new.directory.users().filter(is_turned).count()
    };
    let turns = [("deactivating", turned(false)), ("reactivating", turned(true))];
    let turns =
        turns.into_iter().filter(|&(_, users)| users > 0).map(|(verb, users)| format!(", {verb} {}", number(users)));
    list(sizes.into_iter().filter(|&(size, _)| size > 0).map(|(size, noun)| count(size, noun)))
        + &String::from_iter(turns)
}

impl Planner<'_> {
    pub(super) fn import(&mut self, bundle: &Bundle, create_principals: bool) -> Step {
        self.sight.require_to(if bundle.is_only_people() {
            Capability::ManagePeople
        } else {
            Capability::Configure
        })?;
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
        match bundle.settings.reasons {
            Some(setting) if setting != found.reasons() => drop(self.set_reasons(setting)?),
            Some(_) => self.notes.asked.parts.push((Thing::Reasons, Part::Whole)),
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
        self.drop_what_has_ended();
        if bundle.regrouping {
            return self.judge_regrouping(&found);
        }
        Ok(format!("Import {}", changes_in_words(&found, &self.draft)))
    }

    fn import_catalog(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let mut roles = Definitions::of("roles");
        for (index, role) in bundle.roles.iter().enumerate() {
            let result = roles.define(stored_key(&role.name), index).and_then(|()| self.save_role(role));
            problems.note(result, || place("roles", index, &role.name))?;
        }
        let mut masters = Definitions::of("master_acls");
        for (index, master) in bundle.master_acls.iter().enumerate() {
            let result = masters
                .define(stored_key(&master.name), index)
                .and_then(|()| self.save_master(&master.name, &master.acl));
            problems.note(result, || place("master_acls", index, &master.name))?;
        }
        Ok(())
    }

    fn import_safeguards(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let mut guardrails = Definitions::of("guardrails");
        for (index, named) in bundle.guardrails.iter().enumerate() {
            let result = guardrails.define(stored_key(&named.name), index).and_then(|()| self.guardrail(named));
            // Repeating a guardrail that is already there needs no right to edit guardrails.
            if let Some(guardrail) = problems.note(result, || place("guardrails", index, &named.name))?
                && self.draft.catalog.guardrails.get(&stored_key(&named.name)) != Some(&guardrail)
            {
                self.save_guardrail(named)?;
            }
        }
        let mut rules = Definitions::of("approval_rules");
        for (index, named) in bundle.approval_rules.iter().enumerate() {
            let result = rules.define(stored_key(&named.name), index).and_then(|()| self.approval_rule(named));
            if let Some(rule) = problems.note(result, || place("approval_rules", index, &named.name))?
                && self.draft.catalog.approval_rules.get(&stored_key(&named.name)) != Some(&rule)
            {
                self.save_approval_rule(named)?;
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
}
