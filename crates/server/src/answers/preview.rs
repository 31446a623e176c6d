//! What a change would do, in words and counts.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::{Actor, Impact, Later, Permission, Revision, Skip, Tally};

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Preview {
    /// The revision that it was planned on. Commit with this as `base_revision` to get what is shown here.
    revision: u64,
    /// Whether anything would change.
    pub changed: bool,
    /// Each action in words.
    pub steps: Vec<String>,
    /// How many targets would be left as they are, by cause.
    skipped: BTreeMap<Skip, usize>,
    /// Input that would be stored in an equivalent form, and what an undo would overwrite or leave.
    pub warnings: Vec<String>,
    /// How many elements have copied what it undoes, and would keep that.
    #[serde(default)]
    copies_left: usize,
    /// Whether an approval rule holds it, so that it can only be sent as a request.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub needs_approval: bool,
    /// `null` unless the caller may inspect other people's access to every element whose access it changes.
    pub impact: Option<ImpactCounts>,
}

impl Preview {
    /// What `actor` is told of their plan, which was made on `revision`.
    pub fn new(plan: &whocan_core::Preview, actor: Actor, revision: Revision) -> Self {
        Self {
            revision,
            changed: !plan.edits().is_empty(),
            steps: plan.steps().to_vec(),
            skipped: plan.skipped().iter().map(|(&cause, elements)| (cause, elements.len())).collect(),
            warnings: plan.warnings().to_vec(),
            copies_left: plan.copies_left().len(),
            needs_approval: plan.needs_approval(),
            impact: plan.is_inspectable_by(actor).then(|| ImpactCounts::from(&plan.impact())),
        }
    }
}

/// Who gains and loses what.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct ImpactCounts {
    /// One clause for each permission gained or lost.
    pub description: Vec<String>,
    /// What follows from the first few ends that are set or put off, a line for each moment. Left out if there is none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    later: Vec<String>,
    /// By permission; one that nobody gains is left out.
    gained: BTreeMap<String, Tally>,
    /// By permission; one that nobody loses is left out.
    lost: BTreeMap<String, Tally>,
    /// How many users become administrators.
    new_administrators: usize,
    /// How many existing elements start to offer some permission to everyone.
    opened_to_everyone: usize,
}

impl ImpactCounts {
    /// What happens at once, and what later.
    pub fn lines(&self) -> impl Iterator<Item = &String> {
        self.description.iter().chain(&self.later)
    }
}

impl From<&Impact> for ImpactCounts {
    fn from(impact: &Impact) -> Self {
        let side = |tally: fn(&Impact, Permission) -> Tally| {
            let all = Permission::ALL.into_iter().map(|permission| (permission.to_string(), tally(impact, permission)));
            all.filter(|(_, tally)| tally.people > 0).collect()
        };
        Self {
            description: impact.describe(),
            later: impact.outlook().iter().map(Later::describe).collect(),
            gained: side(Impact::gained),
            lost: side(Impact::lost),
            new_administrators: impact.new_administrators().len(),
            opened_to_everyone: impact.opened_to_everyone(),
        }
    }
}
