//! The principals that a table names. They are settled after its last row, so the order of rows never matters.

use std::collections::{HashMap, HashSet};

use whocan_core::wording::quote;
use whocan_core::{Directory, Error, ErrorKind, fold};

use super::lookup::Lookup;
use crate::read::people::Sort;
use crate::read::{Members, Place, Reading, offering_creation};

/// The sort and id of a cell such as `user:ada`.
pub fn prefixed(cell: &str) -> Option<(Sort, &str)> {
    let (prefix, id) = cell.split_once(':')?;
    let sort = Sort::BOTH.into_iter().find(|sort| sort.prefix().eq_ignore_ascii_case(prefix.trim_end()))?;
    Some((sort, id.trim_start()))
}

/// One way in which the file writes a principal.
struct Spelling {
    sort: Option<Sort>,
    id: String,
    first: Place,
    /// Whether it is written as `user:ada`, which can only be an id.
    is_exact: bool,
    /// Whether a row of a table of people has it.
    is_defined: bool,
    /// Whether it is an address or the like that several have.
    is_shared: bool,
    /// Whether it heads a column of a matrix, where a new name is taken for a group's.
    is_heading: bool,
}

impl Spelling {
    fn sorts(&self) -> &[Sort] {
        if self.sort.is_some() { self.sort.as_slice() } else { &Sort::BOTH }
    }

    /// An address or an account of some domain is more likely a person's, so nothing is taken for granted of those.
    fn may_be_new_group(&self) -> bool {
        self.is_heading && self.sort.is_none() && !self.id.contains(['@', '\\', '='])
    }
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
        self.sort.reference(&self.id)
    }
}

#[derive(Default)]
pub struct Principals {
    spellings: Vec<Spelling>,
    /// By what the row says of the sort, and then by cell.
    by_cell: HashMap<Option<Sort>, HashMap<String, u32>>,
    /// The spelling of each user that a table of people gives a folded email address.
    by_email: HashMap<String, u32>,
    pub lookup: Lookup,
    pub identities: Vec<Identity>,
    by_folded_id: HashMap<(Sort, String), u32>,
    /// For each spelling, its identity if exactly one fits.
    settled: Vec<Option<u32>>,
}

impl Principals {
    /// The number of a spelling. `sort` is what the row says that it is, which a prefix overrides.
    fn mention(&mut self, sort: Option<Sort>, cell: &str, first: Place) -> u32 {
        let by_cell = self.by_cell.entry(sort).or_default();
        if let Some(&known) = by_cell.get(cell) {
            return known;
        }
        let (is_exact, number) = (prefixed(cell).is_some(), self.spellings.len() as u32);
        let (sort, id) = prefixed(cell).map_or((sort, cell), |(sort, id)| (Some(sort), id));
        let (is_defined, is_shared, is_heading) = Default::default();
        self.spellings.push(Spelling { sort, id: id.to_owned(), first, is_exact, is_defined, is_shared, is_heading });
        by_cell.insert(cell.to_owned(), number);
        number
    }

    /// The numbers of the spellings in a `principal` or `member` cell, which may list several.
    pub fn mention_each(
        &mut self,
        reading: &mut Reading<'_>,
        sort: Option<Sort>,
        cell: &str,
        place: Place,
    ) -> Result<Vec<u32>, Error> {
        let directory = reading.repository.directory();
        let exists = |text: &str| match prefixed(text) {
            Some((sort, id)) => sort.find(directory, id).is_some(),
            None => Sort::BOTH.iter().any(|sort| sort.find(directory, text).is_some()),
        };
        // The commas of a DN are its own.
        let separators: &[char] = if cell.contains('=') { &[';', '\n'] } else { &[',', ';', '\n'] };
        if cell.contains(separators) && !exists(cell) {
            let parts = Vec::from_iter(cell.split(separators).map(str::trim).filter(|part| !part.is_empty()));
            let is_exact = prefixed(cell).is_some();
            let is_clear =
                |part: &&str| prefixed(part).is_some() || exists(part) || !is_exact && part.contains(['@', '=']);
            if (parts.len() > 1 || !is_exact) && !parts.is_empty() && parts.iter().all(is_clear) {
                return Ok(parts.into_iter().map(|part| self.mention(sort, part, place)).collect());
            }
            if !is_exact || parts.iter().skip(1).any(|part| prefixed(part).is_some()) {
                return Err(Error::invalid(format!("{} could be one principal or several", quote(cell)))
                    .with_hint("write `user:` or `group:` before each"));
            }
            reading.findings.tally(place, "each taken for one principal", quote(cell));
        }
        Ok(vec![self.mention(sort, cell, place)])
    }

    /// The number of the spelling in a `group` cell.
    pub fn mention_group(&mut self, cell: &str, place: Place) -> Result<u32, Error> {
        match prefixed(cell) {
            Some((Sort::User, _)) => Err(Error::invalid(format!("{} is a user, and cannot have members", quote(cell)))
                .with_hint("are the `group` and `member` columns the wrong way round?")),
            _ => Ok(self.mention(Some(Sort::Group), cell, place)),
        }
    }

    /// The number of the spelling above a column of a matrix.
    pub fn mention_heading(&mut self, cell: &str, place: Place) -> u32 {
        let number = self.mention(None, cell, place);
        self.spellings[number as usize].is_heading = true;
        number
    }

    /// The number of the spelling in a table of people, who is created if need be.
    pub fn define(&mut self, sort: Sort, cell: &str, email: &str, place: Place) -> u32 {
        let number = self.mention(Some(sort), cell, place);
        self.spellings[number as usize].is_defined = true;
        self.by_email.extend((!email.is_empty()).then(|| (fold(email), number)));
        number
    }

    /// Puts an id in place of each address, DN or the like that is nobody's id.
    fn look_up(&mut self, reading: &mut Reading<'_>) {
        let directory = reading.repository.directory();
        let groups = self.spellings.iter().filter(|spelling| spelling.sort == Some(Sort::Group));
        let domains: HashSet<String> = groups.filter_map(|group| Some(fold(group.id.rsplit_once('@')?.1))).collect();
        let defined: HashSet<String> =
            self.spellings.iter().filter(|it| it.is_defined).map(|it| fold(&it.id)).collect();
        let mut order = Vec::from_iter(0..self.spellings.len());
        order.sort_by_key(|&number| !self.spellings[number].is_defined);
        for number in order {
            let spelling @ Spelling { id, is_exact, is_defined, .. } = &self.spellings[number];
            let is_an_id = spelling.sorts().iter().any(|sort| sort.find(directory, id).is_some());
            if *is_exact || is_an_id || !is_defined && defined.contains(&fold(id)) {
                continue;
            }
            let in_file =
                self.by_email.get(&fold(id)).filter(|_| !is_defined && spelling.sorts().contains(&Sort::User));
            let mut found = match in_file {
                Some(&person) => vec![(Sort::User, self.spellings[person as usize].id.clone())],
                None => self.lookup.find(reading, spelling.sorts(), id, &domains),
            };
            let spelling = &mut self.spellings[number];
            spelling.is_shared = found.len() > 1;
            if let Some((sort, id)) = found.pop().filter(|_| !spelling.is_shared) {
                (spelling.sort, spelling.id) = (Some(sort), id);
            }
        }
    }

    /// Works out whom each spelling means.
    pub fn settle(&mut self, reading: &mut Reading<'_>) {
        self.look_up(reading);
        let (directory, choices) = (reading.repository.directory(), reading.choices);
        let creates = choices.create_principals && choices.members != Members::Remove;
        for spelling in self.spellings.iter().filter(|spelling| !spelling.is_shared) {
            let Spelling { sort, id, first, is_defined, .. } = spelling;
            for &candidate in spelling.sorts() {
                let (id, created_at) = match candidate.find(directory, id) {
                    Some(known) => (directory.id_of(known), None),
                    None if *is_defined || sort.is_some() && creates => (&**id, Some(*first)),
                    None => continue,
                };
                self.by_folded_id.entry((candidate, fold(id))).or_insert_with(|| {
                    self.identities.push(Identity { sort: candidate, id: id.to_owned(), created_at });
                    self.identities.len() as u32 - 1
                });
            }
        }
        for spelling @ Spelling { id, first, .. } in self.spellings.iter().filter(|it| creates && it.may_be_new_group())
        {
            if self.fitting(spelling).is_empty() {
                reading.findings.tally(*first, "created as groups, having no `user:` before them", quote(id));
                self.by_folded_id.insert((Sort::Group, fold(id)), self.identities.len() as u32);
                self.identities.push(Identity { sort: Sort::Group, id: id.clone(), created_at: Some(*first) });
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
        spelling
            .sorts()
            .iter()
            .filter_map(|&sort| self.by_folded_id.get(&(sort, fold(&spelling.id))).copied())
            .collect()
    }

    /// The position in `identities` of whom the spelling means. The file has had so many `problems` before it.
    pub fn identify(&self, directory: &Directory, spelling: u32, problems: usize) -> Result<u32, Error> {
        self.settled[spelling as usize]
            .ok_or_else(|| self.explain(directory, &self.spellings[spelling as usize], problems))
    }

    fn explain(&self, directory: &Directory, spelling: &Spelling, problems: usize) -> Error {
        let id = &spelling.id;
        let [user, group] = Sort::BOTH.map(|sort| sort.reference(id));
        let choose = format!("write {} or {}", quote(&user), quote(&group));
        if spelling.is_shared {
            return Error::invalid(format!("several principals answer to {}", quote(id)))
                .with_hint("write the id of one");
        }
        if self.fitting(spelling).len() > 1 {
            return Error::invalid(format!("{} is both a user and a group", quote(id))).with_hint(choose);
        }
        match (spelling.sort, directory.resolve_after(&user, problems), directory.resolve_after(&group, problems)) {
            (Some(Sort::User), Err(error), Ok(_)) => error.with_hint(format!("did you mean {}?", quote(&group))),
            (Some(Sort::Group), Ok(_), Err(error)) => error.with_hint(format!("{} is a user", quote(id))),
            (Some(Sort::User), Err(error), _) | (Some(Sort::Group), _, Err(error)) => offering_creation(error),
            (_, as_user, as_group) => {
                let near = [as_user, as_group].into_iter().find_map(|found| found.err()?.hint.clone());
                let error = Error::new(ErrorKind::NotFound, format!("no user or group {}", quote(id)));
                match near {
                    None if spelling.may_be_new_group() => offering_creation(error),
                    _ => error.with_hint(near.unwrap_or(format!("to have it created, {choose}"))),
                }
            }
        }
    }
}
