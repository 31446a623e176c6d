//! A directory's export, as users, groups and each group's whole list of members.

mod dn;
mod entry;
mod lines;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use whocan_core::bundle::{BundleGroup, BundleUser};
use whocan_core::wording::{count, quote};
use whocan_core::{Bundle, Error, fold};

use self::dn::Dn;
use self::entry::{Entry, MEMBERS, Value};
pub use self::lines::{mend_folds, recognises};
use super::{Place, Reading, offering_creation};
use crate::{Format, Import};

/// How many of the file's own users are compared with the first unknown `memberUid`. Each later one gets fewer.
const MOST_COMPARED: usize = 200_000;

pub fn read(reading: &mut Reading<'_>, text: &str) -> Result<Import, Error> {
    let entries = entry::entries(reading, text)?;
    let mut export = Export::default();
    for entry in &entries {
        export.define(reading, entry)?;
    }
    for (class, number) in &export.other_classes {
        let entries = count(*number, "entry");
        reading.findings.ignore(None, format!("{entries} of class {}, neither user nor group", quote(class)));
    }
    let members = (0..export.groups.len()).map(|group| export.add_members(reading, group));
    let members: Vec<Vec<Place>> = members.collect::<Result<_, _>>()?;
    export.warn_of_unlisted_members(reading);
    if export.users.is_empty() && export.groups.is_empty() && !reading.findings.has_problems() {
        return Err(Error::invalid("the file has no user or group"));
    }
    // The entries take more memory than the rehearsal does, so they go first.
    let group_places = Vec::from_iter(export.groups.iter().map(|entry| entry.place));
    let (bundle, user_places) = (Arc::new(std::mem::take(&mut export.bundle)), std::mem::take(&mut export.user_places));
    drop(export);
    drop(entries);
    reading.rehearse(&bundle, |position| match (position.list, position.within) {
        ("users", _) => user_places.get(position.index).copied(),
        (_, None) => group_places.get(position.index).copied(),
        (_, Some((_, member))) => members.get(position.index)?.get(member).copied(),
    })?;
    Ok(Import::new(Format::Ldif, bundle))
}

/// The bundle so far, with the entry behind each of its users and groups, in the same order.
#[derive(Default)]
struct Export<'a> {
    bundle: Bundle,
    users: Vec<&'a Entry>,
    groups: Vec<&'a Entry>,
    /// Longer than `users` by those that a `memberUid` creates.
    user_places: Vec<Place>,
    /// Each entry's place, and the principal that it is, if any.
    by_dn: HashMap<&'a Dn, (Place, Option<String>)>,
    /// Where each principal is defined, by its folded reference.
    defined: HashMap<String, Place>,
    /// The users that have each folded `uid`, which need not be their id.
    by_uid: HashMap<String, Vec<String>>,
    other_classes: BTreeMap<&'a str, usize>,
}

impl<'a> Export<'a> {
    fn define(&mut self, reading: &mut Reading<'_>, entry: &'a Entry) -> Result<(), Error> {
        if let Some(&(first, _)) = self.by_dn.get(&entry.dn) {
            let error = Error::invalid(format!("the entry on {} has the same DN", reading.findings.name(first)));
            return reading.findings.problem(entry.place, error);
        }
        let group = if entry.is_group() { self.define_group(reading, entry)? } else { None };
        let user = if entry.is_user() { self.define_user(reading, entry)? } else { None };
        match entry.class() {
            _ if entry.is_user() || entry.is_group() => {}
            Some(class) => *self.other_classes.entry(class).or_default() += 1,
            None => {
                let error = Error::invalid("the entry has no `objectClass` to say what it is");
                reading.findings.problem(entry.place, error.with_hint("export again with that attribute"))?;
            }
        }
        self.by_dn.insert(&entry.dn, (entry.place, user.or(group)));
        Ok(())
    }

    /// The entry's id, unless it has none or another entry has taken it.
    fn claim(
        &mut self,
        reading: &mut Reading<'_>,
        entry: &Entry,
        sort: &str,
        from: &[&str],
    ) -> Result<Option<String>, Error> {
        let id = entry.id(from).and_then(|id| match self.defined.insert(fold(&format!("{sort}:{id}")), entry.place) {
            None => Ok(id.to_owned()),
            Some(first) => {
                let first = reading.findings.name(first);
                Err(Error::invalid(format!("the entry on {first} is also the {sort} {}", quote(id)))
                    .with_hint("ids must differ across the whole file: rename one, or leave it out"))
            }
        });
        reading.findings.check(entry.place, id)
    }

    fn define_user(&mut self, reading: &mut Reading<'_>, entry: &'a Entry) -> Result<Option<String>, Error> {
        let Some(id) = self.claim(reading, entry, "user", &["samaccountname", "uid", "cn"])? else { return Ok(None) };
        let reference = format!("user:{id}");
        let mut user = BundleUser::new(id);
        user.name = entry.first(&["displayname", "fullname", "cn"]).map(str::to_owned);
        user.email = entry.first(&["mail"]).map(str::to_owned);
        // Exports often leave locks out, so only a value that says so makes an inactive user active again.
        for lock in entry.locks() {
            if let Some(disables) = reading.findings.check(lock.place, lock.disables())?.flatten() {
                user.active = Some(!disables && user.active != Some(false));
            }
        }
        let directory = reading.repository.directory();
        if user.active.is_none() && directory.find_user(&user.id).is_some_and(|known| !directory.is_active(known)) {
            let warning = format!("{} stays inactive: the entry does not say that it is enabled", quote(&user.id));
            reading.findings.warn(entry.place, warning);
        }
        for uid in entry.values(&["uid"]) {
            self.by_uid.entry(fold(&uid.text)).or_default().push(reference.clone());
        }
        self.bundle.users.push(user);
        self.users.push(entry);
        self.user_places.push(entry.place);
        Ok(Some(reference))
    }

    fn define_group(&mut self, reading: &mut Reading<'_>, entry: &'a Entry) -> Result<Option<String>, Error> {
        reading.findings.check(entry.place, entry.check_ranges())?;
        let Some(id) = self.claim(reading, entry, "group", &["cn", "samaccountname"])? else { return Ok(None) };
        let reference = format!("group:{id}");
        let mut group = BundleGroup::new(id);
        group.name = entry.first(&["displayname"]).map(str::to_owned);
        self.bundle.groups.push(group);
        self.groups.push(entry);
        Ok(Some(reference))
    }

    /// Gives a group its members, and returns where each is listed.
    fn add_members(&mut self, reading: &mut Reading<'_>, group: usize) -> Result<Vec<Place>, Error> {
        let entry = self.groups[group];
        let (mut members, mut places, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for value in entry.values(&MEMBERS) {
            let member = match value.attribute {
                "memberuid" => self.member_by_uid(reading, value).map(Some),
                _ => self.member_by_dn(reading, value),
            };
            if let Some(member) = reading.findings.check(value.place, member)?.flatten()
                && seen.insert(fold(&member))
            {
                members.push(member);
                places.push(value.place);
            }
        }
        let group = &mut self.bundle.groups[group];
        if let Some(query) = entry.values(&["memberurl", "memberqueryurl"]).next() {
            let warning =
                format!("{} finds members by a query, which is not run; it keeps those it has", quote(&group.id));
            reading.findings.warn(query.place, warning);
            group.add_members = members;
        } else {
            group.members = Some(members);
        }
        Ok(places)
    }

    fn member_by_dn(&self, reading: &mut Reading<'_>, value: &Value) -> Result<Option<String>, Error> {
        // A `uniqueMember` may end with a bit string that tells reuses of a DN apart.
        let bits = value.text.strip_suffix("'B").and_then(|text| text.rsplit_once("#'"));
        let dn = bits.filter(|_| value.attribute == "uniquemember").map_or(&*value.text, |(dn, _)| dn);
        let Some((_, principal)) = self.by_dn.get(&Dn::parse(dn)?) else {
            return Err(Error::invalid(format!("the member {} is not in the file", quote(dn)))
                .with_hint("export its entry too, or take this line out"));
        };
        if principal.is_none() {
            reading.findings.warn(value.place, format!("{} is neither user nor group, and is left out", quote(dn)));
        }
        Ok(principal.clone())
    }

    fn member_by_uid(&mut self, reading: &Reading<'_>, value: &Value) -> Result<String, Error> {
        let (uid, reference) = (&value.text, format!("user:{}", value.text));
        match self.by_uid.get(&fold(uid)).map(Vec::as_slice) {
            Some([only]) => return Ok(only.clone()),
            Some(_) => return Err(Error::invalid(format!("several users have the `uid` {}", quote(uid)))),
            None => {}
        }
        let directory = reading.repository.directory();
        if self.defined.contains_key(&fold(&reference)) || directory.find_user(uid).is_some() {
            return Ok(reference);
        }
        if !reading.options.create_principals {
            let problems = reading.findings.problem_count();
            let in_file =
                self.bundle.users.iter().map(|user| &*user.id).take(MOST_COMPARED / (1 + problems * problems));
            directory
                .resolve_after(&reference, problems)
                .map_err(|error| offering_creation(error.suggesting(uid, in_file)))?;
        }
        self.defined.insert(fold(&reference), value.place);
        self.bundle.users.push(BundleUser::new(uid));
        self.user_places.push(value.place);
        Ok(reference)
    }

    /// Only a group's own list makes a member, so this points out where a user's entry suggests more.
    fn warn_of_unlisted_members(&self, reading: &mut Reading<'_>) {
        let groups = || self.groups.iter().zip(&self.bundle.groups);
        let by_dn: HashMap<_, _> = groups().map(|(entry, group)| (&entry.dn, &group.id)).collect();
        let by_gid: HashMap<_, _> =
            groups().filter_map(|(entry, group)| Some((entry.first(&["gidnumber"])?, &group.id))).collect();
        let mut listed = HashSet::new();
        for group in &self.bundle.groups {
            let members = group.members.iter().flatten().chain(&group.add_members);
            listed.extend(members.filter_map(|member| Some((&group.id, member.strip_prefix("user:")?))));
        }
        let primary: Vec<_> = self.users.iter().flat_map(|entry| entry.values(&["primarygroupid"])).collect();
        if let Some(first) = primary.first() {
            let users = count(primary.len(), "user");
            reading.findings.warn(first.place, format!("`primaryGroupID` makes nobody a member ({users} with one)"));
        }
        for (entry, user) in self.users.iter().zip(&self.bundle.users) {
            for value in entry.values(&["memberof", "groupmembership", "gidnumber"]) {
                let group = match value.attribute {
                    "gidnumber" => by_gid.get(&*value.text).copied(),
                    _ => Dn::parse(&value.text).ok().and_then(|dn| by_dn.get(&dn).copied()),
                };
                if let Some(group) = group.filter(|&group| !listed.contains(&(group, &*user.id))) {
                    let warning = format!("{} is not made a direct member of {}", quote(&user.id), quote(group));
                    reading.findings.warn(value.place, format!("{warning}, which does not list it"));
                }
            }
        }
    }
}
