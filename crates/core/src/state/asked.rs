//! What a change asked for, which the difference that it made does not show: the log keeps it for later undos.
//!
//! These types are stored. Add a variant at the end of an enum, and change nothing else.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Acl, Commit, Edit, ElementId, Permission, Permissions, Policy, Principal, Revision};

/// What a commit asked for even if it was already so, whose ACLs it copied, and what it undid.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Asked {
    /// The cells that it named, and on which elements. A preview shares these with the one that it carries on from.
    pub(crate) cells: Vec<(Cells, Arc<Runs>)>,
    /// The cells that it changed. Only a commit that is given without its edits lists them here.
    pub(crate) changed: Vec<(Cells, Arc<Runs>)>,
    /// The other values that it named.
    pub(crate) parts: Vec<(Thing, Part)>,
    /// Each element whose ACL was copied, with those that took the copy, in the order in which they did.
    pub(crate) copied: Vec<(ElementId, Run)>,
    /// The revisions that it undid, each with whether some of it was kept.
    pub(crate) undid: Vec<(Revision, bool)>,
}

impl Asked {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn note_cells(&mut self, cells: Cells, mut elements: Runs) {
        match self.cells.last_mut() {
            _ if cells.is_empty() || elements.0.is_empty() => {}
            Some((last, runs)) if *last == cells => {
                let runs = Arc::make_mut(runs);
                elements.0.into_iter().for_each(|run| runs.append(run));
            }
            _ => {
                elements.0.shrink_to_fit();
                self.cells.push((cells, Arc::new(elements)));
            }
        }
    }

    pub(crate) fn note_copy(&mut self, original: ElementId, copy: ElementId) {
        match self.copied.last_mut() {
            Some((last, run)) if *last == original && run.end() == copy.0 => run.length += 1,
            _ => self.copied.push((original, copy.into())),
        }
    }
}

impl Commit {
    /// `None` if it had nothing to record, or was logged before such things were.
    pub(crate) fn asked(&self) -> Option<&Asked> {
        if let Edit::Asked(asked) = self.edits.last()? { Some(asked) } else { None }
    }
}

/// Some cells of a policy, without their values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Cells {
    /// Every cell of the ACL, and whether there is one.
    pub whole_acl: bool,
    /// In order of principal.
    pub entries: Vec<(Principal, Permissions)>,
    pub restrictions: Permissions,
}

impl Cells {
    pub const WHOLE_ACL: Self = Self { whole_acl: true, entries: Vec::new(), restrictions: Permissions::NONE };

    /// No principal may be given twice.
    pub fn of(entries: impl IntoIterator<Item = (Principal, Permissions)>) -> Self {
        let entries = entries.into_iter().filter(|(_, permissions)| !permissions.is_empty());
        Self { entries: crate::state::order::distinct(entries), ..Self::default() }
    }

    /// Those in which two policies differ.
    pub fn between(old: &Policy, new: &Policy) -> Self {
        let [was, is] = [old, new].map(|policy| policy.acl.clone().unwrap_or_default());
        Self { restrictions: old.restricted.differing_from(new.restricted), ..Self::between_acls(&was, &is) }
    }

    /// Those in which two lists of entries differ.
    pub fn between_acls(was: &Acl, is: &Acl) -> Self {
        Self { entries: was.changes(is), ..Self::default() }
    }

    /// Each cell of an entry by itself.
    pub fn parts(self) -> impl Iterator<Item = Part> {
        self.entries.into_iter().flat_map(|(who, cells)| cells.iter().map(move |cell| Part::Cell(who, cell)))
    }

    pub fn is_empty(&self) -> bool {
        !self.whole_acl && self.entries.is_empty() && self.restrictions.is_empty()
    }

    /// The cells of one principal's entry that are among them.
    pub fn of_entry(&self, principal: Principal) -> Permissions {
        match self.entries.binary_search_by_key(&principal, |entry| entry.0) {
            _ if self.whole_acl => Permissions::ALL,
            Ok(position) => self.entries[position].1,
            Err(_) => Permissions::NONE,
        }
    }
}

/// Elements with consecutive ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Run {
    first: u32,
    length: u32,
}

impl Run {
    fn end(self) -> u32 {
        self.first + self.length
    }

    pub fn iter(self) -> impl Iterator<Item = ElementId> {
        (self.first..self.end()).map(ElementId)
    }
}

impl From<ElementId> for Run {
    fn from(element: ElementId) -> Self {
        Self { first: element.0, length: 1 }
    }
}

/// A list of elements that takes a few bytes for a subtree, since what is created together is numbered together.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Runs(Vec<Run>);

impl Runs {
    #[inline]
    pub fn append(&mut self, run: Run) {
        match self.0.last_mut() {
            Some(last) if last.end() == run.first => last.length += run.length,
            _ => self.0.push(run),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = ElementId> {
        self.0.iter().flat_map(|run| run.iter())
    }
}

impl FromIterator<ElementId> for Runs {
    fn from_iter<I: IntoIterator<Item = ElementId>>(elements: I) -> Self {
        let mut runs = Self::default();
        elements.into_iter().for_each(|element| runs.append(element.into()));
        runs
    }
}

/// What a [`Part`] belongs to. Names are folded.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Thing {
    Setting,
    Principal(Principal),
    Element(ElementId),
    Role(String),
    MasterAcl(String),
    Guardrail(String),
    OwnAcl,
    Auditor(Principal),
    Identity(Principal),
    NewDocuments(ElementId),
    ApprovalRule(String),
    Reasons,
}

/// One value of a [`Thing`], which an undo takes back or leaves by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Part {
    Whole,
    Id,
    Name,
    Email,
    Active,
    AllMembers,
    Member(Principal),
    Container,
    HasAcl,
    Cell(Principal, Permission),
    Restriction(Permission),
    Description,
    DocType,
    /// A category, field or layout style.
    Link(ElementId),
    Value(ElementId),
    Versions,
    Published,
    CheckOut,
    Client,
    Layout,
    /// An account's. A membership's is part of its [`Part::Member`].
    End,
}
