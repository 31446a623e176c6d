//! What a sync has to remember about ends, so that it neither clears one that was set here nor undoes one that has passed.

use std::collections::BTreeSet;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Identity, Principal, Repository, Tenure, Timestamp, Until};

/// The ends that bear on a directory entry. It is stored, so its fields stay as they are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct IdentityEnds {
    /// When a user's account expires, as the directory last said.
    pub expiry: Option<Until>,
    /// Beside an expiry, the end that the account had been given here. The earlier of the two is in force.
    pub own: Option<Until>,
    /// Those whose membership of a group has ended here, each by their [mark](Repository::mark_of).
    pub members: BTreeSet<String>,
}

impl IdentityEnds {
    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Identity {
    /// What it is surest to be known by later: its most lasting id, or else its DN.
    pub fn mark(&self) -> &str {
        self.ids.first().unwrap_or(&self.dn)
    }
}

impl Repository {
    /// The [mark](Identity::mark) of the principal's identity, or with none, `user:ada`.
    pub fn mark_of(&self, who: Principal) -> String {
        self.identity(who).map_or_else(|| self.directory.reference(who), |identity| identity.mark().to_owned())
    }

    /// Notes an ending for the directory, if there is one, that would otherwise misread it.
    pub(crate) fn note_ending(&mut self, tenure: Tenure, end: Timestamp) {
        let (who, member) = match tenure {
            Tenure::Account(user) => (user.into(), None),
            Tenure::Membership(group, member) => (group.into(), Some(member)),
        };
        if self.catalog.identities.get(who).is_none() {
            return;
        }
        let mark = member.map(|member| self.mark_of(member));
        let Some(identity) = self.catalog_mut().identities.get_mut(who) else { return };
        let IdentityEnds { expiry, own, members } = &mut identity.ends;
        match mark {
            Some(mark) => _ = members.insert(mark),
            None => identity.deactivated = *expiry == Some(Until(end)) && own != expiry,
        }
    }
}

/// What follows an identity's texts in bytes. The first two are written as the `bool` that earlier formats have there.
#[derive(Serialize, Deserialize)]
enum Rest {
    Plain,
    Deactivated,
    WithEnds(bool, IdentityEnds),
}

impl Serialize for Identity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return Self::serialize(self, serializer);
        }
        let Self { directory, dn, ids, primary_group, deactivated, ends } = self;
        let rest = match (ends.is_empty(), *deactivated) {
            (true, false) => Rest::Plain,
            (true, true) => Rest::Deactivated,
            (false, deactivated) => Rest::WithEnds(deactivated, ends.clone()),
        };
        (directory, dn, ids, primary_group, rest).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Identity {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            return Self::deserialize(input);
        }
        let (directory, dn, ids, primary_group, rest) = Deserialize::deserialize(input)?;
        let (deactivated, ends) = match rest {
            Rest::Plain => (false, IdentityEnds::default()),
            Rest::Deactivated => (true, IdentityEnds::default()),
            Rest::WithEnds(deactivated, ends) => (deactivated, ends),
        };
        Ok(Self { directory, dn, ids, primary_group, deactivated, ends })
    }
}
