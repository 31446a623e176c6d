//! Turning the cells that were set in one column into as few steps as will make them so.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use whocan_core::{
    AclEdit, Action, Assignment, Effect, ElementId, Entry, Kind, Permissions, Principal, Repository, Selection,
    Timestamp,
};
use whocan_files::matrix::Cell;

use crate::widgets::CellEnds;

/// How far an edit goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Folder,
    /// Also to all that the folder holds, and to the documents that it comes to hold.
    Inside,
}

#[derive(Default)]
pub struct Steps {
    /// When what the steps allow is to end.
    end: Option<Timestamp>,
    pub actions: Vec<Action>,
    /// Whether some document is left allowing PUBLISH, of which its folder's new cell says nothing.
    pub leaves_publishing: bool,
    /// Whether a denial is lifted by an edit that reaches inside, where it may have been a deliberate exception.
    pub lifts_denials: bool,
    /// Whether a folder alone loses something, which its contents then keep.
    pub stops_at_folder: bool,
    /// Whether something that was to end is allowed again, with no end.
    pub makes_permanent: bool,
}

/// Folders that get the same cell, and so share their steps.
struct Batch {
    cell: Rc<Cell>,
    /// How many folders with other cells they are in. What one batch passes over must not be in the same batch.
    level: usize,
    tops: Vec<ElementId>,
    /// The folders in them that get another cell.
    except: Vec<ElementId>,
}

type ByKind<'a> = &'a dyn Fn(Kind) -> Permissions;

/// Each distinct entry that a principal has where a batch reaches, with the kind that it is for.
#[derive(Default)]
struct Found {
    present: Vec<(Kind, Entry)>,
    /// In the folders' lists for new documents.
    future: Vec<(Kind, Entry)>,
    /// What some entry allows only until a date.
    ending: Permissions,
}

impl Steps {
    pub fn until(end: Option<Timestamp>) -> Self {
        Self { end, ..Self::default() }
    }

    /// Adds those for one column. Where one of the folders is in another, the nearer cell counts.
    pub fn add(&mut self, world: &Repository, principal: Principal, cells: &[(ElementId, Rc<Cell>)], reach: Reach) {
        for batch in batches(world, cells, reach) {
            self.add_batch(world, principal, &batch, reach);
        }
    }

    fn add_batch(&mut self, world: &Repository, who: Principal, batch: &Batch, reach: Reach) {
        let (cell, principal) = (&*batch.cell, world.directory().reference(who));
        let Found { mut present, mut future, ending } = batch.entries(world, who, reach);
        let left = |kind| if kind == Kind::Document { cell.leaves_on_documents() } else { Permissions::NONE };
        self.leaves_publishing |= present.iter().chain(&future).any(|&(kind, it)| !(it.allow & left(kind)).is_empty());

        let is_undenied = |&(kind, it): &(Kind, Entry)| !(it.deny - cell.denies(kind) - left(kind)).is_empty();
        self.lifts_denials |= reach == Reach::Inside && present.iter().chain(&future).any(is_undenied);
        let loses = |&top: &ElementId| {
            let own = world.policy(top).map(|policy| policy.entry(who));
            let lost = own.map(|it| (it.allow - cell.allows(Kind::Folder)) | (cell.denies(Kind::Folder) - it.deny));
            lost.is_some_and(|it| !it.is_empty())
                && (!world.children(top).is_empty() || world.new_documents(top).names(who))
        };
        self.stops_at_folder |= reach == Reach::Folder && batch.tops.iter().any(loses);

        let given = |kind| cell.role().map_or(cell.allows(kind), |role| role.on(kind));
        let end = self.end;
        let edit = |effect, permissions| match (effect, cell.role(), principal.clone()) {
            (Effect::Unset, _, principal) if *cell == Cell::default() => AclEdit::RemovePrincipal { principal },
            (Effect::Allow, Some(role), principal) => {
                AclEdit::ApplyRole { principal, role: role.name.clone() }.until(end)
            }
            (Effect::Allow, _, principal) => AclEdit::set(principal, effect, permissions).until(end),
            (_, _, principal) => AclEdit::set(principal, effect, permissions),
        };
        let unwanted = |kind, entry: Entry| entry.mentioned() - cell.allows(kind) - cell.denies(kind) - left(kind);
        let excess = union(&present, unwanted);
        // A new document's copy of its folder's ACL has the rest, as long as nothing is laid over that.
        let opposed = |kind, it: Entry| it.allow & cell.denies(kind) | it.deny & cell.allows(kind);
        let stale = union(&future, |kind, entry| unwanted(kind, entry) | opposed(kind, entry));
        // Unsetting goes first, because what one kind is to lose may be what the other is to have.
        let parts: [(Effect, ByKind, Permissions); 3] = [
            (Effect::Unset, &|_| excess, stale),
            (Effect::Allow, &given, given(Kind::Document) - given(Kind::Folder)),
            (Effect::Deny, &|kind| cell.denies(kind), cell.denies(Kind::Document) - Kind::Folder.permissions()),
        ];
        for (effect, on, on_new_documents) in parts {
            // What is allowed already may end sooner than it is now to.
            let may_prolong = |permissions: Permissions| {
                effect == Effect::Allow && end.is_some() && !(permissions & ending).is_empty()
            };
            let permissions = union(&present, |kind, _| on(kind) & kind.permissions());
            if set(&mut present, effect, on) || may_prolong(permissions) {
                self.makes_permanent |= effect == Effect::Allow && end.is_none() && !(permissions & ending).is_empty();
                self.actions.push(batch.action(edit(effect, permissions), reach));
            }
            if set(&mut future, effect, &|_| on_new_documents)
                || reach == Reach::Inside && may_prolong(on_new_documents)
            {
                self.actions.extend(batch.action(edit(effect, on_new_documents), reach).for_new_documents(world));
            }
        }
    }
}

fn union(entries: &[(Kind, Entry)], of: impl Fn(Kind, Entry) -> Permissions) -> Permissions {
    entries.iter().fold(Permissions::NONE, |all, &(kind, entry)| all | of(kind, entry))
}

/// Does to the entries what a step would, and says whether that changes any.
fn set(entries: &mut [(Kind, Entry)], effect: Effect, on: ByKind) -> bool {
    let before = entries.to_vec();
    entries.iter_mut().for_each(|(kind, entry)| *entry = entry.with(effect, on(*kind) & kind.permissions()));
    *entries != before
}

fn batches(world: &Repository, cells: &[(ElementId, Rc<Cell>)], reach: Reach) -> Vec<Batch> {
    let (mut batches, mut batch_of) = (Vec::<Batch>::new(), FxHashMap::<ElementId, usize>::default());
    let mut by_depth = Vec::<Vec<&(ElementId, Rc<Cell>)>>::new();
    for cell in cells {
        let depth = world.ancestors(cell.0).count();
        by_depth.resize(by_depth.len().max(depth + 1), Vec::new());
        by_depth[depth].push(cell);
    }
    for (folder, cell) in by_depth.into_iter().flatten() {
        let above = world.ancestors(*folder).find_map(|above| batch_of.get(&above).copied());
        let above = above.filter(|_| reach == Reach::Inside).map(|position| &mut batches[position]);
        let level = match above {
            Some(above) if above.cell == *cell => continue,
            Some(above) => {
                above.except.push(*folder);
                above.level + 1
            }
            None => 0,
        };
        let position = batches.iter().position(|batch| batch.level == level && batch.cell == *cell);
        let position = position.unwrap_or_else(|| {
            batches.push(Batch { cell: cell.clone(), level, tops: Vec::new(), except: Vec::new() });
            batches.len() - 1
        });
        batches[position].tops.push(*folder);
        batch_of.insert(*folder, position);
    }
    batches
}

impl Batch {
    fn entries(&self, world: &Repository, who: Principal, reach: Reach) -> Found {
        let (mut found, except) = (Found::default(), FxHashSet::from_iter(self.except.iter().copied()));
        let note = |entries: &mut Vec<_>, entry| entries.extend(Some(entry).filter(|entry| !entries.contains(entry)));
        let (mut pending, mut previous) = (vec![&self.tops[..]], None);
        while let Some(siblings) = pending.pop() {
            for &element in siblings {
                // Nearly all are documents with the policy of the one before.
                let number = Some(world.policy_id(element));
                let Some(policy) = (number != previous).then(|| world.policy(element)).flatten() else { continue };
                if policy.kind != Kind::Folder {
                    previous = number;
                } else if except.contains(&element) {
                    continue;
                } else if reach == Reach::Inside {
                    note(&mut found.future, (Kind::Document, world.new_documents(element).entry(who)));
                    found.ending |= CellEnds::of(world.new_documents(element), who).ending();
                    pending.push(world.children(element));
                }
                note(&mut found.present, (policy.kind, policy.entry(who)));
                found.ending |= CellEnds::by(&|permission| policy.end(who, permission)).ending();
            }
        }
        found
    }

    /// A manager's edit passes over what they do not manage inside, and the review lists that.
    fn action(&self, edit: AclEdit, reach: Reach) -> Action {
        let is_inside = reach == Reach::Inside;
        let to = Selection { subtree: is_inside, ..Selection::of(&self.tops) };
        let assignment = Assignment { to, edit, skip_forbidden: is_inside, keep_denials: false };
        match &self.except[..] {
            [] => Action::Assign(assignment),
            except => Action::AssignExcept { assignment, except: Selection::of(except).elements, spare: Vec::new() },
        }
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{Actor, Context, Preview};
    use whocan_files::matrix::Words;

    use super::*;
    use crate::fixture::{self, element};

    fn steps(world: &Repository, cells: &[(ElementId, &str)], reach: Reach) -> Steps {
        let read =
            |&(folder, text): &(ElementId, &str)| (folder, Rc::new(Words::of(world).read(text).unwrap().unwrap()));
        let mut steps = Steps::default();
        steps.add(world, editors(world), &Vec::from_iter(cells.iter().map(read)), reach);
        steps
    }

    fn editors(world: &Repository) -> Principal {
        world.directory().resolve("group:editors").unwrap()
    }

    fn planned(world: &Repository, steps: &Steps) -> Preview {
        world.preview(Context::new(Actor::Operator, 0), &steps.actions).unwrap()
    }

    #[test]
    fn a_range_is_one_step_unless_it_also_takes_something_away() {
        let world = fixture::repository();
        let [news, vault] = ["/News", "/Vault"].map(|path| element(&world, path));
        let titles =
            |text, reach| planned(&world, &steps(&world, &[(news, text), (vault, text)], reach)).steps().to_vec();
        assert_eq!(titles("RW", Reach::Folder), ["Allow READ, WRITE and LIST for editors on /News and /Vault"]);
        assert_eq!(titles("no entry", Reach::Folder), ["Remove the entry for editors on /News"]);
        assert_eq!(
            titles("WRITE", Reach::Folder),
            ["Unset READ and LIST for editors on /News", "Allow WRITE for editors on /News and /Vault"]
        );
    }

    #[test]
    fn publishing_that_a_cell_leaves_is_pointed_out() {
        let world = fixture::repository();
        let set = |world: &Repository, text| steps(world, &[(element(world, "/News"), text)], Reach::Inside);
        let full = planned(&world, &set(&world, "Full")).after().clone();
        assert_eq!(["R", "no entry", "Publisher"].map(|text| set(&full, text).leaves_publishing), [true, false, false]);
    }

    #[test]
    fn lifting_a_denial_inside_and_taking_from_a_folder_alone_are_pointed_out() {
        let world = fixture::repository();
        let set = |text, reach| steps(&world, &[(element(&world, "/News"), text)], reach);
        assert_eq!(["R", "deny Full"].map(|text| set(text, Reach::Inside).lifts_denials), [true, false]);
        assert_eq!(
            ["RW", "no entry", "R deny WRITE"].map(|text| set(text, Reach::Folder).stops_at_folder),
            [false, true, true]
        );
    }

    /// Edits on top of each other, each checked on every element against its nearest cell, and on new documents.
    #[test]
    fn any_edit_makes_its_cells_so_changes_nothing_else_and_needs_no_step_the_second_time() {
        const WORDS: [&str; 9] =
            ["R", "RW", "Full", "Publisher", "Author deny WRITE", "deny Full", "R deny PUBLISH", "PROTECT", "no entry"];
        let (mut rng, mut world) = (fastrand::Rng::with_seed(16), fixture::repository());
        let (who, folders) = (editors(&world), world.elements_where(|policy| policy.kind == Kind::Folder));
        for _ in 0..400 {
            let reach = if rng.bool() { Reach::Inside } else { Reach::Folder };
            let cells = folders.iter().filter_map(|&folder| Some((folder, *WORDS.get(rng.usize(..16))?)));
            let cells = Vec::from_iter(cells);
            let made = steps(&world, &cells, reach);
            let after = if made.actions.is_empty() { world.clone() } else { planned(&world, &made).after().clone() };
            for id in world.elements() {
                let (old, kind) = (world.policy(id).unwrap(), world.kind(id).unwrap());
                let mut owners = [id].into_iter().chain(world.ancestors(id).filter(|_| reach == Reach::Inside));
                let text = owners.find_map(|owner| cells.iter().find(|(folder, _)| *folder == owner)).map(|it| it.1);
                let expected = text.map_or(old.entry(who), |text| {
                    let cell = Words::of(&world).read(text).unwrap().unwrap();
                    let cleared = old.entry(who).with(Effect::Unset, Permissions::ALL - cell.leaves_on_documents());
                    cleared.with(Effect::Allow, cell.allows(kind)).with(Effect::Deny, cell.denies(kind))
                });
                let acl = |world: &Repository| world.policy(id).unwrap().acl.clone().unwrap_or_default();
                assert_eq!(acl(&after), acl(&world).with(expected), "{} after {cells:?}", world.path(id));
                if let Some(text) = text.filter(|_| kind == Kind::Folder && reach == Reach::Inside) {
                    let cell = Words::of(&world).read(text).unwrap().unwrap();
                    let new =
                        after.inherited(Kind::Document, id).entry(who).with(Effect::Unset, cell.leaves_on_documents());
                    assert_eq!(
                        (new.allow, new.deny),
                        (cell.allows(Kind::Document), cell.denies(Kind::Document)),
                        "{text}"
                    );
                }
            }
            let again = steps(&after, &cells, reach).actions;
            assert!(again.is_empty() || cells.iter().any(|(_, text)| text.starts_with("Author")), "{again:?}");
            world = after;
        }
    }

    #[test]
    fn a_date_prolongs_what_ends_sooner_and_making_it_permanent_is_pointed_out() {
        let world = fixture::repository();
        let vault = element(&world, "/Vault");
        let give = |world: &Repository, end| {
            let (mut steps, cell) = (Steps::until(Some(end)), Words::of(world).read("R").unwrap().unwrap());
            steps.add(world, editors(world), &[(vault, Rc::new(cell))], Reach::Folder);
            fixture::after(world, &steps.actions)
        };
        let world = [1000, 3000, 2000].into_iter().fold(world, |world, end| give(&world, end));
        assert_eq!(Vec::from_iter(world.policy(vault).unwrap().ends().iter().map(|end| end.at)), [3000, 3000]);
        assert_eq!(
            ["R", "RW"].map(|text| steps(&world, &[(vault, text)], Reach::Folder).makes_permanent),
            [false, true]
        );
    }
}
