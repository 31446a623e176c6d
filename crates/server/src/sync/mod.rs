//! Making a directory's users and groups match it: reading its answer, leaving out what is refused, and committing.

mod held;
mod items;
pub mod ldap;
mod removals;
mod sifting;
mod stoppage;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::wording::{number, quote};
use whocan_core::{
    Action, Authority, Capability, Context, Error, Origin, Principal, Repository, Revision, Timestamp, UserId,
};
use whocan_files::{Account, Choices, Import};

pub use self::held::Held;
use self::items::Difference;
use self::sifting::{Sifted, sift};
use crate::answers::SyncQuery;
use crate::clock;
use crate::failure::{Failure, Result};
use crate::ledger::{Head, Ledger};
use crate::provisioning::Provisioning;
use crate::storage::{demotions, directories};
use crate::workshop::{self, heavy};

/// The most refusals that a report lists.
const MAX_LISTED: usize = 100;

const NOTHING_TO_CHANGE: &str = "Nothing to change";

/// What the log says of a sync for which nobody gives a reason.
pub fn usual_reason(directory: &str) -> String {
    format!("Sync of the directory {directory}")
}

/// A directory's name as it is stored, if the text can be one.
pub fn directory_name(text: &str) -> Result<String, &'static str> {
    let is_plain = |character: char| character.is_alphanumeric() || "-_. ".contains(character);
    let is_name = text.chars().count() <= 64 && text.chars().all(is_plain) && text.starts_with(char::is_alphanumeric);
    is_name
        .then(|| text.trim().to_lowercase())
        .ok_or("a directory's name is up to 64 letters, digits, spaces, `-`, `_` and `.`, such as `corp`")
}

/// How a sync ended.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[schema(as = SyncOutcome)]
pub enum Outcome {
    /// It was committed, or in a dry run would have been.
    Changed,
    /// There was nothing to change.
    Unchanged,
    /// It removes so much that it waits for an administrator.
    Held,
    /// Nothing was changed.
    Failed,
}

/// What a sync did.
#[derive(Serialize, Deserialize, ToSchema)]
#[schema(as = SyncReport)]
pub struct Report {
    pub outcome: Outcome,
    /// When, in seconds since 1970.
    #[schema(value_type = i64)]
    at: Timestamp,
    /// The revision that it made.
    #[schema(value_type = Option<u64>)]
    pub revision: Option<Revision>,
    /// The change in one line, or why it is held or has failed.
    pub summary: String,
    /// Who gains and loses what, by what is committed or held.
    pub impact: Vec<String>,
    /// How the directory was read, with all that was refused. `null` after a failure.
    pub account: Option<Account>,
    /// What a sync that is held is committed by.
    digest: Option<String>,
}

/// One sync, as it is asked for.
pub struct Syncing {
    pub directory: String,
    pub choices: Choices,
    pub authority: Authority,
    /// What the log calls an origin that is not a user.
    pub source: &'static str,
    pub reason: Option<String>,
    pub allows_removals: bool,
    pub is_dry_run: bool,
}

/// What a sync comes to on one state.
struct Proposal {
    head: Arc<Head>,
    import: Import,
    report: Report,
}

impl Syncing {
    /// One that someone asks for. The log calls the operator the command line.
    pub fn asked(directory: String, authority: Authority, query: SyncQuery) -> Self {
        let (allows_removals, is_dry_run) =
            (query.allow_removals.unwrap_or_default(), query.dry_run.unwrap_or_default());
        let (choices, source) = (query.choices(), "command line");
        Self { directory, choices, authority, source, reason: query.reason, allows_removals, is_dry_run }
    }

    /// Syncs with a directory's whole answer, as LDIF. It runs to its end even if the caller stops waiting.
    pub async fn run(mut self, ledger: &Arc<Ledger>, ldif: Vec<u8>) -> Result<Report> {
        self.choices.directory = Some(self.directory.clone());
        let (sync, ledger) = (Arc::new(self), ledger.clone());
        workshop::spawn(async move {
            match ledger.storage().unless_silent(sync.see_through(&ledger, Arc::new(ldif))).await {
                Err(failure) => Err(sync.fail(&ledger, failure).await),
                report => report,
            }
        })
        .await?
    }

    /// Keeps a failure as the directory's last result, where it can, and gives it back.
    pub async fn fail(&self, ledger: &Ledger, failure: Failure) -> Failure {
        let summary = Vec::from_iter(failure.to_string().lines().take(10).map(str::trim)).join("; ");
        let report = Report {
            outcome: Outcome::Failed,
            at: clock::now(),
            revision: None,
            summary,
            impact: Vec::new(),
            account: None,
            digest: None,
        };
        let record = async {
            let mut db = ledger.storage().write().await?;
            directories::record_failure(&mut db, &self.directory, &json(&report)?).await?;
            stoppage::announce(&mut db, &ledger.head().repository, &self.directory, &report).await?;
            Ok(db.commit().await?)
        };
        if !self.is_dry_run {
            ledger.storage().unless_silent(record).await.ok();
        }
        failure
    }

    async fn see_through(self: &Arc<Self>, ledger: &Ledger, ldif: Arc<Vec<u8>>) -> Result<Report> {
        let propose = async |head: Arc<Head>, demoted: Vec<UserId>| {
            let (sync, ldif) = (self.clone(), ldif.clone());
            heavy(move || Ok(sync.propose(head, &ldif, &demoted)?)).await
        };
        let head = ledger.refresh().await?;
        let demoted = demotions::all(&mut *ledger.storage().read().await?).await?;
        let mut proposal = propose(head, demoted).await?;
        if self.is_dry_run {
            return Ok(proposal.report);
        }
        if proposal.report.outcome == Outcome::Changed {
            let mut turn = ledger.urgent_turn().await?;
            if !Arc::ptr_eq(&turn.head, &proposal.head) {
                proposal = propose(turn.head.clone(), demotions::all(&mut turn.db).await?).await?;
            }
            if proposal.report.outcome == Outcome::Changed {
                let reason = self.reason.clone().unwrap_or_else(|| usual_reason(&self.directory));
                let provisioning = Provisioning { turn, authority: self.authority, source: self.source, reason };
                let import = Action::Import { bundle: proposal.import.bundle.clone(), create_principals: false };
                proposal.report.revision = Some(provisioning.commit(ledger, vec![import], &[]).await?.0.revision);
            }
        }
        let Proposal { import, mut report, .. } = proposal;
        let held = (report.outcome == Outcome::Held).then(|| json(&import)).transpose()?;
        report.digest = held.as_deref().map(held::digest_of);
        let mut db = ledger.storage().write().await?;
        directories::record(&mut db, &self.directory, &json(&report)?, held, report.at).await?;
        stoppage::announce(&mut db, &ledger.head().repository, &self.directory, &report).await?;
        db.commit().await?;
        Ok(report)
    }

    fn propose(&self, head: Arc<Head>, ldif: &[u8], demoted: &[UserId]) -> Result<Proposal, Error> {
        let (repository, at) = (&head.repository, clock::now());
        repository.sight(self.authority).require_to(Capability::ManagePeople)?;
        let mut choices = self.choices.clone();
        choices.now = Some(at);
        let Import { bundle: whole, mut account } = whocan_files::read_with(ldif, None, repository, &choices, |_| {})?;
        let difference = Difference::between(repository, &whole);
        let (mut items, guarded) = (difference.items(), self.guarded(repository, demoted));
        for item in items.extract_if(.., |item| difference.renamed_by(*item).is_some_and(|who| guarded.contains(&who)))
        {
            account.refused.push(format!("{}: they administer or audit, or have done", difference.in_words(item)));
        }
        let Sifted { bundle, plan, refused } = sift(repository, Context::new(self.authority, at), &difference, &items)?;
        account.refused.extend(refused);
        if account.refused.len() > MAX_LISTED {
            let more = account.refused.split_off(MAX_LISTED).len();
            account.refused.push(format!("and {} more", number(more)));
        }
        account.warnings.extend_from_slice(plan.warnings());

        let (outcome, summary) = match removals::implausible(&plan, &self.directory).filter(|_| !self.allows_removals) {
            _ if plan.edits().is_empty() => (Outcome::Unchanged, NOTHING_TO_CHANGE.to_owned()),
            Some(why) => {
                (Outcome::Held, format!("The sync of {} waits for an administrator: {why}", quote(&self.directory)))
            }
            None => (Outcome::Changed, plan.summary()),
        };
        let impact = if plan.edits().is_empty() { Vec::new() } else { plan.impact().describe() };
        let report =
            Report { outcome, at, revision: None, summary, impact, account: Some(account.clone()), digest: None };
        Ok(Proposal { import: Import { bundle, account }, report, head })
    }

    /// The users whom the directory may not rename: single sign-on would let whoever has the new id in as them.
    fn guarded(&self, repository: &Repository, demoted: &[UserId]) -> Vec<Principal> {
        if self.authority.origin != Origin::Directory || repository.sight(self.authority).may(Capability::Appoint) {
            return Vec::new();
        }
        repository.appointees().iter().chain(demoted).map(|&user| user.into()).collect()
    }
}

fn json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Failure::system)
}
