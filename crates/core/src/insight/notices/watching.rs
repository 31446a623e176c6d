//! What watchers are told: who gains and loses under their folders, on the elements that they may inspect.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::arrivals::Arrivals;
use super::{NewNotice, Occasion, and_others};
use crate::Capability::Inspect;
use crate::change::impact::Reach;
use crate::decide::classes::{Class, Pair};
use crate::wire::notices::NoticeKind;
use crate::wording::bare;
use crate::{Edit, ElementId, Impact, Swap, UserId};

/// A title, lines of detail, and a link.
type Words = (String, Vec<String>, String);

impl Occasion<'_> {
    /// One notice for each watcher, however many of their folders the change touches.
    pub(super) fn for_watchers(&self, watches: &[(UserId, ElementId)]) -> Vec<NewNotice> {
        if watches.is_empty() {
            return Vec::new();
        }
        let (after, touched) = (self.change.after(), self.touched());
        let mut arrivals = Arrivals::new(self.change, &watches.iter().map(|&(_, folder)| folder).collect());
        // Most of a folder's watchers may inspect the same things, and so share the work.
        let (mut classes, mut accounts) = (FxHashMap::default(), FxHashMap::default());
        let mut news = BTreeMap::<UserId, Vec<(ElementId, Vec<String>)>>::new();
        for &(watcher, folder) in watches {
            let sight = after.sight(watcher);
            if !after.contains(folder) || !sight.may_on(Inspect, folder) {
                continue;
            }
            let all = classes.entry(folder).or_insert_with(|| self.classes_under(folder, touched.as_ref()));
            let seen = all.iter().filter(|class| sight.may_on(Inspect, class.first));
            let seen = Vec::from_iter(seen.map(|class| (class.pair, class.size)));
            let mut account = accounts.entry(seen).or_insert_with_key(|seen| self.account(seen)).clone();
            account.extend(arrivals.account(&sight, folder));
            if !account.is_empty() {
                news.entry(watcher).or_default().push((folder, account));
            }
        }
        let mut readers = BTreeMap::<Words, Vec<UserId>>::new();
        for (watcher, folders) in news {
            readers.entry(self.for_watcher(watcher, &folders)).or_default().push(watcher);
        }
        let notice = |((title, lines, link), readers): (Words, _)| {
            NewNotice::new(readers, NoticeKind::AccessChanged, &title, &lines, link)
        };
        readers.into_iter().map(notice).collect()
    }

    /// There is at least one folder.
    fn for_watcher(&self, watcher: UserId, folders: &[(ElementId, Vec<String>)]) -> Words {
        let (sight, first) = (self.change.after().sight(watcher), folders[0].0);
        let path = |folder| bare(&sight.address(folder)).to_owned();
        let (mut lines, link) = match sight.sees_everything {
            true => (self.byline.to_vec(), self.link.clone()),
            false => (Vec::new(), format!("/?in={first}&on={first}")),
        };
        for (folder, account) in folders {
            lines.extend((folders.len() > 1).then(|| format!("Under {}:", path(*folder))));
            lines.extend_from_slice(account);
        }
        (format!("Access changed under {}", and_others(&path(first), folders.len(), "folder")), lines, link)
    }

    /// The elements that have another policy, and all above them. `None` if access can differ anywhere.
    fn touched(&self) -> Option<FixedBitSet> {
        let after = self.change.after();
        if Reach::new(self.change.before(), after).goes_beyond_policies() {
            return None;
        }
        let mut touched = FixedBitSet::with_capacity(after.id_bound());
        for edit in self.change.edits() {
            let Edit::Policy(elements, Swap { before: Some(_), after: Some(_) }) = edit else { continue };
            for &element in elements {
                let mut next = Some(element);
                while let Some(step) = next.filter(|step| !touched.put(step.index())) {
                    next = after.parent(step);
                }
            }
        }
        Some(touched)
    }

    /// What may differ under the folder, by its policies before and after. A new element changes nobody's access.
    fn classes_under(&self, folder: ElementId, touched: Option<&FixedBitSet>) -> Vec<Class> {
        let (before, after) = (self.change.before(), self.change.after());
        let (mut elements, mut pending) = (Vec::new(), vec![folder]);
        while let Some(element) = pending.pop() {
            if touched.is_none_or(|touched| touched.contains(element.index())) {
                elements.extend(before.contains(element).then_some(element));
                pending.extend(after.children(element));
            }
        }
        before.partition_with(&elements, |element| after.policy_id(element)).classes
    }

    /// Who gains and loses what on so many elements of each pair. It is empty if nobody does.
    fn account(&self, sizes: &[(Pair, usize)]) -> Vec<String> {
        if sizes.is_empty() {
            return Vec::new();
        }
        let impact = Impact::among(self.change.before(), self.change.after(), sizes);
        if impact.is_empty() {
            return Vec::new();
        }
        let sides = [("Gaining", impact.gainers()), ("Losing", impact.losers())].into_iter();
        let sides = sides.filter(|(_, users)| !users.is_empty());
        sides.map(|(side, users)| format!("{side}: {}", self.change.names(users))).chain(impact.describe()).collect()
    }
}
