//! The principals that a table names. They are settled after its last row, so the order of rows never matters.

use std::collections::HashMap;

use whocan_core::wording::quote;
use whocan_core::{Directory, Error, ErrorKind, fold};

use crate::read::{Place, Reading, offering_creation};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sort {
    User,
    Group,
}

impl Sort {
    fn prefix(self) -> &'static str {
        if self == Self::User { "user" } else { "group" }
    }

    /// The id as the directory spells it.
    fn find<'a>(self, directory: &'a Directory, id: &str) -> Option<&'a str> {
        match self {
            Self::User => directory.find_user(id).map(|user| directory.id_of(user)),
            Self::Group => directory.find_group(id).map(|group| directory.id_of(group)),
        }
    }
}

/// The sort and id of a cell such as `user:ada`.
pub fn prefixed(cell: &str) -> Option<(Sort, &str)> {
    let (prefix, id) = cell.split_once(':')?;
    let sort =
        [Sort::User, Sort::Group].into_iter().find(|sort| sort.prefix().eq_ignore_ascii_case(prefix.trim_end()))?;
    Some((sort, id.trim_start()))
}

/// One way in which the file writes a principal.
struct Spelling {
    sort: Option<Sort>,
    id: String,
    first: Place,
}

/// A user or group that the repository has, or that the file is to create.
pub struct Identity {
    pub sort: Sort,
    pub id: String,
    /// Where the file first names it, if it is new.
    pub created_at: Option<Place>,
}

impl Identity {
    pub fn reference(&self) -> String {
        format!("{}:{}", self.sort.prefix(), self.id)
    }
}

#[derive(Default)]
pub struct Principals {
    spellings: Vec<Spelling>,
    by_cell: HashMap<String, u32>,
    pub identities: Vec<Identity>,
    by_folded_id: HashMap<(Sort, String), u32>,
    /// For each spelling, its identity if exactly one fits.
    settled: Vec<Option<u32>>,
}

impl Principals {
    /// The number of the spelling in a `principal` or `member` cell.
    pub fn mention(&mut self, cell: &str, first: Place) -> u32 {
        if let Some(&known) = self.by_cell.get(cell) {
            return known;
        }
        let (sort, id) = prefixed(cell).map_or((None, cell), |(sort, id)| (Some(sort), id));
        let number = self.spellings.len() as u32;
        self.spellings.push(Spelling { sort, id: id.to_owned(), first });
        self.by_cell.insert(cell.to_owned(), number);
        number
    }

    /// The number of the spelling in a `group` cell.
    pub fn mention_group(&mut self, cell: &str, place: Place) -> Result<u32, Error> {
        match prefixed(cell) {
            Some((Sort::User, _)) => Err(Error::invalid(format!("{} is a user, and cannot have members", quote(cell)))
                .with_hint("are the `group` and `member` columns the wrong way round?")),
            Some((Sort::Group, _)) => Ok(self.mention(cell, place)),
            None => Ok(self.mention(&format!("group:{cell}"), place)),
        }
    }

    /// Works out whom each spelling means.
    pub fn settle(&mut self, reading: &Reading<'_>) {
        for Spelling { sort, id, first } in &self.spellings {
            for candidate in
                [Sort::User, Sort::Group].into_iter().filter(|&other| sort.is_none_or(|sort| sort == other))
            {
                let (id, created_at) = match candidate.find(reading.repository.directory(), id) {
                    Some(known) => (known, None),
                    None if sort.is_some() && reading.options.create_principals => (&**id, Some(*first)),
                    None => continue,
                };
                self.by_folded_id.entry((candidate, fold(id))).or_insert_with(|| {
                    self.identities.push(Identity { sort: candidate, id: id.to_owned(), created_at });
                    self.identities.len() as u32 - 1
                });
            }
        }
        let only = |spelling| match self.fitting(spelling)[..] {
            [only] => Some(only),
            _ => None,
        };
        self.settled = self.spellings.iter().map(only).collect();
    }

    /// Points out each new principal that differs from another only in spaces and punctuation, as a slip would.
    pub fn warn_of_lookalikes(&self, reading: &mut Reading<'_>) {
        let directory = reading.repository.directory();
        let letters = |id: &str| fold(id).replace(|character: char| !character.is_alphanumeric(), "");
        let users = directory.users().map(|(_, user)| ((Sort::User, letters(&user.id)), &user.id));
        let groups = directory.groups().map(|(_, group)| ((Sort::Group, letters(&group.id)), &group.id));
        let mut seen: HashMap<_, _> = users.chain(groups).collect();
        for new in self.identities.iter().filter(|identity| identity.created_at.is_some()) {
            if let Some(other) = seen.insert((new.sort, letters(&new.id)), &new.id) {
                let warning = format!("{} is created apart from {}", quote(&new.reference()), quote(other));
                reading.findings.warn(new.created_at, warning);
            }
        }
    }

    fn fitting(&self, spelling: &Spelling) -> Vec<u32> {
        let sorts = spelling.sort.map_or(vec![Sort::User, Sort::Group], |sort| vec![sort]);
        sorts.into_iter().filter_map(|sort| self.by_folded_id.get(&(sort, fold(&spelling.id))).copied()).collect()
    }

    /// The position in `identities` of whom the spelling means. The file has had so many `problems` before it.
    pub fn identify(&self, directory: &Directory, spelling: u32, problems: usize) -> Result<u32, Error> {
        self.settled[spelling as usize]
            .ok_or_else(|| self.explain(directory, &self.spellings[spelling as usize], problems))
    }

    fn explain(&self, directory: &Directory, spelling: &Spelling, problems: usize) -> Error {
        let id = &spelling.id;
        let [user, group] = [Sort::User, Sort::Group].map(|sort| format!("{}:{id}", sort.prefix()));
        let choose = format!("write {} or {}", quote(&user), quote(&group));
        if self.fitting(spelling).len() > 1 {
            return Error::invalid(format!("{} is both a user and a group", quote(id))).with_hint(choose);
        }
        match (spelling.sort, directory.resolve_after(&user, problems), directory.resolve_after(&group, problems)) {
            (Some(Sort::User), Err(error), Ok(_)) => error.with_hint(format!("did you mean {}?", quote(&group))),
            (Some(Sort::Group), Ok(_), Err(error)) => error.with_hint(format!("{} is a user", quote(id))),
            (Some(Sort::User), Err(error), _) | (Some(Sort::Group), _, Err(error)) => offering_creation(error),
            (_, as_user, as_group) => {
                let near = [as_user, as_group].into_iter().find_map(|found| found.err()?.hint.clone());
                Error::new(ErrorKind::NotFound, format!("no user or group {}", quote(id)))
                    .with_hint(near.unwrap_or(format!("to have it created, {choose}")))
            }
        }
    }
}
