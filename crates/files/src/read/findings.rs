//! What reading has to say about a file: its problems in the file's order, its warnings and what was ignored.

use whocan_core::Error;
use whocan_core::wording::{number, quote};

/// Past this many problems a file is the wrong file, and looking further only delays the answer.
const MAX_PROBLEMS: usize = 200;

/// The most warnings, and the most ignored things, that are listed one by one.
const MAX_REMARKS: usize = 50;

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
    problems: Vec<(Place, Error)>,
    warnings: Remarks,
    ignored: Remarks,
}

impl Findings {
    /// Such as `line 14`, or ``sheet `Staff`, row 14``.
    pub fn name(&self, place: Place) -> String {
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

    /// The outcome with what was ignored and the warnings, or else every problem, the one that ended reading last.
    pub fn conclude<T>(mut self, outcome: Result<T, Error>) -> Result<(T, Vec<String>, Vec<String>), Error> {
        self.problems.sort_by_key(|&(place, _)| place);
        let problems = self.problems.into_iter().map(|(_, problem)| problem);
        Error::gather(problems.chain(outcome.as_ref().err().cloned()).collect())?;
        Ok((outcome?, self.ignored.finish(), self.warnings.finish()))
    }
}

/// The error as a fault of the file, whatever a look-up called it, and with no place.
pub fn of_the_file(error: &Error) -> Error {
    error.hint.iter().fold(Error::invalid(&error.message), Error::with_hint)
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
