//! The rows of a file's tables, checked against each other and turned into a bundle.

use std::collections::BTreeMap;
use std::sync::Arc;

use whocan_core::bundle::{BundleElement, BundleGroup, BundleUser};
use whocan_core::wording::{count, quote};
use whocan_core::{Bundle, Error, NamedEntry, Permissions};

use super::elements::Elements;
use super::principals::{Principals, Sort};
use crate::read::{Place, Reading};

/// A row of an ACL table. Here and in [`Membership`], a principal is a spelling until it is identified.
pub struct Grant {
    pub place: Place,
    pub element: u32,
    pub principal: u32,
    pub allow: Permissions,
    pub deny: Permissions,
}

pub struct Membership {
    pub place: Place,
    pub group: u32,
    pub member: u32,
}

#[derive(Default)]
pub struct Draft {
    pub principals: Principals,
    pub elements: Elements,
    pub grants: Vec<Grant>,
    pub memberships: Vec<Membership>,
    /// The principals of rows that have another problem, which must not hide one with the principal.
    pub faulty: Vec<(Place, u32)>,
}

/// Where each item of a bundle came from.
#[derive(Default)]
struct Origins {
    users: Vec<Place>,
    groups: Vec<(Place, Vec<Place>)>,
    elements: Vec<Place>,
}

impl Draft {
    pub fn finish(mut self, reading: &mut Reading<'_>) -> Result<Arc<Bundle>, Error> {
        self.identify(reading)?;
        self.merge_repeats(reading)?;

        // Entries have been checked in full, so the core is spared the bulk of a large table.
        let (mut outline, mut origins) = (Bundle::default(), Origins::default());
        self.add_principals(&mut outline, &mut origins);
        for (place, named) in self.elements.named.iter().filter_map(|named| Some((named.created_at?, named))) {
            outline.elements.push(BundleElement::new(named.kind, &named.path));
            origins.elements.push(place);
        }
        let outline = Arc::new(outline);
        reading.rehearse(&outline, |position| match (position.list, position.within) {
            ("users", _) => origins.users.get(position.index).copied(),
            ("groups", None) => origins.groups.get(position.index).map(|group| group.0),
            ("groups", Some((_, member))) => origins.groups.get(position.index)?.1.get(member).copied(),
            _ => origins.elements.get(position.index).copied(),
        })?;
        self.warn(reading, origins.elements.len());

        let mut bundle = Arc::unwrap_or_clone(outline);
        bundle.elements =
            self.elements.named.into_iter().map(|named| BundleElement::new(named.kind, named.path)).collect();
        let references: Vec<String> = self.principals.identities.iter().map(|identity| identity.reference()).collect();
        for grants in self.grants.chunk_by(|a, b| a.element == b.element) {
            let entry = |&Grant { principal, allow, deny, .. }: &Grant| NamedEntry {
                principal: references[principal as usize].clone(),
                allow,
                deny,
            };
            bundle.elements[grants[0].element as usize].entries = grants.iter().map(entry).collect();
        }
        Ok(Arc::new(bundle))
    }

    /// Puts identities in place of spellings, and drops the rows for which there is none.
    fn identify(&mut self, reading: &mut Reading<'_>) -> Result<(), Error> {
        self.principals.settle(reading);
        let directory = reading.repository.directory();
        let mut identify = |place, spelling| {
            let identity = self.principals.identify(directory, spelling, reading.findings.problem_count());
            reading.findings.check(place, identity)
        };
        for Membership { place, group, member } in std::mem::take(&mut self.memberships) {
            if let (Some(group), Some(member)) = (identify(place, group)?, identify(place, member)?) {
                self.memberships.push(Membership { place, group, member });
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
            for other in rows.iter().filter(|other| (other.allow, other.deny) != (first.allow, first.deny)) {
                let principal = quote(&self.principals.identities[first.principal as usize].reference());
                let path = quote(&self.elements.named[first.element as usize].path);
                let message =
                    format!("{} gives {principal} another entry on {path}", reading.findings.name(first.place));
                let hint = "a row is a principal's whole entry: put all of its permissions in one";
                reading.findings.problem(other.place, Error::invalid(message).with_hint(hint))?;
            }
        }
        let rows = self.grants.len() + self.memberships.len();
        self.grants.dedup_by_key(|grant| (grant.element, grant.principal));
        self.memberships.sort_unstable_by_key(|row| (row.group, row.member, row.place));
        self.memberships.dedup_by_key(|row| (row.group, row.member));
        let repeats = rows - self.grants.len() - self.memberships.len();
        if repeats > 0 {
            reading.findings.ignore(None, count(repeats, "repeated row"));
        }
        Ok(())
    }

    fn add_principals(&self, bundle: &mut Bundle, origins: &mut Origins) {
        let identities = &self.principals.identities;
        let mut groups: BTreeMap<u32, (Place, Vec<&Membership>)> = BTreeMap::new();
        for (number, identity) in (0..).zip(identities) {
            match (identity.sort, identity.created_at) {
                (Sort::User, Some(place)) => {
                    bundle.users.push(BundleUser::new(&identity.id));
                    origins.users.push(place);
                }
                (Sort::Group, Some(place)) => groups.extend([(number, (place, Vec::new()))]),
                (_, None) => {}
            }
        }
        for row in &self.memberships {
            groups.entry(row.group).or_insert((row.place, Vec::new())).1.push(row);
        }
        for (number, (place, rows)) in groups {
            let mut group = BundleGroup::new(&identities[number as usize].id);
            group.add_members = rows.iter().map(|row| identities[row.member as usize].reference()).collect();
            bundle.groups.push(group);
            origins.groups.push((place, rows.iter().map(|row| row.place).collect()));
        }
    }

    fn warn(&self, reading: &mut Reading<'_>, new_elements: usize) {
        self.principals.warn_of_lookalikes(reading);
        let findings = &mut reading.findings;
        if self.grants.is_empty() && self.memberships.is_empty() {
            findings.warn(None, "there are no rows below the header");
        }
        if new_elements > 0 {
            let new = count(new_elements, "element");
            findings
                .warn(None, format!("{new} will be created; a new folder or document first copies its folder's ACL"));
        }
        let empty = || self.grants.iter().filter(|grant| (grant.allow | grant.deny).is_empty());
        if let Some(first) = empty().map(|grant| grant.place).min() {
            let rows = count(empty().count(), "such row");
            findings.warn(first, format!("a row with no permissions takes its principal's entry out ({rows})"));
        }
        for grant in self.grants.iter().filter(|grant| !(grant.allow & grant.deny).is_empty()) {
            findings.warn(grant.place, format!("the row both allows and denies {}", grant.allow & grant.deny));
        }
    }
}
