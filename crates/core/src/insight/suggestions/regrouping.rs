//! New groups and entries that move, as one action: an import, so that no part of it can be staged without the rest.

use std::collections::BTreeMap;

use super::Size;
use super::shares::{Cell, Shares};
use crate::bundle::{BundleElement, BundleGroup};
use crate::state::order::distinct;
use crate::{Action, Bundle, Directory, GroupId, NamedEntry, Permissions, Policy, PolicyId, Principal, UserId};

/// So many entries are always taken out one by one, which leaves a colleague's edit to any other entry alone.
const MOST_LISTED: usize = 16;

/// A group that is given entries.
#[derive(Clone, Debug)]
pub struct Target {
    pub id: String,
    pub existing: Option<GroupId>,
}

impl Target {
    /// How many entries it gains with a share. Where it has one already, that only says more.
    pub fn entries_added(&self, shares: &Shares, share: usize) -> usize {
        let is_new = |cell: &&Cell| self.entry_in(shares.policy(cell.policy)) == Default::default();
        shares.all[share].cells.iter().filter(is_new).map(|cell| shares.elements(cell.policy).len()).sum()
    }

    /// What it is allowed and denied there now.
    fn entry_in(&self, policy: Option<&Policy>) -> (Permissions, Permissions) {
        let entry = policy.zip(self.existing).map(|(policy, group)| policy.entry(group.into()));
        entry.map(|entry| (entry.allow, entry.deny)).unwrap_or_default()
    }
}

/// A share that some of its people give up, and that groups get.
#[derive(Clone, Debug)]
pub struct Move {
    pub share: usize,
    pub from: Vec<UserId>,
    pub to: Vec<Target>,
}

#[derive(Clone, Debug, Default)]
pub struct Regrouping {
    /// The id of each new group, and its members.
    pub created: Vec<(String, Vec<String>)>,
    pub moves: Vec<Move>,
}

/// What happens to the ACL of one policy.
#[derive(Default)]
struct Rewrite {
    leaving: Vec<Principal>,
    /// Existing groups whose entries are among `coming`.
    widened: Vec<Principal>,
    coming: Vec<NamedEntry>,
}

impl Regrouping {
    pub fn size_after(&self, mut size: Size, shares: &Shares) -> Size {
        size.groups += self.created.len();
        size.memberships += self.created.iter().map(|(_, members)| members.len()).sum::<usize>();
        for Move { share, from, to } in &self.moves {
            size.entries += to.iter().map(|group| group.entries_added(shares, *share)).sum::<usize>();
            size.entries -= from.len() * shares.all[*share].entries;
        }
        size
    }

    pub fn action(&self, shares: &Shares) -> Action {
        let mut bundle = Bundle::default();
        bundle.regrouping = true;
        for (id, members) in &self.created {
            bundle.groups.push(BundleGroup { add_members: members.clone(), ..BundleGroup::new(id) });
        }
        for (id, rewrite) in self.rewrites(shares) {
            let Some(policy) = shares.policy(id) else { continue };
            let model = rewrite.written(policy, &shares.state.directory);
            let placed = |&element| BundleElement { path: shares.state.path(element), ..model.clone() };
            bundle.elements.extend(shares.elements(id).iter().map(placed));
        }
        Action::Import { bundle: bundle.into(), create_principals: false }
    }

    fn rewrites(&self, shares: &Shares) -> BTreeMap<PolicyId, Rewrite> {
        let mut rewrites = BTreeMap::<PolicyId, Rewrite>::new();
        for Move { share, from, to } in &self.moves {
            for cell in &shares.all[*share].cells {
                let rewrite = rewrites.entry(cell.policy).or_default();
                rewrite.leaving.extend(from.iter().copied().map(Principal::User));
                rewrite.widened.extend(to.iter().filter_map(|group| group.existing).map(Principal::Group));
                rewrite.coming.extend(to.iter().map(|group| {
                    let (principal, (allow, deny)) =
                        (format!("group:{}", group.id), group.entry_in(shares.policy(cell.policy)));
                    NamedEntry { principal, allow: allow | cell.allow, deny: deny | cell.deny }
                }));
            }
        }
        rewrites
    }
}

impl Rewrite {
    /// As the entries that change or, where most of them go, as the far shorter ACL that is left.
    fn written(self, policy: &Policy, directory: &Directory) -> BundleElement {
        let Self { leaving, widened, coming } = self;
        let mut element = BundleElement::new(policy.kind, "");
        let named = |who, allow, deny| NamedEntry { principal: directory.reference(who), allow, deny };
        if leaving.len() > MOST_LISTED.max(policy.entries().len() / 2) {
            let replaced = distinct(leaving.into_iter().chain(widened));
            let staying = policy.entries().iter().filter(|entry| replaced.binary_search(&entry.principal).is_err());
            element.acl = Some(Some(staying.map(|it| named(it.principal, it.allow, it.deny)).chain(coming).collect()));
        } else {
            let emptied = leaving.into_iter().map(|who| named(who, Permissions::NONE, Permissions::NONE));
            element.entries = emptied.chain(coming).collect();
        }
        element
    }
}
