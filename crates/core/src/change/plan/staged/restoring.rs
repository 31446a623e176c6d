//! What to stage in place of a step, so that it does all but overwrite other people's work.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::repeat;

use crate::change::plan::cells::{entries, shared};
use crate::state::order::distinct;
use crate::{
    Acl, AclEdit, Action, Assignment, Details, Edit, Effect, ElementId, ElementRef, Kind, Metadata, Overlaps,
    Permissions, Policy, Principal, Repository, Selection, Spared, Swap, Tenure, Timestamp, Until,
};

/// One edit to the ACLs of many elements.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Mend {
    Cells(Principal, Effect, Permissions),
    Whole(Option<Acl>),
    End(Principal, Permissions, Timestamp),
    Restriction(bool, Permissions),
}

/// A step that passes what one principal has to another. What is to stay with the first must not reach the second.
#[derive(Clone, Copy)]
struct Succession<'a> {
    from: Principal,
    to: Principal,
    /// The state that the step was planned on.
    before: &'a Repository,
}

struct Restoring<'a> {
    /// What is committed, and is to stand.
    now: &'a Repository,
    /// The state after the step, with what has been put back in its templates and details so far.
    draft: Repository,
    succession: Option<Succession<'a>>,
    mends: BTreeMap<Mend, Vec<ElementId>>,
    actions: Vec<Action>,
}

/// `step` has led from `before` to `after`, and `edits` are narrowed to what it overwrites.
///
/// It stays one step wherever it can, so that its summary is true and it is taken out whole. `None` if it cannot be parted
/// from the edits, as a deletion cannot.
pub(super) fn instead_of<'a>(
    step: &Action,
    now: &Repository,
    [before, after]: [&Repository; 2],
    edits: impl Iterator<Item = &'a Edit>,
) -> Option<Vec<Action>> {
    let mut step = step.clone();
    if let Action::Undo { overlaps, .. } | Action::UndoWithCopies { overlaps, .. } = &mut step {
        *overlaps = Overlaps::Keep;
        return Some(vec![step]);
    }
    let succession = step.succession().and_then(|names| {
        let [from, to] = names.map(|name| before.directory.resolve(name).ok());
        Some(Succession { from: from?, to: to?, before })
    });
    let mut restoring =
        Restoring { now, draft: after.clone(), succession, mends: BTreeMap::new(), actions: Vec::new() };
    for edit in edits {
        restoring.put_back(edit)?;
    }
    let Restoring { mends, mut actions, .. } = restoring;
    let mends = mends.into_iter().map(|(mend, elements)| (mend, distinct(elements)));
    if let Action::Assign(assignment) = step {
        step = Action::AssignExcept { assignment, except: Vec::new(), spare: Vec::new() };
    }
    match &mut step {
        Action::AssignExcept { spare, .. } => spare.extend(mends.map(|(mend, elements)| mend.spared(elements, after))),
        // A template is saved whole, and each mended one holds the mends before it.
        Action::SaveRole(_) | Action::SaveMasterAcl { .. } => step = actions.pop()?,
        Action::Describe { set, .. } => actions.into_iter().for_each(|mend| override_with(set, mend)),
        _ => {
            actions.extend(mends.map(|(mend, elements)| Action::assign(Selection::of(&elements), mend.edit(after))));
            return Some([vec![step], actions].concat());
        }
    }
    Some(vec![step])
}

fn override_with(mine: &mut Metadata, mend: Action) {
    let Action::Describe { set: theirs, .. } = mend else { return };
    let Metadata { description, doc_type, mut values, fields, styles, client, layout } = std::mem::take(mine);
    values.extend(theirs.values);
    *mine = Metadata {
        description: theirs.description.or(description),
        doc_type: theirs.doc_type.or(doc_type),
        values,
        fields: theirs.fields.or(fields),
        styles: theirs.styles.or(styles),
        client: theirs.client.or(client),
        layout: theirs.layout.or(layout),
    };
}

impl Mend {
    /// What makes these cells of a principal say what they do in the ACL.
    fn saying(acl: &Acl, who: Principal, cells: Permissions) -> impl Iterator<Item = Self> + use<> {
        let entry = acl.entry(who);
        let ends = acl.by_end(who, cells).into_iter().filter_map(move |(end, cells)| Some(Self::End(who, cells, end?)));
        let said = [Effect::Allow, Effect::Deny, Effect::Unset].map(|effect| (effect, cells & entry.saying(effect)));
        said.into_iter()
            .filter(|(_, cells)| !cells.is_empty())
            .map(move |(effect, cells)| Self::Cells(who, effect, cells))
            .chain(ends)
    }

    fn spared(self, elements: Vec<ElementId>, state: &Repository) -> Spared {
        let (principal, permissions) = match self {
            Self::Cells(who, _, permissions) | Self::End(who, permissions, _) => {
                (Some(state.directory.reference(who)), permissions)
            }
            Self::Whole(_) | Self::Restriction(..) => (None, Permissions::NONE),
        };
        Spared { elements, principal, permissions }
    }

    fn edit(self, state: &Repository) -> AclEdit {
        match self {
            Self::Cells(who, effect, permissions) => AclEdit::set(state.directory.reference(who), effect, permissions),
            Self::Whole(Some(acl)) => AclEdit::SetAcl(acl.named(&state.directory)),
            Self::Whole(None) => AclEdit::RemoveAcl,
            Self::End(who, permissions, end) => {
                AclEdit::SetEnd { principal: state.directory.reference(who), permissions, until: Some(Until(end)) }
            }
            Self::Restriction(true, permissions) => AclEdit::Restrict(permissions),
            Self::Restriction(false, permissions) => AclEdit::Lift(permissions),
        }
    }
}

impl Restoring<'_> {
    fn put_back(&mut self, edit: &Edit) -> Option<()> {
        match edit {
            Edit::Policy(elements, Swap { before: Some(was), after: Some(is) }) => {
                elements.iter().try_for_each(|&id| self.policy(id, was, is))?;
            }
            Edit::NewDocuments(folders, Swap { before: Some(was), after: Some(is) }) => {
                self.new_documents(folders, was, is)
            }
            Edit::Members { group, added, removed } => {
                let theirs = added.iter().chain(removed).copied().zip(repeat(self.now));
                let successor = self.succession.filter(|it| added.contains(&it.from)).map(|it| (it.to, it.before));
                for (member, source) in theirs.chain(successor) {
                    self.tenure(Tenure::Membership(*group, member), source);
                }
            }
            Edit::End(tenure, _) => self.tenure(*tenure, self.now),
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
                let theirs = shared([&was.acl, &is.acl], [&was.acl, &is.acl]);
                master.acl = master.acl.taking(&theirs, &now.acl);
                if let Some(Succession { from, to, before }) = self.succession {
                    let passed = Vec::from_iter(theirs.iter().filter(|cell| cell.0 == from).map(|cell| (to, cell.1)));
                    master.acl = master.acl.taking(&passed, &before.catalog.masters.get(key)?.acl);
                }
                let (name, acl) = (master.name.clone(), master.acl.clone());
                self.actions.push(Action::SaveMasterAcl { name, acl: acl.named(&self.draft.directory) });
            }
            Edit::Details(id, swap) => self.details(*id, swap)?,
            Edit::User(..)
            | Edit::Group(..)
            | Edit::Place(..)
            | Edit::Policy(..)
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
            | Edit::NewDocuments(..) => return None,
        }
        Some(())
    }

    /// Makes it last as long as it does in `source`.
    fn tenure(&mut self, tenure: Tenure, source: &Repository) {
        let (directory, until) = (&self.draft.directory, source.directory.end(tenure).map(Until));
        let Tenure::Membership(group, member) = tenure else {
            return self
                .actions
                .push(Action::SetAccountEnd { user: directory.id_of(tenure.holder()).to_owned(), until });
        };
        let (group, member) = (directory.id_of(group).to_owned(), directory.reference(member));
        let end = until.map(|_| Action::SetMembershipEnd { group: group.clone(), member: member.clone(), until });
        let is_member = source.directory.has(tenure);
        self.actions.push(if is_member {
            Action::AddMember { group, member }
        } else {
            Action::RemoveMember { group, member }
        });
        self.actions.extend(end);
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
            now.ends().iter().for_each(|end| mend(Mend::End(end.principal, end.permission.into(), end.at)));
            return Some(());
        }
        for (who, cells) in entries(was).changes(&entries(is)) {
            let successor = self.succession.filter(|it| it.from == who);
            let successor = successor.and_then(|it| Some((it.before.policy(id)?, it.to)));
            for (standing, who) in successor.into_iter().chain([(now, who)]) {
                Mend::saying(&entries(standing), who, cells).for_each(&mut mend);
            }
        }
        Some(())
    }

    fn new_documents(&mut self, folders: &[ElementId], was: &Acl, is: &Acl) {
        let mut mends: BTreeMap<Mend, Vec<ElementId>> = BTreeMap::new();
        for (&folder, (who, cells)) in folders.iter().flat_map(|folder| repeat(folder).zip(was.changes(is))) {
            let successor = self.succession.filter(|it| it.from == who).map(|it| (it.before, it.to));
            for (source, who) in successor.into_iter().chain([(self.now, who)]) {
                Mend::saying(source.new_documents(folder), who, cells)
                    .for_each(|mend| mends.entry(mend).or_default().push(folder));
            }
        }
        for (mend, folders) in mends {
            let (to, edit) = (Selection::of(&folders), mend.edit(&self.draft));
            let assignment = Assignment { to, edit, skip_forbidden: false, keep_denials: false };
            self.actions.push(Action::AssignNewDocuments { assignment, except: Vec::new() });
        }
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
