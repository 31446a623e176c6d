//! The users and groups among a file's entries.

use std::collections::{BTreeMap, HashMap};

use whocan_core::wording::{count, quote};
use whocan_core::{Error, Identity, Principal};

use super::classes::{Nature, is_mailing_list, nature};
use super::entry::Entry;
use super::locks::Expiry;
use super::{ids, locks};
use crate::read::people::Sort;
use crate::read::{Place, Reading};

/// A user or group of the file.
pub struct Subject<'a> {
    pub entry: &'a Entry,
    pub sort: Sort,
    /// The ids that its entry offers, the best first.
    pub names: Vec<&'a str>,
    pub identity: Identity,
    /// `None` where the entry does not say.
    pub is_enabled: Option<bool>,
    pub expiry: Expiry,
    pub treatment: Treatment,
    /// Who it is in the repository, unless it is new.
    pub known: Option<Principal>,
    /// Its id afterwards. One that is new and is not imported has none.
    pub id: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Treatment {
    Imported,
    /// It stays as it is, because its entry is refused or another directory owns it.
    Spared,
    /// It is not created. If it was a security group once, it is emptied.
    MailingList,
}

impl Subject<'_> {
    pub fn reference(&self) -> Option<String> {
        self.id.as_deref().map(|id| self.sort.reference(id))
    }

    /// Its id, if the bundle is to have it.
    pub fn imported_id(&self) -> Option<&str> {
        self.id.as_deref().filter(|_| self.treatment != Treatment::Spared)
    }

    pub fn display_name(&self) -> Option<String> {
        let from: &[&str] = if self.sort == Sort::User { &["displayname", "fullname", "cn"] } else { &["displayname"] };
        self.entry.first(from).map(|name| name.replace(char::is_control, " "))
    }

    pub fn refuse(&mut self, reading: &mut Reading<'_>, place: Place, error: Error) -> Result<(), Error> {
        self.treatment = Treatment::Spared;
        reading.refuse(place, error)
    }
}

/// In the file's order. Every other entry is accounted for.
pub fn among<'a>(reading: &mut Reading<'_>, entries: &'a [Entry]) -> Result<Vec<Subject<'a>>, Error> {
    let (mut subjects, mut others, mut places) = (Vec::new(), BTreeMap::<String, usize>::new(), HashMap::new());
    for entry in entries {
        if let Some(first) = places.insert(&entry.dn, entry.place) {
            let error = Error::invalid(format!("the entry on {} has the same DN", reading.findings.name(first)));
            reading.findings.problem(entry.place, error)?;
            continue;
        }
        match nature(entry) {
            Nature::Principal { is_user, is_group } => {
                for (sort, _) in [(Sort::Group, is_group), (Sort::User, is_user)].into_iter().filter(|&(_, is)| is) {
                    subjects.push(subject(reading, entry, sort)?);
                }
            }
            Nature::Conflict => {
                let what = format!("{}, which a conflict in replication has left", quote(entry.dn.as_str()));
                reading.findings.ignore(entry.place, what);
            }
            Nature::Other(what) => *others.entry(what).or_default() += 1,
            Nature::Unknown => {
                let error = Error::invalid("the entry has no `objectClass` to say what it is");
                reading.findings.problem(entry.place, error.with_hint("export again with that attribute"))?;
            }
        }
    }
    for (what, number) in others {
        reading.findings.ignore(None, format!("{} {what}", count(number, "entry")));
    }
    Ok(subjects)
}

fn subject<'a>(reading: &mut Reading<'_>, entry: &'a Entry, sort: Sort) -> Result<Subject<'a>, Error> {
    let mut identity = Identity::default();
    identity.directory = reading.choices.directory.clone().unwrap_or_default();
    (identity.dn, identity.ids) = (entry.dn.as_str().to_owned(), ids::of(entry));
    let (names, expiry, treatment) = (Vec::new(), Expiry::Unsaid, Treatment::Imported);
    let mut subject =
        Subject { entry, sort, names, identity, is_enabled: None, expiry, treatment, known: None, id: None };

    let naming: &[&str] = if sort == Sort::User { &["samaccountname", "uid", "cn"] } else { &["cn", "samaccountname"] };
    match entry.id(naming) {
        Ok(id) => subject.names.push(id),
        Err(error) => subject.refuse(reading, entry.place, error)?,
    }
    if sort == Sort::User {
        subject.identity.primary_group = ids::primary_group_of_user(entry);
        match locks::read(entry, reading.now) {
            Ok(said) => (subject.is_enabled, subject.expiry) = said,
            Err((place, error)) => subject.refuse(reading, place, error)?,
        }
        return Ok(subject);
    }
    // With some of its members missing the whole answer is partial, so this stops a sync too.
    reading.findings.check(entry.place, entry.check_ranges())?;
    subject.identity.primary_group = ids::as_primary_group(entry);
    subject.names.extend(entry.first(&["samaccountname"]).filter(|login| !subject.names.contains(login)));
    if subject.treatment == Treatment::Imported && is_mailing_list(entry) {
        subject.treatment = Treatment::MailingList;
        let namesake = Sort::Group.find(reading.repository.directory(), subject.names[0]);
        if namesake.is_some_and(|who| reading.repository.identity(who).is_none()) {
            let what = "groups here that have a distribution group's name, and keep their members";
            reading.findings.tally(entry.place, what, quote(subject.names[0]));
        }
        reading.findings.tally(
            entry.place,
            "distribution groups grant nothing, and are left out",
            quote(subject.names[0]),
        );
    }
    Ok(subject)
}
