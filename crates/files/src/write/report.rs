//! The effective-access report: who holds what, everywhere.

use std::collections::BTreeMap;

use whocan_core::{ElementId, Permissions, PolicyId, Repository, UserId};

use super::Destination;

/// How many (user, permissions) pairs are remembered across policies: 32 MiB of them.
const MAX_REMEMBERED: usize = 1 << 22;

/// `user,kind,path,permissions`, with a row wherever a user holds something, an element at a time.
///
/// Elements come in tree order and users in order of creation. `user` and `element` narrow it to one of each.
/// The iterator borrows nothing. Whether the caller may see the report is for the caller to check.
pub fn access_report(
    destination: Destination,
    repository: &Repository,
    user: Option<UserId>,
    element: Option<ElementId>,
) -> impl Iterator<Item = String> + Send + use<> {
    let repository = repository.clone();
    let elements = element.map_or_else(|| repository.in_tree_order().collect(), |element| vec![element]);
    let mut holders = Holders { only: user, by_policy: BTreeMap::new(), remembered: 0 };
    let rows = elements.into_iter().filter_map(move |element| {
        let holders = Some(holders.of(&repository, element)).filter(|holders| !holders.is_empty())?;
        let (kind, path) = (repository.kind(element)?, repository.path(element));
        let mut text = String::new();
        for &(user, held) in holders {
            destination
                .push_row(&mut text, [repository.directory().id_of(user), kind.name(), &path, &held.to_string()]);
        }
        Some(text)
    });
    std::iter::once(destination.header(&["user", "kind", "path", "permissions"])).chain(rows)
}

/// Who holds anything under each policy, worked out once for all the elements that share it.
struct Holders {
    only: Option<UserId>,
    by_policy: BTreeMap<PolicyId, Vec<(UserId, Permissions)>>,
    remembered: usize,
}

impl Holders {
    fn of(&mut self, repository: &Repository, element: ElementId) -> &[(UserId, Permissions)] {
        if self.remembered > MAX_REMEMBERED {
            self.by_policy.clear();
            self.remembered = 0;
        }
        self.by_policy.entry(repository.policy_id(element)).or_insert_with(|| {
            let holders = repository.holdings(element, self.only);
            self.remembered += holders.len();
            holders
        })
    }
}
