//! A decision, with as much of its reason as the asker may know.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::{Actor, ElementId, Error, Permission, Reason, Repository, UserId};

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Answer {
    pub allowed: bool,
    /// The rule that answered, such as `group-deny`; `null` unless the caller may view the element's ACL.
    pub reason: Option<String>,
    /// The reason as a sentence; `null` unless the caller may view the ACL that it speaks of.
    pub explanation: Option<String>,
}

impl Answer {
    /// What `asker` is told, if they may ask. A `user` of `None` is an unknown one.
    pub fn new(
        repository: &Repository,
        asker: Actor,
        user: Option<UserId>,
        permission: Permission,
        element: ElementId,
    ) -> Result<Self, Error> {
        let sight = repository.sight(asker);
        sight.require_inspect(user, element)?;
        let decision = repository.decide(user, permission, element);
        // A reason quotes an ACL, so it is told only to someone who could read it there.
        let shows = |element| sight.acl(element).is_ok();
        let quoted =
            if matches!(decision.reason, Reason::Administrator { .. }) { ElementId::CONTENT_ADMIN } else { element };
        Ok(Self {
            allowed: decision.is_allowed(),
            reason: shows(element).then(|| decision.reason.code().to_owned()),
            explanation: shows(quoted).then(|| decision.explain(repository.directory())),
        })
    }
}
