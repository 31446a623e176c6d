//! Who is in each group: those that it lists, and those whose primary group it is.

use std::collections::{HashMap, HashSet};

use whocan_core::wording::{count, quote};
use whocan_core::{Error, Principal, fold};

use super::dn::{self, Dn};
use super::entry::{Entry, MEMBERS, Value};
use super::subjects::{Subject, Treatment};
use crate::read::people::Sort;
use crate::read::{Place, Reading};

/// A member, as `user:ada`, and where the file makes them one.
pub type Member = (String, Place);

/// Finds whom a value means, in the file or among those who came from an earlier one.
pub struct Finder<'a> {
    subjects: &'a [Subject<'a>],
    /// Every entry. One that is neither user nor group has no subject.
    by_dn: HashMap<&'a str, Option<&'a Subject<'a>>>,
    /// By folded `uid`, which need not be a user's id, and by `uidNumber`.
    by_uid: HashMap<String, Vec<&'a Subject<'a>>>,
    by_number: HashMap<&'a str, Vec<&'a Subject<'a>>>,
    /// Those who are not in the file and have not left, by DN and by each id.
    earlier: HashMap<&'a str, Principal>,
    /// Those whom the file speaks for, in it or not.
    spoken_for: HashSet<Principal>,
    /// The users that a `memberUid` creates, by folded id.
    pub created: HashMap<String, (String, Place)>,
}

impl<'a> Finder<'a> {
    pub fn new<'r: 'a>(
        reading: &Reading<'r>,
        entries: &'a [Entry],
        subjects: &'a [Subject<'a>],
        gone: HashSet<Principal>,
    ) -> Self {
        let (by_uid, by_number, earlier, created) = Default::default();
        let by_dn = entries.iter().map(|entry| (entry.dn.as_str(), None)).collect();
        let mut finder = Self { subjects, by_dn, by_uid, by_number, earlier, spoken_for: gone, created };
        for subject in subjects {
            finder.by_dn.insert(subject.entry.dn.as_str(), Some(subject));
            finder.spoken_for.extend(subject.known);
        }
        for user in subjects.iter().filter(|subject| subject.sort == Sort::User) {
            let logins = user.entry.values(&["uid"]).map(|uid| &*uid.text).chain(user.names.first().copied());
            for login in HashSet::<_>::from_iter(logins.map(fold)) {
                finder.by_uid.entry(login).or_default().push(user);
            }
            user.entry
                .first(&["uidnumber"])
                .into_iter()
                .for_each(|it| finder.by_number.entry(it).or_default().push(user));
        }
        let directory = reading.repository.directory();
        for (who, identity) in reading.repository.identities().filter(|(who, _)| !finder.spoken_for.contains(who)) {
            // Of two who have had one DN, the active one has it now.
            let is_former = matches!(who, Principal::User(user) if !directory.is_active(user));
            for mark in identity.ids.iter().chain([&identity.dn]) {
                if !is_former || !finder.earlier.contains_key(&**mark) {
                    finder.earlier.insert(mark, who);
                }
            }
        }
        finder
    }

    /// Those that the group's entry lists. Whoever cannot be a member is warned of.
    pub fn listed(&mut self, reading: &mut Reading<'_>, group: &Subject<'_>) -> Result<Vec<Member>, Error> {
        let mut members = Vec::new();
        for value in group.entry.values(&MEMBERS) {
            let found =
                if value.attribute == "memberuid" { self.by_uid(reading, value) } else { self.by_dn(reading, value) };
            match found {
                Ok(Ok(member)) => members.push((member, value.place)),
                Ok(Err(why)) => {
                    reading.findings.tally(value.place, &format!("members left out, {why}"), quote(&value.text))
                }
                Err(error) => reading.refuse(value.place, error)?,
            }
        }
        Ok(members)
    }

    /// The member, or why they are left out.
    fn by_dn(&self, reading: &Reading<'_>, value: &Value) -> Result<Result<String, &'static str>, Error> {
        // A `uniqueMember` may end with a bit string that tells reuses of a DN apart.
        let bits = value.text.strip_suffix("'B").and_then(|text| text.rsplit_once("#'"));
        let dn = Dn::parse(bits.filter(|_| value.attribute == "uniquemember").map_or(&*value.text, |(dn, _)| dn))?;
        let (dn, directory) = (dn.as_str(), reading.repository.directory());
        let name = dn::values(dn).next().unwrap_or_default();
        if dn.starts_with("cn=s-1-") {
            // Active Directory names a member from another domain by its SID.
            let known = self.earlier.get(&*format!("objectSid={}", name.to_uppercase()));
            let why = if name.starts_with("s-1-5-21-") { "being of another domain" } else { "being well-known SIDs" };
            return Ok(known.map(|&who| directory.reference(who)).ok_or(why));
        }
        Ok(match self.by_dn.get(dn) {
            Some(Some(subject)) => as_member(subject),
            Some(None) => Err("being neither user nor group"),
            None => {
                // What an earlier version imported has no DN.
                let is_unmarked =
                    |who: &Principal| reading.repository.identity(*who).is_none() && !self.spoken_for.contains(who);
                let by_name =
                    Sort::User.find(directory, &name).filter(|_| dn.starts_with("uid=") && !reading.is_sync());
                let by_name = by_name.filter(is_unmarked).filter(|&who| reading.check_namesake(who).is_ok());
                self.earlier.get(dn).copied().or(by_name).map(|who| directory.reference(who)).ok_or(NOWHERE)
            }
        })
    }

    fn by_uid(&mut self, reading: &mut Reading<'_>, value: &Value) -> Result<Result<String, &'static str>, Error> {
        let (uid, repository) = (&value.text, reading.repository);
        match self.by_uid.get(&fold(uid)).or_else(|| self.by_number.get(&**uid)).map(Vec::as_slice) {
            Some([only]) => return Ok(as_member(only)),
            Some(_) => return Err(Error::invalid(format!("several users answer to the `memberUid` {}", quote(uid)))),
            None => {}
        }
        // In a sync, a login means nothing outside its own directory.
        let is_anothers =
            |who| reading.is_sync() && repository.identity(who).is_some_and(|it| !it.directory.is_empty());
        Ok(match Sort::User.find(repository.directory(), uid) {
            Some(who) if self.spoken_for.contains(&who) || is_anothers(who) => Err(NOWHERE),
            Some(who) if repository.identity(who).is_some() => Ok(repository.directory().reference(who)),
            Some(who) if reading.check_namesake(who).is_err() => {
                Err("since they may only be named like an administrator")
            }
            Some(who) => {
                reading.findings.tally(
                    value.place,
                    "members with no entry, taken for the users of those ids",
                    quote(uid),
                );
                Ok(repository.directory().reference(who))
            }
            None if reading.choices.create_principals => {
                let (id, _) = self.created.entry(fold(uid)).or_insert_with(|| (uid.clone(), value.place));
                Ok(Sort::User.reference(id))
            }
            None => Err(NOWHERE),
        })
    }

    /// The users whose primary group each group is, by its reference. One of the two may come from an earlier file.
    pub fn primary_members(&self, reading: &mut Reading<'_>) -> HashMap<String, Vec<Member>> {
        let (repository, directory) = (reading.repository, reading.repository.directory());
        let own = reading.choices.directory.clone().unwrap_or_default();
        let earlier = repository
            .identities()
            .filter(|(who, it)| !self.spoken_for.contains(who) && (it.directory == own || own.is_empty()));
        let earlier = earlier.map(|(who, identity)| (Sort::of(who), Some(directory.reference(who)), identity, None));
        let in_file = self.subjects.iter().map(|it| (it.sort, as_member(it).ok(), &it.identity, Some(it.entry.place)));
        let all =
            Vec::from_iter(in_file.chain(earlier).filter(|(_, _, identity, _)| !identity.primary_group.is_empty()));

        // A number means something only within one domain. A user's entry may give only the end of a SID.
        let key = |dn: &str, mark: &str| format!("{}:{mark}", String::from_iter(dn::domain(dn)));
        let mut groups: HashMap<String, Vec<_>> = HashMap::new();
        for (_, reference, identity, place) in all.iter().filter(|(sort, ..)| *sort == Sort::Group) {
            let mark = &identity.primary_group;
            for mark in [&**mark].into_iter().chain(mark.rfind('-').map(|dash| &mark[dash..])) {
                groups.entry(key(&identity.dn, mark)).or_default().push((reference, *place));
            }
        }
        let mut members: HashMap<String, Vec<Member>> = HashMap::new();
        for (_, user, identity, place) in all.iter().filter(|(sort, ..)| *sort == Sort::User) {
            let (Some(user), mark) = (user, &identity.primary_group) else { continue };
            match groups.get(&key(&identity.dn, mark)).map(Vec::as_slice).unwrap_or_default() {
                [(Some(group), listed)] => {
                    let member = place.or(*listed).map(|place| (user.clone(), place));
                    member.into_iter().for_each(|member| members.entry(group.clone()).or_default().push(member));
                }
                [_, _, ..] if place.is_some() => reading.findings.tally(
                    *place,
                    "primary groups that several groups could be, and that get no member",
                    quote(mark),
                ),
                // A POSIX user's private group is often in no directory.
                [] if place.is_some() && mark.contains('-') => {
                    reading.findings.tally(
                        *place,
                        "primary groups that no `objectSid` matches, and that get no member",
                        quote(mark.trim_start_matches('-')),
                    );
                }
                _ => {}
            }
        }
        members
    }

    /// Only a group's own list makes a member, so this points out where a user's entry suggests more.
    pub fn warn_of_unlisted(&self, reading: &mut Reading<'_>, is_in: impl Fn(&str, &str) -> bool) {
        let (mut first, mut unlisted) = (None, 0);
        for user in self.subjects.iter().filter(|subject| subject.sort == Sort::User) {
            let Some(id) = user.imported_id() else { continue };
            for value in user.entry.values(&["memberof", "groupmembership"]) {
                let Ok(dn) = Dn::parse(&value.text) else { continue };
                let earlier = || self.earlier.get(dn.as_str()).map(|&who| reading.repository.directory().id_of(who));
                let group = match self.by_dn.get(dn.as_str()) {
                    Some(Some(group)) if group.treatment == Treatment::Imported => group.id.as_deref(),
                    Some(_) => continue,
                    None => earlier(),
                };
                if group.is_none_or(|group| !is_in(id, group)) {
                    unlisted += 1;
                    first = first.or(Some((value, id)));
                }
            }
        }
        if let Some((value, user)) = first {
            let (values, example) =
                (count(unlisted, "`memberOf` value"), format!("{} in {}", quote(user), quote(&value.text)));
            reading.findings.warn(
                value.place,
                format!("{values} made nobody a member, such as {example}: only a group's own list does"),
            );
        }
    }
}

const NOWHERE: &str = "since no entry is known for them";

fn as_member(subject: &Subject<'_>) -> Result<String, &'static str> {
    match subject.treatment {
        Treatment::MailingList => Err("being distribution groups"),
        _ => subject.reference().ok_or("since their entries are refused"),
    }
}
