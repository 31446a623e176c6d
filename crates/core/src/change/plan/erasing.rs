//! Taking elements and principals out of the draft, with all that refers to them.
//!
//! Finding what refers to something takes a pass over the repository, so deletions in a row share one.

use rustc_hash::FxHashSet;

use super::Planner;
use super::meter::{PLACING_WORK, ROWS_A_STEP};
use crate::{Acl, Action, Details, ElementId, Error, Kind, Policy, Principal};

/// What has gone from the draft, and may still be referred to.
#[derive(Default)]
pub(super) struct LooseEnds {
    elements: FxHashSet<ElementId>,
    /// The kind among them that the most can link to.
    widest: Option<Kind>,
    principals: FxHashSet<Principal>,
}

impl LooseEnds {
    /// Whether the action can do without their being tied up first.
    pub fn can_wait_for(&self, action: &Action) -> bool {
        matches!(action, Action::Delete { .. }) && self.principals.is_empty()
            || matches!(action, Action::DeletePrincipal { .. }) && self.elements.is_empty()
    }
}

impl Planner<'_> {
    /// Takes elements out, unchecked.
    pub(super) fn erase(&mut self, doomed: &[ElementId]) -> Result<(), Error> {
        self.meter.work(doomed.len() * PLACING_WORK)?;
        let places = Vec::from_iter(doomed.iter().filter_map(|&id| Some((id, self.draft.kind(id)?, None))));
        self.draft.set_places(&places);
        self.draft.set_policy(doomed, None);
        let none = Acl::default();
        for (id, kind, _) in places {
            self.meter.rewrite(self.draft.details(id))?;
            self.draft.set_details(id, Details::default());
            self.draft.set_new_documents(id, &none);
            if !matches!(kind, Kind::Folder | Kind::LayoutDescriptor) {
                let LooseEnds { elements, widest, .. } = &mut self.loose_ends;
                elements.insert(id);
                *widest = widest.filter(|&widest| widest != Kind::Document).or(Some(kind));
            }
        }
        Ok(())
    }

    /// Takes a principal out, unchecked.
    pub(super) fn erase_principal(&mut self, principal: Principal) {
        match principal {
            Principal::User(user) => self.draft.directory.set_user(user, None),
            Principal::Group(group) => {
                self.empty_group(group);
                self.draft.directory.set_group(group, None);
            }
        }
        self.draft.catalog_mut().set_auditor(principal, false);
        self.draft.catalog_mut().identities.set(principal, None);
        self.loose_ends.principals.insert(principal);
    }

    /// Removes every link, entry, membership and check-out that names something which has been erased.
    pub(super) fn tie_loose_ends(&mut self) -> Result<(), Error> {
        let LooseEnds { elements, widest, principals } = std::mem::take(&mut self.loose_ends);
        if let Some(kind) = widest {
            self.unlink(&elements, kind)?;
        }
        if principals.is_empty() { Ok(()) } else { self.unname(&principals) }
    }

    fn unlink(&mut self, gone: &FxHashSet<ElementId>, widest: Kind) -> Result<(), Error> {
        let mut linking = Vec::new();
        for (id, details) in self.draft.able_to_link_to(widest) {
            self.meter.work(1)?;
            linking.extend(details.links().any(|link| gone.contains(&link)).then_some(id));
        }
        linking
            .into_iter()
            .try_for_each(|id| self.edit_details(id, |details| details.retain_links(|link| !gone.contains(&link))))
    }

    fn unname(&mut self, gone: &FxHashSet<Principal>) -> Result<(), Error> {
        self.meter.work(self.draft.id_bound() / ROWS_A_STEP + self.draft.policies.slots().len())?;
        let is_held = |details: &Details| details.checked_out_by.is_some_and(|holder| gone.contains(&holder.into()));
        for document in Vec::from_iter(self.draft.all_details().filter(|(_, all)| is_held(all)).map(|(id, _)| id)) {
            self.edit_details(document, |details| details.checked_out_by = None)?;
        }
        let directory = self.draft.directory.clone();
        for (group, _) in directory.groups() {
            let members = directory.members(group);
            let fewer: &mut dyn Iterator<Item = &Principal> =
                if members.len() < gone.len() { &mut members.iter() } else { &mut gone.iter() };
            for &member in fewer.filter(|member| gone.contains(member)) {
                self.draft.directory.set_member(group, member, false);
            }
        }
        let without = |acl: &Acl| acl.of_only(&|principal| !gone.contains(&principal));
        let elements =
            self.draft.elements_where(|policy| policy.entries().iter().any(|entry| gone.contains(&entry.principal)));
        self.draft.map_policies(&elements, |old| Policy { acl: old.acl.as_ref().map(without), ..*old });
        let folders = Vec::from_iter(self.draft.all_new_documents().map(|(folder, _)| folder));
        self.draft.map_new_documents(&folders, &without);
        for master in self.draft.catalog_mut().masters.values_mut() {
            master.acl = without(&master.acl);
        }
        Ok(())
    }
}
