//! Telling of a review, in the transaction that opens, passes on, closes or proves it.

use serde_json::json;
use whocan_core::wire::notices::NoticeKind;
use whocan_core::wire::reviews::ReviewState;
use whocan_core::{NewNotice, Timestamp, Until, UserId, time};

use crate::digest;
use crate::failure::Result;
use crate::storage::deliveries::{self, Event};
use crate::storage::reviews::{Act, Review};
use crate::storage::{Connection, notices};

impl Review {
    fn key(&self) -> String {
        format!("review {}", self.id)
    }

    /// The same words for every reviewer, since a review may have thousands and they are told with the write lock held.
    fn notice(&self, readers: Vec<UserId>, kind: NoticeKind, title: &str, detail: String, now: Timestamp) -> NewNotice {
        let due =
            format!("It {} due {}", if now < self.charter.due { "is" } else { "was" }, time::words(self.charter.due));
        let title = format!("{title}: {}", self.charter.terms.name);
        NewNotice::new(readers, kind, &title, &[detail, due], format!("/reviews?review={}", self.id))
    }

    pub(super) async fn ask(&self, db: &mut Connection, reviewers: Vec<UserId>) -> Result<()> {
        let (at, detail) =
            (self.charter.opened_at, format!("{} asks you to confirm who should have access", self.charter.opener.id));
        let notice = self.notice(reviewers, NoticeKind::ReviewAsked, "An access review waits for you", detail, at);
        notices::add(db, Some(&self.key()), at, &notice).await?;
        self.announce(db, at).await
    }

    pub(super) async fn remind(&self, db: &mut Connection, reviewers: Vec<UserId>, now: Timestamp) -> Result<()> {
        let (title, detail) = ("An access review still waits for you", "Some of your items are undecided".to_owned());
        notices::add(db, None, now, &self.notice(reviewers, NoticeKind::ReviewReminder, title, detail, now)).await
    }

    /// The item is not named, since it may be passed on again before this is read.
    pub(super) async fn tell_of_passing(&self, db: &mut Connection, act: &Act, to: UserId) -> Result<()> {
        let title = format!("{} has passed you an item of an access review", act.by.id);
        let notice = self.notice(vec![to], NoticeKind::ReviewPassedOn, &title, act.comment.clone(), act.at);
        notices::add(db, None, act.at, &notice).await
    }

    /// Tells the webhooks' receivers of the state that it has just reached.
    pub(super) async fn announce(&self, db: &mut Connection, at: Timestamp) -> Result<()> {
        let kind = match self.state() {
            ReviewState::Open => "review.opened",
            ReviewState::Closed => "review.closed",
            ReviewState::Proved => "review.proved",
            _ => "review.cancelled",
        };
        let Self { id, charter, closing, proved_on, .. } = self;
        let mut data = json!({
            "review": id,
            "name": charter.terms.name,
            "scope": charter.terms.scope,
            "opener": format!("user:{}", charter.opener.id),
            "revision": charter.revision,
            "due": Until(charter.due),
        });
        if let Some(closing) = closing {
            notices::supersede(db, &self.key()).await?;
            (data["closer"], data["counts"]) = (json!(format!("user:{}", closing.by.id)), json!(closing.progress));
            (data["seal"], data["proof_revision"]) = (json!(digest::hex(&self.seal.digest)), json!(proved_on));
        }
        deliveries::add(db, &Event::new(kind, at, data)).await
    }
}
