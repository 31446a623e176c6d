//! One state of a repository: its elements as columns, its directory and its catalog.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::model::catalog::Catalog;
use crate::state::column::Column;
use crate::state::names::{Names, name_order};
use crate::state::new_documents::NewDocuments;
use crate::state::order::sort_by;
use crate::state::policies::Policies;
use crate::{
    Details, Directory, ElementId, Kind, MasterAcl, OwnAcl, Policy, PolicyId, Principal, Role, UserId, WithoutAcl,
};

/// Where an element is and what it is called.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    /// Its container. `None` at the top level, and where the container is hidden.
    pub parent: Option<ElementId>,
    /// Its name; empty for the built-in elements.
    pub name: String,
}

/// Elements, principals and settings at one moment.
///
/// Cloning is cheap at any size, because clones share all that they have not changed. A preview, a past
/// moment and the state that a server answers from are each a `Repository`.
#[derive(Clone, Debug)]
pub struct Repository {
    pub(crate) directory: Directory,
    pub(crate) catalog: Arc<Catalog>,
    pub(crate) policies: Policies,
    pub(crate) policy_ids: Column<PolicyId>,
    /// `content-admin` holds nothing, so its id, 0, stands for "no parent".
    pub(crate) parents: Column<u32>,
    pub(crate) names: Names,
    pub(crate) details: Column<Option<Arc<Details>>>,
    pub(crate) new_documents: NewDocuments,
    /// Each container's children, in name order.
    pub(crate) children: Column<Option<Arc<Vec<ElementId>>>>,
    /// By kind, in name order: the elements that have no parent and are not built in.
    pub(crate) top_level: [Arc<Vec<ElementId>>; Kind::ALL.len()],
}

impl Default for Repository {
    fn default() -> Self {
        Self::new()
    }
}

impl Repository {
    /// The three built-in elements with no ACLs, `group:everyone`, and no users.
    pub fn new() -> Self {
        let mut repository = Self::vacant(Directory::new(), Catalog::default());
        repository.set_policy(&[ElementId::CONTENT_ADMIN], Some(&Policy::bare(Kind::ContentAdmin)));
        repository.set_policy(&[ElementId::ROOT_FOLDER], Some(&Policy::bare(Kind::Folder)));
        repository.set_policy(&[ElementId::ROOT_CATEGORY], Some(&Policy::bare(Kind::Category)));
        repository
    }

    pub(crate) fn vacant(directory: Directory, catalog: Catalog) -> Self {
        Self {
            directory,
            catalog: Arc::new(catalog),
            policies: Policies::default(),
            policy_ids: Column::default(),
            parents: Column::default(),
            names: Names::default(),
            details: Column::default(),
            new_documents: NewDocuments::default(),
            children: Column::default(),
            top_level: Default::default(),
        }
    }

    /// The users and groups.
    pub fn directory(&self) -> &Directory {
        &self.directory
    }

    /// What an element with no ACL answers.
    pub fn without_acl(&self) -> WithoutAcl {
        self.catalog.without_acl
    }

    /// What ACL someone may give to what they create.
    pub fn own_acl(&self) -> OwnAcl {
        self.catalog.own_acl
    }

    /// The users and groups that are listed as auditors.
    pub fn auditors(&self) -> impl Iterator<Item = Principal> {
        self.catalog.auditors.iter().copied()
    }

    /// Whether the user is active, and is listed as an auditor or is in a group that is.
    pub fn is_auditor(&self, user: UserId) -> bool {
        self.auditors().any(|listed| self.directory.covers(listed, user)) && self.directory.is_active(user)
    }

    /// The built-in roles, then the custom ones by name.
    pub fn roles(&self) -> Vec<Role> {
        self.catalog.all_roles()
    }

    /// The master ACLs, by name.
    pub fn master_acls(&self) -> impl Iterator<Item = &MasterAcl> {
        self.catalog.masters.values()
    }

    /// Every element, in order of creation.
    pub fn elements(&self) -> impl Iterator<Item = ElementId> {
        self.rows().map(|(id, _)| id)
    }

    /// Every element with the number of its policy.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (ElementId, PolicyId)> {
        let rows = self.policy_ids.iter().enumerate();
        rows.filter(|(_, policy)| **policy != PolicyId::VACANT).map(|(row, &policy)| (ElementId::at(row), policy))
    }

    /// How many elements there are, the built-in ones included.
    pub fn element_count(&self) -> usize {
        self.policies().map(|(_, _, uses)| uses).sum()
    }

    /// One more than the highest element id ever given.
    pub fn id_bound(&self) -> usize {
        self.policy_ids.len()
    }

    /// Whether the element exists.
    pub fn contains(&self, id: ElementId) -> bool {
        self.policy_id(id) != PolicyId::VACANT
    }

    /// The number of the element's policy. Elements that do not exist share a number that no policy has.
    pub fn policy_id(&self, id: ElementId) -> PolicyId {
        self.policy_ids.value(id.index())
    }

    /// The element's kind, ACL and restrictions.
    pub fn policy(&self, id: ElementId) -> Option<&Policy> {
        self.policies.get(self.policy_id(id))
    }

    /// Each distinct policy, with how many elements have it.
    pub fn policies(&self) -> impl Iterator<Item = (PolicyId, &Policy, usize)> {
        self.policies.iter().map(|(id, policy)| (id, policy, self.policies.uses(id)))
    }

    /// The elements whose policy passes `test`, which runs once for each distinct policy.
    pub fn elements_where(&self, mut test: impl FnMut(&Policy) -> bool) -> Vec<ElementId> {
        let passes: Vec<bool> = self.policies.slots().iter().map(|slot| slot.as_ref().is_some_and(&mut test)).collect();
        self.scan(&passes)
    }

    /// The elements whose policy number is marked in `wanted`, which covers every slot.
    pub(crate) fn scan(&self, wanted: &[bool]) -> Vec<ElementId> {
        let marked = wanted.iter().enumerate().filter(|(_, wanted)| **wanted);
        let total: usize = marked.map(|(slot, _)| self.policies.uses(PolicyId(slot as u32))).sum();
        if total == 0 {
            return Vec::new();
        }
        // Writing every id and advancing only past the wanted ones avoids a branch that cannot be predicted.
        let mut found = vec![ElementId(0); total + 1];
        let (mut count, mut row) = (0, 0);
        for slice in self.policy_ids.slices() {
            for policy in slice {
                found[count] = ElementId(row);
                count += usize::from(wanted[policy.index()]);
                row += 1;
            }
        }
        found.truncate(count);
        found
    }

    /// The elements whose ACL has an entry for the principal.
    pub fn elements_naming(&self, principal: Principal) -> Vec<ElementId> {
        self.elements_where(|policy| policy.acl.as_ref().is_some_and(|acl| acl.names(principal)))
    }

    /// The element's kind.
    pub fn kind(&self, id: ElementId) -> Option<Kind> {
        self.policy(id).map(|policy| policy.kind)
    }

    /// The element's name; empty for a built-in or missing one.
    pub fn name(&self, id: ElementId) -> &str {
        self.names.get(id.index())
    }

    /// The element's container.
    pub fn parent(&self, id: ElementId) -> Option<ElementId> {
        Some(ElementId(self.parents.value(id.index()))).filter(|&parent| parent != ElementId::CONTENT_ADMIN)
    }

    /// The element's container, that one's container, and so on.
    pub fn ancestors(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        std::iter::successors(self.parent(id), |&ancestor| self.parent(ancestor))
    }

    /// Whether the element is `top`, or lives in it at any depth.
    pub fn is_within(&self, id: ElementId, top: ElementId) -> bool {
        id == top || self.ancestors(id).any(|above| above == top)
    }

    /// What lives in the container, in name order.
    pub fn children(&self, id: ElementId) -> &[ElementId] {
        self.children.get(id.index()).and_then(Option::as_deref).map_or(&[], Vec::as_slice)
    }

    /// The types, fields or layout styles, in name order. For the other kinds, in a
    /// [redacted](crate::Sight::redacted) repository: the elements whose container is hidden.
    pub fn top_level(&self, kind: Kind) -> &[ElementId] {
        &self.top_level[kind as usize]
    }

    /// The element and all that lives in it, at any depth, each container before its contents.
    pub fn subtree(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        let mut pending: Vec<ElementId> = self.contains(id).then_some(id).into_iter().collect();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.children(next).iter().rev());
            Some(next)
        })
    }

    /// The element's metadata, links and versions.
    pub fn details(&self, id: ElementId) -> &Details {
        self.details.get(id.index()).and_then(Option::as_deref).unwrap_or(Details::EMPTY)
    }

    /// The elements that have any details.
    pub(crate) fn all_details(&self) -> impl Iterator<Item = (ElementId, &Details)> {
        self.details.iter().enumerate().filter_map(|(row, details)| Some((ElementId::at(row), details.as_deref()?)))
    }

    /// The elements that can link to one of this kind, with their details.
    pub(crate) fn able_to_link_to(&self, kind: Kind) -> Box<dyn Iterator<Item = (ElementId, &Details)> + '_> {
        match kind {
            Kind::Category | Kind::DocType | Kind::Field | Kind::LayoutStyle => Box::new(self.all_details()),
            Kind::Document => {
                let in_styles = self.top_level(Kind::LayoutStyle).iter().flat_map(|&style| self.children(style));
                Box::new(in_styles.chain(self.top_level(Kind::LayoutDescriptor)).map(|&id| (id, self.details(id))))
            }
            Kind::ContentAdmin | Kind::Folder | Kind::LayoutDescriptor => Box::new(std::iter::empty()),
        }
    }

    /// The documents filed in a category, or of a type, in name order.
    pub fn documents_in(&self, id: ElementId) -> Vec<ElementId> {
        if !matches!(self.kind(id), Some(Kind::Category | Kind::DocType)) {
            return Vec::new();
        }
        let listed = self.all_details().filter(|(_, details)| details.listed_in().any(|list| list == id));
        let mut documents: Vec<_> = listed.map(|(document, _)| document).collect();
        sort_by(&mut documents, |&a, &b| name_order(self.name(a), self.name(b)));
        documents
    }

    /// Gives elements a policy; `None` vacates their rows. Nothing is checked.
    pub(crate) fn set_policy(&mut self, elements: &[ElementId], policy: Option<&Policy>) {
        if elements.is_empty() {
            return;
        }
        let new = policy.map_or(PolicyId::VACANT, |policy| self.policies.acquire(policy, elements.len()));
        // Elements that change together mostly had one policy, which can be released for all of them at once.
        let (mut old, mut count) = (PolicyId::VACANT, 0);
        for id in elements {
            let had = std::mem::replace(self.policy_ids.slot(id.index()), new);
            if had != old {
                self.policies.release(old, count);
                (old, count) = (had, 0);
            }
            count += 1;
        }
        self.policies.release(old, count);
    }

    pub(crate) fn set_details(&mut self, id: ElementId, details: Details) {
        if self.details(id) != &details {
            *self.details.slot(id.index()) = (&details != Details::EMPTY).then(|| Arc::new(details));
        }
    }

    pub(crate) fn catalog_mut(&mut self) -> &mut Catalog {
        Arc::make_mut(&mut self.catalog)
    }
}
