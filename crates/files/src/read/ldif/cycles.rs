//! Groups that hold each other. A directory allows that and a repository does not, but the same people can be in each.

use std::collections::{HashMap, HashSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use whocan_core::wording::{list, quote};

use super::Listing;
use crate::read::Reading;
use crate::read::people::Sort;

/// In each cycle the first group by id takes the members of all, and the others hold it.
pub fn untangle(reading: &mut Reading<'_>, groups: &mut [Listing]) {
    let reference = |listing: &Listing| Sort::Group.reference(&listing.group.id);
    let positions: HashMap<String, u32> = groups.iter().map(reference).zip(0..).collect();
    let nestings = groups.iter().zip(0..).flat_map(|(listing, outer)| {
        listing.members.iter().filter_map(|(member, _)| positions.get(member)).map(move |&inner| (outer, inner))
    });
    for cycle in kosaraju_scc(&DiGraph::<(), ()>::from_edges(nestings)) {
        let mut cycle = Vec::from_iter(cycle.into_iter().map(|node| node.index()));
        cycle.sort_by_key(|&position| &groups[position].group.id);
        let inside: HashSet<String> = cycle.iter().map(|&position| reference(&groups[position])).collect();
        let (hub, mut is_cycle) = (cycle[0], false);
        for &position in &cycle {
            let members = &mut groups[position].members;
            is_cycle |= members.extract_if(.., |(member, _)| inside.contains(member)).count() > 0;
        }
        for &position in &cycle[1..] {
            let (members, held) = (groups[position].members.clone(), (reference(&groups[hub]), groups[position].place));
            groups[hub].members.extend(members);
            groups[position].members.push(held);
        }
        if is_cycle {
            let names = list(cycle.iter().take(20).map(|&position| quote(&groups[position].group.id)));
            reading
                .findings
                .warn(groups[hub].place, format!("a cycle of groups is undone, with the same people in each: {names}"));
        }
    }
}
