//! A table's header: finding it, and knowing which cell is which.

use whocan_core::wording::{count, list, quote};
use whocan_core::{Code, Error};

use super::columns::{Column, Shape, is_a_member_list, is_of_staff_numbers, is_of_users, key, may_be_of_ends};
use super::trim;
use crate::COLUMNS;
use crate::read::people::Sort;
use crate::read::{Choices, Members};

const HEADERS: &str = "a header is `path,kind,principal,allow,deny`, `group,member` or `id,name,email,active`; \
                       you can say what other columns are (`--column HEADING=principal`). \
                       A matrix has `path`, then names such as `group:editors`";

/// The headers of reports, whose rows are what people hold by any route. As entries they would say something else.
const REPORTS: [&str; 2] = ["user kind path permissions", "user name kind path permission why"];

/// One cell of a header.
struct Heading {
    text: String,
    /// As it is compared, or the column that it has been said to be.
    key: String,
    is_told: bool,
    /// `None` is passed over. If it has no text either, it must stay empty.
    column: Option<Column>,
}

impl Heading {
    fn all(cells: &[&str], choices: &Choices) -> Vec<Self> {
        let heading = |cell: &&str| {
            let text = trim(cell).to_owned();
            let told = told(choices, &text);
            Self { is_told: told.is_some(), key: told.unwrap_or_else(|| key(&text)), text, column: None }
        };
        cells.iter().map(heading).collect()
    }

    fn is_passed_over(&self) -> bool {
        self.column.is_none() && !self.text.is_empty()
    }

    fn way_to_ignore(&self) -> String {
        format!("If it means nothing here, say so ({})", quote(&format!("--column '{}=ignore'", self.text)))
    }
}

pub struct Header {
    pub shape: Shape,
    headings: Vec<Heading>,
}

impl Header {
    /// Whether the row is meant as a header: it names a column, and names or nearly names another.
    pub fn is_attempted_in(cells: &[&str], choices: &Choices) -> bool {
        let mut headings = Heading::all(cells, choices);
        headings.retain(|heading| !heading.text.is_empty() && !heading.text.starts_with('/'));
        if headings.iter().any(|heading| heading.is_told) {
            return true;
        }
        if let [only] = &headings[..] {
            // Alone, a word is more often a title.
            let lists_members = Shape::Memberships.column_named(&only.key).is_some_and(|(it, _)| it == Column::Member);
            return lists_members && (choices.group.is_some() || only.key == "id" || only.key.len() > 12);
        }
        Shape::ALL.into_iter().any(|shape| {
            let is_named = |heading: &&Heading| shape.column_named(&heading.key).is_some();
            let is_near = |heading: &&Heading| is_named(heading) || shape.column_resembling(&heading.key).is_some();
            headings.iter().any(|heading| is_named(&heading)) && headings.iter().filter(is_near).count() > 1
        })
    }

    /// Whether some table has a column of this name.
    pub fn knows(cell: &str) -> bool {
        Shape::ALL.iter().any(|shape| shape.column_named(&key(cell)).is_some())
    }

    pub fn missing() -> Error {
        Error::invalid("there is no header").coded(Code::UnknownHeader).with_hint(HEADERS)
    }

    /// Why a row that stands where a header would is none.
    pub fn refusal_of(cells: &[&str], choices: &Choices) -> Error {
        Self::parse(cells, choices).1.into_iter().next().unwrap_or_else(Self::missing)
    }

    pub fn check_choices(choices: &Choices) -> Result<(), Error> {
        let Some((_, unknown)) = choices.columns.iter().find(|(_, it)| !COLUMNS.contains(&&*it.to_ascii_lowercase()))
        else {
            return Ok(());
        };
        Err(Error::invalid(format!("no column is called {}", quote(unknown)))
            .with_hint(format!("there are {}", list(COLUMNS))))
    }

    /// The header, and all that is wrong with it.
    pub fn parse(cells: &[&str], choices: &Choices) -> (Self, Vec<Error>) {
        let mut headings = Heading::all(cells, choices);
        let shape = shape_of(&headings, choices);
        let mut problems = Vec::new();
        for &(column, _) in shape.columns() {
            let rank = |it: &Heading| {
                shape.column_named(&it.key).filter(|found| found.0 == column).map(|found| (!it.is_told, found.1))
            };
            let Some(best) = headings.iter().filter_map(rank).min() else { continue };
            // With two columns of principals, passing over either would give the other's entry to the wrong one.
            let is_rival = |it: &&mut Heading| {
                rank(it).is_some_and(|rank| rank == best || column == Column::Principal && best.0 && best.1 > 0)
            };
            let mut rivals = headings.iter_mut().filter(is_rival);
            rivals.next().into_iter().for_each(|first| first.column = Some(column));
            problems
                .extend(rivals.next().map(|_| Error::invalid(format!("there are two `{}` columns", column.name()))));
        }
        let header = Self { shape, headings };
        for heading in header.headings.iter().filter(|heading| heading.is_passed_over() && !heading.is_told) {
            let lacked = shape.column_resembling(&heading.key).filter(|&column| !header.has(column));
            let lacked = lacked.filter(|column| {
                matches!(column, Column::Allow | Column::Active | Column::Action | Column::Until)
                    || header.lacks(*column)
            });
            if let Some(meant) = shape.risks(&heading.key).or(lacked).filter(|_| problems.is_empty()) {
                let error = Error::invalid(format!("unknown column {}", quote(&heading.text)));
                problems.push(error.with_hint(format!("did you mean `{}`? {}", meant.name(), heading.way_to_ignore())));
            }
        }
        if problems.is_empty() {
            problems.extend(header.refusal(choices));
        }
        (header, problems.into_iter().map(|problem| problem.coded(Code::UnknownHeader)).collect())
    }

    /// Whether the table needs the column, and has neither it nor one that would do in its place.
    fn lacks(&self, column: Column) -> bool {
        self.shape.needs().iter().any(|any| any.contains(&column) && !any.iter().any(|&it| self.has(it)))
    }

    fn refusal(&self, choices: &Choices) -> Option<Error> {
        let keys = Vec::from_iter(self.headings.iter().map(|heading| &*heading.key)).join(" ");
        if REPORTS.contains(&keys.trim_end_matches(" until")) && choices.columns.is_empty() {
            let error = Error::invalid("this is a report of what people hold by any route, and not a list of entries");
            return Some(error.with_hint("import the ACL table instead"));
        }
        let absent = self.shape.needs().iter().map(|any| any[0]).filter(|&column| self.lacks(column));
        let absent = Vec::from_iter(absent.filter(|&column| column != Column::Group || choices.group.is_none()));
        let written = Vec::from_iter(self.headings.iter().map(|heading| &*heading.text)).join(",");
        let gaps = Vec::from_iter(absent.iter().map(|column| format!("`{}`", column.name()))).join(" or ");
        let is_foreign = self.headings.iter().all(|heading| !heading.is_told && !Self::knows(&heading.text));
        let lack = if is_foreign { "column of a known name".to_owned() } else { format!("{gaps} column") };
        let error = Error::invalid(format!("the header {} has no {lack}", quote(written.trim_matches(','))));
        match absent[..] {
            [] => None,
            [Column::Group] => Some(error.with_hint("if it lists one group's members, say which (`--group`)")),
            _ => Some(error.with_hint(HEADERS)),
        }
    }

    pub fn position(&self, column: Column) -> Option<usize> {
        self.headings.iter().position(|heading| heading.column == Some(column))
    }

    pub fn has(&self, column: Column) -> bool {
        self.position(column).is_some()
    }

    pub fn column_at(&self, position: usize) -> Option<Column> {
        self.headings.get(position)?.column
    }

    /// What the column's own name says of those in it, as `User` and `Group` do.
    pub fn sort_in(&self, column: Column) -> Option<Sort> {
        let key = &*self.headings[self.position(column)?].key;
        if is_of_users(key) { Some(Sort::User) } else { matches!(key, "group" | "groupname").then_some(Sort::Group) }
    }

    pub fn has_staff_numbers(&self) -> bool {
        self.position(Column::Id).is_some_and(|position| is_of_staff_numbers(&self.headings[position].key))
    }

    /// Each column that is read, with what the file calls it if that is something else.
    pub fn names(&self) -> Vec<String> {
        let name = |heading: &Heading| {
            let name = heading.column?.name();
            Some(if key(&heading.text) == key(name) {
                name.to_owned()
            } else {
                format!("{} as {name}", quote(&heading.text))
            })
        };
        self.headings.iter().filter_map(name).collect()
    }

    pub fn passed_over(&self) -> Vec<String> {
        self.headings.iter().filter(|heading| heading.is_passed_over()).map(|heading| quote(&heading.text)).collect()
    }

    /// The heading of a column that is passed over, although it may be meant as `until`.
    pub fn unread_end(&self) -> Option<&str> {
        let mut unread = self.headings.iter().filter(|heading| heading.is_passed_over() && !heading.is_told);
        unread.find(|heading| may_be_of_ends(&heading.key) && !self.has(Column::Until)).map(|heading| &*heading.text)
    }

    pub fn is_repeated_in(&self, cells: &[&str]) -> bool {
        let mut headings = self.headings.iter().enumerate();
        headings.all(|(position, it)| cells.get(position).map_or("", |cell| trim(cell)).eq_ignore_ascii_case(&it.text))
    }

    /// Refuses a row whose cells may have slipped into the wrong columns, or been cut off.
    pub fn check_row(&self, cells: &[&str]) -> Result<(), Error> {
        const QUOTE_IT: &str = "put quotes around a cell that holds the delimiter";
        let is_filled = |position: usize| cells.get(position).is_some_and(|cell| !trim(cell).is_empty());
        let is_nameless = |position: usize| self.headings.get(position).is_none_or(|heading| heading.text.is_empty());
        if let Some(position) = (0..cells.len()).find(|&position| is_nameless(position) && is_filled(position)) {
            let message = format!("{} is in column {}, which has no name", quote(cells[position]), position + 1);
            return Err(Error::invalid(message).with_hint(QUOTE_IT));
        }
        let permissions = [Column::Allow, Column::Deny].map(|column| self.position(column));
        // Unquoted, an allowed `READ,WRITE` would deny WRITE, and leave only an empty cell too many to show for it.
        let has_spilled =
            cells.len() > self.width() && permissions.iter().all(|position| position.is_some_and(is_filled));
        // A row with no permissions takes an entry out, which a row that was cut short must not do.
        let is_cut = permissions.iter().flatten().min().is_some_and(|&first| cells.len() <= first);
        if has_spilled || is_cut {
            let message = format!("the row has {}, and the header {}", count(cells.len(), "cell"), self.width());
            return Err(Error::invalid(message).with_hint(if is_cut { "give every column a cell" } else { QUOTE_IT }));
        }
        Ok(())
    }

    /// Refuses a row that would give access, where a column that is passed over says to take it away.
    pub fn check_passed_over(&self, cells: &[&str], choices: &Choices) -> Result<(), Error> {
        let is_moot = |column: &Column| match column {
            Column::Action => self.has(*column) || choices.members == Members::Remove,
            Column::Active => self.has(*column) || self.has(Column::Disabled),
            _ => false,
        };
        for (heading, cell) in self.headings.iter().zip(cells).filter(|(it, _)| it.column.is_none() && !it.is_told) {
            let Some(home) = self.shape.home_of(trim(cell)).filter(|column| !is_moot(column)) else { continue };
            let advice = match home {
                Column::Deny => "a row denies by its `deny` column, and with no permissions takes its entry out".into(),
                _ => format!("call the column `{}`", home.name()),
            };
            let message = format!("the column {} says {}, but is not read", quote(&heading.text), quote(trim(cell)));
            let hint = format!("{advice}. {}", heading.way_to_ignore());
            return Err(Error::invalid(message).coded(Code::UnknownHeader).with_hint(hint));
        }
        Ok(())
    }

    pub fn width(&self) -> usize {
        self.headings.len()
    }
}

/// The column that a heading has been said to be.
pub fn told(choices: &Choices, heading: &str) -> Option<String> {
    let words = |text: &str| String::from_iter(text.split_whitespace()).to_lowercase();
    let told = choices.columns.iter().find(|(named, _)| words(named) == words(heading));
    told.map(|(_, column)| column.to_ascii_lowercase())
}

fn shape_of(headings: &[Heading], choices: &Choices) -> Shape {
    let keys = Vec::from_iter(headings.iter().map(|heading| heading.key.clone()));
    let has = |shape: Shape, column| keys.iter().any(|key| shape.column_named(key).is_some_and(|(it, _)| it == column));
    let has_key = |wanted: [&str; 4]| keys.iter().any(|key| wanted.contains(&&**key));
    if has_key(["path", "folder", "allow", "deny"])
        || has(Shape::Entries, Column::Path) && has(Shape::Entries, Column::Allow)
    {
        Shape::Entries
    } else if has(Shape::Memberships, Column::Group) || choices.group.is_some() || is_a_member_list(&keys) {
        Shape::Memberships
    } else {
        Shape::People
    }
}
