//! The passage of time: when something next ends, and the state once it has.

use crate::{Repository, Timestamp};

impl Repository {
    /// The soonest end of an entry, a membership or an active user's account. It may have passed.
    pub fn next_end(&self) -> Option<Timestamp> {
        let of_lists = self.all_new_documents().filter_map(|(_, entries)| entries.next_end());
        let of_people = self.directory.pending_ends().map(|(_, end)| end);
        self.policies.next_ends().map(|(_, end)| end).chain(of_lists).chain(of_people).min()
    }

    /// The repository after every ending up to that moment, and at it.
    ///
    /// A decision reads no clock, so whoever answers for the present asks this state, or has committed
    /// [`Repository::expire`]. If nothing has ended it is a cheap clone.
    pub fn at(&self, moment: Timestamp) -> Self {
        let mut state = self.clone();
        let mut due = self.policies.next_ends().filter(|&(_, end)| end <= moment).peekable();
        if due.peek().is_some() {
            let mut wanted = vec![false; self.policies.slots().len()];
            due.for_each(|(policy, _)| wanted[policy.index()] = true);
            state.map_policies(&self.scan(&wanted), |policy| policy.mapped(|acl| acl.at(moment)));
        }
        let timed = self.all_new_documents().filter(|(_, entries)| entries.has_ends());
        state.map_new_documents(&Vec::from_iter(timed.map(|(folder, _)| folder)), &|entries| entries.at(moment));
        for (tenure, end) in self.directory.pending_ends().filter(|&(_, end)| end <= moment) {
            state.note_ending(tenure, end);
            state.directory.set_held(tenure, false);
        }
        state
    }

    /// Whether anything has ended by then that is still in force here.
    pub fn has_ended_by(&self, moment: Timestamp) -> bool {
        self.next_end().is_some_and(|end| end <= moment)
    }
}
