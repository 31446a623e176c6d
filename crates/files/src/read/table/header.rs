//! A table's header: finding it, and knowing which cell is which.

use whocan_core::Error;
use whocan_core::wording::{count, quote};

use super::trim;

const HEADERS: &str = "a header is `path,kind,principal,allow,deny` or `group,member`";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Path,
    Kind,
    Principal,
    Allow,
    Deny,
    Group,
    Member,
}

impl Column {
    const ALL: [Self; 7] =
        [Self::Path, Self::Kind, Self::Principal, Self::Allow, Self::Deny, Self::Group, Self::Member];

    pub fn name(self) -> &'static str {
        ["path", "kind", "principal", "allow", "deny", "group", "member"][self as usize]
    }

    fn named(cell: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|column| column.name().eq_ignore_ascii_case(trim(cell)))
    }

    /// The column that the cell names, or nearly does.
    fn resembling(cell: &str) -> Option<Self> {
        let typed = Some(trim(cell)).filter(|cell| cell.len() < 16)?.to_lowercase();
        let is_near = |name: &str| {
            typed.starts_with(name) && !typed.contains(' ') || strsim::osa_distance(&typed, name) <= 1 + name.len() / 6
        };
        Self::ALL.into_iter().find(|column| is_near(column.name()))
    }

    fn is_for_memberships(self) -> bool {
        matches!(self, Self::Group | Self::Member)
    }
}

/// The column of each cell. `None` is a column with no name, which must stay empty.
pub struct Header(Vec<Option<Column>>);

impl Header {
    /// Whether the row is meant as a header: it names a column, and names or nearly names another.
    pub fn is_attempted_in(cells: &[&str]) -> bool {
        cells.iter().any(|cell| Column::named(cell).is_some())
            && cells.iter().filter_map(|cell| Column::resembling(cell)).count() > 1
    }

    pub fn missing() -> Error {
        Error::invalid("there is no header").with_hint(format!("{HEADERS}, separated by commas, semicolons or tabs"))
    }

    /// The header, and all that is wrong with it.
    pub fn parse(cells: &[&str]) -> (Self, Vec<Error>) {
        let (mut header, mut problems) = (Self(Vec::new()), Vec::new());
        for cell in cells.iter().map(|cell| trim(cell)) {
            let meant = Column::resembling(cell);
            match Column::named(cell) {
                Some(column) if header.has(column) => {
                    problems.push(Error::invalid(format!("there are two `{}` columns", column.name())));
                }
                None if !cell.is_empty() => {
                    let hint = meant.map_or(HEADERS.to_owned(), |meant| format!("did you mean `{}`?", meant.name()));
                    problems.push(Error::invalid(format!("unknown column {}", quote(cell))).with_hint(hint));
                }
                _ => {}
            }
            header.0.push(meant);
        }
        problems.extend(header.gaps().into_iter().map(|gap| Error::invalid(gap).with_hint(HEADERS)));
        (header, problems)
    }

    fn gaps(&self) -> Vec<String> {
        let any =
            |for_memberships| self.0.iter().flatten().any(|column| column.is_for_memberships() == for_memberships);
        let needed: &[&[Column]] = match (any(true), any(false)) {
            (true, true) => return vec!["the header mixes columns of an ACL table and a membership table".to_owned()],
            (true, false) => &[&[Column::Group], &[Column::Member]],
            (false, _) => &[&[Column::Path], &[Column::Principal], &[Column::Allow, Column::Deny]],
        };
        let absent = needed.iter().filter(|choices| !choices.iter().any(|&column| self.has(column)));
        absent.map(|choices| format!("there is no `{}` column", choices[0].name())).collect()
    }

    pub fn position(&self, column: Column) -> Option<usize> {
        self.0.iter().position(|&here| here == Some(column))
    }

    pub fn has(&self, column: Column) -> bool {
        self.position(column).is_some()
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().flatten().map(|column| column.name().to_owned()).collect()
    }

    pub fn is_repeated_in(&self, cells: &[&str]) -> bool {
        let mut columns = self.0.iter().enumerate();
        columns.all(|(position, &column)| cells.get(position).and_then(|cell| Column::named(cell)) == column)
    }

    /// Refuses a row whose cells may have slipped into the wrong columns, or been cut off.
    pub fn check_row(&self, cells: &[&str]) -> Result<(), Error> {
        const QUOTE_IT: &str = "put quotes around a cell that holds the delimiter";
        let is_filled = |position: usize| cells.get(position).is_some_and(|cell| !trim(cell).is_empty());
        let is_nameless = |position: usize| self.0.get(position).copied().flatten().is_none();
        if let Some(position) = (0..cells.len()).find(|&position| is_nameless(position) && is_filled(position)) {
            let message = format!("{} is in column {}, which has no name", quote(cells[position]), position + 1);
            return Err(Error::invalid(message).with_hint(QUOTE_IT));
        }
        let permissions = [Column::Allow, Column::Deny].map(|column| self.position(column));
        // Unquoted, an allowed `READ,WRITE` would deny WRITE, and leave only an empty cell too many to show for it.
        let has_spilled =
            cells.len() > self.0.len() && permissions.iter().all(|position| position.is_some_and(is_filled));
        // A row with no permissions takes an entry out, which a row that was cut short must not do.
        let is_cut = permissions.iter().flatten().min().is_some_and(|&first| cells.len() <= first);
        if has_spilled || is_cut {
            let message = format!("the row has {}, and the header {}", count(cells.len(), "cell"), self.0.len());
            return Err(Error::invalid(message).with_hint(if is_cut { "give every column a cell" } else { QUOTE_IT }));
        }
        Ok(())
    }

    pub fn width(&self) -> usize {
        self.0.len()
    }
}
