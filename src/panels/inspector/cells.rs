//! Staging what is done in the grid of an element's ACL, or of a folder's entries for new documents.

use leptos::prelude::*;
use rustc_hash::FxHashSet;
use whocan_core::{
    Acl, AclEdit, Action, Assignment, Effect, ElementId, Error, Permission, Permissions, Principal, Repository,
    Selection, Timestamp, Until,
};

use crate::panels::ends::EndDialog;
use crate::platform::api::problem;
use crate::store::Store;
use crate::store::words::until;
use crate::widgets::{CellEdit, CellEnds, Check, principal_name};

#[derive(Clone, Copy, PartialEq)]
pub enum List {
    Acl,
    NewDocuments,
}

impl List {
    /// A manager's edit of a subtree passes over what they do not manage.
    pub fn action(self, to: Selection, edit: AclEdit) -> Action {
        let assignment = Assignment { skip_forbidden: to.subtree, to, edit, keep_denials: false };
        match self {
            Self::Acl => Action::Assign(assignment),
            Self::NewDocuments => Action::AssignNewDocuments { assignment, except: Vec::new() },
        }
    }
}

#[derive(Clone, Copy)]
pub struct Cells {
    store: Store,
    id: ElementId,
    list: List,
    /// With the staged changes made.
    acl: Memo<Acl>,
    /// As committed.
    baseline: Memo<Acl>,
    /// Whose ends are being set.
    pub ending: RwSignal<Option<Principal>>,
}

impl Cells {
    pub fn new(id: ElementId, list: List, acl: Memo<Acl>, baseline: Memo<Acl>) -> Self {
        let store = Store::get();
        Self { store, id, list, acl, baseline, ending: store.chosen_principal(None) }
    }

    pub fn edit(self, CellEdit { principal, permissions, effect }: CellEdit) {
        let reference = self.store.world.read_untracked().directory().reference(principal);
        // Clicking round a cell must not make permanent what was to end, nor add for good to an entry that is for a time.
        let lists = [self.acl, self.baseline].map(|list| list.get_untracked());
        let has_cell = |list: &&Acl| !(list.entry(principal).allow & permissions).is_empty();
        let ends = match lists.iter().find(has_cell) {
            Some(list) => list.by_end(principal, permissions),
            None => lists[0].by_end(principal, Permissions::ALL),
        };
        let end = ends.first().and_then(|&(end, _)| end);
        let action = |effect| {
            let edit = match effect {
                Effect::Unset if permissions == Permissions::ALL => {
                    AclEdit::RemovePrincipal { principal: reference.clone() }
                }
                Effect::Allow => AclEdit::set(reference.clone(), effect, permissions).until(end),
                _ => AclEdit::set(reference.clone(), effect, permissions),
            };
            self.list.action(self.store.reference(self.id).into(), edit)
        };
        self.store.stage_over(&[Effect::Allow, Effect::Deny, Effect::Unset].map(action), action(effect));
    }

    /// The form for an entry's ends, while it is open.
    pub fn end_form(self) -> impl IntoView {
        let ending = Memo::new(move |_| self.ending.get());
        move || ending.get().map(|principal| untrack(|| view! { <EntryEnd cells=self principal /> }.into_any()))
    }
}

/// What else ends with a whole entry: all that the principal is allowed inside, such as PUBLISH, which a folder cannot
/// mention. A permission that ends sooner anywhere is left alone, since this would extend it.
fn outlasting(state: &Repository, top: ElementId, principal: Principal, end: Timestamp) -> Permissions {
    let (mut later, mut sooner, mut seen) = (Permissions::NONE, Permissions::NONE, FxHashSet::default());
    let own = state
        .subtree(top)
        .filter(|&id| seen.insert(state.policy_id(id)))
        .filter_map(|id| state.policy(id)?.acl.as_ref());
    let lists = state.all_new_documents().filter(|&(folder, _)| state.is_within(folder, top)).map(|(_, list)| list);
    for (theirs, permissions) in own.chain(lists).flat_map(|acl| acl.by_end(principal, Permissions::ALL)) {
        *if theirs.is_some_and(|theirs| theirs < end) { &mut sooner } else { &mut later } |= permissions;
    }
    later - sooner
}

#[component]
fn EntryEnd(cells: Cells, principal: Principal) -> impl IntoView {
    let Cells { store, id, list, acl, .. } = cells;
    let allowed = Memo::new(move |_| acl.read().entry(principal).allow);
    let ends = Memo::new(move |_| CellEnds::of(&acl.read(), principal));
    // Where only some end, those are most likely the ones to move.
    let (first, ticked) = ends.get().parting(ends.get().ending()).first().copied().unwrap_or((None, allowed.get()));
    let ticked = RwSignal::new(ticked);
    let has_contents = !store.world.read().children(id).is_empty();
    let reaches_inside = RwSignal::new(has_contents);
    let actions = Callback::new(move |end: Option<_>| {
        let (world, subtree) = (store.world.get(), reaches_inside.get());
        let mut permissions = ticked.get() & allowed.get();
        if permissions.is_empty() {
            return Err(problem(Error::invalid("choose a permission that is allowed")));
        }
        if let Some(end) = end.filter(|_| subtree && permissions == allowed.get()) {
            permissions |= outlasting(&world, id, principal, end);
        }
        let principal = world.directory().reference(principal);
        let to = Selection { subtree, ..Selection::subtree(store.reference(id)) };
        let action = list.action(to, AclEdit::SetEnd { principal, permissions, until: end.map(Until) });
        let future = action.for_new_documents(&world).filter(|_| subtree);
        Ok(Vec::from_iter([action].into_iter().chain(future)))
    });
    let choice = move |permission: Permission| {
        let set = move |is_on| ticked.update(|all| *all = if is_on { *all | permission } else { *all - permission });
        view! {
            <Check checked=Signal::derive(move || ticked.get().contains(permission)) on_change=set>
                {permission.name()}" "
                <small>{move || ends.get().get(permission).map_or("with no end".to_owned(), until)}</small>
            </Check>
        }
    };
    let title = format!("End date for {}", principal_name(store.world.read().directory(), principal));
    let inside = match list {
        List::Acl => "Do the same for all that it holds",
        List::NewDocuments => "Do the same in its subfolders",
    };
    view! {
        <EndDialog title first actions on_close=Callback::new(move |()| cells.ending.set(None))>
            <div role="group" aria-label="Permissions">{move || allowed.get().iter().map(choice).collect_view()}</div>
            {has_contents.then(|| view! {
                <Check checked=reaches_inside on_change=move |is_on| reaches_inside.set(is_on)>{inside}</Check>
            })}
        </EndDialog>
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, FRIDAY, element, user};

    #[test]
    fn ending_an_entry_ends_what_lasts_longer_inside_and_extends_nothing() {
        let state = fixture::with_ends();
        let (vault, bob) = (element(&state, "/Vault"), user(&state, "bob").into());
        assert!(outlasting(&state, vault, bob, FRIDAY - 1).contains(Permission::Read));
        assert!(!outlasting(&state, vault, bob, FRIDAY + 1).contains(Permission::Read));
    }
}
