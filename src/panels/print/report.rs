//! What a printed report says, as plain text.

use leptos::prelude::*;
use whocan_core::wording::{count, number};

use crate::platform::browser::{exact_time, now};
use crate::store::words::name_and_id;
use crate::store::{Connection, Moment, Store};

/// The browser lays out every page before it answers again, which for more rows than this takes too long.
pub const MOST_ROWS: usize = 10_000;

pub(super) type Rows = Box<dyn ExactSizeIterator<Item = Vec<String>>>;

pub(super) struct Table {
    pub heading: String,
    /// Each one's heading, and its share of the width.
    pub columns: Vec<(String, u8)>,
    pub rows: Rows,
}

pub(super) enum Part {
    Note(String),
    Table(Table),
}

#[derive(Default)]
pub struct Report {
    pub(super) title: String,
    pub(super) facts: Vec<(&'static str, String)>,
    /// The state that it is of, in a few words for the foot of each page.
    pub(super) edition: String,
    pub(super) parts: Vec<Part>,
    pub(super) is_wide: bool,
    pub(super) csv: Option<Box<dyn Fn(()) + Send + Sync>>,
}

impl Report {
    /// `edition` says which state it is of, such as `revision 41`.
    pub fn new(title: impl Into<String>, edition: String) -> Self {
        Self { title: title.into(), edition, ..Self::default() }
    }

    /// A report of what the screens show, which says of which revision and moment that is.
    pub fn of_the_world(store: Store, title: String) -> Self {
        let revision = store.revision.get();
        let (edition, state) = match store.moment.get() {
            Some(Moment { revision, at: Some(at), is_future: true, .. }) => (
                format!("a forecast from revision {revision}"),
                format!("The future: {}, after every ending up to then, if nothing else changes.", exact_time(at)),
            ),
            Some(Moment { revision: then, at, .. }) => (
                format!("the past, revision {then}"),
                format!(
                    "The past, as it was {}. The latest revision is {revision}.",
                    at.map_or("before the first change".to_owned(), |at| format!("from {}", exact_time(at)))
                ),
            ),
            None if store.world.get() != store.committed.get() => (
                format!("revision {revision} with staged changes"),
                "Not in force: this includes staged changes, which nobody has committed.".to_owned(),
            ),
            None if matches!(store.connection.get(), Connection::Offline(_)) => (
                format!("revision {revision}"),
                "As last heard from the server, which is out of reach. There may be later revisions.".to_owned(),
            ),
            None => (format!("revision {revision}"), "The present, as committed.".to_owned()),
        };
        let shown = store.moment.read().as_ref().map_or(revision, |moment| moment.revision);
        Self::new(title, edition).fact("Revision", shown.to_string()).fact("State", state)
    }

    /// A line under the title. One without a value is left out.
    pub fn fact(mut self, term: &'static str, value: impl Into<Option<String>>) -> Self {
        self.facts.extend(value.into().map(|value| (term, value)));
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.parts.push(Part::Note(text.into()));
        self
    }

    /// Each column has a heading and a share of the width. The rows are worked out only if the report is short enough.
    pub fn table(
        mut self,
        heading: impl Into<String>,
        columns: &[(&str, u8)],
        rows: impl ExactSizeIterator<Item = Vec<String>> + 'static,
    ) -> Self {
        let columns = columns.iter().map(|&(heading, share)| (heading.to_owned(), share)).collect();
        self.parts.push(Part::Table(Table { heading: heading.into(), columns, rows: Box::new(rows) }));
        self
    }

    /// On paper that is turned on its side.
    pub fn wide(self) -> Self {
        Self { is_wide: true, ..self }
    }

    /// What saves the same as CSV, which is offered if the report is too long.
    pub fn or_csv(self, save: impl Fn(()) + Send + Sync + 'static) -> Self {
        Self { csv: Some(Box::new(save)), ..self }
    }

    /// Why it is not printed, if it is too long.
    pub(super) fn excess(&self) -> Option<String> {
        let rows = self.parts.iter().map(|part| if let Part::Table(table) = part { table.rows.len() } else { 0 }).sum();
        let advice = if self.csv.is_some() { "Narrow it, or save it as CSV." } else { "Choose less at a time." };
        (rows > MOST_ROWS).then(|| {
            format!(
                "Too long to print: it has {}, and the limit is {}. {advice}",
                count(rows, "row"),
                number(MOST_ROWS)
            )
        })
    }

    /// With who prints it and when. If it is too long it says only that, since a part could be taken for the whole.
    pub(super) fn signed(mut self, store: Store) -> Self {
        if let Some(excess) = self.excess() {
            self.parts = vec![Part::Note(excess)];
        }
        let (committed, time) = (store.committed.get(), exact_time(now() / 60 * 60));
        self.edition += &format!(", printed {time}");
        self.fact("Printed", format!("{time}, by {}", name_and_id(committed.directory(), store.me)))
    }
}
