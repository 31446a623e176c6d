//! Those who came from the directory and are no longer in it.

use std::collections::{HashMap, HashSet};

use whocan_core::bundle::{BundleGroup, BundleUser};
use whocan_core::wording::quote;
use whocan_core::{Bundle, Identity, Principal};

use super::dn::container;
use super::matching::Displaced;
use super::subjects::Subject;
use crate::read::Reading;
use crate::read::people::Sort;

/// Whom the file would have if they were still in the directory.
pub struct Absence<'a> {
    /// In a sync, the directory.
    directory: Option<&'a str>,
    /// Where the file has users, and where groups.
    containers: HashSet<(Sort, &'a str)>,
}

impl<'a> Absence<'a> {
    pub fn new(directory: Option<&'a str>, subjects: &[Subject<'a>]) -> Self {
        let containers = subjects.iter().map(|subject| (subject.sort, container(subject.entry.dn.as_str())));
        Self { directory, containers: containers.collect() }
    }

    /// Whether, not being in the file, they are known to have left. Only a sync can know.
    pub fn has_left(&self, who: Principal, identity: &Identity) -> bool {
        self.directory.is_some_and(|name| {
            name == identity.directory || identity.directory.is_empty() && self.misses(who, identity)
        })
    }

    fn misses(&self, who: Principal, identity: &Identity) -> bool {
        self.containers.contains(&(Sort::of(who), container(&identity.dn)))
    }

    /// Deactivates the users and empties the groups that have left, and gives them all. Nobody is deleted.
    pub fn see_off(
        &self,
        reading: &mut Reading<'_>,
        subjects: &[Subject<'_>],
        displaced: Displaced,
        bundle: &mut Bundle,
    ) -> HashSet<Principal> {
        let (repository, mut gone) = (reading.repository, HashSet::new());
        let present: HashSet<Principal> = subjects.iter().filter_map(|subject| subject.known).collect();
        let (directory, displaced) = (repository.directory(), HashMap::<_, _>::from_iter(displaced));
        for (who, stored) in repository.identities().filter(|(who, _)| !present.contains(who)) {
            let matters = match who {
                Principal::User(user) => directory.is_active(user),
                Principal::Group(group) => !directory.members(group).is_empty(),
            };
            let id = directory.id_of(who);
            let id = match displaced.get(&who) {
                Some(other) => other,
                None if self.has_left(who, stored) => {
                    gone.insert(who);
                    if !matters {
                        continue;
                    }
                    let what = if Sort::of(who) == Sort::User {
                        "absent, and so deactivated"
                    } else {
                        "absent, and so emptied"
                    };
                    reading.findings.tally(None, what, quote(id));
                    id
                }
                None => {
                    if matters && self.directory.is_none() && self.misses(who, stored) {
                        reading.findings.tally(
                            None,
                            "absent, but left as they are, since only a sync removes anyone",
                            quote(id),
                        );
                    }
                    continue;
                }
            };
            gone.insert(who);
            let mut identity = Box::new(stored.clone());
            self.directory.into_iter().for_each(|name| name.clone_into(&mut identity.directory));
            if Sort::of(who) == Sort::User {
                let mut user = BundleUser::new(id);
                identity.deactivated |= matters;
                (user.active, user.identity) = (Some(false), Some(Some(identity)));
                bundle.users.push(user);
            } else {
                let mut group = BundleGroup::new(id);
                (group.members, group.identity) = (Some(Vec::new()), Some(Some(identity)));
                bundle.groups.push(group);
            }
        }
        gone
    }
}
