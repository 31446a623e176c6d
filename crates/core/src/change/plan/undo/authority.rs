//! An undo needs what the same edits would need if they were made directly.

use rustc_hash::FxHashSet;

use crate::Capability::{Appoint, Configure, Govern, ManagePeople};
use crate::Permission::{Protect, Publish, Read, Write};
use crate::change::plan::Planner;
use crate::{Commit, Details, Edit, ElementId, Error, Kind, Missing, Origin, Permission, Place, Revision, Swap};

impl<'a> Planner<'a> {
    /// The log is hidden from non-administrators, so someone else's commit and a missing one get the same answer.
    pub(super) fn undoable(&self, revision: Revision) -> Result<&'a Commit, Error> {
        let commit = self.context.log.iter().rev().find(|commit| commit.revision == revision);
        let me = self.context.authority.user();
        let is_own = |commit: &Commit| me.is_some_and(|user| commit.is_by(user, &self.before.directory));
        if !commit.is_some_and(is_own) {
            self.sight.require_administrator("undo a change that is not their own")?;
        }
        if commit.is_some_and(|commit| commit.origin() == Some(Origin::Expiry)) {
            let error = Error::conflict(format!("revision {revision} is an ending, which cannot be undone"));
            return Err(error.with_hint("give the access again"));
        }
        commit.ok_or_else(|| Error::not_found(format!("no revision {revision}")))
    }

    /// Runs before anything is merged, so that no overlap is described to someone who may not see it.
    pub(super) fn authorise_undo(&self, edits: &[Edit]) -> Result<(), Error> {
        let creations = edits.iter().filter(|edit| matches!(edit, Edit::Place(_, _, Swap { before: None, .. })));
        let created: FxHashSet<ElementId> = creations.flat_map(Edit::elements).copied().collect();
        for edit in edits {
            match edit {
                Edit::WithoutAcl(_)
                | Edit::OwnAcl(_)
                | Edit::Reasons(_)
                | Edit::Guardrail(..)
                | Edit::ApprovalRule(..) => self.sight.require_to(Govern)?,
                Edit::Auditor(..) => self.sight.require_to(Appoint)?,
                Edit::Place(id, _, swap) => self.authorise_place(*id, swap)?,
                Edit::Details(id, swap) if !created.contains(id) => self.authorise_details(*id, swap)?,
                Edit::Policy(elements, Swap { before: Some(before), after: Some(after) }) => {
                    if before.restricted != after.restricted {
                        self.sight.require_administrator("restrict a permission or lift a restriction")?;
                    }
                    let is_theirs = self.sight.is_administrator() && after.kind != Kind::ContentAdmin;
                    if before.acl != after.acl && !is_theirs {
                        elements.iter().try_for_each(|&element| self.require_if_present(Protect, element))?;
                    }
                }
                Edit::NewDocuments(folders, Swap { before: Some(_), after: Some(_) }) => {
                    folders.iter().try_for_each(|&folder| self.require_if_present(Protect, folder))?;
                }
                // These come and go with their element.
                Edit::Policy(..) | Edit::Details(..) | Edit::NewDocuments(..) => {}
                Edit::User(..) | Edit::Group(..) | Edit::Members { .. } | Edit::Identity(..) | Edit::End(..) => {
                    self.sight.require_to(ManagePeople)?;
                }
                Edit::Role(..) | Edit::MasterAcl(..) | Edit::Accepted(..) => self.sight.require_to(Configure)?,
                Edit::Asked(_) | Edit::Approved(_) | Edit::By(_) => {}
            }
        }
        Ok(())
    }

    fn authorise_place(&self, id: ElementId, Swap { before, after }: &Swap<Option<Place>>) -> Result<(), Error> {
        if after.is_none() {
            // What comes back has the ACL that it had then, which may since have been taken from the actor.
            self.sight.require_administrator("restore what was deleted")?;
        }
        let changes_container = before.as_ref().map(|old| old.parent) != after.as_ref().map(|new| new.parent);
        if self.draft.contains(id) && after.is_some() {
            self.require_if_present(Write, id)?;
            self.require_not_held(id)?;
            if changes_container {
                self.require_on_container(id)?;
            }
        }
        match before {
            Some(old) if changes_container => {
                self.require_if_present(Write, old.parent.unwrap_or(ElementId::CONTENT_ADMIN))
            }
            _ => Ok(()),
        }
    }

    fn authorise_details(&self, id: ElementId, Swap { before, after }: &Swap<Details>) -> Result<(), Error> {
        for &category in before.categories.symmetric_difference(&after.categories) {
            self.require_if_present(Write, category)?;
            self.require_if_present(Read, id)?;
        }
        if !self.draft.contains(id) {
            return Ok(());
        }
        if before.versions != after.versions {
            self.sight.require_administrator("take back a version")?;
        }
        if before.published != after.published {
            self.require_if_present(Publish, id)?;
        }
        if before.checked_out_by != after.checked_out_by {
            if before.checked_out_by.is_some_and(|holder| self.context.authority.user() != Some(holder)) {
                self.sight.require_administrator("check a document out to someone else")?;
            }
            self.require_if_present(Read, id)?;
        }
        let edited = |details: &Details| Details { categories: Default::default(), published: None, ..details.clone() };
        if edited(before) != edited(after) {
            self.require_if_present(Write, id)?;
            self.require_not_held(id)?;
        }
        Ok(())
    }

    /// An administrator may cancel any check-out, so none stands in the way of their undo.
    pub(super) fn require_not_held(&self, id: ElementId) -> Result<(), Error> {
        if self.sight.is_administrator() { Ok(()) } else { self.check_not_held(id) }
    }

    /// An element that is gone is either left alone, or restored by an administrator.
    fn require_if_present(&self, permission: Permission, element: ElementId) -> Result<(), Error> {
        if !self.draft.contains(element) {
            return Ok(());
        }
        if self.knows(element) {
            return self.require(permission, element);
        }
        let message = format!("to undo this you need {permission} on something that is hidden from you");
        Err(Error::security(
            message,
            Missing { permission: Some(permission), element: self.address(ElementId::ROOT_FOLDER) },
        ))
    }
}
