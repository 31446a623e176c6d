//! The people of a review's items, each with their routes, their decision and its proof.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use whocan_core::review::Prover;
use whocan_core::wire::Party;
use whocan_core::wire::reviews::{ProofOutcome, ReviewDecision, ReviewLine};
use whocan_core::{Capability, Error, Needle, Until, UserId};

use super::{Case, Clerk, Dossier};
use crate::failure::Result;
use crate::storage::requests::Person;
use crate::workshop::heavy;

/// Which lines to keep.
#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Only {
    /// Those that nobody has decided. It needs `item`.
    Undecided,
    /// Those that are to be removed, by a decision or for want of one.
    Removed,
    /// Those of a closed review whose removal has not taken effect, and is not set to.
    Remaining,
}

/// Which lines to list.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct LineQuery {
    /// The key of one item. Only administrators and auditors may leave it out.
    item: Option<String>,
    #[param(inline)]
    only: Option<Only>,
    /// Only people whose id or name holds this. It needs `item`.
    search: Option<String>,
}

impl Dossier {
    /// Everyone who had the item: those to decide on, and then the administrators.
    pub fn everyone_in(&self, item: usize) -> Vec<UserId> {
        [self.docket.people(item), self.docket.administrators(item)].concat()
    }

    /// A line, with what is the same for every reader.
    pub fn line(&self, item: usize, user: UserId, party: &dyn Fn(&Person) -> Party) -> ReviewLine {
        let (docket, mut line) = (&self.docket, ReviewLine::default());
        (line.item, line.person) =
            (self.topic(item).to_string(), Person::of(docket.state(), user).as_party(docket.state()));
        (line.permissions, line.routes) = (docket.held(item, user), docket.routes(item, user));
        (line.until, line.is_administrator) = (docket.until(item, user), !docket.has_line(item, user));
        line.decision = self.sheet.page(item).decisions.get(&user).map(|decision| {
            let mut told = ReviewDecision::default();
            (told.verdict, told.until) = (decision.verdict, decision.until.map(Until));
            (told.by, told.at, told.comment) = (party(&decision.act.by), decision.act.at, decision.act.comment.clone());
            told
        });
        line
    }

    /// The lines of an item that pass the query.
    fn passing(&self, item: usize, query: &LineQuery, prover: Option<&Prover>) -> Vec<UserId> {
        let remains = |removal: &_| prover.is_some_and(|prover| prover.outcome(*removal) == ProofOutcome::Remains);
        let mut users = match query.only {
            None => self.everyone_in(item),
            Some(Only::Undecided) => self.docket.people(item),
            Some(Only::Removed) => self.removals_in(item).map(|removal| removal.user).collect(),
            Some(Only::Remaining) => self.removals_in(item).filter(remains).map(|removal| removal.user).collect(),
        };
        if query.only == Some(Only::Undecided) {
            users.retain(|user| !self.sheet.page(item).decisions.contains_key(user));
        }
        if let Some(needle) = query.search.as_deref().map(Needle::new) {
            let directory = self.docket.state().directory();
            users.retain(|&user| needle.matches(directory.id_of(user)) || needle.matches(directory.name_of(user)));
        }
        users
    }
}

impl Clerk {
    /// A part of the lines, and how many there are.
    pub async fn lines(&self, id: u64, query: LineQuery, part: Range<usize>) -> Result<(Vec<ReviewLine>, usize)> {
        let case = self.case(id).await?;
        let items = match &query.item {
            Some(key) => self.item(&case, key).map(|item| item..item + 1)?,
            None if query.search.is_some() || query.only == Some(Only::Undecided) => {
                return Err(Error::invalid("`search` and `only=undecided` need an `item`").at("the query").into());
            }
            None => self.sight().require_to(Capability::SeeGovernance).map(|()| case.dossier.items())?,
        };
        let review = &case.dossier.review;
        let has_proof = self.sees_all() && review.is_concluded();
        let ground = if has_proof { Some(self.proving_ground(review, None).await?) } else { None };
        let (clerk, dossier) = (self.clone(), case.dossier.clone());
        let (mut lines, total) = heavy(move || {
            let prover = ground.as_ref().map(|ground| Prover::new(&case.dossier.docket, &ground.repository));
            Ok(clerk.select(&case, items, &query, prover.as_ref(), part))
        })
        .await?;
        let mut previous: HashMap<u64, Arc<Dossier>> = HashMap::new();
        for (item, user, line) in &mut lines {
            let Some(id) = dossier.previous(*item) else { continue };
            let earlier = match previous.entry(id) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(slot) => slot.insert(self.dossier(id).await?),
            };
            let topic = dossier.topic(*item);
            line.is_new = dossier.docket.is_new(*item, *user, earlier.docket.state());
            line.was_removed = earlier.docket.covering(topic).is_some_and(|it| earlier.removal(it, *user).is_some());
        }
        Ok((lines.into_iter().map(|(.., line)| line).collect(), total))
    }

    /// It blocks. Items that lie wholly outside the part are only counted.
    fn select(
        &self,
        Case { dossier, rota }: &Case,
        items: Range<usize>,
        query: &LineQuery,
        prover: Option<&Prover>,
        part: Range<usize>,
    ) -> (Vec<(usize, UserId, ReviewLine)>, usize) {
        let (mut lines, mut total) = (Vec::new(), 0);
        let is_open = dossier.review.closing.is_none() && self.sight().may(Capability::Change);
        for item in items {
            let size = dossier.docket.items()[item].lines + dossier.docket.administrators(item).len();
            if query.only.is_none() && query.search.is_none() && (total + size <= part.start || total >= part.end) {
                total += size;
                continue;
            }
            let me = self.authority.user().filter(|&me| is_open && rota.may_decide(me, item));
            for user in dossier.passing(item, query, prover) {
                if part.contains(&total) {
                    let mut line = dossier.line(item, user, &|person| self.party(person));
                    line.may_decide = me.is_some_and(|me| me != user) && !line.is_administrator;
                    line.proof = prover.zip(dossier.removal(item, user)).map(|(prover, it)| prover.proof(it));
                    lines.push((item, user, line));
                }
                total += 1;
            }
        }
        (lines, total)
    }
}
