//! The `until` column: moments as people and spreadsheets write them, and the ends that stay where there is no such column.

use std::collections::BTreeMap;

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use whocan_core::bundle::BundleElement;
use whocan_core::wording::quote;
use whocan_core::{Acl, Error, Permission, Permissions, Principal, Repository, Timestamp, Until};

use crate::read::{Place, Reading, stored};

/// When each of an entry's allowed permissions ends. One that is not there has no end.
pub type Ends = BTreeMap<Permission, Until>;

/// What a row says of the end of a membership or an account.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// Nothing: the table has no such column.
    Kept,
    Never,
    At(Until),
}

impl End {
    /// As a bundle has it, where what is left out stays.
    pub fn in_bundle(self) -> Option<Option<Until>> {
        match self {
            Self::Kept => None,
            Self::Never => Some(None),
            Self::At(until) => Some(Some(until)),
        }
    }
}

/// The ways to write a day that can be read in only one way.
const DAYS: [&str; 8] =
    ["%Y-%m-%d", "%Y/%m/%d", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y", "%Y.%m.%d"];

const FORMS: &str = "write a date as 2027-03-31, or a moment as 2027-03-31 17:00 or 2027-03-31T17:00:00Z";

/// The zone of whoever imports.
fn zone(name: Option<&str>) -> Result<TimeZone, Error> {
    let Some(name) = name else { return Ok(TimeZone::UTC) };
    DateTimeParser::new().parse_time_zone(name).map_err(|_| {
        Error::invalid(format!("no time zone {}", quote(name))).with_hint("give one such as Europe/Oslo or +01:00")
    })
}

impl Reading<'_> {
    /// The moment in a cell. An empty one has none.
    pub(super) fn end(&mut self, place: Place, cell: &str) -> Result<Option<Until>, Error> {
        if cell.is_empty() || cell.eq_ignore_ascii_case("never") {
            return Ok(None);
        }
        let with_offset = cell.strip_suffix(" UTC").map_or_else(|| cell.to_owned(), |time| format!("{time}Z"));
        let end = match with_offset.parse::<jiff::Timestamp>() {
            Ok(moment) => moment.as_second(),
            Err(_) => self.local_end(place, cell)?,
        };
        if end <= self.now {
            self.findings.tally(place, "ends that have passed, by which nothing is allowed", quote(cell));
        }
        Ok(Some(Until(end)))
    }

    fn local_end(&mut self, place: Place, cell: &str) -> Result<Timestamp, Error> {
        // A year of two digits could as well be a day.
        let day = DAYS.iter().find_map(|form| Date::strptime(form, cell).ok().filter(|day| day.year() >= 1000));
        let local = match day {
            Some(day) => day.tomorrow().ok().map(DateTime::from),
            None => cell.parse::<DateTime>().ok().filter(|_| cell.contains(':') && !cell.contains('[')),
        };
        let name = self.choices.zone.as_deref();
        let zone = zone(name)?;
        let end = local.and_then(|local| zone.to_timestamp(local).ok()).ok_or_else(|| unreadable(cell))?;
        let what = "a date alone lasts to the end of that day, and it or a time with no offset is in the zone";
        self.findings.tally(place, what, name.unwrap_or("UTC").to_owned());
        Ok(end.as_second())
    }

    /// The ends in an entry's cell: one for all that it allows, or some such as `WRITE=2027-03-31; LIST=2027-06-30`.
    pub(super) fn ends(&mut self, place: Place, cell: &str, [allow, deny]: [Permissions; 2]) -> Result<Ends, Error> {
        let mut ends = Ends::new();
        for part in cell.split(';').map(str::trim) {
            let (named, moment) = match part.split_once('=') {
                Some((names, moment)) => (super::row::permissions(names)?, moment.trim()),
                None => (allow | deny, part),
            };
            let Some(end) = self.end(place, moment)? else { continue };
            if !(named & deny).is_empty() {
                let error = Error::invalid(format!("the row denies {}, and a denial cannot have an end", named & deny));
                let only = (allow - deny).iter().next().map(|it| format!(", or name what ends, as in `{it}={moment}`"));
                return Err(error.with_hint(format!("empty the `until` cell{}", only.unwrap_or_default())));
            }
            if named.is_empty() || !(named - allow).is_empty() {
                return Err(Error::invalid(format!("{} is an end for what the row does not allow", quote(part))));
            }
            if let Some(twice) = named.iter().find(|&permission| ends.insert(permission, end).is_some()) {
                return Err(Error::invalid(format!("{} gives {twice} two ends", quote(cell))));
            }
        }
        Ok(ends)
    }
}

fn unreadable(cell: &str) -> Error {
    let day = cell.split_whitespace().next().unwrap_or_default();
    let numbers = Vec::from_iter(day.split(['/', '.', '-']).map(str::parse::<u16>));
    let cause = match numbers[..] {
        [Ok(..=99), Ok(_), Ok(_)] => "is read as day first in some places and month first in others",
        [Ok(9999), ..] => "is too far off; for no end, leave the cell empty",
        _ => "is not a date or a moment",
    };
    Error::invalid(format!("the end {} {cause}", quote(cell))).with_hint(FORMS)
}

/// The ends that the ACL has for these of the principal's permissions.
pub fn ends_in(acl: Option<&Acl>, who: Option<Principal>, permissions: Permissions) -> Ends {
    permissions.iter().filter_map(|permission| Some((permission, Until(acl?.end(who?, permission)?)))).collect()
}

/// A bundle sets an entry exactly as it is written, so one whose row says nothing of ends is given those that it has.
pub fn keep_ends(repository: &Repository, elements: &mut [BundleElement]) {
    let has_ends = repository.next_end().is_some();
    for element in elements {
        let id = has_ends.then(|| stored(repository, element)).flatten();
        if let Some(acl) = id.and_then(|id| repository.policy(id)?.acl.as_ref()).filter(|acl| acl.has_ends()) {
            for entry in &element.entries {
                let kept = || ends_in(Some(acl), repository.directory().resolve(&entry.principal).ok(), entry.allow);
                element.until.entry(entry.principal.clone()).or_insert_with(kept);
            }
        }
        element.until.retain(|_, ends| !ends.is_empty());
    }
}

/// A group's `until` in a bundle. It has to name every member who is to have an end, if it is there at all.
pub fn ends_of_members(
    repository: &Repository,
    group: &str,
    members: impl Iterator<Item = (String, End)> + Clone,
) -> Option<BTreeMap<String, Option<Until>>> {
    let directory = repository.directory();
    let kept = |member: &str| directory.membership_end(directory.find_group(group)?, directory.resolve(member).ok()?);
    let due = |(member, end): (String, End)| {
        let until = end.in_bundle().unwrap_or_else(|| kept(&member).map(Until));
        (member, until)
    };
    members.clone().any(|(_, end)| end != End::Kept).then(|| members.map(due).collect())
}
