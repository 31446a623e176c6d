//! What each user may be told of the difference between two states, worked out from those states and no copy.
//!
//! It finds the few things that may look different to the user, and compares each as their two copies would hold it.

mod elements;
mod index;
mod people;

use rustc_hash::FxHashSet;

use self::index::Indexed;
use super::Redactor;
use super::changes::without_past;
use crate::state::edit::diff_catalogs;
use crate::{Edit, Principal, Repository, UserId};

/// How many things are compared for one user. Past that, a new copy is about as quick to make and to send.
const MOST_COMPARED: usize = 30_000;

/// Two states of a repository, for telling any number of users what has changed for them.
///
/// It keeps nothing for a user. What they have in common is worked out once, by the first to need it.
#[derive(Debug)]
pub struct Transition {
    before: Indexed,
    after: Indexed,
    /// `None` if there are too many.
    edits: Option<Vec<Edit>>,
}

impl Transition {
    /// The time taken follows the size of the difference, where one state was cloned from the other.
    pub fn new(before: &Repository, after: &Repository) -> Self {
        let is_small =
            |edits: &Vec<Edit>| edits.iter().filter(|edit| !matches!(edit, Edit::Policy(..))).count() <= MOST_COMPARED;
        Self {
            edits: Some(before.diff(after)).filter(is_small),
            before: Indexed::new(before),
            after: Indexed::new(after),
        }
    }

    /// The edits that turn the user's [redacted](crate::Sight::redacted) copy of the first state into that of the second.
    /// Like those of [`Repository::diff_without_past`], they cannot be rewound.
    ///
    /// `None` calls for a new copy: too much is different, or the user has become or stopped being an administrator or
    /// an auditor.
    pub fn seen_by(&self, user: UserId) -> Option<Vec<Edit>> {
        let sides = [&self.before, &self.after].map(|state| Side { eyes: state.redactor(user), state });
        let [was, is] =
            sides.each_ref().map(|side| (side.eyes.sight.sees_everything, side.eyes.sight.is_administrator()));
        let edits = self.edits.as_deref().filter(|_| was == is)?;
        let (told, mentioned) = Default::default();
        let mut telling = Telling { sides, edits, room: MOST_COMPARED, told, mentioned };
        telling.tell_elements()?;
        telling.tell_people()?;
        telling.tell_catalog();
        Some(telling.told.into_iter().map(without_past).collect())
    }
}

/// One of the two states, as the user sees it.
struct Side<'a> {
    state: &'a Indexed,
    eyes: Redactor<'a>,
}

/// One user's share of a transition, while it is being worked out.
struct Telling<'a> {
    /// Before, and after.
    sides: [Side<'a>; 2],
    edits: &'a [Edit],
    /// How many more things may be compared.
    room: usize,
    told: Vec<Edit>,
    /// Those whom the elements in the user's copy have begun or ceased to mention.
    mentioned: FxHashSet<Principal>,
}

impl Telling<'_> {
    /// `None` once there is no more room.
    fn take_room(&mut self, things: usize) -> Option<()> {
        self.room = self.room.checked_sub(things)?;
        Some(())
    }

    fn tell_catalog(&mut self) {
        let [was, is] = self.sides.each_ref().map(|side| &side.eyes);
        if is.sight.sees_everything {
            diff_catalogs(&was.source.catalog, &is.source.catalog, &mut self.told);
        } else if was.is_manager != is.is_manager || !std::ptr::eq(&*was.source.catalog, &*is.source.catalog) {
            diff_catalogs(&was.catalog(), &is.catalog(), &mut self.told);
        }
    }
}
