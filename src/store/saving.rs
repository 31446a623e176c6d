//! Saving what a screen lists as a spreadsheet.

use leptos::prelude::*;
use whocan_files::Destination;

use super::Store;
use crate::platform::browser::save_file;

impl Store {
    /// A name for an export of the world, which says so if that is not the present, committed one.
    pub fn file_name(self, subject: &str) -> String {
        match &*self.moment.read_untracked() {
            Some(moment) => format!("{subject} at revision {}", moment.revision),
            None if self.staged.read_untracked().actions.is_empty() => subject.to_owned(),
            None => format!("{subject} with staged changes"),
        }
    }

    /// Saves rows as `NAME.csv`, in which every cell stays text.
    ///
    /// A long file is written while the reader goes on to other screens, so `rows` must not read signals.
    pub fn save_csv(self, name: &str, columns: &[&str], rows: Box<dyn Iterator<Item = Vec<String>>>) {
        let (name, lines) = (format!("{name}.csv"), whocan_files::csv(Destination::Download, columns, rows));
        self.toasts.attend(format!("Writing {name}"), async move { save_file(&name, "text/csv", lines).await });
    }
}
