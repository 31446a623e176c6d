//! The rows of a file's tables, checked against each other and turned into a bundle.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use whocan_core::bundle::{BundleElement, BundleGroup, BundleUser};
use whocan_core::wording::{count, quote};
use whocan_core::{Bundle, ElementRef, Error, Kind, NamedEntry, Permissions, Repository};

use super::elements::Elements;
use super::inside::OnDocuments;
use super::matrix::in_column;
use super::people::Person;
use super::principals::Principals;
use super::until::{End, Ends, ends_of_members, keep_ends};
use super::{copies, inside};
use crate::matrix::Cell;
use crate::read::people::Sort;
use crate::read::{Members, Place, Reading, nobody_to_remove};

/// A row of an ACL table, or a cell of a matrix.
///
/// Here and in [`Membership`], a principal is a spelling until it is identified.
pub struct Grant {
    pub place: Place,
    pub element: u32,
    pub principal: u32,
    pub allow: Permissions,
    pub deny: Permissions,
    /// A cell of a matrix, such as a role, may say something else of the documents in a folder.
    pub on_documents: Option<OnDocuments>,
    /// `None` keeps those that the entry has.
    pub ends: Option<Rc<Ends>>,
}

impl Grant {
    pub fn of_cell(place: Place, element: u32, principal: u32, kind: Kind, cell: &Cell) -> Self {
        let (allow, deny) = (cell.allows(Kind::Document), cell.denies(Kind::Document));
        let on_documents = Some(OnDocuments { allow, deny, kept: cell.leaves_on_documents() });
        Self { place, element, principal, allow: cell.allows(kind), deny: cell.denies(kind), on_documents, ends: None }
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let on_documents = self.on_documents.zip(other.on_documents);
        (self.allow, self.deny, &self.ends) == (other.allow, other.deny, &other.ends)
            && on_documents.is_none_or(|(a, b)| a == b)
    }
}

pub struct Membership {
    pub place: Place,
    pub group: u32,
    pub member: u32,
    /// If not, they leave.
    pub joins: bool,
    pub end: End,
}

#[derive(Default)]
pub struct Draft {
    pub principals: Principals,
    pub elements: Elements,
    pub grants: Vec<Grant>,
    pub memberships: Vec<Membership>,
    /// The groups that are named whether or not a row gives them a member.
    pub listed: Vec<(Place, u32)>,
    pub people: Vec<Person>,
    /// The principals of rows that have another problem, which must not hide one with the principal.
    pub faulty: Vec<(Place, u32)>,
    /// The principals that head the columns of a matrix, each with the position of its column.
    pub headings: Vec<(Place, usize, u32)>,
}

/// Where each item of a bundle came from.
#[derive(Default)]
struct Origins {
    users: Vec<Place>,
    /// With those who join.
    groups: Vec<(Place, Vec<Place>)>,
    elements: Vec<Place>,
}

impl Draft {
    pub fn finish(mut self, reading: &mut Reading<'_>) -> Result<Arc<Bundle>, Error> {
        if reading.choices.members == Members::Remove && self.memberships.is_empty() && self.rows() > 0 {
            return Err(nobody_to_remove());
        }
        self.identify(reading)?;
        self.merge_repeats(reading)?;

        // Entries have been checked in full, so the core is spared the bulk of a large table.
        let (mut outline, mut origins) = (Bundle::default(), Origins::default());
        self.add_principals(reading, &mut outline, &mut origins)?;
        for (place, named) in self.elements.named.iter().filter_map(|named| Some((named.created_at?, named))) {
            outline.elements.push(BundleElement::new(named.kind, &named.path));
            origins.elements.push(place);
        }
        let outline = Arc::new(outline);
        let preview = reading.rehearse(&outline, |position| match (position.list, position.within) {
            ("users", _) => origins.users.get(position.index).copied(),
            ("groups", None) => origins.groups.get(position.index).map(|group| group.0),
            ("groups", Some((_, member))) => origins.groups.get(position.index)?.1.get(member).copied(),
            _ => origins.elements.get(position.index).copied(),
        })?;
        if let Some(preview) = preview {
            // What the core has to say of names that look alike.
            preview.warnings().iter().for_each(|warning| reading.findings.warn(None, warning));
            reading.warn_of_overruled(&preview);
        }
        self.warn(reading, origins.elements.len());

        let mut bundle = Arc::unwrap_or_clone(outline);
        let mut is_new = Vec::from_iter(self.elements.named.iter().map(|named| named.created_at.is_some()));
        bundle.elements =
            self.elements.named.into_iter().map(|named| BundleElement::new(named.kind, named.path)).collect();
        let references: Vec<String> = self.principals.identities.iter().map(|identity| identity.reference()).collect();
        for grants in self.grants.chunk_by(|a, b| a.element == b.element) {
            let entry = |&Grant { principal, allow, deny, .. }: &Grant| NamedEntry {
                principal: references[principal as usize].clone(),
                allow,
                deny,
            };
            let ends =
                |grant: &Grant| Some((references[grant.principal as usize].clone(), Ends::clone(grant.ends.as_ref()?)));
            let element = &mut bundle.elements[grants[0].element as usize];
            (element.entries, element.until) =
                (grants.iter().map(entry).collect(), grants.iter().filter_map(ends).collect());
        }
        inside::reach(reading, &mut bundle.elements, &self.grants);
        keep_ends(reading.repository, &mut bundle.elements);
        is_new.resize(bundle.elements.len(), false);
        if reading.choices.whole_acls {
            bundle
                .elements
                .iter_mut()
                .zip(is_new)
                .for_each(|(element, is_new)| make_whole(reading.repository, element, is_new));
        } else if !reading.findings.has_problems() {
            copies::warn(reading, &bundle.elements, &is_new);
        }
        Ok(Arc::new(bundle))
    }

    /// Puts identities in place of spellings, and drops the rows for which there is none.
    fn identify(&mut self, reading: &mut Reading<'_>) -> Result<(), Error> {
        self.principals.settle(reading);
        let directory = reading.repository.directory();
        // What is wrong with a heading is said once, and not for each cell below it.
        let mut unknown = HashSet::new();
        for &(place, position, spelling) in &self.headings {
            if let Err(error) = self.principals.identify(directory, spelling, reading.findings.problem_count()) {
                reading.findings.problem(place, in_column(position, &error))?;
                unknown.insert(spelling);
            }
        }
        self.grants.retain(|grant| !unknown.contains(&grant.principal));
        let mut identify = |place, spelling| {
            let identity = self.principals.identify(directory, spelling, reading.findings.problem_count());
            reading.findings.check(place, identity)
        };
        for person in std::mem::take(&mut self.people) {
            self.people
                .extend(identify(person.place, person.principal)?.map(|principal| Person { principal, ..person }));
        }
        let mut listed = std::mem::take(&mut self.listed);
        listed.sort_by_key(|&(_, group)| group);
        listed.dedup_by_key(|&mut (_, group)| group);
        for (place, group) in listed {
            self.listed.extend(identify(place, group)?.map(|group| (place, group)));
        }
        for row in std::mem::take(&mut self.memberships) {
            if let (Some(group), Some(member)) = (identify(row.place, row.group)?, identify(row.place, row.member)?) {
                self.memberships.push(Membership { group, member, ..row });
            }
        }
        for grant in std::mem::take(&mut self.grants) {
            self.grants.extend(identify(grant.place, grant.principal)?.map(|principal| Grant { principal, ..grant }));
        }
        self.faulty.iter().try_for_each(|&(place, principal)| identify(place, principal).map(drop))
    }

    /// Keeps the first of the rows that say the same, and refuses those that disagree.
    fn merge_repeats(&mut self, reading: &mut Reading<'_>) -> Result<(), Error> {
        self.grants.sort_unstable_by_key(|grant| (grant.element, grant.principal, grant.place));
        for rows in self.grants.chunk_by(|a, b| (a.element, a.principal) == (b.element, b.principal)) {
            let first = &rows[0];
            for other in rows.iter().filter(|other| !other.agrees_with(first)) {
                let principal = quote(&self.principals.identities[first.principal as usize].reference());
                let path = quote(&self.elements.named[first.element as usize].path);
                let (source, hint) = match first.place == other.place {
                    true => ("a second column".to_owned(), "keep one column for each person or group"),
                    false => (
                        reading.findings.name(first.place),
                        "a row is a principal's whole entry: put all of its permissions in one",
                    ),
                };
                let message = format!("{source} gives {principal} another entry on {path}");
                reading.findings.problem(other.place, Error::invalid(message).with_hint(hint))?;
            }
        }
        self.memberships.sort_unstable_by_key(|row| (row.group, row.member, row.place));
        self.people.sort_by_key(|person| person.principal);
        let memberships =
            self.memberships.windows(2).filter(|it| (it[0].group, it[0].member) == (it[1].group, it[1].member));
        let memberships = memberships
            .filter(|it| (it[0].joins, it[0].end) != (it[1].joins, it[1].end))
            .map(|it| (it[0].place, it[1].place, it[0].member));
        let people =
            self.people.windows(2).filter(|it| it[0].principal == it[1].principal && !it[0].agrees_with(&it[1]));
        for (first, other, who) in memberships.chain(people.map(|it| (it[0].place, it[1].place, it[0].principal))) {
            let (first, who) =
                (reading.findings.name(first), quote(&self.principals.identities[who as usize].reference()));
            reading.findings.problem(other, Error::invalid(format!("{first} says otherwise of {who}")))?;
        }
        let rows = self.rows();
        self.grants.dedup_by_key(|grant| (grant.element, grant.principal));
        self.memberships.dedup_by_key(|row| (row.group, row.member));
        self.people.dedup_by_key(|person| person.principal);
        let repeats = rows - self.rows();
        if repeats > 0 {
            reading.findings.ignore(None, count(repeats, "repeated row"));
        }
        Ok(())
    }

    fn rows(&self) -> usize {
        self.grants.len() + self.memberships.len() + self.people.len()
    }

    fn add_principals(
        &self,
        reading: &mut Reading<'_>,
        bundle: &mut Bundle,
        origins: &mut Origins,
    ) -> Result<(), Error> {
        let identities = &self.principals.identities;
        let described =
            |number| self.people.binary_search_by_key(&number, |it| it.principal).ok().map(|at| &self.people[at]);
        let mut groups: BTreeMap<u32, (Place, Vec<&Membership>)> = BTreeMap::new();
        for (number, identity) in (0..).zip(identities) {
            let person = described(number);
            let Some(place) = person.map(|person| person.place).or(identity.created_at) else { continue };
            if identity.sort == Sort::User {
                bundle
                    .users
                    .push(person.map_or_else(|| Ok(BundleUser::new(&identity.id)), |it| it.user(reading, identity))?);
                origins.users.push(place);
            } else if identity.id != "everyone" {
                groups.insert(number, (place, Vec::new()));
            }
        }
        for &(place, group) in &self.listed {
            groups.entry(group).or_insert((place, Vec::new()));
        }
        for row in &self.memberships {
            groups.entry(row.group).or_insert((row.place, Vec::new())).1.push(row);
        }
        let listed: HashSet<u32> = self.listed.iter().map(|&(_, group)| group).collect();
        for (number, (place, rows)) in groups {
            let identity = &identities[number as usize];
            let mut group = BundleGroup::new(&identity.id);
            described(number).into_iter().for_each(|person| person.describe_group(identity, &mut group));
            let (joining, leaving): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row.joins);
            let references =
                |rows: &[&Membership]| rows.iter().map(|row| identities[row.member as usize].reference()).collect();
            if reading.choices.members == Members::Replace && (listed.contains(&number) || !joining.is_empty()) {
                group.members = Some(references(&joining));
            } else {
                (group.add_members, group.remove_members) = (references(&joining), references(&leaving));
            }
            let members = joining.iter().map(|row| (identities[row.member as usize].reference(), row.end));
            group.until = ends_of_members(reading.repository, &identity.id, members);
            bundle.groups.push(group);
            origins.groups.push((place, joining.iter().map(|row| row.place).collect()));
        }
        Ok(())
    }

    fn warn(&self, reading: &mut Reading<'_>, new_elements: usize) {
        self.principals.warn_of_lookalikes(reading);
        let findings = &mut reading.findings;
        if self.rows() == 0 && self.listed.is_empty() && self.elements.named.is_empty() {
            findings.warn(None, "there are no rows below the header");
        }
        if new_elements > 0 && !reading.choices.whole_acls {
            let new = count(new_elements, "element");
            findings
                .warn(None, format!("{new} will be created; a new folder or document first copies its folder's ACL"));
        }
        // A total or a note under the table reads as such a row.
        let bare = || self.people.iter().filter(|person| person.is_bare());
        if bare().count() * 2 <= self.people.len() {
            for (person, who) in bare().map(|it| (it, &self.principals.identities[it.principal as usize])) {
                if who.created_at.is_some() {
                    findings.tally(person.place, "created from a row that has nothing but an id", quote(&who.id));
                }
            }
        }
        let empty = || self.grants.iter().filter(|it| (it.allow | it.deny).is_empty() && it.on_documents.is_none());
        if let Some(first) = empty().map(|grant| grant.place).min() {
            let rows = count(empty().count(), "such row");
            findings.warn(first, format!("a row with no permissions takes its principal's entry out ({rows})"));
        }
        for grant in self.grants.iter().filter(|grant| !(grant.allow & grant.deny).is_empty()) {
            findings.warn(grant.place, format!("the row both allows and denies {}", grant.allow & grant.deny));
        }
    }
}

/// Makes an element's rows its whole ACL. A new one still takes the restrictions of the folder that it is put in.
fn make_whole(repository: &Repository, element: &mut BundleElement, is_new: bool) {
    let mut entries = std::mem::take(&mut element.entries);
    entries.retain(|entry| !(entry.allow | entry.deny).is_empty());
    element.acl = Some(Some(entries));
    if is_new && matches!(element.kind, Kind::Folder | Kind::Document) {
        let mut above =
            element.path.rmatch_indices('/').map(|(end, _)| ElementRef::Path(element.path[..=end].to_owned()));
        let container = above.find_map(|path| repository.policy(repository.resolve(&path).ok()?));
        element.restricted =
            container.map(|policy| policy.inherited_by(element.kind).restricted).filter(|it| !it.is_empty());
    }
}
