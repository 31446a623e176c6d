//! Narrowing other people's edits to the parts that a change would write over.
//!
//! A narrowed edit keeps its `after`, and its `before` differs from that only where the change does. So it reads as
//! what would be lost, and can be narrowed again by one step of the change.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Part;
use crate::change::plan::cells::{entries, shared};
use crate::state::new_documents::gathered;
use crate::{
    Acl, Commit, Details, Edit, ElementId, Group, Kind, MasterAcl, Place, Policy, Principal, Repository, Role, Swap,
    Tenure, User,
};

/// A change, as the states on either side of it.
pub(super) struct Overwriting<'a> {
    pub before: &'a Repository,
    pub after: &'a Repository,
}

/// One thing, before and after their edit and before and after mine.
struct Sides<'a, T> {
    theirs: [&'a T; 2],
    mine: [&'a T; 2],
}

impl<'a, T: Clone + PartialEq> Sides<'a, T> {
    fn part<U>(&self, part: impl Fn(&'a T) -> &'a U) -> Sides<'a, U> {
        Sides { theirs: self.theirs.map(&part), mine: self.mine.map(&part) }
    }

    /// The narrowed `before` of a value that has no parts.
    fn value(&self) -> T {
        self.theirs[usize::from(self.mine[0] == self.mine[1])].clone()
    }
}

impl Sides<'_, BTreeSet<ElementId>> {
    /// The narrowed `before` of a set, whose parts are its members.
    fn members(&self) -> BTreeSet<ElementId> {
        let ([was, is], [before, after]) = (self.theirs, self.mine);
        is ^ &(&(was ^ is) & &(before ^ after))
    }
}

/// Narrows an edit by its parts, or as a whole if either of us creates or deletes the thing.
fn narrowed<T: Clone + PartialEq>(
    theirs: &Swap<Option<T>>,
    mine: [Option<&T>; 2],
    by_parts: impl FnOnce(Sides<T>) -> T,
) -> Option<Swap<Option<T>>> {
    let before = match (&theirs.before, &theirs.after, mine) {
        (.., [before, after]) if before == after => return None,
        (Some(was), Some(is), [Some(before), Some(after)]) => {
            Some(by_parts(Sides { theirs: [was, is], mine: [before, after] }))
        }
        _ => theirs.before.clone(),
    };
    Swap::of(before, theirs.after.clone())
}

impl Overwriting<'_> {
    /// Of each commit's edits, oldest commit first, the parts that are overwritten.
    pub fn narrow<'a, 'e>(&self, commits: impl Iterator<Item = (&'a Commit, &'e [Edit])>) -> Vec<Part<'a>> {
        let mut parts: Vec<Part> = Vec::new();
        for (commit, edits) in commits {
            let mut found = Vec::new();
            for edit in edits {
                self.narrow_edit(edit, &parts, &mut found);
            }
            parts.extend((!found.is_empty()).then_some((commit, found)));
        }
        parts
    }

    fn narrow_edit(&self, edit: &Edit, earlier: &[Part], found: &mut Vec<Edit>) {
        let states = [self.before, self.after];
        let overwritten = match edit {
            Edit::Policy(elements, swap) => return found.extend(self.policies(elements, swap, earlier)),
            Edit::NewDocuments(folders, swap) => return found.extend(self.new_documents(folders, swap)),
            Edit::User(id, swap) => narrowed(swap, states.map(|state| state.directory.user(*id)), |sides| User {
                id: sides.part(|user| &user.id).value(),
                name: sides.part(|user| &user.name).value(),
                email: sides.part(|user| &user.email).value(),
                active: sides.part(|user| &user.active).value(),
            })
            .map(|swap| Edit::User(*id, swap)),
            Edit::Group(id, swap) => narrowed(swap, states.map(|state| state.directory.group(*id)), |sides| Group {
                id: sides.part(|group| &group.id).value(),
                name: sides.part(|group| &group.name).value(),
            })
            .map(|swap| Edit::Group(*id, swap)),
            Edit::Members { group, added, removed } => {
                let is_turned = |&&member: &&Principal| {
                    let [was, is] = states.map(|state| state.directory.lasts(Tenure::Membership(*group, member)));
                    was != is
                };
                let [added, removed] =
                    [added, removed].map(|who| Vec::from_iter(who.iter().filter(is_turned).copied()));
                (added.len() + removed.len() > 0).then_some(Edit::Members { group: *group, added, removed })
            }
            // What has since gone cannot be overwritten, and in a redacted copy something staged may have its number.
            Edit::Place(id, ..) | Edit::Details(id, _) if !self.before.contains(*id) => None,
            Edit::Place(id, kind, swap) => {
                let place = |state: &Repository| Place { parent: state.parent(*id), name: state.name(*id).to_owned() };
                let [before, after] = states.map(|state| state.contains(*id).then(|| place(state)));
                narrowed(swap, [before.as_ref(), after.as_ref()], |sides| Place {
                    parent: sides.part(|place| &place.parent).value(),
                    name: sides.part(|place| &place.name).value(),
                })
                .map(|swap| Edit::Place(*id, *kind, swap))
            }
            Edit::Details(id, _) if !self.after.contains(*id) => Some(edit.clone()),
            Edit::Details(id, swap) => {
                let sides = Sides { theirs: [&swap.before, &swap.after], mine: states.map(|state| state.details(*id)) };
                let swap = (sides.mine[0] != sides.mine[1]).then(|| Swap::of(details(&sides), swap.after.clone()));
                swap.flatten().map(|swap| Edit::Details(*id, Box::new(swap)))
            }
            Edit::WithoutAcl(_) => (self.before.without_acl() != self.after.without_acl()).then(|| edit.clone()),
            Edit::Role(key, swap) => narrowed(swap, states.map(|state| state.catalog.roles.get(key)), role)
                .map(|swap| Edit::Role(key.clone(), swap)),
            Edit::MasterAcl(key, swap) => narrowed(swap, states.map(|state| state.catalog.masters.get(key)), master)
                .map(|swap| Edit::MasterAcl(key.clone(), swap)),
            Edit::Guardrail(key, swap) => {
                narrowed(swap, states.map(|state| state.catalog.guardrails.get(key)), |sides| sides.value())
                    .map(|swap| Edit::Guardrail(key.clone(), swap))
            }
            Edit::ApprovalRule(key, swap) => {
                narrowed(swap, states.map(|state| state.catalog.approval_rules.get(key)), |sides| sides.value())
                    .map(|swap| Edit::ApprovalRule(key.clone(), swap))
            }
            Edit::Reasons(_) => (self.before.reasons() != self.after.reasons()).then(|| edit.clone()),
            Edit::Accepted(cause, rows) => {
                let [before, after] = states.map(|state| state.catalog.accepted(*cause));
                let rows = Vec::from_iter(rows.iter().filter(|(id, _)| before.get(id) != after.get(id)).cloned());
                (!rows.is_empty()).then_some(Edit::Accepted(*cause, rows))
            }
            Edit::OwnAcl(_) => (self.before.own_acl() != self.after.own_acl()).then(|| edit.clone()),
            Edit::Auditor(principal, _) => {
                let [was, is] = states.map(|state| state.catalog.auditors.contains(principal));
                (was != is).then(|| edit.clone())
            }
            Edit::Identity(who, _) => (self.before.identity(*who) != self.after.identity(*who)).then(|| edit.clone()),
            Edit::End(tenure, _) => {
                let [was, is] = states.map(|state| state.directory.end(*tenure));
                (was != is).then(|| edit.clone())
            }
            Edit::Asked(_) | Edit::Approved(_) | Edit::By(_) => None,
        };
        found.extend(overwritten);
    }

    /// One edit for each way in which the change treats the elements.
    fn policies(&self, elements: &[ElementId], theirs: &Swap<Option<Policy>>, earlier: &[Part]) -> Vec<Edit> {
        let Some(is) = &theirs.after else { return Vec::new() };
        let (mut classes, mut edits) = (FxHashMap::default(), Vec::<(Vec<ElementId>, Policy)>::new());
        for &id in elements {
            let (Some(before), after) = (self.before.policy(id), self.after.policy(id)) else { continue };
            if Some(before) == after {
                continue;
            }
            let container = self.before.parent(id).filter(|_| theirs.before.is_none());
            let class = classes.entry((self.before.policy_id(id), self.after.policy_id(id), container));
            let position = *class.or_insert_with(|| {
                let was = match after {
                    Some(after) => {
                        let was = theirs.before.clone().unwrap_or_else(|| self.inherited(container, is.kind, earlier));
                        policy(&Sides { theirs: [&was, is], mine: [before, after] })
                    }
                    // Where they created it, the edit of its place says so.
                    None => theirs.before.clone()?,
                };
                if was == *is {
                    return None;
                }
                edits.iter().position(|(_, other)| *other == was).or_else(|| {
                    edits.push((Vec::new(), was));
                    Some(edits.len() - 1)
                })
            });
            if let Some(position) = position {
                edits[position].0.push(id);
            }
        }
        let edit = |(elements, was)| Edit::Policy(elements, Swap { before: Some(was), after: Some(is.clone()) });
        edits.into_iter().map(edit).collect()
    }

    /// A new folder has only copied its entries, which is nobody's own work.
    fn new_documents(&self, folders: &[ElementId], theirs: &Swap<Option<Acl>>) -> Vec<Edit> {
        let Swap { before: Some(was), after: Some(is) } = theirs else { return Vec::new() };
        let narrowed = |&folder: &ElementId| {
            let cells = shared([was, is], [self.before, self.after].map(|state| state.new_documents(folder)));
            (!cells.is_empty())
                .then(|| (folder, Swap { before: Some(is.taking(&cells, was)), after: Some(is.clone()) }))
        };
        gathered(&mut folders.iter().filter_map(narrowed))
    }

    /// What a new element would have copied, but for the edits to its container that are overwritten too.
    ///
    /// Only what differs from this is its creator's own work. So an ordinary upload collides with nothing.
    fn inherited(&self, container: Option<ElementId>, kind: Kind, earlier: &[Part]) -> Policy {
        let Some((id, mut policy)) = container.and_then(|id| Some((id, self.before.policy(id)?.clone()))) else {
            return Policy::bare(kind);
        };
        let mut given = self.before.new_documents(id).clone();
        for edit in earlier.iter().rev().flat_map(|(_, edits)| edits) {
            if let Edit::NewDocuments(folders, Swap { before: Some(was), after: Some(is) }) = edit
                && folders.binary_search(&id).is_ok()
            {
                given = given.taking(&shared([was, is], [was, is]), was);
            }
            if let Edit::Policy(elements, Swap { before: Some(was), after: Some(is) }) = edit
                && elements.binary_search(&id).is_ok()
            {
                let [was, is] = [was, is].map(entries);
                policy.acl = policy.acl.map(|acl| acl.taking(&shared([&was, &is], [&was, &is]), &was));
            }
        }
        policy.inherited_by(kind).with_new_documents(&given)
    }
}

fn policy(&Sides { theirs: [was, is], mine: [before, after] }: &Sides<Policy>) -> Policy {
    let turns = |one: &Policy, other: &Policy| one.acl.is_some() != other.acl.is_some();
    let [old, new, mine_before, mine_after] = [was, is, before, after].map(entries);
    let cells = shared([&old, &new], [&mine_before, &mine_after]);
    let acl = match (turns(was, is) && turns(before, after), cells.is_empty()) {
        (true, _) => was.acl.clone(),
        (_, true) => is.acl.clone(),
        _ => Some(new.taking(&cells, &old)),
    };
    let both = was.restricted.differing_from(is.restricted) & before.restricted.differing_from(after.restricted);
    Policy { kind: is.kind, acl, restricted: is.restricted.differing_from(both) }
}

fn role(sides: Sides<Role>) -> Role {
    let ([was, is], [before, after]) = (sides.theirs, sides.mine);
    let narrowed = |kind| {
        let both = was.on(kind).differing_from(is.on(kind)) & before.on(kind).differing_from(after.on(kind));
        (kind, is.on(kind).differing_from(both))
    };
    let permissions = Kind::ALL.map(narrowed).into_iter().filter(|(_, permissions)| !permissions.is_empty());
    Role { name: sides.part(|role| &role.name).value(), permissions: permissions.collect() }
}

fn master(sides: Sides<MasterAcl>) -> MasterAcl {
    let Sides { theirs, mine } = sides.part(|master| &master.acl);
    MasterAcl {
        name: sides.part(|master| &master.name).value(),
        acl: theirs[1].taking(&shared(theirs, mine), theirs[0]),
    }
}

fn details(sides: &Sides<Details>) -> Details {
    let Sides { theirs: [was, is], mine: [before, after] } = sides.part(|details| &details.values);
    let value =
        |field| Some((field, if before.get(&field) == after.get(&field) { is } else { was }.get(&field)?.clone()));
    Details {
        description: sides.part(|details| &details.description).value(),
        doc_type: sides.part(|details| &details.doc_type).value(),
        categories: sides.part(|details| &details.categories).members(),
        values: was.keys().chain(is.keys()).copied().filter_map(value).collect(),
        versions: sides.part(|details| &details.versions).value(),
        published: sides.part(|details| &details.published).value(),
        checked_out_by: sides.part(|details| &details.checked_out_by).value(),
        fields: sides.part(|details| &details.fields).members(),
        styles: sides.part(|details| &details.styles).members(),
        client: sides.part(|details| &details.client).value(),
        layout: sides.part(|details| &details.layout).value(),
    }
}
