//! Findings: where copied ACLs have drifted or gone stale, grouped by cause.

mod examine;
mod fix;
mod idle;
mod words;

use std::fmt;
use std::rc::Rc;
use std::str::FromStr;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub(crate) use self::examine::Examiner;
use self::examine::Facts;
pub(crate) use self::fix::alignment;
use crate::{Action, ElementId, Error, Permission, Repository, Selection};

/// The most findings of one cause, open or accepted. The smallest are merged into the last.
const MAX_GROUPS: usize = 50;

/// What is wrong. Stored logs number these by position: add new ones at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// Its ACL or restrictions are not the copy that its container would give it now.
    DiffersFromContainer,
    /// It offers a permission to everyone.
    OpenToEveryone,
    /// It has no ACL.
    NoAcl,
    /// It has an ACL, READ is not restricted, and yet only administrators hold it.
    NobodyCanRead,
    /// The same for PROTECT.
    NobodyCanManage,
    /// The same for PUBLISH, which documents never inherit.
    NobodyCanPublish,
    /// Without the entry, the ACL would allow and deny the same people the same things.
    EntryDoesNothing,
    /// The ACL names an inactive user.
    InactiveUser,
    /// The ACL names a group that holds no user.
    EmptyGroup,
    /// A personal entry allows what one of the user's groups is denied.
    AllowOverridesDenial,
    /// Someone can read it who cannot list every container above it.
    NotBrowsable,
}

impl Cause {
    /// Every cause, in the order that findings are listed.
    pub const ALL: [Self; 11] = [
        Self::DiffersFromContainer,
        Self::OpenToEveryone,
        Self::NoAcl,
        Self::NobodyCanRead,
        Self::NobodyCanManage,
        Self::NobodyCanPublish,
        Self::EntryDoesNothing,
        Self::InactiveUser,
        Self::EmptyGroup,
        Self::AllowOverridesDenial,
        Self::NotBrowsable,
    ];

    /// The stable name, such as `nobody-can-publish`.
    pub const fn name(self) -> &'static str {
        self.words().0
    }

    /// A heading, such as "Only administrators can publish".
    pub const fn title(self) -> &'static str {
        self.words().1
    }

    /// What [`Repository::fix`] does about it, as the label of a button.
    pub const fn remedy(self) -> &'static str {
        self.words().2
    }

    /// For a cause that is about nobody holding a permission, which one.
    const fn unheld(self) -> Option<Permission> {
        match self {
            Self::NobodyCanRead => Some(Permission::Read),
            Self::NobodyCanManage => Some(Permission::Protect),
            Self::NobodyCanPublish => Some(Permission::Publish),
            _ => None,
        }
    }

    /// Where the facts are mostly an absence, they say less than the place does.
    const fn is_grouped_by_area(self) -> bool {
        self.unheld().is_some() || matches!(self, Self::NoAcl)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Cause {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|known| known.name() == text).ok_or_else(|| {
            Error::invalid(format!("no finding {}", crate::error::quote(text)))
                .with_hint(format!("the findings are {}", Self::ALL.map(Self::name).join(", ")))
                .suggesting(text, Self::ALL.map(Self::name))
        })
    }
}

/// Elements that have the same thing wrong with them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub cause: Cause,
    /// What is wrong with these in particular.
    pub sentence: String,
    /// In tree order.
    pub elements: Vec<ElementId>,
    /// Whether someone has accepted it, and the facts are as they were then.
    pub accepted: bool,
}

impl Finding {
    /// The action that accepts it.
    pub fn accept(&self) -> Action {
        Action::AcceptFinding { cause: self.cause, elements: Selection::of(&self.elements).elements }
    }

    /// The action that takes its acceptance back.
    pub fn reopen(&self) -> Action {
        Action::ReopenFinding { cause: self.cause, elements: Selection::of(&self.elements).elements }
    }
}

/// A finding before it is put in words. The facts are those of its first element.
struct Group {
    facts: Rc<Facts>,
    elements: Vec<ElementId>,
}

impl Repository {
    /// The findings of these causes: for each, the open ones and then the accepted ones, largest first.
    ///
    /// They are for administrators, and mean nothing on a redacted repository.
    pub fn findings(&self, causes: &[Cause]) -> Vec<Finding> {
        let mut examiner = Examiner::new(self);
        let elements: Vec<ElementId> = self.in_tree_order().collect();
        let mut findings = Vec::new();
        for &cause in causes {
            let [open, accepted] = self.groups(&mut examiner, cause, &elements);
            findings.extend(self.worded(cause, open, false, &elements));
            findings.extend(self.worded(cause, accepted, true, &elements));
        }
        findings
    }

    /// The open groups and the accepted ones.
    fn groups(&self, examiner: &mut Examiner, cause: Cause, elements: &[ElementId]) -> [Vec<Group>; 2] {
        let acceptances = self.catalog.accepted(cause);
        let (mut groups, mut group_of) = ([Vec::new(), Vec::new()], FxHashMap::default());
        for &element in elements {
            let Some(facts) = examiner.facts(cause, element) else { continue };
            let accepted = acceptances.get(&element) == Some(&facts.digest);
            let key = if cause.is_grouped_by_area() { self.area_key(element) } else { facts.digest };
            let groups: &mut Vec<Group> = &mut groups[usize::from(accepted)];
            let group = *group_of.entry((accepted, key)).or_insert(groups.len());
            match groups.get_mut(group) {
                Some(group) => group.elements.push(element),
                None => groups.push(Group { facts, elements: vec![element] }),
            }
        }
        groups
    }

    fn worded(&self, cause: Cause, mut groups: Vec<Group>, accepted: bool, order: &[ElementId]) -> Vec<Finding> {
        groups.sort_by_key(|group| usize::MAX - group.elements.len());
        let rest = groups.split_off(if groups.len() > MAX_GROUPS { MAX_GROUPS - 1 } else { groups.len() });
        let finding = |sentence, elements| Finding { cause, sentence, elements, accepted };
        let mut findings: Vec<_> =
            groups.into_iter().map(|group| finding(self.sentence(cause, &group), group.elements)).collect();
        if !rest.is_empty() {
            let merged: FixedBitSet = rest.iter().flat_map(|group| &group.elements).map(|id| id.index()).collect();
            let elements: Vec<_> = order.iter().copied().filter(|id| merged.contains(id.index())).collect();
            findings.push(finding(words::remainder(elements.len(), rest.len()), elements));
        }
        findings
    }

    /// The outermost container of the element, short of a root unless it has no other.
    fn area(&self, element: ElementId) -> Option<ElementId> {
        self.ancestors(element).take_while(|above| !above.is_built_in()).last().or(self.parent(element))
    }

    /// At the top level, each kind is an area.
    fn area_key(&self, element: ElementId) -> u64 {
        self.area(element).map_or_else(|| self.kind(element).map_or(0, |kind| u64::MAX - kind as u64), |id| id.0.into())
    }
}
