//! Finding which user a visitor is. A claim finds them once, and from then on only their subject does.

use whocan_core::{Directory, Principal, UserId};

use super::{Because, Denial, Matching, Settings, Visitor};
use crate::failure::Result;
use crate::sign_in::{AUDIT, Accounts, Secret};
use crate::storage::{Connection, bindings, credentials, profiles};

impl Accounts {
    /// Starts a session for someone whom the provider has vouched for.
    pub async fn sign_in_visitor(&self, settings: &Settings, visitor: Visitor) -> Result<Secret, Denial> {
        let (Visitor { subject, name }, issuer) = (visitor, settings.issuer.as_str());
        // Under the write lock, no rename, deactivation or other first sign-in can come between.
        let mut turn = self.ledger.turn().await?;
        let directory = turn.head.repository.directory();
        let bound =
            bindings::user(&mut turn.db, issuer, &subject).await?.filter(|&user| directory.user(user).is_some());
        let user = match bound {
            Some(user) => user,
            None => unbound_user(&mut turn.db, directory, settings, &name?).await?,
        };
        let id = directory.id_of(user);
        if !directory.is_active(user) {
            return Err(Because::Inactive.of(format!("`{id}` is inactive")));
        }
        if bound.is_none() {
            bindings::put(&mut turn.db, issuer, &subject, user).await?;
        }
        let session = self.start_session(turn.db, user).await?;
        if bound.is_none() {
            tracing::info!(target: AUDIT, event = "identity_bound", user = id, issuer, subject);
        }
        tracing::info!(target: AUDIT, event = "sign_in", method = "oidc", user = id);
        Ok(session)
    }

    /// Who the user is to each provider that has signed them in.
    pub async fn bindings(&self, user: UserId) -> Result<Vec<bindings::Binding>> {
        bindings::of(&mut *self.storage().read().await?, user).await
    }

    /// Ends a user's bindings and sessions, so that their next single sign-on is a first one.
    pub async fn unbind(&self, user: UserId) -> Result<()> {
        let mut transaction = self.begin_revocation().await?;
        bindings::remove(&mut transaction, user).await?;
        credentials::remove_sessions(&mut transaction, user).await?;
        self.commit_revocation(transaction).await.inspect(|()| self.audit("identity_unbound", user))
    }
}

/// A user's email address is never consulted: more people may edit it than may make an administrator.
async fn unbound_user(
    db: &mut Connection,
    directory: &Directory,
    settings: &Settings,
    name: &str,
) -> Result<UserId, Denial> {
    let matches = match settings.matching {
        // Ids are compared more loosely elsewhere, where `ſam` is `sam`. To a provider they are two people.
        Matching::Id => {
            Vec::from_iter(directory.find_user(name).filter(|&user| directory.id_of(user).eq_ignore_ascii_case(name)))
        }
        Matching::ExternalId => {
            let living = |principal| match principal {
                Principal::User(user) => directory.user(user).map(|_| user),
                Principal::Group(_) => None,
            };
            profiles::with_external_id(db, name).await?.into_iter().filter_map(living).collect()
        }
    };
    let [user] = matches[..] else {
        return Err(Because::Unknown.of(format!(
            "{} users match the `{}` claim `{name}`",
            matches.len(),
            settings.claim
        )));
    };
    if bindings::exists(db, &settings.issuer, user).await? {
        return Err(Because::Taken.of(format!("`{}` is bound to another subject", directory.id_of(user))));
    }
    Ok(user)
}
