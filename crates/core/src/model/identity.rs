//! Who a user or group is in a company's directory, whatever they are called there or here.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::state::column::Column;
use crate::state::names::check_label;
use crate::{Edit, Error, GroupId, IdentityEnds, Principal, Repository, Swap, User, UserId};

/// The most ids that one entry may have.
const MAX_IDS: usize = 8;

/// The directory entry that a user or group came from. It is stored, so its layout in bytes stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(remote = "Self", default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Identity {
    /// The directory whose sync keeps them up to date. It is empty if they have only been imported.
    pub directory: String,
    /// The entry's DN, in lower case and with no needless spaces.
    pub dn: String,
    /// The ids that outlast a rename, as `objectGUID=…`, the most lasting first.
    pub ids: Vec<String>,
    /// The SID or `gidNumber` of a user's primary group, or by which a group is one.
    pub primary_group: String,
    /// Whether it was the directory that deactivated the user. Only then may it bring them back.
    pub deactivated: bool,
    /// What a sync has to remember about ends.
    #[serde(skip_serializing_if = "IdentityEnds::is_empty")]
    pub ends: IdentityEnds,
}

impl Identity {
    /// Whether the two have the same value of the first id that both have. `None` if they have none in common.
    pub fn has_id_of(&self, other: &Self) -> Option<bool> {
        fn attribute(id: &str) -> Option<&str> {
            id.split('=').next()
        }
        self.ids.iter().find_map(|id| Some(id == other.ids.iter().find(|it| attribute(it) == attribute(id))?))
    }

    /// Whether different directories own the two.
    pub fn is_foreign_to(&self, other: &Self) -> bool {
        self.directory != other.directory && !self.directory.is_empty() && !other.directory.is_empty()
    }

    /// Whether the two are one entry: by id, and only failing that by DN.
    pub(crate) fn is_same_entry(&self, other: &Self) -> bool {
        self.has_id_of(other).unwrap_or_else(|| self.dn == other.dn && !self.is_foreign_to(other))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        check_label("a DN", &self.dn)?;
        if self.ids.len() > MAX_IDS {
            return Err(Error::invalid(format!("an identity has at most {MAX_IDS} ids")));
        }
        let texts = [&self.directory, &self.primary_group].into_iter().filter(|text| !text.is_empty());
        texts.chain(&self.ids).chain(&self.ends.members).try_for_each(|text| check_label("a part of an identity", text))
    }
}

/// The identities of a repository. Users and groups take turns in one column.
#[derive(Clone, Debug, Default)]
pub(crate) struct Identities(Column<Option<Arc<Identity>>>);

impl Identities {
    fn row(principal: Principal) -> usize {
        principal.number() as usize * 2 + usize::from(principal.group().is_some())
    }

    fn principal(row: usize) -> Principal {
        if row.is_multiple_of(2) { UserId::at(row / 2).into() } else { GroupId::at(row / 2).into() }
    }

    pub fn get(&self, principal: Principal) -> Option<&Identity> {
        self.0.get(Self::row(principal))?.as_deref()
    }

    pub fn get_mut(&mut self, principal: Principal) -> Option<&mut Identity> {
        self.0.slot(Self::row(principal)).as_mut().map(Arc::make_mut)
    }

    pub fn set(&mut self, principal: Principal, identity: Option<Identity>) {
        if self.get(principal) != identity.as_ref() {
            *self.0.slot(Self::row(principal)) = identity.map(Arc::new);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Principal, &Identity)> {
        self.0.iter().enumerate().filter_map(|(row, identity)| Some((Self::principal(row), identity.as_deref()?)))
    }

    /// Whose identity is another in `other`.
    pub fn differing<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Principal> + 'a {
        self.0.unshared(&other.0).map(Self::principal).filter(|&who| self.get(who) != other.get(who))
    }
}

/// A user or group that a file describes: its id there, and its identity if it has one.
type Described<'a> = (&'a str, Option<&'a Identity>);

impl Repository {
    /// The directory entry that the user or group came from.
    pub fn identity(&self, principal: impl Into<Principal>) -> Option<&Identity> {
        self.catalog.identities.get(principal.into())
    }

    /// Every user and group that came from a directory.
    pub fn identities(&self) -> impl Iterator<Item = (Principal, &Identity)> {
        self.catalog.identities.iter()
    }

    /// Those of whom the edits change what a directory decides, so that its next sync will put that back.
    pub fn overruled(&self, edits: &[Edit]) -> BTreeSet<Principal> {
        let overruled = |edit: &Edit| match edit {
            Edit::User(id, Swap { before: Some(old), after }) => {
                let is_kept = |new: &User| {
                    let returns = new.active && self.identity(*id).is_some_and(|identity| identity.deactivated);
                    (&old.id, &old.name, &old.email) == (&new.id, &new.name, &new.email) && !returns
                };
                (!after.as_ref().is_some_and(is_kept)).then_some(Principal::User(*id))
            }
            Edit::Group(group, _) | Edit::Members { group, .. } => Some(Principal::Group(*group)),
            Edit::User(..)
            | Edit::End(..)
            | Edit::Identity(..)
            | Edit::Auditor(..)
            | Edit::Asked(_)
            | Edit::Approved(_)
            | Edit::By(_) => None,
            Edit::Place(..) | Edit::Policy(..) | Edit::Details(..) | Edit::WithoutAcl(_) | Edit::OwnAcl(_) => None,
            Edit::Role(..)
            | Edit::MasterAcl(..)
            | Edit::Guardrail(..)
            | Edit::ApprovalRule(..)
            | Edit::Accepted(..)
            | Edit::Reasons(_)
            | Edit::NewDocuments(..) => None,
        };
        let is_owned = |&who: &Principal| self.identity(who).is_some_and(|identity| !identity.directory.is_empty());
        edits.iter().filter_map(overruled).filter(is_owned).collect()
    }

    /// For each id and identity, the user who has that identity, whatever they are called. None is found twice.
    pub fn recognise_users(&self, users: &[Described]) -> Vec<Option<Principal>> {
        self.recognise(users, false)
    }

    /// As [`Repository::recognise_users`], for groups.
    pub fn recognise_groups(&self, groups: &[Described]) -> Vec<Option<Principal>> {
        self.recognise(groups, true)
    }

    fn recognise(&self, described: &[Described], are_groups: bool) -> Vec<Option<Principal>> {
        let mut found = vec![None; described.len()];
        if described.iter().all(|(_, identity)| identity.is_none()) {
            return found;
        }
        let mut by_mark: FxHashMap<&str, Vec<Principal>> = FxHashMap::default();
        for (principal, identity) in self.identities().filter(|(who, _)| who.group().is_some() == are_groups) {
            identity.ids.iter().chain([&identity.dn]).for_each(|mark| by_mark.entry(mark).or_default().push(principal));
        }
        let mut claimed = FxHashSet::default();
        // An entry that has moved is found by its id before another can be taken for it by its old DN.
        for by_dn in [false, true] {
            for (&(id, identity), found) in described.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
                let Some(identity) = identity else { continue };
                let marks = if by_dn { std::slice::from_ref(&identity.dn) } else { &identity.ids };
                let fits = |who: &Principal| {
                    !claimed.contains(who) && self.identity(*who).is_some_and(|it| identity.is_same_entry(it))
                };
                let fitting = marks.iter().filter_map(|mark| by_mark.get(&**mark)).flatten().copied().filter(fits);
                // A leaver and their namesake can have had one DN.
                *found = fitting.min_by_key(|&who| self.directory.id_of(who) != id);
                claimed.extend(*found);
            }
        }
        found
    }
}
