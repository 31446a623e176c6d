//! Having the core plan an import, so that its rules on names, paths and cycles exist only there.

use std::sync::Arc;

use whocan_core::{Action, Actor, Bundle, Context, Error, ErrorKind};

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

impl<'a> Position<'a> {
    /// Reads a place such as ``groups[2] `editors`, members[0]`` or ``elements[5] `/Reports`, entry 1``.
    fn parse(place: &'a str) -> Option<Self> {
        let indexed = |text: &'a str| {
            let (list, rest) = text.split_once('[')?;
            Some((list, rest.split_once(']')?.0.parse().ok()?))
        };
        let (list, index) = indexed(place)?;
        let tail = place.rsplit_once('`')?.1.trim_start_matches([',', ' ']);
        let entry = tail.strip_prefix("entry ").and_then(|number| number.parse::<usize>().ok()?.checked_sub(1));
        Some(Self { list, index, within: entry.map(|entry| ("entry", entry)).or_else(|| indexed(tail)) })
    }
}

impl Reading<'_> {
    /// Notes what the core finds wrong with the bundle, each problem at the place in the file that `locate` gives.
    ///
    /// Whether the change is allowed, breaks a guardrail or leaves nobody in charge is for whoever commits it.
    pub(super) fn rehearse(
        &mut self,
        bundle: &Arc<Bundle>,
        mut locate: impl FnMut(Position<'_>) -> Option<Place>,
    ) -> Result<(), Error> {
        self.scanned(1, 1);
        let import = Action::Import { bundle: bundle.clone(), create_principals: self.options.create_principals };
        let Err(first) = self.repository.preview(Context::new(Actor::Operator, 0), &[import]) else { return Ok(()) };
        let mut unplaced = None;
        for problem in [&first].into_iter().chain(&first.others) {
            match problem.place.as_deref().and_then(Position::parse).and_then(&mut locate) {
                Some(place) => self.findings.problem(place, problem.clone())?,
                None if problem.kind == ErrorKind::Invalid => {
                    unplaced = Some(problem.place.iter().fold(of_the_file(problem), Error::at));
                }
                None => {}
            }
        }
        unplaced.map_or(Ok(()), Err)
    }
}
