//! The actions that hand what one principal has to another.

use whocan_core::{
    AclEdit, Action, Assignment, Effect, ElementId, ElementRef, Entry, MasterAcl, Principal, Repository, Selection,
    UserUpdate,
};

/// What is to be done besides handing over the entries on elements.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub masters: bool,
    pub memberships: bool,
    pub check_outs: bool,
    pub deactivate: bool,
}

/// The documents that the principal has checked out, which nobody else can edit until that ends.
pub fn checked_out_by(repository: &Repository, principal: Principal) -> Vec<ElementId> {
    repository
        .elements()
        .filter(|&id| repository.details(id).checked_out_by.map(Principal::User) == Some(principal))
        .collect()
}

pub struct Succession<'a> {
    pub repository: &'a Repository,
    pub leaver: Principal,
    pub successor: Principal,
}

impl Succession<'_> {
    /// `elements` are those that name the leaver. Any that the actor may not change are skipped, as the review says.
    pub fn actions(&self, elements: Vec<ElementRef>, extras: Extras) -> Vec<Action> {
        let directory = self.repository.directory();
        let (leaver, successor) = (directory.reference(self.leaver), directory.reference(self.successor));
        let mut actions = Vec::new();
        if !elements.is_empty() {
            actions.push(Action::Assign(Assignment {
                to: Selection { elements, ..Selection::default() },
                edit: AclEdit::ReplacePrincipal { principal: leaver.clone(), by: successor.clone() },
                skip_forbidden: true,
                keep_denials: false,
            }));
        }
        let masters = self.repository.master_acls().filter(|master| extras.masters && master.acl.names(self.leaver));
        actions.extend(masters.map(|master| self.hand_over(master)));
        for &holder in directory.memberships(self.leaver).iter().filter(|_| extras.memberships) {
            let group = directory.id_of(holder).to_owned();
            if self.successor != holder.into() && !directory.members(holder).contains(&self.successor) {
                actions.push(Action::AddMember { group: group.clone(), member: successor.clone() });
            }
            actions.push(Action::RemoveMember { group, member: leaver.clone() });
        }
        if extras.check_outs {
            let documents = checked_out_by(self.repository, self.leaver);
            actions.extend(documents.into_iter().map(|id| Action::CancelCheckOut { document: id.into() }));
        }
        if extras.deactivate {
            let set = UserUpdate { active: Some(false), ..UserUpdate::default() };
            actions.push(Action::UpdateUser { id: directory.id_of(self.leaver).to_owned(), set });
        }
        actions
    }

    /// A master that went on naming the leaver would bring them back with its next use.
    fn hand_over(&self, master: &MasterAcl) -> Action {
        let own = master.acl.entry(self.successor);
        let taken = Entry { principal: self.successor, ..master.acl.entry(self.leaver) };
        let acl =
            master.acl.without(self.leaver).with(taken.with(Effect::Allow, own.allow).with(Effect::Deny, own.deny));
        Action::SaveMasterAcl { name: master.name.clone(), acl: acl.named(self.repository.directory()) }
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::{Read, Write};
    use whocan_core::{Actor, Context, NamedEntry};

    use super::*;
    use crate::fixture::{self, element, user};

    fn after(repository: &Repository, actions: &[Action]) -> Repository {
        repository.plan(Context::new(Actor::Operator, 0), actions).unwrap().after().clone()
    }

    fn bob_to_ada(repository: &Repository, extras: Extras) -> Repository {
        let [leaver, successor] = ["bob", "ada"].map(|id| user(repository, id).into());
        let elements = repository.elements_naming(leaver).into_iter().map(Into::into).collect();
        after(repository, &Succession { repository, leaver, successor }.actions(elements, extras))
    }

    #[test]
    fn memberships_and_activity_stay_unless_asked_for() {
        let before = fixture::repository();
        let (ada, bob) = (user(&before, "ada"), user(&before, "bob"));
        let editors = before.directory().find_group("editors").unwrap();

        let plain = bob_to_ada(&before, Extras::default());
        assert!(plain.elements_naming(bob.into()).is_empty());
        assert!(plain.directory().is_active(bob) && plain.directory().is_in(bob, editors));

        let whole =
            bob_to_ada(&before, Extras { masters: true, memberships: true, check_outs: true, deactivate: true });
        assert_eq!(whole.directory().users_in(editors), [ada]);
        assert!(!whole.directory().is_active(bob));
    }

    #[test]
    fn a_master_acl_is_handed_over_exactly_as_an_element_is() {
        let acl = vec![NamedEntry::allow("user:bob", Read | Write), NamedEntry::deny("user:ada", Write)];
        let set_up = [
            Action::assign("/Vault", AclEdit::SetAcl(acl.clone())),
            Action::SaveMasterAcl { name: "Vaults".into(), acl },
        ];
        let handed = bob_to_ada(&after(&fixture::repository(), &set_up), Extras { masters: true, ..Extras::default() });
        let master = &handed.master_acls().next().unwrap().acl;
        assert_eq!(master.entries(), handed.policy(element(&handed, "/Vault")).unwrap().entries());
        assert_eq!(master.entries(), [Entry::new(user(&handed, "ada").into(), Read.into(), Write.into())]);
    }
}
