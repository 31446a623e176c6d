//! `whocan diff`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use clap::Args;
use whocan_core::wording::{count, quote};
use whocan_core::{Difference, Repository, Timestamp, fold, time};
use whocan_files::{Destination, csv};

use super::source::read_bundle;
use super::{Outcome, output};
use crate::answers::{ReportFormat, json_array};

const COLUMNS: [&str; 5] = ["user", "kind", "path", "gained", "lost"];

const EXAMPLES: &str = "Examples:
  whocan diff yesterday.json today.json --format csv
  git show HEAD:access.json > old.json && whocan diff old.json access.json";

/// Print the effective access that differs between two bundles; exit 1 if any does
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Diff {
    /// The earlier bundle
    old: PathBuf,
    /// The later bundle
    new: PathBuf,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: ReportFormat,
}

impl Diff {
    pub fn run(self) -> Outcome {
        let (old, new) = (read_bundle(&self.old)?, read_bundle(&self.new)?);
        let other_end = other_end(&old, &new);
        output::warn(&[unlisted(&old, &new), Vec::from_iter(other_end.clone())].concat());
        let mut differences = old.access_differences(&new).peekable();
        let are_alike = differences.peek().is_none() && other_end.is_none();
        match self.format {
            ReportFormat::Csv => {
                output::verdict(are_alike, csv(Destination::StandardOutput, &COLUMNS, differences.map(row)))
            }
            ReportFormat::Json => output::verdict(are_alike, json_array(differences)),
        }
    }
}

/// What differs between them that alters no decision, and so has no row.
fn unlisted(old: &Repository, new: &Repository) -> Vec<String> {
    let auditors = |state: &Repository| {
        BTreeSet::from_iter(state.active_auditors().into_iter().map(|user| fold(state.directory().id_of(user))))
    };
    let (were, are) = (auditors(old), auditors(new));
    let made = are.difference(&were).map(|id| format!("{} becomes an auditor", quote(id)));
    let ended = were.difference(&are).map(|id| format!("{} is no longer an auditor", quote(id)));
    let setting = (old.own_acl() != new.own_acl()).then(|| "the setting `own_acl` differs".to_owned());
    let lists = |state: &Repository| {
        let lists = state.all_new_documents().map(|(id, list)| (state.path(id), list.timed(state.directory())));
        BTreeMap::from_iter(lists)
    };
    let (were_given, are_given) = (lists(old), lists(new));
    let folders = were_given.keys().chain(are_given.keys()).filter(|&path| were_given.get(path) != are_given.get(path));
    let folders = BTreeSet::from_iter(folders);
    let future = folders.first().map(|first| {
        format!("`new_documents` differs on {}, such as {}", count(folders.len(), "folder"), quote(first))
    });
    let rules = |state: &Repository| Vec::from_iter(state.approval_rules().map(|rule| state.address(rule.under)));
    let rules = (BTreeSet::from_iter(rules(old)) != BTreeSet::from_iter(rules(new)))
        .then(|| "the approval rules differ".to_owned());
    made.chain(ended).chain(setting).chain(future).chain(rules).collect()
}

/// It has no row, since all is alike for now, but access will differ by it.
fn other_end(old: &Repository, new: &Repository) -> Option<String> {
    let endings = |state: &Repository| {
        BTreeSet::from_iter(state.endings(Timestamp::MAX).iter().map(|ending| (ending.at, ending.describe(state))))
    };
    let (were_ending, are_ending) = (endings(old), endings(new));
    let ends = were_ending.symmetric_difference(&are_ending).next();
    ends.map(|(at, what)| format!("end dates differ, such as that of {what} at {}", time::words(*at)))
}

fn row(Difference { user, kind, path, gained, lost, .. }: Difference<'_>) -> [String; 5] {
    [user.to_owned(), kind.to_string(), path, gained.to_string(), lost.to_string()]
}
