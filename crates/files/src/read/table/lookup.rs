//! Finding a principal by what other programs write in place of an id: an address, a DN, a GUID, a SID or a number.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use whocan_core::wording::quote;
use whocan_core::{Error, Repository, fold};

use crate::read::people::Sort;
use crate::read::{Place, Reading, ldif};

/// A principal's sort and id.
pub type Named = (Sort, String);

#[derive(Default)]
pub struct Lookup {
    index: OnceCell<Index>,
    /// The ids that are numbers with leading zeros, without those.
    padded: OnceCell<HashSet<String>>,
}

struct Index {
    /// By folded email address, DN and lasting id.
    by_mark: HashMap<String, Vec<Named>>,
    /// The domain of more than half of the email addresses, if there is one.
    domain: Option<String>,
}

impl Index {
    fn of(repository: &Repository) -> Self {
        let (directory, mut by_mark) = (repository.directory(), HashMap::<_, Vec<Named>>::new());
        let (mut domains, mut addresses) = (HashMap::<String, usize>::new(), 0);
        // A leaver's address may have been given to another, so the active come first.
        for is_active in [true, false] {
            let known: HashSet<String> = by_mark.keys().cloned().collect();
            for (_, user) in directory.users().filter(|(_, user)| user.active == is_active && !user.email.is_empty()) {
                let address = fold(&user.email);
                *domains.entry(address.rsplit('@').next().unwrap_or_default().to_owned()).or_default() += 1;
                addresses += 1;
                if !known.contains(&address) {
                    by_mark.entry(address).or_default().push((Sort::User, user.id.clone()));
                }
            }
        }
        for (who, identity) in repository.identities() {
            let ids = identity.ids.iter().filter_map(|id| Some(fold(id.split_once('=')?.1)));
            for mark in HashSet::<_>::from_iter(ids.chain([identity.dn.clone()])) {
                by_mark.entry(mark).or_default().push((Sort::of(who), directory.id_of(who).to_owned()));
            }
        }
        let domain = domains.into_iter().find(|&(_, uses)| uses * 2 > addresses).map(|(domain, _)| domain);
        Self { by_mark, domain }
    }
}

impl Lookup {
    fn marked(&self, repository: &Repository, mark: &str) -> &[Named] {
        self.index.get_or_init(|| Index::of(repository)).by_mark.get(mark).map_or(&[], Vec::as_slice)
    }

    /// The reference of whoever has a row's GUID or SID, whatever `login` it gives. One who has another is not meant.
    pub fn by_lasting_id(
        &self,
        reading: &mut Reading<'_>,
        place: Place,
        lasting_id: &str,
        sort: Option<Sort>,
        login: &str,
    ) -> Result<Option<String>, Error> {
        let (repository, mark) = (reading.repository, fold(lasting_id.trim_matches(['{', '}'])));
        if mark.is_empty() {
            return Ok(None);
        }
        if let [(sort, id)] = self.marked(repository, &mark) {
            if fold(id) != fold(login) {
                let found = format!("{} as {}", quote(login), quote(id));
                reading.findings.tally(place, "found by their lasting ids", found);
            }
            return Ok(Some(sort.reference(id)));
        }
        let namesake = sort.unwrap_or(Sort::User).find(repository.directory(), login);
        let mut ids = namesake.and_then(|who| repository.identity(who)).into_iter().flat_map(|it| &it.ids);
        match ids.find(|id| id.starts_with("objectSid=") == mark.starts_with("s-1-")) {
            Some(other) => Err(Error::invalid(format!(
                "the row is of another {} than the one here, who has {other}",
                quote(login)
            ))
            .with_hint("sync their directory first, or leave the row out")),
            None => Ok(None),
        }
    }

    /// Where a row's id is new but its address is a user's: that user's reference, if the id is only HR's number.
    pub fn by_address(
        &self,
        reading: &mut Reading<'_>,
        place: Place,
        address: &str,
        id: &str,
        is_staff_number: bool,
    ) -> Option<String> {
        let repository = reading.repository;
        if address.is_empty() || repository.directory().find_user(id).is_some() {
            return None;
        }
        let [(Sort::User, holder)] = self.marked(repository, &fold(address)) else { return None };
        if is_staff_number {
            reading.findings.tally(place, "found by their addresses", format!("{} as {}", quote(id), quote(holder)));
            return Some(Sort::User.reference(holder));
        }
        // An id that is an address is looked up like any other.
        if !id.contains('@') {
            let pair = format!("{} apart from {}", quote(id), quote(holder));
            reading.findings.tally(place, "created with another's email address", pair);
        }
        None
    }

    /// Those whom the text could mean, when it is nobody's id. `domains` are those of the file's groups.
    pub fn find(&self, reading: &mut Reading<'_>, sorts: &[Sort], text: &str, domains: &HashSet<String>) -> Vec<Named> {
        let (repository, directory) = (reading.repository, reading.repository.directory());
        let Index { domain, .. } = self.index.get_or_init(|| Index::of(repository));
        let mark = ldif::canonical_dn(text).unwrap_or_else(|| fold(text));
        let marked = self.marked(repository, &mark).iter().filter(|(sort, _)| sorts.contains(sort));
        let marked = Vec::from_iter(marked.cloned());
        if !marked.is_empty() {
            return marked;
        }
        // `ada@example.org` and `EXAMPLE\ada` are ada only if that domain is the company's: a guest may be an ada too.
        let address = mark.rsplit_once('@').map(|(id, domain)| (id, domain, false));
        let Some((id, stated, is_short)) =
            address.or_else(|| mark.split_once('\\').map(|(domain, id)| (id, domain, true)))
        else {
            return Vec::new();
        };
        let is_stated = |own: &String| own == stated || is_short && own.split('.').any(|label| label == stated);
        let found = sorts.iter().filter_map(|sort| sort.find(directory, id)).filter(|&who| {
            let of_entry = repository.identity(who).map(|identity| ldif::dns_domain(&identity.dn));
            domain.iter().chain(domains).chain(&of_entry).any(is_stated)
        });
        let found = Vec::from_iter(found.map(|who| (Sort::of(who), directory.id_of(who).to_owned())));
        if let [(_, only)] = &found[..] {
            reading.findings.tally(None, "found without their domain", format!("{} as {}", quote(text), quote(only)));
        }
        found
    }

    /// Whether a number in a workbook can stand for the id that it reads as.
    pub fn takes_number(&self, reading: &mut Reading<'_>, place: Place, number: &str) -> bool {
        /// A spreadsheet keeps no more.
        const MOST_DIGITS: usize = 15;
        let directory = reading.repository.directory();
        let padded = self.padded.get_or_init(|| {
            let ids = directory.users().map(|(_, user)| &user.id).chain(directory.groups().map(|(_, group)| &group.id));
            ids.filter(|id| id.starts_with('0')).map(|id| id.trim_start_matches('0').to_owned()).collect()
        });
        let is_taken =
            number.len() <= MOST_DIGITS && number.bytes().all(|it| it.is_ascii_digit()) && !padded.contains(number);
        if is_taken && Sort::BOTH.iter().all(|sort| sort.find(directory, number).is_none()) {
            reading.findings.tally(place, "ids stored as numbers, which have lost any leading zeros", quote(number));
        }
        is_taken
    }
}
