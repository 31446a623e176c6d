//! Suggested groups: people who share personal entries, and groups that could have those entries in their place.
//!
//! [`shares`] finds the entries that can move to a group without changing a decision, and [`fitting`] gives some to
//! existing groups. [`search`] builds new groups for the rest, in a [`graph`]. [`drafting`] turns those into suggestions,
//! and [`regrouping`] into an action.

mod drafting;
mod fitting;
mod graph;
mod naming;
mod passes;
mod regrouping;
mod search;
mod shares;
mod suggesting;

use std::sync::Arc;

use self::regrouping::{Move, Regrouping, Target};
use self::shares::Shares;
pub use self::suggesting::Suggesting;
use crate::state::names::check_key;
use crate::state::order::sort_by;
use crate::wording::quote;
use crate::{Action, ElementId, Error, GroupId, Permissions, Principal, Repository, UserId};

/// How much there is to look after in an access model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// Not counting `everyone`.
    pub groups: usize,
    /// Of users and of groups, counting only direct ones.
    pub memberships: usize,
    /// In the ACLs of all elements.
    pub entries: usize,
}

impl Size {
    /// Groups, memberships and entries together.
    pub fn total(self) -> usize {
        self.groups + self.memberships + self.entries
    }
}

impl Repository {
    /// How many groups, memberships and entries there are.
    pub fn size(&self) -> Size {
        let groups = || self.directory.groups().map(|(id, _)| id).filter(|&id| id != GroupId::EVERYONE);
        Size {
            groups: groups().count(),
            memberships: groups().map(|group| self.directory.members(group).len()).sum(),
            entries: self.policies().map(|(_, policy, uses)| policy.entries().len() * uses).sum(),
        }
    }

    /// The groups that would make the repository smaller and change nobody's access.
    ///
    /// Equal access models give equal suggestions. They mean nothing on a copy in which any ACL is hidden.
    pub fn suggest_groups(&self) -> Suggestions {
        self.suggesting().finish()
    }

    /// As [`Repository::suggest_groups`], in steps, for a caller that has to stay responsive.
    pub fn suggesting(&self) -> Suggesting {
        Suggesting::new(self.clone())
    }
}

/// The suggestions for one state of a repository. Their actions are for that state alone.
#[derive(Clone, Debug)]
pub struct Suggestions {
    shares: Arc<Shares>,
    list: Vec<Suggestion>,
    all: Regrouping,
    sizes: [Size; 2],
}

impl Suggestions {
    /// By what each saves alone, most first. They overlap, so those savings do not add up.
    pub fn list(&self) -> &[Suggestion] {
        &self.list
    }

    /// The repository's size as it is.
    pub fn size_now(&self) -> Size {
        self.sizes[0]
    }

    /// Its size after [`Suggestions::take_all`].
    pub fn size_after(&self) -> Size {
        self.sizes[1]
    }

    /// How many ACLs [`Suggestions::take_all`] changes.
    pub fn element_count(&self) -> usize {
        self.shares.element_count(self.all.moves.iter().map(|it| it.share))
    }

    /// The action that makes every group under its suggested id, nested in one another. `None` if there is none to make.
    pub fn take_all(&self) -> Option<Action> {
        (!self.all.moves.is_empty()).then(|| self.all.action(&self.shares))
    }
}

/// One group, and the personal entries that it would replace.
#[derive(Clone, Debug)]
pub struct Suggestion {
    shares: Arc<Shares>,
    /// Which of them it is given.
    given: Vec<usize>,
    group: Target,
    members: Vec<Principal>,
    people: Vec<UserId>,
    place: ElementId,
    is_all_in_place: bool,
    saving: usize,
}

impl Suggestion {
    /// The id of the existing group, or an unused one for the new group.
    pub fn id(&self) -> &str {
        &self.group.id
    }

    /// The group, if it exists already. It then gets entries, and never members.
    pub fn existing(&self) -> Option<GroupId> {
        self.group.existing
    }

    /// The users and existing groups that a new group would list, groups first.
    pub fn members(&self) -> &[Principal] {
        &self.members
    }

    /// Everyone whose entries it replaces, active or not, in order of id. They are all that the group would hold.
    pub fn people(&self) -> &[UserId] {
        &self.people
    }

    /// By how much the repository's [size](Size::total) falls if only this suggestion is taken.
    pub fn saving(&self) -> usize {
        self.saving
    }

    /// The element or container that it is most about.
    pub fn place(&self) -> ElementId {
        self.place
    }

    /// Whether all of its elements are that one or within it.
    pub fn is_all_in_place(&self) -> bool {
        self.is_all_in_place
    }

    /// On how many elements it replaces entries.
    pub fn element_count(&self) -> usize {
        self.given.iter().map(|&share| self.shares.all[share].entries).sum()
    }

    /// All that it allows anywhere, and all that it denies anywhere.
    pub fn permissions(&self) -> (Permissions, Permissions) {
        let cells = self.shares.cells(&self.given);
        cells.fold(Default::default(), |(allow, deny), cell| (allow | cell.allow, deny | cell.deny))
    }

    /// Each of those elements in order of id, with what the entries there allow and deny.
    pub fn entries(&self) -> Vec<(ElementId, Permissions, Permissions)> {
        let mut entries = Vec::with_capacity(self.element_count());
        for cell in self.shares.cells(&self.given) {
            entries.extend(self.shares.elements(cell.policy).iter().map(|&element| (element, cell.allow, cell.deny)));
        }
        sort_by(&mut entries, |a, b| a.0.cmp(&b.0));
        entries
    }

    /// Refuses an id that the new group cannot have.
    pub fn check_id(&self, id: &str) -> Result<(), Error> {
        let directory = self.shares.state.directory();
        match (self.existing(), directory.find_group(id.trim())) {
            (Some(_), _) => Ok(()),
            (None, None) => check_key("an id", id.trim(), false),
            (None, Some(other)) => {
                Err(Error::already_exists(format!("the group {} already exists", quote(directory.id_of(other)))))
            }
        }
    }

    /// The action that takes only this suggestion. A new group gets this id, and an existing one keeps its own.
    pub fn take(&self, id: &str) -> Result<Action, Error> {
        self.check_id(id)?;
        let (mut group, mut created) = (self.group.clone(), Vec::new());
        if group.existing.is_none() {
            id.trim().clone_into(&mut group.id);
            let members = self.members.iter().map(|&member| self.shares.state.directory.reference(member));
            created.push((group.id.clone(), members.collect()));
        }
        let moves = self.given.iter().map(|&share| Move { share, from: self.people.clone(), to: vec![group.clone()] });
        Ok(Regrouping { created, moves: moves.collect() }.action(&self.shares))
    }
}
