//! Users, groups and who is in which.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use crate::state::closure::Closure;
use crate::state::column::Column;
use crate::text::error::quote;
use crate::{Error, GroupId, Principal, Tenure, Timestamp, UserId, fold};

/// A person, or a program that acts as one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct User {
    /// The `ada` of `user:ada`, as first written.
    pub id: String,
    /// A display name; may be empty.
    pub name: String,
    /// May be empty.
    pub email: String,
    /// An inactive user holds nothing.
    pub active: bool,
}

/// A named set of users and groups.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Group {
    /// The `editors` of `group:editors`, as first written.
    pub id: String,
    /// A display name; may be empty.
    pub name: String,
}

/// How many ids are compared in making the suggestions for one input.
const MOST_COMPARED: usize = 200_000;

static NOBODY: BTreeSet<Principal> = BTreeSet::new();

/// The users and groups of a repository.
#[derive(Clone, Debug, Default)]
pub struct Directory {
    pub(crate) users: Column<Option<Arc<User>>>,
    pub(crate) groups: Column<Option<Arc<Group>>>,
    pub(crate) members: Column<Option<Arc<BTreeSet<Principal>>>>,
    pub(crate) ends: Arc<BTreeMap<Tenure, Timestamp>>,
    user_index: Arc<FxHashMap<Arc<str>, UserId>>,
    group_index: Arc<FxHashMap<Arc<str>, GroupId>>,
    closure: Arc<OnceLock<Closure>>,
}

impl Directory {
    pub(crate) fn new() -> Self {
        let mut directory = Self::default();
        directory.set_group(GroupId::EVERYONE, Some(Group { id: "everyone".into(), name: String::new() }));
        directory
    }

    /// These users and groups, with no memberships yet.
    pub(crate) fn of(users: Column<Option<Arc<User>>>, groups: Column<Option<Arc<Group>>>) -> Self {
        let mut directory = Self { users, groups, ..Self::default() };
        let mut user_index = FxHashMap::with_capacity_and_hasher(directory.users.len(), FxBuildHasher);
        user_index.extend(directory.users().map(|(id, user)| (fold(&user.id).into(), id)));
        directory.user_index = Arc::new(user_index);
        directory.group_index = Arc::new(directory.groups().map(|(id, group)| (fold(&group.id).into(), id)).collect());
        directory
    }

    /// The user, unless deleted.
    pub fn user(&self, id: UserId) -> Option<&User> {
        self.users.get(id.index())?.as_deref()
    }

    /// The group, unless deleted.
    pub fn group(&self, id: GroupId) -> Option<&Group> {
        self.groups.get(id.index())?.as_deref()
    }

    /// Every user, active or not, in order of creation.
    pub fn users(&self) -> impl Iterator<Item = (UserId, &User)> {
        self.users.iter().enumerate().filter_map(|(row, user)| Some((UserId::at(row), user.as_deref()?)))
    }

    /// Every group in order of creation, `everyone` first.
    pub fn groups(&self) -> impl Iterator<Item = (GroupId, &Group)> {
        self.groups.iter().enumerate().filter_map(|(row, group)| Some((GroupId::at(row), group.as_deref()?)))
    }

    /// Whether the user exists and is active.
    pub fn is_active(&self, id: UserId) -> bool {
        self.closure().is_active(id)
    }

    /// Whether the principal exists.
    pub fn contains(&self, principal: Principal) -> bool {
        self.id(principal).is_some()
    }

    fn id(&self, principal: Principal) -> Option<&str> {
        match principal {
            Principal::User(id) => self.user(id).map(|user| &*user.id),
            Principal::Group(id) => self.group(id).map(|group| &*group.id),
        }
    }

    /// The principal's id without its prefix, such as `ada`.
    pub fn id_of(&self, principal: impl Into<Principal>) -> &str {
        self.id(principal.into()).unwrap_or("(deleted)")
    }

    /// The display name, or the id where there is none.
    pub fn name_of(&self, principal: impl Into<Principal>) -> &str {
        let principal = principal.into();
        let name = match principal {
            Principal::User(id) => self.user(id).map(|user| &*user.name),
            Principal::Group(id) => self.group(id).map(|group| &*group.name),
        };
        name.filter(|name| !name.is_empty()).unwrap_or_else(|| self.id_of(principal))
    }

    /// The principal as files and the API write it, such as `user:ada`.
    pub fn reference(&self, principal: impl Into<Principal>) -> String {
        match principal.into() {
            user @ Principal::User(_) => format!("user:{}", self.id_of(user)),
            group @ Principal::Group(_) => format!("group:{}", self.id_of(group)),
        }
    }

    /// The user with this id, in any letter case.
    pub fn find_user(&self, id: &str) -> Option<UserId> {
        self.user_index.get(&*fold(id)).copied()
    }

    /// The group with this id, in any letter case.
    pub fn find_group(&self, id: &str) -> Option<GroupId> {
        self.group_index.get(&*fold(id)).copied()
    }

    /// As [`Directory::find_user`], with an error that suggests a near miss.
    pub fn resolve_user(&self, id: &str) -> Result<UserId, Error> {
        self.find_user(id).ok_or_else(|| {
            Error::not_found(format!("no user {}", quote(id))).suggesting(id, self.users().map(|(_, user)| &*user.id))
        })
    }

    /// As [`Directory::find_group`], with an error that suggests a near miss.
    pub fn resolve_group(&self, id: &str) -> Result<GroupId, Error> {
        self.find_group(id).ok_or_else(|| {
            Error::not_found(format!("no group {}", quote(id)))
                .suggesting(id, self.groups().map(|(_, group)| &*group.id))
        })
    }

    /// The principal written `user:ada` or `group:editors`.
    pub fn resolve(&self, reference: &str) -> Result<Principal, Error> {
        self.resolve_after(reference, 0)
    }

    /// As [`Directory::resolve`], in an input that has had so many `misses` already.
    ///
    /// A suggestion takes a pass over the directory, so the larger that is, the fewer misses get one.
    pub fn resolve_after(&self, reference: &str, misses: usize) -> Result<Principal, Error> {
        let suggests = misses.saturating_mul(self.users.len() + self.groups.len()) <= MOST_COMPARED;
        let source = if suggests { self } else { &Self::default() };
        match reference.split_once(':') {
            Some((prefix, id)) if prefix.eq_ignore_ascii_case("user") => {
                self.find_user(id).map_or_else(|| source.resolve_user(id), Ok).map(Into::into)
            }
            Some((prefix, id)) if prefix.eq_ignore_ascii_case("group") => {
                self.find_group(id).map_or_else(|| source.resolve_group(id), Ok).map(Into::into)
            }
            _ => Err(Error::invalid(format!("{} is not a principal", quote(reference)))
                .with_hint("write `user:ID` or `group:ID`")),
        }
    }

    /// The direct members, groups first. `everyone` lists none: it holds every user by definition.
    pub fn members(&self, group: GroupId) -> &BTreeSet<Principal> {
        self.members.get(group.index()).and_then(Option::as_deref).unwrap_or(&NOBODY)
    }

    /// The groups that list the principal directly.
    pub fn memberships(&self, principal: impl Into<Principal>) -> &[GroupId] {
        self.closure().parents(principal.into())
    }

    /// Every group that holds the user, at any depth, `everyone` included.
    pub fn groups_of(&self, user: UserId) -> impl Iterator<Item = GroupId> {
        self.closure().groups_of(user).into_iter().flat_map(|groups| groups.ones().map(GroupId::at))
    }

    /// Whether the group holds the user, at any depth.
    pub fn is_in(&self, user: UserId, group: GroupId) -> bool {
        self.closure().groups_of(user).is_some_and(|groups| groups.contains(group.index()))
    }

    /// Whether the principal is the user, or a group that holds them.
    pub(crate) fn covers(&self, principal: Principal, user: UserId) -> bool {
        match principal {
            Principal::User(other) => other == user,
            Principal::Group(group) => self.is_in(user, group),
        }
    }

    /// Every user that the group holds, at any depth, active or not, in order of id.
    pub fn users_in(&self, group: GroupId) -> &[UserId] {
        self.closure().users_in(self, group)
    }

    /// A shortest chain of groups from one that lists `member` directly up to `group`. Empty if there is none.
    pub fn route(&self, member: impl Into<Principal>, group: GroupId) -> Vec<GroupId> {
        let member = member.into();
        let implicit = matches!(member, Principal::User(_)).then_some(GroupId::EVERYONE);
        // Upwards, because a principal is in few groups while a group may hold thousands.
        let direct = self.memberships(member).iter().copied().chain(implicit);
        shortest_chain(direct, group, |inner| self.memberships(inner).iter().copied())
    }

    /// A shortest chain from `top` down to `bottom`. It reads no cache, so it suits a draft.
    pub(crate) fn descend(&self, top: GroupId, bottom: GroupId) -> Vec<GroupId> {
        shortest_chain([top], bottom, |outer| self.subgroups(outer))
    }

    /// The groups among the direct members.
    pub(crate) fn subgroups(&self, group: GroupId) -> impl Iterator<Item = GroupId> {
        self.members(group).iter().map_while(|member| member.group())
    }

    pub(crate) fn closure(&self) -> &Closure {
        self.closure.get_or_init(|| Closure::new(self))
    }

    pub(super) fn forget_closure(&mut self) {
        self.closure = Arc::default();
    }

    /// Whether nothing has been written to either directory since one was cloned from the other.
    pub(crate) fn is_shared_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.closure, &other.closure)
    }

    /// The groups whose direct members differ in `other`.
    pub(crate) fn groups_with_other_members<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = GroupId> + 'a {
        self.members.unshared(&other.members).map(GroupId::at).filter(|&group| {
            let (here, there) = (self.members(group), other.members(group));
            !std::ptr::eq(here, there) && here != there
        })
    }

    pub(crate) fn set_user(&mut self, id: UserId, user: Option<User>) {
        let slot = self.users.slot(id.index());
        reindex(&mut self.user_index, id, slot.as_ref().map(|old| &*old.id), user.as_ref().map(|new| &*new.id));
        *slot = user.map(Arc::new);
        if slot.is_none() {
            self.set_end(Tenure::Account(id), None);
        }
        self.forget_closure();
    }

    pub(crate) fn set_group(&mut self, id: GroupId, group: Option<Group>) {
        let slot = self.groups.slot(id.index());
        reindex(&mut self.group_index, id, slot.as_ref().map(|old| &*old.id), group.as_ref().map(|new| &*new.id));
        *slot = group.map(Arc::new);
        self.forget_closure();
    }

    pub(crate) fn set_member(&mut self, group: GroupId, member: Principal, present: bool) {
        if self.members(group).contains(&member) != present {
            let members = Arc::make_mut(self.members.slot(group.index()).get_or_insert_default());
            if present {
                members.insert(member);
            } else {
                members.remove(&member);
                self.set_end(Tenure::Membership(group, member), None);
            }
            self.forget_closure();
        }
    }
}

/// The fewest groups that lead from one of `starts` to `goal`, both included. Empty if there is no way.
fn shortest_chain<I: Iterator<Item = GroupId>>(
    starts: impl IntoIterator<Item = GroupId>,
    goal: GroupId,
    next: impl Fn(GroupId) -> I,
) -> Vec<GroupId> {
    let mut queue: VecDeque<GroupId> = starts.into_iter().collect();
    let mut reached_from: FxHashMap<GroupId, Option<GroupId>> = queue.iter().map(|&start| (start, None)).collect();
    while let Some(group) = queue.pop_front() {
        if group == goal {
            let mut chain: Vec<_> = std::iter::successors(Some(group), |step| reached_from[step]).collect();
            chain.reverse();
            return chain;
        }
        for neighbour in next(group) {
            reached_from.entry(neighbour).or_insert_with(|| {
                queue.push_back(neighbour);
                Some(group)
            });
        }
    }
    Vec::new()
}

/// One commit may pass a name from one principal to another in either order, so only its holder gives it up.
fn reindex<I: Copy + PartialEq>(index: &mut Arc<FxHashMap<Arc<str>, I>>, id: I, old: Option<&str>, new: Option<&str>) {
    if old == new {
        return;
    }
    let index = Arc::make_mut(index);
    if let Some(old) = old.map(fold)
        && index.get(&*old) == Some(&id)
    {
        index.remove(&*old);
    }
    if let Some(new) = new {
        index.insert(fold(new).into(), id);
    }
}
