//! The part of a folder's editor that says what new documents get besides its ACL.

use leptos::prelude::*;
use whocan_core::wording::count;
use whocan_core::{Acl, AclEdit, Effect, ElementId, Kind, Repository, Selection};

use super::cells::{Cells, List};
use super::same_edit::{allows, moved_ends};
use crate::store::Store;
use crate::widgets::{AclGrid, CellEnds};

/// The cells that differ between two lists, as edits.
fn edits_between(world: &Repository, old: &Acl, new: &Acl) -> Vec<AclEdit> {
    let mut edits = Vec::new();
    for (principal, _) in old.changes(new).into_iter().filter(|&(principal, _)| world.directory().contains(principal)) {
        let (was, is, name) = (old.entry(principal), new.entry(principal), world.directory().reference(principal));
        let ends = CellEnds::of(new, principal);
        edits.extend(allows(&name, is.allow - was.allow, ends));
        edits.extend(moved_ends(&name, is.allow & was.allow, CellEnds::of(old, principal), ends));
        let cells = [(Effect::Deny, is.deny - was.deny), (Effect::Unset, was.mentioned() - is.mentioned())];
        let edit = |(effect, cells)| AclEdit::set(name.clone(), effect, cells);
        edits.extend(cells.into_iter().filter(|(_, cells)| !cells.is_empty()).map(edit));
    }
    edits
}

/// How many of the folders inside lack something that has changed between `old` and the folder's present list.
fn subfolders_behind(world: &Repository, folder: ElementId, old: &Acl) -> usize {
    let new = world.new_documents(folder);
    let changes = old.changes(new);
    let is_behind = |&id: &ElementId| {
        changes
            .iter()
            .any(|&(principal, cells)| !(world.new_documents(id).differing(new, principal) & cells).is_empty())
    };
    let is_folder = |&id: &ElementId| world.kind(id) == Some(Kind::Folder);
    if changes.is_empty() { 0 } else { world.subtree(folder).filter(is_folder).filter(is_behind).count() }
}

#[component]
pub fn NewDocuments(folder: ElementId, obstacle: Memo<Option<String>>) -> impl IntoView {
    let store = Store::get();
    let entries = Memo::new(move |_| store.world.read().new_documents(folder).clone());
    let baseline = Memo::new(move |_| {
        let committed = store.committed.read();
        let is_comparable = store.moment.read().is_none() && committed.contains(folder);
        if is_comparable { committed.new_documents(folder).clone() } else { entries.get() }
    });
    let cells = Cells::new(folder, List::NewDocuments, entries, baseline);
    let throughout = Memo::new(move |_| {
        let edits = edits_between(&store.world.read(), &baseline.read(), &entries.read());
        Vec::from_iter(
            edits.into_iter().map(|edit| List::NewDocuments.action(Selection::subtree(store.reference(folder)), edit)),
        )
    });
    // A manager's edit may leave some behind for good, so it is offered only until it has been staged.
    let behind = Memo::new(move |_| {
        let is_staged = store.with_staged(|staged| throughout.read().iter().all(|action| staged.contains(action)));
        if is_staged { 0 } else { subfolders_behind(&store.world.read(), folder, &baseline.read()) }
    });
    let has_entries = move || [entries, baseline].iter().any(|list| !list.read().entries().is_empty());
    let is_asked_for = RwSignal::new(false);
    let invitation = move || {
        view! {
            <button type="button" hidden=move || obstacle.read().is_some() on:click=move |_| is_asked_for.set(true)>
                "Name publishers for new documents…"
            </button>
        }
    };
    // Once it has been shown it stays, so that clearing the last cell does not take the grid from under the reader.
    let is_shown = Memo::new(move |was_shown| was_shown == Some(&true) || is_asked_for.get() || has_entries());
    view! {
        <Show when=move || is_shown.get() fallback=invitation>
            <section class="stack new-documents" aria-label="New documents">
                <h3>"New documents"</h3>
                <p class="quiet">
                    "Each document added here gets these on top of its copy of the ACL, and each new subfolder gets \
                    this list. It gives nothing on the folder, or on the documents that are here now."
                </p>
                <AclGrid
                    label="Entries for new documents"
                    acl=entries
                    baseline
                    permissions=Kind::Document.permissions()
                    obstacle
                    on_edit=move |edit| cells.edit(edit)
                    on_end=Callback::new(move |principal| cells.ending.set(Some(principal)))
                />
                <Show when=move || { behind.get() > 0 && obstacle.read().is_none() }>
                    <button type="button" on:click=move |_| store.stage_or_warn(throughout.get_untracked())>
                        {move || format!("Do the same in {}", count(behind.get(), "subfolder"))}
                    </button>
                </Show>
            </section>
            {cells.end_form()}
        </Show>
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::Publish;
    use whocan_core::{Actor, Context};

    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn subfolders_are_offered_the_cells_that_changed_until_they_have_them() {
        let after = |state: &Repository, action| {
            state.plan(Context::new(Actor::Operator, 0), &[action]).unwrap().after().clone()
        };
        let grant = AclEdit::Allow { principal: "group:editors".into(), permissions: Publish.into() };
        let world = after(&fixture::repository(), List::NewDocuments.action("/News".into(), grant.clone()));
        let (news, none) = (element(&world, "/News"), Acl::default());
        assert_eq!(edits_between(&world, &none, world.new_documents(news)), std::slice::from_ref(&grant));
        assert_eq!(subfolders_behind(&world, news, &none), 1);
        assert_eq!(
            subfolders_behind(&after(&world, List::NewDocuments.action(Selection::subtree(news), grant)), news, &none),
            0
        );
    }
}
