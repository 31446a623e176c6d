//! Reviews and their items, as each reader is told of them.

use std::cmp::Reverse;
use std::ops::Range;

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use whocan_core::review::{Docket, Topic};
use whocan_core::wire::Party;
use whocan_core::wire::reviews::{self as wire, ReviewDetail, ReviewItem, Share, Workload};
use whocan_core::wording::count;
use whocan_core::{Capability, ElementId, UserId};

use super::{Case, Clerk};
use crate::digest;
use crate::failure::{Result, blocking};
use crate::storage::requests::Person;
use crate::storage::reviews::{self, Deed, Filter, Review};
use crate::workshop::heavy;

const NAMED_REVIEWERS: usize = 5;
const NAMED_SHARES: usize = 200;

/// Whose items to list.
#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ItemView {
    /// Those with a line that waits for the caller.
    Mine,
    /// All that the caller may see.
    All,
}

/// Which items to list.
#[derive(Clone, Copy, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ItemQuery {
    /// Whose. Left out, all that the caller may see.
    #[param(inline)]
    view: Option<ItemView>,
    /// Only those with a line that is undecided.
    #[serde(default)]
    undecided: bool,
}

impl Clerk {
    /// The open ones and then the rest, each newest first. A mere reviewer is told of the open ones that they are in.
    pub async fn list(&self) -> Result<Vec<wire::Review>> {
        let filter = if self.sees_all() { Filter::All } else { Filter::Open };
        let (mut all, mut told) = (reviews::list(&mut *self.ledger.storage().read().await?, filter).await?, Vec::new());
        all.sort_by_key(|review| review.closing.is_some());
        for review in all {
            told.push(self.tell(review).await?);
        }
        told.retain(|review| self.sees_all() || review.mine.items > 0);
        Ok(told)
    }

    /// One that the caller is known to see.
    pub(super) async fn told(&self, id: u64) -> Result<wire::Review> {
        self.tell(self.dossier(id).await?.review.clone()).await
    }

    /// One review: with its workload while it is open, and then its proof, for those who see all of it.
    pub async fn detail(&self, id: u64) -> Result<ReviewDetail> {
        let (case, clerk, mut detail) = (self.case(id).await?, self.clone(), ReviewDetail::default());
        let review = &case.dossier.review;
        detail.review = self.tell(review.clone()).await?;
        if self.sees_all() && review.is_concluded() {
            let ground = self.proving_ground(review, None).await?;
            let tally = move || {
                let mut tally = case.dossier.tally(&ground);
                if case.dossier.review.proved_on.is_some_and(|revision| revision < clerk.head.revision) {
                    tally.returned = tally.gone.saturating_sub(case.dossier.tally(&clerk.head).gone);
                }
                Ok(tally)
            };
            detail.proof = Some(heavy(tally).await?);
        } else if self.sees_all() && review.closing.is_none() {
            detail.workload = Some(blocking(move || Ok(clerk.workload_of(&case))).await?);
        }
        Ok(detail)
    }

    async fn tell(&self, review: Review) -> Result<wire::Review> {
        let mut told = self.outline(&review);
        if review.closing.is_none() {
            let case = self.case_of(self.dossiers.of(&self.ledger, review).await?).await?;
            let (user, sees_all) = (self.authority.user(), self.sees_all());
            let count = move || {
                Ok((user.map(|it| case.rota.share(it)).unwrap_or_default(), sees_all.then(|| case.rota.total())))
            };
            (told.mine, told.all) = blocking(count).await?;
        }
        Ok(told)
    }

    /// All that can be told of a review from its row.
    pub(super) fn outline(&self, review: &Review) -> wire::Review {
        let (mut told, Review { charter, closing, .. }) = (wire::Review::default(), review);
        (told.id, told.name, told.state) = (review.id, charter.terms.name.clone(), review.state());
        (told.opener, told.opened_at, told.due) = (self.party(&charter.opener), charter.opened_at, charter.due);
        (told.revision, told.log_hash) = (charter.revision, charter.log_hash.clone());
        (told.undecided, told.every_months, told.next_at) =
            (charter.terms.undecided, charter.terms.every_months, review.next_at);
        told.may_run = self.sight().may(Capability::RunReviews);
        if let Some(closing) = closing {
            (told.closer, told.closed_at) = (Some(self.party(&closing.by)), Some(closing.at));
            (told.closed_revision, told.seal) = (Some(closing.revision), Some(digest::hex(&review.seal.digest)));
        }
        if self.sees_all() {
            (told.scope, told.all) = (charter.terms.scope.clone(), closing.as_ref().map(|closing| closing.progress));
        }
        told
    }

    /// It blocks.
    pub(super) fn workload_of(&self, Case { dossier, rota }: &Case) -> Workload {
        let (mut workload, mut shares) = (Workload::default(), Vec::from_iter(rota.shares()));
        workload.elements = dossier.docket.items().iter().map(|item| item.elements).sum();
        (workload.progress, workload.reviewers) = (rota.total(), shares.len());
        shares.sort_by_key(|(_, progress)| Reverse(progress.lines - progress.decided));
        for (reviewer, progress) in shares.into_iter().take(NAMED_SHARES) {
            let mut share = Share::default();
            (share.reviewer, share.progress) = (reviewer.map(|user| self.user(user)), progress);
            workload.shares.push(share);
        }
        workload
    }

    /// A part of the items in tree order, and how many there are.
    pub async fn items(&self, id: u64, query: ItemQuery, part: Range<usize>) -> Result<(Vec<ReviewItem>, usize)> {
        let (case, clerk) = (self.case(id).await?, self.clone());
        let view = query.view.filter(|_| self.sees_all()).unwrap_or(if self.sees_all() {
            ItemView::All
        } else {
            ItemView::Mine
        });
        blocking(move || {
            let is_listed = |&item: &usize| {
                let progress = clerk.progress(&case, item, Some(view));
                if query.undecided {
                    progress.decided < progress.lines
                } else {
                    view == ItemView::All || progress.lines > 0
                }
            };
            let all = Vec::from_iter(case.dossier.items().filter(is_listed));
            let told =
                all.iter().skip(part.start).take(part.len()).map(|&item| clerk.tell_item(&case, item, Some(view)));
            Ok((told.collect(), all.len()))
        })
        .await
    }

    pub async fn one_item(&self, id: u64, key: &str) -> Result<ReviewItem> {
        let case = self.case(id).await?;
        Ok(self.tell_item(&case, self.item(&case, key)?, None))
    }

    /// With no view, it is of the lines that the reader may decide, or of all if they may decide none.
    fn progress(&self, Case { rota, .. }: &Case, item: usize, view: Option<ItemView>) -> wire::Progress {
        match (view, self.authority.user()) {
            (Some(ItemView::Mine), user) => user.map(|user| rota.share_of(user, item)).unwrap_or_default(),
            (None, Some(user)) if rota.may_decide(user, item) => rota.all_but(user, item),
            _ => rota.whole(item),
        }
    }

    pub(super) fn tell_item(&self, case: &Case, item: usize, view: Option<ItemView>) -> ReviewItem {
        let (Case { dossier, rota }, mut told) = (case, ReviewItem::default());
        let (docket, page, topic) = (&dossier.docket, dossier.sheet.page(item), dossier.topic(item));
        // Unless an administrator named the reviewers, they see no more of a path than they or those who passed it on could.
        let path = |element| {
            let passers = page.acts.iter().filter(|(_, act)| matches!(act.deed, Deed::Pass { .. }));
            let viewers = passers.map(|(_, act)| act.by.number).chain(self.authority.user());
            let viewers = viewers.filter(|_| dossier.terms().reviewers.is_empty() && !self.sees_all());
            let paths = viewers.map(|user| docket.state().sight(user).path(element));
            paths.max_by_key(|path| (path.starts_with('/'), path.len())).unwrap_or_else(|| docket.state().path(element))
        };
        (told.key, (told.name, told.extent)) = (topic.to_string(), title(docket, item, path));
        if let Topic::Place(element) = topic {
            told.kind = docket.state().kind(element);
            told.element_id = Some(element).filter(|&it| self.repository().contains(it) && self.sight().knows(it));
        }
        (told.elements, told.progress) = (docket.items()[item].elements, self.progress(case, item, view));
        told.reviewers = rota.reviewers(item).iter().take(NAMED_REVIEWERS).map(|&user| self.user(user)).collect();
        (told.reviewer_count, told.previous, told.version) =
            (rota.reviewers(item).len(), dossier.previous(item), page.version());
        if let Some((act, _)) = page.passing() {
            (told.passed_by, told.passing_comment) = (Some(self.party(&act.by)), act.comment.clone());
        }
        told
    }

    fn user(&self, user: UserId) -> Party {
        self.party(&Person::of(self.repository(), user))
    }

    pub(super) fn party(&self, person: &Person) -> Party {
        person.as_party(self.repository())
    }
}

/// The path of the item's first element or its group's id, and what else it covers. The evidence has these words.
pub(super) fn title(docket: &Docket, item: usize, path: impl Fn(ElementId) -> String) -> (String, String) {
    let (state, item) = (docket.state(), &docket.items()[item]);
    let first = match item.topic {
        Topic::Place(first) => first,
        Topic::Group(group) => return (state.directory().id_of(group).to_owned(), String::new()),
    };
    let enclosing = state.parent(first).and_then(|parent| docket.covering(Topic::Place(parent)));
    let extent = match (item.elements - 1, state.kind(first), enclosing.map(|it| docket.items()[it].topic)) {
        (0, ..) => String::new(),
        (others, Some(kind), Some(Topic::Place(top))) if !kind.is_container() => {
            format!("and {} under {}", count(others, &format!("other {kind}")), path(top))
        }
        (others, ..) => format!("and {} inside", count(others, "element")),
    };
    (path(first), extent)
}
