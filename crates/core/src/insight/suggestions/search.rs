//! Making a [`Graph`] cheaper, in rounds: add the groups that save most, choose parts afresh, drop what no longer pays.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, MAP_WORK, Node, Reach};
use crate::state::order::distinct;

const ROUNDS: usize = 4;

/// The search ends with what it has after so much [work](Graph::work), which takes a few seconds.
const MOST_WORK: u64 = 1_000_000_000;

/// The work of one step: a millisecond or two.
const STEP_WORK: u64 = 500_000;

/// Each node proposes groups for so many of the nodes that are most like it, and for so many of its dearest shares.
const PROPOSALS: usize = 8;

/// How many takers of each part are looked through for nodes that are alike.
const TAKERS_SEEN: usize = 128;

/// A proposal's saving is estimated from so many of those who might join it.
const SAMPLE: usize = 256;

/// The groups that have been proposed are taken up after so much work, so that some are made even if the work runs out.
const PROPOSING_WORK: u64 = MOST_WORK / 20;

enum Phase {
    Proposing { until: u64 },
    Adding,
    Tidying,
    Done,
}

/// A node that would join a group.
struct Joiner {
    node: Node,
    /// The other parts that it would still need.
    kept: Vec<Node>,
    saving: i64,
}

pub struct Search {
    pub graph: Graph,
    phase: Phase,
    round: usize,
    cost_before_round: i64,
    /// The nodes that the phase has still to look at, the next one last.
    pending: Vec<Node>,
    /// Possible groups that have yet to be looked at.
    proposals: Vec<Reach>,
    /// Possible groups, by what each saved when it was last looked at.
    offers: BinaryHeap<(i64, Reach)>,
    /// All that this round has proposed.
    proposed: FxHashSet<Reach>,
}

impl Search {
    pub fn new(graph: Graph) -> Self {
        let (pending, proposals, offers, proposed) = Default::default();
        let mut search =
            Self { graph, phase: Phase::Done, round: 0, cost_before_round: 0, pending, proposals, offers, proposed };
        search.begin_round();
        search
    }

    /// Searches a little further. It gives the fraction done, or `None` at the end.
    pub fn advance(&mut self) -> Option<f64> {
        let pause = self.graph.work() + STEP_WORK;
        while self.graph.work() < pause {
            if self.graph.work() > MOST_WORK {
                return None;
            }
            if let Some(reach) = self.proposals.pop() {
                self.offers.extend(self.estimate(&reach).map(|saving| (saving, reach)));
                continue;
            }
            match self.phase {
                Phase::Proposing { until } => match self.pending.pop_if(|_| self.graph.work() < until) {
                    Some(node) => self.propose_around(node),
                    None => self.phase = Phase::Adding,
                },
                Phase::Adding => match self.offers.pop() {
                    Some((_, reach)) => self.take_up(reach),
                    None if self.pending.is_empty() => (self.phase, self.pending) = (Phase::Tidying, self.by_cost()),
                    None => self.resume_proposing(),
                },
                Phase::Tidying => match self.pending.pop() {
                    Some(node) => self.tidy(node),
                    None => self.begin_round(),
                },
                Phase::Done => return None,
            }
        }
        Some(((self.round - 1) as f64 / ROUNDS as f64).max(self.graph.work() as f64 / MOST_WORK as f64).min(1.0))
    }

    fn begin_round(&mut self) {
        if self.round == ROUNDS || self.graph.cost() == self.cost_before_round {
            self.phase = Phase::Done;
            return;
        }
        (self.round, self.cost_before_round) = (self.round + 1, self.graph.cost());
        self.pending = self.by_cost();
        self.proposed.clear();
        self.resume_proposing();
    }

    fn resume_proposing(&mut self) {
        self.phase = Phase::Proposing { until: self.graph.work() + PROPOSING_WORK };
    }

    /// The holders and groups, the dearest last.
    fn by_cost(&self) -> Vec<Node> {
        let graph = &self.graph;
        let costed = graph.nodes().map(|node| (graph.copies(node) * graph.price_of(graph.parts(node)), node));
        distinct(costed).into_iter().map(|(_, node)| node).collect()
    }

    /// Proposes what the node has in common with others, and its shares that take several entries.
    fn propose_around(&mut self, node: Node) {
        let graph = &self.graph;
        let dear = dearest(graph.parts(node).iter().map(|&part| (graph.price(part), part)).filter(|it| it.0 > 1));
        let mut found = Vec::from_iter(dear.into_iter().chain([node]).map(|part| graph.reach(part).clone()));
        for partner in self.partners(node) {
            let theirs = FxHashSet::from_iter(graph.parts(partner));
            let both = graph.parts(node).iter().filter(|part| theirs.contains(part));
            let through_both = distinct(both.flat_map(|&part| graph.reach(part).iter().copied()));
            graph.spend(MAP_WORK * (theirs.len() + through_both.len()));
            found.extend([through_both.into(), graph.common(node, partner)]);
        }
        self.proposals.extend(found.into_iter().filter(|reach| self.proposed.insert(reach.clone())));
    }

    /// The nodes that pay most for the same parts.
    fn partners(&self, node: Node) -> Vec<Node> {
        let (graph, mut alike) = (&self.graph, FxHashMap::<Node, i64>::default());
        for &part in graph.parts(node) {
            // Those that follow the node, so that different nodes meet different partners.
            let takers = graph.takers(part);
            for &other in takers.range(node + 1..).chain(takers.range(..node)).take(TAKERS_SEEN) {
                graph.spend(MAP_WORK);
                *alike.entry(other).or_default() += graph.price(part);
            }
        }
        dearest(alike.into_iter().map(|(other, price)| (price, other)))
    }

    /// Those of the suspects who would pay less as members of a group with this reach.
    fn joiners(&self, reach: &[Node], suspects: Vec<Node>) -> Vec<Joiner> {
        let graph = &self.graph;
        let joiner = |node| {
            let price = Some(graph.price_of(graph.parts(node))).filter(|&price| price > 1)?;
            let kept = graph.needed(graph.parts(node), reach);
            let saving = graph.copies(node) * (price - graph.price_of(&kept) - 1);
            (saving > 0).then_some(Joiner { node, kept, saving })
        };
        graph.reaching(reach, suspects).into_iter().filter_map(joiner).collect()
    }

    /// About what a new group with this reach would save. `None` if nothing.
    fn estimate(&self, reach: &[Node]) -> Option<i64> {
        let suspects = (!self.graph.has_group(reach)).then(|| self.graph.suspects(reach))?;
        let stride = suspects.len() / SAMPLE + 1;
        let sample = self.joiners(reach, suspects.into_iter().step_by(stride).collect());
        let spared = Some(spared_by(&sample) * stride as i64).filter(|&spared| spared > 1)?;
        Some(spared - self.graph.upkeep(&self.graph.cover(reach, |_| true))).filter(|&saving| saving > 0)
    }

    /// Makes the group, unless earlier ones have taken so much of its saving that another offer is now better.
    fn take_up(&mut self, reach: Reach) {
        let Some(saving) = self.estimate(&reach) else { return };
        if self.offers.peek().is_some_and(|&(next, _)| next > saving) {
            return self.offers.push((saving, reach));
        }
        let (joiners, parts) = (self.joiners(&reach, self.graph.suspects(&reach)), self.graph.cover(&reach, |_| true));
        if spared_by(&joiners) <= self.graph.upkeep(&parts) {
            return;
        }
        let group = self.graph.add_group(reach, parts);
        for Joiner { node, mut kept, .. } in joiners {
            kept.push(group);
            self.graph.set_parts(node, kept);
        }
        self.propose_around(group);
    }

    fn tidy(&mut self, node: Node) {
        let graph = &mut self.graph;
        let parts = graph.cover(graph.reach(node), |group| group != node);
        if graph.price_of(&parts) <= graph.price_of(graph.parts(node)) {
            graph.set_parts(node, parts);
        }
        if graph.is_group(node) {
            self.drop_unless_it_pays(node);
        }
    }

    fn drop_unless_it_pays(&mut self, group: Node) {
        let graph = &mut self.graph;
        let (mut allowance, mut replacements) = (graph.upkeep(graph.parts(group)), Vec::new());
        for &taker in graph.takers(group) {
            let others = graph.parts(taker).iter().filter(|&&part| part != group);
            let inlined = graph.needed(&Vec::from_iter(graph.parts(group).iter().chain(others).copied()), &[]);
            let afresh = graph.cover(graph.reach(taker), |other| other != group && other != taker);
            let parts = if graph.price_of(&afresh) < graph.price_of(&inlined) { afresh } else { inlined };
            allowance -= graph.copies(taker) * (graph.price_of(&parts) - graph.price_of(graph.parts(taker)));
            if allowance < 0 {
                return;
            }
            replacements.push((taker, parts));
        }
        replacements.into_iter().for_each(|(taker, parts)| graph.set_parts(taker, parts));
        graph.remove_group(group);
    }
}

fn spared_by(joiners: &[Joiner]) -> i64 {
    joiners.iter().map(|joiner| joiner.saving).sum()
}

/// The first few nodes by price.
fn dearest(priced: impl Iterator<Item = (i64, Node)>) -> Vec<Node> {
    let mut priced = BinaryHeap::from_iter(priced);
    std::iter::from_fn(|| priced.pop()).take(PROPOSALS).map(|(_, node)| node).collect()
}
