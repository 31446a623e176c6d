//! A copy of a repository that holds only what one actor may see, for sending to their browser.

mod changes;
mod history;
mod missed;
mod outline;
mod people;
mod transition;

use std::sync::Arc;

use fixedbitset::FixedBitSet;

pub use self::transition::Transition;
use crate::Permission::{Protect, Read};
use crate::model::catalog::Catalog;
use crate::state::order::sort_by;
use crate::{Acl, Directory, ElementId, Entry, Permissions, Policy, PolicyId, Repository, Sight, UserId, name_order};

/// What one user's copy holds of one state.
struct Redactor<'a> {
    sight: Sight<'a>,
    source: &'a Repository,
    me: UserId,
    is_manager: bool,
}

impl Sight<'_> {
    /// The repository with everything hidden from the actor taken out. Ids are unchanged.
    ///
    /// The actor holds exactly the same permissions in the copy. Where they hold PROTECT, so does everyone
    /// else. An ACL that they may not view is replaced by one entry that says what they hold.
    pub fn redacted(&self) -> Repository {
        let Some(redactor) = Redactor::of(*self) else { return self.outlined() };
        let held = self.repository.held_by_policy(redactor.me);
        Redactor { sight: self.remembering(&held), ..redactor }.copy()
    }

    /// As [`Sight::redacted`], given `copy`, which is the actor's copy of the earlier state `before`.
    ///
    /// It costs as much as a [`Transition`] does, or a new copy where that gives no edits.
    pub fn redacted_since(&self, before: &Repository, copy: &Repository) -> Repository {
        let user = self.authority.user().filter(|_| !self.is_administrator());
        let edits = user.and_then(|user| Transition::new(before, self.repository).seen_by(user));
        let Some(edits) = edits else { return self.redacted() };
        let mut copy = copy.clone();
        copy.apply(&edits);
        copy
    }

    /// Whether the actor may view the element's ACL, and with it a folder's entries for new documents.
    pub(crate) fn shows_acl(&self, element: ElementId) -> bool {
        self.sees_everything || shows_acl(self.permissions(element))
    }

    /// The element's policy in the actor's copy.
    pub(crate) fn visible_policy(&self, element: ElementId) -> Option<Policy> {
        let (Some(me), Err(_)) = (self.authority.user(), self.acl(element)) else {
            return self.repository.policy(element).cloned();
        };
        let is_manager = element == ElementId::CONTENT_ADMIN && self.is_manager();
        Redactor { sight: *self, source: self.repository, me, is_manager }.visible_policy(element)
    }
}

impl<'a> Redactor<'a> {
    /// `None` if no name or ACL is hidden from the actor.
    fn of(sight: Sight<'a>) -> Option<Self> {
        let me = sight.authority.user().filter(|_| !sight.sees_everything)?;
        Some(Self { sight, source: sight.repository, me, is_manager: sight.is_manager() })
    }

    /// The catalog of the copy, without its accepted findings.
    fn catalog(&self) -> Catalog {
        let Catalog { without_acl, own_acl, reasons, ref roles, ref masters, .. } = *self.source.catalog;
        let (roles, masters) = if self.is_manager { (roles.clone(), masters.clone()) } else { Default::default() };
        Catalog { without_acl, own_acl, reasons, roles, masters, ..Catalog::default() }
    }

    fn copy(&self) -> Repository {
        let (source, mut catalog) = (self.source, self.catalog());
        if self.is_manager {
            for (&cause, rows) in &source.catalog.accepted {
                for (&id, &digest) in rows.iter().filter(|&(&id, _)| self.sight.holds(Protect, id)) {
                    catalog.set_accepted(cause, id, Some(digest));
                }
            }
        }
        let mut copy = Repository::vacant(Directory::new(), catalog);
        self.fill_columns(&mut copy);
        self.index_children(&mut copy);
        for (id, _) in source.all_details() {
            if copy.contains(id) {
                copy.set_details(id, self.sight.details(id));
            }
        }
        for (folder, entries) in source.all_new_documents().filter(|&(folder, _)| self.sight.shows_acl(folder)) {
            copy.set_new_documents(folder, entries);
        }
        copy.directory = if self.is_manager { self.whole_directory() } else { self.excerpt_of_directory(&copy) };
        copy
    }

    fn fill_columns(&self, copy: &mut Repository) {
        let source = self.source;
        let known: Vec<ElementId> = source.elements().filter(|&id| self.sight.knows(id)).collect();
        // The columns end with the last known element, or their length would tell how many are hidden after it.
        let rows = known.last().map_or(0, |last| last.index() + 1);
        let mut is_known = FixedBitSet::with_capacity(rows);
        is_known.extend(known.iter().map(|id| id.index()));
        let each_row = || (0..rows).map(|row| is_known.contains(row).then_some(ElementId::at(row)));
        copy.parents = each_row().map(|id| id.and_then(|id| self.sight.parent(id)).map_or(0, |id| id.0)).collect();
        copy.names = each_row().map(|id| id.map_or("", |id| source.name(id))).collect();

        let mut renumbered = vec![PolicyId::VACANT; source.policies.slots().len()];
        for class in source.partition(&known).classes {
            if let Some(policy) = self.visible_policy(class.first) {
                renumbered[class.pair.0.index()] = copy.policies.acquire(&policy, class.size);
            }
        }
        let renumber = |id| renumbered[source.policy_id(id).index()];
        copy.policy_ids = each_row().map(|id| id.map_or(PolicyId::VACANT, renumber)).collect();
    }

    /// A container's children are already in name order. Only those whose container is hidden need sorting.
    fn index_children(&self, copy: &mut Repository) {
        for container in (0..self.source.children.len()).map(ElementId::at) {
            let children = self.source.children(container).iter().copied();
            let shown: Vec<_> = children.filter(|&child| copy.parent(child) == Some(container)).collect();
            if !shown.is_empty() {
                *copy.children.slot(container.index()) = Some(Arc::new(shown));
            }
        }
        let mut strays: Vec<_> = copy.elements().filter(|&id| !id.is_built_in() && copy.parent(id).is_none()).collect();
        sort_by(&mut strays, |&a, &b| name_order(copy.name(a), copy.name(b)));
        for id in strays {
            if let Some(kind) = copy.kind(id) {
                Arc::make_mut(&mut copy.top_level[kind as usize]).push(id);
            }
        }
    }

    fn visible_policy(&self, element: ElementId) -> Option<Policy> {
        let policy = self.source.policy(element)?;
        let held = self.sight.permissions(element);
        if shows_acl(held) || self.sight.sees_everything {
            return Some(policy.clone());
        }
        let allow = |user: UserId, permissions| Entry::new(user.into(), permissions, Permissions::NONE);
        let acl: Acl = if element == ElementId::CONTENT_ADMIN && self.is_manager {
            // Administrators can reach what a manager manages, so the manager may know who they are.
            self.source.administrators().into_iter().map(|user| allow(user, Read.into())).collect()
        } else {
            [allow(self.me, held)].into_iter().collect()
        };
        Some(Policy { acl: Some(acl), ..Policy::bare(policy.kind) })
    }
}

fn shows_acl(held: Permissions) -> bool {
    held.contains(Read) || held.contains(Protect)
}
