//! Saving what a screen lists as a spreadsheet, under a name that says what the file holds and of which moment.

use leptos::prelude::*;
use whocan_core::{Capability, ElementId, Repository, Revision};
use whocan_files::Destination;

use super::Store;
use crate::platform::browser::{local_date, now, save_file};

/// File systems cut a name at 255 bytes. With these bounds, what ends the name is never what is lost.
const SUBJECT_BYTES: usize = 90;
const FILTER_BYTES: usize = 80;

/// What an export holds. A bare subject, such as `"people"`, is all of it, as the screens show it.
#[derive(Clone, Default)]
pub struct Extract {
    subject: String,
    filters: Vec<String>,
    is_partial: bool,
    is_committed: bool,
}

impl Extract {
    pub fn of(subject: impl Into<String>) -> Self {
        Self { subject: subject.into(), ..Self::default() }
    }

    /// About one element. Many share a name, so the containers follow it, nearest first.
    pub fn within(mut self, repository: &Repository, element: Option<ElementId>) -> Self {
        for above in element.into_iter().flat_map(|id| repository.ancestors(id)).filter(|id| !id.is_built_in()) {
            self.subject += &format!(" in {}", repository.name(above));
        }
        self
    }

    /// Narrowed by the reader, in words such as `inactive only`.
    pub fn filtered(mut self, filter: Option<impl Into<String>>) -> Self {
        self.filters.extend(filter.map(Into::into));
        self
    }

    /// Narrowed to what matches the text of a filter box, if it has any.
    pub fn matching(self, text: &str) -> Self {
        self.filtered(Some(text.trim()).filter(|text| !text.is_empty()).map(|text| format!("matching '{text}'")))
    }

    /// Whether it may lack something that the reader did not filter out, such as what they may not see.
    pub fn partial(self, is_partial: bool) -> Self {
        Self { is_partial: self.is_partial || is_partial, ..self }
    }

    /// Made from what is committed now, although the screens may show staged changes or the past.
    pub fn committed(self) -> Self {
        Self { is_committed: true, ..self }
    }

    fn name(&self, date: Option<&str>, revision: Revision, tense: Tense) -> String {
        let mut name = portable(&self.subject, SUBJECT_BYTES);
        if !self.filters.is_empty() {
            name = format!("{name}, {}", portable(&self.filters.join(", "), FILTER_BYTES));
        }
        let revision = format!("revision {revision}");
        let facts = [
            self.is_partial.then_some("partial"),
            (tense == Tense::Past).then_some("past"),
            (tense == Tense::Future).then_some("future"),
            date,
            Some(&revision),
            (tense == Tense::Staged).then_some("with staged changes"),
        ];
        format!("{name} ({})", Vec::from_iter(facts.into_iter().flatten()).join(", "))
    }
}

impl<T: AsRef<str> + ?Sized> From<&T> for Extract {
    fn from(subject: &T) -> Self {
        Self::of(subject.as_ref())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Tense {
    Past,
    Present,
    Staged,
    Future,
}

/// The text in at most `bytes`, without the characters that some file system refuses.
fn portable(text: &str, bytes: usize) -> String {
    let is_refused = |character: char| character.is_control() || r#"/\:*?"<>|"#.contains(character);
    let mut kept = String::new();
    for character in text.chars() {
        if kept.len() + character.len_utf8() > bytes {
            return kept + "…";
        }
        kept.push(if is_refused(character) { '_' } else { character });
    }
    kept
}

impl Store {
    /// Such as `people, inactive only (past, 2026-12-20, revision 41)`, without an extension.
    pub fn file_name(self, extract: impl Into<Extract>) -> String {
        let extract = extract.into();
        let (at, revision, tense) = untrack(|| match &*self.moment.read() {
            Some(moment) if !extract.is_committed => {
                (moment.at, moment.revision, if moment.is_future { Tense::Future } else { Tense::Past })
            }
            _ if extract.is_committed || self.world.get() == self.committed.get() => {
                (Some(now()), self.revision.get(), Tense::Present)
            }
            _ => (Some(now()), self.revision.get(), Tense::Staged),
        });
        extract.name(at.map(local_date).as_deref(), revision, tense)
    }

    /// Whether the reader's copy may lack elements or entries, so that what lists them is partial.
    pub fn sees_only_part(self) -> bool {
        !untrack(|| self.may(Capability::SeeEverything))
    }

    /// As [`Store::save_csv`], for rows with one more cell, which says what ends. It is left out where nothing can.
    pub fn save_csv_with_ends(self, name: &str, columns: &[&str], rows: Box<dyn Iterator<Item = Vec<String>>>) {
        let mut columns = columns.to_vec();
        columns.extend(self.world.read_untracked().next_end().map(|_| "ends"));
        let width = columns.len();
        let cut = move |mut row: Vec<String>| {
            row.truncate(width);
            row
        };
        self.save_csv(name, &columns, Box::new(rows.map(cut)));
    }

    /// Saves rows as `NAME.csv`, in which every cell stays text. The name comes from [`Store::file_name`].
    ///
    /// A long file is written while the reader goes on to other screens, so `rows` must not read signals.
    pub fn save_csv(self, name: &str, columns: &[&str], rows: Box<dyn Iterator<Item = Vec<String>>>) {
        let (name, lines) = (format!("{name}.csv"), whocan_files::csv(Destination::Download, columns, rows));
        self.toasts.attend(format!("Writing {name}"), async move { save_file(&name, "text/csv", lines).await });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DATE: Option<&str> = Some("2026-12-20");

    #[test]
    fn a_name_gives_the_moment() {
        let name = |date, tense| Extract::from("people").matching(" ").name(date, 41, tense);
        assert_eq!(name(DATE, Tense::Present), "people (2026-12-20, revision 41)");
        assert_eq!(name(DATE, Tense::Staged), "people (2026-12-20, revision 41, with staged changes)");
        assert_eq!(name(DATE, Tense::Past), "people (past, 2026-12-20, revision 41)");
        assert_eq!(name(None, Tense::Past), "people (past, revision 41)");
    }

    #[test]
    fn a_name_gives_the_filters_and_says_if_the_file_is_partial() {
        let extract = Extract::of("access of bob").filtered(Some("WRITE only")).matching("/News").partial(true);
        assert_eq!(
            extract.name(DATE, 41, Tense::Present),
            "access of bob, WRITE only, matching '_News' (partial, 2026-12-20, revision 41)"
        );
    }

    #[test]
    fn a_name_says_where_its_element_is() {
        let repository = crate::fixture::repository();
        let extract = Extract::of("2026").within(&repository, Some(crate::fixture::element(&repository, "/News/2026")));
        assert_eq!(extract.name(None, 41, Tense::Present), "2026 in News (revision 41)");
    }

    #[test]
    fn long_names_never_crowd_out_the_moment() {
        let long = "é".repeat(300);
        let name = Extract::of(&long).matching(&long).partial(true).name(DATE, 4_000_000_000, Tense::Staged);
        assert!(name.len() + " (99).csv".len() <= 255, "{} bytes", name.len());
        assert!(name.ends_with("é… (partial, 2026-12-20, revision 4000000000, with staged changes)"));
    }
}
