//! Counting open connections, requests, feeds and downloads, so that those past a limit are refused.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use whocan_core::{Error, UserId};

use crate::failure::{Failure, Result};

/// The most requests that one user, who is no administrator, has waiting for an answer. Each holds a connection.
const MAX_REQUESTS: usize = 256;

/// The most feeds that one user has open.
const MAX_FEEDS: usize = 32;

/// The most long documents that one user is being sent, and the most exports, reports and other long answers.
const MAX_DOCUMENTS: usize = 64;
const MAX_ANSWERS: usize = 8;

/// The most folder trees that one user is sending. Each takes room in the temporary folder.
const MAX_TREES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Room {
    Connections,
    Requests(UserId),
    Feeds(UserId),
    Documents(UserId),
    Answers(UserId),
    Trees(UserId),
}

#[derive(Clone, Default)]
pub struct Occupancy(Arc<Mutex<HashMap<Room, usize>>>);

/// A place in the count, until it is dropped.
pub struct Seat(Occupancy, Room);

impl Occupancy {
    pub fn admit_connection(&self, limit: usize) -> Option<Seat> {
        self.admit(Room::Connections, limit)
    }

    pub fn admit_request(&self, user: UserId) -> Result<Seat> {
        self.admit_for_user(Room::Requests(user), MAX_REQUESTS, "requests under way", "send fewer at once")
    }

    pub fn admit_feed(&self, user: UserId) -> Result<Seat> {
        self.admit_for_user(Room::Feeds(user), MAX_FEEDS, "feeds open", "close some of the console's tabs")
    }

    pub fn admit_document(&self, user: UserId) -> Result<Seat> {
        self.admit_for_user(Room::Documents(user), MAX_DOCUMENTS, "downloads under way", "let one of them finish")
    }

    pub fn admit_answer(&self, user: UserId) -> Result<Seat> {
        let what = "exports, reports or other long answers under way";
        self.admit_for_user(Room::Answers(user), MAX_ANSWERS, what, "let one of them finish")
    }

    pub fn admit_tree(&self, user: UserId) -> Result<Seat> {
        self.admit_for_user(Room::Trees(user), MAX_TREES, "uploads of folders under way", "let one of them finish")
    }

    fn admit_for_user(&self, room: Room, limit: usize, what: &str, advice: &str) -> Result<Seat> {
        let refusal = || Error::invalid(format!("you already have {limit} {what}")).with_hint(advice);
        self.admit(room, limit).ok_or_else(|| Failure::with_status(429, refusal()))
    }

    /// How many connections are open, and how many of them are feeds.
    pub fn counts(&self) -> (usize, usize) {
        let rooms = self.lock();
        let connections = rooms.get(&Room::Connections).copied().unwrap_or_default();
        (connections, rooms.iter().filter(|(room, _)| matches!(room, Room::Feeds(_))).map(|(_, taken)| taken).sum())
    }

    fn admit(&self, room: Room, limit: usize) -> Option<Seat> {
        let mut rooms = self.lock();
        let taken = Some(rooms.entry(room).or_default()).filter(|taken| **taken < limit)?;
        *taken += 1;
        Some(Seat(self.clone(), room))
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<Room, usize>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.0.lock().entry(self.1).and_modify(|taken| *taken -= 1);
    }
}
