//! What has been asked for since the commit to be undone, by changes that have not been undone themselves.

use rustc_hash::FxHashMap;

use super::footprint::Footprint;
use crate::change::plan::Planner;
use crate::state::asked::{Cells, Part, Run, Thing};
use crate::state::column::Column;
use crate::{Commit, ElementId, Permissions, Policy, Principal, Reversal, Revision};

/// Stands for the change that is being planned, whose earlier steps come after every commit.
const THIS_CHANGE: Revision = Revision::MAX;

/// Some parts of one thing, each with the latest revision that asked for it.
pub(super) type AskedParts = FxHashMap<Part, Revision>;

/// One change's claim on some cells.
pub(super) struct Claim {
    pub revision: Revision,
    pub cells: Cells,
    /// Whether it named them, rather than setting them on the way, as copying an ACL does.
    pub is_explicit: bool,
}

#[derive(Default)]
pub(super) struct Later {
    claims: Vec<Claim>,
    /// Lists of claims, newest first, that share their tails: a position in `claims`, and the number of the rest.
    /// Lists are numbered from 1, and 0 is the empty one.
    lists: Vec<(usize, u32)>,
    /// By element, the number of its list.
    list_numbers: Column<u32>,
    parts: FxHashMap<Thing, AskedParts>,
    /// When each copy of an ACL was taken, from which element and by which, oldest first.
    pub copied: Vec<(Revision, ElementId, Run)>,
}

impl Planner<'_> {
    pub(super) fn later_than(&self, undone: &Commit) -> Later {
        let commits =
            &self.context.log[self.context.log.partition_point(|commit| commit.revision <= undone.revision)..];
        let mut later = Later::default();
        if commits.is_empty() && self.notes.asked.is_empty() {
            return later;
        }
        let mut reversals: Vec<_> = commits.iter().flat_map(Commit::reversals).collect();
        let planned = self.notes.asked.undid.iter();
        reversals.extend(planned.map(|&(undone, is_partial)| Reversal { undone, by: THIS_CHANGE, is_partial }));
        let reversed = Reversal::standing(&reversals);

        let footprint = Footprint::of(&[undone]);
        let shares = commits.iter().map(|commit| (commit.revision, footprint.share_of(commit)));
        for (revision, share) in shares.chain([(THIS_CHANGE, footprint.narrowed(&self.notes.asked))]) {
            let share = share.seen_by(self.sight);
            let reversal = reversed.get(&revision);
            if reversal.is_none_or(|reversal| reversal.is_partial) {
                later.copied.extend(share.copied.iter().map(|&(original, copies)| (revision, original, copies)));
            }
            if reversal.is_some() {
                continue;
            }
            let copies = &mut share.copied.iter().flat_map(|(_, copies)| copies.iter());
            later.claim(Claim { revision, cells: Cells::WHOLE_ACL, is_explicit: false }, copies);
            // Undoing what came later only puts things back, and asks for nothing.
            if share.undid.iter().all(|&(other, _)| other < undone.revision) {
                for (cells, elements) in share.changed {
                    later.claim(Claim { revision, cells, is_explicit: false }, &mut elements.iter());
                }
                for (thing, part) in share.parts {
                    later.parts.entry(thing).or_default().insert(part, revision);
                }
            }
            for (cells, elements) in share.cells {
                later.claim(Claim { revision, cells, is_explicit: true }, &mut elements.iter());
            }
        }
        later
    }
}

impl Later {
    fn claim(&mut self, claim: Claim, elements: &mut dyn Iterator<Item = ElementId>) {
        let mut extended: FxHashMap<u32, u32> = FxHashMap::default();
        for element in elements {
            let number = self.list_numbers.slot(element.index());
            *number = *extended.entry(*number).or_insert_with(|| {
                self.lists.push((self.claims.len(), *number));
                self.lists.len() as u32
            });
        }
        if !extended.is_empty() {
            self.claims.push(claim);
        }
    }

    pub fn has_claims(&self) -> bool {
        !self.claims.is_empty()
    }

    /// Elements with the same number have the same claims on them.
    pub fn list_number(&self, element: ElementId) -> u32 {
        self.list_numbers.value(element.index())
    }

    /// Newest first.
    pub fn claims_on(&self, element: ElementId) -> impl Iterator<Item = &Claim> {
        let link = |number: u32| self.lists.get(number.checked_sub(1)? as usize);
        std::iter::successors(link(self.list_number(element)), move |&&(_, rest)| link(rest))
            .map(|&(position, _)| &self.claims[position])
    }

    /// The cells of the principal's entry that have been asked for on the element since it took a copy.
    pub fn claimed_since(&self, element: ElementId, copied_in: Revision, who: Principal) -> Permissions {
        let claims = self.claims_on(element).take_while(|claim| claim.revision >= copied_in);
        let claims = claims.filter(|claim| claim.revision > copied_in || claim.is_explicit);
        claims.fold(Permissions::NONE, |all, claim| all | claim.cells.of_entry(who))
    }

    /// Which of the cells that differ between two policies have been asked for on the element.
    pub fn cells_of(&self, element: ElementId, old: &Policy, new: &Policy) -> AskedParts {
        let mut asked = AskedParts::default();
        if self.list_number(element) == 0 {
            return asked;
        }
        let changed = Cells::between(old, new);
        for Claim { revision, cells, .. } in self.claims_on(element) {
            let shared = |&(who, permissions): &(_, Permissions)| {
                (permissions & cells.of_entry(who)).iter().map(move |permission| Part::Cell(who, permission))
            };
            let restrictions = cells.restrictions.iter().map(Part::Restriction);
            let has_acl = cells.whole_acl.then_some(Part::HasAcl);
            for part in changed.entries.iter().flat_map(shared).chain(restrictions).chain(has_acl) {
                asked.entry(part).or_insert(*revision);
            }
        }
        asked
    }

    pub fn parts_of(&self, thing: &Thing) -> AskedParts {
        self.parts.get(thing).cloned().unwrap_or_default()
    }
}
