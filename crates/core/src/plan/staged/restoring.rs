//! The actions that put back what a step overwrites, and leave the rest of the step.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::{differing, entries, shared, taking};
use crate::order::distinct;
use crate::{
    Acl, AclEdit, Action, Details, Edit, Effect, ElementId, ElementRef, Kind, Metadata, Permissions, Policy, Principal,
    Repository, Selection, Swap,
};

/// One edit to the ACLs of many elements.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Mend {
    Cells(Principal, Effect, Permissions),
    Whole(Option<Acl>),
    Restriction(bool, Permissions),
}

struct Restoring<'a> {
    /// What is committed, and is to stand.
    now: &'a Repository,
    /// The state after the step, with what has been put back in its templates and details so far.
    draft: Repository,
    mends: BTreeMap<Mend, Vec<ElementId>>,
    actions: Vec<Action>,
}

/// `edits` are narrowed to what the step overwrites. `None` if it cannot be parted from them, as a deletion cannot.
pub(super) fn restore<'a>(
    now: &Repository,
    after: &Repository,
    edits: impl Iterator<Item = &'a Edit>,
) -> Option<Vec<Action>> {
    let mut restoring = Restoring { now, draft: after.clone(), mends: BTreeMap::new(), actions: Vec::new() };
    for edit in edits {
        restoring.put_back(edit)?;
    }
    let Restoring { mends, mut actions, draft: Repository { directory, .. }, .. } = restoring;
    for (mend, elements) in mends {
        let edit = match mend {
            Mend::Cells(who, effect, permissions) => AclEdit::set(directory.reference(who), effect, permissions),
            Mend::Whole(Some(acl)) => AclEdit::SetAcl(acl.named(&directory)),
            Mend::Whole(None) => AclEdit::RemoveAcl,
            Mend::Restriction(true, permissions) => AclEdit::Restrict(permissions),
            Mend::Restriction(false, permissions) => AclEdit::Lift(permissions),
        };
        actions.push(Action::assign(Selection::of(&distinct(elements.into_iter())), edit));
    }
    Some(actions)
}

impl Restoring<'_> {
    fn put_back(&mut self, edit: &Edit) -> Option<()> {
        match edit {
            Edit::Policy(elements, Swap { before: Some(was), after: Some(is) }) => {
                elements.iter().try_for_each(|&id| self.policy(id, was, is))?;
            }
            Edit::Members { group, added, removed } => {
                for &member in added.iter().chain(removed) {
                    let is_member = self.now.directory.members(*group).contains(&member);
                    let directory = &self.draft.directory;
                    let (group, member) = (directory.id_of(*group).to_owned(), directory.reference(member));
                    let action = if is_member {
                        Action::AddMember { group, member }
                    } else {
                        Action::RemoveMember { group, member }
                    };
                    self.actions.push(action);
                }
            }
            Edit::Role(key, Swap { before: Some(was), after: Some(is) }) => {
                let (now, role) = self.now.catalog.roles.get(key).zip(self.draft.catalog_mut().roles.get_mut(key))?;
                for kind in Kind::ALL {
                    let theirs = was.on(kind).differing_from(is.on(kind));
                    role.permissions.insert(kind, (role.on(kind) - theirs) | (now.on(kind) & theirs));
                }
                self.actions.push(Action::SaveRole(role.clone()));
            }
            Edit::MasterAcl(key, Swap { before: Some(was), after: Some(is) }) => {
                let (now, master) =
                    self.now.catalog.masters.get(key).zip(self.draft.catalog_mut().masters.get_mut(key))?;
                master.acl = taking(&master.acl, &shared([&was.acl, &is.acl], [&was.acl, &is.acl]), &now.acl);
                let (name, acl) = (master.name.clone(), master.acl.clone());
                self.actions.push(Action::SaveMasterAcl { name, acl: acl.named(&self.draft.directory) });
            }
            Edit::Details(id, swap) => self.details(*id, swap)?,
            _ => return None,
        }
        Some(())
    }

    fn policy(&mut self, id: ElementId, was: &Policy, is: &Policy) -> Option<()> {
        let (now, mine) = self.now.policy(id).zip(self.draft.policy(id))?;
        let mut mend = |mend| self.mends.entry(mend).or_default().push(id);
        let restricted = was.restricted.differing_from(is.restricted);
        for (is_on, permissions) in [(true, restricted & now.restricted), (false, restricted - now.restricted)] {
            if !permissions.is_empty() {
                mend(Mend::Restriction(is_on, permissions));
            }
        }
        if now.acl.is_some() != mine.acl.is_some() && was.acl != is.acl {
            mend(Mend::Whole(now.acl.clone()));
            return Some(());
        }
        for (was, is) in entries(was).differences(&entries(is)) {
            for effect in [Effect::Allow, Effect::Deny, Effect::Unset] {
                let permissions = differing(was, is) & now.entry(is.principal).saying(effect);
                if !permissions.is_empty() {
                    mend(Mend::Cells(is.principal, effect, permissions));
                }
            }
        }
        Some(())
    }

    /// Puts back what a form can edit. Versions, publication, check-outs and filing each have a step to themselves.
    fn details(&mut self, id: ElementId, Swap { before: was, after: is }: &Swap<Details>) -> Option<()> {
        let beyond_forms = |of: &Details| (of.versions.len(), of.published, of.checked_out_by, of.categories.clone());
        if beyond_forms(was) != beyond_forms(is) {
            return None;
        }
        let (now, mut mine) = (self.now.details(id), self.draft.details(id).clone());
        let links = |mine: &mut BTreeSet<ElementId>, theirs: BTreeSet<ElementId>, now| {
            *mine = &(&*mine - &theirs) | &(&theirs & now);
            (!theirs.is_empty()).then(|| mine.iter().copied().map(ElementRef::Id).collect())
        };
        let fields = was.values.keys().chain(is.values.keys());
        let value = |field| (self.draft.name(field).to_owned(), now.values.get(&field).cloned().unwrap_or_default());
        let set = Metadata {
            description: (was.description != is.description).then(|| now.description.clone()),
            doc_type: (was.doc_type != is.doc_type).then(|| now.doc_type.map(Into::into)),
            values: fields.filter(|&field| was.values.get(field) != is.values.get(field)).copied().map(value).collect(),
            fields: links(&mut mine.fields, &was.fields ^ &is.fields, &now.fields),
            styles: links(&mut mine.styles, &was.styles ^ &is.styles, &now.styles),
            client: (was.client != is.client).then(|| now.client.clone()),
            layout: (was.layout != is.layout).then(|| now.layout.map(Into::into)),
        };
        self.draft.contains(id).then(|| self.draft.set_details(id, mine))?;
        self.actions.push(Action::Describe { element: id.into(), set });
        Some(())
    }
}
