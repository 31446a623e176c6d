//! Whether one cause applies to one element, worked out once for all elements in the same position.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::Cause;
use super::steps::{Step, alignment};
use crate::Permission::{List, Read};
use crate::change::impact::gains::users_in;
use crate::decide::cohort::Cohort;
use crate::model::spelling::stored_key;
use crate::{
    Acl, Directory, Effect, ElementId, Entry, GroupId, Kind, Permission, Permissions, Policy, PolicyId, Principal,
    Repository, UserId, WithoutAcl,
};

/// What a finding is about on one element.
pub(crate) struct Facts {
    /// As much of each entry as is concerned.
    pub entries: Vec<Entry>,
    /// The same for a folder's entries for new documents.
    pub future: Vec<Entry>,
    /// Stands for the facts in stored acceptances. It is made from names, so that it means the same in a bundle.
    pub digest: u64,
}

pub(crate) struct Examiner<'a> {
    pub(super) state: &'a Repository,
    pub(super) cohort: Cohort<'a>,
    /// The users who are to leave some group, as bits by id.
    pub(super) leavers: FixedBitSet,
    /// `everyone`, and the groups that hold it.
    universal: Vec<GroupId>,
    known: FxHashMap<(Cause, PolicyId, usize), Option<Rc<Facts>>>,
    settings: FxHashMap<(PolicyId, &'a Acl), usize>,
    /// Numbers each distinct sequence of policies from a root down, by the number of the sequence one shorter.
    routes: FxHashMap<(usize, PolicyId), usize>,
    route_of: FxHashMap<ElementId, usize>,
    /// Who can browse along the route that was last asked about.
    browsers: (usize, FixedBitSet),
}

impl<'a> Examiner<'a> {
    pub fn new(state: &'a Repository) -> Self {
        let (mut universal, mut pending) = (Vec::new(), vec![GroupId::EVERYONE]);
        while let Some(group) = pending.pop() {
            if !universal.contains(&group) {
                universal.push(group);
                pending.extend(state.directory.memberships(group));
            }
        }
        let (known, settings, routes, route_of, browsers) = Default::default();
        let memberships = state.directory.ends.keys().filter(|tenure| tenure.group().is_some());
        let leavers = users_in([state, state], memberships.map(|tenure| tenure.holder()).collect());
        Self { state, cohort: Cohort::everyone(state), leavers, universal, known, settings, routes, route_of, browsers }
    }

    /// As [`Examiner::facts`], less what is taken to be deliberate.
    pub fn reported(&mut self, cause: Cause, element: ElementId) -> Option<Rc<Facts>> {
        self.facts(cause, element).filter(|_| cause != Cause::DiffersFromContainer || !self.has_own_access(element))
    }

    /// Whether it is a folder that was plainly never meant to be like its container: one at the top, or one that has a
    /// group of readers of its own, and either shares no reader's entry with the container or is read by fewer of its people.
    fn has_own_access(&self, element: ElementId) -> bool {
        let own = self.state.policy(element).filter(|own| own.kind == Kind::Folder);
        let Some((own, container)) = own.zip(self.state.parent(element)) else { return false };
        let Some(above) = self.state.policy(container).filter(|_| !container.is_built_in()) else { return true };
        let readers = |policy: &'a Policy| policy.entries().iter().filter(|entry| entry.allow.contains(Read));
        let lacks = |policy: &Policy, reader: &Entry| !policy.entry(reader.principal).allow.contains(Read);
        let is_narrower = || {
            let [here, there] = [own, above].map(|policy| self.cohort.holders(Some(policy), Read));
            here != there && here.is_subset(&there)
        };
        readers(own).any(|reader| reader.principal.group().is_some() && lacks(above, reader))
            && (readers(own).all(|reader| lacks(above, reader)) || is_narrower())
    }

    /// `None` if the cause does not apply to the element.
    pub fn facts(&mut self, cause: Cause, element: ElementId) -> Option<Rc<Facts>> {
        let position = match cause {
            Cause::DiffersFromContainer => self.setting(self.state.parent(element)?),
            Cause::NotBrowsable => self.route(self.state.parent(element)?),
            _ if cause.is_about_one_entry() && !self.state.new_documents(element).entries().is_empty() => {
                1 + self.setting(element)
            }
            _ => 0,
        };
        let key = (cause, self.state.policy_id(element), position);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let facts = self.examine(cause, element);
        let facts = self.with_new_documents(cause, element, facts).map(Rc::new);
        self.known.insert(key, facts.clone());
        facts
    }

    /// Adds what every new document in a folder would be found with, or mending those would never end.
    fn with_new_documents(&self, cause: Cause, folder: ElementId, own: Option<Facts>) -> Option<Facts> {
        let entries = self.state.new_documents(folder);
        if !cause.is_about_one_entry() || entries.entries().is_empty() {
            return own;
        }
        let list = Policy {
            kind: Kind::Document,
            acl: Some(entries.clone()),
            restricted: self.state.policy(folder)?.restricted,
        };
        let future = self.concerned(cause, &list);
        if future.is_empty() {
            return own;
        }
        let (entries, of_acl) = own.map(|own| (own.entries, own.digest)).unwrap_or_default();
        let texts = future.iter().map(|&entry| format!("new documents {}", entry_text(&self.state.directory, entry)));
        Some(Facts { entries, digest: texts.map(|text| digest(&text)).fold(of_acl, u64::wrapping_add), future })
    }

    /// For a cause that [is about one entry](Cause::is_about_one_entry), as much of each as is concerned.
    fn concerned(&self, cause: Cause, policy: &Policy) -> Vec<Entry> {
        if cause == Cause::OpenToEveryone {
            return self.offers_to_everyone(policy);
        }
        let stale = policy.entries().iter().filter(|entry| self.staleness(entry.principal) == Some(cause));
        // It is the name that is stale, whatever its entry says.
        stale.map(|entry| allowing(entry.principal, Permissions::ALL)).collect()
    }

    fn examine(&mut self, cause: Cause, element: ElementId) -> Option<Facts> {
        let (policy, directory) = (self.state.policy(element)?, &self.state.directory);
        let entries = policy.entries().iter().copied();
        let is_content = policy.kind != Kind::ContentAdmin;
        let entries: Vec<Entry> = match cause {
            Cause::DiffersFromContainer => return self.drift(policy, &self.state.baseline(element)?),
            Cause::NoAcl => {
                let digest = self.state.without_acl() as u64;
                return (is_content && policy.acl.is_none()).then(|| Facts {
                    entries: Vec::new(),
                    future: Vec::new(),
                    digest,
                });
            }
            Cause::NobodyCanRead | Cause::NobodyCanManage | Cause::NobodyCanPublish => {
                let permission = cause.unheld()?;
                let acl = policy.acl.as_ref().filter(|_| is_content && self.is_unheld(policy, permission))?;
                return Some(Facts::about(directory, acl.limited_to(permission.into()).entries().to_vec()));
            }
            Cause::EntryDoesNothing => self.lastingly_idle_entries(policy),
            Cause::OpenToEveryone | Cause::InactiveUser | Cause::EmptyGroup => self.concerned(cause, policy),
            Cause::AllowOverridesDenial => entries.filter_map(|entry| self.overriding(policy, entry)).collect(),
            Cause::NotBrowsable => self.stranded_readers(policy, self.state.parent(element)?),
        };
        (!entries.is_empty()).then(|| Facts::about(directory, entries))
    }

    fn drift(&self, policy: &Policy, container: &Policy) -> Option<Facts> {
        if !policy.kind.copies_container() || policy.acl.is_none() || container.acl.is_none() {
            return None;
        }
        let steps = alignment(policy, container);
        let of_cells = |(principal, effect, permissions): (_, Effect, Permissions)| {
            let own = policy.entry(principal).with(Effect::Unset, Permissions::ALL - permissions);
            digest(&format!("{} {} {permissions}", entry_text(&self.state.directory, own), effect as u8))
        };
        let digests = steps.iter().map(|&step| match step {
            Step::Set(..) | Step::Lend(..) => step.cells().map_or(0, of_cells),
            Step::Restrict(permissions) => digest(&format!("restrict {permissions}")),
            Step::Lift(permissions) => digest(&format!("lift {permissions}")),
            Step::Reset | Step::Close | Step::Withhold(..) => 0,
        });
        (!steps.is_empty()).then(|| Facts {
            entries: Vec::new(),
            future: Vec::new(),
            digest: digests.fold(0, u64::wrapping_add),
        })
    }

    /// Whether only administrators hold a permission that the element has and does not restrict.
    pub(super) fn is_unheld(&self, policy: &Policy, permission: Permission) -> bool {
        (policy.kind.permissions() - policy.restricted).contains(permission)
            && self.cohort.holders(Some(policy), permission).is_subset(&self.cohort.administrators)
    }

    /// The finding that an entry for the principal is, whatever it says.
    pub(super) fn staleness(&self, principal: Principal) -> Option<Cause> {
        let directory = &self.state.directory;
        match principal {
            Principal::User(user) => (!directory.is_active(user)).then_some(Cause::InactiveUser),
            Principal::Group(GroupId::EVERYONE) => None,
            Principal::Group(group) => directory.users_in(group).is_empty().then_some(Cause::EmptyGroup),
        }
    }

    pub(super) fn is_universal(&self, principal: Principal) -> bool {
        matches!(principal, Principal::Group(group) if self.universal.contains(&group))
    }

    /// The entries, or the one that no ACL amounts to.
    fn effective_entries(&self, policy: &Policy) -> Vec<Entry> {
        if policy.acl.is_none() && policy.kind != Kind::ContentAdmin && self.state.without_acl() == WithoutAcl::Open {
            return vec![allowing(GroupId::EVERYONE.into(), policy.kind.permissions())];
        }
        policy.entries().to_vec()
    }

    fn offers_to_everyone(&self, policy: &Policy) -> Vec<Entry> {
        let mut entries = self.effective_entries(policy);
        entries.retain(|entry| self.is_universal(entry.principal));
        let barred = entries.iter().fold(policy.restricted, |barred, entry| barred | entry.deny);
        let offers = entries.iter().map(|entry| allowing(entry.principal, entry.allow - barred));
        offers.filter(|offer| !offer.allow.is_empty()).collect()
    }

    /// What the user's groups are allowed and denied, the denials standing.
    pub(super) fn through_groups(&self, entries: &[Entry], user: UserId) -> Entry {
        let groups = entries.iter().take_while(|entry| matches!(entry.principal, Principal::Group(_)));
        let theirs = groups.filter(|entry| self.state.directory.covers(entry.principal, user));
        theirs.fold(allowing(GroupId::EVERYONE.into(), Permissions::NONE), |sum, entry| {
            Entry::new(sum.principal, sum.allow | entry.allow, sum.deny | entry.deny)
        })
    }

    fn overriding(&self, policy: &Policy, entry: Entry) -> Option<Entry> {
        let Principal::User(user) = entry.principal else { return None };
        let overridden = (entry.allow - policy.restricted) & self.through_groups(policy.entries(), user).deny;
        (!overridden.is_empty() && self.state.directory.is_active(user)).then(|| allowing(entry.principal, overridden))
    }

    /// The entries that give READ to someone who cannot browse into `container`.
    fn stranded_readers(&mut self, policy: &Policy, container: ElementId) -> Vec<Entry> {
        if policy.kind == Kind::LayoutDescriptor {
            return Vec::new();
        }
        let route = self.route(container);
        if self.browsers.0 != route {
            let listers = |id| self.cohort.holders(self.state.policy(id), List);
            let mut browsers = listers(container);
            self.state.ancestors(container).for_each(|above| browsers.intersect_with(&listers(above)));
            self.browsers = (route, browsers);
        }
        let mut stranded = self.cohort.holders(Some(policy), Read);
        stranded.difference_with(&self.browsers.1);
        if stranded.is_clear() {
            return Vec::new();
        }
        let readers = self.effective_entries(policy).into_iter().filter(|entry| entry.allow.contains(Read));
        let readers = readers.filter(|entry| self.cohort.meets(&stranded, entry.principal));
        readers.map(|entry| allowing(entry.principal, Read.into())).collect()
    }

    /// Containers with the same number have the same policy, and the same entries for new documents.
    fn setting(&mut self, container: ElementId) -> usize {
        let next = self.settings.len();
        *self.settings.entry((self.state.policy_id(container), self.state.new_documents(container))).or_insert(next)
    }

    /// Counts from 1.
    fn route(&mut self, container: ElementId) -> usize {
        if let Some(&route) = self.route_of.get(&container) {
            return route;
        }
        let (parent, policy) = (self.state.parent(container), self.state.policy_id(container));
        let (above, next) = (parent.map_or(0, |parent| self.route(parent)), self.routes.len() + 1);
        let repeats = parent.is_some_and(|parent| self.state.policy_id(parent) == policy);
        let route = if repeats { above } else { *self.routes.entry((above, policy)).or_insert(next) };
        self.route_of.insert(container, route);
        route
    }
}

impl Facts {
    /// All that its entries allow.
    pub fn offered(&self) -> Permissions {
        self.entries.iter().chain(&self.future).fold(Permissions::NONE, |all, entry| all | entry.allow)
    }

    fn about(directory: &Directory, entries: Vec<Entry>) -> Self {
        // A sum, because the order of entries follows ids, which differ from one repository to the next.
        let digest = entries.iter().map(|&entry| digest(&entry_text(directory, entry))).fold(0, u64::wrapping_add);
        Self { entries, future: Vec::new(), digest }
    }
}

fn allowing(principal: Principal, permissions: Permissions) -> Entry {
    Entry::new(principal, permissions, Permissions::NONE)
}

fn entry_text(directory: &Directory, entry: Entry) -> String {
    format!("{}+{}-{}", stored_key(&directory.reference(entry.principal)), entry.allow, entry.deny)
}

/// FNV-1a, then a mix so that sums of digests rarely collide. Stored acceptances depend on it never changing.
fn digest(text: &str) -> u64 {
    let hash = text
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    let mixed = (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ (mixed >> 29)
}
