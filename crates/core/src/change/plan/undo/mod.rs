//! Undo: a commit's edits are reversed one cell at a time, against whatever has happened since.

mod authority;
mod content;
mod copies;
mod excerpt;
mod footprint;
mod later;
mod merge;
mod new_documents;
mod people;

use self::later::Later;
use self::merge::Merge;
use super::meter::{PLACING_WORK, ROWS_A_STEP};
use super::{Planner, Step};
use crate::state::asked::{Part, Thing};
use crate::state::column::CHUNK;
use crate::state::edit::put;
use crate::text::error::quote;
use crate::wording::count;
use crate::{Code, Commit, Edit, ElementId, Error, MasterAcl, Overlaps, Principal, Repository, Revision, Swap};

/// How many overlaps a refusal spells out.
const MAX_LISTED: usize = 50;

/// What a later edit was made to.
#[derive(Clone, Debug, PartialEq)]
enum Subject {
    /// The first of so many elements.
    Elements(ElementId, usize),
    Principal(Principal),
    Named(String),
}

/// A later edit that is in an undo's way.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Overlap {
    subject: Subject,
    /// What has happened to the subject.
    what: String,
    /// The latest revision to have asked again for a value that was already so.
    pub asked_in: Option<Revision>,
    /// Whether any value has been changed, too.
    has_changed: bool,
}

/// One undo under way.
struct Undoing<'a, 'p> {
    planner: &'a mut Planner<'p>,
    edits: &'a [Edit],
    /// The draft as the undo found it.
    found: Repository,
    later: Later,
    merge: Merge,
    overlaps: Vec<Overlap>,
}

impl Planner<'_> {
    pub(super) fn undo(&mut self, revision: Revision, overlaps: Overlaps, with_copies: bool) -> Step {
        let commit = self.undoable(revision)?;
        self.meter.work(self.draft.id_bound() / CHUNK)?;
        let mut edits =
            self.context.log.iter().filter(|other| other.revision >= revision).flat_map(|other| &other.edits);
        edits.try_for_each(|edit| self.meter.work(1 + edit.elements().len() / ROWS_A_STEP))?;
        self.meter.work(commit.edits.iter().map(|edit| PLACING_WORK + edit.elements().len()).sum())?;
        self.authorise_undo(&commit.edits)?;
        self.require_copies_seen()?;
        let (found, later, merge) = (self.draft.clone(), self.later_than(commit), Merge::new(overlaps));
        let mut undoing = Undoing { planner: self, edits: &commit.edits, found, later, merge, overlaps: Vec::new() };
        let mut copies = undoing.reverse(with_copies)?;

        let Undoing { found, merge, overlaps: met, .. } = undoing;
        if !met.is_empty() && overlaps == Overlaps::Refuse {
            self.draft = found.clone();
            self.refuse_overlaps(revision, &met)?;
        }
        if !met.is_empty() {
            let done = if merge.overwrites { "overwritten" } else { "kept" };
            self.notes.warnings.push(format!("{} {done}", count(met.len(), "later edit")));
        }
        let is_partial = !met.is_empty() && !merge.overwrites;
        self.notes.asked.undid.push((revision, is_partial));
        if merge.overwrites {
            self.notes.overwritten.extend(met);
        }
        // Some may have gone with what the commit created.
        copies.retain(|&copy| {
            self.draft.contains(copy) && (with_copies || self.draft.policy(copy) == found.policy(copy))
        });
        let reach = match copies.len() {
            copies @ 1.. if with_copies => format!(", also on {} that copied it", count(copies, "element")),
            _ => String::new(),
        };
        if !with_copies && !copies.is_empty() {
            self.warn_of_copies(revision, copies);
        }
        if merge.left_out {
            self.notes.warnings.push("what refers to things that have since been deleted was not restored".to_owned());
        }
        if merge.has_ended {
            self.notes.warnings.push("what has ended or been taken away since is not given back".to_owned());
        }
        // A summary names things as its author saw them, who may since have lost sight of them.
        let summary = if self.sight.is_administrator() { format!(": {}", commit.summary) } else { String::new() };
        let extent = if is_partial { ", in part" } else { "" };
        Ok(format!("Undo revision {revision}{extent}{reach}{summary}"))
    }

    fn warn_of_copies(&mut self, revision: Revision, copies: Vec<ElementId>) {
        let (how_many, which) = (count(copies.len(), "element"), self.some_of(&copies, "other"));
        let keep = if copies.len() == 1 { "keeps" } else { "keep" };
        self.notes.warnings.push(format!("{how_many} copied what revision {revision} set, and {keep} it: {which}"));
        self.notes.copies_left.extend(copies);
    }

    fn refuse_overlaps(&self, revision: Revision, overlaps: &[Overlap]) -> Result<(), Error> {
        let verb = if overlaps.len() == 1 { "overlaps" } else { "overlap" };
        let headline = Error::conflict(format!("{} {verb} revision {revision}", count(overlaps.len(), "later edit")))
            .coded(Code::Overlaps)
            .with_hint("choose whether to keep the later edits or to overwrite them");
        let listed = overlaps.iter().take(MAX_LISTED).map(|overlap| {
            let (done, source) = match overlap.asked_in.filter(|_| !overlap.has_changed) {
                Some(asked_in) => ("in", self.last_where(&|commit| commit.revision == asked_in)),
                None => ("last edited in", self.last_to_touch(&overlap.subject, revision)),
            };
            let source = source.map(|commit| format!(" ({done} revision {} by {})", commit.revision, commit.actor));
            Error::conflict(self.overlap_in_words(overlap) + &source.unwrap_or_default())
        });
        Error::gather(std::iter::once(headline).chain(listed).collect())
    }

    pub(super) fn overlap_in_words(&self, Overlap { subject, what, .. }: &Overlap) -> String {
        let label = match subject {
            &Subject::Elements(only, 1) => self.label(only),
            &Subject::Elements(first, all) => format!("{} and {}", self.label(first), count(all - 1, "other")),
            &Subject::Principal(principal) => self.draft.directory.reference(principal),
            Subject::Named(name) => name.clone(),
        };
        format!("{label}: {what}")
    }

    /// The last commit after `revision` that edited the subject, or failing that, put something in it.
    fn last_to_touch(&self, subject: &Subject, revision: Revision) -> Option<&Commit> {
        let touches = |edit: &Edit| match subject {
            Subject::Elements(element, _) => edit.elements().binary_search(element).is_ok(),
            Subject::Principal(principal) => edit.names(*principal),
            Subject::Named(_) => false,
        };
        let fills = |edit: &Edit| {
            let Edit::Place(.., Swap { after: Some(place), .. }) = edit else { return false };
            matches!(*subject, Subject::Elements(id, _) if place.parent == Some(id))
        };
        let last =
            |test: &dyn Fn(&Edit) -> bool| self.last_where(&|it| it.revision > revision && it.edits.iter().any(test));
        last(&touches).or_else(|| last(&fills))
    }

    /// The log of someone who undoes only their own changes tells them nobody's name.
    fn last_where(&self, test: &dyn Fn(&Commit) -> bool) -> Option<&Commit> {
        self.context.log.iter().rev().find(|commit| self.sight.is_administrator() && test(commit))
    }
}

impl Undoing<'_, '_> {
    /// What was deleted comes back first and what was created goes last, so that all in between can refer to either.
    ///
    /// It gives the elements that have copied what the commit set.
    fn reverse(&mut self, with_copies: bool) -> Result<Vec<ElementId>, Error> {
        self.revert_principals();
        self.revert_identities();
        self.revert_members()?;
        self.revert_ends();
        self.revert_places()?;
        self.revert_policies();
        self.revert_new_documents();
        let (mut cleared, mut copies) = (self.planner.draft.clone(), Vec::new());
        for (policy, elements) in self.find_copies() {
            cleared.set_policy(&elements, Some(&policy));
            copies.extend(elements);
        }
        self.take_from_heirs(&mut cleared, &mut copies);
        if with_copies {
            self.planner.draft = cleared;
        }
        self.revert_details();
        self.revert_catalog();
        self.remove_created_elements()?;
        self.remove_created_principals();
        self.planner.tie_loose_ends()?;
        self.check_element_names()?;
        self.check_principal_names()?;
        Ok(copies)
    }

    /// Records what the merge has met since it was last asked, as one overlap.
    fn note(&mut self, subject: Subject) {
        self.overlaps.extend(self.merge.take_overlap(subject));
    }

    fn revert_catalog(&mut self) {
        for edit in self.edits {
            let (draft, merge) = (&mut self.planner.draft, &mut self.merge);
            let (noun, key) = match edit {
                Edit::WithoutAcl(swap) => {
                    merge.asked = self.later.parts_of(&Thing::Setting);
                    let setting = merge.value(Part::Whole, "it", [&swap.before, &swap.after, &draft.without_acl()]);
                    draft.catalog_mut().without_acl = setting;
                    self.note(Subject::Named("the setting for elements with no ACL".to_owned()));
                    continue;
                }
                Edit::Accepted(cause, rows) => {
                    for (element, swap) in rows {
                        let now = draft.catalog.accepted(*cause).get(element).copied();
                        let digest = merge.value(Part::Whole, "its acceptance", [&swap.before, &swap.after, &now]);
                        draft.catalog_mut().set_accepted(*cause, *element, digest);
                    }
                    ("finding", cause.name())
                }
                Edit::Role(key, Swap { before, after }) => {
                    merge.asked = self.later.parts_of(&Thing::Role(key.clone()));
                    let role = merge.value(Part::Whole, "it", [before, after, &draft.catalog.roles.get(key).cloned()]);
                    put(&mut draft.catalog_mut().roles, key, &role);
                    ("role", &**key)
                }
                Edit::Guardrail(key, Swap { before, after }) => {
                    merge.asked = self.later.parts_of(&Thing::Guardrail(key.clone()));
                    let now = draft.catalog.guardrails.get(key).cloned();
                    let guardrail = merge.value(Part::Whole, "it", [before, after, &now]);
                    put(&mut draft.catalog_mut().guardrails, key, &guardrail);
                    ("guardrail", &**key)
                }
                Edit::ApprovalRule(key, Swap { before, after }) => {
                    merge.asked = self.later.parts_of(&Thing::ApprovalRule(key.clone()));
                    let now = draft.catalog.approval_rules.get(key).cloned();
                    let rule = merge.value(Part::Whole, "it", [before, after, &now]);
                    put(&mut draft.catalog_mut().approval_rules, key, &rule);
                    ("approval rule", &**key)
                }
                Edit::Reasons(swap) => {
                    merge.asked = self.later.parts_of(&Thing::Reasons);
                    let setting = merge.value(Part::Whole, "it", [&swap.before, &swap.after, &draft.reasons()]);
                    draft.catalog_mut().reasons = setting;
                    self.note(Subject::Named("the setting for reasons".to_owned()));
                    continue;
                }
                Edit::MasterAcl(key, Swap { before, after }) => {
                    merge.asked = self.later.parts_of(&Thing::MasterAcl(key.clone()));
                    let master = match (before, after, draft.catalog.masters.get(key)) {
                        (Some(before), Some(after), Some(now)) => Some(MasterAcl {
                            name: merge.value(Part::Name, "its name", [&before.name, &after.name, &now.name]),
                            acl: merge.acl(&draft.directory, &before.acl, &after.acl, &now.acl),
                        }),
                        (.., now) => merge.value(Part::Whole, "it", [before, after, &now.cloned()]).map(|master| {
                            MasterAcl { acl: merge.living_entries(&draft.directory, &master.acl), ..master }
                        }),
                    };
                    put(&mut draft.catalog_mut().masters, key, &master);
                    ("master ACL", &**key)
                }
                Edit::OwnAcl(swap) => {
                    merge.asked = self.later.parts_of(&Thing::OwnAcl);
                    let setting = merge.value(Part::Whole, "it", [&swap.before, &swap.after, &draft.own_acl()]);
                    draft.catalog_mut().own_acl = setting;
                    self.note(Subject::Named("the setting for authors' own ACLs".to_owned()));
                    continue;
                }
                &Edit::Auditor(principal, Swap { before, after }) => {
                    merge.asked = self.later.parts_of(&Thing::Auditor(principal));
                    let now = draft.catalog.auditors.contains(&principal);
                    let is_listed = merge.value(Part::Whole, "being an auditor", [&before, &after, &now]);
                    let exists = draft.directory.contains(principal);
                    merge.left_out |= is_listed && !exists;
                    draft.catalog_mut().set_auditor(principal, is_listed && exists);
                    self.note(Subject::Principal(principal));
                    continue;
                }
                // Each of these has a pass of its own.
                Edit::User(..)
                | Edit::Group(..)
                | Edit::Members { .. }
                | Edit::Place(..)
                | Edit::Policy(..)
                | Edit::Details(..)
                | Edit::Identity(..)
                | Edit::NewDocuments(..)
                | Edit::End(..) => continue,
                Edit::Asked(_) | Edit::Approved(_) | Edit::By(_) => continue,
            };
            self.note(Subject::Named(format!("the {noun} {}", quote(key))));
        }
    }
}

/// An obstacle that neither keeping nor overwriting can get past.
fn blocked(cause: String, first: &str) -> Error {
    Error::conflict(format!("this cannot be undone as things stand: {cause}")).with_hint(format!("{first} first"))
}
