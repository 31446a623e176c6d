//! The personal entries that could be a group's instead, gathered by who has them.
//!
//! A person's own entry outranks their groups', and a group's denial outranks another's allow. So a denial can always
//! move to a group of just the people who have it, and an allow can unless one of the person's groups is denied the
//! same. Neither depends on who is active or an administrator, or on what is restricted.

use rustc_hash::{FxHashMap, FxHashSet};

use super::passes::Pass;
use crate::state::order::{distinct, sort_by};
use crate::{Acl, ElementId, Entry, Kind, Permissions, Policy, PolicyId, Principal, Repository, UserId};

/// What an entry says in every ACL of one policy, whoever it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub policy: PolicyId,
    pub allow: Permissions,
    pub deny: Permissions,
}

/// Entries that the same two or more people have. They move to a group together or not at all.
#[derive(Debug)]
pub struct Share {
    /// By name.
    pub users: Vec<UserId>,
    pub cells: Vec<Cell>,
    /// How many entries each of them has by it.
    pub entries: usize,
}

#[derive(Debug)]
pub struct Shares {
    pub state: Repository,
    /// In an order that depends only on names.
    pub all: Vec<Share>,
    /// By policy, for those that have a personal entry.
    elements: Vec<Vec<ElementId>>,
    /// By policy, the entries for new documents of the folders that have it, and the personal ones of those that hold it.
    overlays: FxHashMap<PolicyId, FxHashSet<Entry>>,
}

impl Shares {
    pub fn cells<'a>(&'a self, shares: &'a [usize]) -> impl Iterator<Item = Cell> + 'a {
        shares.iter().flat_map(|&share| &self.all[share].cells).copied()
    }

    pub fn policy(&self, id: PolicyId) -> Option<&Policy> {
        self.state.policies.get(id)
    }

    pub fn elements(&self, policy: PolicyId) -> &[ElementId] {
        &self.elements[policy.index()]
    }

    pub fn overlays(&self, policy: PolicyId) -> impl Iterator<Item = &Entry> {
        self.overlays.get(&policy).into_iter().flatten()
    }

    /// How many elements have an entry of any of these shares.
    pub fn element_count(&self, shares: impl Iterator<Item = usize>) -> usize {
        let policies = distinct(shares.flat_map(|share| &self.all[share].cells).map(|cell| cell.policy));
        policies.into_iter().map(|policy| self.elements(policy).len()).sum()
    }
}

/// A personal entry of one policy.
struct Personal {
    user: UserId,
    /// An entry that must move if this one does, and so on up to one that names itself: the leader.
    tied_to: usize,
    /// For a leader, what it and those tied to it say.
    says: Says,
}

#[derive(Clone, Copy)]
enum Says {
    Nothing,
    /// The last of a list in [`Gathering::lists`].
    Cells(usize),
    /// One of the entries has to stay personal.
    Immovable,
}

/// A list of cells, as its last one and the list before that. Equal lists are one link.
struct Link {
    earlier: Option<usize>,
    cell: Cell,
    /// Those whose tied entries say just this.
    users: Vec<UserId>,
}

pub struct Gathering {
    pub shares: Shares,
    /// The folders that have entries for new documents.
    overlaid: Vec<ElementId>,
    personal: Vec<Personal>,
    /// By policy, where its entries start in `personal`.
    starts: Vec<usize>,
    /// The policies of a container and of something in it, where they have been compared. A folder that has entries for
    /// new documents is a case of its own.
    compared: FxHashSet<(PolicyId, PolicyId, Option<ElementId>)>,
    lists: Vec<Link>,
    list_of: FxHashMap<(Option<usize>, Cell), usize>,
    share_of: FxHashMap<Vec<UserId>, usize>,
}

/// A policy's entries for groups, and for users.
fn split(policy: Option<&Policy>) -> (&[Entry], &[Entry]) {
    let acl = policy.and_then(|policy| policy.acl.as_ref()).filter(|_| policy.is_some_and(may_regroup));
    acl.map_or((&[], &[]), |acl| acl.entries().split_at(acl.group_count()))
}

/// Who administers is never left to the membership of a suggested group.
fn may_regroup(policy: &Policy) -> bool {
    policy.kind != Kind::ContentAdmin
}

impl Gathering {
    pub const PASSES: [Pass<Self>; 7] = [
        Pass(|it| it.shares.state.policies.slots().len(), Self::number_entries),
        Pass(|it| it.overlaid.len(), Self::note_overlay),
        Pass(|it| it.shares.state.id_bound(), Self::visit_element),
        Pass(|it| it.starts.len(), Self::list_cells),
        Pass(|it| it.personal.len(), Self::note_holder),
        Pass(|it| it.lists.len(), Self::share_list),
        Pass(|_| 1, Self::order_shares),
    ];

    pub fn new(state: Repository) -> Self {
        let overlaid = state.all_new_documents().map(|(folder, _)| folder).collect();
        let shares = Shares { state, all: Vec::new(), elements: Vec::new(), overlays: FxHashMap::default() };
        let (personal, starts, compared, lists, list_of, share_of) = Default::default();
        Self { shares, overlaid, personal, starts, compared, lists, list_of, share_of }
    }

    fn number_entries(&mut self, slot: usize) -> usize {
        self.starts.push(self.personal.len());
        self.shares.elements.push(Vec::new());
        let (_, entries) = split(self.shares.policy(PolicyId(slot as u32)));
        for entry in entries {
            let (user, tied_to) = (UserId(entry.principal.number()), self.personal.len());
            self.personal.push(Personal { user, tied_to, says: Says::Nothing });
        }
        entries.len()
    }

    fn note_overlay(&mut self, folder: usize) -> usize {
        let (Shares { state, overlays, .. }, folder) = (&mut self.shares, self.overlaid[folder]);
        let (overlay, contents) = (state.new_documents(folder), state.children(folder));
        overlays.entry(state.policy_id(folder)).or_default().extend(overlay.entries());
        let personal = &overlay.entries()[overlay.group_count()..];
        if personal.is_empty() {
            return overlay.entries().len();
        }
        for policy in FxHashSet::from_iter(contents.iter().map(|&element| state.policy_id(element))) {
            overlays.entry(policy).or_default().extend(personal);
        }
        overlay.entries().len() + contents.len()
    }

    fn visit_element(&mut self, row: usize) -> usize {
        let (Shares { state, elements, .. }, element) = (&mut self.shares, ElementId::at(row));
        let policy = state.policy_id(element);
        let end = self.starts.get(policy.index() + 1).copied().unwrap_or(self.personal.len());
        if self.starts[policy.index()] == end {
            return 0;
        }
        elements[policy.index()].push(element);
        let Some(parent) = state.parent(element).filter(|&parent| state.policy_id(parent) != policy) else { return 0 };
        let (container, overlay) = (state.policy_id(parent), state.new_documents(parent));
        let is_overlaid = !overlay.entries().is_empty();
        if !self.compared.insert((container, policy, is_overlaid.then_some(parent))) {
            return 0;
        }
        let overlay = overlay.clone();
        self.tie_copies(container, policy, &overlay)
    }

    /// Where an element has its container's personal entries, they move together, or it would come to differ from it.
    fn tie_copies(&mut self, container: PolicyId, own: PolicyId, overlay: &Acl) -> usize {
        let policies = [container, own].map(|id| self.shares.policy(id));
        let shared = policies.iter().flatten().fold(Permissions::ALL, |both, policy| both & policy.kind.permissions());
        let [originals, copies] = policies.map(|policy| {
            let said = split(policy).1.iter().map(move |it| (it.principal, it.allow & shared, it.deny & shared));
            said.enumerate().filter(|&(_, (who, allow, deny))| !(allow | deny).is_empty() && !overlay.names(who))
        });
        if !originals.clone().map(|(_, said)| said).eq(copies.clone().map(|(_, said)| said)) {
            return 1;
        }
        let [first, second] = [container, own].map(|id| self.starts[id.index()]);
        let pairs = Vec::from_iter(originals.zip(copies).map(|((one, _), (other, _))| [first + one, second + other]));
        for pair in &pairs {
            let [original, copy] = pair.map(|entry| self.leader(entry));
            self.personal[copy].tied_to = original;
        }
        pairs.len()
    }

    fn leader(&mut self, mut entry: usize) -> usize {
        while self.personal[entry].tied_to != entry {
            self.personal[entry].tied_to = self.personal[self.personal[entry].tied_to].tied_to;
            entry = self.personal[entry].tied_to;
        }
        entry
    }

    fn list_cells(&mut self, slot: usize) -> usize {
        let id = PolicyId(slot as u32);
        let policy = self.shares.policy(id).cloned();
        let (of_groups, of_users) = split(policy.as_ref());
        let others = of_groups.iter().chain(self.shares.overlays(id));
        let may_hinder = |entry: &&Entry| !entry.deny.is_empty() || entry.principal.group().is_none();
        // A group's entry has one end for all its members.
        let has_ends = policy.as_ref().is_some_and(|policy| !policy.ends().is_empty());
        let hindrances = Vec::from_iter(others.filter(may_hinder).copied());
        for (entry, &Entry { allow, deny, .. }) in (self.starts[slot]..).zip(of_users) {
            let (user, leader) = (self.personal[entry].user, self.leader(entry));
            let hinders = |other: &Entry| match other.principal {
                // New documents would go on getting a personal entry, and the old ones would differ from them.
                Principal::User(named) => named == user,
                Principal::Group(group) => {
                    !(other.deny & allow).is_empty() && self.shares.state.directory.is_in(user, group)
                }
            };
            let cell = Cell { policy: id, allow, deny };
            self.personal[leader].says = match self.personal[leader].says {
                _ if has_ends || hindrances.iter().any(hinders) => Says::Immovable,
                Says::Immovable => Says::Immovable,
                Says::Nothing => Says::Cells(self.list(None, cell)),
                Says::Cells(earlier) => Says::Cells(self.list(Some(earlier), cell)),
            };
        }
        of_users.len() * (1 + hindrances.len())
    }

    fn list(&mut self, earlier: Option<usize>, cell: Cell) -> usize {
        *self.list_of.entry((earlier, cell)).or_insert_with(|| {
            self.lists.push(Link { earlier, cell, users: Vec::new() });
            self.lists.len() - 1
        })
    }

    fn note_holder(&mut self, entry: usize) -> usize {
        if let Personal { user, says: Says::Cells(list), .. } = self.personal[entry] {
            self.lists[list].users.push(user);
        }
        0
    }

    fn share_list(&mut self, list: usize) -> usize {
        let users = distinct(std::mem::take(&mut self.lists[list].users));
        let mut work = users.len();
        if users.len() < 2 {
            return work;
        }
        let Shares { state, all, elements, .. } = &mut self.shares;
        let share = *self.share_of.entry(users).or_insert_with_key(|users| {
            let mut users = users.clone();
            sort_by(&mut users, |&a, &b| state.directory.id_of(a).cmp(state.directory.id_of(b)));
            work *= 8;
            all.push(Share { users, cells: Vec::new(), entries: 0 });
            all.len() - 1
        });
        for link in std::iter::successors(Some(list), |&link| self.lists[link].earlier) {
            let cell = self.lists[link].cell;
            all[share].cells.push(cell);
            all[share].entries += elements[cell.policy.index()].len();
            work += 1;
        }
        work
    }

    fn order_shares(&mut self, _: usize) -> usize {
        let Shares { state, all, .. } = &mut self.shares;
        let name = |&user: &UserId| state.directory.id_of(user);
        sort_by(all, |a, b| {
            b.users.len().cmp(&a.users.len()).then_with(|| a.users.iter().map(name).cmp(b.users.iter().map(name)))
        });
        all.len()
    }
}
