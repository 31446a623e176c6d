//! One thing done to many people: the actions that it takes, and whom it passes over and why.

use std::collections::{BTreeMap, BTreeSet};

use whocan_core::{
    Action, Capability, Directory, ElementId, GroupId, Handover, Principal, Repository, Timestamp, Until, UserId,
    UserUpdate,
};

use crate::panels::ends::joining_until;
use crate::panels::people::ties;

#[derive(Clone, Debug, PartialEq)]
pub enum Deed {
    /// Adds them to one group, takes them out of one, or both, which is a move.
    Regroup {
        from: Option<GroupId>,
        to: Option<GroupId>,
        /// When they leave the group that they join. Without it, a move keeps the end that each had.
        end: Option<Timestamp>,
    },
    SetActive(bool),
    /// Sets or clears the end of their place in a group, or else of their account.
    SetEnd {
        group: Option<GroupId>,
        end: Option<Timestamp>,
    },
    /// Each is handed over as `like` says, whose `from` is not read.
    HandOver {
        successor: Principal,
        like: Handover,
        deactivates: bool,
    },
}

/// Why someone is passed over.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    Yourself,
    YourOffice(GroupId),
    Successor,
    /// An administrator or an auditor, whom the reader may not appoint or dismiss.
    Appointee,
    NotAPerson,
    AlreadySo(bool),
    SameEnd,
    AlreadyIn(GroupId),
    NotIn(GroupId),
    OnlyNested(GroupId),
    Cycle(GroupId),
    /// The directory of this name decides it.
    Owned(String),
}

impl Excuse {
    pub fn in_words(&self, directory: &Directory) -> String {
        let id = |&group: &GroupId| directory.id_of(group);
        match self {
            Self::Yourself => "Yourself, which is done from your own page".to_owned(),
            Self::YourOffice(group) => format!("Yourself, since {} makes you an administrator", id(group)),
            Self::Successor => "The successor".to_owned(),
            Self::Appointee => "Administrators and auditors, for whom you need PROTECT on content-admin".to_owned(),
            Self::NotAPerson => "Groups, since this is for people".to_owned(),
            Self::AlreadySo(true) => "Already active".to_owned(),
            Self::AlreadySo(false) => "Already inactive".to_owned(),
            Self::SameEnd => "Already so".to_owned(),
            Self::AlreadyIn(group) => format!("Already in {}", id(group)),
            Self::NotIn(group) => format!("Not in {}", id(group)),
            Self::OnlyNested(group) => format!("In {} only through another group", id(group)),
            Self::Cycle(group) => format!("Would make {} hold itself", id(group)),
            Self::Owned(name) => format!("The directory {name} decides this, and its next sync would put it back"),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Batch {
    pub actions: Vec<Action>,
    pub included: Vec<Principal>,
    pub passed_over: BTreeMap<Excuse, Vec<Principal>>,
}

/// The state that a deed is worked out on, and who does it.
pub struct Setting<'a> {
    world: &'a Repository,
    me: UserId,
    /// Whether to change even what a directory decides.
    overrules: bool,
    /// Those whom the reader may not deactivate or reactivate.
    protected: BTreeSet<UserId>,
}

impl<'a> Setting<'a> {
    pub fn new(world: &'a Repository, me: UserId, overrules: bool) -> Self {
        let protected = if world.sight(me).may(Capability::Appoint) { BTreeSet::new() } else { world.appointees() };
        Self { world, me, overrules, protected }
    }

    pub fn work_out(&self, deed: &Deed, selected: &[Principal]) -> Batch {
        let mut batch = Batch::default();
        for &who in selected {
            let actions = match deed {
                &Deed::Regroup { from, to, end } => self.regroup(who, from, to, end),
                &Deed::SetEnd { group: Some(group), end } => {
                    self.end_membership(who, group, end).map(|action| vec![action])
                }
                &Deed::SetEnd { group: None, end } => self.end_account(who, end).map(|action| vec![action]),
                &Deed::SetActive(active) => self.set_active(who, active).map(|action| vec![action]),
                Deed::HandOver { successor, like, deactivates } => self.hand_over(who, *successor, like, *deactivates),
            };
            match actions {
                Ok(actions) => {
                    batch.actions.extend(actions);
                    batch.included.push(who);
                }
                Err(excuse) => batch.passed_over.entry(excuse).or_default().push(who),
            }
        }
        batch
    }

    fn regroup(
        &self,
        who: Principal,
        from: Option<GroupId>,
        to: Option<GroupId>,
        end: Option<Timestamp>,
    ) -> Result<Vec<Action>, Excuse> {
        let directory = self.world.directory();
        let is_listed = |group| directory.members(group).contains(&who);
        let is_held = |member: Principal, group| !directory.route(member, group).is_empty();
        from.map_or(Ok(()), |from| self.require_free_to_leave(who, from))?;
        match (to, who) {
            (Some(to), _) if from.is_none() && is_listed(to) => return Err(Excuse::AlreadyIn(to)),
            (Some(to), Principal::Group(own)) if own == to || is_held(to.into(), own) => return Err(Excuse::Cycle(to)),
            _ => {}
        }
        from.into_iter().chain(to).try_for_each(|group| self.require_unowned(group.into()))?;
        let (id, member) = (|group| directory.id_of(group).to_owned(), || directory.reference(who));
        // A move adds even someone who is there already, so that a colleague's taking them out is noticed.
        let end = end.or_else(|| directory.membership_end(from?, who));
        let joining = to.map(|to| joining_until(id(to), member(), end));
        let leaving = from.map(|from| Action::RemoveMember { group: id(from), member: member() });
        Ok(joining.into_iter().chain(leaving).collect())
    }

    fn require_free_to_leave(&self, who: Principal, group: GroupId) -> Result<(), Excuse> {
        let directory = self.world.directory();
        match directory.members(group).contains(&who) {
            false if directory.route(who, group).is_empty() => Err(Excuse::NotIn(group)),
            false => Err(Excuse::OnlyNested(group)),
            true if who == self.me.into() && self.is_office(group) => Err(Excuse::YourOffice(group)),
            true => Ok(()),
        }
    }

    fn end_membership(&self, who: Principal, group: GroupId, end: Option<Timestamp>) -> Result<Action, Excuse> {
        let directory = self.world.directory();
        self.require_free_to_leave(who, group)?;
        if directory.membership_end(group, who) == end {
            return Err(Excuse::SameEnd);
        }
        self.require_unowned(group.into())?;
        let (group, member) = (directory.id_of(group).to_owned(), directory.reference(who));
        Ok(Action::SetMembershipEnd { group, member, until: end.map(Until) })
    }

    fn end_account(&self, who: Principal, end: Option<Timestamp>) -> Result<Action, Excuse> {
        let directory = self.world.directory();
        match who {
            Principal::Group(_) => return Err(Excuse::NotAPerson),
            Principal::User(user) if !directory.is_active(user) => return Err(Excuse::AlreadySo(false)),
            Principal::User(user) if directory.account_end(user) == end => return Err(Excuse::SameEnd),
            Principal::User(user) if user == self.me => return Err(Excuse::Yourself),
            Principal::User(user) if self.protected.contains(&user) => return Err(Excuse::Appointee),
            Principal::User(_) => self.require_unowned(who)?,
        }
        Ok(Action::SetAccountEnd { user: directory.id_of(who).to_owned(), until: end.map(Until) })
    }

    fn set_active(&self, who: Principal, active: bool) -> Result<Action, Excuse> {
        let directory = self.world.directory();
        match who {
            Principal::Group(_) => return Err(Excuse::NotAPerson),
            Principal::User(user) if directory.is_active(user) == active => return Err(Excuse::AlreadySo(active)),
            Principal::User(user) if user == self.me => return Err(Excuse::Yourself),
            Principal::User(user) if self.protected.contains(&user) => return Err(Excuse::Appointee),
            Principal::User(_) => {}
        }
        if active && self.world.identity(who).is_some_and(|identity| identity.deactivated) {
            self.require_unowned(who)?;
        }
        let set = UserUpdate { active: Some(active), ..UserUpdate::default() };
        Ok(Action::UpdateUser { id: directory.id_of(who).to_owned(), set })
    }

    fn hand_over(
        &self,
        who: Principal,
        to: Principal,
        like: &Handover,
        deactivates: bool,
    ) -> Result<Vec<Action>, Excuse> {
        if who == to {
            return Err(Excuse::Successor);
        }
        if who == self.me.into() {
            return Err(Excuse::Yourself);
        }
        let mut handover = like.clone();
        handover.from = self.world.directory().reference(who);
        let deactivation = self.set_active(who, false).ok().filter(|_| deactivates);
        Ok([Action::HandOver(handover)].into_iter().chain(deactivation).collect())
    }

    fn require_unowned(&self, principal: Principal) -> Result<(), Excuse> {
        let owner = ties::owner(self.world, principal).filter(|_| !self.overrules);
        owner.map_or(Ok(()), |name| Err(Excuse::Owned(name.to_owned())))
    }

    /// Whether being in the group makes an administrator.
    fn is_office(&self, group: GroupId) -> bool {
        let holders = ties::groups_holding(self.world.directory(), group.into());
        self.world.policy(ElementId::CONTENT_ADMIN).is_some_and(|policy| {
            holders.into_iter().chain([group.into()]).any(|holder| !policy.entry(holder).allow.is_empty())
        })
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Context;

    use super::*;
    use crate::fixture::user;
    use crate::screens::people::office;

    /// What Ada's deed does to the selection, in the planner's words, and then whom it passes over.
    fn outcome(
        deed: impl Fn(&dyn Fn(&str) -> Option<GroupId>) -> Deed,
        selected: &str,
        overrules: bool,
    ) -> Vec<String> {
        let world = office();
        let (directory, me) = (world.directory(), user(&world, "ada"));
        let selected = Vec::from_iter(selected.split(' ').map(|who| directory.resolve(who).unwrap()));
        let batch = Setting::new(&world, me, overrules).work_out(&deed(&|id| directory.find_group(id)), &selected);
        let passed_over = batch.passed_over.iter().map(|(excuse, all)| {
            let ids = Vec::from_iter(all.iter().map(|&who| directory.id_of(who)));
            format!("{}: {}", excuse.in_words(directory), ids.join(" "))
        });
        world.plan(Context::new(me, 0), &batch.actions).unwrap().steps().iter().cloned().chain(passed_over).collect()
    }

    #[test]
    fn a_move_takes_only_direct_members_and_closes_no_cycle() {
        let staff_to_desk =
            |group: &dyn Fn(&str) -> _| Deed::Regroup { from: group("staff"), to: group("desk"), end: None };
        assert_eq!(
            outcome(staff_to_desk, "user:ada user:bob user:cy group:desk", false),
            [
                "Add bob to desk",
                "Remove bob from staff",
                "Not in staff: ada",
                "In staff only through another group: cy",
                "Would make desk hold itself: desk"
            ]
        );
        assert_eq!(
            outcome(|group| Deed::Regroup { from: None, to: group("desk"), end: None }, "user:cy group:staff", false),
            ["Already in desk: cy", "Would make desk hold itself: staff"]
        );
    }

    #[test]
    fn what_a_directory_decides_is_changed_only_on_request() {
        let add = |overrules| {
            outcome(|group| Deed::Regroup { from: None, to: group("synced"), end: None }, "user:bob", overrules)
        };
        assert!(add(false)[0].starts_with("The directory corp decides this"));
        assert_eq!(add(true), ["Add bob to synced"]);
    }

    #[test]
    fn a_lesser_administrator_passes_over_those_whom_they_may_not_dismiss() {
        let grant = whocan_core::AclEdit::Allow {
            principal: "user:bob".into(),
            permissions: whocan_core::Permission::Write.into(),
        };
        let world = office();
        let plan =
            world.plan(Context::new(user(&world, "ada"), 0), &[Action::assign("content-admin:/", grant)]).unwrap();
        let [ada, bob, cy] = ["ada", "bob", "cy"].map(|id| user(&world, id));
        let batch = Setting::new(plan.after(), bob, false).work_out(&Deed::SetActive(false), &[ada.into(), cy.into()]);
        assert_eq!(
            (batch.included, batch.passed_over),
            (vec![cy.into()], [(Excuse::Appointee, vec![ada.into()])].into())
        );
    }

    #[test]
    fn nobody_locks_themselves_out_along_with_others() {
        assert_eq!(
            outcome(|group| Deed::Regroup { from: group("admins"), to: None, end: None }, "user:ada", false),
            ["Yourself, since admins makes you an administrator: ada"]
        );
        assert_eq!(
            outcome(|_| Deed::SetActive(false), "user:ada user:bob user:dee group:desk", false),
            [
                "Deactivate bob",
                "Yourself, which is done from your own page: ada",
                "Groups, since this is for people: desk",
                "Already inactive: dee"
            ]
        );
        let like = Handover::new("", "user:cy");
        let to_cy = Deed::HandOver { successor: user(&office(), "cy").into(), like, deactivates: true };
        assert_eq!(
            outcome(|_| to_cy.clone(), "user:ada user:bob user:cy user:dee", false),
            [
                "Hand over from bob to cy: nothing",
                "Deactivate bob",
                "Hand over from dee to cy: nothing",
                "Yourself, which is done from your own page: ada",
                "The successor: cy"
            ]
        );
    }

    #[test]
    fn a_move_keeps_the_end_of_the_membership_unless_another_is_chosen() {
        let until = Some(Until(2000));
        let ending = Action::SetMembershipEnd { group: "staff".into(), member: "user:bob".into(), until };
        let world = crate::fixture::after(&crate::screens::people::office(), &[ending]);
        let directory = world.directory();
        let (setting, bob) =
            (Setting::new(&world, directory.find_user("ada").unwrap(), false), directory.resolve("user:bob").unwrap());
        let [from, to] = ["staff", "desk"].map(|id| directory.find_group(id));
        for (end, expected) in [(None, 2000), (Some(3000), 3000)] {
            let moved =
                crate::fixture::after(&world, &setting.work_out(&Deed::Regroup { from, to, end }, &[bob]).actions);
            assert_eq!(moved.directory().membership_end(to.unwrap(), bob), Some(expected));
        }
    }
}
