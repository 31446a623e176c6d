//! A reviewer's decisions. Each shows at once, and they go to the server one after another.

use leptos::prelude::*;
use leptos::task::spawn_local;
use whocan_core::wire::reviews::{Deciding, ReviewDecision, ReviewItem, ReviewLine};
use whocan_core::{Timestamp, UserId};

use crate::platform::browser::now;
use crate::platform::until::until;
use crate::store::words::refusal_in_words;
use crate::store::{Listing, Live, Store};

/// An item, and a page of its lines.
pub struct Sheet {
    review: u64,
    /// What chose the lines.
    pub query: String,
    pub item: ReviewItem,
    pub lines: Listing<ReviewLine>,
    /// How many of the user's decisions it is sure to hold.
    saved: usize,
}

#[derive(Clone)]
pub(super) struct Ruling {
    review: u64,
    item: String,
    deciding: Deciding,
}

/// What the server will make of the line.
fn foresee(line: &mut ReviewLine, deciding: &Deciding, me: UserId, at: Timestamp) {
    let is_named = line.person.number.is_some_and(|person| deciding.people.contains(&person));
    if line.may_decide && (is_named || deciding.rest && line.decision.is_none()) {
        line.decision = deciding.verdict.map(|verdict| {
            let mut decision = ReviewDecision::default();
            (decision.verdict, decision.until, decision.by.number) = (verdict, deciding.until, Some(me));
            (decision.at, decision.comment) = (at, deciding.comment.clone());
            decision
        });
    }
}

impl Store {
    /// `item` is the item's key, already encoded.
    pub fn watch_sheet(self, review: u64, item: StoredValue<String>, query: Signal<Option<String>>) -> Live<Sheet> {
        self.keep_current(self.reviews.changed, query, move |query: String| async move {
            let (key, saved) = (item.try_get_value().unwrap_or_default(), self.reviews.saved.try_get_untracked());
            // In this order, the version never vouches for a decision that the lines do not show.
            let item = self.fetch_reviews(format!("/{review}/items/{key}")).await?;
            let lines = self.fetch_reviews(format!("/{review}/lines?item={key}&{query}")).await?;
            Ok(Sheet { review, query, item, lines, saved: saved.unwrap_or_default() })
        })
    }

    /// The sheet's lines, with the decisions that it does not hold yet.
    pub fn lines_as_decided(self, sheet: &Sheet) -> Vec<ReviewLine> {
        let (mut lines, rulings) = (sheet.lines.items.clone(), self.reviews.rulings.read());
        let later = rulings.iter().skip(sheet.saved);
        for ruling in later.filter(|ruling| ruling.review == sheet.review && ruling.item == sheet.item.key) {
            lines.iter_mut().for_each(|line| foresee(line, &ruling.deciding, self.me, now()));
        }
        lines
    }

    /// Whether the sheet holds all that the user has decided.
    pub fn is_settled(self, sheet: &Sheet) -> bool {
        sheet.saved == self.reviews.rulings.read().len()
    }

    /// How many decisions the server has yet to take.
    pub fn unsaved_decisions(self) -> usize {
        let (rulings, saved) = (self.reviews.rulings.try_with(Vec::len), self.reviews.saved.try_get());
        rulings.zip(saved).map_or(0, |(made, saved)| made - saved)
    }

    pub async fn all_saved(self) {
        until(move || self.unsaved_decisions() == 0).await;
    }

    pub fn decide(self, sheet: &Sheet, deciding: Deciding) {
        let is_idle = untrack(|| self.unsaved_decisions()) == 0;
        self.reviews.rulings.write().push(Ruling { review: sheet.review, item: sheet.item.key.clone(), deciding });
        if is_idle {
            spawn_local(self.save_decisions());
        }
    }

    async fn save_decisions(self) {
        let (rulings, saved) = (self.reviews.rulings, self.reviews.saved);
        let next = move || rulings.try_read_untracked()?.get(saved.get_untracked()).cloned();
        while let Some(Ruling { review, item, deciding }) = next() {
            let json = serde_json::to_string(&deciding).unwrap_or_default();
            match self.insist(&format!("/{review}/items/{item}/decisions"), &json, None).await {
                _ if self.has_ended() => {
                    return self.toasts.warn("You were signed out before your last decisions were saved. Check them.");
                }
                Ok(_) => *saved.write() += 1,
                Err(problem) => {
                    rulings.write().remove(saved.get_untracked());
                    self.toasts.warn(format!("Your decision was not saved. {}", refusal_in_words(&problem)));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use whocan_core::wire::reviews::Verdict::{Keep, Remove};

    use super::*;
    use crate::fixture::{self, user};

    #[test]
    fn keeping_the_rest_spares_what_is_decided_and_what_is_not_the_readers_to_decide() {
        let repository = fixture::repository();
        let [ada, bob] = ["ada", "bob"].map(|id| user(&repository, id));
        let mut lines = [(ada, false), (bob, true), (ada, true)].map(|(person, may_decide)| {
            let mut line = ReviewLine::default();
            (line.person.number, line.may_decide) = (Some(person), may_decide);
            line
        });
        let mut decide = |people: &[UserId], verdict| {
            let mut deciding = Deciding::default();
            (deciding.people, deciding.rest, deciding.verdict) = (people.to_vec(), people.is_empty(), verdict);
            lines.iter_mut().for_each(|line| foresee(line, &deciding, ada, 0));
            lines.each_ref().map(|line| line.decision.as_ref().map(|decision| decision.verdict))
        };
        assert_eq!(decide(&[bob], Some(Remove)), [None, Some(Remove), None]);
        assert_eq!(decide(&[], Some(Keep)), [None, Some(Remove), Some(Keep)]);
        assert_eq!(decide(&[bob], None), [None, None, Some(Keep)]);
    }
}
