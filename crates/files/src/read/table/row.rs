//! What one row of a table says.

use std::rc::Rc;

use whocan_core::wording::quote;
use whocan_core::{Error, Permission, Permissions};

use super::columns::{Column, REMOVALS, Shape, key};
use super::draft::{Draft, Grant, Membership};
use super::people::Person;
use super::until::End;
use super::{Header, MAX_COLUMNS, too_wide, trim};
use crate::guard::unguard;
use crate::matrix::column_letters;
use crate::read::people::Sort;
use crate::read::{Members, Place, Reading};

/// What a spreadsheet writes in place of a formula that failed.
const FAILED_FORMULAS: [&str; 8] = ["#NAME?", "#REF!", "#VALUE!", "#N/A", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"];

pub const A_DATE: &str = "a date or time";

const YES: &str = "yes y true 1";
const NO: &str = "no n false 0";

/// What a cell holds instead of text. Such a value need not be what was typed: `007` is stored as 7.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unlike {
    Number,
    Logical,
    /// Its text is the date, and any time of day, in ISO 8601.
    Date,
    Other(&'static str),
}

pub struct Row<'a> {
    pub place: Place,
    pub header: &'a Header,
    pub cells: &'a [&'a str],
}

impl Row<'_> {
    /// Refuses a row whose cells cannot be trusted. Those in a column that is passed over may be anything.
    pub fn check(&self, reading: &mut Reading<'_>, draft: &Draft, unlike: &[(usize, Unlike)]) -> Result<(), Error> {
        if self.cells.len() > MAX_COLUMNS {
            return Err(too_wide());
        }
        for &(position, unlike) in unlike {
            let Some(column) = self.header.column_at(position) else { continue };
            let what = match (unlike, column) {
                (Unlike::Number | Unlike::Logical, Column::Active | Column::Disabled | Column::Action) => continue,
                (Unlike::Number, Column::Principal | Column::Group | Column::Member | Column::Id)
                    if draft.principals.lookup.takes_number(reading, self.place, self.cells[position]) =>
                {
                    continue;
                }
                (Unlike::Date, Column::Until) => continue,
                (Unlike::Date, _) => A_DATE,
                (Unlike::Number, _) => "a number",
                (Unlike::Logical, _) => "a logical value",
                (Unlike::Other(what), _) => what,
            };
            let wanted = if column == Column::Until { "a date" } else { "text" };
            return Err(Error::invalid(format!("column {} holds {what}, not {wanted}", column_letters(position)))
                .with_hint(format!("format the column as {wanted}, then type the value or paste values only")));
        }
        self.header.check_row(self.cells)?;
        self.header.check_passed_over(self.cells, reading.choices)?;
        let mut read = self.cells.iter().enumerate().filter(|&(position, _)| self.header.column_at(position).is_some());
        match read.find(|(_, cell)| FAILED_FORMULAS.contains(cell)) {
            Some((_, failed)) => Err(Error::invalid(format!("`{failed}` is a spreadsheet's error, not a value"))),
            None => Ok(()),
        }
    }

    pub fn add_to(&self, reading: &mut Reading<'_>, draft: &mut Draft) -> Result<(), Error> {
        let outcome = match self.header.shape {
            Shape::Entries => return self.grant(reading, draft),
            Shape::Memberships => self.membership(reading, draft),
            Shape::People => self.person(reading, draft),
        };
        reading.findings.check(self.place, outcome).map(drop)
    }

    fn untrimmed(&self, column: Column) -> &str {
        self.header.position(column).and_then(|position| self.cells.get(position)).copied().unwrap_or_default()
    }

    fn cell(&self, column: Column) -> &str {
        unguard(trim(self.untrimmed(column)))
    }

    fn optional(&self, column: Column) -> Option<&str> {
        Some(self.cell(column)).filter(|cell| !cell.is_empty())
    }

    fn required(&self, column: Column) -> Result<&str, Error> {
        self.optional(column).ok_or_else(|| Error::invalid(format!("the `{}` cell is empty", column.name())))
    }

    fn end(&self, reading: &mut Reading<'_>) -> Result<End, Error> {
        if !self.header.has(Column::Until) {
            return Ok(End::Kept);
        }
        Ok(reading.end(self.place, self.cell(Column::Until))?.map_or(End::Never, End::At))
    }

    /// Whether the cell has one of the words for yes, or one of those for no. `None` if it is empty.
    fn either(&self, column: Column, yes: &[&str], no: &[&str]) -> Result<Option<bool>, Error> {
        let Some(cell) = self.optional(column) else { return Ok(None) };
        let (word, first) = (key(cell), |words: &[&str]| quote(words[0].split(' ').next().unwrap_or_default()));
        match [yes, no].map(|words| words.iter().flat_map(|it| it.split(' ')).any(|known| known == word)) {
            [false, false] => Err(Error::invalid(format!("{} is not a value of `{}`", quote(cell), column.name()))
                .with_hint(format!("write {} or {}", first(yes), first(no)))),
            [is_yes, _] => Ok(Some(is_yes)),
        }
    }

    /// What the row says that those in the column are. The outer `None` is for what is left out, such as a device.
    fn sort_in(&self, reading: &mut Reading<'_>, column: Column) -> Option<Option<Sort>> {
        match &*key(self.cell(Column::Type)) {
            "" => Some(self.header.sort_in(column)),
            "group" | "microsoftgraphgroup" => Some(Some(Sort::Group)),
            "computer" | "device" | "contact" | "customer" | "serviceprincipal" | "foreignsecurityprincipal" => {
                let name = self.optional(column).unwrap_or(self.cell(Column::Type));
                reading.findings.tally(self.place, "left out, being neither user nor group", quote(name));
                None
            }
            "user" | "person" | "inetorgperson" | "microsoftgraphuser" => Some(Some(Sort::User)),
            // Such as `employee` or `owner`.
            _ => Some(self.header.sort_in(column)),
        }
    }

    fn membership(&self, reading: &mut Reading<'_>, draft: &mut Draft) -> Result<(), Error> {
        let (place, mode) = (self.place, reading.choices.members);
        let group = reading.choices.group.as_deref().map_or_else(|| self.required(Column::Group), Ok)?;
        let group = draft.principals.mention_group(group, place)?;
        // A group that is to have no members is named with none.
        if mode == Members::Replace {
            draft.listed.push((place, group));
            if self.optional(Column::Member).is_none() && self.header.width() == 2 {
                return Ok(());
            }
        }
        let Some(sort) = self.sort_in(reading, Column::Member) else { return Ok(()) };
        let cell = self.required(Column::Member)?;
        // Google lists those too who have only been invited, or are banned.
        if !matches!(&*key(self.cell(Column::Standing)), "" | "member" | "manager" | "owner") {
            reading.findings.tally(place, "left out, since their status is not that of a member", quote(cell));
            return Ok(());
        }
        let joins = self.either(Column::Action, &["add keep approve approved", YES], &[REMOVALS, NO])?;
        let joins = joins.unwrap_or(mode != Members::Remove);
        let end = self.end(reading)?;
        if !joins && matches!(end, End::At(_)) {
            let error = Error::invalid("the row takes a member out now, and also gives an end");
            return Err(error.with_hint("to take them out later, let the row add them, with that end"));
        }
        let known = draft.principals.lookup.by_lasting_id(reading, place, self.cell(Column::LastingId), sort, cell)?;
        let members = draft.principals.mention_each(reading, sort, known.as_deref().unwrap_or(cell), place)?;
        draft.memberships.extend(members.into_iter().map(|member| Membership { place, group, member, joins, end }));
        Ok(())
    }

    fn person(&self, reading: &mut Reading<'_>, draft: &mut Draft) -> Result<(), Error> {
        const INACTIVE: &str = "inactive disabled deactivate deactivated suspended archived terminated left";
        let column = if self.header.has(Column::Id) { Column::Id } else { Column::Email };
        let Some(sort) = self.sort_in(reading, column) else { return Ok(()) };
        let (place, sort, id) = (self.place, sort.unwrap_or(Sort::User), self.required(column)?);
        let is_disabled = self.either(Column::Disabled, &[YES], &[NO])?;
        let active = self.either(Column::Active, &[YES, "active enabled"], &[NO, INACTIVE, REMOVALS])?;
        let active = if is_disabled == Some(true) { Some(false) } else { active.or(is_disabled.map(|_| true)) };
        let parts =
            Vec::from_iter([Column::FirstName, Column::LastName].into_iter().filter_map(|it| self.optional(it)));
        let name = self.optional(Column::Name).map_or_else(|| parts.join(" "), str::to_owned);
        let email = self.cell(Column::Email).to_owned();
        let end = self.end(reading)?;
        if sort == Sort::Group && matches!(end, End::At(_)) {
            return Err(
                Error::invalid("a group cannot have an end").with_hint("give one to its entries or memberships")
            );
        }
        let lookup = &draft.principals.lookup;
        let known = lookup.by_lasting_id(reading, place, self.cell(Column::LastingId), Some(sort), id)?;
        let known = known.or_else(|| lookup.by_address(reading, place, &email, id, self.header.has_staff_numbers()));
        let principal = draft.principals.define(sort, known.as_deref().unwrap_or(id), &email, place);
        draft.people.push(Person { place, principal, name, email, active, end });
        for group in self.cell(Column::Groups).split(';').map(str::trim).filter(|group| !group.is_empty()) {
            let group = draft.principals.mention_group(group, place)?;
            let joins = reading.choices.members != Members::Remove;
            draft.memberships.push(Membership { place, group, member: principal, joins, end: End::Kept });
        }
        Ok(())
    }

    fn grant(&self, reading: &mut Reading<'_>, draft: &mut Draft) -> Result<(), Error> {
        let place = self.place;
        let (path, kind) = (self.untrimmed(Column::Path), self.cell(Column::Kind));
        // The console's list of one principal's entries has these too.
        if kind == "master ACL" {
            reading.findings.tally(place, "entries of master ACLs, which only a bundle sets", quote(trim(path)));
            return Ok(());
        }
        let Some(sort) = self.sort_in(reading, Column::Principal) else { return Ok(()) };
        let element = self.required(Column::Path).and_then(|_| draft.elements.mention(reading, path, kind, place));
        let element = reading.findings.check(place, element)?;
        let principals =
            self.required(Column::Principal).and_then(|it| draft.principals.mention_each(reading, sort, it, place));
        let principals = reading.findings.check(place, principals)?;
        let mut said = |column| {
            let supported = permissions(self.cell(column)).and_then(|named| {
                element.map_or(Ok(()), |element| draft.elements.kind(element).check(named)).map(|()| named)
            });
            reading.findings.check(place, supported)
        };
        let (allow, deny) = (said(Column::Allow)?, said(Column::Deny)?);
        let entry = allow.zip(deny).filter(|_| self.header.has(Column::Until));
        let ends = entry.map(|entry| reading.ends(place, self.cell(Column::Until), entry.into())).transpose();
        let ends = reading.findings.check(place, ends)?.flatten().map(Rc::new);
        for principal in principals.into_iter().flatten() {
            match (element, allow, deny) {
                (Some(element), Some(allow), Some(deny)) => draft.grants.push(Grant {
                    place,
                    element,
                    principal,
                    allow,
                    deny,
                    on_documents: None,
                    ends: ends.clone(),
                }),
                _ => draft.faulty.push((place, principal)),
            }
        }
        Ok(())
    }
}

pub fn permissions(text: &str) -> Result<Permissions, Error> {
    let names = text.split(|character: char| character.is_whitespace() || ",|;".contains(character));
    names.filter(|name| !name.is_empty()).map(str::parse::<Permission>).collect()
}
