//! Names that have passed to another, which a file written before then still uses for their former holders.

use std::collections::{HashMap, HashSet};

use whocan_core::wording::quote;
use whocan_core::{Principal, Repository, fold};

use super::people::Sort;
use super::{Reading, stored};
use crate::{Format, Import};

/// The ids under which whoever has to give up `id` may be kept, the best first.
pub fn ids_for_former(id: &str) -> impl Iterator<Item = String> {
    [format!("{id} (former)")].into_iter().chain((2..).map(move |number| format!("{id} (former {number})")))
}

/// Whoever has the id that another gave up, by folded reference.
fn successors(repository: &Repository) -> HashMap<String, Principal> {
    let directory = repository.directory();
    let successor = |former| Sort::of(former).find(directory, directory.id_of(former).rsplit_once(" (former")?.0);
    let successors = repository.identities().filter_map(|(who, _)| successor(who));
    successors.map(|who| (fold(&directory.reference(who)), who)).collect()
}

/// Points out the successors to whom the file gives an entry or a membership that they lack.
pub fn warn(reading: &mut Reading<'_>, Import { bundle, account }: &Import) {
    let (repository, directory) = (reading.repository, reading.repository.directory());
    let successors = successors(repository);
    if successors.is_empty() || account.format == Format::Ldif {
        return;
    }
    let mut gaining = HashSet::new();
    for group in &bundle.groups {
        let present = directory.find_group(&group.id).map(|group| directory.members(group));
        let members = group.members.iter().flatten().chain(&group.add_members);
        let members = members.filter_map(|member| successors.get(&fold(member)));
        gaining.extend(members.filter(|who| present.is_none_or(|present| !present.contains(who))));
    }
    for element in &bundle.elements {
        for entry in element.acl.iter().flatten().flatten().chain(&element.entries) {
            let Some(who) = successors.get(&fold(&entry.principal)) else { continue };
            let policy = stored(repository, element).and_then(|id| repository.policy(id));
            let held = policy.map(|policy| policy.entry(*who).allow).unwrap_or_default();
            gaining.extend((!(entry.allow - held).is_empty()).then_some(who));
        }
    }
    let mut ids = Vec::from_iter(gaining.into_iter().map(|&who| directory.id_of(who)));
    ids.sort_unstable();
    for id in ids {
        let what = "given access under a name that was once another's; check that the file means its present holder";
        reading.findings.tally(None, what, quote(id));
    }
}
