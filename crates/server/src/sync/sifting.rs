//! Finding the items of a sync that the core refuses, by halving, so that the rest can go on.

use std::collections::HashMap;
use std::sync::Arc;

use whocan_core::wording::count;
use whocan_core::{Action, Bundle, Context, Error, Plan, Repository};

use super::items::{Difference, Item};

/// How often one group's memberships are halved. Past that they are refused in runs, and not one by one.
const HALVINGS_FOR_ONE: usize = 64;

/// How many changes are planned before the sync is given up.
const MOST_PLANS: usize = 4000;

/// All that can be done.
pub struct Sifted {
    pub bundle: Arc<Bundle>,
    pub plan: Plan,
    /// What cannot, and why.
    pub refused: Vec<String>,
}

pub fn sift(
    repository: &Repository,
    context: Context,
    difference: &Difference<'_>,
    items: &[Item],
) -> Result<Sifted, Error> {
    let (accepted, refused, halvings) = Default::default();
    let mut sieve = Sieve { repository, context, difference, accepted, refused, halvings, plans: 0, last: None };
    sieve.pass(items)?;
    // A later item may have made way: the last administrator can leave once there is another.
    if !sieve.accepted.is_empty() {
        let again = Vec::from_iter(std::mem::take(&mut sieve.refused).into_iter().flat_map(|(items, _)| items));
        sieve.halvings.clear();
        sieve.pass(&again)?;
    }
    let (bundle, plan) = sieve.last.take().map_or_else(|| sieve.plan(&[]), Ok)?;
    let in_words = |(items, why): &(Vec<Item>, Error)| {
        let others = (items.len() > 1).then(|| format!(", and {}", count(items.len() - 1, "other change")));
        format!("{}{}: {}", difference.in_words(items[0]), others.unwrap_or_default(), why.message)
    };
    Ok(Sifted { bundle, plan, refused: sieve.refused.iter().map(in_words).collect() })
}

struct Sieve<'a> {
    repository: &'a Repository,
    context: Context,
    difference: &'a Difference<'a>,
    accepted: Vec<Item>,
    refused: Vec<(Vec<Item>, Error)>,
    /// By party.
    halvings: HashMap<usize, usize>,
    plans: usize,
    /// The change that does what has been accepted.
    last: Option<(Arc<Bundle>, Plan)>,
}

impl Sieve<'_> {
    fn plan(&self, items: &[Item]) -> Result<(Arc<Bundle>, Plan), Error> {
        let bundle = Arc::new(self.difference.bundle(items)?);
        let import = Action::Import { bundle: bundle.clone(), create_principals: false };
        Ok((bundle, self.repository.plan(self.context, &[import])?))
    }

    fn pass(&mut self, items: &[Item]) -> Result<(), Error> {
        let Some(first) = items.first() else { return Ok(()) };
        self.plans += 1;
        let refusal = match self.plan(&[&self.accepted, items].concat()) {
            Ok(change) => {
                self.accepted.extend(items);
                self.last = Some(change);
                return Ok(());
            }
            Err(refusal) if self.plans > MOST_PLANS => {
                return Err(Error::conflict(format!(
                    "too much of the sync is refused to pick out the rest: {}",
                    refusal.message
                )));
            }
            Err(refusal) => refusal,
        };
        // One party's items stay together for as long as there are others' to part them from.
        let seams = Vec::from_iter((1..items.len()).filter(|&at| items[at - 1].party() != items[at].party()));
        let halvings = self.halvings.entry(first.party()).or_default();
        let middle = match seams.get(seams.len() / 2) {
            Some(&seam) => seam,
            None if items.len() > 1 && *halvings < HALVINGS_FOR_ONE => {
                *halvings += 1;
                items.len() / 2
            }
            None => {
                self.refused.push((items.to_vec(), refusal));
                return Ok(());
            }
        };
        self.pass(&items[..middle]).and_then(|()| self.pass(&items[middle..]))
    }
}
