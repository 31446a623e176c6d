//! What a person can get to, by browsing or by a direct link.

use fixedbitset::FixedBitSet;
use leptos::prelude::*;
use whocan_core::{ElementId, Permission, Permissions, Repository, View};

use super::{Shared, Store};

/// Narrows the tree and the list to one person's reach.
pub struct Reach {
    view: Shared<View>,
    /// What they hold something on, and the containers on the way to it.
    held: FixedBitSet,
}

impl Reach {
    pub fn new(repository: &Repository, view: Shared<View>) -> Self {
        let mut held = FixedBitSet::with_capacity(repository.id_bound());
        for element in view.elements(Permissions::ALL) {
            for step in std::iter::once(element).chain(repository.ancestors(element)) {
                if held.put(step.index()) {
                    break;
                }
            }
        }
        Self { view, held }
    }

    pub fn shows(&self, element: ElementId) -> bool {
        self.held.contains(element.index()) || self.view.can_browse_to(element)
    }
}

impl Store {
    /// The container that the person on show may not list, and that leaves them only a direct link to the element.
    pub fn barrier(self, element: ElementId) -> Option<ElementId> {
        let view = self.view.get();
        barrier(&self.world.read(), &view, element, |id| view.user() == self.me || self.may_inspect(id))
    }
}

/// A copy holds someone else's access only where it `is_known`. Elsewhere they would seem to hold nothing.
fn barrier(
    repository: &Repository,
    view: &View,
    element: ElementId,
    is_known: impl Fn(ElementId) -> bool,
) -> Option<ElementId> {
    if view.permissions(element).is_empty() || view.can_browse_to(element) || !is_known(element) {
        return None;
    }
    let details = repository.details(element);
    let has_unknown_way = details.doc_type.iter().chain(&details.categories).any(|&list| !is_known(list));
    let is_closed = |&above: &ElementId| !view.permissions(above).contains(Permission::List) && is_known(above);
    repository.ancestors(element).find(is_closed).filter(|_| !has_unknown_way)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{self, element, user};

    #[test]
    fn a_category_or_a_type_that_can_be_listed_is_a_way_to_its_documents() {
        let repository = fixture::filed();
        let view = repository.view(user(&repository, "bob"));
        let barrier = |path| barrier(&repository, &view, element(&repository, path), |_| true);
        assert_eq!(["/sport.txt", "/memo.txt", "/stray.txt"].map(barrier), [None, None, Some(ElementId::ROOT_FOLDER)]);
    }

    #[test]
    fn a_container_that_the_reader_does_not_manage_is_not_called_closed() {
        let repository = fixture::repository();
        let view = repository.view(user(&repository, "bob"));
        let [inner, link] = ["/Vault/Inner", "/Vault/Inner/budget-link.txt"].map(|path| element(&repository, path));
        assert_eq!(barrier(&repository, &view, link, |_| true), Some(inner));
        assert_eq!(barrier(&repository, &view, link, |id| id == link), None);
    }
}
