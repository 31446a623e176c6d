//! "A new member of this group": someone who exists only in a copy of the world that is looked at and never planned on.

use whocan_core::{Action, Actor, Context, GroupId, Repository, UserId};

use super::Shared;

/// How much of the group's id goes into their name, which has a limit of its own.
const NAMED_CHARACTERS: usize = 48;

#[derive(Clone, PartialEq)]
pub struct NewMember {
    pub group: GroupId,
    /// Their number in `world`. It means nobody anywhere else.
    pub user: UserId,
    pub world: Shared<Repository>,
}

impl NewMember {
    /// For `group:editors`, someone who is in that group and has nothing else. `None` if there is no such group.
    pub fn of(world: &Repository, reference: &str) -> Option<Self> {
        let directory = world.directory();
        let group = directory.find_group(reference.strip_prefix("group:")?)?;
        let group_id = directory.id_of(group);
        let mut id = match group_id.char_indices().nth(NAMED_CHARACTERS) {
            Some((cut, _)) => format!("a new member of {}…", &group_id[..cut]),
            None => format!("a new member of {group_id}"),
        };
        while directory.find_user(&id).is_some() {
            id.push('′');
        }
        let mut actions = vec![Action::CreateUser { id: id.clone(), name: String::new(), email: String::new() }];
        let joining = Action::AddMember { group: group_id.to_owned(), member: format!("user:{id}") };
        actions.extend((group != GroupId::EVERYONE).then_some(joining));
        // A preview, since a guardrail that they would break is no reason not to look.
        let world = world.preview(Context::new(Actor::Operator, 0), &actions).ok()?.after().clone();
        Some(Self { group, user: world.directory().find_user(&id)?, world: Shared::new(world) })
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::Read;
    use whocan_core::Permissions;

    use super::*;
    use crate::fixture::{self, element};

    #[test]
    fn they_hold_what_the_group_gives_and_nothing_of_any_member_or_namesake() {
        let namesake = "a new member of editors";
        let actions = [Action::CreateUser { id: namesake.into(), name: String::new(), email: String::new() }];
        let world = fixture::repository().plan(Context::new(Actor::Operator, 0), &actions).unwrap().after().clone();
        let held = |reference, path| {
            let new = NewMember::of(&world, reference).unwrap();
            assert!(!world.directory().contains(new.user.into()));
            new.world.permissions(new.user, element(&world, path))
        };
        assert_eq!(held("group:Editors", "/about.txt"), Read.into());
        assert_eq!(held("group:editors", "/News/odd.txt"), Permissions::NONE, "Bob's own WRITE is not theirs");
        assert_eq!(held("group:everyone", "/about.txt"), Permissions::NONE);
        assert!(NewMember::of(&world, "group:nobody").is_none());
    }
}
