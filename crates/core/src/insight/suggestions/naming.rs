//! Ids for new groups, such as `payroll-editors`.

use rustc_hash::FxHashMap;

use crate::Permission::{List, Protect, Publish, Read, Write};
use crate::state::names::check_key;
use crate::{ElementId, Permission, Permissions, Repository, fold};

/// How many characters of a place's name are kept.
const PLACE_CHARS: usize = 40;

/// A group is called after the first of these that it is allowed.
const CALLINGS: [(Permission, &str); 5] =
    [(Protect, "managers"), (Publish, "publishers"), (Write, "editors"), (Read, "readers"), (List, "browsers")];

pub struct Names<'a> {
    state: &'a Repository,
    /// How many numbers each id has used up.
    used: FxHashMap<String, usize>,
}

impl<'a> Names<'a> {
    pub fn new(state: &'a Repository) -> Self {
        Self { state, used: FxHashMap::default() }
    }

    /// An id that no group has, and that has not been given before.
    pub fn next(&mut self, place: ElementId, allowed: Permissions) -> String {
        let calling = CALLINGS.iter().find(|(permission, _)| allowed.contains(*permission));
        let name = fold(&String::from_iter(self.state.name(place).chars().take(PLACE_CHARS)));
        let words = Vec::from_iter(name.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty()));
        let place = Some(words.join("-")).filter(|place| check_key("an id", place, false).is_ok());
        let stem = format!("{}-{}", place.as_deref().unwrap_or("shared"), calling.map_or("denied", |it| it.1));
        let used = self.used.entry(fold(&stem)).or_default();
        loop {
            *used += 1;
            let id = if *used == 1 { stem.clone() } else { format!("{stem}-{used}") };
            if self.state.directory.find_group(&id).is_none() {
                return id;
            }
        }
    }
}
