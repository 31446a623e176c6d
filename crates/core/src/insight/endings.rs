//! What is going to end, and what will really be lost by it.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use crate::Permission::Protect;
use crate::change::impact::gains::users_in;
use crate::state::order::{distinct, sort_by};
use crate::wording::{bare, count, list};
use crate::{
    Acl, AclEdit, Action, Assignment, ElementId, GroupId, Kind, Permissions, Policy, PolicyId, Principal, Repository,
    Selection, Shift, Sight, Tenure, Timestamp, Until, UserId,
};

/// One account, one membership, or all the entries of one principal that end at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ending {
    /// When.
    pub at: Timestamp,
    /// Whose.
    pub principal: Principal,
    /// What.
    pub what: Ends,
}

/// What an [`Ending`] takes away.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ends {
    /// Being active.
    Account,
    /// Being in this group.
    Membership(GroupId),
    /// Allowed permissions.
    #[non_exhaustive]
    Entry {
        /// Each that ends on any of the elements.
        permissions: Permissions,
        /// In order of id.
        elements: Vec<ElementId>,
        /// The folders in whose entries for new documents some end, in order of id.
        new_documents: Vec<ElementId>,
    },
}

/// What really changes when something ends. It is empty if all access stays as it is by other routes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EndingEffect {
    /// Who loses anything, in order of id.
    pub losers: Vec<UserId>,
    /// Who gains anything, by leaving a group that is denied.
    pub gainers: Vec<UserId>,
    /// On how many elements anyone's access changes.
    pub elements: usize,
    /// Each permission that anyone gains or loses.
    pub shift: Shift,
}

impl EndingEffect {
    /// Whether nobody's access changes.
    pub fn is_empty(&self) -> bool {
        self.elements == 0
    }
}

impl Repository {
    /// What ends up to that moment, and at it, soonest first.
    pub fn endings(&self, through: Timestamp) -> Vec<Ending> {
        let mut endings = self.entry_endings(through, &|_| true);
        endings.extend(self.directory.pending_ends().filter(|&(_, at)| at <= through).map(|(tenure, at)| {
            let what = if let Tenure::Membership(group, _) = tenure { Ends::Membership(group) } else { Ends::Account };
            Ending { at, principal: tenure.holder(), what }
        }));
        sort_by(&mut endings, |a, b| a.at.cmp(&b.at));
        endings
    }

    fn entry_endings(&self, through: Timestamp, is_shown: &dyn Fn(ElementId) -> bool) -> Vec<Ending> {
        let mut wanted = vec![false; self.policies.slots().len()];
        self.policies.next_ends().for_each(|(policy, end)| wanted[policy.index()] = end <= through);
        let own = self.scan(&wanted).into_iter().map(|id| (id, 0_usize, self.policy(id).map_or(&[][..], Policy::ends)));
        let lists = self.all_new_documents().map(|(folder, entries)| (folder, 1, entries.ends()));
        let mut found = BTreeMap::<(Timestamp, Principal), (Permissions, [Vec<ElementId>; 2])>::new();
        for (id, side, ends) in own.chain(lists).filter(|&(id, _, ends)| !ends.is_empty() && is_shown(id)) {
            for end in ends.iter().filter(|end| end.at <= through) {
                let (permissions, places) = found.entry((end.at, end.principal)).or_default();
                *permissions |= end.permission;
                let is_listed = places[side].last() == Some(&id);
                places[side].extend((!is_listed).then_some(id));
            }
        }
        let ending = |((at, principal), (permissions, [elements, new_documents])): (_, (_, [Vec<ElementId>; 2]))| {
            Ending { at, principal, what: Ends::Entry { permissions, elements, new_documents } }
        };
        found.into_iter().map(ending).collect()
    }

    /// What those whom the ending concerns hold just before it and no longer at it, and the reverse.
    pub fn effect_of(&self, ending: &Ending) -> EndingEffect {
        let every = || Vec::from_iter(self.policies().map(|(id, policy, uses)| (id, policy, uses, Permissions::ALL)));
        let (concerned, mut all) = (self.concerned_by(ending), None);
        let (mut effect, mut changed) =
            (EndingEffect::default(), FixedBitSet::with_capacity(self.policies.slots().len()));
        for user in users_in([self, self], vec![ending.principal]).ones().map(UserId::at) {
            let timeline = self.timeline(user);
            let [was, is] = [ending.at - 1, ending.at].map(|moment| timeline.standing(moment));
            let is_sweeping = ending.what == Ends::Account || was.is_administrator != is.is_administrator;
            let policies = if is_sweeping { &*all.get_or_insert_with(every) } else { &concerned };
            let mut own = Shift::default();
            for &(id, policy, uses, permissions) in policies {
                let Some(shift) = Shift::between(was.holds(policy) & permissions, is.holds(policy) & permissions)
                else {
                    continue;
                };
                own = Shift { gained: own.gained | shift.gained, lost: own.lost | shift.lost };
                effect.elements += if changed.put(id.index()) { 0 } else { uses };
            }
            effect.losers.extend((!own.lost.is_empty()).then_some(user));
            effect.gainers.extend((!own.gained.is_empty()).then_some(user));
            effect.shift = Shift { gained: effect.shift.gained | own.gained, lost: effect.shift.lost | own.lost };
        }
        effect
    }

    /// The policies that speak of what ends, each with how many elements count, and the permissions of which it does.
    fn concerned_by(&self, ending: &Ending) -> Vec<(PolicyId, &Policy, usize, Permissions)> {
        match &ending.what {
            Ends::Account => Vec::new(),
            &Ends::Membership(group) => {
                let (mut above, mut pending) = (FixedBitSet::with_capacity(self.directory.groups.len()), vec![group]);
                while let Some(group) = pending.pop() {
                    pending.extend(self.directory.memberships(group).iter().filter(|_| !above.contains(group.index())));
                    above.insert(group.index());
                }
                let mentioned = |policy: &Policy| {
                    let of_groups =
                        policy.entries().iter().map_while(|it| Some((it.principal.group()?, it.mentioned())));
                    of_groups
                        .fold(Permissions::NONE, |all, (group, said)| all | said.only_if(above.contains(group.index())))
                };
                let all = self.policies().map(|(id, policy, uses)| (id, policy, uses, mentioned(policy)));
                all.filter(|(.., permissions)| !permissions.is_empty()).collect()
            }
            Ends::Entry { elements, .. } => {
                let classes = self.partition(elements).classes.into_iter();
                let classes = classes.filter_map(|class| Some((class, self.policy(class.first)?)));
                classes
                    .map(|(class, policy)| (class.pair.0, policy, class.size, ending.cells(policy.acl.as_ref())))
                    .collect()
            }
        }
    }
}

impl Sight<'_> {
    /// The [endings](Repository::endings) that are the actor's to know: all, or those of the entries that they manage.
    pub fn endings(&self, through: Timestamp) -> Vec<Ending> {
        match self.sees_everything {
            true => self.repository.endings(through),
            false => self.repository.entry_endings(through, &|id| self.holds(Protect, id)),
        }
    }
}

impl Ending {
    /// What ends, such as "bob's membership of editors", or "READ for bob on /Reports and 3 other elements".
    pub fn describe(&self, state: &Repository) -> String {
        let who = state.directory.id_of(self.principal);
        let (permissions, elements, new_documents) = match &self.what {
            Ends::Account => return format!("the account of {who}"),
            &Ends::Membership(group) => return format!("{who}'s membership of {}", state.directory.id_of(group)),
            Ends::Entry { permissions, elements, new_documents } => (permissions, elements, new_documents),
        };
        let (prefix, places) = if elements.is_empty() { ("new documents in ", new_documents) } else { ("", elements) };
        let top = places
            .iter()
            .copied()
            .min_by_key(|&id| (state.kind(id) == Some(Kind::Document), state.ancestors(id).count()));
        let top = top.map(|top| bare(&state.address(top)).to_owned()).unwrap_or_default();
        let others =
            if places.len() > 1 { format!(" and {}", count(places.len() - 1, "other element")) } else { String::new() };
        format!("{} for {who} on {prefix}{top}{others}", list(permissions.iter()))
    }

    /// The change by which it ends at another moment instead, or never.
    pub fn moved_to(&self, state: &Repository, end: Option<Timestamp>) -> Vec<Action> {
        let (directory, until) = (&state.directory, end.map(Until));
        let principal = directory.reference(self.principal);
        let (elements, folders) = match &self.what {
            Ends::Account => {
                return vec![Action::SetAccountEnd { user: directory.id_of(self.principal).to_owned(), until }];
            }
            &Ends::Membership(group) => {
                return vec![Action::SetMembershipEnd {
                    group: directory.id_of(group).to_owned(),
                    member: principal,
                    until,
                }];
            }
            Ends::Entry { elements, new_documents, .. } => (elements, new_documents),
        };
        let assignment = |(permissions, places): (Permissions, Vec<ElementId>)| Assignment {
            to: Selection::of(&places),
            edit: AclEdit::SetEnd { principal: principal.clone(), permissions, until },
            skip_forbidden: false,
            keep_denials: false,
        };
        let own = self.alike(elements, &|id| state.policy(id).map(|policy| (policy.kind, policy.acl.as_ref())));
        let lists = self.alike(folders, &|id| Some((Kind::Document, Some(state.new_documents(id)))));
        let for_new_documents = |assignment| Action::AssignNewDocuments { assignment, except: Vec::new() };
        let lists = lists.into_iter().map(&assignment).map(for_new_documents);
        own.into_iter().map(&assignment).map(Action::Assign).chain(lists).collect()
    }

    /// The places, in as few groups as can each be given one edit that touches no other grant.
    fn alike<'a>(
        &self,
        places: &[ElementId],
        acl_of: &dyn Fn(ElementId) -> Option<(Kind, Option<&'a Acl>)>,
    ) -> Vec<(Permissions, Vec<ElementId>)> {
        let cells = |id| acl_of(id).map(|(kind, acl)| (kind.permissions(), self.cells(acl))).unwrap_or_default();
        let all = places.iter().fold(Permissions::NONE, |all, &id| all | cells(id).1);
        let mut groups = BTreeMap::<Permissions, Vec<ElementId>>::new();
        for id in distinct(places.iter().copied()) {
            let (supported, own) = cells(id);
            if !own.is_empty() {
                groups.entry(if own == all & supported { all } else { own }).or_default().push(id);
            }
        }
        // An edit may name only what some element of its own has.
        let named =
            |places: Vec<ElementId>| (places.iter().fold(Permissions::NONE, |all, &id| all | cells(id).1), places);
        groups.into_values().map(named).collect()
    }

    /// The permissions of the ACL that it ends.
    fn cells(&self, acl: Option<&Acl>) -> Permissions {
        Permissions::ALL.iter().filter(|&it| acl.and_then(|acl| acl.end(self.principal, it)) == Some(self.at)).collect()
    }
}
