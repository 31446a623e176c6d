//! Changes to settings, roles and master ACLs.

use super::{Planner, Step};
use crate::Capability::{Configure, Govern};
use crate::model::spelling::stored_key;
use crate::state::asked::{Part, Thing};
use crate::state::names::check_stored_name;
use crate::text::error::quote;
use crate::{Error, MasterAcl, NamedEntry, OwnAcl, Reasons, Role, WithoutAcl};

impl Planner<'_> {
    pub(super) fn set_without_acl(&mut self, setting: WithoutAcl) -> Step {
        self.sight.require_to(Govern)?;
        self.draft.catalog_mut().without_acl = setting;
        self.notes.asked.parts.push((Thing::Setting, Part::Whole));
        Ok(match setting {
            WithoutAcl::Open => "Open elements with no ACL to everyone".to_owned(),
            WithoutAcl::Closed => "Close elements with no ACL".to_owned(),
        })
    }

    pub(super) fn set_own_acl(&mut self, setting: OwnAcl) -> Step {
        self.sight.require_to(Govern)?;
        self.draft.catalog_mut().own_acl = setting;
        self.notes.asked.parts.push((Thing::OwnAcl, Part::Whole));
        Ok(setting.choosing().to_owned())
    }

    pub(super) fn set_reasons(&mut self, setting: Reasons) -> Step {
        self.sight.require_to(Govern)?;
        self.draft.catalog_mut().reasons = setting;
        self.notes.asked.parts.push((Thing::Reasons, Part::Whole));
        Ok(setting.choosing().to_owned())
    }

    pub(super) fn save_role(&mut self, role: &Role) -> Step {
        self.sight.require_to(Configure)?;
        let holder = self.draft.catalog.roles.get(&stored_key(&role.name));
        check_stored_name("a role's name", &role.name, holder.map(|holder| &holder.name))?;
        if role.has_fixed_name() {
            return Err(built_in(role));
        }
        role.permissions.iter().try_for_each(|(kind, &permissions)| kind.check(permissions))?;
        let mut role = role.clone();
        role.permissions.retain(|_, permissions| !permissions.is_empty());
        let words = format!("Save the role {}", role.name);
        self.draft.catalog_mut().roles.insert(stored_key(&role.name), role);
        Ok(words)
    }

    pub(super) fn delete_role(&mut self, name: &str) -> Step {
        self.sight.require_to(Configure)?;
        let role = self.draft.catalog.role(name)?;
        self.draft.catalog_mut().roles.remove(&stored_key(name)).ok_or_else(|| built_in(&role))?;
        Ok(format!("Delete the role {}", role.name))
    }

    pub(super) fn save_master(&mut self, name: &str, entries: &[NamedEntry]) -> Step {
        self.sight.require_to(Configure)?;
        let holder = self.draft.catalog.masters.get(&stored_key(name));
        check_stored_name("a master ACL's name", name, holder.map(|holder| &holder.name))?;
        let master = MasterAcl { name: name.to_owned(), acl: self.acl(entries, |_| Ok(()))? };
        self.draft.catalog_mut().masters.insert(stored_key(name), master);
        Ok(format!("Save the master ACL {name}"))
    }

    pub(super) fn delete_master(&mut self, name: &str) -> Step {
        self.sight.require_to(Configure)?;
        let words = format!("Delete the master ACL {}", self.draft.catalog.master(name)?.name);
        self.draft.catalog_mut().masters.remove(&stored_key(name));
        Ok(words)
    }
}

fn built_in(role: &Role) -> Error {
    Error::invalid(format!("the role {} is built in and cannot be changed", quote(&role.name)))
}
