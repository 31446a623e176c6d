//! Who gets what through whom, as a graph whose cost is the size that it would have in a repository.
//!
//! It knows nothing of ACLs. A *share* is something to be held, at a price for each entry that gives it. A *holder* has
//! to reach a fixed set of shares, and a *group* may reach any. Each gets them through its *parts*: shares, and groups
//! that reach nothing else. So no choice of groups or parts can change what a holder reaches.

use std::cell::Cell;
use std::collections::{BTreeSet, BinaryHeap};
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// The [work](Graph::work) of one look-up in a map.
pub const MAP_WORK: usize = 12;

/// A position in the graph. The shares come first, then the holders, then the groups.
pub type Node = usize;

/// Shares, in order.
pub type Reach = Rc<[Node]>;

struct Vertex {
    reach: Reach,
    /// One bit for each share, folded into a word. It rules out most pairs before their lists are compared.
    sketch: u64,
    /// What it costs to have this as a part: a share's entries, or one membership.
    price: i64,
    /// How many people a holder stands for. It is 1 for a group, and 0 once that is removed.
    copies: i64,
    parts: Vec<Node>,
    /// Those that have it as a part.
    takers: BTreeSet<Node>,
    /// For a share, the holders and groups that reach it.
    reached_by: Vec<Node>,
    /// For a share, the groups of which it was the rarest. Each group is listed under one share.
    anchors: Vec<Node>,
}

pub struct Graph {
    vertices: Vec<Vertex>,
    first_holder: Node,
    first_group: Node,
    groups: FxHashMap<Reach, Node>,
    cost: i64,
    /// A count for each share. All are zero between calls.
    tally: Vec<Cell<u32>>,
    /// About how many shares have been looked at. It stands in for a clock, so that results never depend on speed.
    work: Cell<u64>,
}

fn sketch(reach: &[Node]) -> u64 {
    reach.iter().fold(0, |bits, share| bits | 1 << (share % 64))
}

impl Graph {
    pub fn new(prices: &[usize]) -> Self {
        let mut graph = Self {
            vertices: Vec::new(),
            first_holder: prices.len(),
            first_group: prices.len(),
            groups: FxHashMap::default(),
            cost: 0,
            tally: vec![Cell::new(0); prices.len()],
            work: Cell::new(0),
        };
        for (share, &price) in prices.iter().enumerate() {
            graph.push([share].into(), price as i64, 0);
        }
        graph
    }

    /// Adds so many people who hold these shares, each by entries of their own. Holders come before any group.
    pub fn add_holder(&mut self, reach: Reach, copies: usize) -> Node {
        self.first_group += 1;
        self.add(reach.clone(), copies as i64, reach.to_vec())
    }

    pub fn add_group(&mut self, reach: Reach, parts: Vec<Node>) -> Node {
        let (rarest, group) = (self.rarest(&reach), self.vertices.len());
        self.vertices[rarest].anchors.push(group);
        self.groups.insert(reach.clone(), group);
        self.cost += 1;
        self.add(reach, 1, parts)
    }

    /// Removes a group that nothing has as a part.
    pub fn remove_group(&mut self, group: Node) {
        self.set_parts(group, Vec::new());
        self.vertices[group].copies = 0;
        self.cost -= 1;
        let reach = self.reach(group).clone();
        self.groups.remove(&reach);
        for &share in reach.iter() {
            self.spend(self.vertices[share].reached_by.len() / 8);
            let Vertex { reached_by, anchors, .. } = &mut self.vertices[share];
            forget(reached_by, group);
            forget(anchors, group);
        }
    }

    fn add(&mut self, reach: Reach, copies: i64, parts: Vec<Node>) -> Node {
        let node = self.vertices.len();
        reach.iter().for_each(|&share| self.vertices[share].reached_by.push(node));
        self.push(reach, 1, copies);
        self.set_parts(node, parts);
        node
    }

    fn push(&mut self, reach: Reach, price: i64, copies: i64) {
        let (parts, takers, reached_by, anchors) = Default::default();
        self.vertices.push(Vertex { sketch: sketch(&reach), reach, price, copies, parts, takers, reached_by, anchors });
    }

    pub fn set_parts(&mut self, node: Node, parts: Vec<Node>) {
        self.cost += self.copies(node) * (self.price_of(&parts) - self.price_of(self.parts(node)));
        self.spend(MAP_WORK * (parts.len() + self.parts(node).len()));
        for part in std::mem::take(&mut self.vertices[node].parts) {
            self.vertices[part].takers.remove(&node);
        }
        for &part in &parts {
            self.vertices[part].takers.insert(node);
        }
        self.vertices[node].parts = parts;
    }

    /// Groups, memberships and entries.
    pub fn cost(&self) -> i64 {
        self.cost
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// The holders and the groups.
    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        (self.first_holder..self.vertices.len()).filter(|&node| self.copies(node) > 0)
    }

    pub fn is_share(&self, node: Node) -> bool {
        node < self.first_holder
    }

    pub fn is_group(&self, node: Node) -> bool {
        node >= self.first_group && self.copies(node) > 0
    }

    pub fn has_group(&self, reach: &[Node]) -> bool {
        self.groups.contains_key(reach)
    }

    pub fn reach(&self, node: Node) -> &Reach {
        &self.vertices[node].reach
    }

    pub fn copies(&self, node: Node) -> i64 {
        self.vertices[node].copies
    }

    pub fn parts(&self, node: Node) -> &[Node] {
        &self.vertices[node].parts
    }

    pub fn takers(&self, node: Node) -> &BTreeSet<Node> {
        &self.vertices[node].takers
    }

    pub fn price(&self, part: Node) -> i64 {
        self.vertices[part].price
    }

    pub fn price_of(&self, parts: &[Node]) -> i64 {
        parts.iter().map(|&part| self.price(part)).sum()
    }

    /// What a group with these parts costs, short of its members.
    pub fn upkeep(&self, parts: &[Node]) -> i64 {
        1 + self.price_of(parts)
    }

    fn rarest(&self, reach: &[Node]) -> Node {
        reach.iter().copied().min_by_key(|&share| self.vertices[share].reached_by.len()).unwrap_or_default()
    }

    fn set_tally(&self, reach: &[Node], to: impl Fn(u32) -> u32) {
        self.spend(reach.len());
        reach.iter().for_each(|&share| self.tally[share].update(&to));
    }

    /// Those of `reach` whose tally is not zero.
    fn tallied<'a>(&'a self, reach: &'a [Node]) -> impl Iterator<Item = Node> + 'a {
        self.spend(reach.len());
        reach.iter().copied().filter(|&share| self.tally[share].get() > 0)
    }

    /// The shares that both reach.
    pub fn common(&self, one: Node, other: Node) -> Reach {
        self.set_tally(self.reach(one), |_| 1);
        let common = self.tallied(self.reach(other)).collect();
        self.set_tally(self.reach(one), |_| 0);
        common
    }

    /// The holders and groups that may reach all of these shares. Every one that does is among them.
    pub fn suspects(&self, reach: &[Node]) -> Vec<Node> {
        let (wanted, nodes) = (sketch(reach), &self.vertices[self.rarest(reach)].reached_by);
        self.spend(reach.len() + 2 * nodes.len());
        nodes.iter().copied().filter(|&node| self.vertices[node].sketch & wanted == wanted).collect()
    }

    /// Those of the nodes that reach all of these shares.
    pub fn reaching(&self, reach: &[Node], mut nodes: Vec<Node>) -> Vec<Node> {
        self.set_tally(reach, |_| 1);
        nodes.retain(|&node| self.tallied(self.reach(node)).count() == reach.len());
        self.set_tally(reach, |_| 0);
        nodes
    }

    /// Cheap parts that reach just these shares: each time, the group that spares the most entries.
    pub fn cover(&self, reach: &[Node], may_use: impl Fn(Node) -> bool) -> Vec<Node> {
        let outside = !sketch(reach);
        self.set_tally(reach, |_| 1);
        let fits = |&group: &Node| {
            self.spend(1);
            self.vertices[group].sketch & outside == 0
                && may_use(group)
                && self.tallied(self.reach(group)).count() == self.reach(group).len()
        };
        let spared = |group| self.tallied(self.reach(group)).map(|share| self.price(share)).sum::<i64>();
        let fitting = reach.iter().flat_map(|&share| &self.vertices[share].anchors).copied().filter(fits);
        let mut offers: BinaryHeap<_> = fitting.map(|group| (spared(group), group)).collect();
        let mut parts = Vec::new();
        while let Some((earlier, group)) = offers.pop() {
            match spared(group) {
                ..=1 => {}
                now if now < earlier => offers.push((now, group)),
                _ => {
                    parts.push(group);
                    self.set_tally(self.reach(group), |_| 0);
                }
            }
        }
        parts.extend(self.tallied(reach));
        self.set_tally(reach, |_| 0);
        self.needed(&parts, &[])
    }

    /// Those of the parts that are still needed by someone who is `given` some shares besides.
    pub fn needed(&self, parts: &[Node], given: &[Node]) -> Vec<Node> {
        let all = || parts.iter().map(|&part| &**self.reach(part)).chain([given]);
        all().for_each(|reach| self.set_tally(reach, |routes| routes + 1));
        let is_needed = |&part: &Node| {
            let is_only_route = self.reach(part).iter().any(|&share| self.tally[share].get() == 1);
            if !is_only_route {
                self.set_tally(self.reach(part), |routes| routes - 1);
            }
            is_only_route
        };
        let needed = parts.iter().copied().filter(is_needed).collect();
        all().for_each(|reach| self.set_tally(reach, |_| 0));
        needed
    }
}

fn forget(nodes: &mut Vec<Node>, node: Node) {
    if let Some(position) = nodes.iter().rposition(|&other| other == node) {
        nodes.swap_remove(position);
    }
}
