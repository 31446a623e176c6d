//! What reading has to say about a file: its problems in the file's order, its warnings and what was ignored.

use std::collections::HashSet;

use whocan_core::wording::{list, number, quote};
use whocan_core::{Code, Error};

use crate::Import;

/// Past this many problems a file is the wrong file, and looking further only delays the answer.
const MAX_PROBLEMS: usize = 200;

/// The most warnings, and the most ignored things, that are listed one by one.
const MAX_REMARKS: usize = 50;

/// The most names in one warning.
const MAX_NAMED: usize = 20;

/// A line of text, or a row of a sheet. Places sort in the file's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// The position in [`Findings::sheets`], which is empty for text.
    pub sheet: u32,
    /// From 1.
    pub line: u32,
}

impl Place {
    pub fn line(line: usize) -> Self {
        Self { sheet: 0, line: u32::try_from(line).unwrap_or(u32::MAX) }
    }
}

#[derive(Default)]
pub struct Findings {
    pub sheets: Vec<String>,
    /// Where each entry starts and its DN, if places are named by those.
    pub entries: Vec<(Place, String)>,
    problems: Vec<(Place, Error)>,
    tallies: Vec<Tally>,
    refused: Remarks,
    warnings: Remarks,
    ignored: Remarks,
}

impl Findings {
    /// Such as `line 14`, or ``sheet `Staff`, row 14``.
    pub fn name(&self, place: Place) -> String {
        if let Some((_, dn)) = self.entries[..self.entries.partition_point(|&(start, _)| start <= place)].last() {
            return quote(dn);
        }
        match self.sheets.get(place.sheet as usize) {
            Some(sheet) => format!("sheet {}, row {}", quote(sheet), place.line),
            None => format!("line {}", place.line),
        }
    }

    /// Notes a problem. It fails once there are too many to go on.
    pub fn problem(&mut self, place: Place, error: Error) -> Result<(), Error> {
        self.problems.push((place, of_the_file(&error).at(self.name(place))));
        if self.problems.len() >= MAX_PROBLEMS {
            return Err(Error::invalid(format!("stopped looking after {MAX_PROBLEMS} problems")));
        }
        Ok(())
    }

    /// The value, or `None` once its failure is noted as a problem.
    pub fn check<T>(&mut self, place: Place, result: Result<T, Error>) -> Result<Option<T>, Error> {
        result.map(Some).or_else(|error| self.problem(place, error).map(|()| None))
    }

    pub fn warn(&mut self, place: impl Into<Option<Place>>, text: impl Into<String>) {
        let text = self.placed(place.into(), text.into());
        self.warnings.add(text);
    }

    /// Adds a name to the one warning that starts with `what`. However long the file, such a warning is listed.
    pub fn tally(&mut self, place: impl Into<Option<Place>>, what: &str, name: String) {
        let position = self.tallies.iter().position(|tally| tally.what == what).unwrap_or_else(|| {
            let (named, seen) = Default::default();
            self.tallies.push(Tally { first: place.into(), what: what.to_owned(), named, seen });
            self.tallies.len() - 1
        });
        let Tally { named, seen, .. } = &mut self.tallies[position];
        if seen.insert(name.clone()) && named.len() < MAX_NAMED {
            named.push(name);
        }
    }

    /// Notes what a sync goes on without.
    pub fn pass_over(&mut self, place: Place, error: &Error) {
        let hint = error.hint.as_ref().map(|hint| format!(" ({hint})")).unwrap_or_default();
        let text = self.placed(Some(place), format!("{}{hint}", error.message));
        self.refused.add(text);
    }

    pub fn ignore(&mut self, place: impl Into<Option<Place>>, text: impl Into<String>) {
        let text = self.placed(place.into(), text.into());
        self.ignored.add(text);
    }

    fn placed(&self, place: Option<Place>, text: String) -> String {
        match place {
            Some(place) => format!("{}: {text}", self.name(place)),
            None => text,
        }
    }

    pub fn problem_count(&self) -> usize {
        self.problems.len()
    }

    pub fn has_problems(&self) -> bool {
        !self.problems.is_empty()
    }

    /// The import with all that there is to say of it, or else every problem, the one that ended reading last.
    pub fn conclude(mut self, outcome: Result<Import, Error>) -> Result<Import, Error> {
        let tallies = std::mem::take(&mut self.tallies).into_iter().map(|Tally { first, what, named, seen }| {
            let more = (seen.len() > named.len()).then(|| format!("{} more", number(seen.len() - named.len())));
            let first = first.filter(|_| self.entries.is_empty());
            self.placed(first, format!("{what}: {}", list(named.into_iter().chain(more))))
        });
        let tallies = Vec::from_iter(tallies);
        self.problems.sort_by_key(|&(place, _)| place);
        let problems = self.problems.into_iter().map(|(_, problem)| problem);
        Error::gather(problems.chain(outcome.as_ref().err().cloned()).collect()).map_err(|first| {
            // Only the first problem's code reaches a program, which may be able to ask a person about another.
            let asks = first.others.iter().map(|other| other.code).find(|&code| is_a_question(code));
            asks.into_iter().fold(first, Error::coded)
        })?;
        let mut import = outcome?;
        import.account.ignored = self.ignored.finish();
        import.account.warnings = [tallies, self.warnings.finish()].concat();
        import.account.refused = self.refused.finish();
        Ok(import)
    }
}

/// Whether a choice about reading would settle the problem.
fn is_a_question(code: Code) -> bool {
    matches!(code, Code::UnknownHeader | Code::Namesake)
}

/// The error as a fault of the file, whatever a look-up called it, and with no place.
pub fn of_the_file(error: &Error) -> Error {
    let fault =
        Error::invalid(&error.message).coded(if is_a_question(error.code) { error.code } else { Code::Invalid });
    error.hint.iter().fold(fault, Error::with_hint)
}

/// One thing that is to be said of several.
struct Tally {
    first: Option<Place>,
    what: String,
    named: Vec<String>,
    seen: HashSet<String>,
}

#[derive(Default)]
struct Remarks {
    listed: Vec<String>,
    unlisted: usize,
}

impl Remarks {
    fn add(&mut self, remark: String) {
        if self.listed.len() < MAX_REMARKS {
            self.listed.push(remark);
        } else {
            self.unlisted += 1;
        }
    }

    fn finish(mut self) -> Vec<String> {
        self.listed.extend((self.unlisted > 0).then(|| format!("and {} more", number(self.unlisted))));
        self.listed
    }
}
