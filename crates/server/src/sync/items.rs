//! The difference between a repository and a directory, in items that can each be done or left out.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use whocan_core::bundle::{BundleGroup, BundleUser};
use whocan_core::wording::quote;
use whocan_core::{Bundle, Error, Identity, Principal, Repository, fold};

/// One thing to do. The number is that of a [`Party`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Create(usize),
    Rename(usize),
    /// Its name, address, identity, end and being active.
    Update(usize),
    Join(usize, Member),
    Leave(usize, Member),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Member {
    Party(usize),
    /// One that the directory does not list.
    Other(Principal),
}

impl Item {
    pub fn party(self) -> usize {
        let (Self::Create(party)
        | Self::Rename(party)
        | Self::Update(party)
        | Self::Join(party, _)
        | Self::Leave(party, _)) = self;
        party
    }
}

/// A user or group as the directory has it.
#[derive(Clone, Copy)]
enum Wanted<'a> {
    User(&'a BundleUser),
    Group(&'a BundleGroup),
}

struct Party<'a> {
    wanted: Wanted<'a>,
    id: &'a str,
    /// Who it is in the repository, unless it is new.
    known: Option<Principal>,
}

impl Party<'_> {
    fn reference(&self, id: &str) -> String {
        format!("{}:{id}", if matches!(self.wanted, Wanted::User(_)) { "user" } else { "group" })
    }
}

pub struct Difference<'a> {
    repository: &'a Repository,
    parties: Vec<Party<'a>>,
    numbers: HashMap<Principal, usize>,
}

impl<'a> Difference<'a> {
    /// `bundle` is a directory, as it was read against this repository.
    pub fn between(repository: &'a Repository, bundle: &'a Bundle) -> Self {
        let users = Vec::from_iter(bundle.users.iter().map(|user| (&*user.id, user.identity())));
        let groups = Vec::from_iter(bundle.groups.iter().map(|group| (&*group.id, group.identity())));
        let known = [repository.recognise_users(&users), repository.recognise_groups(&groups)].concat();
        let recognised: HashSet<Principal> = known.iter().flatten().copied().collect();
        let wanted = bundle.users.iter().map(Wanted::User).chain(bundle.groups.iter().map(Wanted::Group));
        let parties = wanted.zip(users.iter().chain(&groups)).zip(known).map(|((wanted, &(id, _)), known)| {
            let party = Party { wanted, id, known };
            let by_name = || holder(repository, wanted, id).filter(|holder| !recognised.contains(holder));
            Party { known: known.or_else(by_name), ..party }
        });
        let parties = Vec::from_iter(parties);
        let numbers = parties.iter().enumerate().filter_map(|(number, party)| Some((party.known?, number))).collect();
        Self { repository, parties, numbers }
    }

    /// Whatever gives up an id comes before whatever takes it, and users and groups before their memberships.
    pub fn items(&self) -> Vec<Item> {
        let directory = self.repository.directory();
        let (mut renames, mut definitions, mut memberships) = (Vec::new(), Vec::new(), Vec::new());
        let by_reference: HashMap<String, usize> =
            self.parties.iter().map(|it| fold(&it.reference(it.id))).zip(0..).collect();
        let member = |reference: &String| match by_reference.get(&fold(reference)) {
            Some(&number) => Some(Member::Party(number)),
            None => directory.resolve(reference).ok().map(Member::Other),
        };
        for (number, party) in self.parties.iter().enumerate() {
            match party.known {
                None => definitions.push(Item::Create(number)),
                Some(who) => {
                    renames.extend((directory.id_of(who) != party.id).then_some(Item::Rename(number)));
                    definitions.extend(self.is_updated(party.wanted, who).then_some(Item::Update(number)));
                }
            }
            let Wanted::Group(group) = party.wanted else { continue };
            let wanted: BTreeSet<Member> =
                group.members.iter().flatten().chain(&group.add_members).filter_map(member).collect();
            let present = match party.known {
                Some(Principal::Group(group)) => directory.members(group).iter().map(|&who| self.member(who)).collect(),
                _ => BTreeSet::new(),
            };
            memberships.extend(
                present.difference(&wanted).filter(|_| group.members.is_some()).map(|&it| Item::Leave(number, it)),
            );
            memberships.extend(wanted.difference(&present).map(|&it| Item::Join(number, it)));
        }
        [renames, definitions, memberships].concat()
    }

    fn member(&self, who: Principal) -> Member {
        self.numbers.get(&who).map_or(Member::Other(who), |&number| Member::Party(number))
    }

    fn is_updated(&self, wanted: Wanted<'_>, who: Principal) -> bool {
        let directory = self.repository.directory();
        let differs = |wanted: &Option<String>, stored: &String| wanted.as_ref().is_some_and(|wanted| wanted != stored);
        let is_retied = |wanted: Option<&Identity>| wanted.is_some() && wanted != self.repository.identity(who);
        match (wanted, who) {
            (Wanted::User(user), Principal::User(stored)) => directory.user(stored).is_some_and(|stored| {
                let is_turned = user.active == Some(!stored.active);
                is_turned
                    || user.until.is_some()
                    || differs(&user.name, &stored.name)
                    || differs(&user.email, &stored.email)
                    || is_retied(user.identity())
            }),
            (Wanted::Group(group), Principal::Group(stored)) => directory
                .group(stored)
                .is_some_and(|stored| differs(&group.name, &stored.name) || is_retied(group.identity())),
            _ => false,
        }
    }

    /// Who the item renames, if it does.
    pub fn renamed_by(&self, item: Item) -> Option<Principal> {
        self.parties[item.party()].known.filter(|_| matches!(item, Item::Rename(_)))
    }

    /// The bundle that does these items and no other. A membership of one that is not created is passed over.
    pub fn bundle(&self, items: &[Item]) -> Result<Bundle, Error> {
        let (directory, chosen) = (self.repository.directory(), HashSet::<_>::from_iter(items.iter().copied()));
        let id = |number: usize| match self.parties[number] {
            Party { id, known: None, .. } => chosen.contains(&Item::Create(number)).then_some(id),
            Party { id, known: Some(who), .. } => {
                Some(if chosen.contains(&Item::Rename(number)) { id } else { directory.id_of(who) })
            }
        };
        let reference = |member| match member {
            Member::Party(number) => id(number).map(|id| self.parties[number].reference(id)),
            Member::Other(who) => Some(directory.reference(who)),
        };
        let (mut users, mut groups) = (BTreeMap::new(), BTreeMap::new());
        for &item in items {
            let (number, party) = (item.party(), &self.parties[item.party()]);
            let Some(id) = id(number) else { continue };
            // Were the id still held, the newcomer would be taken for its holder.
            let gives_way = |who| self.numbers.get(&who).is_some_and(|&it| chosen.contains(&Item::Rename(it)));
            if item == Item::Create(number)
                && holder(self.repository, party.wanted, id).is_some_and(|who| !gives_way(who))
            {
                return Err(Error::conflict("its id is still another's"));
            }
            // It is by the stored identity that a rename alone finds whom it means.
            let stored =
                || party.known.and_then(|who| self.repository.identity(who)).map(|it| Some(Box::new(it.clone())));
            match party.wanted {
                Wanted::User(wanted) => {
                    let user = users.entry(number).or_insert_with(|| BundleUser::new(id));
                    if item == Item::Rename(number) {
                        user.identity = user.identity.take().or_else(stored);
                    } else {
                        user.clone_from(wanted);
                        id.clone_into(&mut user.id);
                    }
                }
                Wanted::Group(wanted) => {
                    let group = groups.entry(number).or_insert_with(|| BundleGroup::new(id));
                    match item {
                        Item::Rename(_) => group.identity = group.identity.take().or_else(stored),
                        Item::Create(_) | Item::Update(_) => {
                            (group.name, group.identity) = (wanted.name.clone(), wanted.identity.clone())
                        }
                        Item::Join(_, member) => group.add_members.extend(reference(member)),
                        Item::Leave(_, member) => group.remove_members.extend(reference(member)),
                    }
                }
            }
        }
        let mut bundle = Bundle::default();
        (bundle.users, bundle.groups) = (users.into_values().collect(), groups.into_values().collect());
        Ok(bundle)
    }

    /// Such as ``adding `bob` to `editors` ``.
    pub fn in_words(&self, item: Item) -> String {
        let (party, directory) = (&self.parties[item.party()], self.repository.directory());
        let (new, old) = (quote(party.id), quote(party.known.map_or(party.id, |who| directory.id_of(who))));
        let member = |member| match member {
            Member::Party(number) => quote(self.parties[number].id),
            Member::Other(who) => quote(directory.id_of(who)),
        };
        match (item, party.wanted) {
            (Item::Create(_), _) => format!("creating {new}"),
            (Item::Rename(_), _) => format!("renaming {old} to {new}"),
            (Item::Update(_), Wanted::User(user)) if user.active == Some(false) => format!("deactivating {old}"),
            (Item::Update(_), Wanted::User(user)) if user.until.is_some() => format!("changing the end of {old}"),
            (Item::Update(_), _) => format!("updating {old}"),
            (Item::Join(_, who), _) => format!("adding {} to {new}", member(who)),
            (Item::Leave(_, who), _) => format!("removing {} from {new}", member(who)),
        }
    }
}

fn holder(repository: &Repository, sort: Wanted<'_>, id: &str) -> Option<Principal> {
    match sort {
        Wanted::User(_) => repository.directory().find_user(id).map(Into::into),
        Wanted::Group(_) => repository.directory().find_group(id).map(Into::into),
    }
}
