//! The `cedar-policy` crate, with its policy parsed and its entities loaded before the clock starts.

use anyhow::{Result, bail};
use cedar_policy::{Authorizer, Context, Decision, Entities, Entity, EntityUid, PolicySet, Request};
use whocan_bench::cedar;
use whocan_bench::workload::Question;
use whocan_core::Repository;

pub struct Cedar {
    authorizer: Authorizer,
    policies: PolicySet,
    entities: Entities,
}

impl Cedar {
    pub fn new(repository: &Repository) -> Result<Self> {
        let entities = cedar::entities(repository).map(|json| Ok(Entity::from_json_value(json, None)?));
        let entities = Entities::from_entities(entities.collect::<Result<Vec<_>>>()?, None)?;
        Ok(Self { authorizer: Authorizer::new(), policies: cedar::POLICY.parse()?, entities })
    }

    pub fn request(question: Question) -> Result<Request> {
        let [principal, action, resource] = cedar::scope(question);
        let uid = |json| anyhow::Ok(EntityUid::from_json(json)?);
        Ok(Request::new(uid(principal)?, uid(action)?, uid(resource)?, Context::empty(), None)?)
    }

    /// Cedar denies when a policy fails, which must not pass for an answer.
    pub fn allows(&self, request: &Request) -> Result<bool> {
        let response = self.authorizer.is_authorized(request, &self.policies, &self.entities);
        if let Some(error) = response.diagnostics().errors().next() {
            bail!("Cedar failed: {error}");
        }
        Ok(response.decision() == Decision::Allow)
    }
}
