//! Repeating on a container's contents the edit that is staged on the container.

use std::collections::{BTreeMap, BTreeSet};

use whocan_core::{
    Acl, AclEdit, Action, Assignment, Directory, Effect, ElementRef, Entry, Permission, Permissions, Policy, Principal,
    Selection, Timestamp, Until,
};

use crate::widgets::CellEnds;

/// Makes the edit to some of a principal's cells.
type Cells = fn(String, Permissions) -> AclEdit;

/// The ends that edits have given to cells, which stand for any that a policy has.
type Moved = BTreeMap<(Principal, Permission), Option<Timestamp>>;

/// A container, and the edits that are staged.
pub struct Container<'a> {
    pub directory: &'a Directory,
    pub element: ElementRef,
    pub committed: &'a Policy,
    /// With the staged changes made.
    pub policy: &'a Policy,
    /// The permissions that it, or anything in it, has.
    pub supported: Permissions,
    pub staged: &'a [Action],
}

/// The edits that allow the permissions, each until its own end.
pub fn allows(principal: &str, permissions: Permissions, ends: CellEnds) -> Vec<AclEdit> {
    let allow = |(end, permissions)| AclEdit::Allow { principal: principal.to_owned(), permissions }.until(end);
    ends.parting(permissions).into_iter().map(allow).collect()
}

/// The edits that give their new ends to the permissions that were allowed, and still are.
pub fn moved_ends(principal: &str, kept: Permissions, was: CellEnds, is: CellEnds) -> Vec<AclEdit> {
    let set = |(end, permissions): (Option<_>, _)| AclEdit::SetEnd {
        principal: principal.to_owned(),
        permissions,
        until: end.map(Until),
    };
    is.parting(kept & is.differing_from(was)).into_iter().map(set).collect()
}

impl Container<'_> {
    /// The actions that change, throughout it, the cells that have changed on it since that was last done.
    pub fn same_edits(&self) -> Vec<Action> {
        if self.policy.acl.is_none() && self.committed.acl.is_some() {
            return Vec::new();
        }
        let (repeated, moved) = self.repeated();
        let (old, new) = (repeated.acl.clone().unwrap_or_default(), self.policy.acl.clone().unwrap_or_default());
        let mut edits = Vec::new();
        let mut named = BTreeSet::from_iter(old.changes(&new).into_iter().map(|(principal, _)| principal));
        named.extend(moved.keys().map(|&(principal, _)| principal));
        for principal in named.into_iter().filter(|&principal| self.directory.contains(principal)) {
            let ends = CellEnds::by(&|permission| self.end(&moved, principal, permission));
            edits.extend(self.entry_edits(old.entry(principal), ends, &new));
        }
        let (was, is) = (repeated.restricted, self.policy.restricted);
        edits.extend((!(is - was).is_empty()).then_some((AclEdit::Restrict(is - was), false)));
        edits.extend((!(was - is).is_empty()).then_some((AclEdit::Lift(was - is), false)));
        let everywhere = |(edit, keep_denials)| {
            let to = Selection::subtree(self.element.clone());
            Action::Assign(Assignment { to, edit, skip_forbidden: true, keep_denials })
        };
        edits.into_iter().map(everywhere).collect()
    }

    /// Each with whether it keeps denials. One inside is a local exception, unless the container had it too, and so
    /// is an allow inside where the container loses a denial.
    fn entry_edits(&self, was: Entry, old_ends: CellEnds, new: &Acl) -> Vec<(AclEdit, bool)> {
        let (is, ends) = (new.entry(was.principal), CellEnds::of(new, was.principal));
        let principal = || self.directory.reference(is.principal);
        let removal = AclEdit::RemovePrincipal { principal: principal() };
        // Removing someone takes all that they are allowed, such as PUBLISH, which a folder cannot mention.
        let is_removed = is.mentioned().is_empty()
            && !was.allow.is_empty()
            && self.assignments(false).any(|staged| staged.edit == removal);
        let unallowed = if is_removed { self.supported } else { was.allow - is.mentioned() };
        let mut edits = Vec::new();
        for (permissions, keeps_denials) in [(is.allow - was.mentioned(), true), (is.allow & was.deny, false)] {
            edits.extend(allows(&principal(), permissions, ends).into_iter().map(|edit| (edit, keeps_denials)));
        }
        let cells: [(Cells, _); 3] = [
            (|principal, permissions| AclEdit::Deny { principal, permissions }, is.deny - was.deny),
            (|principal, permissions| AclEdit::UnsetAllowed { principal, permissions }, unallowed),
            (|principal, permissions| AclEdit::UnsetDenied { principal, permissions }, was.deny - is.mentioned()),
        ];
        let changed = cells.into_iter().filter(|(_, permissions)| !permissions.is_empty());
        let moved = moved_ends(&principal(), is.allow & was.allow, old_ends, ends);
        edits.extend(
            changed.map(|(edit, permissions)| edit(principal(), permissions)).chain(moved).map(|edit| (edit, false)),
        );
        edits
    }

    /// The staged assignments to the container alone, or to all of it but what they chose to leave out.
    fn assignments(&self, subtree: bool) -> impl Iterator<Item = &Assignment> {
        let wanted = Selection { subtree, ..Selection::subtree(self.element.clone()) };
        self.staged.iter().filter_map(move |action| match action {
            Action::Assign(assignment) | Action::AssignExcept { assignment, .. } if assignment.to == wanted => {
                Some(assignment)
            }
            _ => None,
        })
    }

    fn end(&self, moved: &Moved, principal: Principal, permission: Permission) -> Option<Timestamp> {
        moved.get(&(principal, permission)).copied().unwrap_or_else(|| self.committed.end(principal, permission))
    }

    /// The committed policy, with only those edits made that the contents have had too.
    fn repeated(&self) -> (Policy, Moved) {
        let (mut policy, mut moved) = (self.committed.clone(), Moved::new());
        for Assignment { edit, keep_denials, .. } in self.assignments(true) {
            let (edit, end) = match edit {
                AclEdit::Temporarily { edit, until } => (&**edit, Some(until.0)),
                edit => (edit, None),
            };
            let (principal, effect, permissions) = match edit {
                AclEdit::SetEnd { principal, permissions, until } => {
                    let cells = self
                        .directory
                        .resolve(principal)
                        .into_iter()
                        .flat_map(|who| permissions.iter().map(move |it| (who, it)));
                    moved.extend(cells.map(|cell| (cell, until.map(|until| until.0))));
                    continue;
                }
                AclEdit::Allow { principal, permissions } => (principal, Effect::Allow, *permissions),
                AclEdit::Deny { principal, permissions } => (principal, Effect::Deny, *permissions),
                AclEdit::Unset { principal, permissions }
                | AclEdit::UnsetAllowed { principal, permissions }
                | AclEdit::UnsetDenied { principal, permissions } => (principal, Effect::Unset, *permissions),
                AclEdit::RemovePrincipal { principal } => (principal, Effect::Unset, Permissions::ALL),
                &AclEdit::Restrict(permissions) | &AclEdit::Lift(permissions) => {
                    let is_on = matches!(edit, AclEdit::Restrict(_));
                    let rest = policy.restricted - permissions;
                    policy.restricted = if is_on { rest | (permissions & policy.kind.permissions()) } else { rest };
                    continue;
                }
                _ => continue,
            };
            if let Ok(principal) = self.directory.resolve(principal) {
                let entry = policy.entry(principal);
                let kept = match edit {
                    AclEdit::Allow { .. } if *keep_denials => entry.deny,
                    AclEdit::UnsetAllowed { .. } => entry.deny,
                    AclEdit::UnsetDenied { .. } => entry.allow,
                    _ => Permissions::NONE,
                };
                let cells = (permissions & policy.kind.permissions()) - kept;
                for cell in cells.iter().filter(|_| effect == Effect::Allow) {
                    // A grant never shortens one that is there.
                    let had = if entry.allow.contains(cell) { self.end(&moved, principal, cell) } else { end };
                    moved.insert((principal, cell), had.zip(end).map(|(had, end)| had.max(end)));
                }
                policy.acl = Some(policy.acl.take().unwrap_or_default().with(entry.with(effect, cells)));
            }
        }
        (policy, moved)
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::{List, Publish, Read, Write};
    use whocan_core::{Actor, Context, Repository};

    use super::*;
    use crate::fixture::{self, element};

    const ODD: &str = "/News/odd.txt";
    const PLAIN: &str = "/News/2026/budget.txt";

    /// Edits to `/News`, and presses of the button.
    struct Desk {
        committed: Repository,
        staged: Vec<Action>,
    }

    impl Desk {
        fn after(edits: &[(&str, AclEdit)]) -> Self {
            let staged = edits.iter().map(|(path, edit)| Action::assign(*path, edit.clone())).collect();
            Self { committed: Self { committed: fixture::repository(), staged }.world(), staged: Vec::new() }
        }

        fn world(&self) -> Repository {
            self.committed.plan(Context::new(Actor::Operator, 0), &self.staged).unwrap().after().clone()
        }

        fn offered(&self) -> Vec<Action> {
            let (world, news) = (self.world(), element(&self.committed, "/News"));
            let (committed, policy) = (self.committed.policy(news).unwrap(), world.policy(news).unwrap());
            let (directory, supported, staged) = (world.directory(), Permissions::ALL, &self.staged);
            Container { directory, element: "/News".into(), committed, policy, supported, staged }.same_edits()
        }

        fn edit_and_repeat(&mut self, edit: AclEdit) {
            self.staged.push(Action::assign("/News", edit));
            self.staged.extend(self.offered());
            assert_eq!(self.offered(), []);
        }

        fn cell(&self, path: &str, permission: Permission) -> Effect {
            let world = self.world();
            let editors = world.directory().resolve("group:editors").unwrap();
            world.policy(element(&world, path)).unwrap().entry(editors).effect(permission)
        }
    }

    fn set(effect: Effect, permission: Permission) -> AclEdit {
        AclEdit::set("group:editors".to_owned(), effect, permission.into())
    }

    #[test]
    fn only_the_cells_that_changed_are_repeated() {
        let mut desk = Desk::after(&[]);
        desk.edit_and_repeat(set(Effect::Allow, Write));
        assert_eq!([desk.cell(ODD, Write), desk.cell(ODD, Read)], [Effect::Allow, Effect::Deny]);
    }

    #[test]
    fn a_local_denial_outlasts_a_new_allow() {
        let mut desk = Desk::after(&[(ODD, set(Effect::Deny, Write))]);
        desk.edit_and_repeat(set(Effect::Allow, Write));
        assert_eq!([desk.cell(ODD, Write), desk.cell(PLAIN, Write)], [Effect::Deny, Effect::Allow]);
    }

    #[test]
    fn a_local_denial_outlasts_the_end_of_an_allow() {
        for edit in [set(Effect::Unset, Read), AclEdit::RemovePrincipal { principal: "group:editors".to_owned() }] {
            let mut desk = Desk::after(&[]);
            desk.edit_and_repeat(edit);
            assert_eq!([desk.cell(ODD, Read), desk.cell(PLAIN, Read)], [Effect::Deny, Effect::Unset]);
        }
    }

    #[test]
    fn a_local_allow_outlasts_the_end_of_a_denial() {
        let denial = set(Effect::Deny, Write);
        for edit in [set(Effect::Unset, Write), AclEdit::RemovePrincipal { principal: "group:editors".to_owned() }] {
            let mut desk = Desk::after(&[
                ("/News", AclEdit::SetAcl(Vec::new())),
                ("/News", denial.clone()),
                (ODD, denial.clone()),
                (PLAIN, set(Effect::Allow, Write)),
            ]);
            desk.edit_and_repeat(edit);
            assert_eq!([desk.cell(ODD, Write), desk.cell(PLAIN, Write)], [Effect::Unset, Effect::Allow]);
        }
    }

    #[test]
    fn what_a_bulk_edit_left_out_is_not_offered_it() {
        let mut desk = Desk::after(&[]);
        let (to, edit) = (Selection::subtree("/News"), set(Effect::Allow, Write));
        let assignment = Assignment { to, edit, skip_forbidden: true, keep_denials: false };
        desk.staged.push(Action::AssignExcept { assignment, except: vec!["/News/2026".into()], spare: Vec::new() });
        assert_eq!(desk.offered(), []);
    }

    #[test]
    fn a_denial_that_a_bulk_edit_kept_is_no_edit_to_repeat() {
        let mut desk = Desk::after(&[("/News", set(Effect::Deny, Write))]);
        let (to, edit) = (Selection::subtree("/News"), set(Effect::Allow, Write));
        desk.staged.push(Action::Assign(Assignment { to, edit, skip_forbidden: true, keep_denials: true }));
        assert_eq!(desk.offered(), []);
    }

    #[test]
    fn the_contents_can_follow_every_change_of_mind() {
        let mut desk = Desk::after(&[]);
        for effect in [Effect::Allow, Effect::Deny, Effect::Allow, Effect::Unset] {
            desk.edit_and_repeat(set(effect, Write));
            assert_eq!(desk.cell(PLAIN, Write), effect);
        }
    }

    #[test]
    fn removing_someone_takes_what_only_documents_have_and_unsetting_cells_does_not() {
        let publishers = [(PLAIN, set(Effect::Allow, Publish))];
        let mut desk = Desk::after(&publishers);
        desk.edit_and_repeat(AclEdit::RemovePrincipal { principal: "group:editors".to_owned() });
        assert_eq!(desk.cell(PLAIN, Publish), Effect::Unset);

        let mut desk = Desk::after(&publishers);
        [Read, List].into_iter().for_each(|permission| desk.edit_and_repeat(set(Effect::Unset, permission)));
        assert_eq!([desk.cell(PLAIN, Read), desk.cell(PLAIN, Publish)], [Effect::Unset, Effect::Allow]);
    }

    #[test]
    fn an_end_is_repeated_with_its_allow_and_again_when_it_is_moved_or_cleared() {
        let mut desk = Desk::after(&[]);
        let end = |desk: &Desk| {
            let world = desk.world();
            let editors = world.directory().resolve("group:editors").unwrap();
            world.policy(element(&world, PLAIN)).unwrap().end(editors, Write)
        };
        desk.edit_and_repeat(set(Effect::Allow, Write).until(Some(2000)));
        assert_eq!(end(&desk), Some(2000));
        for until in [Some(1000), None] {
            let (principal, permissions) = ("group:editors".into(), Write.into());
            desk.edit_and_repeat(AclEdit::SetEnd { principal, permissions, until: until.map(Until) });
            assert_eq!((desk.cell(PLAIN, Write), end(&desk)), (Effect::Allow, until));
        }
    }
}
