//! Time passing in an open tab. The screens draw the log's state after every ending that is due, whether or not the
//! server has been heard from.

use std::time::Duration;

use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::{Repository, Timestamp, UserId};

use super::{Shared, Store};
use crate::platform::api;
use crate::platform::clock::{self, now};

/// The clock is looked at this often. One timer set for the next end would be late by as long as the computer slept.
const TICK: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(super) struct Present {
    /// As the log has it. The feed's edits apply to this, and history rewinds it.
    pub logged: Shared<Repository>,
    /// After the endings up to `at`.
    pub drawn: Shared<Repository>,
    at: Timestamp,
}

impl Present {
    pub fn of(logged: Shared<Repository>, me: UserId, at: Timestamp) -> Self {
        // What has ended may be what let the user see something.
        let drawn =
            if logged.has_ended_by(at) { Shared::new(logged.at(at).sight(me).redacted()) } else { logged.clone() };
        Self { logged, drawn, at }
    }
}

impl Store {
    /// The committed state without the endings that have yet to reach the log.
    pub(super) fn logged(self) -> Shared<Repository> {
        self.committed.track();
        self.present.read_value().logged.clone()
    }

    pub(super) fn adopt(self, present: Present) {
        let drawn = present.drawn.clone();
        self.present.set_value(present);
        self.committed.set(drawn);
    }

    pub(super) fn keep_time(self) {
        // A staged end counts too: once it has passed, its step is impossible.
        let next_end = Memo::new(move |_| {
            let staged = self.preview.get().and_then(|preview| preview.ok()?.after.next_end());
            self.committed.read().next_end().into_iter().chain(staged).min()
        });
        let tick = move || {
            if clock::has_jumped() {
                // Any answer sets the clock.
                spawn_local(async { _ = api::revision().await });
            }
            let (now, Present { logged, at, .. }) = (now(), self.present.get_value());
            let is_due = next_end.get_untracked().is_some_and(|end| at < end && end <= now);
            if is_due || now < at {
                let mut present = Present::of(logged, self.me, now);
                if is_due && present.drawn == present.logged {
                    // The steps are planned afresh only on another state.
                    present.drawn = Shared::new(Repository::clone(&present.logged));
                }
                self.adopt(present);
            }
            self.moment.maybe_update(|moment| moment.take_if(|it| it.is_future && it.at <= Some(now)).is_some());
        };
        let timer = set_interval_with_handle(tick, TICK).ok();
        on_cleanup(move || timer.into_iter().for_each(|timer| timer.clear()));
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::Permission::Read;

    use super::*;
    use crate::fixture::{self, FRIDAY, element, user};

    #[test]
    fn what_has_ended_is_neither_held_nor_shown_although_the_log_still_has_it() {
        let repository = fixture::with_ends();
        let (bob, secret) = (user(&repository, "bob"), element(&repository, "/Vault/secret.txt"));
        let logged = Shared::new(repository.sight(bob).redacted());
        let [before, after] = [FRIDAY - 1, FRIDAY].map(|at| Present::of(logged.clone(), bob, at));
        assert!(before.drawn == logged && logged.is_authorized(bob, Read, secret));
        assert!(after.logged == logged && !after.drawn.contains(secret));
        assert!(after.drawn.is_authorized(bob, Read, element(&repository, "/about.txt")));
    }
}
