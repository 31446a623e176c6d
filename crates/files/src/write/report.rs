//! The effective-access report: who holds what, everywhere.

use std::collections::BTreeMap;

use whocan_core::{ElementId, Permissions, PolicyId, Repository, UserId};

use super::{Destination, until_cell};

/// How many holdings are remembered across policies: some 48 MiB of them.
const MAX_REMEMBERED: usize = 1 << 21;

/// `user,kind,path,permissions`, with a row wherever a user holds something, an element at a time.
/// It has `until` too, if anything in the repository has an end.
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
    let has_ends = repository.next_end().is_some();
    let columns = &["user", "kind", "path", "permissions", "until"][..4 + usize::from(has_ends)];
    let mut holders = Holders { only: user, has_ends, by_policy: BTreeMap::new(), remembered: 0 };
    let rows = elements.into_iter().filter_map(move |element| {
        let holders = Some(holders.of(&repository, element)).filter(|holders| !holders.is_empty())?;
        let (kind, path) = (repository.kind(element)?, repository.path(element));
        let mut text = String::new();
        for (user, held, until) in holders {
            let cells = [repository.directory().id_of(*user), kind.name(), &path, &held.to_string(), until];
            destination.push_row(&mut text, &cells[..columns.len()]);
        }
        Some(text)
    });
    std::iter::once(destination.header(columns)).chain(rows)
}

/// A user, what they hold, and the cell that says until when.
type Holding = (UserId, Permissions, Box<str>);

/// Who holds anything under each policy, worked out once for all the elements that share it.
struct Holders {
    only: Option<UserId>,
    has_ends: bool,
    by_policy: BTreeMap<PolicyId, Vec<Holding>>,
    remembered: usize,
}

impl Holders {
    fn of(&mut self, repository: &Repository, element: ElementId) -> &[Holding] {
        if self.remembered > MAX_REMEMBERED {
            self.by_policy.clear();
            self.remembered = 0;
        }
        self.by_policy.entry(repository.policy_id(element)).or_insert_with(|| {
            let holders = repository.holdings(element, self.only);
            self.remembered += holders.len();
            let end =
                |user, permission| self.has_ends.then(|| repository.held_until(user, permission, element)).flatten();
            holders.into_iter().map(|(user, held)| (user, held, until_cell(held, |it| end(user, it)).into())).collect()
        })
    }
}
