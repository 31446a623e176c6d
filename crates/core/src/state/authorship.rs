//! Who made a commit. The log has their name as it was then, and their identity, which outlasts a rename.

use crate::{Commit, Directory, Edit, Origin, UserId, fold};

impl Commit {
    /// Who made it. `None` if it was logged with only a name.
    pub fn origin(&self) -> Option<Origin> {
        let mut notes = self.edits.iter().rev().take_while(|edit| edit.is_note());
        notes.find_map(|edit| if let Edit::By(origin) = edit { Some(*origin) } else { None })
    }

    /// Records who made it, unless that is known. It is for a commit that was logged with only a name.
    pub fn attribute_to(&mut self, origin: Origin) {
        if self.origin().is_none() {
            self.edits.insert(self.edits.len() - usize::from(self.asked().is_some()), Edit::By(origin));
        }
    }

    /// Whether the user made it, and so may undo it without being an administrator.
    pub fn is_by(&self, user: UserId, directory: &Directory) -> bool {
        match self.origin() {
            Some(origin) => origin == Origin::User(user),
            None => fold(&self.actor) == fold(&directory.reference(user)),
        }
    }

    /// Whether `actor` made it: `user:ada`, `ada` or a source such as `command line`, in any letter case.
    ///
    /// An id stands for the user who has it in `directory`. If nobody has, it stands for whoever had it at the time.
    pub fn is_by_name(&self, actor: &str, directory: &Directory) -> bool {
        let (actor, logged) = (fold(actor), fold(&self.actor));
        let id = actor.strip_prefix("user:").unwrap_or(&actor);
        match (logged.strip_prefix("user:"), directory.find_user(id)) {
            (Some(_), Some(user)) => self.is_by(user, directory),
            (Some(logged_id), None) => logged_id == id,
            (None, _) => logged == actor,
        }
    }
}
