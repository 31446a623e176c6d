//! One state, with the indexes that spare each user a pass over it. Each is built when it is first asked for.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Redactor;
use crate::Permission::Protect;
use crate::{ElementId, Entry, Kind, Policy, PolicyId, Principal, Repository, UserId};

/// Values by the number of something, end to end in one vector.
#[derive(Debug)]
struct Lists<T> {
    values: Vec<T>,
    /// Where each number's values start, and where the last one's end.
    starts: Vec<u32>,
}

impl<T: Copy> Lists<T> {
    /// Each list keeps the order of `pairs`.
    fn new(pairs: Vec<(u32, T)>) -> Self {
        let mut starts = vec![0_u32; pairs.iter().map(|pair| pair.0 as usize + 2).max().unwrap_or(0)];
        pairs.iter().for_each(|pair| starts[pair.0 as usize] += 1);
        (1..starts.len()).for_each(|number| starts[number] += starts[number - 1]);
        let mut values = Vec::from_iter(pairs.iter().map(|pair| pair.1));
        for &(number, value) in pairs.iter().rev() {
            starts[number as usize] -= 1;
            values[starts[number as usize] as usize] = value;
        }
        Self { values, starts }
    }

    fn get(&self, number: u32) -> &[T] {
        let number = number as usize;
        self.starts.get(number..number + 2).map_or(&[], |ends| &self.values[ends[0] as usize..ends[1] as usize])
    }
}

#[derive(Debug)]
pub(super) struct Indexed {
    pub repository: Repository,
    naming: OnceLock<Lists<PolicyId>>,
    protecting: OnceLock<Lists<PolicyId>>,
    giving: OnceLock<Lists<ElementId>>,
    having: OnceLock<Lists<ElementId>>,
    linking: OnceLock<Lists<ElementId>>,
    laid_out_by: OnceLock<FxHashMap<ElementId, Vec<ElementId>>>,
    checked_out: OnceLock<Lists<ElementId>>,
}

/// The number that a policy with no ACL is listed under. Groups and users take turns after it.
const NO_ACL: u32 = 0;

fn number(principal: Principal) -> u32 {
    principal.number() * 2 + if principal.group().is_some() { 1 } else { 2 }
}

impl Indexed {
    pub fn new(repository: &Repository) -> Self {
        let (naming, protecting, giving, having, linking, laid_out_by, checked_out) = Default::default();
        Self { repository: repository.clone(), naming, protecting, giving, having, linking, laid_out_by, checked_out }
    }

    pub fn redactor(&self, me: UserId) -> Redactor<'_> {
        let sight = self.repository.sight(me);
        let mut redactor = Redactor { sight, source: &self.repository, me, is_manager: sight.sees_everything };
        redactor.is_manager = redactor.is_manager || {
            let lists = self.protecting.get_or_init(|| self.by_principal(|entry| entry.allow.contains(Protect)));
            let numbers = redactor.own_principals().map(number).chain([NO_ACL]);
            let protects = |policy| sight.subject.is_some_and(|who| who.holds(policy).contains(Protect));
            self.policies(numbers.flat_map(|number| lists.get(number))).any(|(_, policy)| protects(policy))
        };
        redactor
    }

    fn by_principal(&self, counts: fn(&Entry) -> bool) -> Lists<PolicyId> {
        let mut pairs = Vec::new();
        for (id, policy) in self.repository.policies.iter() {
            pairs.extend(policy.acl.is_none().then_some((NO_ACL, id)));
            pairs.extend(
                policy.entries().iter().filter(|entry| counts(entry)).map(|entry| (number(entry.principal), id)),
            );
        }
        Lists::new(pairs)
    }

    fn policies<'a>(&self, ids: impl Iterator<Item = &'a PolicyId>) -> impl Iterator<Item = (PolicyId, &Policy)> {
        ids.filter_map(|&id| Some((id, self.repository.policies.get(id)?)))
    }

    /// The policies with an entry for the principal; for `None`, those with no ACL.
    pub fn naming(&self, principal: Option<Principal>) -> impl Iterator<Item = (PolicyId, &Policy)> {
        let lists = self.naming.get_or_init(|| self.by_principal(|_| true));
        self.policies(lists.get(principal.map_or(NO_ACL, number)).iter())
    }

    /// The folders whose entries for new documents name the principal.
    pub fn giving_to(&self, principal: Principal) -> &[ElementId] {
        let pairs = || {
            let lists = self.repository.all_new_documents();
            lists.flat_map(|(id, list)| list.entries().iter().map(move |entry| (number(entry.principal), id))).collect()
        };
        self.giving.get_or_init(|| Lists::new(pairs())).get(number(principal))
    }

    /// The elements that have the policy.
    pub fn having(&self, policy: PolicyId) -> &[ElementId] {
        let build = || Lists::new(self.repository.rows().map(|(id, policy)| (policy.0, id)).collect());
        self.having.get_or_init(build).get(policy.0)
    }

    /// The elements whose details link to this one.
    pub fn linking_to(&self, element: ElementId) -> &[ElementId] {
        let links = |kind| {
            let all = self.repository.able_to_link_to(kind);
            all.flat_map(|(id, details)| details.links().map(move |link| (link, id)))
        };
        match self.repository.kind(element) {
            Some(kind @ (Kind::Category | Kind::DocType | Kind::Field | Kind::LayoutStyle)) => {
                let build = || Lists::new(links(kind).map(|(link, id)| (link.0, id)).collect());
                self.linking.get_or_init(build).get(element.0)
            }
            Some(Kind::Document) => {
                let by_layout = self.laid_out_by.get_or_init(|| {
                    let mut by_layout = FxHashMap::<_, Vec<_>>::default();
                    links(Kind::Document).for_each(|(layout, id)| by_layout.entry(layout).or_default().push(id));
                    by_layout
                });
                by_layout.get(&element).map_or(&[], Vec::as_slice)
            }
            Some(Kind::ContentAdmin | Kind::Folder | Kind::LayoutDescriptor) | None => &[],
        }
    }

    /// The documents that the user has checked out.
    pub fn checked_out_by(&self, user: UserId) -> &[ElementId] {
        let held = || self.repository.all_details().filter_map(|(id, details)| Some((details.checked_out_by?.0, id)));
        self.checked_out.get_or_init(|| Lists::new(held().collect())).get(user.0)
    }
}
