//! The bulk form's state, and the edits that it stands for.

use fixedbitset::FixedBitSet;
use whocan_core::{
    AclEdit, Action, Actor, Assignment, Directory, ElementId, ElementRef, Kind, Permissions, Principal, Repository,
    Selection, Timestamp, Until,
};

use crate::widgets::ChosenEnd;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verb {
    #[default]
    Allow,
    Deny,
    Unset,
    Role,
    End,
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
    pub const ALL: [(Self, &str, &str); 12] = [
        (Self::Allow, "Allow", "Adds to their entry. Every other entry stays."),
        (Self::Deny, "Deny", "A group’s denial outweighs other groups’ allows. Every other entry stays."),
        (Self::Unset, "Unset", "Takes the permissions out of their entry, allowed or denied."),
        (Self::Role, "Give a role", "Allows what the role gives on each kind. Every other entry stays."),
        (
            Self::End,
            "Set the end date",
            "Sets, moves or clears the end of what they are allowed already. It allows nothing new.",
        ),
        (Self::Remove, "Remove a principal", "Takes out their whole entry, denials included."),
        (
            Self::Replace,
            "Replace a principal",
            "Hands their entry to another. Where both have a say, the other’s stands.",
        ),
        (
            Self::Master,
            "Apply a master ACL",
            "Sets each permission that it mentions. All others stay, denials included. Later changes to it do not follow.",
        ),
        (Self::Restrict, "Restrict to administrators", "Nobody else holds the permissions, whatever the ACL says."),
        (Self::Lift, "Lift restrictions", "The ACL decides again."),
        (
            Self::Reset,
            "Reset to the container’s ACL",
            "Replaces every entry. A document gets what a new one there would, and loses any other PUBLISH entry.",
        ),
        (Self::RemoveAcl, "Remove the ACL", "Removes every entry. The setting for elements with no ACL then decides."),
    ];

    pub fn takes_principal(self) -> bool {
        matches!(self, Self::Allow | Self::Deny | Self::Unset | Self::Role | Self::End | Self::Remove | Self::Replace)
    }

    pub fn takes_permissions(self) -> bool {
        matches!(self, Self::Allow | Self::Deny | Self::Unset | Self::End | Self::Restrict | Self::Lift)
    }

    pub fn takes_end(self) -> bool {
        matches!(self, Self::Allow | Self::Role | Self::Master | Self::End)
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
    /// The same scope, taking in every kind and every name.
    pub fn unfiltered(&self) -> Self {
        Self { left_out: Vec::new(), name_contains: String::new(), ..self.clone() }
    }

    /// The scope from `places`, as an action says it. `name` is how an action is to name an element.
    pub fn extent(&self, places: &[ElementId], name: &dyn Fn(ElementId) -> ElementRef) -> Extent {
        let is_wanted = |kind: &Kind| !self.left_out.is_empty() && !self.left_out.contains(kind);
        let to = Selection {
            elements: places.iter().copied().map(name).collect(),
            subtree: self.subtree,
            kinds: Kind::ALL.into_iter().filter(is_wanted).collect(),
            name_contains: self.name_contains.clone(),
        };
        Extent { to, except: self.except.iter().copied().filter(|_| self.subtree).map(name).collect() }
    }
}

/// Where an assignment reaches. It is a rule, so what it takes in is settled only when it is committed.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent {
    to: Selection,
    except: Vec<ElementRef>,
}

impl Extent {
    /// What it takes in now. The console's copy holds only what its user may see, so there is nothing further to hide.
    pub fn elements(&self, repository: &Repository) -> Vec<ElementId> {
        let select = |selection| repository.select(Actor::Operator, selection).unwrap_or_default();
        let excepted = Selection { elements: self.except.clone(), subtree: true, ..Selection::default() };
        let excepted: FixedBitSet = select(&excepted).into_iter().map(|id| id.index()).collect();
        let mut elements = select(&self.to);
        elements.retain(|id| !excepted.contains(id.index()));
        elements
    }

    pub fn assign(self, edit: AclEdit, keep_denials: bool) -> Action {
        let Self { to, except } = self;
        let assignment = Assignment { to, edit, skip_forbidden: true, keep_denials };
        if except.is_empty() {
            Action::Assign(assignment)
        } else {
            Action::AssignExcept { assignment, except, spare: Vec::new() }
        }
    }
}

/// What to assign. Each verb reads only its own fields, so switching verbs loses nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Form {
    pub verb: Verb,
    pub principals: Vec<Principal>,
    pub successor: Option<Principal>,
    pub permissions: Permissions,
    pub role: String,
    pub master: String,
    pub replace: bool,
    pub keep_denials: bool,
    /// Whether documents that are created later are left without it.
    pub leaves_new_documents: bool,
}

impl Form {
    /// What it does to the entries that are there.
    pub fn explanation(&self) -> Option<&'static str> {
        if self.verb == Verb::Master && self.replace {
            return Some("Takes the place of the whole ACL, denials included. Later changes to it do not follow.");
        }
        Verb::ALL.iter().find(|known| known.0 == self.verb).map(|known| known.2)
    }

    /// What it allows to whom, wherever that would take the place of a denial of theirs.
    pub fn grants(&self, repository: &Repository) -> Vec<(Principal, Permissions)> {
        let to_each = |given: Permissions| Vec::from_iter(self.principals.iter().map(|&principal| (principal, given)));
        match self.verb {
            Verb::Allow => to_each(self.permissions),
            Verb::Role => {
                let role = repository.roles().into_iter().find(|role| role.name == self.role);
                let given = role.map(|role| role.permissions.into_values().flat_map(|set| set.iter()).collect());
                given.map(to_each).unwrap_or_default()
            }
            Verb::Master if !self.replace => {
                let chosen = repository.master_acls().filter(|master| master.name == self.master);
                chosen.flat_map(|master| master.acl.entries()).map(|entry| (entry.principal, entry.allow)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// An edit for each principal, or what is still to be filled in. Permissions that no target supports are left out.
    pub fn edits(
        &self,
        directory: &Directory,
        supported: Permissions,
        end: ChosenEnd,
    ) -> Result<Vec<AclEdit>, &'static str> {
        let end = if self.verb.takes_end() { end? } else { None };
        if self.principals.is_empty() || !self.verb.takes_principal() {
            return Ok(vec![self.edit(None, directory, supported, end)?]);
        }
        self.principals.iter().map(|&principal| self.edit(Some(principal), directory, supported, end)).collect()
    }

    fn edit(
        &self,
        principal: Option<Principal>,
        directory: &Directory,
        supported: Permissions,
        end: Option<Timestamp>,
    ) -> Result<AclEdit, &'static str> {
        let named = |principal: Option<Principal>, prompt| {
            principal.map(|principal| directory.reference(principal)).ok_or(prompt)
        };
        let principal = || named(principal, "Choose a person or group.");
        let permissions =
            || Some(self.permissions & supported).filter(|chosen| !chosen.is_empty()).ok_or("Choose a permission.");
        let chosen = |name: &String, prompt| Some(name.clone()).filter(|name| !name.is_empty()).ok_or(prompt);
        let edit = match self.verb {
            Verb::End => {
                return Ok(AclEdit::SetEnd {
                    principal: principal()?,
                    permissions: permissions()?,
                    until: end.map(Until),
                });
            }
            Verb::Allow => AclEdit::Allow { principal: principal()?, permissions: permissions()? },
            Verb::Deny => AclEdit::Deny { principal: principal()?, permissions: permissions()? },
            Verb::Unset => AclEdit::Unset { principal: principal()?, permissions: permissions()? },
            Verb::Role => AclEdit::ApplyRole { principal: principal()?, role: chosen(&self.role, "Choose a role.")? },
            Verb::Remove => AclEdit::RemovePrincipal { principal: principal()? },
            Verb::Replace => AclEdit::ReplacePrincipal {
                principal: principal()?,
                by: named(self.successor, "Choose who takes over.")?,
            },
            Verb::Master => match chosen(&self.master, "Choose a master ACL.")? {
                name if self.replace => AclEdit::ApplyMasterAcl { name, replace: true },
                name => AclEdit::MergeMasterAcl { name },
            },
            Verb::Restrict => AclEdit::Restrict(permissions()?),
            Verb::Lift => AclEdit::Lift(permissions()?),
            Verb::Reset => AclEdit::ResetToContainer,
            Verb::RemoveAcl => AclEdit::RemoveAcl,
        };
        Ok(edit.until(end))
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::{List, Publish, Read};
    use whocan_core::{AclsFrom, Context, NamedEntry};

    use super::*;
    use crate::fixture::{self, element, user};

    fn after(repository: &Repository, actions: &[Action]) -> Repository {
        repository.plan(Context::new(Actor::Operator, 0), actions).unwrap().after().clone()
    }

    fn names(repository: &Repository, elements: Vec<ElementId>) -> Vec<&str> {
        let mut names: Vec<_> = elements.into_iter().map(|id| repository.name(id)).collect();
        names.sort_unstable();
        names
    }

    #[test]
    fn an_exception_is_a_rule_that_counts_what_it_changes_wherever_things_are_by_then() {
        let staged_on = fixture::repository();
        let [news, vault, inner] = ["/News", "/Vault", "/Vault/Inner"].map(|path| element(&staged_on, path));
        let scope = Scope { subtree: true, except: vec![inner], left_out: vec![Kind::Folder], ..Scope::default() };
        let extent = scope.extent(&[news, vault], &ElementRef::from);
        let meanwhile = [
            Action::Move { element: "/News/odd.txt".into(), to: inner.into(), acls: AclsFrom::Source },
            Action::Create { kind: Kind::Document, parent: Some(news.into()), name: "new.txt".into(), acl: None },
        ];
        let grant = AclEdit::Allow { principal: "user:ada".into(), permissions: Read.into() };
        for (state, expected) in [
            (after(&staged_on, &meanwhile), ["budget.txt", "new.txt", "secret.txt"]),
            (staged_on, ["budget.txt", "odd.txt", "secret.txt"]),
        ] {
            assert_eq!(names(&state, extent.elements(&state)), expected);
            let edits = state.diff(&after(&state, &[extent.clone().assign(grant.clone(), false)]));
            assert_eq!(names(&state, edits.iter().flat_map(|edit| edit.elements()).copied().collect()), expected);
        }
    }

    #[test]
    fn a_master_acl_leaves_a_denial_that_it_does_not_mention_unless_it_replaces() {
        let acl = vec![NamedEntry::allow("group:editors", Publish)];
        let state = after(&fixture::repository(), &[Action::SaveMasterAcl { name: "Press".into(), acl }]);
        let (odd, editors) = (element(&state, "/News/odd.txt"), state.directory().resolve("group:editors").unwrap());
        let applied = |replace| {
            let form = Form { verb: Verb::Master, master: "Press".into(), replace, ..Form::default() };
            let edit = form.edits(state.directory(), Permissions::ALL, Ok(None)).unwrap().remove(0);
            let entry = after(&state, &[Action::assign(odd, edit)]).policy(odd).unwrap().entry(editors);
            (entry.allow, entry.deny)
        };
        assert_eq!(applied(false), (Publish.into(), Read.into()));
        assert_eq!(applied(true), (Publish.into(), Permissions::NONE));
    }

    #[test]
    fn the_form_asks_for_what_is_missing_and_drops_what_no_target_has() {
        let repository = fixture::repository();
        let edit = |form: &Form| form.edits(repository.directory(), Read | List, Ok(None));
        let mut form = Form { permissions: Publish.into(), ..Form::default() };
        assert_eq!(edit(&form), Err("Choose a person or group."));
        form.principals = ["bob", "ada"].map(|id| user(&repository, id).into()).into();
        assert_eq!(edit(&form), Err("Choose a permission."));
        form.permissions |= Read;
        let allow = |who: &str| AclEdit::Allow { principal: who.into(), permissions: Read.into() };
        assert_eq!(edit(&form), Ok(vec![allow("user:bob"), allow("user:ada")]));
    }
}
