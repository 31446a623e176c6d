//! The bulk form's state, and the edit that it stands for.

use fixedbitset::FixedBitSet;
use whocan_core::{
    AclEdit, Actor, Directory, ElementId, ElementRef, Kind, Permissions, Principal, Repository, Selection,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verb {
    #[default]
    Allow,
    Deny,
    Unset,
    Role,
    Remove,
    Replace,
    Master,
    Restrict,
    Lift,
    Reset,
    RemoveAcl,
}

impl Verb {
    /// Each with its label, and what it does to the entries that are there.
    pub const ALL: [(Self, &str, &str); 11] = [
        (Self::Allow, "Allow", "Adds to their entry. Every other entry stays."),
        (Self::Deny, "Deny", "A group’s denial outweighs other groups’ allows. Every other entry stays."),
        (Self::Unset, "Unset", "Takes the permissions out of their entry, allowed or denied."),
        (Self::Role, "Give a role", "Allows what the role gives on each kind. Every other entry stays."),
        (Self::Remove, "Remove a principal", "Takes out their whole entry, denials included."),
        (
            Self::Replace,
            "Replace a principal",
            "Hands their entry to another. Where both have a say, the other’s stands.",
        ),
        (Self::Master, "Apply a master ACL", "Copies in its entries. Later changes to the master do not follow."),
        (Self::Restrict, "Restrict to administrators", "Nobody else holds the permissions, whatever the ACL says."),
        (Self::Lift, "Lift restrictions", "The ACL decides again."),
        (Self::Reset, "Reset to the container’s ACL", "Replaces every entry. Documents lose their PUBLISH entries."),
        (Self::RemoveAcl, "Remove the ACL", "Removes every entry. The setting for elements with no ACL then decides."),
    ];

    pub fn takes_principal(self) -> bool {
        matches!(self, Self::Allow | Self::Deny | Self::Unset | Self::Role | Self::Remove | Self::Replace)
    }

    pub fn takes_permissions(self) -> bool {
        matches!(self, Self::Allow | Self::Deny | Self::Unset | Self::Restrict | Self::Lift)
    }
}

/// Where to assign, beyond the elements that the form was opened on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scope {
    pub subtree: bool,
    /// Elements inside the subtrees that are passed over, with all that they hold.
    pub except: Vec<ElementId>,
    pub left_out: Vec<Kind>,
    pub name_contains: String,
}

impl Scope {
    /// The scope from `places`, as an action says it. `name` is how an action is to name an element.
    pub fn selection(
        &self,
        repository: &Repository,
        places: &[ElementId],
        name: &dyn Fn(ElementId) -> ElementRef,
    ) -> Selection {
        let is_wanted = |kind: &Kind| !self.left_out.is_empty() && !self.left_out.contains(kind);
        let whole = Selection {
            elements: places.iter().copied().map(name).collect(),
            subtree: self.subtree,
            kinds: Kind::ALL.into_iter().filter(is_wanted).collect(),
            name_contains: self.name_contains.clone(),
        };
        if self.except.is_empty() || !self.subtree {
            return whole;
        }
        // A selection has no word for an exception, so it lists what remains.
        let excepted: FixedBitSet =
            self.except.iter().flat_map(|&top| repository.subtree(top)).map(|id| id.index()).collect();
        let remaining = selected(repository, &whole).into_iter().filter(|id| !excepted.contains(id.index()));
        Selection { elements: remaining.map(name).collect(), ..Selection::default() }
    }
}

/// The console's copy holds only what its user may see, so there is nothing further to hide.
pub fn selected(repository: &Repository, selection: &Selection) -> Vec<ElementId> {
    repository.select(Actor::Operator, selection).unwrap_or_default()
}

/// What to assign. Each verb reads only its own fields, so switching verbs loses nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Form {
    pub verb: Verb,
    pub principal: Option<Principal>,
    pub successor: Option<Principal>,
    pub permissions: Permissions,
    pub role: String,
    pub master: String,
    pub replace: bool,
    pub keep_denials: bool,
}

impl Form {
    /// The edit, or what is still to be filled in. Permissions that no target supports are left out.
    pub fn edit(&self, directory: &Directory, supported: Permissions) -> Result<AclEdit, &'static str> {
        let named = |principal: Option<Principal>, prompt| {
            principal.map(|principal| directory.reference(principal)).ok_or(prompt)
        };
        let principal = || named(self.principal, "Choose a person or group.");
        let permissions =
            || Some(self.permissions & supported).filter(|chosen| !chosen.is_empty()).ok_or("Choose a permission.");
        let chosen = |name: &String, prompt| Some(name.clone()).filter(|name| !name.is_empty()).ok_or(prompt);
        Ok(match self.verb {
            Verb::Allow => AclEdit::Allow { principal: principal()?, permissions: permissions()? },
            Verb::Deny => AclEdit::Deny { principal: principal()?, permissions: permissions()? },
            Verb::Unset => AclEdit::Unset { principal: principal()?, permissions: permissions()? },
            Verb::Role => AclEdit::ApplyRole { principal: principal()?, role: chosen(&self.role, "Choose a role.")? },
            Verb::Remove => AclEdit::RemovePrincipal { principal: principal()? },
            Verb::Replace => AclEdit::ReplacePrincipal {
                principal: principal()?,
                by: named(self.successor, "Choose who takes over.")?,
            },
            Verb::Master => {
                AclEdit::ApplyMasterAcl { name: chosen(&self.master, "Choose a master ACL.")?, replace: self.replace }
            }
            Verb::Restrict => AclEdit::Restrict(permissions()?),
            Verb::Lift => AclEdit::Lift(permissions()?),
            Verb::Reset => AclEdit::ResetToContainer,
            Verb::RemoveAcl => AclEdit::RemoveAcl,
        })
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::{List, Publish, Read};

    use super::*;
    use crate::fixture::{self, element, user};

    #[test]
    fn an_exception_takes_out_a_folder_with_all_that_it_holds() {
        let repository = fixture::repository();
        let [news, vault, inner] = ["/News", "/Vault", "/Vault/Inner"].map(|path| element(&repository, path));
        let scope = Scope { subtree: true, except: vec![inner], left_out: vec![Kind::Folder], ..Scope::default() };
        let selection = scope.selection(&repository, &[news, vault], &ElementRef::from);
        let mut names: Vec<_> = selected(&repository, &selection).into_iter().map(|id| repository.name(id)).collect();
        names.sort_unstable();
        assert_eq!(names, ["budget.txt", "odd.txt", "secret.txt"]);
    }

    #[test]
    fn the_form_asks_for_what_is_missing_and_drops_what_no_target_has() {
        let repository = fixture::repository();
        let edit = |form: &Form| form.edit(repository.directory(), Read | List);
        let mut form = Form { permissions: Publish.into(), ..Form::default() };
        assert_eq!(edit(&form), Err("Choose a person or group."));
        form.principal = Some(user(&repository, "bob").into());
        assert_eq!(edit(&form), Err("Choose a permission."));
        form.permissions |= Read;
        assert_eq!(edit(&form), Ok(AclEdit::Allow { principal: "user:bob".into(), permissions: Read.into() }));
    }
}
