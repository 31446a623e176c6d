//! The entries of a file, each with the attributes that bear on users and groups.

use whocan_core::Error;
use whocan_core::wording::{list, quote};

use super::dn::Dn;
use super::lines::{Attribute, unfold};
use super::{ids, locks};
use crate::read::{Place, Reading};

/// With an option such as `lang-ja`, these are translations and are passed over.
const NAMING: [&str; 6] = ["samaccountname", "uid", "cn", "displayname", "fullname", "mail"];

pub const MEMBERS: [&str; 4] = ["member", "uniquemember", "groupmember", "memberuid"];

const OTHERS: [&str; 10] = [
    "objectclass",
    "isdeleted",
    "grouptype",
    "memberof",
    "groupmembership",
    "memberurl",
    "memberqueryurl",
    "uidnumber",
    "gidnumber",
    "primarygroupid",
];

/// The name, in lower case, of every attribute that is read.
pub fn attributes() -> impl Iterator<Item = &'static str> {
    let ids = ids::ATTRIBUTES.into_iter().map(|(attribute, _)| attribute);
    NAMING.into_iter().chain(MEMBERS).chain(OTHERS).chain(ids).chain(locks::ATTRIBUTES)
}

pub struct Value {
    pub place: Place,
    pub attribute: &'static str,
    pub text: String,
}

pub struct Entry {
    pub place: Place,
    pub dn: Dn,
    values: Vec<Value>,
    /// Active Directory hands out a long list of members in ranges, such as `0-1499` and `1500-*`.
    ranges: Vec<String>,
}

/// Where the reader is between one blank line and the next.
enum Record {
    None,
    Entry(Entry),
    /// One that has been refused, or a remark by `ldapsearch`.
    Other,
}

/// The entries of a file, in its order.
pub fn entries(reading: &mut Reading<'_>, text: &str) -> Result<Vec<Entry>, Error> {
    let (mut entries, mut record) = (Vec::new(), Record::None);
    let mut close = |record: &mut Record| {
        if let Record::Entry(mut entry) = std::mem::replace(record, Record::None) {
            entry.values.shrink_to_fit();
            entries.push(entry);
        }
    };
    for line in unfold(text) {
        reading.scanned(line.end as u64, text.len() as u64);
        let outcome = match Attribute::parse(&line.text) {
            _ if line.text.is_empty() => {
                close(&mut record);
                continue;
            }
            Ok(attribute) if attribute.name == "dn" => {
                close(&mut record);
                record = Record::Other;
                let entry = |dn| Entry { place: line.place, dn, values: Vec::new(), ranges: Vec::new() };
                attribute.value().and_then(|dn| {
                    reading.findings.entries.extend(reading.choices.names_entries.then(|| (line.place, dn.clone())));
                    Dn::parse(&dn).map(|dn| record = Record::Entry(entry(dn)))
                })
            }
            Ok(attribute) => record.add(reading, line.place, &attribute),
            Err(_) if matches!(record, Record::Other) => continue,
            Err(error) => Err(error),
        };
        reading.findings.check(line.place, outcome)?;
    }
    close(&mut record);
    // `ldapsearch` says how the search ended, unless it was interrupted or told to be brief.
    if reading.is_sync() && text.starts_with("# extended LDIF") && !ends_with_result(text) {
        return Err(Error::invalid("the export stops before the search's result").with_hint("run it again"));
    }
    Ok(entries)
}

fn ends_with_result(text: &str) -> bool {
    let last = text.lines().rev().find(|line| line.starts_with("result:") || line.starts_with("dn:"));
    last.is_some_and(|line| line.starts_with("result:"))
}

impl Record {
    fn add(&mut self, reading: &mut Reading<'_>, place: Place, attribute: &Attribute<'_>) -> Result<(), Error> {
        match (&mut *self, &*attribute.name) {
            (Self::Entry(_), "changetype") if !attribute.value()?.eq_ignore_ascii_case("add") => {
                *self = Self::Other;
                Err(Error::invalid(format!("{} is a change to an entry, not an entry", quote(&attribute.value()?)))
                    .with_hint("export the directory's entries instead"))
            }
            (Self::Entry(entry), _) => entry.add(place, attribute),
            (_, "result") if !attribute.value()?.starts_with('0') => {
                Err(Error::invalid(format!("the search ended with {}", quote(&attribute.value()?)))
                    .with_hint("the export is incomplete: run it again, with paging if it met a size limit"))
            }
            (Self::None, "version") if attribute.value()? != "1" => {
                Err(Error::invalid(format!("no LDIF version {}", quote(&attribute.value()?))))
            }
            (Self::Other, _) | (_, "version") => Ok(()),
            (Self::None, name) => {
                *self = Self::Other;
                match name {
                    "search" | "result" => {}
                    "ref" => reading.findings.ignore(place, "a referral to another server"),
                    _ => {
                        return Err(Error::invalid(format!("{} belongs to no entry", quote(name)))
                            .with_hint("an entry starts with `dn:`, and has no blank line inside it"));
                    }
                }
                Ok(())
            }
        }
    }
}

impl Entry {
    fn add(&mut self, place: Place, attribute: &Attribute<'_>) -> Result<(), Error> {
        let Some(name) = attributes().find(|&name| name == attribute.name) else { return Ok(()) };
        let options = attribute.options.to_ascii_lowercase();
        // 389 Directory Server's replication dumps stamp each value, and keep those that have been removed.
        let is_variant = |option: &str| NAMING.contains(&name) && !option.is_empty() && !option.contains("csn-");
        if options.split(';').any(|option| option.starts_with("deleted") || is_variant(option)) {
            return Ok(());
        }
        if let Some(range) = options.strip_prefix("range=").filter(|_| name == "member")
            && self.ranges.last().is_none_or(|last| last != range)
        {
            self.ranges.push(range.to_owned());
        }
        let text = if ids::is_one(name) { ids::in_words(name, &attribute.bytes()?) } else { attribute.value()? };
        // A group that must have a member is given an empty one.
        self.values.extend((!text.is_empty()).then_some(Value { place, attribute: name, text }));
        Ok(())
    }

    pub fn values<'a>(&'a self, attributes: &'a [&str]) -> impl Iterator<Item = &'a Value> {
        self.values.iter().filter(|value| attributes.contains(&value.attribute))
    }

    /// The first value of the first of the attributes that has one.
    pub fn first(&self, attributes: &[&str]) -> Option<&str> {
        let first = |&attribute: &&str| self.values.iter().find(|value| value.attribute == attribute);
        attributes.iter().find_map(first).map(|value| &*value.text)
    }

    pub fn has(&self, attribute: &str, wanted: &[&str]) -> bool {
        self.values(&[attribute]).any(|value| wanted.iter().any(|wanted| wanted.eq_ignore_ascii_case(&value.text)))
    }

    /// Its id, from the first of the attributes that it has. Of several values, the one in its DN counts.
    pub fn id(&self, attributes: &[&str]) -> Result<&str, Error> {
        for &attribute in attributes {
            let values = self.values.iter().filter(|value| value.attribute == attribute);
            match values.map(|value| &*value.text).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(only),
                ref several => {
                    return several.iter().copied().find(|value| self.dn.is_named_by(attribute, value)).ok_or_else(
                        || {
                            Error::invalid(format!(
                                "the entry has several values of `{attribute}`, and none is in its DN"
                            ))
                            .with_hint("keep only the one that is its id")
                        },
                    );
                }
            }
        }
        Err(Error::invalid(format!("the entry has none of {}", list(attributes.iter().map(|name| quote(name))))))
    }

    /// Refuses a list of members of which some ranges are missing.
    pub fn check_ranges(&self) -> Result<(), Error> {
        let mut next = Some(0_u64);
        for range in &self.ranges {
            match range.split_once('-').filter(|(start, _)| next.is_some() && start.parse().ok() == next) {
                Some((_, "*")) => return Ok(()),
                Some((_, end)) => next = end.parse::<u64>().ok().and_then(|end| end.checked_add(1)),
                None => next = None,
            }
        }
        match self.ranges.last() {
            None => Ok(()),
            Some(range) => Err(Error::invalid(format!("the group lists only some of its members: {}", quote(range)))
                .with_hint("export it with a tool that fetches every range")),
        }
    }
}
