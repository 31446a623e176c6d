//! What is only staged has a provisional number, which any commit that creates something may take from it.

use leptos::prelude::*;
use whocan_core::{Action, Assignment, ElementId, ElementRef, Principal, Repository};

use super::{Shared, Store};
use crate::platform::nav::ELEMENT_PARAMETERS;

/// What the numbers that a screen holds from before a commit have become.
pub struct Renumbering {
    old_committed: Shared<Repository>,
    old_world: Shared<Repository>,
    world: Shared<Repository>,
}

impl Renumbering {
    /// `None` if it was staged and is no more.
    pub fn element(&self, id: ElementId) -> Option<ElementId> {
        match reference(&self.old_committed, &self.old_world, id) {
            ElementRef::Id(id) => Some(id),
            path => self.world.resolve(&path).ok(),
        }
    }

    pub fn elements(&self, ids: &[ElementId]) -> Vec<ElementId> {
        ids.iter().filter_map(|&id| self.element(id)).collect()
    }

    /// `None` if it was staged and is no more.
    pub fn principal(&self, principal: Option<Principal>) -> Option<Principal> {
        let principal = principal?;
        if self.old_committed.directory().contains(principal) {
            return Some(principal);
        }
        self.world.directory().resolve(&self.old_world.directory().reference(principal)).ok()
    }

    /// The first element id that may have been provisional.
    pub fn first_provisional(&self) -> usize {
        self.old_committed.id_bound()
    }
}

fn reference(committed: &Repository, world: &Repository, id: ElementId) -> ElementRef {
    if committed.contains(id) || !world.contains(id) {
        return id.into();
    }
    // The path starts at a committed container, because those above that may be hidden from the user.
    let mut path = world.name(id).to_owned();
    for above in world.ancestors(id) {
        if committed.contains(above) {
            return ElementRef::Path(format!("{above}/{path}"));
        }
        path = format!("{}/{path}", world.name(above));
    }
    ElementRef::Path(world.address(id))
}

impl Store {
    /// How an action should name an element: by id, or by path if it is only staged.
    pub fn reference(self, id: ElementId) -> ElementRef {
        reference(&self.committed.read_untracked(), &self.world.read_untracked(), id)
    }

    /// Names elements by [`Store::reference`] in actions that the core has made, which names them all by id.
    pub(super) fn anchor(self, actions: &mut [Action]) {
        let (committed, world) = (self.committed.get_untracked(), self.world.get_untracked());
        for named in actions.iter_mut().filter(|_| committed != world).flat_map(element_lists).flatten() {
            if let ElementRef::Id(id) = *named {
                *named = reference(&committed, &world, id);
            }
        }
    }

    /// Tells `follow` of each commit that arrives while changes are staged.
    pub fn on_renumbering(self, follow: impl Fn(&Renumbering) + Send + Sync + 'static) {
        self.watch_numbers(Box::new(follow));
    }

    /// A form's choice of element, which stays on that element whatever its number becomes.
    pub fn chosen_element(self, first: Option<ElementId>) -> RwSignal<Option<ElementId>> {
        let chosen = RwSignal::new(first);
        self.on_renumbering(move |renumbering| {
            chosen.set(chosen.get_untracked().and_then(|id| renumbering.element(id)))
        });
        chosen
    }

    /// As [`Store::chosen_element`], for a user or group.
    pub fn chosen_principal(self, first: Option<Principal>) -> RwSignal<Option<Principal>> {
        let chosen = RwSignal::new(first);
        self.on_renumbering(move |renumbering| chosen.set(renumbering.principal(chosen.get_untracked())));
        chosen
    }

    pub(super) fn renumber_the_address(self) {
        self.on_renumbering(move |renumbering| {
            let mut moved = Vec::new();
            for key in ELEMENT_PARAMETERS {
                let Some(old) = self.nav.param(key).and_then(|id| id.parse().ok()).map(ElementId) else { continue };
                let new = renumbering.element(old);
                if new != Some(old) {
                    moved.push((key, new.map(|id| id.to_string()).unwrap_or_default()));
                }
            }
            if !moved.is_empty() {
                self.nav.adjust(&Vec::from_iter(moved.iter().map(|(key, id)| (*key, id.as_str()))));
            }
        });
    }

    fn watch_numbers(self, follow: Box<dyn Fn(&Renumbering) + Send + Sync>) {
        Effect::watch(
            move || (self.committed.get(), self.world.get()),
            move |(committed, world), before, _| {
                let Some((old_committed, old_world)) = before.cloned() else { return };
                if old_committed != *committed && old_committed != old_world && self.moment.read_untracked().is_none() {
                    follow(&Renumbering { old_committed, old_world, world: world.clone() });
                }
            },
            false,
        );
    }
}

/// The elements of an action that works on a list of them, and then those that it passes over.
pub(super) fn element_lists(action: &mut Action) -> Vec<&mut Vec<ElementRef>> {
    match action {
        Action::Assign(Assignment { to, .. }) => vec![&mut to.elements],
        Action::AssignExcept { assignment: Assignment { to, .. }, except, .. }
        | Action::AssignNewDocuments { assignment: Assignment { to, .. }, except } => vec![&mut to.elements, except],
        Action::AcceptFinding { elements, .. } | Action::ReopenFinding { elements, .. } => vec![elements],
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{Actor, Context, Kind};

    use super::*;
    use crate::fixture::{self, element, user};

    fn with(repository: &Repository, name: &str) -> Shared<Repository> {
        let actions = [
            Action::Create { kind: Kind::Folder, parent: Some("/News".into()), name: name.to_owned(), acl: None },
            Action::CreateUser { id: name.to_owned(), name: String::new(), email: String::new() },
        ];
        Shared::new(repository.plan(Context::new(Actor::Operator, 0), &actions).unwrap().after().clone())
    }

    #[test]
    fn what_is_staged_is_followed_to_its_new_number() {
        let old_committed = Shared::new(fixture::repository());
        let (old_world, world) = (with(&old_committed, "mine"), with(&with(&old_committed, "theirs"), "mine"));
        let (folder, person) = (element(&old_world, "/News/mine"), user(&old_world, "mine"));
        assert_eq!((element(&world, "/News/theirs"), user(&world, "theirs")), (folder, person));

        let renumbering = Renumbering { old_committed, old_world, world: world.clone() };
        let news = element(&world, "/News");
        assert_eq!(renumbering.elements(&[news, folder]), [news, element(&world, "/News/mine")]);
        assert_eq!(renumbering.principal(Some(person.into())), Some(user(&world, "mine").into()));
    }
}
