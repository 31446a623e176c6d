//! Editing the entries that folders give to new documents, and saying what those will get.

use rustc_hash::{FxHashMap, FxHashSet};

use super::meter::{ENTRIES_A_STEP, ENTRY_BYTES};
use super::operation::Operation;
use super::{Planner, Skip, Step};
use crate::state::asked::{Cells, Part, Thing};
use crate::state::order::by_level;
use crate::wording::count;
use crate::{
    Acl, AclEdit, Action, Actor, Assignment, Edit, Effect, ElementId, ElementRef, Error, Kind, Permissions, Policy,
    Repository, Selection, Swap,
};

/// How many different changes to new documents a preview spells out.
const DESCRIBED: usize = 5;

/// What a document can have and a folder cannot, so that no copy ever has it.
fn beyond_folders() -> Permissions {
    Kind::Document.permissions() - Kind::Folder.permissions()
}

/// The entries as the ACL of a document, which is what an [`Operation`] edits.
fn as_policy(entries: &Acl) -> Policy {
    Policy { acl: Some(entries.clone()), ..Policy::bare(Kind::Document) }
}

impl Action {
    /// For an assignment to subtrees, the action that makes it hold for their future documents too.
    ///
    /// `None` if the copy of each folder's ACL will see to that, or the assignment passes over some documents or all.
    pub fn for_new_documents(&self, repository: &Repository) -> Option<Self> {
        let (assignment, except) = match self {
            Self::Assign(assignment) => (assignment, Vec::new()),
            Self::AssignExcept { assignment, except, .. } => (assignment, except.clone()),
            _ => return None,
        };
        let Selection { subtree: true, kinds, name_contains, .. } = &assignment.to else { return None };
        if !name_contains.is_empty() || !kinds.is_empty() && !kinds.contains(&Kind::Document) {
            return None;
        }
        let to = Selection { kinds: Vec::new(), ..assignment.to.clone() };
        let tops =
            repository.select(Actor::Operator, &Selection { subtree: false, kinds: vec![Kind::Folder], ..to.clone() });
        let tops = FxHashSet::from_iter(tops.ok().filter(|tops| !tops.is_empty())?);
        let is_reached =
            |folder| std::iter::once(folder).chain(repository.ancestors(folder)).any(|id| tops.contains(&id));
        let lists = repository.all_new_documents().filter(|&(folder, _)| is_reached(folder));
        let edit = companion(&assignment.edit, repository, &FxHashSet::from_iter(lists.map(|(_, entries)| entries)))?;
        Some(Self::AssignNewDocuments { assignment: Assignment { to, edit, ..*assignment }, except })
    }
}

/// The least edit to `lists` by which new documents get what `edit` gives to, or takes from, the present ones.
fn companion(edit: &AclEdit, repository: &Repository, lists: &FxHashSet<&Acl>) -> Option<AclEdit> {
    let said = |principal: &str, effect| {
        let entries = repository
            .directory
            .resolve(principal)
            .into_iter()
            .flat_map(|who| lists.iter().map(move |list| list.entry(who)));
        entries.fold(Permissions::NONE, |all, entry| all | entry.saying(effect))
    };
    let mentioned = |principal| said(principal, Effect::Allow) | said(principal, Effect::Deny);
    let goes_beyond = |name| {
        repository
            .catalog
            .master(name)
            .is_ok_and(|master| !master.acl.limited_to(beyond_folders()).entries().is_empty())
    };
    let mut edit = edit.clone();
    let is_needed = match &mut edit {
        AclEdit::Allow { permissions, .. } => narrow(permissions, beyond_folders()),
        AclEdit::Deny { principal, permissions } => {
            narrow(permissions, beyond_folders() | said(principal, Effect::Allow))
        }
        AclEdit::Unset { principal, permissions } => narrow(permissions, mentioned(principal)),
        AclEdit::UnsetAllowed { principal, permissions } => narrow(permissions, said(principal, Effect::Allow)),
        AclEdit::UnsetDenied { principal, permissions } => narrow(permissions, said(principal, Effect::Deny)),
        AclEdit::RemovePrincipal { principal } | AclEdit::ReplacePrincipal { principal, .. } => {
            !mentioned(principal).is_empty()
        }
        AclEdit::ApplyRole { role, .. } => repository
            .catalog
            .role(role)
            .is_ok_and(|role| !(role.on(Kind::Document) - role.on(Kind::Folder)).is_empty()),
        AclEdit::ApplyMasterAcl { name, replace } => *replace && !lists.is_empty() || goes_beyond(name),
        AclEdit::MergeMasterAcl { name } => goes_beyond(name),
        AclEdit::SetAcl(entries) => {
            entries.retain_mut(|entry| {
                narrow(&mut entry.allow, beyond_folders()) | narrow(&mut entry.deny, beyond_folders())
            });
            !entries.is_empty() || !lists.is_empty()
        }
        AclEdit::Temporarily { edit, .. } => companion(edit, repository, lists).map(|less| **edit = less).is_some(),
        AclEdit::SetEnd { principal, permissions, .. } => narrow(permissions, said(principal, Effect::Allow)),
        AclEdit::RemoveAcl => !lists.is_empty(),
        AclEdit::ResetToContainer | AclEdit::Restrict(_) | AclEdit::Lift(_) => false,
    };
    is_needed.then_some(edit)
}

/// Says whether any are left.
fn narrow(permissions: &mut Permissions, to: Permissions) -> bool {
    *permissions = *permissions & to;
    !permissions.is_empty()
}

impl Planner<'_> {
    pub(super) fn assign_new_documents(&mut self, assignment: &Assignment, except: &[ElementRef]) -> Step {
        let Assignment { to, edit, skip_forbidden, keep_denials } = assignment;
        if matches!(edit, AclEdit::Restrict(_) | AclEdit::Lift(_)) {
            return Err(Error::invalid("new documents take their folder's restrictions, and have none of their own")
                .with_hint("restrict the folder, or the documents"));
        }
        let places = self.elements(&to.elements)?;
        let folders = self.targets(&Selection { kinds: vec![Kind::Folder], ..to.clone() }, except)?;
        if let Some(only) = to.elements.first().filter(|_| places.len() == 1) {
            self.element_of(Kind::Folder, only)?;
        }
        let folders = self.manageable(folders, *edit == AclEdit::ResetToContainer, *skip_forbidden)?;
        let mut place = self.some_of(&places, "other place");
        if folders.is_empty() {
            // They must not learn from a look-up which names exist.
            return Ok(format!("Leave new documents in {place} as they would be"));
        }
        let (operation, words) = self.operation(edit, &folders, Some(Kind::Document))?;
        // Over a subtree it goes with an edit to the ACLs, which says so if there is nothing to end.
        let lists = folders.iter().filter(|_| !to.subtree);
        self.require_something_to_end(&operation, &mut lists.map(|&folder| Some(self.draft.new_documents(folder))))?;
        match without_what_is_copied(operation, edit) {
            Operation::Reset => self.reset_new_documents(folders),
            operation => drop(self.edit_new_documents(&folders, &operation, *keep_denials)?),
        }
        if to.subtree {
            place += " and below";
        }
        if !except.is_empty() {
            place += &format!(", except {}", self.some_of(&self.elements(except)?, "other"));
        }
        Ok(format!("{words} on new documents in {place}"))
    }

    /// As for any assignment. A folder that an earlier step has skipped is not reported twice.
    pub(super) fn manageable(
        &mut self,
        folders: Vec<ElementId>,
        resets: bool,
        skip: bool,
    ) -> Result<Vec<ElementId>, Error> {
        let allowed = self.authorise(folders, &if resets { Operation::Reset } else { Operation::Whole(None) }, skip)?;
        if let Some(skipped) = self.notes.skipped.get_mut(&Skip::Forbidden) {
            let mut seen = FxHashSet::default();
            skipped.retain(|&element| seen.insert(element));
        }
        Ok(allowed)
    }

    /// Gives the folders that change.
    pub(super) fn edit_new_documents(
        &mut self,
        folders: &[ElementId],
        operation: &Operation,
        keep_denials: bool,
    ) -> Result<Vec<ElementId>, Error> {
        let edited = |entries: &Acl| match operation.applied_to(&as_policy(entries), keep_denials) {
            Some(policy) => policy.acl.unwrap_or_default(),
            None => entries.clone(),
        };
        let mut already_so: FxHashMap<Acl, Vec<Part>> = FxHashMap::default();
        for &folder in folders {
            let entries = self.draft.new_documents(folder);
            self.meter.work(1 + entries.entries().len() / ENTRIES_A_STEP)?;
            if !already_so.contains_key(entries) {
                let (old, new) = (as_policy(entries), edited(entries));
                self.meter.add(new.entries().len() * ENTRY_BYTES)?;
                let (asked, changed) = (operation.cells_of(&old, keep_denials), Cells::between_acls(entries, &new));
                let unchanged = asked
                    .entries
                    .iter()
                    .map(|&(who, cells)| (who, (cells & Kind::Document.permissions()) - changed.of_entry(who)));
                already_so.insert(entries.clone(), Cells::of(unchanged).parts().collect());
            }
            // The edits will not show that these were asked for, which an undo of an earlier change must know.
            self.meter.work(already_so[entries].len())?;
            self.notes.asked.parts.extend(already_so[entries].iter().map(|&part| (Thing::NewDocuments(folder), part)));
        }
        Ok(self.draft.map_new_documents(folders, &edited))
    }

    /// Top down, so that a whole subtree ends up like the folder above it.
    fn reset_new_documents(&mut self, folders: Vec<ElementId>) {
        for folder in by_level(folders, |&folder| self.draft.ancestors(folder).count()).concat() {
            if let Some(container) = self.visible_parent(folder) {
                self.copy_new_documents(container, folder);
            }
        }
    }

    pub(super) fn copy_new_documents(&mut self, from: ElementId, to: ElementId) {
        if self.draft.kind(to) == Some(Kind::Folder) {
            let entries = self.draft.new_documents(from).clone();
            self.draft.set_new_documents(to, &entries);
        }
    }

    /// The elements, grouped by what their containers give to new documents.
    pub(super) fn by_new_documents(&self, elements: Vec<ElementId>) -> Vec<(Acl, Vec<ElementId>)> {
        if self.draft.all_new_documents().next().is_none() {
            return vec![(Acl::default(), elements)];
        }
        let (mut groups, mut positions) = (Vec::<(Acl, Vec<ElementId>)>::new(), FxHashMap::default());
        for element in elements {
            let entries = self.draft.new_documents(self.draft.parent(element).unwrap_or(ElementId::CONTENT_ADMIN));
            let position = *positions.entry(entries).or_insert(groups.len());
            match groups.get_mut(position) {
                Some((_, members)) => members.push(element),
                None => groups.push((entries.clone(), vec![element])),
            }
        }
        groups
    }

    /// What future documents will get. Nobody's access changes by that yet, so the impact cannot show it.
    pub(super) fn new_documents_warnings(&self, edits: &[Edit]) -> Vec<String> {
        let states = Swap { before: self.before, after: &self.draft };
        let in_words = |edit: &Edit| {
            let Edit::NewDocuments(folders, Swap { before: Some(old), after: Some(new) }) = edit else { return None };
            let shown = Vec::from_iter(folders.iter().copied().filter(|&folder| self.sight.shows_acl(folder)));
            let change = states.policy_change(&as_policy(old), &as_policy(new));
            (!shown.is_empty()).then(|| {
                format!("from now on, for new documents in {}: {change}", self.some_of(&shown, "other folder"))
            })
        };
        let mut warnings = Vec::from_iter(edits.iter().filter_map(in_words));
        if warnings.len() > DESCRIBED + 1 {
            let rest = warnings.split_off(DESCRIBED).len();
            warnings.push(format!("and {} to what new documents get", count(rest, "more change")));
        }
        let refused =
            |name: &String| format!("some new documents would break {}, and be refused", self.guardrail_label(name));
        warnings.extend(self.guardrails_against_new_documents(edits).iter().map(refused));
        warnings.dedup();
        warnings
    }

    /// The guardrails that a new document would break in one of the edited folders, and would not have before.
    fn guardrails_against_new_documents(&self, edits: &[Edit]) -> Vec<String> {
        let is_edit = |edit: &&Edit| matches!(edit, Edit::NewDocuments(_, Swap { before: Some(_), after: Some(_) }));
        let folders = Vec::from_iter(edits.iter().filter(is_edit).flat_map(Edit::elements).copied());
        if folders.is_empty() || self.draft.guardrails().next().is_none() {
            return Vec::new();
        }
        // Both states start as the draft, so that nothing else differs.
        let [before, after] =
            [self.before, &self.draft].map(|source| self.draft.with_new_documents_of(source, &folders));
        after.violations_added(&before, &before.diff(&after)).into_iter().map(|broken| broken.guardrail).collect()
    }
}

/// A template that also goes on the folder would otherwise be written twice, and outlast its removal from the folder.
fn without_what_is_copied(operation: Operation, edit: &AclEdit) -> Operation {
    match (operation, edit) {
        (Operation::Role(who, role), _) => {
            Operation::Set(who, Effect::Allow, role.on(Kind::Document) - role.on(Kind::Folder))
        }
        (Operation::Cells(master) | Operation::Entries(master), _) => {
            Operation::Cells(master.limited_to(beyond_folders()))
        }
        (Operation::Whole(Some(master)), AclEdit::ApplyMasterAcl { .. }) => {
            Operation::Whole(Some(master.limited_to(beyond_folders())))
        }
        (Operation::Until(inner, end), AclEdit::Temporarily { edit, .. }) => {
            Operation::Until(Box::new(without_what_is_copied(*inner, edit)), end)
        }
        (operation, _) => operation,
    }
}
