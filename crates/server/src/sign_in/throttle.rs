//! Limiting guesses at passwords. Names are counted as typed, so a limit is reached alike whether or not a user exists.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use whocan_core::wording::count;
use whocan_core::{Error, ErrorKind, fold};

use crate::digest::{self, Digest};
use crate::failure::{Failure, Result};

/// How long failures count, from the first of them.
const WINDOW: Duration = Duration::from_secs(15 * 60);

/// The most tallies that are kept. Once that many are live, attempts that would need another are refused.
const MAX_TALLIES: usize = 200_000;

/// What failures are counted against.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    NameFrom(Digest, IpAddr),
    /// Higher, so that no one address can lock a user out.
    Name(Digest),
    /// Higher, since an office may share one.
    Address(IpAddr),
}

impl Scope {
    fn limit(self) -> u32 {
        if matches!(self, Self::NameFrom(..)) { 10 } else { 100 }
    }
}

struct Tally {
    failures: u32,
    ends: Instant,
}

#[derive(Default)]
pub struct Throttle(Mutex<HashMap<Scope, Tally>>);

/// A guess, which counts as a failure until it is forgiven, so that many at once cannot slip past.
pub struct Attempt([Scope; 3]);

impl Throttle {
    /// Counts a guess, or refuses it before any password is hashed.
    pub fn attempt(&self, name: &str, from: IpAddr, now: Instant) -> Result<Attempt> {
        let (name, from) = (key(name), subscriber(from));
        let scopes = [Scope::NameFrom(name, from), Scope::Name(name), Scope::Address(from)];
        let mut tallies = self.lock();
        let barred_until = |scope: &Scope| tallies.get(scope).filter(|tally| tally.failures >= scope.limit());
        if let Some(ends) =
            scopes.iter().filter_map(barred_until).map(|tally| tally.ends).max().filter(|&ends| ends > now)
        {
            return Err(refusal(ends - now));
        }
        if tallies.len() >= MAX_TALLIES {
            tallies.retain(|_, tally| tally.ends > now);
        }
        if tallies.len() >= MAX_TALLIES {
            return Err(refusal(WINDOW));
        }
        for scope in scopes {
            let failures =
                tallies.get(&scope).filter(|tally| tally.ends > now).map(|tally| (tally.failures, tally.ends));
            let (failures, ends) = failures.unwrap_or((0, now + WINDOW));
            tallies.insert(scope, Tally { failures: failures + 1, ends });
        }
        Ok(Attempt(scopes))
    }

    /// Takes back a guess that was right, and the same person's slips before it.
    pub fn forgive(&self, Attempt([own, shared @ ..]): Attempt) {
        let mut tallies = self.lock();
        tallies.remove(&own);
        for scope in shared {
            tallies.entry(scope).and_modify(|tally| tally.failures = tally.failures.saturating_sub(1));
        }
    }

    /// Forgets the guesses at a name whose password has been replaced. They still count against their addresses.
    pub fn forget(&self, name: &str) {
        let name = key(name);
        self.lock().retain(|scope, _| !matches!(*scope, Scope::NameFrom(of, _) | Scope::Name(of) if of == name));
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<Scope, Tally>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn key(name: &str) -> Digest {
    digest::of(fold(name).as_bytes())
}

/// One IPv6 subscriber has a whole /64.
fn subscriber(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(_) => address,
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
    }
}

fn refusal(wait: Duration) -> Failure {
    let wait = count(wait.as_secs().div_ceil(60).max(1) as usize, "minute");
    let error = Error::new(ErrorKind::Security, "too many wrong passwords");
    Failure::with_status(429, error.with_hint(format!("try again in {wait}, or ask an administrator for a link")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn host(number: u8) -> IpAddr {
        [192, 0, 2, number].into()
    }

    fn admitted(throttle: &Throttle, now: Instant, guess: impl Fn(u8) -> (String, IpAddr)) -> usize {
        (0..150).map(guess).filter(|(name, from)| throttle.attempt(name, *from, now).is_ok()).count()
    }

    #[test]
    fn one_address_is_stopped_for_a_while_without_locking_the_user_out() {
        let (throttle, now) = (Throttle::default(), Instant::now());
        let guess = |number| (["ada", "ADA"][usize::from(number % 2)].to_owned(), host(1));
        assert_eq!(admitted(&throttle, now, guess), 10);
        assert!(throttle.attempt("ada", host(2), now).is_ok());
        assert_eq!(admitted(&throttle, now + WINDOW / 2, guess), 0);
        assert_eq!(admitted(&throttle, now + WINDOW, guess), 10);
    }

    #[test]
    fn many_names_from_one_address_and_one_name_from_many_are_stopped_too() {
        let now = Instant::now();
        assert_eq!(admitted(&Throttle::default(), now, |number| (format!("user{number}"), host(1))), 100);
        assert_eq!(admitted(&Throttle::default(), now, |number| ("ada".to_owned(), host(number))), 100);
        let neighbour = |number: u8| ("ada".to_owned(), [0x2001, 0xdb8, 0, 0, 0, 0, 0, u16::from(number)].into());
        assert_eq!(admitted(&Throttle::default(), now, neighbour), 10);
    }

    #[test]
    fn forgetting_a_name_frees_it_everywhere_but_frees_no_other_name_and_no_address() {
        let (throttle, now) = (Throttle::default(), Instant::now());
        admitted(&throttle, now, |_| ("ada".to_owned(), host(1)));
        admitted(&throttle, now, |_| ("bob".to_owned(), host(1)));
        admitted(&throttle, now, |number| (format!("user{number}"), host(2)));
        admitted(&throttle, now, |number| ("ada".to_owned(), host(number)));
        throttle.forget("ADA");
        let is_admitted = |(name, number)| throttle.attempt(name, host(number), now).is_ok();
        assert_eq!([("ada", 1), ("bob", 1), ("ada", 2)].map(is_admitted), [true, false, false]);
    }

    #[test]
    fn right_passwords_are_not_counted() {
        let (throttle, now) = (Throttle::default(), Instant::now());
        (0..200).for_each(|_| throttle.forgive(throttle.attempt("ada", host(1), now).unwrap()));
        assert_eq!(admitted(&throttle, now, |_| ("ada".to_owned(), host(1))), 10);
    }
}
