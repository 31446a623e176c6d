//! Reading commits from the log, each checked against its hash, and only so much of it at a time.

use std::collections::BTreeMap;

use whocan_core::wire::Byline;
use whocan_core::{Authority, Capability, Commit, Edit, Revision};

use super::packing::{self, Parts, Unpacker};
use super::{Head, Ledger};
use crate::failure::{Failure, Result, blocking};
use crate::storage::log::{self, Depth, Entry};
use crate::storage::{Connection, Storage, bodies};
use crate::workshop;

/// The most commits, and bytes, that a stretch has. One commit can have more bytes by itself.
pub(super) const STRETCH: u64 = 200;
const STRETCH_BYTES: u64 = 4 << 20;

/// The most of the log that is read to bring an old preview or an idle console up to date: for someone who sees
/// everything, and for anyone else.
const RECENT_COMMITS: u64 = 10_000;
pub(super) const RECENT_BYTES: u64 = 64 << 20;
const USERS_RECENT_BYTES: u64 = 16 << 20;

/// So little of the log that reading it is not worth waiting for a place.
const LIGHT_BYTES: u64 = 64 << 10;

/// How many of the commits with these sizes, from the first, fit in so many bytes. The first always does.
fn fitting(sizes: impl Iterator<Item = u64>, mut room: u64) -> u64 {
    sizes.map_while(|size| room.checked_sub(size).map(|left| room = left)).count().max(1) as u64
}

/// The end of the stretch that follows `after`, and goes no further than `limit`.
pub(super) async fn stretch_end(
    db: &mut Connection,
    depth: Depth,
    after: Revision,
    limit: Revision,
) -> Result<Revision> {
    let sizes = log::sizes(db, depth, after, limit.min(after + STRETCH)).await?;
    Ok(after + fitting(sizes.into_iter(), STRETCH_BYTES))
}

/// The commits later than `after` and no later than `through`, oldest first.
pub(super) async fn read(
    storage: &Storage,
    db: &mut Connection,
    depth: Depth,
    after: Revision,
    through: Revision,
) -> Result<Vec<Commit>> {
    let rows = log::between(db, after, through).await?;
    let (entries, mut parts) = (blocking(move || rows.check()).await?, Parts::new());
    loop {
        let mut lacking = BTreeMap::new();
        for entry in entries.iter().filter(|_| depth == Depth::Whole) {
            let digests =
                packing::lacking(&entry.edits, &parts).map_err(|failure| in_revision(entry.revision, failure))?;
            digests.into_iter().for_each(|digest| _ = lacking.entry(digest).or_insert(entry.revision));
        }
        if lacking.is_empty() {
            break;
        }
        let mut fetched = Vec::new();
        for (digest, revision) in lacking {
            fetched.push((digest, revision, storage.content(db, bodies::name(bodies::PART, &digest)).await?));
        }
        let check = |(digest, revision, part): (_, Revision, bodies::Unchecked)| {
            let damaged = |what| Failure::damaged(format!("a part of revision {revision} of the log {what}"));
            part.check().map(|bytes| (digest, bytes)).map_err(damaged)
        };
        parts.extend(blocking(move || fetched.into_iter().map(check).collect::<Result<Vec<_>>>()).await?);
    }
    blocking(move || {
        let mut unpacker = Unpacker::new(&parts);
        let mut edits =
            |bytes: &[u8]| if depth == Depth::Whole { unpacker.unpack(bytes) } else { packing::gist(bytes) };
        entries.into_iter().map(|entry| decoded(entry, &mut edits)).collect()
    })
    .await
}

fn decoded(entry: Entry, edits: &mut impl FnMut(&[u8]) -> Result<Vec<Edit>>) -> Result<Commit> {
    let Entry { revision, byline: Byline { at, actor, reason, summary }, edits: bytes } = entry;
    let edits = edits(&bytes).map_err(|failure| in_revision(revision, failure))?;
    Ok(Commit { revision, at, actor, reason, summary, edits })
}

fn in_revision(revision: Revision, mut failure: Failure) -> Failure {
    failure.0.detail.insert_str(0, &format!("revision {revision} of the log: "));
    failure
}

impl Ledger {
    /// The commits later than `after` and no later than `through`, oldest first.
    pub(super) async fn commits(&self, depth: Depth, after: Revision, through: Revision) -> Result<Vec<Commit>> {
        workshop::enter().await;
        self.attributed_commits(depth, after, through).await
    }

    async fn attributed_commits(&self, depth: Depth, after: Revision, through: Revision) -> Result<Vec<Commit>> {
        let mut commits = self.stored_commits(depth, after, through).await?;
        self.attribute(&mut commits).await.map(|()| commits)
    }

    pub(super) async fn stored_commits(&self, depth: Depth, after: Revision, through: Revision) -> Result<Vec<Commit>> {
        read(&self.storage, &mut *self.storage.read().await?, depth, after, through).await
    }

    /// The end of the stretch that follows `after`, and goes no further than `limit`.
    pub(super) async fn stretch_end(&self, depth: Depth, after: Revision, limit: Revision) -> Result<Revision> {
        stretch_end(&mut *self.storage.read().await?, depth, after, limit).await
    }

    /// The revision before the stretch that ends with `through`, and goes back no further than `floor`.
    pub(super) async fn stretch_start(&self, depth: Depth, floor: Revision, through: Revision) -> Result<Revision> {
        self.start_within(STRETCH_BYTES, depth, floor.max(through.saturating_sub(STRETCH)), through).await
    }

    async fn start_within(&self, bytes: u64, depth: Depth, floor: Revision, through: Revision) -> Result<Revision> {
        let sizes = log::sizes(&mut *self.storage.read().await?, depth, floor, through).await?;
        Ok(through.saturating_sub(fitting(sizes.into_iter().rev(), bytes)).max(floor))
    }

    /// Up to `limit` commits that end with `through`, oldest first. There are fewer where they are long, and where an
    /// earlier one is damaged.
    pub async fn page(&self, through: Revision, limit: u64) -> Result<Vec<Commit>> {
        let floor = through.saturating_sub(limit);
        let mut after = self.start_within(USERS_RECENT_BYTES, Depth::Whole, floor, through).await?;
        loop {
            match self.commits(Depth::Whole, after, through).await {
                Err(failure) if failure.is_damage() && through - after > 1 => after = after.midpoint(through),
                outcome => return outcome,
            }
        }
    }

    /// The commits that led from `after` to `head`; `None` if that is not an earlier revision, or is too far back.
    pub async fn recent(&self, after: Revision, head: &Head, asker: Authority) -> Result<Option<Vec<Commit>>> {
        match head.revision.checked_sub(after) {
            Some(0) => Ok(Some(Vec::new())),
            Some(1..=RECENT_COMMITS) => {
                let sees_everything = head.repository.sight(asker).may(Capability::SeeEverything);
                let extent = log::extent(&mut *self.storage.read().await?, after, head.revision).await?;
                if extent.bytes > if sees_everything { RECENT_BYTES } else { USERS_RECENT_BYTES } {
                    return Ok(None);
                }
                if extent.bytes > LIGHT_BYTES {
                    workshop::enter().await;
                }
                self.attributed_commits(Depth::Whole, after, head.revision).await.map(Some)
            }
            _ => Ok(None),
        }
    }
}
