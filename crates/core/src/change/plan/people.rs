//! Changes to users, groups and memberships.

use super::nesting::Acyclic;
use super::{Planner, Step};
use crate::Capability::ManagePeople;
use crate::model::ends::FOREVER;
use crate::state::asked::{Part, Thing};
use crate::state::names::{check_key, check_label};
use crate::text::error::quote;
use crate::{Error, Group, GroupId, Identity, Origin, Principal, Tenure, Timestamp, User, UserId, UserUpdate};

impl Planner<'_> {
    pub(super) fn create_user(&mut self, id: &str, name: &str, email: &str) -> Step {
        self.sight.require_to(ManagePeople)?;
        let user = User { id: id.to_owned(), name: name.to_owned(), email: email.to_owned(), active: true };
        self.put_user(UserId::at(self.draft.directory.users.len()), user)?;
        Ok(format!("Create the user {id}"))
    }

    pub(super) fn update_user(&mut self, id: &str, set: &UserUpdate) -> Step {
        self.sight.require_to(ManagePeople)?;
        let row = self.draft.directory.resolve_user(id)?;
        let Some(old) = self.draft.directory.user(row).cloned() else { return Ok(String::new()) };
        let UserUpdate { id, name, email, active } = set.clone();
        let user = User {
            id: id.unwrap_or_else(|| old.id.clone()),
            name: name.unwrap_or_else(|| old.name.clone()),
            email: email.unwrap_or_else(|| old.email.clone()),
            active: active.unwrap_or(old.active),
        };
        let also =
            if (&user.id, &user.name, &user.email) == (&old.id, &old.name, &old.email) { "" } else { " and edit" };
        let words = match (old.active, user.active) {
            (false, true) => format!("Reactivate{also} {}", old.id),
            (true, false) => format!("Deactivate{also} {}", old.id),
            _ => format!("Edit the user {}", old.id),
        };
        // From here on, whether they are active is not the directory's doing.
        if let Some(identity) = self.draft.identity(row).filter(|it| it.deactivated && user.active != old.active) {
            let identity = Identity { deactivated: false, ..identity.clone() };
            self.draft.catalog_mut().identities.set(row.into(), Some(identity));
        }
        self.put_user(row, user)?;
        if self.before.directory.user(row).is_some_and(|was| Some(was.active) == active) {
            self.notes.asked.parts.push((Thing::Principal(row.into()), Part::Active));
        }
        Ok(words)
    }

    fn put_user(&mut self, row: UserId, user: User) -> Result<(), Error> {
        let exists = self.draft.directory.id_of(row) == user.id;
        check_identity(&user.id, exists, &[("a display name", &user.name), ("an email address", &user.email)])?;
        let directory = &mut self.draft.directory;
        if let Some(other) = directory.find_user(&user.id).filter(|&other| other != row) {
            return Err(Error::already_exists(format!("the user {} already exists", quote(directory.id_of(other)))));
        }
        if directory.user(row) != Some(&user) {
            directory.set_user(row, Some(user));
        }
        Ok(())
    }

    pub(super) fn create_group(&mut self, id: &str, name: &str) -> Step {
        self.sight.require_to(ManagePeople)?;
        self.put_group(
            GroupId::at(self.draft.directory.groups.len()),
            Group { id: id.to_owned(), name: name.to_owned() },
        )?;
        Ok(format!("Create the group {id}"))
    }

    pub(super) fn update_group(&mut self, id: &str, new_id: Option<&str>, name: Option<&str>) -> Step {
        self.sight.require_to(ManagePeople)?;
        let row = self.own_group(id)?;
        let Some(old) = self.draft.directory.group(row).cloned() else { return Ok(String::new()) };
        self.put_group(
            row,
            Group { id: new_id.unwrap_or(&old.id).to_owned(), name: name.unwrap_or(&old.name).to_owned() },
        )?;
        Ok(format!("Edit the group {}", old.id))
    }

    fn put_group(&mut self, row: GroupId, group: Group) -> Result<(), Error> {
        check_identity(&group.id, self.draft.directory.id_of(row) == group.id, &[("a display name", &group.name)])?;
        let directory = &mut self.draft.directory;
        if let Some(other) = directory.find_group(&group.id).filter(|&other| other != row) {
            return Err(Error::already_exists(format!("the group {} already exists", quote(directory.id_of(other)))));
        }
        if directory.group(row) != Some(&group) {
            directory.set_group(row, Some(group));
        }
        Ok(())
    }

    /// Any group but the built-in one.
    pub(super) fn own_group(&self, id: &str) -> Result<GroupId, Error> {
        match self.draft.directory.resolve_group(id)? {
            GroupId::EVERYONE => Err(Error::invalid("`everyone` is built in, holds every user and cannot be changed")),
            group => Ok(group),
        }
    }

    pub(super) fn change_member(&mut self, group: &str, member: &str, present: bool) -> Step {
        self.sight.require_to(ManagePeople)?;
        let (group, member) = (self.own_group(group)?, self.principal(member)?);
        if present {
            // A directory knows nothing of ends, so its word does not clear one.
            let kept = self.draft.directory.membership_end(group, member);
            self.admit(
                group,
                member,
                kept.filter(|_| self.context.authority.origin == Origin::Directory).unwrap_or(FOREVER),
            )?;
        } else {
            self.draft.directory.set_member(group, member, false);
            self.note_membership(group, member, false);
        }
        let (group, member) = (self.draft.directory.id_of(group), self.draft.directory.id_of(member));
        Ok(if present { format!("Add {member} to {group}") } else { format!("Remove {member} from {group}") })
    }

    /// Adds a member until then, unless they are one for longer.
    pub(super) fn admit(&mut self, group: GroupId, member: Principal, until: Timestamp) -> Result<(), Error> {
        let tenure = Tenure::Membership(group, member);
        let end = until.max(self.draft.directory.lasts(tenure));
        self.join(group, member, &Acyclic::default())?;
        self.draft.directory.set_end(tenure, Some(end));
        self.note_membership(group, member, true);
        Ok(())
    }

    /// Notes that a membership was asked for, if it was already so and the edits will therefore not show it.
    pub(super) fn note_membership(&mut self, group: GroupId, member: Principal, present: bool) {
        if self.before.directory.members(group).contains(&member) == present {
            self.notes.asked.parts.push((Thing::Principal(group.into()), Part::Member(member)));
        }
    }

    pub(super) fn delete_principal(&mut self, reference: &str) -> Step {
        self.sight.require_to(ManagePeople)?;
        let principal = self.principal(reference)?;
        let id = self.draft.directory.id_of(principal).to_owned();
        let noun = match principal {
            Principal::User(_) => "user",
            Principal::Group(_) => self.own_group(&id).map(|_| "group")?,
        };
        self.erase_principal(principal);
        let guardrails = self.drop_guardrails_about_leaver(principal);
        let also = String::from_iter(guardrails.iter().map(|name| format!(", and the guardrail {name}")));
        Ok(format!("Delete the {noun} {id}{also}"))
    }

    pub(super) fn empty_group(&mut self, group: GroupId) {
        for member in self.draft.directory.members(group).clone() {
            self.draft.directory.set_member(group, member, false);
        }
    }
}

pub(super) fn check_id(id: &str, exists: bool) -> Result<(), Error> {
    check_key("an id", id, exists)?;
    if id.trim() != id {
        return Err(Error::invalid(format!("the id {} starts or ends with a space", quote(id))));
    }
    Ok(())
}

fn check_identity(id: &str, exists: bool, optional: &[(&str, &str)]) -> Result<(), Error> {
    check_id(id, exists)?;
    optional.iter().filter(|(_, text)| !text.is_empty()).try_for_each(|(what, text)| check_label(what, text))
}
