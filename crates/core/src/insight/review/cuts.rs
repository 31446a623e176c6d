//! Choosing how to carry out a removal, and saying what else that would take away.

use rustc_hash::FxHashMap;

use super::leaving::{Departure, Mentions};
use super::routes::Trail;
use super::steps::outlasting;
use super::{Fate, Prover, Removal, Topic};
use crate::state::order::distinct;
use crate::text::error::quote;
use crate::wire::reviews::{Cut, ProofOutcome, RemovalEffect};
use crate::wording::{count, list};
use crate::{Action, Capability, ElementId, GroupId, Kind, Permissions, PolicyId, Sight, Timestamp, UserId, time};

/// How many other places a cut names.
const NAMED_PLACES: usize = 5;

/// Works out the steps for a review's removals, one after another.
///
/// A removal ends the person's own entries, and takes them out of every group by which the reviewer saw them have the
/// access. Where leaving is impossible, would not last, would give them something, or would cost them something that
/// is not to be removed, it denies them the item instead. What neither can do is left for the proof to show.
pub struct Cutting<'a> {
    prover: &'a Prover<'a>,
    fate: &'a dyn Fn(usize, UserId) -> Fate,
    now: Timestamp,
    mentions: Mentions,
    /// The items that have each policy now, each with how many of its elements do.
    items: FxHashMap<PolicyId, Vec<(usize, usize)>>,
    /// The groups that earlier removals have each person leave, with when.
    left: FxHashMap<UserId, Vec<(GroupId, Option<Timestamp>)>>,
}

/// How a removal is carried out.
enum Means {
    /// Ending their own entries, and leaving these groups.
    Severing(Vec<GroupId>),
    Denial,
}

impl<'a> Cutting<'a> {
    /// `fate` says what the review has decided for a person in the item at a position.
    pub fn new(prover: &'a Prover<'a>, fate: &'a dyn Fn(usize, UserId) -> Fate, now: Timestamp) -> Self {
        let mut items: FxHashMap<PolicyId, Vec<(usize, usize)>> = FxHashMap::default();
        for (item, reach) in prover.reaches.iter().enumerate() {
            reach
                .policies
                .iter()
                .zip(&reach.uses)
                .for_each(|(&it, &uses)| items.entry(it).or_default().push((item, uses)));
        }
        Self { prover, fate, now, mentions: Mentions::new(&prover.present), items, left: FxHashMap::default() }
    }

    /// The steps that a removal needs after those of the earlier ones, which may be none. `None` if nothing can be done.
    pub fn next(&mut self, removal: Removal) -> Option<Vec<Action>> {
        let removal = self.due(removal);
        let trail = self.prover.trail(removal.item, removal.user);
        match self.choose(removal, &trail).0? {
            Means::Denial => Some(self.steps(removal, &trail, &Means::Denial)),
            Means::Severing(mut groups) => {
                let is_idle = groups.is_empty();
                groups.retain(|&group| !self.leaves(removal.user, group, removal.until));
                self.left.entry(removal.user).or_default().extend(groups.iter().map(|&group| (group, removal.until)));
                let steps = self.steps(removal, &trail, &Means::Severing(groups));
                (!is_idle || !steps.is_empty()).then_some(steps)
            }
        }
    }

    /// What a removal would come to, told as far as the reader may know it. Nothing is planned for one that is done.
    pub fn effect(&self, removal: Removal, reader: &Sight) -> RemovalEffect {
        let removal = self.due(removal);
        if self.prover.outcome(removal) != ProofOutcome::Remains {
            let note = if removal.until.is_some() { "It will have ended by then." } else { "It has already gone." };
            return RemovalEffect { note: note.to_owned(), ..RemovalEffect::default() };
        }
        let trail = self.prover.trail(removal.item, removal.user);
        let cut = |means: Means| Some(self.cut(removal, &trail, &means, reader)).filter(|cut| !cut.actions.is_empty());
        let (means, note) = self.choose(removal, &trail);
        let mut effect = RemovalEffect { planned: means.and_then(cut), note, fixes: Vec::new() };
        if effect.planned.is_none() && effect.note.is_empty() {
            "They now have it only by a route that they lacked when the review opened.".clone_into(&mut effect.note);
        }
        if reader.may(Capability::SeeGovernance) {
            let starts = distinct([trail.starts(), self.office(removal, &trail).starts()].concat());
            let is_futile = trail.is_open
                || starts.contains(&GroupId::EVERYONE)
                || self.mentions.departure(&self.prover.present, removal.user, &starts).is_promotion;
            let severing = (!is_futile).then_some(Means::Severing(starts));
            let denial = self.may_deny(removal, &trail).then_some(Means::Denial);
            effect.fixes = severing.into_iter().chain(denial).filter_map(cut).collect();
        }
        if !reader.is_administrator() {
            effect.planned.iter_mut().chain(&mut effect.fixes).for_each(|cut| cut.actions.clear());
        }
        effect
    }

    /// One whose date has passed is carried out at once.
    fn due(&self, removal: Removal) -> Removal {
        Removal { until: removal.until.filter(|&until| until > self.now), ..removal }
    }

    /// Whether an earlier removal has the person leave the group by then.
    fn leaves(&self, user: UserId, group: GroupId, by: Option<Timestamp>) -> bool {
        self.left.get(&user).is_some_and(|left| left.iter().any(|&(it, when)| it == group && when <= by))
    }

    /// The means, and why they are not the usual ones.
    fn choose(&self, removal: Removal, trail: &Trail) -> (Option<Means>, String) {
        if trail.is_administrator {
            return (None, "They have become an administrator, and administrators hold everything.".to_owned());
        }
        if trail.is_open {
            return (None, "This has no ACL, so it is open to everyone until it is given one.".to_owned());
        }
        let shown = self.prover.docket.trail(removal.item, removal.user).starts();
        let groups = Vec::from_iter(trail.starts().into_iter().filter(|group| shown.contains(group)));
        let Some(obstacle) = self.obstacle(removal, &groups) else {
            return (Some(Means::Severing(groups)), String::new());
        };
        match self.may_deny(removal, trail) {
            true if removal.until.is_none() => {
                (Some(Means::Denial), format!("{obstacle}, so they are denied here instead."))
            }
            true => {
                (None, format!("{obstacle}, and a denial cannot wait for a date. An administrator will have to act."))
            }
            false => (None, format!("{obstacle}. An administrator will have to act.")),
        }
    }

    /// Why the person should not simply leave the groups.
    fn obstacle(&self, Removal { item, user, until }: Removal, groups: &[GroupId]) -> Option<String> {
        let (docket, present) = (self.prover.docket, &self.prover.present);
        if groups.contains(&GroupId::EVERYONE) {
            return Some("Everyone has this".to_owned());
        }
        if let Some(warning) = groups.iter().find_map(|&group| self.kept_by_directory(group)) {
            return Some(warning);
        }
        if groups.iter().all(|&group| self.leaves(user, group, until)) {
            return None;
        }
        let earlier = self.left.get(&user).into_iter().flatten().map(|&(group, _)| group);
        let (earlier, all) = (Vec::from_iter(earlier.clone()), distinct(earlier.chain(groups.iter().copied())));
        let [before, after] = [&earlier, &all].map(|left| self.mentions.departure(present, user, left));
        // To be removed from a group is a word on all that it gives, which only another reviewer's word outweighs.
        let is_of_group = matches!(docket.items()[item].topic, Topic::Group(_));
        let is_kept = |other: usize| {
            other != item
                && docket.has_line(other, user)
                && match (self.fate)(other, user) {
                    Fate::Confirmed => true,
                    Fate::Undecided => !is_of_group,
                    Fate::Removed(later) => later > until,
                }
        };
        // What earlier removals cost has been weighed by them, unless this one brings it forward.
        let alone = self.mentions.departure(present, user, groups);
        let is_ours = |policy: &&PolicyId| {
            alone.losses.binary_search(policy).is_ok() || before.losses.binary_search(policy).is_err()
        };
        let lost = after.losses.iter().filter(is_ours);
        let places = lost.clone().flat_map(|policy| self.items.get(policy)).flatten();
        let beyond =
            lost.map(|&it| present.policies.uses(it)).sum::<usize>() - places.clone().map(|it| it.1).sum::<usize>();
        let is_ours = |group: &&GroupId| alone.groups.contains(group) || !before.groups.contains(group);
        let teams = after.groups.iter().filter(is_ours).filter_map(|&group| docket.covering(Topic::Group(group)));
        let leaving = format!("Leaving {}", list(groups.iter().map(|&it| quote(present.directory.id_of(it)))));
        // A reviewer who sets a date has been shown what else goes then, and a denial could not wait for it.
        if beyond > 0 && !is_of_group && until.is_none() {
            return Some(format!(
                "{leaving} would also take away access to {} outside this review",
                count(beyond, "element")
            ));
        }
        if places.map(|it| it.0).chain(teams).any(is_kept) {
            return Some(format!("{leaving} would also take away something that this review keeps"));
        }
        let gains = alone.gains || after.gains && !before.gains;
        gains.then(|| format!("{leaving} would give them something that is denied to it"))
    }

    fn kept_by_directory(&self, group: GroupId) -> Option<String> {
        let present = &self.prover.present;
        let identity = present.identity(group).filter(|identity| !identity.directory.is_empty())?;
        let (directory, group) = (quote(&identity.directory), quote(present.directory.id_of(group)));
        Some(format!("The directory {directory} decides who is in {group}, and would put them back"))
    }

    /// A denial where there is no ACL would make one, and shut everyone else out.
    fn may_deny(&self, Removal { item, .. }: Removal, trail: &Trail) -> bool {
        let has_acl = |&it: &PolicyId| self.prover.present.policies.get(it).is_some_and(|policy| policy.acl.is_some());
        let policies = &self.prover.reaches[item].policies;
        !trail.is_administrator && !trail.shared.is_empty() && policies.iter().all(has_acl)
    }

    /// How someone who has the item as an administrator is one.
    fn office(&self, removal: Removal, trail: &Trail) -> Trail {
        let (present, admin) = (&self.prover.present, ElementId::CONTENT_ADMIN);
        let office = || Trail::new(present, Topic::Place(admin), &[present.policy_id(admin)], removal.user);
        trail.is_administrator.then(office).unwrap_or_default()
    }

    fn steps(&self, removal: Removal, trail: &Trail, means: &Means) -> Vec<Action> {
        let prover = self.prover;
        let Means::Severing(groups) = means else { return prover.deny(removal, trail.own | trail.shared) };
        let offices = prover.present.policy(ElementId::CONTENT_ADMIN).and_then(|policy| policy.acl.as_ref());
        let offices =
            offices.filter(|_| trail.is_administrator).map_or(Permissions::NONE, |it| outlasting(it, removal));
        let demotion =
            (!offices.is_empty()).then(|| Action::assign(ElementId::CONTENT_ADMIN, prover.ending(removal, offices)));
        let own = [prover.end_entries(removal), prover.end_new_documents(removal), prover.leave(removal, groups)];
        own.into_iter().flatten().chain(demotion).collect()
    }

    fn cut(&self, removal: Removal, trail: &Trail, means: &Means, reader: &Sight) -> Cut {
        let (present, actions) = (&self.prover.present, self.steps(removal, trail, means));
        let who = present.directory.id_of(removal.user);
        let Means::Severing(groups) = means else {
            let when = if removal.until.is_some() { ", at once" } else { "" };
            return Cut { sentence: format!("Deny {who} here{when}"), actions, ..Cut::default() };
        };
        let names =
            |groups: &[GroupId]| Vec::from_iter(groups.iter().map(|&it| present.directory.id_of(it).to_owned()));
        let is_demoted = !self.office(removal, trail).own.is_empty();
        let clauses = [
            (!groups.is_empty()).then(|| format!("out of {}", list(names(groups)))),
            (!trail.own.is_empty()).then(|| "off the ACL here".to_owned()),
            is_demoted.then(|| "off the ACL of content-admin".to_owned()),
        ];
        let when = removal.until.map(|until| format!(" on {}", time::words(until))).unwrap_or_default();
        let sentence = format!("Take {who} {}{when}", list(clauses.into_iter().flatten()));
        let mut departure = self.mentions.departure(present, removal.user, groups);
        let topic = self.prover.docket.items()[removal.item].topic;
        departure.groups.retain(|&group| {
            Topic::Group(group) != topic && (groups.contains(&group) || reader.may(Capability::SeePeople))
        });
        let others = [
            departure.gains.then_some("They would gain something that is denied to a group that they leave"),
            trail.is_administrator.then_some("They would no longer be an administrator"),
        ];
        let warnings = groups.iter().filter_map(|&group| self.kept_by_directory(group));
        let warnings = warnings.chain(others.into_iter().flatten().map(str::to_owned));
        let (other_elements, other_places) = self.elsewhere(removal.item, &departure, reader);
        let (other_groups, warnings) = (names(&departure.groups), warnings.collect());
        Cut { sentence, actions, other_elements, other_places, other_groups, warnings }
    }

    /// On how many elements outside the item something is lost, and the first that the reader may inspect.
    fn elsewhere(&self, item: usize, departure: &Departure, reader: &Sight) -> (usize, Vec<String>) {
        let (present, reach) = (&self.prover.present, &self.prover.reaches[item]);
        let is_lost = |policy: &PolicyId| departure.losses.binary_search(policy).is_ok();
        let all: usize = departure.losses.iter().map(|&policy| present.policies.uses(policy)).sum();
        let inside: usize = reach.policies.iter().zip(&reach.uses).filter(|it| is_lost(it.0)).map(|it| it.1).sum();
        let is_told = |element| {
            is_lost(&present.policy_id(element))
                && self.prover.owner(element) != Some(item)
                && reader.may_on(Capability::Inspect, element)
        };
        // Folders say the most, and the root says nothing by itself.
        let is_named = |element: ElementId| is_told(element) && !element.is_built_in();
        let topmost = || present.elements().filter(|&it| is_named(it) && !present.parent(it).is_some_and(is_named));
        let is_folder = |&element: &ElementId| present.kind(element) == Some(Kind::Folder);
        let topmost = topmost().filter(is_folder).chain(topmost().filter(|it| !is_folder(it)));
        (all - inside, topmost.take(NAMED_PLACES.min(all - inside)).map(|it| reader.address(it)).collect())
    }
}
