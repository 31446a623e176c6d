//! Reading a finished [`Graph`] as suggestions, each of which stands alone, and as the one change that takes them all.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::fitting::Holders;
use super::graph::{Graph, Node};
use super::naming::Names;
use super::passes::Pass;
use super::regrouping::{Move, Regrouping, Target};
use super::shares::Shares;
use super::{Suggestion, Suggestions};
use crate::state::order::{distinct, sort_by};
use crate::{ElementId, GroupId, Principal, Repository, UserId};

pub struct Drafting {
    shares: Arc<Shares>,
    graph: Graph,
    holders: Holders,
    nodes: Vec<Node>,
    /// By share, the innermost element that holds all of its elements, if one does.
    places: Vec<Option<ElementId>>,
    /// Each with its node: a group, or the holder that stands for an existing one.
    drafts: Vec<(Node, Suggestion)>,
    /// The ids of the new groups. One that nobody is in has none, and is left out.
    ids: BTreeMap<Node, String>,
    all: Regrouping,
}

fn around(state: &Repository, one: Option<ElementId>, other: Option<ElementId>) -> Option<ElementId> {
    let (one, other) = one.zip(other)?;
    std::iter::once(one).chain(state.ancestors(one)).find(|&top| state.is_within(other, top))
}

impl Drafting {
    pub const PASSES: [Pass<Self>; 5] = [
        Pass(|it| it.shares.all.len(), Self::place_share),
        Pass(|it| it.nodes.len(), Self::draft_node),
        Pass(|_| 1, Self::rank_and_name),
        Pass(|it| it.drafts.len(), Self::create_group),
        Pass(|it| it.shares.all.len(), Self::move_share),
    ];

    pub fn new(shares: Shares, graph: Graph, holders: Holders) -> Self {
        let (places, drafts, ids, all) = Default::default();
        Self { shares: Arc::new(shares), nodes: graph.nodes().collect(), graph, holders, places, drafts, ids, all }
    }

    pub fn finish(self) -> Suggestions {
        let Self { shares, drafts, all, .. } = self;
        let now = shares.state.size();
        // A small group may pay only as a part of others.
        let list = drafts.into_iter().map(|(_, draft)| draft).filter(|draft| draft.saving > 0).collect();
        Suggestions { sizes: [now, all.size_after(now, &shares)], shares, list, all }
    }

    fn place_share(&mut self, share: Node) -> usize {
        let (shares, share) = (&*self.shares, &self.shares.all[share]);
        let elements = share.cells.iter().flat_map(|cell| shares.elements(cell.policy)).copied().map(Some);
        self.places.push(elements.reduce(|one, other| around(&shares.state, one, other)).flatten());
        share.entries
    }

    /// What holds all of the shares, unless that is a root: then, the most telling place of any one of them.
    fn place(&self, given: &[Node]) -> ElementId {
        let (state, is_telling) = (&self.shares.state, |place: &ElementId| !place.is_built_in());
        let of_all = given.iter().map(|&share| self.places[share]).reduce(|one, other| around(state, one, other));
        let placed = given.iter().filter_map(|&share| Some((share, self.places[share].filter(is_telling)?)));
        let of_largest = || placed.max_by_key(|&(share, _)| self.graph.price(share)).map(|(_, place)| place);
        of_all.flatten().filter(is_telling).or_else(of_largest).or(of_all.flatten()).unwrap_or(ElementId::ROOT_FOLDER)
    }

    fn stood_for(&self, node: Node) -> &[Principal] {
        self.holders.get(&node).map_or(&[], Vec::as_slice)
    }

    /// The users and existing groups that are in a new group, directly or through other new ones.
    fn members_within(&self, group: Node) -> Vec<Principal> {
        let (mut pending, mut seen, mut members) = (vec![group], FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            members.extend(self.stood_for(node));
            pending.extend(self.graph.takers(node).iter().filter(|&&taker| seen.insert(taker)));
        }
        distinct(members)
    }

    fn draft_node(&mut self, position: usize) -> usize {
        let (node, drafted) = (self.nodes[position], self.drafts.len());
        if self.graph.is_group(node) {
            let members = self.members_within(node);
            self.drafts.extend((!members.is_empty()).then(|| (node, self.draft(node, None, members))));
        } else if self.graph.parts(node).iter().any(|&part| self.graph.is_share(part)) {
            for group in Vec::from_iter(self.stood_for(node).iter().filter_map(|holder| holder.group())) {
                self.drafts.push((node, self.draft(node, Some(group), Vec::new())));
            }
        }
        self.drafts[drafted..].iter().map(|(_, draft)| 8 * (draft.people.len() + draft.given.len())).sum()
    }

    /// Alone, a group lists everyone who would be in it through others, and is given all that it would get through others.
    fn draft(&self, node: Node, existing: Option<GroupId>, members: Vec<Principal>) -> Suggestion {
        let (directory, given) = (&self.shares.state.directory, self.graph.reach(node).to_vec());
        let mut people = Vec::new();
        for &holder in members.iter().chain(&existing.map(Principal::Group)) {
            match holder {
                Principal::User(user) => people.push(user),
                Principal::Group(group) => people.extend(directory.users_in(group)),
            }
        }
        let people = distinct(people);
        let id = existing.map_or("", |group| directory.id_of(group)).to_owned();
        let (group, shares) = (Target { id, existing }, self.shares.clone());
        let removed: usize = given.iter().map(|&share| shares.all[share].entries * people.len()).sum();
        let added: usize = given.iter().map(|&share| group.entries_added(&shares, share)).sum();
        let saving = removed.saturating_sub(added + members.len() + usize::from(existing.is_none()));
        let (place, state) = (self.place(&given), &shares.state);
        let is_all_in_place =
            given.iter().all(|&share| self.places[share].is_some_and(|it| state.is_within(it, place)));
        Suggestion { place, is_all_in_place, shares, given, group, members, people, saving }
    }

    fn rank_and_name(&mut self, _: usize) -> usize {
        sort_by(&mut self.drafts, |(_, a), (_, b)| b.saving.cmp(&a.saving));
        let mut names = Names::new(&self.shares.state);
        for (node, draft) in self.drafts.iter_mut().filter(|(_, draft)| draft.existing().is_none()) {
            draft.group.id = names.next(draft.place, draft.permissions().0);
            self.ids.insert(*node, draft.group.id.clone());
        }
        self.drafts.len()
    }

    fn create_group(&mut self, draft: usize) -> usize {
        let (node, directory) = (self.drafts[draft].0, &self.shares.state.directory);
        let Some(id) = self.ids.get(&node) else { return 0 };
        let mut members = Vec::new();
        for &taker in self.graph.takers(node) {
            members.extend(self.ids.get(&taker).map(|id| format!("group:{id}")));
            members.extend(self.stood_for(taker).iter().map(|&member| directory.reference(member)));
        }
        let work = members.len();
        self.all.created.push((id.clone(), members));
        work
    }

    fn move_share(&mut self, share: Node) -> usize {
        let (directory, users) = (&self.shares.state.directory, &self.shares.all[share].users);
        let (mut to, mut keeping) = (Vec::new(), FxHashSet::<UserId>::default());
        for &taker in self.graph.takers(share) {
            to.extend(self.ids.get(&taker).map(|id| Target { id: id.clone(), existing: None }));
            for &holder in self.stood_for(taker) {
                match holder {
                    Principal::User(user) => _ = keeping.insert(user),
                    Principal::Group(id) => to.push(Target { id: directory.id_of(id).to_owned(), existing: Some(id) }),
                }
            }
        }
        if !to.is_empty() {
            let from = users.iter().copied().filter(|user| !keeping.contains(user)).collect();
            self.all.moves.push(Move { share, from, to });
        }
        users.len()
    }
}
