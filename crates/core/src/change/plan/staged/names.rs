//! The names by which an action refers to things, and following those things through renames.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::spelling::stored_key;
use crate::{AclEdit, Action, Bundle, Edit, ElementRef, Kind, Metadata, NamedEntry, Swap, UserUpdate, fold};

/// What a name is the name of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    User,
    Group,
    Field,
    Role,
    MasterAcl,
}

/// A name, in the form in which it is compared.
pub(super) type Name = (Sort, String);

impl Sort {
    pub fn name(self, text: &str) -> Name {
        let compared = match self {
            Self::User | Self::Group => fold(text),
            Self::Role | Self::MasterAcl => stored_key(text),
            Self::Field => text.to_owned(),
        };
        (self, compared)
    }
}

/// Is shown each name that an action looks up, and may change it.
struct Visitor<'a>(&'a mut dyn FnMut(Sort, &mut String));

impl Action {
    /// Makes actions that were written before one commit name the same users, groups, fields and templates after it.
    ///
    /// It says whether any had to change.
    pub fn follow_renames(actions: &mut [Self], edits: &[Edit]) -> bool {
        Self::rename(actions, edits.iter().filter_map(rename).chain(template_renames(edits)).collect())
    }

    pub(super) fn rename(actions: &mut [Self], mut renames: FxHashMap<Name, &str>) -> bool {
        let mut has_changed = false;
        for action in actions {
            if renames.is_empty() {
                break;
            }
            action.visit_names(&mut |sort, name| {
                if let Some(&new) = renames.get(&sort.name(name)) {
                    (*name, has_changed) = (new.to_owned(), true);
                }
            });
            // From here on, the name means what this step gave it to.
            if let Some(given) = action.name_given() {
                renames.remove(&given);
            }
        }
        has_changed
    }

    fn name_given(&self) -> Option<Name> {
        Some(match self {
            Self::CreateUser { id, .. } | Self::UpdateUser { set: UserUpdate { id: Some(id), .. }, .. } => {
                Sort::User.name(id)
            }
            Self::CreateGroup { id, .. } | Self::UpdateGroup { new_id: Some(id), .. } => Sort::Group.name(id),
            Self::Create { kind: Kind::Field, name, .. } => Sort::Field.name(name),
            Self::SaveRole(role) => Sort::Role.name(&role.name),
            Self::SaveMasterAcl { name, .. } => Sort::MasterAcl.name(name),
            _ => return None,
        })
    }

    /// The elements that it names to act on, act in or pass over.
    pub fn elements(&self) -> Vec<&ElementRef> {
        match self {
            Self::Assign(assignment) => assignment.to.elements.iter().collect(),
            Self::AssignExcept { assignment, except, .. } | Self::AssignNewDocuments { assignment, except } => {
                assignment.to.elements.iter().chain(except).collect()
            }
            Self::Create { parent, .. } => parent.iter().collect(),
            Self::Move { element, to, .. } => vec![element, to],
            Self::Copy { element, to, .. } => to.iter().chain([element]).collect(),
            Self::File { document, category } | Self::Unfile { document, category } => vec![document, category],
            Self::Rename { element, .. } | Self::Delete { element } | Self::Describe { element, .. } => vec![element],
            Self::CheckOut { document }
            | Self::CancelCheckOut { document }
            | Self::CheckIn { document, .. }
            | Self::Publish { document, .. }
            | Self::Withdraw { document } => vec![document],
            Self::SaveGuardrail(guardrail) => vec![&guardrail.under],
            Self::SaveApprovalRule(rule) => vec![&rule.under],
            Self::AcceptFinding { elements, .. } | Self::ReopenFinding { elements, .. } => elements.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Whose entries it passes on, and to whom.
    pub(super) fn succession(&self) -> Option<[&str; 2]> {
        match self {
            Self::HandOver(handover) => Some([&handover.from, &handover.to]),
            Self::Assign(assignment)
            | Self::AssignExcept { assignment, .. }
            | Self::AssignNewDocuments { assignment, .. } => match &assignment.edit {
                AclEdit::ReplacePrincipal { principal, by } => Some([principal, by]),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn visit_names(&mut self, visit: &mut dyn FnMut(Sort, &mut String)) {
        let mut visitor = Visitor(visit);
        match self {
            Self::Assign(assignment) | Self::AssignNewDocuments { assignment, .. } => {
                visitor.edit(&mut assignment.edit)
            }
            Self::AssignExcept { assignment, spare, .. } => {
                visitor.edit(&mut assignment.edit);
                spare.iter_mut().flat_map(|spared| &mut spared.principal).for_each(|who| visitor.principal(who));
            }
            Self::Create { acl, .. } => visitor.entries(acl.as_deref_mut().unwrap_or_default()),
            Self::Describe { set, .. } => visitor.metadata(set),
            Self::UpdateUser { id, .. } | Self::SetAccountEnd { user: id, .. } => visitor.0(Sort::User, id),
            Self::UpdateGroup { id, .. } => visitor.0(Sort::Group, id),
            Self::DeletePrincipal { principal }
            | Self::AddAuditor { principal }
            | Self::RemoveAuditor { principal } => visitor.principal(principal),
            Self::AddMember { group, member }
            | Self::RemoveMember { group, member }
            | Self::AddMemberUntil { group, member, .. }
            | Self::SetMembershipEnd { group, member, .. } => {
                visitor.0(Sort::Group, group);
                visitor.principal(member);
            }
            Self::MergeGroups { group, into } => [group, into].into_iter().for_each(|id| visitor.0(Sort::Group, id)),
            Self::SaveMasterAcl { acl, .. } => visitor.entries(acl),
            Self::Import { bundle, .. } => visitor.bundle(Arc::make_mut(bundle)),
            Self::SaveGuardrail(guardrail) => visitor.principal(&mut guardrail.principal),
            Self::HandOver(handover) => {
                visitor.principal(&mut handover.from);
                visitor.principal(&mut handover.to);
            }
            Self::Rename { .. }
            | Self::Move { .. }
            | Self::Copy { .. }
            | Self::Delete { .. }
            | Self::File { .. }
            | Self::Unfile { .. }
            | Self::CheckOut { .. }
            | Self::CancelCheckOut { .. }
            | Self::CheckIn { .. }
            | Self::Publish { .. }
            | Self::Withdraw { .. }
            | Self::CreateUser { .. }
            | Self::CreateGroup { .. }
            | Self::SaveRole(_)
            | Self::DeleteRole { .. }
            | Self::DeleteMasterAcl { .. }
            | Self::SetWithoutAcl(_)
            | Self::SetOwnAcl(_)
            | Self::DeleteGuardrail { .. }
            | Self::SaveApprovalRule(_)
            | Self::DeleteApprovalRule { .. }
            | Self::SetReasons(_)
            | Self::AcceptFinding { .. }
            | Self::ReopenFinding { .. }
            | Self::LimitGrants { .. }
            | Self::Undo { .. }
            | Self::UndoWithCopies { .. } => {}
        }
    }
}

/// The old name and the new, if the edit renames something that actions refer to by name.
fn rename(edit: &Edit) -> Option<(Name, &str)> {
    let (sort, old, new) = match edit {
        Edit::User(_, Swap { before: Some(old), after: Some(new) }) => (Sort::User, &old.id, &new.id),
        Edit::Group(_, Swap { before: Some(old), after: Some(new) }) => (Sort::Group, &old.id, &new.id),
        Edit::Place(_, Kind::Field, Swap { before: Some(old), after: Some(new) }) => {
            (Sort::Field, &old.name, &new.name)
        }
        Edit::User(..)
        | Edit::Group(..)
        | Edit::Members { .. }
        | Edit::Place(..)
        | Edit::Policy(..)
        | Edit::Details(..)
        | Edit::WithoutAcl(_)
        | Edit::Role(..)
        | Edit::MasterAcl(..)
        | Edit::Guardrail(..)
        | Edit::ApprovalRule(..)
        | Edit::Accepted(..)
        | Edit::Asked(_)
        | Edit::Approved(_)
        | Edit::By(_)
        | Edit::Reasons(_)
        | Edit::OwnAcl(_)
        | Edit::Auditor(..)
        | Edit::Identity(..)
        | Edit::NewDocuments(..)
        | Edit::End(..) => return None,
    };
    (old != new).then(|| (sort.name(old), &**new))
}

/// A role or master ACL is renamed by deleting it, and saving the same under another name.
fn template_renames(edits: &[Edit]) -> impl Iterator<Item = (Name, &str)> {
    fn successor<'a>(gone: &Edit, new: &'a Edit) -> Option<(Name, &'a str)> {
        if let (Edit::Role(key, old), Edit::Role(_, Swap { before: None, after: Some(new) })) = (gone, new) {
            return (old.before.as_ref()?.permissions == new.permissions).then(|| (Sort::Role.name(key), &*new.name));
        }
        let (Edit::MasterAcl(key, old), Edit::MasterAcl(_, Swap { before: None, after: Some(new) })) = (gone, new)
        else {
            return None;
        };
        (old.before.as_ref()?.acl == new.acl).then(|| (Sort::MasterAcl.name(key), &*new.name))
    }
    let is_gone = |edit: &&Edit| {
        matches!(edit, Edit::Role(_, Swap { after: None, .. }) | Edit::MasterAcl(_, Swap { after: None, .. }))
    };
    edits.iter().filter(is_gone).filter_map(move |gone| edits.iter().find_map(|new| successor(gone, new)))
}

impl Visitor<'_> {
    fn principal(&mut self, reference: &mut String) {
        let Some((prefix, id)) = reference.split_once(':') else { return };
        let mut id = id.to_owned();
        self.0(if prefix.eq_ignore_ascii_case("user") { Sort::User } else { Sort::Group }, &mut id);
        *reference = format!("{prefix}:{id}");
    }

    fn entries(&mut self, entries: &mut [NamedEntry]) {
        entries.iter_mut().for_each(|entry| self.principal(&mut entry.principal));
    }

    fn keys<T>(&mut self, by_principal: &mut BTreeMap<String, T>) {
        for (mut principal, value) in std::mem::take(by_principal) {
            self.principal(&mut principal);
            by_principal.insert(principal, value);
        }
    }

    fn metadata(&mut self, metadata: &mut Metadata) {
        for (mut field, value) in std::mem::take(&mut metadata.values) {
            self.0(Sort::Field, &mut field);
            metadata.values.insert(field, value);
        }
    }

    fn edit(&mut self, edit: &mut AclEdit) {
        match edit {
            AclEdit::Allow { principal, .. }
            | AclEdit::Deny { principal, .. }
            | AclEdit::Unset { principal, .. }
            | AclEdit::UnsetAllowed { principal, .. }
            | AclEdit::UnsetDenied { principal, .. }
            | AclEdit::SetEnd { principal, .. }
            | AclEdit::RemovePrincipal { principal } => self.principal(principal),
            AclEdit::Temporarily { edit, .. } => self.edit(edit),
            AclEdit::ReplacePrincipal { principal, by } => {
                [principal, by].into_iter().for_each(|who| self.principal(who))
            }
            AclEdit::ApplyRole { principal, role } => {
                self.principal(principal);
                self.0(Sort::Role, role);
            }
            AclEdit::ApplyMasterAcl { name, .. } | AclEdit::MergeMasterAcl { name } => self.0(Sort::MasterAcl, name),
            AclEdit::SetAcl(entries) => self.entries(entries),
            AclEdit::ResetToContainer | AclEdit::RemoveAcl | AclEdit::Restrict(_) | AclEdit::Lift(_) => {}
        }
    }

    fn bundle(&mut self, bundle: &mut Bundle) {
        // Whoever has an identity is found by that, and is to be called what the bundle calls them.
        let users = bundle.users.iter().filter(|user| user.identity().is_some()).map(|user| Sort::User.name(&user.id));
        let groups = bundle.groups.iter().filter(|group| group.identity().is_some());
        let own = FxHashSet::from_iter(users.chain(groups.map(|group| Sort::Group.name(&group.id))));
        let mut unless_own = |sort: Sort, name: &mut String| {
            if own.is_empty() || !own.contains(&sort.name(name)) {
                self.0(sort, name);
            }
        };
        Visitor(&mut unless_own).all_of(bundle);
    }

    fn all_of(&mut self, bundle: &mut Bundle) {
        bundle.users.iter_mut().for_each(|user| self.0(Sort::User, &mut user.id));
        for group in &mut bundle.groups {
            self.0(Sort::Group, &mut group.id);
            let members = group.members.iter_mut().flatten().chain(&mut group.add_members);
            members.chain(&mut group.remove_members).for_each(|member| self.principal(member));
            group.until.iter_mut().for_each(|ends| self.keys(ends));
        }
        bundle.master_acls.iter_mut().for_each(|master| self.entries(&mut master.acl));
        bundle.guardrails.iter_mut().for_each(|guardrail| self.principal(&mut guardrail.principal));
        bundle.auditors.iter_mut().flatten().for_each(|auditor| self.principal(auditor));
        for element in &mut bundle.elements {
            let lists =
                element.acl.iter_mut().flatten().chain([&mut element.entries]).chain(&mut element.new_documents);
            lists.for_each(|entries| self.entries(entries));
            self.keys(&mut element.until);
            self.keys(&mut element.new_documents_until);
            element.details.iter_mut().for_each(|details| self.metadata(details));
        }
    }
}
