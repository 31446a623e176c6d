//! Who each user or group of the file is in the repository, and what it is to be called there.
//!
//! An identity decides first. A name decides only for a principal that has none, or where the file has no lasting ids.

use std::collections::{HashMap, HashSet};

use whocan_core::wording::quote;
use whocan_core::{Code, Error, Identity, Principal, fold};

use super::dn;
use super::leavers::Absence;
use super::subjects::{Subject, Treatment};
use crate::read::Reading;
use crate::read::people::{Sort, is_another, way_to_adopt};
use crate::read::successors::ids_for_former;

/// Whoever has to give up their id, each with another.
pub type Displaced = Vec<(Principal, String)>;

/// What follows from the principal who has an id that a subject wants.
enum Holder {
    /// There is none, or none once the import is done.
    Nobody,
    /// They are the subject.
    Same(Principal),
    /// They have left, and the id has been given to the subject.
    Former(Principal),
    /// They are someone else, and keep it.
    Stranger,
}

struct Matching<'a, 'r> {
    reading: &'a mut Reading<'r>,
    absence: &'a Absence<'a>,
    sort: Sort,
    /// The principals who are subjects.
    claimed: HashSet<Principal>,
    /// The folded ids that are settled.
    taken: HashSet<String>,
    displaced: Displaced,
}

/// Fills in `known` and `id` for the subjects of one sort.
pub fn settle(
    reading: &mut Reading<'_>,
    absence: &Absence<'_>,
    sort: Sort,
    all: &mut [Subject<'_>],
) -> Result<Displaced, Error> {
    let mut subjects = Vec::from_iter(all.iter_mut().filter(|subject| subject.sort == sort));
    let described = subjects.iter().map(|it| (it.names.first().copied().unwrap_or_default(), Some(&it.identity)));
    let known = match sort {
        Sort::User => reading.repository.recognise_users(&Vec::from_iter(described)),
        Sort::Group => reading.repository.recognise_groups(&Vec::from_iter(described)),
    };
    let (claimed, displaced) = (known.iter().flatten().copied().collect(), Vec::new());
    let taken = HashSet::from_iter((sort == Sort::Group).then(|| "everyone".to_owned()));
    let mut matching = Matching { reading, absence, sort, claimed, taken, displaced };
    let mut owners = HashMap::new();
    for (subject, known) in subjects.iter_mut().zip(known) {
        subject.known = known;
        matching.doubt_return(subject);
        matching.keep_id(subject);
        if let Some(first) = subject.identity.ids.first().and_then(|id| owners.insert(id.clone(), subject.entry.place))
        {
            let first = matching.reading.findings.name(first);
            let error = Error::invalid(format!("the entry on {first} also has {}", quote(&subject.identity.ids[0])));
            subject.refuse(matching.reading, subject.entry.place, error)?;
        }
    }

    subjects.retain(|subject| subject.id.is_none() && subject.treatment == Treatment::Imported);
    // Someone who is renamed comes before a newcomer.
    subjects.sort_by_key(|subject| subject.known.is_none());
    let firsts = tally(subjects.iter().map(|subject| fold(subject.names[0])));
    let (contested, plain): (Vec<_>, Vec<_>) = subjects.into_iter().partition(|it| firsts[&fold(it.names[0])] > 1);
    let wanted = tally(contested.iter().flat_map(|it| HashSet::<_>::from_iter(candidates(it).map(|id| fold(&id)))));
    // An id that is someone's first choice is not given to another as their second.
    let is_rivalled = |own: &str, id: &str| {
        wanted.get(id).is_some_and(|&subjects| subjects > 1) || id != own && firsts.contains_key(id)
    };
    for subject in plain.into_iter().chain(contested) {
        let own = fold(subject.names[0]);
        matching.choose_id(subject, &|id| is_rivalled(&own, id))?;
    }
    Ok(matching.displaced)
}

fn tally(ids: impl Iterator<Item = String>) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    ids.for_each(|id| *counts.entry(id).or_default() += 1);
    counts
}

/// The ids that a subject may have: its own, then its first with a unit that it is in, or with its directory.
fn candidates<'a>(subject: &'a Subject<'_>) -> impl Iterator<Item = String> + 'a {
    let directory = Some(subject.identity.directory.clone()).filter(|name| !name.is_empty());
    let units = dn::values(&subject.identity.dn).skip(1).filter(|unit| !is_commonplace(unit));
    let commonplaces = dn::values(&subject.identity.dn).skip(1).filter(|unit| is_commonplace(unit));
    let own = subject.names.first().copied().unwrap_or_default();
    let qualified = units.chain(directory).chain(commonplaces).map(move |unit| format!("{own} ({unit})"));
    subject.names.iter().map(|&name| name.to_owned()).chain(qualified)
}

/// Whether nearly every directory has a unit of this name, which then tells nobody apart.
fn is_commonplace(unit: &str) -> bool {
    matches!(unit, "people" | "users" | "group" | "groups" | "accounts" | "builtin" | "com" | "org" | "net" | "local")
}

impl Matching<'_, '_> {
    /// A leaver's DN alone does not bring them back, where the entry now has another's name and address.
    fn doubt_return(&mut self, subject: &mut Subject<'_>) {
        let repository = self.reading.repository;
        let is_newcomer = |who: &Principal| {
            repository.identity(*who).is_some_and(|it| it.deactivated && subject.identity.has_id_of(it).is_none())
                && subject.treatment == Treatment::Imported
                && subject.display_name().is_some()
                && subject.names.first().is_some_and(|login| fold(login) == fold(repository.directory().id_of(*who)))
                && !self.resembles(subject, *who)
        };
        if let Some(who) = subject.known.filter(is_newcomer) {
            self.claimed.remove(&who);
            subject.known = None;
        }
    }

    /// One who is known keeps their id, if it is among those that they could be given.
    fn keep_id(&mut self, subject: &mut Subject<'_>) {
        let (repository, Some(who)) = (self.reading.repository, subject.known) else { return };
        let id = repository.directory().id_of(who);
        let owner = repository.identity(who).filter(|stored| stored.is_foreign_to(&subject.identity));
        if let Some(owner) = owner.filter(|_| !self.reading.choices.adopts(repository.directory(), who)) {
            subject.treatment = Treatment::Spared;
            self.reading.findings.tally(None, &format!("left to the directory {}", quote(&owner.directory)), quote(id));
        }
        let folded = fold(id);
        if subject.treatment != Treatment::Imported || candidates(subject).any(|candidate| fold(&candidate) == folded) {
            self.taken.insert(folded);
            subject.id = Some(id.to_owned());
        }
    }

    /// `is_rivalled` says of a folded id whether another subject has as good a claim to it.
    fn choose_id(&mut self, subject: &mut Subject<'_>, is_rivalled: &dyn Fn(&str) -> bool) -> Result<(), Error> {
        let (place, directory) = (subject.entry.place, self.reading.repository.directory());
        let open = candidates(subject).filter(|id| !is_rivalled(&fold(id)) && !self.taken.contains(&fold(id)));
        let chosen =
            open.map(|id| (self.holder(subject, &id), id)).find(|(holder, _)| !matches!(holder, Holder::Stranger));
        let Some((holder, mut id)) = chosen else {
            subject.id = subject.known.map(|who| directory.id_of(who).to_owned());
            let what = format!("the {} {}", self.sort.prefix(), quote(subject.names[0]));
            let error = Error::invalid(format!("another is also {what}, and nothing in their DNs tells the two apart"));
            return subject.refuse(self.reading, place, error.with_hint("rename one, or leave it out"));
        };
        match holder {
            Holder::Same(who) => {
                if let Err(error) = self.reading.check_namesake(who).and_then(|()| self.check_details(subject, who)) {
                    return subject.refuse(self.reading, place, error);
                }
                self.adopt(subject, who);
                directory.id_of(who).clone_into(&mut id);
            }
            Holder::Former(who) => self.displace(who),
            Holder::Nobody | Holder::Stranger => {}
        }
        match subject.known.map(|who| directory.id_of(who)) {
            Some(old) if old != id => {
                self.reading.findings.tally(None, "renamed", format!("{} to {}", quote(old), quote(&id)))
            }
            None if id != subject.names[0] => {
                let given = format!("{} is {}", quote(&subject.identity.dn), quote(&id));
                self.reading.findings.tally(place, "called otherwise, since the name is not theirs alone", given);
            }
            _ => {}
        }
        self.taken.insert(fold(&id));
        subject.id = Some(id);
        Ok(())
    }

    fn holder(&self, subject: &Subject<'_>, id: &str) -> Holder {
        let (repository, is_new) = (self.reading.repository, subject.known.is_none());
        let Some(who) = self.sort.find(repository.directory(), id).filter(|who| !self.claimed.contains(who)) else {
            return Holder::Nobody;
        };
        let Some(stored) = repository.identity(who) else {
            return if is_new { Holder::Same(who) } else { Holder::Stranger };
        };
        let own = &subject.identity;
        if is_new && self.reading.choices.adopts(repository.directory(), who) {
            Holder::Same(who)
        } else if is_elsewhere(stored, own) {
            Holder::Stranger
        } else if is_new && own.has_id_of(stored).is_none() && self.resembles(subject, who) {
            Holder::Same(who)
        } else if self.sort == Sort::User || stored.dn == own.dn || self.absence.has_left(who, stored) {
            // A directory has one user of a login, but may have a group of one name in each unit.
            Holder::Former(who)
        } else {
            Holder::Stranger
        }
    }

    /// With no lasting id to go by, whether the subject is the principal at another DN.
    fn resembles(&self, subject: &Subject<'_>, who: Principal) -> bool {
        let Principal::User(user) = who else { return true };
        let is_shared = |stored: &str, given: Option<&str>| given.is_some_and(|given| fold(given) == fold(stored));
        self.reading.repository.directory().user(user).is_some_and(|user| match subject.entry.first(&["mail"]) {
            Some(email) if is_shared(&user.email, Some(email)) => true,
            _ => is_shared(&user.name, Some(&subject.display_name().unwrap_or_default())),
        })
    }

    /// Refuses to go by a login alone where all else says that it has been given to another.
    fn check_details(&self, subject: &Subject<'_>, who: Principal) -> Result<(), Error> {
        let directory = self.reading.repository.directory();
        let Principal::User(user) = who else { return Ok(()) };
        let (name, email) = (subject.display_name().unwrap_or_default(), subject.entry.first(&["mail"]));
        let stored = directory.user(user).filter(|stored| is_another(stored, &name, email.unwrap_or_default()));
        let Some(stored) = stored.filter(|_| !self.reading.choices.adopts_namesake(directory, who)) else {
            return Ok(());
        };
        let (id, here) = (quote(&stored.id), quote(&stored.name));
        Err(Error::invalid(format!("{id} is {here} here, but {} with another address in the directory", quote(&name)))
            .coded(Code::Namesake)
            .with_hint(way_to_adopt(directory, who)))
    }

    fn adopt(&mut self, subject: &mut Subject<'_>, who: Principal) {
        let repository = self.reading.repository;
        let id = quote(repository.directory().id_of(who));
        match repository.identity(who).filter(|stored| stored.dn != subject.identity.dn) {
            Some(stored) => {
                let moved = format!("{id} was {} and is {}", quote(&stored.dn), quote(&subject.identity.dn));
                self.reading.findings.tally(subject.entry.place, "taken by name for the same, under another DN", moved);
            }
            None => self.reading.findings.tally(None, "known by name, and from now on by their entries", id),
        }
        self.claimed.insert(who);
        subject.known = Some(who);
    }

    fn displace(&mut self, who: Principal) {
        let directory = self.reading.repository.directory();
        let old = directory.id_of(who);
        let mut ids = ids_for_former(old);
        let id =
            ids.find(|id| self.sort.find(directory, id).is_none() && self.taken.insert(fold(id))).unwrap_or_default();
        let what = "a name has passed to another, who gets nothing by it; its former holder is kept, with no access or members";
        self.reading.findings.tally(None, what, format!("{} as {}", quote(old), quote(&id)));
        self.claimed.insert(who);
        self.displaced.push((who, id));
    }
}

/// Whether the two are of different directories, by the names of those or failing that by their DNs.
fn is_elsewhere(one: &Identity, other: &Identity) -> bool {
    let is_one_directory = !one.directory.is_empty() && one.directory == other.directory;
    one.is_foreign_to(other) || !is_one_directory && dn::domain(&one.dn).ne(dn::domain(&other.dn))
}
