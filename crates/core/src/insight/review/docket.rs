//! The items of a review, and who has each. A stored review is read through this, so what it gives for a state must never change.

use rustc_hash::FxHashMap;

use super::Topic;
use super::division::{Judge, divide};
use super::routes::Trail;
use crate::state::order::{distinct, sort_by};
use crate::{ElementId, GroupId, Permissions, PolicyId, Repository, Timestamp, UserId, name_order};

/// The items of a review, with the state that they are of.
pub struct Docket {
    pub(super) state: Repository,
    items: Vec<Item>,
    /// By element, the position of its item.
    owners: Vec<Option<u32>>,
    groups: FxHashMap<GroupId, usize>,
}

/// A group; a container, with all inside it that has the same access; or documents inside it that differ alike.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item {
    /// What it is about.
    pub topic: Topic,
    /// How many elements it covers.
    pub elements: usize,
    /// How many people there are to decide on.
    pub lines: usize,
    /// Those of its elements. Two that give the same access may do so by different routes.
    pub(super) policies: Vec<PolicyId>,
    /// One of a folder's documents. It stands for them all in PUBLISH, which the folder cannot have.
    pub(super) document: Option<ElementId>,
}

impl Item {
    /// The elements that between them show all that anyone holds on it.
    pub(super) fn samples(&self) -> impl Iterator<Item = ElementId> + use<> {
        let first = if let Topic::Place(first) = self.topic { Some(first) } else { None };
        first.into_iter().chain(self.document)
    }
}

impl Docket {
    /// The items for some places, each with all that it holds, in tree order; and then those for some groups.
    pub fn new(state: &Repository, places: &[ElementId], groups: &[GroupId]) -> Self {
        let mut judge = Judge::new(state);
        let (mut items, owners) = divide(state, places, &mut judge);
        let mut positions = FxHashMap::default();
        for group in distinct(groups.iter().copied()).into_iter().filter(|&it| state.directory.contains(it.into())) {
            positions.insert(group, items.len());
            items.push(Item {
                topic: Topic::Group(group),
                elements: 0,
                lines: 0,
                policies: Vec::new(),
                document: None,
            });
        }
        items.iter_mut().for_each(|item| item.lines = judge.count(item));
        Self { state: state.clone(), items, owners, groups: positions }
    }

    /// The state that it was made from.
    pub fn state(&self) -> &Repository {
        &self.state
    }

    /// Every item, those that have nobody to decide on included. The methods here take an item by its position.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The item that covers the element, or is about the group.
    pub fn covering(&self, topic: Topic) -> Option<usize> {
        match topic {
            Topic::Place(element) => self.owners.get(element.index())?.map(|owner| owner as usize),
            Topic::Group(group) => self.groups.get(&group).copied(),
        }
    }

    /// Those to decide on, in order of id: all who hold anything there except as administrators, or are in the group.
    pub fn people(&self, item: usize) -> Vec<UserId> {
        let judge = Judge::new(&self.state);
        self.by_id(judge.cohort.list(&judge.people(&self.items[item])))
    }

    /// Those who hold everything there as administrators, in order of id. They are decided on at `content-admin`.
    pub fn administrators(&self, item: usize) -> Vec<UserId> {
        match self.items[item].topic {
            Topic::Place(ElementId::CONTENT_ADMIN) | Topic::Group(_) => Vec::new(),
            Topic::Place(_) => self.by_id(self.state.administrators()),
        }
    }

    fn by_id(&self, mut users: Vec<UserId>) -> Vec<UserId> {
        let directory = &self.state.directory;
        sort_by(&mut users, |&a, &b| name_order(directory.id_of(a), directory.id_of(b)));
        users
    }

    /// Whether the user is one of the item's [`people`](Docket::people).
    pub fn has_line(&self, item: usize, user: UserId) -> bool {
        match self.items[item].topic {
            Topic::Place(element) => {
                !self.held(item, user).is_empty()
                    && (element == ElementId::CONTENT_ADMIN || !self.state.is_administrator(user))
            }
            Topic::Group(group) => self.state.directory.is_active(user) && self.state.directory.is_in(user, group),
        }
    }

    /// What the user holds there. Unless they are an administrator, they hold just that on each of the item's elements,
    /// as far as its kind has it.
    pub fn held(&self, item: usize, user: UserId) -> Permissions {
        self.items[item].samples().fold(Permissions::NONE, |held, element| held | self.state.permissions(user, element))
    }

    /// Whether the user has something there that they lacked in an earlier state.
    pub fn is_new(&self, item: usize, user: UserId, earlier: &Repository) -> bool {
        match self.items[item].topic {
            Topic::Place(_) => {
                let (mut had, mut comparable) = (Permissions::NONE, Permissions::NONE);
                for element in self.items[item].samples() {
                    // What has been created since is set against the folder that it was created in.
                    let mut lineage = std::iter::once(element).chain(self.state.ancestors(element));
                    let Some((old, kind)) = lineage.find_map(|it| Some((it, earlier.kind(it)?))) else { continue };
                    had |= earlier.permissions(user, old);
                    comparable |= kind.permissions();
                }
                had.is_empty() || !((self.held(item, user) & comparable) - had).is_empty()
            }
            Topic::Group(group) => !(earlier.directory.is_active(user) && earlier.directory.is_in(user, group)),
        }
    }

    /// When the last of what the user has there ends by itself.
    pub fn until(&self, item: usize, user: UserId) -> Option<Timestamp> {
        match self.items[item].topic {
            Topic::Place(_) => {
                let state = &self.state;
                let ends = |on| state.permissions(user, on).iter().map(move |it| state.held_until(user, it, on));
                self.items[item].samples().flat_map(ends).collect::<Option<Vec<_>>>()?.into_iter().max()
            }
            Topic::Group(group) => self.state.timeline(user).leaves(group),
        }
    }

    /// Every way in which the user has it, in words.
    pub fn routes(&self, item: usize, user: UserId) -> Vec<String> {
        self.trail(item, user).in_words(&self.state.directory)
    }

    pub(super) fn trail(&self, item: usize, user: UserId) -> Trail {
        Trail::new(&self.state, self.items[item].topic, &self.items[item].policies, user)
    }
}
