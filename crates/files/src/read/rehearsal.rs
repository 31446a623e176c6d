//! Having the core plan an import, so that its rules on names, paths and cycles exist only there.

use std::collections::BTreeSet;
use std::sync::Arc;

use whocan_core::wording::quote;
use whocan_core::{Action, Actor, Bundle, Context, Edit, Error, ErrorKind, Preview, Repository, Swap};

use super::findings::of_the_file;
use super::{Place, Reading};

/// Where in a bundle the core found a problem.
#[derive(Clone, Copy)]
pub struct Position<'a> {
    /// A key of the bundle, such as `groups`.
    pub list: &'a str,
    pub index: usize,
    /// A list within that item and an index into it, where the problem is that narrow.
    pub within: Option<(&'a str, usize)>,
}

impl Position<'_> {
    fn of(problem: &Error) -> Option<Self> {
        let &(list, index) = problem.items.first()?;
        Some(Self { list, index, within: problem.items.get(1).copied() })
    }
}

impl Reading<'_> {
    /// Notes what the core finds wrong with the bundle, each problem at the place in the file that `locate` gives.
    ///
    /// Whether the change is allowed, breaks a guardrail or leaves nobody in charge is for whoever commits it.
    /// It gives the preview, if there is one.
    pub(super) fn rehearse(
        &mut self,
        bundle: &Arc<Bundle>,
        mut locate: impl FnMut(Position<'_>) -> Option<Place>,
    ) -> Result<Option<Preview>, Error> {
        self.scanned(1, 1);
        let import = Action::Import { bundle: bundle.clone(), create_principals: self.choices.create_principals };
        let first = match self.repository.preview(Context::new(Actor::Operator, self.now), &[import]) {
            Ok(preview) => {
                self.count_removals(&preview);
                self.name_the_empowered(&preview);
                return Ok(Some(preview));
            }
            // A sync finds out for itself what cannot be done, and does the rest.
            Err(_) if self.is_sync() => return Ok(None),
            Err(first) => first,
        };
        let mut unplaced = None;
        for problem in [&first].into_iter().chain(&first.others) {
            match Position::of(problem).and_then(&mut locate) {
                Some(place) => self.findings.problem(place, problem.clone())?,
                None if problem.kind == ErrorKind::Invalid => {
                    unplaced = Some(problem.place.iter().fold(of_the_file(problem), Error::at));
                }
                None => {}
            }
        }
        unplaced.map_or(Ok(None), Err)
    }

    /// Names those who come back, and those who join the administrators, whom no count of permissions would show.
    fn name_the_empowered(&mut self, preview: &Preview) {
        for edit in preview.edits() {
            if let Edit::User(_, Swap { before: Some(old), after: Some(new) }) = edit
                && new.active
                && !old.active
            {
                self.findings.tally(None, "made active again", quote(&new.id));
            }
        }
        let administrators = |state: &Repository| {
            BTreeSet::from_iter(state.appointees().into_iter().filter(|&user| state.is_administrator(user)))
        };
        let before = administrators(self.repository);
        for &user in administrators(preview.after()).difference(&before).filter(|_| !before.is_empty()) {
            self.findings.tally(None, "made administrators", quote(preview.after().directory().id_of(user)));
        }
    }

    /// Points out what a file that is not from the directory changes in vain.
    pub(super) fn warn_of_overruled(&mut self, preview: &Preview) {
        for who in self.repository.overruled(preview.edits()) {
            let id = quote(self.repository.directory().id_of(who));
            self.findings.tally(None, "kept by a directory, whose next sync will put this back", id);
        }
    }

    fn count_removals(&mut self, preview: &Preview) {
        let directory = preview.after().directory();
        for edit in preview.edits() {
            let Edit::Members { group, removed, .. } = edit else { continue };
            self.removed += removed.len();
            for &member in removed {
                let (member, group) = (quote(directory.id_of(member)), quote(directory.id_of(*group)));
                self.findings.tally(None, "removed", format!("{member} from {group}"));
            }
        }
    }
}
