//! Telling holders and granters of an end. Nobody is told of access that stays by another route.

use std::collections::{BTreeMap, BTreeSet};

use super::{NewNotice, and_others};
use crate::Capability::Inspect;
use crate::change::impact::gains::users_in;
use crate::decide::classes::Class;
use crate::wire::notices::NoticeKind;
use crate::wording::{bare, count, list};
use crate::{
    Edit, Ending, Ends, GroupId, Impact, Kind, Permissions, Preview, Principal, Repository, Swap, Tenure, Timestamp,
    UserId, time,
};

/// How long before an end it is near, in seconds. What was given for less than twice this is near from halfway.
const NEAR: i64 = 7 * 24 * 60 * 60;

/// What tells one [`Ending`] from every other, through renames. An end that is moved is another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct EndKey {
    /// When.
    pub at: Timestamp,
    /// Whose, and of what. It is stored, so its form never changes.
    pub what: String,
}

impl EndKey {
    /// One that was stored.
    pub fn new(at: Timestamp, what: String) -> Self {
        Self { at, what }
    }

    /// `tenure` is `None` for entries.
    fn of(at: Timestamp, holder: Principal, tenure: Option<Tenure>) -> Self {
        let who = format!("{} {}", if holder.group().is_some() { "group" } else { "user" }, holder.number());
        let what = match tenure.map(Tenure::group) {
            None => format!("entries of {who}"),
            Some(None) => format!("account of {who}"),
            Some(Some(GroupId(group))) => format!("{who} in group {group}"),
        };
        Self { at, what }
    }
}

/// A user who set an end, and when they did.
pub type Granter = (UserId, Timestamp);

/// The warnings that are due.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EndWarnings {
    /// One for each reader, however many ends it tells of.
    pub notices: Vec<NewNotice>,
    /// Who is warned of each end by those.
    pub warned: Vec<(EndKey, Vec<UserId>)>,
}

/// For each reader, what ends in their words, soonest first.
type Lines = BTreeMap<UserId, Vec<(Timestamp, String)>>;

/// What one user loses by an ending. Only that of entries has classes.
struct Loss {
    user: UserId,
    classes: Vec<(Class, Permissions)>,
}

impl Preview {
    /// The ends that it sets or moves. A new element has only copied its own.
    pub fn ends_set(&self) -> BTreeSet<EndKey> {
        let mut keys = BTreeSet::new();
        for edit in self.edits() {
            if let &Edit::End(tenure, Swap { after: Some(at), .. }) = edit {
                keys.insert(EndKey::of(at, tenure.holder(), Some(tenure)));
            } else if let Edit::Policy(_, Swap { before: Some(old), after: Some(new) }) = edit {
                let set = new.ends().iter().filter(|end| old.end(end.principal, end.permission) != Some(end.at));
                keys.extend(set.map(|end| EndKey::of(end.at, end.principal, None)));
            }
        }
        keys
    }

    /// What holders are told if it is the commit of what has ended by `now`.
    pub fn notices_of_ends(&self, now: Timestamp) -> Vec<NewNotice> {
        let (before, impact, mut lines) = (self.before(), Impact::between(self.before(), self.after()), Lines::new());
        let losers = |ending: &Ending| {
            Vec::from_iter(before.holders_of(ending).filter(|user| impact.losers().binary_search(user).is_ok()))
        };
        for ending in before.endings(now) {
            for loss in before.losses(&ending, &losers).iter().filter(|it| self.after().directory.is_active(it.user)) {
                let words = before.for_holder(&ending, loss);
                lines.entry(loss.user).or_default().extend(words.map(|words| (ending.at, words)));
            }
        }
        self.after().gather(lines, NoticeKind::Ended)
    }
}

impl Repository {
    /// The warnings of ends that are near at `now`, but for those that have been given.
    pub fn end_warnings(
        &self,
        now: Timestamp,
        granters: &BTreeMap<EndKey, Vec<Granter>>,
        given: &BTreeMap<EndKey, BTreeSet<UserId>>,
    ) -> EndWarnings {
        let (mut lines, mut warned) = (Lines::new(), Vec::new());
        for ending in self.endings(now.saturating_add(NEAR)).into_iter().filter(|ending| ending.at > now) {
            let key = ending.key();
            let granters = granters.get(&key).map_or(&[][..], Vec::as_slice);
            let is_early = !granters.is_empty() && granters.iter().all(|&(_, since)| now < since.midpoint(ending.at));
            let is_unaware = |user: &UserId| given.get(&key).is_none_or(|given| !given.contains(user));
            if is_early || !self.holders_of(&ending).chain(granters.iter().map(|it| it.0)).any(|it| is_unaware(&it)) {
                continue;
            }
            let losses = self.losses(&ending, &|ending| self.effect_of(ending).losers);
            let of_holders = losses.iter().map(|loss| (loss.user, self.for_holder(&ending, loss)));
            let of_granters = granters.iter().map(|&(user, _)| (user, self.for_granter(&ending, &losses, user)));
            let words = of_holders.chain(of_granters).filter_map(|(user, words)| Some((user, words?)));
            let words = BTreeMap::from_iter(words.filter(|(user, _)| is_unaware(user)));
            warned.extend((!words.is_empty()).then(|| (key.clone(), words.keys().copied().collect())));
            words.into_iter().for_each(|(user, words)| lines.entry(user).or_default().push((ending.at, words)));
        }
        EndWarnings { notices: self.gather(lines, NoticeKind::EndingSoon), warned }
    }

    fn holders_of(&self, ending: &Ending) -> impl Iterator<Item = UserId> + use<> {
        users_in([self, self], vec![ending.principal]).into_ones().map(UserId::at)
    }

    /// `losers` gives those who lose anything by the end of an account or a membership.
    fn losses(&self, ending: &Ending, losers: &dyn Fn(&Ending) -> Vec<UserId>) -> Vec<Loss> {
        let Ends::Entry { permissions, elements, .. } = &ending.what else {
            return losers(ending).into_iter().map(|user| Loss { user, classes: Vec::new() }).collect();
        };
        let classes = self.partition(elements).classes;
        let loss = |user| {
            let timeline = self.timeline(user);
            let [was, is] = [ending.at - 1, ending.at].map(|moment| timeline.standing(moment));
            let lost = |&class: &Class| {
                let lost = self.policy(class.first).map(|policy| (was.holds(policy) - is.holds(policy)) & *permissions);
                Some((class, lost.filter(|lost| !lost.is_empty())?))
            };
            Loss { user, classes: classes.iter().filter_map(lost).collect() }
        };
        self.holders_of(ending).map(loss).filter(|loss| !loss.classes.is_empty()).collect()
    }

    fn for_holder(&self, ending: &Ending, Loss { user, classes }: &Loss) -> Option<String> {
        Some(match ending.what {
            Ends::Account => "Your account".to_owned(),
            Ends::Membership(group) if ending.principal == (*user).into() => {
                format!("Your membership of {}", self.directory.id_of(group))
            }
            Ends::Membership(group) => format!("Your access through {}", self.directory.id_of(group)),
            Ends::Entry { .. } => {
                let (permissions, places) = self.places(*user, classes.iter().copied())?;
                format!("Your access ({permissions}) to {places}")
            }
        })
    }

    /// Only as far as they may still inspect it.
    fn for_granter(&self, ending: &Ending, losses: &[Loss], granter: UserId) -> Option<String> {
        let sight = self.sight(granter);
        if !matches!(ending.what, Ends::Entry { .. }) {
            let is_told = sight.sees_everything && !losses.is_empty();
            return is_told.then(|| format!("What you gave, {},", ending.describe(self)));
        }
        let mut lost = BTreeMap::new();
        for &(class, permissions) in losses.iter().flat_map(|loss| &loss.classes) {
            lost.entry(class.first).or_insert((class, permissions)).1 |= permissions;
        }
        let inspected = lost.into_values().filter(|(class, _)| sight.may_on(Inspect, class.first));
        let (permissions, places) = self.places(granter, inspected)?;
        Some(format!("The access ({permissions}) that you gave {} to {places}", self.directory.id_of(ending.principal)))
    }

    /// What is lost and where, as far as the reader knows of it.
    fn places(&self, reader: UserId, lost: impl Iterator<Item = (Class, Permissions)>) -> Option<(String, String)> {
        let sight = self.sight(reader);
        let known = Vec::from_iter(lost.filter(|(class, _)| sight.knows(class.first)));
        let depth = |&id: &_| (self.kind(id) == Some(Kind::Document), self.ancestors(id).count());
        let top = known.iter().map(|(class, _)| class.first).min_by_key(depth)?;
        let permissions = known.iter().fold(Permissions::NONE, |all, &(_, lost)| all | lost);
        let size = known.iter().map(|(class, _)| class.size).sum();
        Some((list(permissions.iter()), and_others(bare(&sight.address(top)), size, "element")))
    }

    /// One notice for all who are told the same.
    fn gather(&self, lines: Lines, kind: NoticeKind) -> Vec<NewNotice> {
        let mut readers = BTreeMap::<_, Vec<UserId>>::new();
        for (user, lines) in lines.into_iter().filter(|(_, lines)| !lines.is_empty()) {
            let is_overseer = kind == NoticeKind::EndingSoon && self.sight(user).may(Inspect);
            readers.entry((lines, if is_overseer { "/endings" } else { "/access" })).or_default().push(user);
        }
        let (one, many) = if kind == NoticeKind::Ended { ("ended", "have ended") } else { ("ends", "end soon") };
        let notice = |((lines, link), readers): ((Vec<(Timestamp, String)>, &str), _)| {
            let lines = Vec::from_iter(lines.iter().map(|(at, what)| format!("{what} {one} at {}", time::words(*at))));
            match &lines[..] {
                [only] => NewNotice::new(readers, kind, only, &[], link.to_owned()),
                all => {
                    NewNotice::new(readers, kind, &format!("{} {many}", count(all.len(), "grant")), all, link.into())
                }
            }
        };
        readers.into_iter().map(notice).collect()
    }
}

impl Ending {
    fn key(&self) -> EndKey {
        let tenure = match (&self.what, self.principal) {
            (Ends::Account, Principal::User(user)) => Some(Tenure::Account(user)),
            (&Ends::Membership(group), member) => Some(Tenure::Membership(group, member)),
            _ => None,
        };
        EndKey::of(self.at, self.principal, tenure)
    }
}
