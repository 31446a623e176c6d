//! Undo: a commit's edits are reversed one cell at a time, against whatever has happened since.

mod authority;
mod content;
mod merge;
mod people;

use self::merge::Merge;
use super::{Planner, Step};
use crate::edit::put;
use crate::error::quote;
use crate::wording::{count, list};
use crate::{Commit, Edit, ElementId, Error, MasterAcl, Overlaps, Principal, Repository, Revision, Swap};

/// How many overlaps a refusal spells out.
const MAX_LISTED: usize = 50;

/// What a later edit was made to.
enum Subject {
    /// The first of so many elements.
    Elements(ElementId, usize),
    Principal(Principal),
    Named(String),
}

/// One undo under way.
struct Undoing<'a, 'p> {
    planner: &'a mut Planner<'p>,
    edits: &'a [Edit],
    /// The draft as the undo found it.
    found: Repository,
    merge: Merge,
    /// Each subject with what has happened to it.
    overlaps: Vec<(Subject, String)>,
}

impl Planner<'_> {
    pub(super) fn undo(&mut self, revision: Revision, overlaps: Overlaps) -> Step {
        let commit = self.undoable(revision)?;
        self.authorise_undo(&commit.edits)?;
        self.require_copies_seen()?;
        let (found, merge) = (self.draft.clone(), Merge::new(overlaps));
        let mut undoing = Undoing { planner: self, edits: &commit.edits, found, merge, overlaps: Vec::new() };
        undoing.reverse()?;

        let Undoing { found, merge, overlaps: met, .. } = undoing;
        if !met.is_empty() && overlaps == Overlaps::Refuse {
            self.draft = found;
            self.refuse_overlaps(revision, &met)?;
        }
        if !met.is_empty() {
            let done = if merge.overwrites { "overwritten" } else { "kept" };
            self.notes.warnings.push(format!("{} {done}", count(met.len(), "later edit")));
        }
        if merge.left_out {
            self.notes.warnings.push("what refers to things that have since been deleted was not restored".to_owned());
        }
        // A summary names things as its author saw them, who may since have lost sight of them.
        let summary = if self.sight.is_administrator() { format!(": {}", commit.summary) } else { String::new() };
        Ok(format!("Undo revision {revision}{summary}"))
    }

    fn refuse_overlaps(&self, revision: Revision, overlaps: &[(Subject, String)]) -> Result<(), Error> {
        let verb = if overlaps.len() == 1 { "overlaps" } else { "overlap" };
        let headline = Error::conflict(format!("{} {verb} revision {revision}", count(overlaps.len(), "later edit")))
            .with_hint("choose whether to keep the later edits or to overwrite them");
        let listed = overlaps.iter().take(MAX_LISTED).map(|(subject, what)| {
            let label = match subject {
                &Subject::Elements(only, 1) => self.label(only),
                &Subject::Elements(first, all) => format!("{} and {}", self.label(first), count(all - 1, "other")),
                &Subject::Principal(principal) => self.draft.directory.reference(principal),
                Subject::Named(name) => name.clone(),
            };
            let source = self.last_to_touch(subject).filter(|commit| commit.revision > revision);
            let source =
                source.map(|commit| format!(" (last edited in revision {} by {})", commit.revision, commit.actor));
            Error::conflict(format!("{label}: {what}{}", source.unwrap_or_default()))
        });
        Error::gather(std::iter::once(headline).chain(listed).collect())
    }

    /// Only administrators may read the log.
    fn last_to_touch(&self, subject: &Subject) -> Option<&Commit> {
        let touches = |edit: &Edit| match subject {
            Subject::Elements(element, _) => edit.elements().binary_search(element).is_ok(),
            Subject::Principal(principal) => edit.names(*principal),
            Subject::Named(_) => false,
        };
        self.context.log.iter().rev().find(|commit| self.sight.is_administrator() && commit.edits.iter().any(touches))
    }
}

impl Undoing<'_, '_> {
    /// What was deleted comes back first and what was created goes last, so that all in between can refer to either.
    fn reverse(&mut self) -> Result<(), Error> {
        self.revert_principals();
        self.revert_members()?;
        self.revert_places()?;
        self.revert_policies();
        self.revert_details();
        self.revert_catalog();
        self.remove_created_elements()?;
        self.remove_created_principals();
        self.check_element_names()?;
        self.check_principal_names()
    }

    /// Records what the merge has met since it was last asked, as one overlap.
    fn note(&mut self, subject: Subject) {
        let parts = self.merge.take_overlaps();
        if !parts.is_empty() {
            self.overlaps.push((subject, format!("{} changed since", crate::describe::abridged(parts, list))));
        }
    }

    fn revert_catalog(&mut self) {
        for edit in self.edits {
            let (draft, merge) = (&mut self.planner.draft, &mut self.merge);
            let (noun, key) = match edit {
                Edit::WithoutAcl(swap) => {
                    draft.catalog_mut().without_acl = swap.before;
                    continue;
                }
                Edit::Accepted(cause, rows) => {
                    for (element, swap) in rows {
                        let now = draft.catalog.accepted(*cause).get(element).copied();
                        let digest = merge.value("its acceptance", &swap.before, &swap.after, &now);
                        draft.catalog_mut().set_accepted(*cause, *element, digest);
                    }
                    ("finding", cause.name())
                }
                Edit::Role(key, Swap { before, after }) => {
                    let role = merge.value("it", before, after, &draft.catalog.roles.get(key).cloned());
                    put(&mut draft.catalog_mut().roles, key, &role);
                    ("role", &**key)
                }
                Edit::Guardrail(key, Swap { before, after }) => {
                    let guardrail = merge.value("it", before, after, &draft.catalog.guardrails.get(key).cloned());
                    put(&mut draft.catalog_mut().guardrails, key, &guardrail);
                    ("guardrail", &**key)
                }
                Edit::MasterAcl(key, Swap { before, after }) => {
                    let master = match (before, after, draft.catalog.masters.get(key)) {
                        (Some(before), Some(after), Some(now)) => Some(MasterAcl {
                            name: merge.value("its name", &before.name, &after.name, &now.name),
                            acl: merge.acl(&draft.directory, &before.acl, &after.acl, &now.acl),
                        }),
                        (.., now) => merge.value("it", before, after, &now.cloned()).map(|master| MasterAcl {
                            acl: merge.living_entries(&draft.directory, &master.acl),
                            ..master
                        }),
                    };
                    put(&mut draft.catalog_mut().masters, key, &master);
                    ("master ACL", &**key)
                }
                _ => continue,
            };
            self.note(Subject::Named(format!("the {noun} {}", quote(key))));
        }
    }
}

/// An obstacle that neither keeping nor overwriting can get past.
fn blocked(cause: String, first: &str) -> Error {
    Error::conflict(format!("this cannot be undone as things stand: {cause}")).with_hint(format!("{first} first"))
}
