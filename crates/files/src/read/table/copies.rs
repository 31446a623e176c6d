//! Naming the entries that new folders and documents copy from their containers, and that no row of theirs mentions.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use whocan_core::bundle::BundleElement;
use whocan_core::wording::{count, list, quote};
use whocan_core::{ElementRef, Kind, Permissions, Repository, composed};

use crate::read::Reading;

/// How many elements are named, and how many principals for each.
const NAMED: usize = 10;

/// What an ACL mentions for each principal.
type Mentions = Rc<BTreeMap<String, Permissions>>;

struct Folders<'a> {
    repository: &'a Repository,
    /// Those that the table has rows for, by composed path.
    in_table: HashMap<String, &'a BundleElement>,
    /// Each one's ACL after the import.
    known: HashMap<&'a str, Mentions>,
}

impl<'a> Folders<'a> {
    fn acl_above(&mut self, path: &'a str) -> Mentions {
        let folder = path.rsplit_once('/').map_or("", |(above, _)| above);
        if let Some(known) = self.known.get(folder) {
            return known.clone();
        }
        let (repository, address) = (self.repository, ElementRef::Path(format!("{folder}/")));
        let mut acl = match repository.resolve(&address).ok().and_then(|id| repository.policy(id)) {
            Some(policy) => policy
                .entries()
                .iter()
                .map(|it| (repository.directory().reference(it.principal), it.allow | it.deny))
                .collect(),
            None => Rc::unwrap_or_clone(self.acl_above(folder)),
        };
        let rows = self.in_table.get(&*composed(folder)).into_iter().flat_map(|element| &element.entries);
        acl.extend(rows.map(|entry| (entry.principal.clone(), entry.allow | entry.deny)));
        self.known.entry(folder).or_insert(Rc::new(acl)).clone()
    }
}

/// `is_new` says, for each of the elements, whether the import creates it.
pub fn warn(reading: &mut Reading<'_>, elements: &[BundleElement], is_new: &[bool]) {
    let folders = elements.iter().filter(|element| element.kind == Kind::Folder);
    let in_table =
        folders.map(|element| (composed(element.path.trim_end_matches('/')).into_owned(), element)).collect();
    let mut folders = Folders { repository: reading.repository, in_table, known: HashMap::new() };
    let mut copiers = 0;
    for (element, _) in
        elements.iter().zip(is_new).filter(|(it, is_new)| **is_new && matches!(it.kind, Kind::Folder | Kind::Document))
    {
        let acl = folders.acl_above(&element.path);
        let is_copied = |(who, said): &(&String, &Permissions)| {
            !(**said & element.kind.permissions()).is_empty()
                && element.entries.iter().all(|row| row.principal != **who)
        };
        let mut copied = acl.iter().filter(is_copied).peekable();
        copiers += usize::from(copied.peek().is_some());
        if copied.peek().is_some() && copiers <= NAMED {
            let names = Vec::from_iter(copied.by_ref().take(NAMED).map(|(who, _)| quote(who)));
            let names = list(names.into_iter().chain(copied.next().map(|_| "more".to_owned())));
            reading.findings.warn(None, format!("{} copies what its folder says of {names}", quote(&element.path)));
        }
    }
    if copiers > 0 {
        let advice = "you can say that these rows are the whole ACL (`--whole-acls`)";
        reading
            .findings
            .warn(None, format!("no row names what is copied by {}; {advice}", count(copiers, "new element")));
    }
}
