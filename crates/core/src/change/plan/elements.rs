//! Creating, renaming, moving, copying and deleting elements.

use rustc_hash::FxHashMap;

use super::meter::{self, ENTRIES_A_STEP, ITEM_BYTES, PLACING_WORK};
use super::{Planner, Step};
use crate::Permission::{Protect, Read, Write};
use crate::model::path::MAX_DEPTH;
use crate::state::column::CHUNK;
use crate::state::names::check_name;
use crate::text::error::quote;
use crate::{AclsFrom, Details, ElementId, ElementRef, Error, Kind, Missing, NamedEntry, Permissions, Policy};

/// In a redacted repository, elements whose containers are hidden sit side by side without being siblings.
pub(super) fn has_siblings(kind: Kind, parent: Option<ElementId>) -> bool {
    parent.is_some() || kind.container().is_none()
}

fn also_restricting(policy: &Policy, permissions: Permissions) -> Policy {
    Policy { restricted: policy.restricted | (permissions & policy.kind.permissions()), ..policy.clone() }
}

impl Planner<'_> {
    pub(super) fn create(
        &mut self,
        kind: Kind,
        parent: Option<&ElementRef>,
        name: &str,
        acl: Option<&[NamedEntry]>,
    ) -> Step {
        let parent = self.target(kind, parent)?;
        self.check_vacant(kind, parent, name)?;
        self.check_depth(parent, 1)?;
        let copy = self.inherited(kind, parent);
        let policy = match acl {
            Some(entries) => {
                // Spelling out what the container allows for a time must not make it permanent.
                let own = self.acl(entries, |named| kind.check(named))?;
                let is_seen = parent.is_some_and(|parent| self.is_new(parent) || self.sight.shows_acl(parent));
                Policy {
                    acl: Some(own.with_ends(copy.ends().iter().copied().filter(|_| is_seen))),
                    ..Policy::bare(kind)
                }
            }
            None => copy,
        };
        self.note_copy_of(parent.filter(|_| acl.is_none() && kind.copies_container()));
        let id = self.add(parent, name, &policy)?;
        self.notes.created.push(id);
        Ok(format!("Create {}", self.label(id)))
    }

    pub(super) fn rename(&mut self, element: &ElementRef, name: &str) -> Step {
        let (id, kind) = self.movable(element, "renamed")?;
        self.require(Write, id)?;
        self.check_not_held(id)?;
        let (words, parent) = (format!("Rename {} to {name}", self.label(id)), self.draft.parent(id));
        if name != self.draft.name(id) {
            // Its own name, composed differently, is no obstacle.
            if self.draft.named(kind, parent, name) != Some(id) {
                self.check_vacant(kind, parent, name)?;
            }
            self.charge_for_placing(kind, parent)?;
            self.draft.set_place(id, kind, Some((parent, name)));
        }
        Ok(words)
    }

    pub(super) fn relocate(&mut self, element: &ElementRef, to: &ElementRef, acls: AclsFrom) -> Step {
        let (id, kind) = self.movable(element, "moved")?;
        self.require(Write, id)?;
        self.require_on_container(id)?;
        let parent = self.target(kind, Some(to))?;
        if acls == AclsFrom::Target {
            self.require_throughout(Protect, id)?;
            // Under another ACL, whoever has checked out something inside might never be able to check it in.
            self.draft.subtree(id).try_for_each(|inside| self.check_not_held(inside))?;
        }
        self.check_not_held(id)?;
        let words =
            format!("Move {} to {}", self.label(id), parent.map(|parent| self.label(parent)).unwrap_or_default());
        if parent.is_some_and(|parent| self.draft.is_within(parent, id)) {
            return Err(Error::invalid(format!("{} cannot be moved into itself", quote(&self.address(id)))));
        }
        if parent != self.draft.parent(id) {
            let name = self.draft.name(id).to_owned();
            self.check_vacant(kind, parent, &name)?;
            self.check_depth(parent, self.height(id)?)?;
            self.charge_for_placing(kind, parent)?;
            self.draft.set_place(id, kind, Some((parent, &name)));
            self.restrict_newcomers(id, parent);
        }
        if acls == AclsFrom::Target
            && let Some(container) = parent
        {
            self.note_copy_of(parent);
            self.take_policy(id, container)?;
        }
        Ok(words)
    }

    /// What a change creates and then moves takes its container's restrictions, as if it had been created there.
    fn restrict_newcomers(&mut self, top: ElementId, parent: Option<ElementId>) {
        let restricted = self.restrictions_from(parent);
        if !restricted.is_empty() {
            let new = Vec::from_iter(self.draft.subtree(top).filter(|&id| self.is_new(id)));
            self.draft.map_policies(&new, |own| also_restricting(own, restricted));
        }
    }

    /// Only an administrator's new element can do without its container's restrictions.
    fn restrictions_from(&self, parent: Option<ElementId>) -> Permissions {
        let container = parent.filter(|_| !self.sight.is_administrator()).and_then(|parent| self.draft.policy(parent));
        container.map_or(Permissions::NONE, |container| container.restricted)
    }

    /// Only an administrator may lift a restriction, so anyone else's move keeps those that there are.
    fn take_policy(&mut self, top: ElementId, container: ElementId) -> Result<(), Error> {
        let entries = self.draft.new_documents(container).clone();
        let Some(container) = self.draft.policy(container).cloned() else { return Ok(()) };
        let elements: Vec<_> = self.draft.subtree(top).collect();
        let classes = self.draft.partition(&elements).classes.len();
        self.meter.work(elements.len() * PLACING_WORK + classes.saturating_mul(container.entries().len()))?;
        self.draft.map_policies(&elements, |own| {
            let mut policy = container.copied_to(own.kind).with_new_documents(&entries);
            policy.restricted |= if self.sight.is_administrator() { Permissions::NONE } else { own.restricted };
            policy
        });
        let folders = Vec::from_iter(elements.into_iter().filter(|&id| self.draft.kind(id) == Some(Kind::Folder)));
        self.draft.map_new_documents(&folders, &|_| entries.clone());
        Ok(())
    }

    pub(super) fn copy(
        &mut self,
        element: &ElementRef,
        to: Option<&ElementRef>,
        name: Option<&str>,
        acls: AclsFrom,
    ) -> Step {
        let (top, kind) = self.movable(element, "copied")?;
        self.require_throughout(Read, top)?;
        let target = self.target(kind, to)?;
        // What is written next to the draft no longer shares a chunk with this.
        self.meter.work(CHUNK + self.draft.id_bound() / CHUNK)?;
        let source = self.draft.clone();
        let name = name.unwrap_or(source.name(top));
        self.check_vacant(kind, target, name)?;
        self.check_depth(target, self.height(top)?)?;
        self.note_copy_of(target.filter(|_| acls == AclsFrom::Target));

        let mut copies: FxHashMap<ElementId, ElementId> = FxHashMap::default();
        let mut is_whole = true;
        for (original, own) in source.subtree(top).filter_map(|id| Some((id, source.policy(id)?))) {
            let (parent, name) = match source.parent(original).and_then(|parent| copies.get(&parent)) {
                Some(&parent) => (Some(parent), source.name(original)),
                None => (target, name),
            };
            let policy = match acls {
                AclsFrom::Source => own.clone(),
                AclsFrom::Target => {
                    parent.and_then(|id| self.draft.copy_for(own.kind, id)).unwrap_or(Policy::bare(own.kind))
                }
            };
            let copy = self.add(parent, name, &policy)?;
            if acls == AclsFrom::Source {
                self.copy_new_documents(original, copy);
            }
            // Filing and publishing need rights of their own, so a copy starts with neither.
            self.meter.add(meter::size(source.details(original)))?;
            let details = source.details(original).clone();
            let mut details =
                Details { categories: Default::default(), published: None, checked_out_by: None, ..details };
            // Nor may the actor pass on, to whoever can read the copy, what they may not see themselves.
            is_whole &= details.links().all(|link| self.knows(link));
            details.retain_links(|link| self.knows(link));
            self.draft.set_details(copy, details);
            copies.insert(original, copy);
        }
        if !is_whole {
            let copy = quote(&self.label(copies[&top]));
            self.notes.warnings.push(format!("{copy} is copied without the types, values or links hidden from you"));
        }
        self.notes.created.push(copies[&top]);
        self.notes.originals.extend(copies.iter().map(|(&original, &copy)| (copy, original)));
        Ok(format!("Copy {} to {}", self.label(top), self.label(copies[&top])))
    }

    pub(super) fn delete(&mut self, element: &ElementRef) -> Step {
        let (top, _) = self.movable(element, "deleted")?;
        self.require_on_container(top)?;
        self.require_throughout(Write, top)?;
        let doomed: Vec<ElementId> = self.draft.subtree(top).collect();
        doomed.iter().try_for_each(|&id| self.check_not_held(id))?;
        let words = format!("Delete {}", self.label(top));
        self.erase(&doomed)?;
        Ok(words)
    }

    /// Adds an element to the draft, unchecked.
    fn add(&mut self, parent: Option<ElementId>, name: &str, policy: &Policy) -> Result<ElementId, Error> {
        self.meter.add(ITEM_BYTES + name.len())?;
        self.charge_for_placing(policy.kind, parent)?;
        self.meter.work(policy.entries().len() / ENTRIES_A_STEP)?;
        let id = self.add_row(parent, policy);
        self.draft.set_place(id, policy.kind, Some((parent, name)));
        Ok(id)
    }

    /// Adds an element that has yet to be given its place.
    pub(super) fn add_row(&mut self, parent: Option<ElementId>, policy: &Policy) -> ElementId {
        let id = ElementId::at(self.draft.id_bound());
        self.draft.set_policy(&[id], Some(&also_restricting(policy, self.restrictions_from(parent))));
        parent.into_iter().for_each(|parent| self.copy_new_documents(parent, id));
        id
    }

    /// Making room among siblings shifts those that follow.
    fn charge_for_placing(&self, kind: Kind, parent: Option<ElementId>) -> Result<(), Error> {
        self.meter.work(PLACING_WORK + self.draft.siblings(kind, parent).len() / CHUNK)
    }

    pub(super) fn inherited(&self, kind: Kind, parent: Option<ElementId>) -> Policy {
        parent.map_or(Policy::bare(kind), |parent| self.draft.inherited(kind, parent))
    }

    fn movable(&self, element: &ElementRef, done: &str) -> Result<(ElementId, Kind), Error> {
        match self.element(element)? {
            (id, _) if id.is_built_in() => {
                Err(Error::invalid(format!("{} is built in and cannot be {done}", quote(&self.address(id)))))
            }
            found => Ok(found),
        }
    }

    /// The container that an element of `kind` is to be put in, once the actor is known to hold WRITE there.
    fn target(&self, kind: Kind, parent: Option<&ElementRef>) -> Result<Option<ElementId>, Error> {
        let parent = match (kind.container(), parent) {
            _ if kind == Kind::ContentAdmin => return Err(Error::already_exists("there is exactly one content-admin")),
            (Some(container), Some(parent)) => Some(self.element_of(container, parent)?),
            (Some(container), None) => return Err(Error::invalid(format!("a {kind} needs a {container} to live in"))),
            (None, Some(_)) => return Err(Error::invalid(format!("a {kind} lives at the top level, in no container"))),
            (None, None) => None,
        };
        self.require(Write, parent.unwrap_or(ElementId::CONTENT_ADMIN))?;
        Ok(parent)
    }

    /// Requires WRITE on the element's container, which for the top level is `content-admin`.
    pub(super) fn require_on_container(&self, element: ElementId) -> Result<(), Error> {
        let is_top_level = self.draft.kind(element).and_then(Kind::container).is_none();
        if let Some(container) = self.visible_parent(element).or(is_top_level.then_some(ElementId::CONTENT_ADMIN)) {
            return self.require(Write, container);
        }
        let element = self.address(element);
        let message = format!("you need WRITE on the container of {}, which is hidden from you", quote(&element));
        Err(Error::security(message, Missing { permission: Some(Write), element }))
    }

    fn check_vacant(&self, kind: Kind, parent: Option<ElementId>, name: &str) -> Result<(), Error> {
        check_name(name)?;
        match self.draft.named(kind, parent, name).filter(|_| has_siblings(kind, parent)) {
            Some(_) => Err(Error::already_exists(format!("the name {} is already taken there", quote(name)))),
            None => Ok(()),
        }
    }

    fn check_depth(&self, parent: Option<ElementId>, added: usize) -> Result<(), Error> {
        if parent.map_or(0, |parent| self.draft.ancestors(parent).count()) + added > MAX_DEPTH {
            return Err(Error::invalid(format!("a path may be at most {MAX_DEPTH} levels deep")));
        }
        Ok(())
    }

    /// How many levels the element and its contents span.
    fn height(&self, top: ElementId) -> Result<usize, Error> {
        let (mut level, mut height) = (vec![top], 0);
        while !level.is_empty() {
            self.meter.work(level.len())?;
            level = level.iter().flat_map(|&id| self.draft.children(id)).copied().collect();
            height += 1;
        }
        Ok(height)
    }
}
