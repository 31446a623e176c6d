//! The users, groups and memberships of a bundle.

use rustc_hash::FxHashSet;

use super::{Definitions, Problems, place};
use crate::bundle::BundleGroup;
use crate::change::plan::Planner;
use crate::change::plan::nesting::Acyclic;
use crate::change::plan::people::check_id;
use crate::state::asked::{Part, Thing};
use crate::text::error::quote;
use crate::{Bundle, Directory, Error, Group, GroupId, Identity, Principal, Tenure, User, UserUpdate, fold};

impl Planner<'_> {
    pub(super) fn import_principals(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let described = Vec::from_iter(bundle.users.iter().map(|user| (&*user.id, user.identity())));
        self.rename_recognised("users", &described, &self.draft.recognise_users(&described), problems)?;
        let mut users = Definitions::of("users");
        for (index, user) in bundle.users.iter().enumerate() {
            let result = users.define(fold(&user.id), index).and_then(|()| {
                if self.draft.directory.find_user(&user.id).is_none() {
                    self.create_user(&user.id, "", "")?;
                }
                let set =
                    UserUpdate { id: None, name: user.name.clone(), email: user.email.clone(), active: user.active };
                self.update_user(&user.id, &set)?;
                let row = self.draft.directory.resolve_user(&user.id)?;
                if let Some(until) = user.until {
                    self.end_account(row, until.map(|until| until.0));
                }
                self.tie(row.into(), user.identity.as_ref())
            });
            problems.note(result, || place("users", index, &user.id))?;
        }
        let described = Vec::from_iter(bundle.groups.iter().map(|group| (&*group.id, group.identity())));
        self.rename_recognised("groups", &described, &self.draft.recognise_groups(&described), problems)?;
        let mut groups = Definitions::of("groups");
        for (index, group) in bundle.groups.iter().enumerate() {
            let result = groups.define(fold(&group.id), index).and_then(|()| {
                if self.draft.directory.find_group(&group.id).is_none() {
                    self.create_group(&group.id, "")?;
                }
                self.update_group(&group.id, None, group.name.as_deref())?;
                self.tie(self.own_group(&group.id)?.into(), group.identity.as_ref())
            });
            problems.note(result, || place("groups", index, &group.id))?;
        }
        Ok(())
    }

    /// Gives those who are known by their identities the ids that they have in the bundle. Ids may change hands.
    fn rename_recognised(
        &mut self,
        list: &'static str,
        described: &[(&str, Option<&Identity>)],
        known: &[Option<Principal>],
        problems: &mut Problems,
    ) -> Result<(), Error> {
        let found = self.draft.directory.clone();
        let all =
            described.iter().zip(known).enumerate().filter_map(|(index, (&(id, _), &who))| Some((index, id, who?)));
        let renames = Vec::from_iter(all.filter(|&(_, id, who)| found.id_of(who) != id));
        let renamed = FxHashSet::from_iter(renames.iter().map(|&(.., who)| who));
        for (index, id, who) in renames {
            let holder = match who {
                Principal::User(_) => found.find_user(id).map(Principal::User),
                Principal::Group(_) => found.find_group(id).map(Principal::Group),
            };
            let verdict = match holder.filter(|holder| !renamed.contains(holder)) {
                Some(_) => Err(Error::invalid(format!(
                    "by its identity this is {}, and its new id is another's",
                    quote(&found.reference(who))
                ))),
                None => check_id(id, false),
            };
            if problems.note(verdict, || place(list, index, id))?.is_none() {
                continue;
            }
            let (directory, id) = (&mut self.draft.directory, id.to_owned());
            match who {
                Principal::User(row) => directory.set_user(row, found.user(row).map(|old| User { id, ..old.clone() })),
                Principal::Group(row) => {
                    directory.set_group(row, found.group(row).map(|old| Group { id, ..old.clone() }))
                }
            }
        }
        Ok(())
    }

    fn tie(&mut self, who: Principal, given: Option<&Option<Box<Identity>>>) -> Result<(), Error> {
        let (old, Some(new)) = (self.draft.identity(who), given.map(Option::as_deref)) else { return Ok(()) };
        if old == new {
            return Ok(());
        }
        new.map_or(Ok(()), Identity::check).map_err(|error| error.at("identity"))?;
        if old.zip(new).is_some_and(|(old, new)| new.has_id_of(old) == Some(false)) {
            let who = quote(&self.draft.directory.reference(who));
            self.notes
                .warnings
                .push(format!("{who} is tied to another directory entry than before, and keeps its access"));
        }
        self.draft.catalog_mut().identities.set(who, new.cloned());
        Ok(())
    }

    /// A reference that cannot be created stays unknown, and is reported where it is used.
    pub(super) fn create_if_unknown(&mut self, reference: &str) {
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

    pub(super) fn import_members(&mut self, bundle: &Bundle, problems: &mut Problems) -> Result<(), Error> {
        let groups = bundle.groups.iter().enumerate();
        let groups: Vec<_> =
            groups.filter_map(|(index, group)| Some((index, group, self.own_group(&group.id).ok()?))).collect();
        let found = self.draft.directory.clone();
        // Emptying them all first lets a file reverse a nesting without passing through a cycle.
        for &(_, _, id) in groups.iter().filter(|(_, group, _)| group.members.is_some()) {
            self.empty_group(id);
            self.notes.asked.parts.push((Thing::Principal(id.into()), Part::AllMembers));
        }
        for &(index, group, id) in &groups {
            for (position, member) in group.remove_members.iter().enumerate() {
                let at = |error: Error| {
                    error.at_item("remove_members", position, format_args!("remove_members[{position}]"))
                };
                if let Some(member) =
                    problems.note(self.principal(member).map_err(at), || place("groups", index, &group.id))?
                {
                    self.note_membership(id, member, false);
                    self.draft.directory.set_member(id, member, false);
                }
            }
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
            let result = self.import_membership_ends(id, group, &found).map_err(|error| error.at("until"));
            problems.note(result, || place("groups", index, &group.id))?;
        }
        Ok(())
    }

    /// Those who stay keep the ends that they had in `found`, unless the group's are all spelled out.
    fn import_membership_ends(&mut self, id: GroupId, group: &BundleGroup, found: &Directory) -> Result<(), Error> {
        if group.members.is_some() && group.until.is_none() {
            for tenure in found.members(id).iter().map(|&member| Tenure::Membership(id, member)) {
                let kept = found.end(tenure).filter(|_| self.draft.directory.has(tenure));
                self.draft.directory.set_end(tenure, kept);
            }
        }
        for (reference, until) in group.until.iter().flatten() {
            let tenure = Tenure::Membership(id, self.principal(reference)?);
            if !self.draft.directory.has(tenure) {
                return Err(Error::invalid(format!("{} has an end, but is not a member", quote(reference))));
            }
            self.draft.directory.set_end(tenure, until.map(|until| until.0));
        }
        Ok(())
    }
}
