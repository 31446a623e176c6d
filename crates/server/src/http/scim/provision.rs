//! Taking a request for one resource through [`Provisioning`].

use whocan_core::Principal;

use super::draft::{Draft, Intent, draft};
use super::refusal::Result;
use super::resource::Resources;
use super::schema::Kind;
use super::{Document, Provisioner, no_token};
use crate::provisioning::{Profile, Provisioning};
use crate::storage::profiles;
use crate::storage::tokens::{self, Holder, StoredToken};

/// A resource as a request left it.
pub struct Provisioned {
    pub resources: Resources,
    pub principal: Principal,
    pub profile: Document,
}

impl Provisioner {
    /// Changes the resource with this id, or with none, creates one. It runs to its end even if the client goes away.
    pub async fn provision(self, kind: Kind, id: Option<String>, intent: Intent) -> Result<Provisioned> {
        tokio::spawn(async move {
            let work = async { Ok(self.provision_in_turn(kind, id, intent).await) };
            self.app.ledger.storage().unless_silent(work).await?
        })
        .await?
    }

    async fn provision_in_turn(&self, kind: Kind, id: Option<String>, intent: Intent) -> Result<Provisioned> {
        let ledger = &self.app.ledger;
        let mut turn = ledger.urgent_turn().await?;
        let Some(StoredToken { holder: holder @ Holder::Scim { .. }, summary: token }) =
            tokens::find(&mut turn.db, &self.token.digest()).await?
        else {
            return Err(no_token(401));
        };
        let resources = Resources { head: turn.head.clone(), base: self.base.clone() };
        let target = id.map(|id| resources.resolve(kind, &id)).transpose()?;
        let old = match target {
            Some(principal) => Some((principal, profiles::get(&mut turn.db, principal).await?)),
            None => None,
        };
        let reason = format!("Provisioned by {}", token.name);
        let mut provisioning = Provisioning { turn, authority: holder.authority(), source: "SCIM", reason };
        let sso = self.app.options.sso.as_ref().map(|provider| &provider.settings);
        let hold = match target {
            Some(Principal::User(user)) => provisioning.hold_on(user, sso).await?,
            _ => None,
        };
        let Draft { actions, id, old_profile, profile } =
            tokio::task::spawn_blocking(move || draft(&resources, kind, old, intent, hold)).await??;

        let reference = format!("{}:{id}", if kind == Kind::User { "user" } else { "group" });
        let stored =
            Profile { reference, known: target, is_changed: profile != old_profile, attributes: profile.clone() };
        let (head, principals) = provisioning.commit(ledger, actions, &[stored]).await?;
        let principal = principals[0];
        self.reflected.set(head.revision);
        Ok(Provisioned { resources: Resources { head, base: self.base.clone() }, principal, profile })
    }
}
