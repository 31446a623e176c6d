//! Who reviews what. It follows the present state, so someone who leaves or stops managing a folder loses its item.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use whocan_core::Permission::Protect;
use whocan_core::UserId;
use whocan_core::review::Topic;
use whocan_core::wire::reviews::{Progress, Verdict};

use super::Dossier;
use crate::ledger::Head;

/// By item: those who review it unless it has been passed on, in order of number.
type Lists = Arc<[Arc<[UserId]>]>;

/// The lists for the last state that they were worked out on.
#[derive(Default)]
pub struct Managers(Mutex<Option<(Weak<Head>, Lists)>>);

/// A review's reviewers in one state. The administrators get every line that has no other.
#[derive(Clone)]
pub struct Rota {
    dossier: Arc<Dossier>,
    head: Arc<Head>,
    lists: Lists,
}

impl Rota {
    /// It blocks.
    pub fn of(dossier: &Arc<Dossier>, head: &Arc<Head>) -> Self {
        let mut known = dossier.managers.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.take_if(|(on, _)| on.as_ptr() != Arc::as_ptr(head));
        let lists = known.get_or_insert_with(|| (Arc::downgrade(head), lists(dossier, head))).1.clone();
        Self { dossier: dossier.clone(), head: head.clone(), lists }
    }

    /// The same, of the review as it has become.
    pub fn on(&self, dossier: &Arc<Dossier>) -> Self {
        Self { dossier: dossier.clone(), ..self.clone() }
    }

    /// Those whom the item waits for. With none, it waits for the administrators.
    pub fn reviewers(&self, item: usize) -> &[UserId] {
        match self.dossier.sheet.page(item).passing() {
            Some((_, to)) if self.head.repository.directory().is_active(to.number) => std::slice::from_ref(&to.number),
            _ => &self.lists[item],
        }
    }

    /// Whether the user may decide other people's lines of the item.
    pub fn may_decide(&self, user: UserId, item: usize) -> bool {
        self.reviewers(item).binary_search(&user).is_ok() || self.head.repository.is_administrator(user)
    }

    /// Every line of the item.
    pub fn whole(&self, item: usize) -> Progress {
        let page = self.dossier.sheet.page(item);
        progress(self.dossier.docket.items()[item].lines, page.decisions.len(), page.removed)
    }

    /// The user's own line, if they have one.
    fn line(&self, user: UserId, item: usize) -> Progress {
        let verdict = self.dossier.sheet.page(item).decisions.get(&user).map(|decision| decision.verdict);
        let has_line = self.dossier.docket.has_line(item, user);
        progress(has_line.into(), verdict.is_some().into(), (verdict == Some(Verdict::Remove)).into())
    }

    /// Every line of the item but the user's own.
    pub fn all_but(&self, user: UserId, item: usize) -> Progress {
        let (all, own) = (self.whole(item), self.line(user, item));
        progress(all.lines - own.lines, all.decided - own.decided, all.removed - own.removed)
    }

    /// The lines of the item that nobody else can decide.
    fn unclaimed(&self, item: usize) -> Progress {
        match *self.reviewers(item) {
            [] => self.whole(item),
            [only] => self.line(only, item),
            _ => Progress::default(),
        }
    }

    /// The lines of the item that wait for the user.
    pub fn share_of(&self, user: UserId, item: usize) -> Progress {
        let reviewers = self.reviewers(item);
        if reviewers.binary_search(&user).is_ok() {
            return self.all_but(user, item);
        }
        match self.head.repository.is_administrator(user) {
            true if reviewers.is_empty() => self.all_but(user, item),
            true => self.unclaimed(item),
            false => Progress::default(),
        }
    }

    pub fn share(&self, user: UserId) -> Progress {
        self.dossier.items().map(|item| self.share_of(user, item)).fold(Progress::default(), sum)
    }

    pub fn total(&self) -> Progress {
        self.dossier.items().map(|item| self.whole(item)).fold(Progress::default(), sum)
    }

    /// Everyone for whom something undecided waits. It blocks.
    pub fn awaited(&self) -> Vec<UserId> {
        let is_open = |share: &Progress| share.decided < share.lines;
        let named = self.shares().into_iter().filter_map(|(user, share)| user.filter(|_| is_open(&share)));
        let administrators = self.head.repository.administrators().into_iter().filter(|&it| is_open(&self.share(it)));
        Vec::from_iter(BTreeSet::from_iter(named.chain(administrators)))
    }

    /// The share of everyone who has one. `None` is the administrators.
    pub fn shares(&self) -> BTreeMap<Option<UserId>, Progress> {
        let mut shares = BTreeMap::new();
        for item in self.dossier.items() {
            let named = self.reviewers(item).iter().map(|&user| (Some(user), self.all_but(user, item)));
            for (who, part) in named.chain([(None, self.unclaimed(item))]).filter(|(_, part)| part.lines > 0) {
                shares.entry(who).and_modify(|share| *share = sum(*share, part)).or_insert(part);
            }
        }
        shares
    }
}

fn lists(dossier: &Dossier, head: &Head) -> Lists {
    let (present, named) = (&head.repository, &dossier.terms().reviewers);
    let active: Arc<[UserId]> = named.iter().copied().filter(|&user| present.directory().is_active(user)).collect();
    let (mut by_policy, mut distinct) = (HashMap::new(), HashSet::<Arc<[UserId]>>::new());
    let mut managers = |element| {
        let mut holders = present.who_can(Protect, element);
        holders.retain(|&user| !present.is_administrator(user));
        let list = distinct.get(&holders[..]).cloned().unwrap_or_else(|| holders.into());
        distinct.insert(list.clone());
        list
    };
    let list = |item| match dossier.topic(item) {
        Topic::Place(element) if named.is_empty() => {
            by_policy.entry(present.policy_id(element)).or_insert_with(|| managers(element)).clone()
        }
        _ => active.clone(),
    };
    dossier.items().map(list).collect()
}

/// Of one item.
fn progress(lines: usize, decided: usize, removed: usize) -> Progress {
    let mut progress = Progress::default();
    (progress.items, progress.lines, progress.decided, progress.removed) =
        (usize::from(lines > 0), lines, decided, removed);
    progress
}

fn sum(mut all: Progress, part: Progress) -> Progress {
    all.items += part.items;
    all.lines += part.lines;
    all.decided += part.decided;
    all.removed += part.removed;
    all
}
