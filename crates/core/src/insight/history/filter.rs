//! Choosing commits by element, principal, actor and date.

use rustc_hash::FxHashMap;

use super::History;
use crate::{Acl, Commit, Edit, ElementId, Policy, Principal, Repository, Swap, Tenure, Timestamp};

/// Which commits to show. What is `None` does not narrow them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct HistoryFilter {
    /// Those that changed this element.
    pub element: Option<ElementId>,
    /// With `element`: or anything that lived in it just before or after the commit.
    pub subtree: bool,
    /// Those that changed this principal, its memberships or its entries.
    pub principal: Option<Principal>,
    /// Those by this actor, as [`Commit::is_by_name`] reads it.
    pub actor: Option<String>,
    /// Those made at or after this time.
    pub from: Option<Timestamp>,
    /// Those made at or before this time.
    pub until: Option<Timestamp>,
}

impl<'a> History<'a> {
    /// The commits that pass the filter and are not withheld, newest first. They are found as they are taken.
    pub fn matching(&self, filter: &'a HistoryFilter) -> impl Iterator<Item = &'a Commit> + use<'a> {
        let mut tree = PastTree { state: self.state, parents: FxHashMap::default() };
        let directory = &self.state.directory;
        self.log.iter().rev().filter(move |commit| {
            let passes = !commit.is_withheld()
                && filter.from.is_none_or(|from| commit.at >= from)
                && filter.until.is_none_or(|until| commit.at <= until)
                && filter.actor.as_deref().is_none_or(|actor| commit.is_by_name(actor, directory))
                && filter.principal.is_none_or(|principal| commit.edits.iter().any(|edit| edit.names(principal)));
            let Some(top) = filter.element else { return passes };
            let touches = |tree: &PastTree| {
                let is_wanted = |id| id == top || filter.subtree && tree.is_below(id, top);
                passes && commit.edits.iter().any(|edit| edit.concerns(is_wanted))
            };
            let afterwards = touches(&tree);
            let has_moves = tree.rewind(commit);
            afterwards || has_moves && touches(&tree)
        })
    }
}

/// Where elements were at a past moment, without the cost of rewinding all else.
struct PastTree<'a> {
    state: &'a Repository,
    parents: FxHashMap<ElementId, Option<ElementId>>,
}

impl PastTree<'_> {
    fn is_below(&self, id: ElementId, top: ElementId) -> bool {
        let parent = |id: &ElementId| self.parents.get(id).copied().unwrap_or_else(|| self.state.parent(*id));
        std::iter::successors(parent(&id), parent).any(|above| above == top)
    }

    /// Steps back over a commit, and says whether it placed anything.
    fn rewind(&mut self, commit: &Commit) -> bool {
        let mut has_moves = false;
        for edit in &commit.edits {
            if let Edit::Place(id, _, swap) = edit {
                self.parents.insert(*id, swap.before.as_ref().and_then(|place| place.parent));
                has_moves = true;
            }
        }
        has_moves
    }
}

impl Edit {
    /// Whether it changes the principal, its memberships, an entry of its, a guardrail about it, its identity or its being an auditor.
    pub fn names(&self, principal: Principal) -> bool {
        let differ = |acls: [Option<&Acl>; 2]| {
            let [was, is] = acls.map(|acl| acl.cloned().unwrap_or_default());
            !was.differing(&is, principal).is_empty()
        };
        match self {
            Self::User(id, _) => principal == (*id).into(),
            Self::Group(id, _) => principal == (*id).into(),
            Self::Members { group, added, removed } => {
                principal == (*group).into() || added.contains(&principal) || removed.contains(&principal)
            }
            Self::Policy(_, swap) => {
                differ(sides(swap).map(|side| side.and_then(|policy: &Policy| policy.acl.as_ref())))
            }
            Self::MasterAcl(_, swap) => differ(sides(swap).map(|side| side.map(|master| &master.acl))),
            Self::NewDocuments(_, swap) => differ(sides(swap)),
            &Self::End(tenure, _) => {
                tenure.holder() == principal
                    || matches!(tenure, Tenure::Membership(group, _) if principal == group.into())
            }
            Self::Guardrail(_, swap) => sides(swap).iter().flatten().any(|guardrail| guardrail.principal == principal),
            Self::Auditor(who, _) | Self::Identity(who, _) => *who == principal,
            Self::Place(..)
            | Self::Details(..)
            | Self::WithoutAcl(_)
            | Self::Role(..)
            | Self::ApprovalRule(..)
            | Self::Accepted(..)
            | Self::Asked(_)
            | Self::Approved(_)
            | Self::By(_)
            | Self::Reasons(_)
            | Self::OwnAcl(_) => false,
        }
    }

    fn concerns(&self, is_wanted: impl Fn(ElementId) -> bool) -> bool {
        match self {
            Self::Guardrail(_, swap) => sides(swap).iter().flatten().any(|guardrail| is_wanted(guardrail.under)),
            Self::ApprovalRule(_, swap) => sides(swap).iter().flatten().any(|rule| is_wanted(rule.under)),
            Self::Accepted(_, rows) => rows.iter().any(|&(id, _)| is_wanted(id)),
            Self::Place(..) | Self::Policy(..) | Self::Details(..) | Self::NewDocuments(..) => {
                self.elements().iter().any(|&id| is_wanted(id))
            }
            Self::User(..)
            | Self::Group(..)
            | Self::Members { .. }
            | Self::WithoutAcl(_)
            | Self::Role(..)
            | Self::MasterAcl(..)
            | Self::Asked(_)
            | Self::Approved(_)
            | Self::By(_)
            | Self::Reasons(_)
            | Self::OwnAcl(_)
            | Self::Auditor(..)
            | Self::Identity(..)
            | Self::End(..) => false,
        }
    }
}

fn sides<T>(swap: &Swap<Option<T>>) -> [Option<&T>; 2] {
    [swap.before.as_ref(), swap.after.as_ref()]
}
