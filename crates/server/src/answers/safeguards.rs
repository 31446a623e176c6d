//! Findings and guardrails, by name.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use whocan_core::{Authority, Cause, ElementId, Permission, Permissions, Repository, Rule, Severity, Violation};

/// How many of a finding's elements are spelled out.
const EXAMPLES: usize = 10;

/// Elements that have the same thing wrong with them.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct Finding {
    pub cause: Cause,
    /// How soon it deserves attention.
    #[serde(default)]
    pub severity: Severity,
    /// What is wrong with these in particular.
    pub sentence: String,
    /// What its fix does.
    remedy: String,
    /// Whether someone has accepted it, and the facts are as they were then.
    pub accepted: bool,
    /// The first ten elements, as `kind:/path`.
    examples: Vec<String>,
    /// All of its elements, in tree order.
    elements: Vec<ElementId>,
}

impl Finding {
    /// For each cause, the open findings and then the accepted ones, largest first, as far as `reader` may see them.
    pub fn all(repository: &Repository, reader: Authority, causes: &[Cause]) -> Vec<Self> {
        let repository = &repository.sight(reader).redacted();
        let named = |found: whocan_core::Finding| Self {
            cause: found.cause,
            severity: found.severity,
            sentence: found.sentence,
            remedy: found.cause.remedy().to_owned(),
            accepted: found.accepted,
            examples: found.elements.iter().take(EXAMPLES).map(|&id| repository.address(id)).collect(),
            elements: found.elements,
        };
        repository.findings_for(reader, causes).into_iter().map(named).collect()
    }
}

/// A guardrail, and whether it holds.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct GuardrailStatus {
    pub name: String,
    rule: Rule,
    /// `user:ada` or `group:contractors`.
    principal: String,
    permissions: Permissions,
    /// It covers this element, given as `kind:/path`, and all that lives in it.
    under: String,
    /// The rule in words.
    pub description: String,
    /// `null` if it holds.
    pub violation: Option<Breach>,
}

/// How far a guardrail is broken, with one example.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct Breach {
    /// For how many users it is broken.
    pub people: usize,
    /// On how many elements it is broken.
    pub elements: usize,
    /// The example in words.
    pub example: String,
    /// The id of the example's user.
    user: String,
    permission: Permission,
    /// The example's element, as `kind:/path`.
    element: String,
}

impl GuardrailStatus {
    /// Every guardrail, by name.
    pub fn all(repository: &Repository) -> Vec<Self> {
        let (directory, violations) = (repository.directory(), repository.violations());
        let breach = |violation: &Violation| Breach {
            people: violation.people,
            elements: violation.elements,
            example: violation.example.clone(),
            user: directory.id_of(violation.user).to_owned(),
            permission: violation.permission,
            element: repository.address(violation.element),
        };
        let statuses = repository.guardrails().map(|guardrail| Self {
            name: guardrail.name.clone(),
            rule: guardrail.rule,
            principal: directory.reference(guardrail.principal),
            permissions: guardrail.permissions,
            under: repository.address(guardrail.under),
            description: guardrail.describe(repository),
            violation: violations.iter().find(|violation| violation.guardrail == guardrail.name).map(breach),
        });
        statuses.collect()
    }
}
