//! Guardrails: stored rules about who may never, or must always, hold a permission in a part of the tree.

mod check;

use serde::{Deserialize, Serialize};

use crate::wording::{bare, list};
use crate::{ElementId, ElementRef, Permission, Permissions, Principal, Repository, UserId};

/// Which way a guardrail points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// None of the principal's active users holds any of the permissions.
    Never,
    /// All of the principal's active users hold all of the permissions, wherever the kind has them.
    Always,
}

/// A rule that no change may add a violation of. It follows its principal and element through renames and moves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Guardrail {
    /// Its name, compared without regard to letter case.
    pub name: String,
    /// Never, or always.
    pub rule: Rule,
    /// Whom it is about.
    pub principal: Principal,
    /// What it is about.
    pub permissions: Permissions,
    /// It covers this element and all that lives in it.
    pub under: ElementId,
}

/// A [`Guardrail`] as files and requests write it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct NamedGuardrail {
    /// Its name, compared without regard to letter case.
    pub name: String,
    /// Never, or always.
    pub rule: Rule,
    /// `user:ada` or `group:contractors`.
    pub principal: String,
    /// What it is about.
    pub permissions: Permissions,
    /// It covers this element and all that lives in it.
    pub under: ElementRef,
}

/// How far one guardrail is broken, with one example.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "utoipa", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Violation {
    /// The guardrail's name.
    pub guardrail: String,
    /// Which way it points.
    pub rule: Rule,
    /// For how many users it is broken.
    pub people: usize,
    /// On how many elements it is broken.
    pub elements: usize,
    /// The example's user.
    pub user: UserId,
    /// The example's permission.
    pub permission: Permission,
    /// The example's element.
    pub element: ElementId,
    /// The example in words, such as "eve holds READ on /Finance/q1.pdf".
    pub example: String,
}

impl Rule {
    /// What someone does who breaks it.
    pub(crate) fn breach(self) -> &'static str {
        match self {
            Self::Never => "hold",
            Self::Always => "lack",
        }
    }
}

impl Guardrail {
    /// The rule in words, such as "Nobody in contractors may READ under /Finance".
    pub fn describe(&self, repository: &Repository) -> String {
        let who = repository.directory.id_of(self.principal);
        let any = self.permissions.iter().map(Permission::name).collect::<Vec<_>>().join(" or ");
        let start = match (self.rule, self.principal) {
            (Rule::Never, Principal::Group(_)) => format!("Nobody in {who} may {any}"),
            (Rule::Never, Principal::User(_)) => format!("{who} may never {any}"),
            (Rule::Always, _) => format!("{who} can always {}", list(self.permissions.iter())),
        };
        format!("{start} under {}", bare(&repository.address(self.under)))
    }

    /// The guardrail by name and path.
    pub fn named(&self, repository: &Repository) -> NamedGuardrail {
        NamedGuardrail {
            name: self.name.clone(),
            rule: self.rule,
            principal: repository.directory.reference(self.principal),
            permissions: self.permissions,
            under: ElementRef::Path(repository.address(self.under)),
        }
    }
}

impl Repository {
    /// The guardrails, by name.
    pub fn guardrails(&self) -> impl Iterator<Item = &Guardrail> {
        self.catalog.guardrails.values()
    }
}
