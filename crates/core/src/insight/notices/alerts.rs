//! What administrators are told of a commit. Its outcome is judged, so that no route is missed.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::{NewNotice, Occasion, and_others};
use crate::model::ends::{FOREVER, NEVER};
use crate::wire::notices::NoticeKind;
use crate::wording::{bare, count, list};
use crate::{
    Edit, ElementId, GroupId, Kind, Origin, Permission, Permissions, Policy, Principal, Repository, Swap, Timestamp,
    Violation, WithoutAcl,
};

/// A title, and lines of detail.
type Alert = (String, Vec<String>);

impl Occasion<'_> {
    pub(super) fn alerts(&self) -> Vec<NewNotice> {
        let alerts = [
            (NoticeKind::Appointed, self.appointments()),
            (NoticeKind::OpenedToEveryone, self.openings()),
            (NoticeKind::RuleChanged, self.changed_rules()),
            (NoticeKind::GuardrailBroken, self.broken_guardrails()),
        ];
        // Filling a repository that has no administrator yet is news to nobody.
        if alerts.iter().all(|(_, alert)| alert.is_none()) || self.change.before().administrators().is_empty() {
            return Vec::new();
        }
        let readers = self.change.after().administrators();
        let notice = |(kind, alert): (NoticeKind, Option<Alert>)| {
            let (title, lines) = alert?;
            Some(NewNotice::new(readers.clone(), kind, &title, &[&self.byline[..], &lines].concat(), self.link.clone()))
        };
        alerts.into_iter().filter_map(notice).collect()
    }

    fn appointments(&self) -> Option<Alert> {
        let (before, after) = (self.change.before(), self.change.after());
        let is_relisted = before.catalog.auditors != after.catalog.auditors;
        if !is_relisted && !self.change.may_change_access() {
            return None;
        }
        let (mut administrators, mut promoted) = (Vec::new(), Vec::new());
        for user in after.administrators() {
            let [was, is] = [before, after].map(|state| state.permissions(user, ElementId::CONTENT_ADMIN));
            if was.is_empty() {
                administrators.push(user);
            } else if !(is - was).is_empty() {
                promoted.push(user);
            }
        }
        let auditors = Vec::from_iter(after.active_auditors().into_iter().filter(|&user| !before.is_auditor(user)));
        let news = [
            (administrators, "is now an administrator", "are now administrators"),
            (auditors, "is now an auditor", "are now auditors"),
            (promoted, "now holds more on content-admin", "now hold more on content-admin"),
        ];
        let sentences = news.into_iter().filter(|(users, ..)| !users.is_empty()).map(|(users, one, many)| {
            format!("{} {}", self.change.names(&users), if users.len() == 1 { one } else { many })
        });
        headed(sentences.collect())
    }

    fn openings(&self) -> Option<Alert> {
        if !self.change.may_change_or_bring_access() {
            return None;
        }
        let after = self.change.after();
        let [was, is] = [self.change.before(), after].map(Anyone::of);
        let joined = is.groups.difference(&was.groups).map(|group| after.directory.id_of(GroupId::at(group)));
        let joined = Vec::from_iter(joined);
        let candidates = if was.groups.ones().eq(is.groups.ones()) && was.state.without_acl() == after.without_acl() {
            let edits = self.change.edits().iter().filter(|edit| matches!(edit, Edit::Policy(..)));
            Vec::from_iter(edits.flat_map(Edit::elements).copied())
        } else {
            Vec::from_iter(after.elements())
        };
        let (mut by_pair, mut permissions, mut opened) = (FxHashMap::default(), Permissions::NONE, Vec::new());
        let mut note = |id, gained: Permissions| {
            permissions |= gained;
            opened.extend((!gained.is_empty()).then_some(id));
        };
        for id in candidates {
            let pair = (was.state.policy_id(id), after.policy_id(id));
            note(id, *by_pair.entry(pair).or_insert_with(|| is.beyond(after.policy(id), &was, was.state.policy(id))));
        }
        // A new element opens nothing by what its container would have given it.
        for id in self.change.arrivals().filter(|&id| !was.state.contains(id)) {
            note(id, is.beyond(after.policy(id), &is, after.copy_in_place_of(id).as_ref()));
        }
        let opening = opened.iter().min().map(|&first| {
            let places = and_others(bare(&after.address(first)), opened.len(), "element");
            format!("Everyone is given {} on {places}", list(permissions.iter()))
        });
        let joining = (!joined.is_empty()).then(|| format!("Everyone is now in {}", list(&joined)));
        headed(joining.into_iter().chain(opening).collect())
    }

    fn changed_rules(&self) -> Option<Alert> {
        let (before, after) = (self.change.before(), self.change.after());
        let (mut changes, mut lines) = (Vec::new(), Vec::new());
        for edit in self.change.edits() {
            let [was, is] = if let Edit::Guardrail(_, Swap { before: was, after: is }) = edit {
                [was.as_ref().map(|it| it.describe(before)), is.as_ref().map(|it| it.describe(after))]
            } else if let Edit::ApprovalRule(_, Swap { before: was, after: is }) = edit {
                [was.as_ref().map(|it| it.describe(before)), is.as_ref().map(|it| it.describe(after))]
            } else {
                continue;
            };
            changes.extend(edit.title(before, after));
            lines.extend(was.map(|terms| format!("Before: {terms}")));
            lines.extend(is.map(|terms| format!("Now: {terms}")));
        }
        Some((and_others(changes.first()?, changes.len(), "rule"), lines))
    }

    fn broken_guardrails(&self) -> Option<Alert> {
        let (change, before, after) = (self.change, self.change.before(), self.change.after());
        // Any other change that adds a violation has been refused.
        let may_be_excused = !change.violations().is_empty()
            || after.directory.users.len() > before.directory.users.len()
            || matches!(change.context.authority.origin, Origin::Directory | Origin::Expiry);
        let mut broken = if may_be_excused { after.violations_added(before, change.edits()) } else { Vec::new() };
        if change.edits().iter().any(|edit| matches!(edit, Edit::Guardrail(..))) {
            broken.extend(after.violations_of_new_guardrails(before));
        }
        let line = |&Violation { ref guardrail, rule, people, elements, user, permission, element, .. }: &Violation| {
            let (who, address) = (after.directory.id_of(user), after.address(element));
            let extent = format!("{} on {}", count(people, "person"), count(elements, "element"));
            format!("{guardrail} is broken for {extent}: {who} {}s {permission} on {}", rule.breach(), bare(&address))
        };
        let title = match &broken[..] {
            [] => return None,
            [only] => format!("The guardrail {} is broken", only.guardrail),
            all => format!("{} are broken", count(all.len(), "guardrail")),
        };
        Some((title, broken.iter().map(line).collect()))
    }
}

/// The first sentence as the title, and the rest as lines.
fn headed(mut sentences: Vec<String>) -> Option<Alert> {
    (!sentences.is_empty()).then(|| (sentences.remove(0), sentences))
}

/// A user who is in no group but `everyone`, and so in whatever holds that.
struct Anyone<'a> {
    state: &'a Repository,
    groups: FixedBitSet,
}

impl<'a> Anyone<'a> {
    fn of(state: &'a Repository) -> Self {
        Self { state, groups: state.directory.closure().groups_by(&[]) }
    }

    /// What is offered under `new`, and was not or not for so long under `old`. It is nothing unless there are both.
    fn beyond(&self, new: Option<&Policy>, earlier: &Self, old: Option<&Policy>) -> Permissions {
        let Some((old, new)) = old.zip(new) else {
            return Permissions::NONE;
        };
        let unrestricted = new.kind.permissions() - new.restricted;
        unrestricted.iter().filter(|&it| self.holds_until(new, it) > earlier.holds_until(old, it)).collect()
    }

    fn holds_until(&self, policy: &Policy, permission: Permission) -> Timestamp {
        let is_open = policy.kind != Kind::ContentAdmin && self.state.without_acl() == WithoutAcl::Open;
        let groups = || self.groups.ones().map(|group| Principal::Group(GroupId::at(group)));
        match &policy.acl {
            _ if policy.restricted.contains(permission) => NEVER,
            Some(acl) if groups().any(|group| acl.entry(group).deny.contains(permission)) => NEVER,
            Some(acl) => groups().map(|group| acl.lasts(group, permission)).max().unwrap_or(NEVER),
            None if is_open => FOREVER,
            None => NEVER,
        }
    }
}
