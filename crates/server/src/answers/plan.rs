//! A change edit by edit and person by person, with nothing abridged.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::wording::{bare, count, list};
use whocan_core::{Edit, Impact, Permission, Preview, Repository, Revision, Swap, UserId};

use super::ImpactCounts;

/// All that a change would do. It hides nothing, so it is only for an administrator.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct Itemised {
    /// The revision that it was planned on. Apply with this as `base_revision` to get what is shown here.
    pub revision: Option<u64>,
    /// Whether anything would change.
    pub changed: bool,
    edits: Vec<PlannedEdit>,
    /// Each user who would gain or lose anything, in order of id.
    people: Vec<AffectedPerson>,
    impact: ImpactCounts,
    /// What is passed over, and input that would be stored in an equivalent form.
    pub warnings: Vec<String>,
    /// Whether an approval rule holds it, so that it can only be sent as a request.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub needs_approval: bool,
}

/// What would be done to one thing.
#[derive(Serialize, Deserialize, ToSchema)]
struct PlannedEdit {
    title: String,
    values: Vec<PlannedValue>,
}

/// A value that would change. A side on which there is none is empty.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
struct PlannedValue {
    /// Its name, or whose entry or membership it is, such as `group:editors`.
    what: String,
    before: String,
    after: String,
}

#[derive(Serialize, Deserialize, ToSchema)]
struct AffectedPerson {
    user: String,
    /// By permission, on how many elements they would gain it.
    gained: BTreeMap<String, usize>,
    /// By permission, on how many elements they would lose it.
    lost: BTreeMap<String, usize>,
    /// Whether they would be an auditor; `null` unless that changes.
    auditor: Option<bool>,
}

impl Itemised {
    pub fn new(plan: &Preview, revision: Option<Revision>) -> Self {
        let (before, after, impact) = (plan.before(), plan.after(), plan.impact());
        let auditors = [before, after].into_iter().flat_map(Repository::active_auditors);
        let mut users = impact.people();
        users.extend(auditors.filter(|&user| before.is_auditor(user) != after.is_auditor(user)));
        users.sort();
        users.dedup();
        let mut people = Vec::from_iter(users.into_iter().map(|user| AffectedPerson::new(&impact, user)));
        people.sort_by(|a, b| a.user.cmp(&b.user));
        Self {
            revision,
            changed: !plan.edits().is_empty(),
            edits: plan.edits().iter().flat_map(|edit| itemise(edit, before, after)).collect(),
            people,
            impact: ImpactCounts::from(&impact),
            warnings: plan.warnings().to_vec(),
            needs_approval: plan.needs_approval(),
        }
    }

    /// The edits, the people and the totals in words, with an empty line after each.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let edits = self.edits.iter().flat_map(|PlannedEdit { title, values }| {
            [title.clone()].into_iter().chain(values.iter().map(PlannedValue::line))
        });
        let people = self.people.iter().map(AffectedPerson::line).chain((!self.people.is_empty()).then(String::new));
        edits.chain([String::new()]).chain(people).chain(self.impact.lines().cloned()).chain([String::new()])
    }
}

/// The titles that would count what they have no room for are replaced, and each element gets an item of its own.
fn itemise(edit: &Edit, before: &Repository, after: &Repository) -> Vec<PlannedEdit> {
    let titles = if let Edit::Policy(elements, Swap { before: Some(_), after: Some(_) }) = edit {
        elements.iter().map(|&id| format!("Edited the access to {}", bare(&after.address(id)))).collect()
    } else if let Edit::Members { group, .. } = edit {
        let state = if after.directory().group(*group).is_some() { after } else { before };
        vec![format!("Edited the members of {}", state.directory().id_of(*group))]
    } else if let Edit::Accepted(cause, _) = edit {
        vec![format!("Edited where the finding {cause} is accepted")]
    } else {
        Vec::from_iter(edit.title(before, after))
    };
    let values = Vec::from_iter(edit.before_and_after(before, after).into_iter().map(|contrast| {
        let reference = |who| if after.directory().contains(who) { after } else { before }.directory().reference(who);
        let what = contrast.principal.map_or(contrast.what, reference);
        PlannedValue { what, before: contrast.before, after: contrast.after }
    }));
    titles.into_iter().map(|title| PlannedEdit { title, values: values.clone() }).collect()
}

impl PlannedValue {
    fn line(&self) -> String {
        let side = |text: &str| if text.is_empty() { "(none)".to_owned() } else { printable(text) };
        format!("  {}: {} -> {}", self.what, side(&self.before), side(&self.after))
    }
}

/// Someone's text, with no line break that could pass for a further line of the output.
pub fn printable(text: &str) -> String {
    let escaped = |letter: char| if letter.is_control() { letter.escape_default().to_string() } else { letter.into() };
    text.chars().map(escaped).collect()
}

impl AffectedPerson {
    fn new(impact: &Impact, user: UserId) -> Self {
        let (before, after, counts) = (impact.before(), impact.after(), impact.for_person(user));
        let side = |sizes: &[usize]| {
            let all = Permission::ALL.into_iter().map(|permission| (permission.to_string(), sizes[permission.index()]));
            all.filter(|&(_, elements)| elements > 0).collect()
        };
        let state = if after.directory().user(user).is_some() { after } else { before };
        Self {
            user: state.directory().id_of(user).to_owned(),
            gained: side(&counts.gained),
            lost: side(&counts.lost),
            auditor: Some(after.is_auditor(user)).filter(|&is| is != before.is_auditor(user)),
        }
    }

    fn line(&self) -> String {
        let side = |(verb, sizes): (&str, &BTreeMap<String, usize>)| {
            let held = |permission: Permission| {
                Some(format!("{permission} on {}", count(*sizes.get(&permission.to_string())?, "element")))
            };
            (!sizes.is_empty()).then(|| format!("{verb} {}", list(Permission::ALL.into_iter().filter_map(held))))
        };
        let office = self.auditor.map(|is| if is { "becomes an auditor" } else { "stops being an auditor" }.to_owned());
        let clauses = [("gains", &self.gained), ("loses", &self.lost)].into_iter().filter_map(side).chain(office);
        format!("{} {}", self.user, Vec::from_iter(clauses).join("; "))
    }
}
