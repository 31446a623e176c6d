//! Looking back through a log of any length, with only a stretch of it in memory at a time.

use std::fmt::{Display, Formatter};
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Deserializer};
use whocan_core::wire::Byline;
use whocan_core::wording::quote;
use whocan_core::{
    Approval, Authority, Capability, Commit, ElementId, Error, History, HistoryFilter, Permission, Repository,
    Revision, Since, Timestamp, UserId,
};

use super::reading::STRETCH;
use super::{Head, Ledger, Reader};
use crate::failure::{Failure, Result, blocking};
use crate::storage::log::{self, Depth};
use crate::workshop::heavy;

/// A point in the history. As text it is a revision, or an RFC 3339 time.
#[derive(Clone, Copy)]
pub enum Moment {
    /// Just after this revision was committed.
    Revision(Revision),
    /// The revision that stood at this time, or is the latest, without what has ended by then.
    Time(Timestamp),
}

impl<'de> Deserialize<'de> for Moment {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
    }
}

impl FromStr for Moment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let time = |_| text.parse().map(|time: jiff::Timestamp| Self::Time(time.as_second()));
        text.parse().map(Self::Revision).or_else(time).map_err(|_| {
            let expected = "a revision nor a time such as 2026-03-01T09:00:00Z";
            format!("{} is neither {expected}", quote(text))
        })
    }
}

impl Display for Moment {
    fn fmt(&self, f: &mut Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Revision(revision) => revision.fmt(f),
            Self::Time(time) => whocan_core::time::rfc3339(time).fmt(f),
        }
    }
}

/// Some commits in a row, and the state after the last of them.
struct Stretch {
    end: Arc<Head>,
    commits: Vec<Commit>,
}

impl Stretch {
    fn history(&self) -> History<'_> {
        History::new(&self.end.repository, self.end.revision, &self.commits)
    }

    /// The state before the first commit.
    fn start(&self) -> Arc<Head> {
        Arc::new(Head::new(self.history().earliest(), self.end.before(&self.commits)))
    }
}

impl Ledger {
    /// The commits that led to `end`, going back no further than `floor`.
    async fn stretch(&self, reader: &Reader, depth: Depth, end: Arc<Head>, floor: Revision) -> Result<Stretch> {
        let after = self.stretch_start(depth, floor, end.revision).await?;
        let commits = self.commits(depth, after, end.revision).await?;
        Ok(Stretch { end, commits: reader.told(commits).await? })
    }

    /// The repository at a moment, as far as `head` can tell.
    pub async fn as_of(&self, head: Arc<Head>, moment: Moment) -> Result<Arc<Head>> {
        self.copy_as_of(&Reader::of_everything(head), moment).await
    }

    /// A reader's copy, rewound to a moment by the commits as they are told them.
    pub async fn copy_as_of(&self, reader: &Reader, moment: Moment) -> Result<Arc<Head>> {
        let mut head = reader.copy().await?;
        let revision = match moment {
            Moment::Time(time) => {
                let found = log::latest_at(&mut *self.storage.read().await?, time).await?.min(head.revision);
                // Reading it checks its time. The times of those that follow are checked as they are rewound.
                self.commits(Depth::Gist, found.saturating_sub(1), found).await.map(|_| found)?
            }
            Moment::Revision(revision) if revision <= head.revision => revision,
            Moment::Revision(revision) => return Err(no_revision(revision, &head)),
        };
        while head.revision > revision {
            let stretch = self.stretch(reader, Depth::Whole, head, revision).await?;
            head = blocking(move || Ok(stretch.start())).await?;
        }
        let Moment::Time(time) = moment else { return Ok(head) };
        heavy(move || Ok(Arc::new(Head::new(head.revision, head.repository.at(time))))).await
    }

    /// One commit, and the state just after it.
    pub async fn revision(&self, reader: &Reader, revision: Revision) -> Result<(Commit, Arc<Head>)> {
        let found =
            self.commits(Depth::Whole, revision.saturating_sub(1), revision.min(reader.present.revision)).await?;
        let commit = reader.told(found).await?.pop().ok_or_else(|| no_revision(revision, &reader.present))?;
        if commit.is_withheld() {
            return Err(Error::not_found(format!("revision {revision} changed nothing that you manage")).into());
        }
        Ok((commit, self.copy_as_of(reader, Moment::Revision(revision)).await?))
    }

    /// Up to `limit` of the commits no later than `through` that pass the filter, newest first.
    pub async fn matching(
        &self,
        reader: &Reader,
        mut filter: HistoryFilter,
        through: Revision,
        limit: usize,
    ) -> Result<Vec<Listed>> {
        // Rewinding is the costly part, and only a filter on a subtree reads the state.
        let stateless = |revision| Arc::new(Head::new(revision, Repository::new()));
        let through = through.min(reader.present.revision);
        // An id stands for whoever has it now, which no earlier state can tell.
        let actor = filter.actor.take();
        let mut end =
            if filter.subtree { self.copy_as_of(reader, Moment::Revision(through)).await? } else { stateless(through) };
        let reads_edits = filter.element.is_some()
            || filter.principal.is_some()
            || reader.sight().require_everywhere(Capability::ReadHistory).is_err();
        let depth = if reads_edits { Depth::Whole } else { Depth::Gist };
        // Where every commit passes, the first stretch is the page. Each one after that is longer.
        let (mut found, mut most) = (Vec::new(), limit as u64);
        while end.revision > 0 && found.len() < limit {
            let floor = end.revision.saturating_sub(most);
            most = STRETCH.min(most * 2);
            let stretch = self.stretch(reader, depth, end, floor).await?;
            let (filter, actor, present) = (filter.clone(), actor.clone(), reader.present.clone());
            (found, end) = blocking(move || {
                let (history, room) = (stretch.history(), limit - found.len());
                let directory = present.repository.directory();
                let is_theirs = |commit: &&Commit| actor.as_ref().is_none_or(|name| commit.is_by_name(name, directory));
                found.extend(history.matching(&filter).filter(is_theirs).take(room).map(Listed::from));
                let goes_on = filter.subtree && found.len() < limit && history.earliest() > 0;
                Ok((found, if goes_on { stretch.start() } else { stateless(history.earliest()) }))
            })
            .await?;
        }
        Ok(found)
    }

    /// The commit from which a decision has had the answer that it has now.
    pub async fn since(
        &self,
        reader: &Reader,
        user: UserId,
        permission: Permission,
        element: ElementId,
    ) -> Result<Since> {
        let mut head = reader.copy().await?;
        loop {
            let stretch = self.stretch(reader, Depth::Whole, head, 0).await?;
            let (since, earlier) = blocking(move || {
                let since = stretch.history().since(user, permission, element);
                let earlier = (since.byline.is_none() && since.revision > 0).then(|| stretch.start());
                Ok((since, earlier))
            })
            .await?;
            match earlier {
                Some(earlier) => head = earlier,
                None => return Ok(since),
            }
        }
    }
}

/// A commit without its edits.
pub struct Listed {
    pub revision: Revision,
    pub byline: Byline,
    /// The user who made it.
    pub author: Option<UserId>,
    /// The revisions that it undid.
    pub undoes: Vec<Revision>,
    /// The request that it carried out.
    pub approval: Option<Approval>,
}

impl From<&Commit> for Listed {
    fn from(commit: &Commit) -> Self {
        let Commit { revision, at, actor, reason, summary, .. } = commit;
        Self {
            revision: *revision,
            byline: Byline { at: *at, actor: actor.clone(), reason: reason.clone(), summary: summary.clone() },
            author: commit.origin().map(Authority::of).and_then(Authority::user),
            approval: commit.approval().cloned(),
            undoes: commit.reversals().iter().map(|reversal| reversal.undone).collect(),
        }
    }
}

fn no_revision(revision: Revision, head: &Head) -> Failure {
    Error::not_found(format!("no revision {revision}")).with_hint(format!("the latest is {}", head.revision)).into()
}
