//! Directory entries, and what OpenLDAP, 389 Directory Server, eDirectory and Active Directory mean by them.

use whocan_core::Error;
use whocan_core::wording::{list, quote};

use super::dn::Dn;
use super::lines::{Attribute, unfold};
use crate::read::{Place, Reading};

const USER_CLASSES: [&str; 9] = [
    "person",
    "organizationalperson",
    "inetorgperson",
    "user",
    "account",
    "posixaccount",
    "shadowaccount",
    "nsperson",
    "nsaccount",
];

const GROUP_CLASSES: [&str; 8] = [
    "group",
    "groupofnames",
    "groupofuniquenames",
    "groupofmembers",
    "groupofentries",
    "posixgroup",
    "groupofurls",
    "dynamicgroup",
];

/// Machines, address-book cards and what is left of deleted entries all carry a user's or group's classes too.
const OVERRIDING_CLASSES: [&str; 4] = ["computer", "contact", "nstombstone", "ldapsubentry"];

/// With options, as in `cn;lang-ja`, these are translations and are passed over.
const NAMING: [&str; 6] = ["samaccountname", "uid", "cn", "displayname", "fullname", "mail"];

pub const MEMBERS: [&str; 4] = ["member", "uniquemember", "groupmember", "memberuid"];

const LOCKS: [&str; 7] = [
    "useraccountcontrol",
    "msds-useraccountdisabled",
    "nsaccountlock",
    "nsroledn",
    "logindisabled",
    "pwdaccountlockedtime",
    "shadowexpire",
];

const OTHERS: [&str; 8] = [
    "objectclass",
    "isdeleted",
    "memberof",
    "groupmembership",
    "memberurl",
    "memberqueryurl",
    "gidnumber",
    "primarygroupid",
];

pub struct Value {
    pub place: Place,
    pub attribute: &'static str,
    pub text: String,
}

/// An entry, with only the attributes that bear on users and groups.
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
                attribute.value().and_then(|dn| Dn::parse(&dn)).map(|dn| record = Record::Entry(entry(dn)))
            }
            Ok(attribute) => record.add(reading, line.place, &attribute),
            Err(_) if matches!(record, Record::Other) => continue,
            Err(error) => Err(error),
        };
        reading.findings.check(line.place, outcome)?;
    }
    close(&mut record);
    Ok(entries)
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
        let naming = NAMING.iter().filter(|_| attribute.options.is_empty());
        let mut wanted = naming.chain(&MEMBERS).chain(&LOCKS).chain(&OTHERS);
        let Some(&name) = wanted.find(|&&name| name == attribute.name) else { return Ok(()) };
        let options = attribute.options.to_ascii_lowercase();
        // 389 Directory Server's replication dumps keep values that have been removed.
        if options.split(';').any(|option| option.starts_with("deleted")) {
            return Ok(());
        }
        if let Some(range) = options.strip_prefix("range=").filter(|_| name == "member")
            && self.ranges.last().is_none_or(|last| last != range)
        {
            self.ranges.push(range.to_owned());
        }
        let text = attribute.value()?;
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

    fn has(&self, attribute: &str, wanted: &[&str]) -> bool {
        self.values(&[attribute]).any(|value| wanted.iter().any(|wanted| wanted.eq_ignore_ascii_case(&value.text)))
    }

    fn is(&self, classes: &[&str]) -> bool {
        self.has("objectclass", classes)
            && !self.has("objectclass", &OVERRIDING_CLASSES)
            && !self.has("isdeleted", &["true"])
    }

    pub fn is_user(&self) -> bool {
        self.is(&USER_CLASSES)
    }

    pub fn is_group(&self) -> bool {
        self.is(&GROUP_CLASSES)
    }

    /// Its most specific class, which by custom comes last.
    pub fn class(&self) -> Option<&str> {
        let classes = self.values(&["objectclass"]).map(|value| &*value.text);
        classes.filter(|class| !class.eq_ignore_ascii_case("top")).last().or(self.first(&["objectclass"]))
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

    pub fn locks(&self) -> impl Iterator<Item = &Value> {
        self.values(&LOCKS)
    }
}

impl Value {
    /// Whether this value of a locking attribute disables the account. `None` where it does not say.
    pub fn disables(&self) -> Result<Option<bool>, Error> {
        /// `ACCOUNTDISABLE` in Active Directory.
        const DISABLED_BIT: i64 = 2;
        let text = self.text.to_ascii_lowercase();
        let unclear = || Error::invalid(format!("{} is not a value of `{}`", quote(&self.text), self.attribute));
        Ok(match self.attribute {
            "useraccountcontrol" => Some(text.parse::<i64>().map_err(|_| unclear())? & DISABLED_BIT != 0),
            "nsroledn" => text.starts_with("cn=nsmanageddisabledrole").then_some(true),
            // A lock for failed sign-ins may lapse, but nothing here says when, and until then it is a lock.
            "pwdaccountlockedtime" => Some(true),
            "shadowexpire" => (text == "1").then_some(true),
            _ => Some(text.parse().map_err(|_| unclear())?),
        })
    }
}
