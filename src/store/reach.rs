//! What a person can get to, by browsing or by a direct link.

use fixedbitset::FixedBitSet;
use whocan_core::{ElementId, Permissions, Repository, View};

use super::Shared;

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

/// Whether the person holds something on the element that no amount of clicking would lead them to.
pub fn is_link_only(view: &View, element: ElementId) -> bool {
    !view.permissions(element).is_empty() && !view.can_browse_to(element)
}
