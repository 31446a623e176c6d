//! Giving shares to the existing groups whose people all have them, and finding who is left to hold what.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::graph::{Graph, Node, Reach};
use super::passes::Pass;
use super::shares::{Cell, Shares};
use crate::state::order::sort_by;
use crate::{GroupId, Permissions, Principal, Repository, UserId};

/// An existing group, and the shares that all its people have.
struct Fit {
    group: GroupId,
    people: usize,
    shares: Vec<Node>,
}

/// By node, the users and existing groups that each holder of the graph stands for.
pub type Holders = BTreeMap<Node, Vec<Principal>>;

pub struct Fitting {
    pub shares: Shares,
    pub graph: Graph,
    pub holders: Holders,
    /// By user, in order: the shares that they have and no existing group has taken over.
    held: Vec<Vec<Node>>,
    set_apart: FxHashSet<GroupId>,
    fits: Vec<Fit>,
    /// Those who have to reach the same shares.
    alike: BTreeMap<Reach, Vec<Principal>>,
    kinds_of_holder: usize,
}

/// The groups that people join and leave for some other end, which must not give or take entries too: `everyone`,
/// administrators, auditors, those that a guardrail is about or that someone is in for a time, and whichever hold any of these.
fn set_apart(state: &Repository) -> FxHashSet<GroupId> {
    let named = state.appointed().into_iter().chain(state.guardrails().map(|guardrail| guardrail.principal));
    let timed = state.directory.ends.keys().filter_map(|tenure| tenure.group());
    let mut pending = Vec::from_iter(named.filter_map(Principal::group).chain(timed).chain([GroupId::EVERYONE]));
    let mut found = FxHashSet::default();
    while let Some(group) = pending.pop() {
        if found.insert(group) {
            pending.extend(state.directory.memberships(group));
        }
    }
    found
}

impl Fitting {
    pub const PASSES: [Pass<Self>; 6] = [
        Pass(|it| it.shares.all.len(), Self::note_share),
        Pass(|it| if it.shares.all.is_empty() { 0 } else { it.shares.state.directory.groups.len() }, Self::try_group),
        Pass(|_| 1, Self::order_fits),
        Pass(|it| it.fits.len(), Self::take_over),
        Pass(|it| it.held.len(), Self::classify_user),
        Pass(|it| it.kinds_of_holder, Self::add_holder),
    ];

    pub fn new(shares: Shares) -> Self {
        let (holders, fits, alike) = Default::default();
        let graph = Graph::new(&Vec::from_iter(shares.all.iter().map(|share| share.entries)));
        let (held, set_apart) = (vec![Vec::new(); shares.state.directory.users.len()], set_apart(&shares.state));
        Self { shares, graph, holders, held, set_apart, fits, alike, kinds_of_holder: 0 }
    }

    fn note_share(&mut self, share: Node) -> usize {
        let users = &self.shares.all[share].users;
        users.iter().for_each(|user| self.held[user.index()].push(share));
        users.len()
    }

    fn has(&self, user: UserId, share: Node) -> bool {
        self.held[user.index()].binary_search(&share).is_ok()
    }

    fn try_group(&mut self, row: usize) -> usize {
        let (directory, group) = (&self.shares.state.directory, GroupId::at(row));
        let people @ [first, _, ..] = directory.users_in(group) else { return 1 };
        let mut shares = if self.set_apart.contains(&group) { Vec::new() } else { self.held[first.index()].clone() };
        let work = directory.users.len() / 64 + people.len() + shares.len();
        shares.retain(|&share| {
            people.iter().all(|&user| self.has(user, share))
                && self.shares.cells(&[share]).all(|cell| self.can_take(group, cell))
        });
        let work = work + shares.len() * people.len();
        self.fits.extend((!shares.is_empty()).then_some(Fit { group, people: people.len(), shares }));
        work
    }

    /// A group is never denied what it is allowed now, nor given what a folder would then lay another entry over.
    fn can_take(&self, group: GroupId, cell: Cell) -> bool {
        let is_clear = |allowed: Permissions| (cell.deny & allowed).is_empty();
        self.shares.policy(cell.policy).is_some_and(|policy| is_clear(policy.entry(group.into()).allow))
            && self.shares.overlays(cell.policy).all(|entry| entry.principal != group.into())
    }

    /// The largest first, so that a department is preferred to its teams.
    fn order_fits(&mut self, _: usize) -> usize {
        let name = |fit: &Fit| self.shares.state.directory.id_of(fit.group);
        sort_by(&mut self.fits, |a, b| b.people.cmp(&a.people).then_with(|| name(a).cmp(name(b))));
        self.fits.len()
    }

    /// The group holds in its people's place each share that at least two of them still hold themselves.
    fn take_over(&mut self, fit: usize) -> usize {
        let (group, mut shares) = (self.fits[fit].group, std::mem::take(&mut self.fits[fit].shares));
        let people = self.shares.state.directory.users_in(group);
        let mut work = people.len() * shares.len();
        shares.retain(|&share| people.iter().filter(|&&user| self.has(user, share)).nth(1).is_some());
        for user in people {
            work += self.held[user.index()].len();
            self.held[user.index()].retain(|share| shares.binary_search(share).is_err());
        }
        self.classify(group.into(), shares);
        work
    }

    fn classify_user(&mut self, row: usize) -> usize {
        let shares = std::mem::take(&mut self.held[row]);
        self.classify(UserId::at(row).into(), shares)
    }

    fn classify(&mut self, holder: Principal, shares: Vec<Node>) -> usize {
        let work = shares.len();
        if !shares.is_empty() {
            self.alike.entry(shares.into()).or_default().push(holder);
            self.kinds_of_holder = self.alike.len();
        }
        work
    }

    fn add_holder(&mut self, _: usize) -> usize {
        let Some((reach, principals)) = self.alike.pop_first() else { return 0 };
        let work = reach.len();
        self.holders.insert(self.graph.add_holder(reach, principals.len()), principals);
        work
    }
}
