//! Checking that what is stored is what was committed: the log's chain, the checkpoint, requests and every document body.

use std::collections::BTreeMap;

use whocan_core::wording::{bare, quote};
use whocan_core::{Commit, Edit, ElementId, Repository, Revision};

use super::checkpoint::{self, Checkpoint};
use super::documents::{MOVE_ADVICE, UPLOAD_ADVICE};
use super::reading;
use crate::failure::{Failure, Result};
use crate::storage::log::{self, Depth, Tip};
use crate::storage::requests::{self, Filter};
use crate::storage::soundness::Scope;
use crate::storage::{Connection, Storage};

/// What a check of a whole database found.
pub struct Integrity {
    /// The end of the log, if there is no fault.
    pub tip: Tip,
    pub bodies: usize,
    /// What is wrong with anything but documents' content, or a checkpoint that a server would pass over.
    pub faults: Vec<String>,
    pub damaged_checkpoint: Option<String>,
    pub damaged_bodies: Vec<String>,
    /// How to recover from those.
    pub advice_on_bodies: &'static str,
}

/// Checks the database as it is at one moment, and that its log passes through `anchor`, a tip noted earlier.
pub async fn check(storage: &Storage, anchor: Option<&Tip>) -> Result<Integrity> {
    let mut faults = Vec::from_iter(fault_in(storage.require_sound_structure(Scope::Everything).await)?);
    let mut db = storage.snapshot().await?;
    let (tip, checkpoint) = (log::tip(&mut db).await?, checkpoint::latest(storage, &mut db).await?);
    let mut replay = Replay { checkpoint, ..Replay::default() };
    faults.extend(fault_in(replay.run(storage, &mut db, &tip).await)?);
    if faults.is_empty() && storage.has_requests() {
        faults.extend(fault_in(check_requests(&mut db, replay.approvals).await)?);
    }
    if let Some(Tip { revision, hash }) = anchor
        && log::hash_at(&mut db, *revision).await? != *hash
    {
        faults.push(format!("the log has no revision {revision} with that hash: it was cut short or rewritten"));
    }
    let (mut damaged_bodies, mut advice_on_bodies) = (Vec::new(), UPLOAD_ADVICE);
    for (name, &(document, number)) in &replay.bodies {
        let content = storage.content(&mut db, name.clone()).await?;
        if !content.is_readable() {
            advice_on_bodies = MOVE_ADVICE;
        }
        if let Err(how) = content.check() {
            let document = match replay.repository.contains(document) {
                true => quote(bare(&replay.repository.address(document))),
                false => format!("the deleted element {document}"),
            };
            damaged_bodies.push(format!("the document body {name} {how}: version {number} of {document}"));
        }
    }
    let (bodies, damaged_checkpoint) = (replay.bodies.len(), replay.damaged_checkpoint);
    Ok(Integrity { tip, bodies, faults, damaged_checkpoint, damaged_bodies, advice_on_bodies })
}

/// Checks that every request can be read, and that those which say they were approved are those that the log says were.
async fn check_requests(db: &mut Connection, mut approvals: BTreeMap<u64, Revision>) -> Result<()> {
    for request in requests::list(db, Filter::default()).await? {
        requests::change(db, request.id).await?.check()?;
        if request.outcome.and_then(|outcome| outcome.revision) != approvals.remove(&request.id) {
            return Err(Failure::damaged(format!("request {} and the log disagree about its approval", request.id)));
        }
    }
    let missing =
        |(id, revision)| Failure::damaged(format!("request {id}, which revision {revision} approved, is missing"));
    approvals.pop_first().map(missing).map_or(Ok(()), Err)
}

/// The damage that some work met. Any other failure is passed on.
fn fault_in(outcome: Result<()>) -> Result<Option<String>> {
    match outcome {
        Err(failure) if failure.is_damage() => Ok(Some(failure.to_string())),
        outcome => outcome.map(|()| None),
    }
}

/// The log, read from its start.
#[derive(Default)]
struct Replay {
    repository: Repository,
    /// The digest of every version that there has ever been, with the first document and version to have it.
    bodies: BTreeMap<String, (ElementId, u32)>,
    /// The revision that approved each request.
    approvals: BTreeMap<u64, Revision>,
    /// Until its revision is reached.
    checkpoint: Option<Checkpoint>,
    damaged_checkpoint: Option<String>,
}

impl Replay {
    /// Goes on to the end of the log, or to its first fault, after which nothing can be trusted.
    async fn run(&mut self, storage: &Storage, db: &mut Connection, tip: &Tip) -> Result<()> {
        let (mut after, depth) = (0, if storage.has_pieces() { Depth::Whole } else { Depth::Gist });
        while after < tip.revision {
            // Where no part is stored apart, an entry's own row is the whole of it.
            let through = reading::stretch_end(db, depth, after, tip.revision).await?;
            let commits = reading::read(storage, db, Depth::Whole, after, through).await?;
            commits.iter().try_for_each(|commit| self.take(commit))?;
            after = through;
        }
        self.checkpoint.take().map_or(Ok(()), |it| Err(checkpoint::cut_short(after, it.revision)))
    }

    fn take(&mut self, commit @ Commit { revision, edits, .. }: &Commit) -> Result<()> {
        self.approvals.extend(commit.approval().map(|approval| (approval.request, *revision)));
        self.repository.apply(edits);
        for edit in edits {
            let Edit::Details(id, details) = edit else { continue };
            for version in &details.after.versions {
                if !self.bodies.contains_key(&version.body.digest) {
                    self.bodies.insert(version.body.digest.clone(), (*id, version.number));
                }
            }
        }
        let Some(Checkpoint { state, is_sealed, .. }) = self.checkpoint.take_if(|it| it.revision == *revision) else {
            return Ok(());
        };
        let is_right =
            |state: &Vec<u8>| Repository::from_bytes(state).is_ok_and(|it| it.diff(&self.repository).is_empty());
        let (how, would_be_used) = match state {
            Ok(state) if is_right(&state) => return Ok(()),
            Ok(_) => ("differs from the log", is_sealed),
            Err(how) => (how, false),
        };
        let fault = format!("the checkpoint at revision {revision} {how}");
        if would_be_used {
            let advice = "delete its row in `checkpoints`: the log is enough to rebuild it";
            return Err(Failure::damaged(fault).with_hint(advice));
        }
        self.damaged_checkpoint = Some(fault);
        Ok(())
    }
}
