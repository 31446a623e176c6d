//! Telling a day's departures from a directory that has answered wrongly.

use whocan_core::wording::{count, number};
use whocan_core::{Edit, Plan, Principal};

/// What the plan takes away, if that is more than the directory of this name is likely to mean.
pub fn implausible(plan: &Plan, name: &str) -> Option<String> {
    let (before, after) = (plan.before().directory(), plan.after().directory());
    let (mut people, mut leavers, mut memberships) = (0, 0, 0);
    for (who, _) in plan.after().identities().filter(|(_, identity)| identity.directory == name) {
        match who {
            Principal::User(user) if before.is_active(user) => {
                people += 1;
                leavers += usize::from(!after.is_active(user));
            }
            Principal::User(_) => {}
            Principal::Group(group) => memberships += before.members(group).len(),
        }
    }
    let stays = |member: &&Principal| !matches!(member, Principal::User(user) if !after.is_active(*user));
    let removed =
        |edit: &Edit| if let Edit::Members { removed, .. } = edit { removed.iter().filter(stays).count() } else { 0 };
    let removed = plan.edits().iter().map(removed).sum();
    if are_too_many_leavers(leavers, people) {
        return Some(format!("it would deactivate {} of the directory's {}", number(leavers), count(people, "person")));
    }
    are_too_many_removals(removed, memberships)
        .then(|| format!("it would end {} of the directory's {}", number(removed), count(memberships, "membership")))
}

fn are_too_many_leavers(leavers: usize, people: usize) -> bool {
    leavers > 500 || leavers > 10 && leavers * 10 > people || leavers > 2 && leavers * 2 > people
}

fn are_too_many_removals(removed: usize, memberships: usize) -> bool {
    removed > 500 || removed > 10 && removed * 4 > memberships || removed > 2 && removed == memberships
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_are_as_documented() {
        for (most, all) in [(2, 2), (4, 8), (10, 40), (30, 300), (500, 50_000)] {
            assert!(!are_too_many_leavers(most, all) && are_too_many_leavers(most + 1, all), "{all}");
        }
        for (most, all) in [(2, 3), (10, 20), (25, 100), (500, 50_000)] {
            assert!(!are_too_many_removals(most, all) && are_too_many_removals(most + 1, all), "{all}");
        }
    }
}
