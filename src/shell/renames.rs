//! Keeps the address on the people and groups that it names, when they are renamed or had another name in the past.

use leptos::prelude::*;
use whocan_core::{Directory, Principal, fold};

use crate::platform::nav::Nav;
use crate::store::Store;

/// The parameters that name someone, each with what its value lacks of a reference such as `user:ada`.
///
/// The history's `by` is not among them: a commit keeps the name that its author had then.
const PARAMETERS: [(&str, &str); 6] =
    [("as", "user:"), ("who", ""), ("group", ""), ("about", ""), ("a", ""), ("b", "")];

/// Whom one parameter has named.
#[derive(Default)]
struct Named {
    /// Each reference with its principal, the latest last. Back may bring an earlier one to the address again.
    seen: Vec<(String, Principal)>,
}

impl Named {
    /// What the principal that `reference` meant is called in the directory on show, if that is something else.
    fn follow(&mut self, reference: &str, shown: &Directory, committed: &Directory, is_past: bool) -> Option<String> {
        let earlier = self.seen.iter().rposition(|(seen, _)| seen == reference);
        let is_unchanged = earlier.is_some_and(|position| position + 1 == self.seen.len());
        let earlier = earlier.map(|position| self.seen.remove(position).1);
        let principal = (earlier.filter(|&earlier| is_unchanged && shown.contains(earlier)))
            .or_else(|| find(shown, reference))
            .or(earlier)
            .or_else(|| find(committed, reference))?;
        // Someone who is only staged has a provisional number, which may pass to somebody else.
        if !committed.contains(principal) && !is_past {
            return None;
        }
        self.seen.push((reference.to_owned(), principal));
        let renamed = shown.contains(principal).then(|| shown.reference(principal))?;
        (fold(&renamed) != fold(reference)).then_some(renamed)
    }
}

/// As [`Directory::resolve`], without its search for a similar name.
fn find(directory: &Directory, reference: &str) -> Option<Principal> {
    match reference.split_once(':')? {
        ("user", id) => directory.find_user(id).map(Into::into),
        ("group", id) => directory.find_group(id).map(Into::into),
        _ => None,
    }
}

pub fn follow(store: Store, nav: Nav) {
    for (key, prefix) in PARAMETERS {
        let (value, mut named) = (nav.watch::<String>(key), Named::default());
        Effect::new(move || {
            let Some(value) = value.get() else { return };
            let (world, committed, is_past) = (store.world.get(), store.committed.get(), store.moment.read().is_some());
            // "View as" names a group in full.
            let is_group = value.starts_with("group:") && world.directory().find_user(&value).is_none();
            let prefix = if is_group { "" } else { prefix };
            let renamed = named.follow(&format!("{prefix}{value}"), world.directory(), committed.directory(), is_past);
            if let Some(renamed) = renamed {
                nav.adjust(&[(key, &renamed[prefix.len()..])]);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::{Action, Actor, Context, Repository, UserUpdate};

    use super::*;
    use crate::fixture;

    fn after(repository: &Repository, actions: &[Action]) -> Repository {
        repository.plan(Context::new(Actor::Operator, 0), actions).unwrap().after().clone()
    }

    fn rename(id: &str, to: &str) -> Action {
        Action::UpdateUser { id: id.into(), set: UserUpdate { id: Some(to.into()), ..UserUpdate::default() } }
    }

    fn create(id: &str) -> Action {
        Action::CreateUser { id: id.into(), name: String::new(), email: String::new() }
    }

    fn follow(named: &mut Named, reference: &str, shown: &Repository, committed: &Repository) -> Option<String> {
        named.follow(reference, shown.directory(), committed.directory(), false)
    }

    #[test]
    fn a_person_is_followed_although_a_newcomer_takes_their_name() {
        let (before, named) = (fixture::repository(), &mut Named::default());
        let now = after(&before, &[rename("bob", "robert"), create("bob")]);
        assert_eq!(follow(named, "user:BOB", &before, &before), None);
        assert_eq!(follow(named, "user:BOB", &now, &now).unwrap(), "user:robert");
        assert_eq!(follow(named, "user:robert", &now, &now), None);
        assert_eq!(follow(named, "user:BOB", &now, &now), None, "asked for anew, the name means the newcomer");
    }

    #[test]
    fn a_former_name_and_a_name_not_yet_given_both_lead_to_the_person() {
        let (before, named) = (fixture::repository(), &mut Named::default());
        let now = after(&before, &[rename("bob", "robert")]);
        assert_eq!(named.follow("user:robert", before.directory(), now.directory(), true).unwrap(), "user:bob");
        assert_eq!(named.follow("user:bob", before.directory(), now.directory(), true), None);
        assert_eq!(follow(named, "user:ada", &now, &now), None);
        assert_eq!(follow(named, "user:bob", &now, &now).unwrap(), "user:robert");
    }

    #[test]
    fn a_staged_person_is_not_mistaken_for_whoever_takes_their_number() {
        let (before, named) = (fixture::repository(), &mut Named::default());
        assert_eq!(follow(named, "user:mine", &after(&before, &[create("mine")]), &before), None);
        let now = after(&before, &[create("theirs")]);
        assert_eq!(follow(named, "user:mine", &after(&now, &[create("mine")]), &now), None);
    }
}
