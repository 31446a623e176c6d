//! Which people and groups the table shows, and in what order.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};
use whocan_core::{Directory, GroupId, Needle, Principal, Repository, name_order};

use crate::panels::people::ties;
use crate::store::Shared;

/// A value, its word in the URL and its label.
pub type Named<T> = (T, &'static str, &'static str);

/// The one with this word, or else the first.
pub fn named<T: Copy>(all: &[Named<T>], word: &str) -> Named<T> {
    *all.iter().find(|known| known.1 == word).unwrap_or(&all[0])
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Only {
    #[default]
    All,
    Users,
    Groups,
    Active,
    Inactive,
}

impl Only {
    pub const ALL: [Named<Self>; 5] = [
        (Self::All, "", "Users and groups"),
        (Self::Users, "users", "Users"),
        (Self::Groups, "groups", "Groups"),
        (Self::Active, "active", "Active users"),
        (Self::Inactive, "inactive", "Inactive users"),
    ];

    fn admits(self, directory: &Directory, principal: Principal) -> bool {
        match (self, principal) {
            (Self::Active, Principal::User(user)) => directory.is_active(user),
            (Self::Inactive, Principal::User(user)) => !directory.is_active(user),
            (Self::All, _) | (Self::Users, Principal::User(_)) | (Self::Groups, Principal::Group(_)) => true,
            _ => false,
        }
    }
}

/// What else may single someone out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Trait {
    #[default]
    Any,
    InNoGroup,
    WithEntries,
    WithoutEntries,
    Empty,
    Administrator,
    Synced,
    Local,
}

impl Trait {
    pub const ALL: [Named<Self>; 8] = [
        (Self::Any, "", "No other filter"),
        (Self::InNoGroup, "ungrouped", "In no group"),
        (Self::Empty, "empty", "Groups with no members"),
        (Self::WithEntries, "named", "Named in an ACL"),
        (Self::WithoutEntries, "unnamed", "Named in no ACL"),
        (Self::Administrator, "administrators", "Administrators"),
        (Self::Synced, "synced", "From a directory"),
        (Self::Local, "local", "From no directory"),
    ];

    /// Whether only a copy that lacks nothing can tell.
    pub fn needs_everything(self) -> bool {
        !matches!(self, Self::Any | Self::InNoGroup | Self::Empty)
    }

    fn admits(self, repository: &Repository, entries: &Entries, principal: Principal) -> bool {
        let directory = repository.directory();
        match (self, principal) {
            (Self::Any, _) => true,
            (Self::InNoGroup | Self::Empty, Principal::Group(GroupId::EVERYONE)) => false,
            (Self::InNoGroup, _) => directory.memberships(principal).is_empty(),
            (Self::Empty, Principal::Group(group)) => directory.members(group).is_empty(),
            (Self::WithEntries, _) => entries.of(principal) > 0,
            (Self::WithoutEntries, _) => entries.of(principal) == 0,
            (Self::Administrator, Principal::User(user)) => repository.is_administrator(user),
            (Self::Synced, _) => ties::owner(repository, principal).is_some(),
            (Self::Local, _) => ties::owner(repository, principal).is_none(),
            (Self::Empty | Self::Administrator, _) => false,
        }
    }
}

/// On how many elements the ACL names each principal.
#[derive(Default)]
pub struct Entries(FxHashMap<Principal, usize>);

impl Entries {
    pub fn count(repository: &Repository) -> Self {
        let mut totals = FxHashMap::default();
        for (_, policy, uses) in repository.policies() {
            policy.entries().iter().for_each(|entry| *totals.entry(entry.principal).or_default() += uses);
        }
        Self(totals)
    }

    pub fn of(&self, principal: Principal) -> usize {
        self.0.get(&principal).copied().unwrap_or_default()
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Filter {
    pub text: String,
    pub only: Only,
    pub that: Trait,
    /// The reference of a group. If there is no such group, nobody is in it.
    pub group: Option<String>,
    /// Whether being in it through another group does not count.
    pub is_direct: bool,
}

impl Filter {
    pub fn group(&self, directory: &Directory) -> Option<GroupId> {
        directory.find_group(self.group.as_ref()?.strip_prefix("group:")?)
    }

    pub fn apply(&self, repository: &Repository, entries: &Entries, all: &[Principal]) -> Vec<Principal> {
        let (directory, needle) = (repository.directory(), Needle::new(&self.text));
        let members = self.group.as_ref().map(|_| match self.group(directory) {
            None => FxHashSet::default(),
            Some(group) if self.is_direct => directory.members(group).iter().copied().collect(),
            Some(group) => ties::within(directory, group).into_iter().collect(),
        });
        let is_shown = |&principal: &Principal| {
            members.as_ref().is_none_or(|members| members.contains(&principal))
                && self.only.admits(directory, principal)
                && self.that.admits(repository, entries, principal)
                && ties::matches(directory, &needle, principal)
        };
        all.iter().copied().filter(is_shown).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Name,
    Id,
    Email,
    Groups,
    Entries,
}

impl Column {
    /// Each one's word is also its class.
    pub const ALL: [Named<Self>; 5] = [
        (Self::Name, "name", "Name"),
        (Self::Id, "id", "Id"),
        (Self::Email, "email", "Email"),
        (Self::Groups, "groups", "In groups"),
        (Self::Entries, "entries", "Entries"),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sort {
    pub column: Column,
    pub is_reversed: bool,
}

impl Sort {
    /// From the URL's form, such as `-email`.
    pub fn parse(text: &str) -> Self {
        Self { column: named(&Column::ALL, text.trim_start_matches('-')).0, is_reversed: text.starts_with('-') }
    }

    /// Numbers start with the greatest.
    pub fn is_descending(self) -> bool {
        matches!(self.column, Column::Groups | Column::Entries) != self.is_reversed
    }

    /// `by_name` is in the order of the first column, which settles ties.
    pub fn apply(self, directory: &Directory, entries: &Entries, by_name: &[Principal]) -> Vec<Principal> {
        let order = |a: Principal, b: Principal| match self.column {
            Column::Name => Ordering::Equal,
            Column::Id => name_order(directory.id_of(a), directory.id_of(b)),
            Column::Email => {
                let [a, b] = [a, b].map(|who| ties::email(directory, who));
                a.is_empty().cmp(&b.is_empty()).then_with(|| name_order(a, b))
            }
            Column::Groups => directory.memberships(b).len().cmp(&directory.memberships(a).len()),
            Column::Entries => entries.of(b).cmp(&entries.of(a)),
        };
        let mut rows = by_name.to_vec();
        rows.sort_by(|&a, &b| order(a, b));
        if self.is_reversed {
            rows.reverse();
        }
        rows
    }
}

/// Everyone, in order. Most changes leave the order alone, and checking that is far cheaper than sorting again.
pub fn everyone(directory: &Directory, earlier: Option<&Shared<Vec<Principal>>>) -> Shared<Vec<Principal>> {
    let (groups, users) = (directory.groups().map(|(id, _)| id.into()), directory.users().map(|(id, _)| id.into()));
    let mut all: Vec<Principal> = groups.chain(users).collect();
    let still_stands = |earlier: &&Shared<Vec<Principal>>| {
        earlier.len() == all.len()
            && earlier.iter().all(|&principal| directory.contains(principal))
            && earlier.is_sorted_by(|&a, &b| ties::order(directory, a, b).is_le())
    };
    earlier.filter(still_stands).cloned().unwrap_or_else(|| {
        ties::sort_by_name(directory, &mut all);
        Shared::new(all)
    })
}

#[cfg(test)]
mod tests {
    use whocan_core::{Action, Actor, Context, UserUpdate};

    use super::*;
    use crate::fixture;
    use crate::screens::people::office;

    #[test]
    fn the_order_is_kept_until_a_name_upsets_it() {
        let repository = fixture::repository();
        let before = everyone(repository.directory(), None);
        assert!(everyone(repository.directory(), Some(&before)) == before);

        let set = UserUpdate { name: Some("Zed".into()), ..UserUpdate::default() };
        let rename = [Action::UpdateUser { id: "ada".into(), set }];
        let plan = repository.plan(Context::new(Actor::Operator, 0), &rename).unwrap();
        let directory = plan.after().directory();
        let ids: Vec<_> = everyone(directory, Some(&before)).iter().map(|&who| directory.id_of(who)).collect();
        assert_eq!(ids, ["editors", "everyone", "bob", "ada"]);
    }

    fn ids(repository: &Repository, rows: Vec<Principal>) -> String {
        Vec::from_iter(rows.into_iter().map(|who| repository.directory().id_of(who))).join(" ")
    }

    #[test]
    fn filters_narrow_together() {
        let repository = office();
        let (entries, all) = (Entries::count(&repository), everyone(repository.directory(), None));
        let shown = |filter: Filter| ids(&repository, filter.apply(&repository, &entries, &all));
        let staff = || Filter { group: Some("group:staff".into()), ..Filter::default() };
        assert_eq!(shown(staff()), "desk bob cy dee");
        assert_eq!(shown(Filter { is_direct: true, ..staff() }), "desk bob dee");
        assert_eq!(shown(Filter { only: Only::Active, text: "@x".into(), ..staff() }), "bob cy");
        assert_eq!(shown(Filter { group: Some("group:gone".into()), ..staff() }), "");
        assert_eq!(shown(Filter { only: Only::Users, that: Trait::InNoGroup, ..Filter::default() }), "desk");
        assert_eq!(shown(Filter { that: Trait::Synced, ..Filter::default() }), "synced");
    }

    #[test]
    fn columns_sort_with_the_most_first_and_the_blank_last() {
        let repository = office();
        let (entries, all) = (Entries::count(&repository), everyone(repository.directory(), None));
        let sorted = |word| ids(&repository, Sort::parse(word).apply(repository.directory(), &entries, &all));
        assert!(sorted("email").starts_with("ada bob cy dee admins"));
        assert!(sorted("entries").starts_with("staff desk"));
        assert!(sorted("-entries").ends_with("desk staff"));
    }
}
