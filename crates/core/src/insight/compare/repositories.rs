//! Effective access in two repositories that share no ids: users are matched by name, and elements by kind and path.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::decide::cohort::Cohort;
use crate::{ElementId, Kind, Permission, Permissions, Policy, PolicyId, Repository, Shift, UserId};

/// How many users' shifts are remembered at once, which bounds memory however much differs.
const MAX_REMEMBERED: usize = 1 << 22;

/// Each user by their bit in a cohort.
type Shifts = Rc<[(usize, Shift)]>;

/// What one user holds on one element in one repository and not in the other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Difference<'a> {
    /// The user's id, as the newer repository spells it.
    pub user: &'a str,
    /// The element's kind.
    pub kind: Kind,
    /// The element's path.
    pub path: String,
    /// Held only in the newer.
    pub gained: Permissions,
    /// Held only in the older.
    pub lost: Permissions,
}

impl Repository {
    /// Every difference in effective access from this repository to `new`, worked out as it is taken.
    ///
    /// The elements of `new` come in tree order, then those that only this one has; on each, users in order of name.
    pub fn access_differences<'a>(&'a self, new: &'a Self) -> impl Iterator<Item = Difference<'a>> {
        let mut names: Vec<&str> = new.directory.users().map(|(_, user)| &*user.id).collect();
        names.extend(
            self.directory.users().map(|(_, user)| &*user.id).filter(|id| new.directory.find_user(id).is_none()),
        );
        names.sort();
        let cohorts = [self, new].map(|state| {
            let users: Vec<_> =
                names.iter().map(|id| state.directory.find_user(id).unwrap_or(UserId(u32::MAX))).collect();
            Cohort::new(state, &users)
        });
        let names: Rc<[&str]> = names.into();

        let mut known: FxHashMap<[Option<PolicyId>; 2], Shifts> = FxHashMap::default();
        let mut remembered = 0;
        self.matched_with(new).flat_map(move |[was, is]| {
            if remembered > MAX_REMEMBERED {
                (known, remembered) = Default::default();
            }
            let key = [was.map(|id| self.policy_id(id)), is.map(|id| new.policy_id(id))];
            let shifts = Rc::clone(known.entry(key).or_insert_with(|| {
                let shifts = shifts(&cohorts, [was.and_then(|id| self.policy(id)), is.and_then(|id| new.policy(id))]);
                remembered += shifts.len();
                shifts
            }));
            let element = is.map(|id| (new, id)).or(was.map(|id| (self, id))).filter(|_| !shifts.is_empty());
            let (element, names) =
                (element.and_then(|(state, id)| Some((state.kind(id)?, state.path(id)))), names.clone());
            (0..shifts.len()).filter_map(move |index| {
                let ((bit, Shift { gained, lost }), (kind, path)) = (shifts[index], element.clone()?);
                Some(Difference { user: names[bit], kind, path, gained, lost })
            })
        })
    }

    /// Every element of either repository, with its counterpart in the other.
    fn matched_with<'a>(&'a self, new: &'a Self) -> impl Iterator<Item = [Option<ElementId>; 2]> {
        let mut counterparts: Vec<Option<ElementId>> = vec![None; new.id_bound()];
        let mut matched = FixedBitSet::with_capacity(self.id_bound());
        for id in new.in_tree_order() {
            let counterpart = match (new.kind(id), new.parent(id)) {
                (Some(kind), Some(parent)) => {
                    counterparts[parent.index()].and_then(|parent| self.named_exactly(kind, Some(parent), new.name(id)))
                }
                (Some(kind), None) if !id.is_built_in() => self.named_exactly(kind, None, new.name(id)),
                _ => Some(id),
            };
            counterparts[id.index()] = counterpart.filter(|&old| self.kind(old) == new.kind(id));
            matched.extend(counterparts[id.index()].map(ElementId::index));
        }
        let gone = self.in_tree_order().filter(move |id| !matched.contains(id.index())).map(|id| [Some(id), None]);
        new.in_tree_order().map(move |id| [counterparts[id.index()], Some(id)]).chain(gone)
    }
}

/// The users, by bit, who hold different things under the two policies.
fn shifts(cohorts: &[Cohort; 2], policies: [Option<&Policy>; 2]) -> Shifts {
    let holders =
        Permission::ALL.map(|permission| [0, 1].map(|side| cohorts[side].holders(policies[side], permission)));
    let mut differing = FixedBitSet::new();
    for [was, is] in holders.iter().filter(|[was, is]| was != is) {
        differing.union_with(&(was ^ is));
    }
    let held =
        |bit, side: usize| Permission::ALL.into_iter().filter(|p| holders[p.index()][side].contains(bit)).collect();
    differing.ones().filter_map(|bit| Some((bit, Shift::between(held(bit, 0), held(bit, 1))?))).collect()
}
